"""matchup, calibrate and paper-tables."""

import re

import netCDF4
import numpy as np
import pandas
import pytest
from conftest import SAVED_FORMS, process, reference, run, run_pixels

SCREENED = [8, 16, 8192, 16384]


@pytest.fixture
def sea(granule, tmp_path):
    """A product, and the middles of its windows of clear sea."""
    product = process(granule, tmp_path / "product.nc")
    usable = (product.aot_865.notnull() & (product.aerosol_flags & sum(SCREENED) == 0)).rolling(
        rows=5, columns=5, center=True
    ).sum() == 25
    return product, np.argwhere(usable.values)


def match(stations, tmp_path, *options):
    finished = run("matchup", stations, tmp_path / "product.nc", "-o", tmp_path / "pairs.csv", "--overwrite", *options)
    assert finished.returncode == 0, finished.stderr
    assert (tmp_path / "pairs.png").read_bytes().startswith(b"\x89PNG")
    return pandas.read_csv(tmp_path / "pairs.csv"), pandas.read_csv(
        tmp_path / "pairs.summary.csv", index_col="quantity"
    )


def test_statistics_against_a_station_table_however_it_is_saved(sea, tmp_path):
    product, middles = sea
    middles = middles[:: len(middles) // 8]
    windows = np.array(
        [product.aot_865.values[row - 2 : row + 3, column - 2 : column + 3].ravel() for row, column in middles]
    )
    satellite = windows.mean(axis=1)
    station = (0.8 * satellite + np.random.default_rng(1).normal(0, 0.003, len(satellite))).round(5)
    places = {name: product[name].values[tuple(middles.T)] for name in ("latitude", "longitude")}
    near = pandas.DataFrame({"site": "=A1", **places, "time": "2021-06-01T10:20:00Z", "aot_865": station})
    text = pandas.concat([near, near.assign(time="2021-06-01T12:00:00Z", aot_865=9)]).to_csv(index=False)
    for save in SAVED_FORMS:
        (tmp_path / "stations.csv").write_bytes(save(text))
        pairs, summary = match(tmp_path / "stations.csv", tmp_path)
        assert set(pairs.site) == {"'=A1"}
        np.testing.assert_allclose(pairs.dispersion, windows.std(axis=1, ddof=1), atol=1e-6)
        found = summary.loc["aot_865", ["matchups", "bias", "rms", "slope", "intercept"]]
        misses = satellite - station
        expected = [len(station), misses.mean(), np.sqrt(np.mean(misses**2)), *np.polyfit(station, satellite, 1)]
        np.testing.assert_allclose(found, expected, rtol=1e-4, atol=1e-6)
    assert match(tmp_path / "stations.csv", tmp_path, "--minutes", 5)[0].empty


@pytest.mark.parametrize("flag", SCREENED)
def test_flagged_pixels_are_screened(sea, tmp_path, flag):
    product, ((row, column), *_) = sea
    place = f"{product.latitude.values[row, column]},{product.longitude.values[row, column]}"
    (tmp_path / "stations.csv").write_text(f"lat,lon,time,aot_865\n{place},2021-06-01 10:00:00,0.1\n")
    with netCDF4.Dataset(tmp_path / "product.nc", "a") as file:
        file["aerosol_flags"][row - 2 : row + 1] |= flag
    pairs, summary = match(tmp_path / "stations.csv", tmp_path)
    assert (pairs.valid_pixels[0], pairs.used[0], len(summary)) == (10, 0, 0)


def test_an_ambiguous_date_is_refused(sea, tmp_path, refused):
    (tmp_path / "stations.csv").write_text("lat,lon,time,aot_865\n50,3,01/06/2021 10:00,0.1\n")
    refused(["matchup", tmp_path / "stations.csv", tmp_path / "product.nc"], "line 2", "'time'", "01/06/2021")


@pytest.mark.parametrize("name", ["Itajuba_aod.lev20", "Mauna_Loa_aod.lev15", "Blyth_NOAH_oc.lev15"])
def test_aeronet_files(sea, tmp_path, name):
    """No scene at hand covers a site, so a product is moved to each site's first record."""
    path = reference(f"optics/validation/aeronet/{name}")
    lines = path.read_text().splitlines()
    header = next(i for i, line in enumerate(lines) if "Time(hh:mm:ss)" in line)
    record = dict(zip(lines[header].split(","), lines[header + 1].split(","), strict=False))
    date = record.get("Date(dd:mm:yyyy)") or record["Date(dd-mm-yyyy)"]
    moment = pandas.Timestamp(f"{date[6:]}-{date[3:5]}-{date[:2]} {record['Time(hh:mm:ss)']}")
    middle = tuple(sea[1][0])
    with netCDF4.Dataset(tmp_path / "product.nc", "a") as file:
        file["time"][:] = (moment - pandas.Timestamp("2000-01-01")).total_seconds()
        for axis in "latitude", "longitude":
            file[axis][:] += float(record[f"Site_{axis.title()}(Degrees)"]) - file[axis][middle]
    pairs = match(path, tmp_path, "--minutes", 0.5)[0].set_index("quantity")
    assert (pairs.row["aot_865"], pairs.column["aot_865"]) == middle
    at_870 = float(record.get("AOD_870nm") or record["Aerosol_Optical_Depth[870nm]"])
    assert pairs.station["aot_865"] == pytest.approx(at_870, rel=0.015)
    if "_oc" in name:
        assert pairs.station["rhow_3"] == pytest.approx(
            np.pi * max(float(record[f"Lwn[{nm}nm]"]) for nm in (440, 443)) / 186, rel=0.02
        )


def calibrate(tables, tmp_path):
    finished = run("calibrate", *tables, "--sensor", "meris-rr", "-o", tmp_path / "gains.csv", "--overwrite")
    assert finished.returncode == 0, finished.stderr
    return finished.stdout, pandas.read_csv(tmp_path / "gains.csv").gain[0]


def test_calibrate_finds_a_planted_gain_and_writes_a_file_that_undoes_it(tmp_path):
    sites = [reference(f"l1b/data/dimitri-site-means/MERIS*{site}.csv") for site in ("SPG", "SIO")]
    print(f"FIGURE both sites: {calibrate(sites, tmp_path)[0]}")
    text, gain = calibrate(sites[:1], tmp_path)
    assert abs(float(re.search(r"leaves (\S+) %", text)[1])) < 0.5
    means = pandas.read_csv(sites[0])
    means.assign(rho_b13=means.rho_b13.where(means.rho_b13 < 0, means.rho_b13 * 1.03)).to_csv(
        tmp_path / "bright.csv", index=False
    )
    bright_gain = calibrate([tmp_path / "bright.csv"], tmp_path)[1]
    assert gain / bright_gain == pytest.approx(1.03, abs=0.004)
    results = run_pixels(
        tmp_path / "bright.csv", tmp_path, "meris-rr", "--as", "water", "--calibration", tmp_path / "gains.csv"
    )
    assert (results.rhotoa_13 / results.rho_b13).median() == pytest.approx(bright_gain, abs=1e-4)


@pytest.mark.system
def test_the_papers_tables_are_reproduced():
    finished = run("paper-tables", reference("optics").parent)
    assert finished.returncode == 0, finished.stderr
    tables = finished.stdout.split("\n\n")[1:]
    assert len(tables) == 6
    cells = [np.array(re.findall(r"(-?[\d.]+) \[<?(-?[\d.]+)\]", table), float).T for table in tables]
    np.testing.assert_allclose(*cells[0], atol=0.11)
    # Of Santer's Table 4 only the total agrees; docs/aerosol.md says why.
    np.testing.assert_allclose(*cells[1][:, -3:], rtol=0.06)
    # The printed effect of a band shift is no reference: it depends on the detector, which the paper does not name.
    by_ratio_error = cells[2].reshape(2, 6, 6)[:, :, :2]
    np.testing.assert_allclose(*by_ratio_error, atol=0.1)
    np.testing.assert_allclose(*cells[3][:, :-2], atol=0.15)
    for table, text in zip(cells[3:], tables[3:], strict=True):
        assert np.corrcoef(*table)[0, 1] > 0.8, text
