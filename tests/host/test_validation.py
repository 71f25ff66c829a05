"""matchup and calibrate."""

import re

import meris_files
import netCDF4
import numpy as np
import pandas
import pytest
from checks import assert_close, median, present
from conftest import SAVED_FORMS, process, reference, run, run_pixels

SCREENED = [8, 16, 8192, 16384]


@pytest.fixture
def sea(granule, tmp_path):
    """A product, and the middles of its windows of clear sea."""
    product = process(granule, tmp_path / "product.nc")
    usable = (product.aerosol_quality >= 2).rolling(rows=5, columns=5, center=True).sum() == 25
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
        assert_close(pairs.dispersion, windows.std(axis=1, ddof=1), absolute=1e-6)
        found = summary.loc["aot_865", ["matchups", "bias", "rms", "slope", "intercept"]]
        misses = satellite - station
        expected = [len(station), misses.mean(), np.sqrt(np.mean(misses**2)), *np.polyfit(station, satellite, 1)]
        assert_close(found, expected, relative=1e-4, absolute=1e-6)
    assert match(tmp_path / "stations.csv", tmp_path, "--minutes", 5)[0].empty


@pytest.mark.parametrize("flag", [None, *SCREENED])
def test_poor_pixels_are_screened_and_in_older_products_flagged_ones(sea, tmp_path, flag):
    product, ((row, column), *_) = sea
    place = f"{product.latitude.values[row, column]},{product.longitude.values[row, column]}"
    (tmp_path / "stations.csv").write_text(f"lat,lon,time,aot_865\n{place},2021-06-01 10:00:00,0.1\n")
    with netCDF4.Dataset(tmp_path / "product.nc", "a") as file:
        if flag:
            file.renameVariable("aerosol_quality", "something_else")
            file["aerosol_flags"][row - 2 : row + 1] |= flag
        else:
            file["aerosol_quality"][row - 2 : row + 1] = 1
    pairs, summary = match(tmp_path / "stations.csv", tmp_path)
    assert (pairs.valid_pixels[0], pairs.used[0], len(summary)) == (10, 0, 0)


def test_an_ambiguous_date_is_refused(sea, tmp_path, refused):
    (tmp_path / "stations.csv").write_text("lat,lon,time,aot_865\n50,3,01/06/2021 10:00,0.1\n")
    refused(["matchup", tmp_path / "stations.csv", tmp_path / "product.nc"], "line 2", "'time'", "01/06/2021")


MADE_UP_AERONET = {
    "made_up_aod": "AERONET Version 3;\nSomewhere\nVersion 3: AOD Level 2.0\nAll Points\n"
    "Date(dd:mm:yyyy),Time(hh:mm:ss),AOD_870nm,AOD_865nm,AOD_675nm,AOD_500nm,Site_Latitude(Degrees),Site_Longitude(Degrees)\n"
    "21:09:2016,16:56:03,0.1,-999.0,0.13,0.18,-20.5,-45.5\n",
    "made_up_oc": "AERONET Version 3;\nVersion 3: Lwn Level 1.5,\n"
    "AERONET_Site,Date(dd-mm-yyyy),Time(hh:mm:ss),Aerosol_Optical_Depth[870nm],Aerosol_Optical_Depth[667nm],"
    "Lwn[440nm],Lwn[443nm],Site_Latitude(Degrees),Site_Longitude(Degrees)\n"
    "Somewhere,21:04:2016,10:39:08,0.05,0.06,-999.,0.7,55.5,-1.5\n",
}


@pytest.mark.parametrize("name", [*MADE_UP_AERONET, "Itajuba_aod.lev20", "Mauna_Loa_aod.lev15", "Blyth_NOAH_oc.lev15"])
def test_aeronet_files(sea, tmp_path, name):
    """No scene at hand covers a site, so a product is moved to each site's first record."""
    path = tmp_path / name if name in MADE_UP_AERONET else reference(f"optics/validation/aeronet/{name}")
    if name in MADE_UP_AERONET:
        path.write_text(MADE_UP_AERONET[name])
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


def assert_a_planted_gain_is_found(plain, column, tmp_path):
    plain.to_csv(tmp_path / "plain.csv", index=False)
    plain.assign(**{column: plain[column].where(plain[column] < 0, plain[column] * 1.03)}).to_csv(
        tmp_path / "bright.csv", index=False
    )
    gains, aerosol = [], []
    for table in tmp_path / "plain.csv", tmp_path / "bright.csv":
        text, gain = calibrate([table], tmp_path)
        assert abs(float(re.search(r"leaves (\S+) %", text)[1])) < 0.5
        gains.append(gain)
        results = run_pixels(table, tmp_path, "meris-rr", "--as", "water", "--calibration", tmp_path / "gains.csv")
        aerosol.append(median(present(results.rhoaer_13)))
    assert gains[0] / gains[1] == pytest.approx(1.03, abs=0.004)
    assert aerosol[1] == pytest.approx(aerosol[0], rel=0.01)
    assert (
        (tmp_path / "gains.csv").read_text().startswith("format,sensor,products,band,gain\n2,meris,water aerosol,13,")
    )


def test_calibrate_finds_a_planted_gain_and_writes_a_file_that_undoes_it(tmp_path):
    sea = {f"rho_{band}": meris_files.SEA[band - 1] * np.linspace(0.9, 1.1, 30) for band in (9, 12, 13, 14, 15)}
    assert_a_planted_gain_is_found(
        pandas.DataFrame({"sza": 50, "saa": 140, "vza": 25, "vaa": 103, "wind": 4} | sea), "rho_13", tmp_path
    )


def test_calibrate_does_so_on_the_gyres(tmp_path):
    sites = [reference(f"l1b/data/dimitri-site-means/MERIS*{site}.csv") for site in ("SPG", "SIO")]
    print(f"FIGURE both sites: {calibrate(sites, tmp_path)[0]}")
    assert_a_planted_gain_is_found(pandas.read_csv(sites[0]), "rho_b13", tmp_path)
