"""The papers' tables, cell by cell. docs/aerosol.md gives the cause of each miss."""

import re

import numpy as np
import pytest
from checks import known_miss, numbers
from conftest import reference, run

pytestmark = pytest.mark.system

SHAPES = {
    "Santer 1": (3, 4),
    "Santer 4": (3, 3),
    "Dubuisson 1": (6, 6),
    "Dubuisson 2": (7, 2),
    "Dubuisson 3": (6, 8),
    "Dubuisson 4": (6, 4),
}
# Table, what the cells are, which they are, their tolerance, and for a known miss the most that it may be.
# A tolerance in per cent is of the printed value; the others are in the table's unit.
BLOCKS = [
    ("Santer 1", "maritime and rural", np.s_[::2], 0.05, None),
    ("Santer 1", "coastal", np.s_[1], 0.05, 0.11),
    ("Santer 4", "total", np.s_[2], "6 %", None),
    ("Santer 4", "continental", np.s_[0], "6 %", 25),
    ("Santer 4", "stratosphere's thickness", np.s_[1, :2], "6 %", 55),
    ("Santer 4", "stratosphere's slope", np.s_[1, 2], 0.05, 1.9),
    ("Dubuisson 1", "calibration", np.s_[:, :2], 0.1, None),
    ("Dubuisson 2", "MERIS", np.s_[:, 1], 0.15, None),
    ("Dubuisson 2", "POLDER up to 0.2", np.s_[:-1, 0], 0.15, None),
    ("Dubuisson 2", "POLDER at 0.3", np.s_[-1, 0], 0.15, 0.45),
    ("Dubuisson 3", "surface", np.s_[:, :2], 0.15, 0.36),
    ("Dubuisson 3", "oceanic", np.s_[:, 2:4], 0.15, 0.55),
    ("Dubuisson 3", "smoke", np.s_[:, 4:6], 0.15, 0.22),
    ("Dubuisson 3", "layer", np.s_[:, 6:], 0.15, None),
    ("Dubuisson 4", "surface", np.s_[:, 0], "20 %", 62),
    ("Dubuisson 4", "oceanic", np.s_[:, 1], "20 %", 60),
    ("Dubuisson 4", "smoke", np.s_[:, 2], "20 %", 69),
    ("Dubuisson 4", "layer", np.s_[:, 3], 0, None),
]
# The effect of a band shift is not checked: it depends on the detector, which the paper does not name.
NOT_CHECKED = ("Dubuisson 1", np.s_[:, 2:])


@pytest.fixture(scope="module")
def tables():
    """Ours and the printed values. A cell that is below a printed "<1" agrees with it."""
    finished = run("paper-tables", reference("optics").parent)
    assert finished.returncode == 0, finished.stderr
    found = {}
    for (name, shape), text in zip(SHAPES.items(), finished.stdout.split("\n\n")[1:], strict=True):
        cells = np.array(re.findall(r"(\S+) \[(<?)(\S+)\]", text))
        ours, printed = numbers(cells[:, 0]), numbers(cells[:, 2])
        found[name] = (
            ours.reshape(shape),
            np.where((cells[:, 1] == "<") & (ours < printed), ours, printed).reshape(shape),
        )
    return found


@pytest.mark.parametrize(("table", "label", "cells", "tolerance", "at_worst"), BLOCKS)
def test_cells(tables, table, label, cells, tolerance, at_worst):
    ours, printed = (values[cells] for values in tables[table])
    in_per_cent = isinstance(tolerance, str)
    worst = numbers(abs(100 * (ours / printed - 1) if in_per_cent else ours - printed)).max()
    limit = float(tolerance.rstrip(" %")) if in_per_cent else tolerance
    if at_worst:
        known_miss(f"{table}, {label}, worst cell{' in per cent' if in_per_cent else ''}", worst, limit, at_worst)
    assert worst <= limit


def test_every_cell_is_checked_or_said_not_to_be():
    mentions = {name: np.zeros(shape) for name, shape in SHAPES.items()}
    for table, cells in [NOT_CHECKED, *((block[0], block[2]) for block in BLOCKS)]:
        mentions[table][cells] += 1
    assert all((counts == 1).all() for counts in mentions.values())
