"""Real scenes, mirrored again and again into granules of any size. OLCI's is stored as the agency stores it."""

from pathlib import Path

import netCDF4
import numpy as np
from numpy.typing import NDArray

TIE_STEP = 64
CHUNK = (1023, 1217)


def repeat_file(source: Path, target: Path, columns: int, rows: int) -> None:
    sizes = {"rows": rows, "tie_rows": rows, "columns": columns, "tie_columns": -(-(columns - 1) // TIE_STEP) + 1}
    with netCDF4.Dataset(source) as old, netCDF4.Dataset(target, "w") as new:
        old.set_auto_maskandscale(False)
        new.setncatts({name: old.getncattr(name) for name in old.ncattrs()})
        for name, dimension in old.dimensions.items():
            new.createDimension(name, sizes.get(name, len(dimension)))
        for name, variable in old.variables.items():
            values = variable[:]
            # Mirrored about the edge pixel, which is a tie point, so that images and tie grids stay together.
            for axis, dimension_name in enumerate(variable.dimensions):
                if dimension_name in sizes:
                    size = sizes[dimension_name]
                    places = np.pad(np.arange(values.shape[axis]), (0, size), mode="reflect")[:size]
                    values = values.take(places, axis)
            attributes = {key: variable.getncattr(key) for key in variable.ncattrs()}
            most = CHUNK if variable.dimensions == ("rows", "columns") else (4096, *values.shape[1:])
            copy = new.createVariable(
                name,
                variable.dtype,
                variable.dimensions,
                compression="zlib",
                complevel=2,
                chunksizes=tuple(np.minimum(most, values.shape)),
                fill_value=attributes.pop("_FillValue", None),
            )
            copy.set_auto_maskandscale(False)
            copy.setncatts(attributes)
            copy[:] = values


def repeat_scene(source: Path, target: Path, columns: int, rows: int) -> None:
    target.mkdir()
    for path in source.glob("*.nc"):
        repeat_file(path, target / path.name, columns, rows)


def mirrored(values: NDArray[np.generic], rows: int, columns: int) -> NDArray[np.generic]:
    return np.pad(values, ((0, rows), (0, columns)), mode="reflect")[:rows, :columns]


def repeat_france(source: Path, target: Path, columns: int, rows: int) -> None:
    """The MERIS scene of clouds over the Alps, as BEAM-DIMAP. It is first cut to end on tie points all round."""
    step, side, tie_side = 16, 501, 34
    tie_columns, tie_rows = (-(-(size - 1) // step) + 1 for size in (columns, rows))
    for image in source.with_suffix(".data").rglob("*.img"):
        is_tie = image.parent.name == "tie_point_grids"
        old, width, height = (tie_side, tie_columns, tie_rows) if is_tie else (side, columns, rows)
        values = np.fromfile(image, f"u{image.stat().st_size // old**2}").reshape(old, old)
        copy = target.with_suffix(".data") / image.relative_to(source.with_suffix(".data"))
        copy.parent.mkdir(parents=True, exist_ok=True)
        mirrored(values[1:33, :32] if is_tie else values[2:499, :497], height, width).tofile(copy)
        header = image.with_suffix(".hdr").read_text("latin-1").replace(f"samples = {old}", f"samples = {width}")
        copy.with_suffix(".hdr").write_text(header.replace(f"lines = {old}", f"lines = {height}"), "latin-1")
    text = source.read_text("latin-1").replace(source.stem + ".data", target.stem + ".data")
    for tag, was, now in [
        ("NCOLS", side, columns),
        ("NROWS", side, rows),
        ("NCOLS", tie_side, tie_columns),
        ("NROWS", tie_side, tie_rows),
        ("OFFSET_Y", -13.5, 0.5),
    ]:
        text = text.replace(f"<{tag}>{was}<", f"<{tag}>{now}<")
    target.write_text(text, "latin-1")
