"""Pixel and gain tables as people save them."""

import csv
import io

import numpy as np
import pandas
import pytest
import snap_files
import xarray
from checks import assert_close, share
from conftest import SAVED_FORMS, reference, run, run_pixels

PIXELS = 'site,sza,saa,vza,vaa,rho_10,rho_11,rho_12,ctp\n"Zürich, ""old""",40.5,140,20,100,0.6,0.22,0.61,7\n'


def run_table(tmp_path, content, *options):
    (tmp_path / "in.csv").write_bytes(content)
    finished = run(
        "pixels",
        tmp_path / "in.csv",
        "--sensor",
        "meris-rr",
        "--as",
        "cloud",
        "-o",
        tmp_path / "out.csv",
        "--overwrite",
        *options,
    )
    assert finished.returncode == 0, finished.stderr
    return (tmp_path / "out.csv").read_text().splitlines()


def test_a_table_keeps_its_columns_and_prefixes_clashing_names(tmp_path):
    header, row = run_table(tmp_path, PIXELS.encode())
    assert header.startswith("site,in_sza,in_saa,in_vza,in_vaa,rho_10,rho_11,rho_12,in_ctp,pixel_class,")
    assert row.startswith(PIXELS.splitlines()[1] + ",1,")


def test_pixel_and_gain_tables_as_people_save_them(tmp_path):
    def results(content, *options):
        return tuple(next(csv.reader(run_table(tmp_path, content, *options)[1:]))[-21:-1])

    seen = set()
    for save in SAVED_FORMS:
        (tmp_path / "gains.csv").write_bytes(save("band,gain\n11,1.02\n"))
        seen.add(results(save(PIXELS), "--calibration", tmp_path / "gains.csv"))
    assert len(seen) == 1
    assert results(PIXELS.encode()) not in seen


def test_text_stays_text_in_a_spreadsheet(tmp_path):
    rows = run_table(tmp_path, PIXELS.replace('"Zürich, ""old"""', "=1+1").replace(",7\n", ",-7\n").encode())
    assert rows[1].startswith("'=1+1,")
    assert ",-7," in rows[1]


def write_extraction(granule, folder):
    """The sea pixels at the tie points of a simulated granule, as SNAP extracts them."""
    export = xarray.load_dataset(snap_files.write_olci_export(folder / "export.nc", granule))
    columns = {
        name: (values[:, ::64] if "x" in values.dims else values).values.ravel()
        for name, values in export.variables.items()
    }
    sea = (xarray.load_dataset(granule / "truth.nc").pixel_class.values[:, ::64] == 2).ravel()
    table = pandas.DataFrame(columns)[sea].assign(quality_flags_land=0)
    (folder / "pixEx.txt").write_text(
        "# SNAP pixel extraction export table\n#\n\n" + table.to_csv(sep="\t", index=False)
    )
    return folder / "pixEx.txt"


@pytest.mark.parametrize(
    "name", ["made up", "pixEx_OL_1_EFR_measurements.txt", "uncorrected_utah__OL_1_EFR_measurements.txt"]
)
def test_snaps_extraction_gives_what_a_clean_table_gives(granule, tmp_path, name):
    path = write_extraction(granule, tmp_path) if name == "made up" else reference(f"l1b/data/olci-lake-pixels/{name}")
    lines = [line for line in path.read_text().splitlines() if line.strip() and not line.startswith("#")]
    snap = pandas.read_csv(io.StringIO("\n".join(lines)), sep="\t")
    clean = pandas.DataFrame(
        {"sza": snap.SZA, "saa": snap.SAA, "vza": snap.OZA, "vaa": snap.OAA, "altitude": snap.altitude}
        | {"detector": snap.detector_index, "pressure": snap.sea_level_pressure, "ozone": snap.total_ozone / 2.1415e-5}
        | {
            "wind": np.hypot(snap.horizontal_wind_vector_1, snap.horizontal_wind_vector_2),
            "land": snap.quality_flags_land,
        }
        | {"t2m": snap.atmospheric_temperature_profile_pressure_level_1}
        | {f"rad_{band}": snap[f"Oa{band:02}_radiance"] for band in range(1, 22)}
        | {f"flux_{band}": snap[f"solar_flux_band_{band}"] for band in range(1, 22)}
        | {f"lambda_{band}": snap[f"lambda0_band_{band}"] for band in range(1, 22)}
    )
    clean.to_csv(tmp_path / "clean.csv", index=False)
    direct, expected = (
        run_pixels(table, tmp_path, "olci-a", "--as", "water") for table in (path, tmp_path / "clean.csv")
    )
    assert share(direct.rhow_6.notna()) > 0.8
    assert_close(direct.rhow_6, expected.rhow_6, relative=5e-3)
