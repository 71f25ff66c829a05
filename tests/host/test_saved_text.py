"""Settings, pixel tables and stations in the forms in which people save them."""

import pandas
import pytest
from checks import assert_close, assert_same
from conftest import process, run, run_pixels

LAKE = "sza,saa,vza,vaa,rho_10,rho_11,rho_12,{}\n{}40,140,20,100,0.6,0.22,0.61,{}\n"
AERONET = (
    "AERONET Version 3;\nSea\nVersion 3: AOD Level 1.5\nContact: none\n{},UNITS can be found at,,, the web site\n"
    "Date(dd:mm:yyyy),Time(hh:mm:ss),AOD_870nm,AOD_675nm,AERONET_Site_Name,Site_Latitude(Degrees),Site_Longitude(Degrees)\n"
)


@pytest.mark.parametrize(
    "text",
    [
        "products = cloud, water\nsmile = off\n",
        "products = cloud,water  # for the lake\nsmile = off ; as SNAP\n",
        "FORMAT = 1\nProducts = Cloud,Water\nSmile = False\n",
        "; note\n[processing]\nproducts = 'cloud,water' # quoted\n\n[more]\n--smile = no",
        "products = cloud,water\rsmile\u00a0=\u00a0off\r",
    ],
)
def test_settings(granule, tmp_path, text):
    (tmp_path / "settings.ini").write_bytes(text.encode())
    product = process(granule, tmp_path / "out.nc", "--settings", tmp_path / "settings.ini", "--window", "0,0,9,9")
    assert {"products=cloud,water", "smile=off"} <= set(product.settings.split())


def test_a_path_in_settings_is_found_beside_them(granule, tmp_path):
    (tmp_path / "job").mkdir()
    (tmp_path / "job/settings.ini").write_bytes(
        "calibration = gains.csv\nattribute = institution=Åbo\n".encode("cp1252")
    )
    for folder, said in (tmp_path / "job", False), (tmp_path, True):
        (folder / "gains.csv").write_text("format,products,band,gain\n2,all,3,1\n")
        finished = run(
            "process", granule, "--settings", "job/settings.ini", "-o", "out.nc", "--overwrite", cwd=tmp_path
        )
        assert finished.returncode == 0, finished.stderr
        assert ("from the working folder" in finished.stderr) == said
    assert "Åbo".encode() in (tmp_path / "out.nc").read_bytes()


def pixel(tmp_path, names, cells, units=""):
    (tmp_path / "in.csv").write_text(LAKE.format(names, units and f"deg,°,degrees,deg,-,1,,{units}\n", cells))
    return run_pixels(tmp_path / "in.csv", tmp_path, "meris-rr", "--as", "cloud")


@pytest.mark.parametrize(
    ("name", "cell", "unit"),
    [
        ("Pressure (hPa)", "1021", ""),
        ("pressure [Pa]", "102100", ""),
        ("pressure", '"1,021.0"', ""),
        ("pressure", '"1,021"', ""),
        ("pressure", "1 021", ""),
        ("pressure", "102.1", "kPa"),
    ],
)
def test_a_pixels_pressure(tmp_path, name, cell, unit):
    assert_close(pixel(tmp_path, name, cell, unit).surface_pressure, [1021], absolute=1e-3)


def test_values_that_only_a_simulation_can_have_are_told(tmp_path):
    said = pixel(tmp_path, "pressure,ozone", "700,0").assumptions[0]
    assert "pressure under 850" in said
    assert "ozone under 50" in said


def test_a_unit_that_cannot_be_converted(tmp_path, refused):
    (tmp_path / "in.csv").write_text(LAKE.format("pressure (m)", "", 1021))
    refused(["pixels", tmp_path / "in.csv", "--sensor", "meris-rr"], "in.csv", "'pressure (m)'", "unit")


def test_a_table_tells_its_defaults_and_unused_columns(tmp_path):
    results = pixel(tmp_path, "altitude,elevation,ozone", "1351,1351,300")
    said = run(
        "pixels", tmp_path / "in.csv", "--sensor", "meris-rr", "--as", "cloud", "-o", tmp_path / "out.csv"
    ).stderr
    for words in "pressure (1013.25 hPa)", "altitude is not used", "only copied: elevation":
        assert said.count(words) == results.assumptions[0].count(words) == 1
    assert "ozone" not in said
    assert_same(results.pixel_flags, [7])
    assert_same(pixel(tmp_path, "altitude,land,ozone,pressure,wind,detector", "1351,1,300,1020,3,400").pixel_flags, [0])


@pytest.fixture(scope="module")
def sea(granule, tmp_path_factory):
    """A product, and the position of a pixel amid clear sea."""
    path = tmp_path_factory.mktemp("sea") / "product.nc"
    product = process(granule, path, "--calibration", "none")
    usable = product.chl.notnull() & (product.water_flags == 0)
    best = product.isel(usable.rolling(rows=5, columns=5, center=True).sum().argmax(...))
    return path, f"{float(best.latitude):.5f}", f"{float(best.longitude):.5f}"


@pytest.fixture
def pairs(sea, tmp_path):
    def of(text, *words, encoding="utf-8", products=()):
        (tmp_path / "stations").write_bytes(text.replace("LAT", sea[1]).replace("LON", sea[2]).encode(encoding))
        finished = run(
            "matchup",
            tmp_path / "stations",
            sea[0],
            *products,
            "-o",
            tmp_path / "pairs.csv",
            "--minutes",
            180,
            "--overwrite",
        )
        assert finished.returncode == 0, finished.stderr
        found = pandas.read_csv(tmp_path / "pairs.csv")
        assert all(finished.stderr.count(word) == found.assumptions[0].count(word) == 1 for word in words)
        return found

    return of


@pytest.mark.parametrize(
    "time",
    ["1 June 2021 10:10", "01.06.2021 10:10:00", '"Jun 1, 2021 10:10 AM"', "20210601 10:10", "2021-06-01T12:10+02:00"],
)
def test_times(pairs, time):
    assert_close(pairs(f"time,latitude,longitude,chl\n{time},LAT,LON,2\n").minutes_apart, [10], absolute=0.1)


@pytest.mark.parametrize(
    ("name", "time"), [("time", "01/06/2021 10:10"), ("time", "31.06.2021 10:10"), ("time (CEST)", "2021-06-01 12:10")]
)
def test_times_that_are_unclear_or_impossible(sea, tmp_path, refused, name, time):
    (tmp_path / "stations").write_text(f"{name},latitude,longitude,chl\n{time},1,1,2\n")
    refused(["matchup", tmp_path / "stations", sea[0]], "stations", f"'{name}'")


def test_a_station_table_with_units_gaps_and_a_code_page(pairs):
    text = "site,time,latitude,longitude,chl,Aot 865,secchi\n,UTC,deg,deg,mg/L,,m\n"
    text += "Östergarn €,2021-06-01 10:10,LAT,LON,0.002,0.1,5\nNo fix,2021-06-01 10:20,,,1,1,1\n"
    found = pairs(text, "Windows-1252", "line 4", "not used: secchi", "from mg/L", encoding="cp1252")
    assert found[["site", "quantity", "station"]].values.tolist() == [
        ["Östergarn €", "chl", 2],
        ["Östergarn €", "aot_865", 0.1],
    ]


def test_joined_aeronet_files_count_each_record_once(pairs):
    records = [f"01:06:2021,10:{minute}0:00,0.{minute},0.{minute},Sea,LAT,LON\n" for minute in (1, 2, 6)]
    records[2] = records[2].replace("10:60", "10:30")
    head = AERONET.format("All Points")
    found = pairs(head + "".join(records[:2]) + "\ufeff" + head + "".join(records[1:]), "twice").set_index("quantity")
    assert found.station_records["aot_865"] == 3
    assert found.station["aot_865"] == pytest.approx(0.3)


def test_daily_means_and_web_pages_are_named(pairs, sea, tmp_path, refused):
    pairs(AERONET.format("Daily Averages") + "01:06:2021,12:00:00,0.1,0.1,Sea,LAT,LON\n", "daily means")
    (tmp_path / "page").write_text("<html><body>" + AERONET)
    refused(["matchup", tmp_path / "page", sea[0]], "page", "HTML")


@pytest.mark.parametrize(
    "body",
    [
        "/delimiter=comma\n/fields=date,time,lat,lon,depth,chl,Rrs560\n"
        "/units=yyyymmdd,hh:mm:ss,degrees,degrees,m,mg/m^3,1/sr\n/end_header\n"
        "20210601,10:10:00,LAT,LON,1,2,0.001\n20210601,10:11:00,LAT,LON,50,9,-9\n20210601,10:12:00,LAT,LON,1,-9,-9\n",
        "/delimiter=space\n/north_latitude=LAT[DEG]\n/south_latitude=LAT[DEG]\n"
        "/east_longitude=LON[DEG]\n/west_longitude=LON[DEG]\n! a note\n"
        "/fields=year,month,day,hour,minute,Tot_Chl_a,Rrs556,Rrs560.2\n"
        "/units=yyyy,mo,dd,hh,mn,ug/L,1/sr,1/sr\n/end_header\n 2021  6 1 10 10 2 0.005 0.001\n",
    ],
)
def test_seabass(pairs, body):
    found = pairs("/begin_header\n/station=Buoy\n/missing=-9\n" + body)
    assert found[["site", "quantity"]].values.tolist() == [["Buoy", "chl"], ["Buoy", "rhow_6"]]
    assert_close(found.station, [2, 0.00314159], relative=1e-5)


def test_one_pair_for_each_pixel_and_overpass(pairs, sea, tmp_path):
    ferry = "".join(f"2021-06-01 10:{i:02},{float(sea[1]) + i * 1e-6:.7f},LON,{i}\n" for i in range(41))
    (tmp_path / "again.nc").write_bytes(sea[0].read_bytes())
    found = pairs(
        "time,latitude,longitude,chl\n" + ferry, "one overpass", "one pixel", products=[tmp_path / "again.nc"]
    )
    assert found[["station_records", "station"]].values.tolist() == [[41, 20]]
