"""Values at sites and within polygons."""

import json

import numpy as np
import pandas
import pytest
import shapely
import xarray
from checks import assert_close, assert_same, present
from conftest import SAVED_FORMS, SCENES, process, reference, run
from swaths import lay_at, painted

RING = [(-11.8, 48.55), (-11.3, 48.53), (-11.6, 48.64)]
HOLE = [(-11.62, 48.56), (-11.55, 48.56), (-11.6, 48.6)]


def extract(folder, *arguments):
    finished = run("extract", *arguments, "-o", folder / "out.csv", "--overwrite")
    assert finished.returncode == 0, finished.stderr
    return pandas.read_csv(folder / "out.csv")


def sites_at(folder, swath, pixels):
    lines = [
        f"s{row},{swath.latitude.values[row, column]},{swath.longitude.values[row, column]}\n" for row, column in pixels
    ]
    (folder / "sites.csv").write_text("site,latitude,longitude\n" + "".join(lines))
    return folder / "sites.csv"


@pytest.mark.parametrize("box", [1, 3, 7])
def test_a_site_gets_the_statistics_of_the_usable_pixels_in_its_box(product_file, tmp_path, box):
    swath = xarray.load_dataset(product_file)
    usable = swath.chl.where(swath.water_quality >= 2).values
    pixels = [*np.argwhere(np.isfinite(usable))[::97], (0, 0), (59, 256)]
    table = extract(tmp_path, sites_at(tmp_path, swath, pixels), product_file, "--box", box)
    assert_same(table[["row", "column"]], pixels)
    around = [
        np.s_[max(r - box // 2, 0) : r + box // 2 + 1, max(c - box // 2, 0) : c + box // 2 + 1] for r, c in pixels
    ]
    expected = pandas.DataFrame(
        pandas.Series(usable[part].ravel(), dtype=float).agg(["median", "mean", "std", "count"]) for part in around
    )
    assert_close(table[["chl", "chl_mean", "chl_std", "chl_count"]], expected, relative=1e-6)
    assert_same(table.pixel_class, [np.bincount(swath.pixel_class.values[part].ravel()).argmax() for part in around])
    apart = pandas.to_datetime(table.time).dt.tz_localize(None) - swath.time.values[table.row]
    assert (abs(apart) < pandas.Timedelta("1ms")).all()


def test_each_site_and_product_has_a_row_in_the_order_of_time(product_file, tmp_path):
    products = [painted(product_file, tmp_path / f"{9 - day}.nc", day, chl=day + 1) for day in range(3)]
    lay_at(products[1], 10, 180)
    (tmp_path / "sites.csv").write_text('Name,Lat,Lon\n"=Bay, north",48.6,348.4\nLine,10,-180\nFar,0,0\nLost,,\n')
    options = ["--variables", "chl", "--quicklook", tmp_path / "plot.png"]
    table = extract(tmp_path, tmp_path / "sites.csv", *sorted(products), *options)
    assert list(table.site) == ["'=Bay, north"] * 3 + ["Line"] * 3 + ["Far"] * 3
    assert_same(table.chl, [1, np.nan, 3, np.nan, 2, np.nan, np.nan, np.nan, np.nan])
    assert list(table.pixels) == [9, 0, 9, 0, 9, 0, 0, 0, 0]
    assert "no product has a pixel for Far" in table.assumptions[0]
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("saved", SAVED_FORMS)
def test_sites_as_people_save_them(product_file, tmp_path, saved):
    (tmp_path / "sites.csv").write_bytes(saved("site,latitude,longitude\nA,48.6,-11.6\n"))
    assert list(extract(tmp_path, tmp_path / "sites.csv", product_file).pixels) == [9]


@pytest.mark.parametrize("form", ["wkt", "geojson"])
def test_polygons_agree_with_shapely(product_file, tmp_path, form):
    shapes = [shapely.Polygon(RING, [HOLE]), shapely.MultiPolygon([shapely.Polygon(HOLE), shapely.box(0, 0, 1, 1)])]
    features = [
        {"type": "Feature", "properties": {"NAME": name}, "geometry": shapely.force_3d(shape).__geo_interface__}
        for name, shape in zip(["Bucht", "Lagune é"], shapes, strict=True)
    ]
    text = json.dumps({"features": features}) if form == "geojson" else "\n".join(shape.wkt for shape in shapes)
    (tmp_path / "areas").write_text(text, "utf-16")
    table = extract(tmp_path, product_file, "--polygon", tmp_path / "areas", "--variables", "ctp", "--min-quality", 1)
    assert list(table.site) == (["Bucht", "Lagune é"] if form == "geojson" else ["polygon 1", "polygon 2"])
    swath = xarray.load_dataset(product_file)
    for shape, row in zip(shapes, table.itertuples(), strict=True):
        inside = shapely.intersects_xy(shape, swath.longitude.values, swath.latitude.values)
        values = present(swath.ctp.values[inside])
        assert (row.pixels, row.ctp_count) == (inside.sum(), len(values))
        assert_close([row.ctp, row.ctp_mean, row.ctp_std], [np.median(values), values.mean(), values.std(ddof=1)], 1e-5)


def test_a_polygon_across_the_date_line_in_either_form(product_file, tmp_path):
    product = lay_at(painted(product_file, tmp_path / "in.nc"), 10, 180)
    cut = shapely.MultiPolygon([shapely.box(179.9, 9, 180, 11), shapely.box(-180, 9, -179.9, 11)])
    (tmp_path / "areas.wkt").write_text(f"{cut.wkt}\n{shapely.box(179.9, 9, 180.1, 11).wkt}")
    table = extract(tmp_path, product, "--polygon", tmp_path / "areas.wkt")
    assert list(table.pixels) == [(abs(xarray.load_dataset(product).longitude.astype(float)) >= 179.9).sum()] * 2
    assert_close(abs(table.longitude), 180)


def test_one_name_serves_both_sensors(product_file, tmp_path, refused):
    meris = process(reference(f"l1b/data/{SCENES['pacific']}"), tmp_path / "meris.nc")
    sites = sites_at(tmp_path, meris, [(50, 50)])
    table = extract(
        tmp_path, sites, product_file, tmp_path / "meris.nc", "--variables", "rrs_443", "--box", 1, "--min-quality", 0
    )
    assert_close(table.rrs_443, [meris.rhow_2[50, 50] / np.pi, np.nan], relative=1e-5)
    refused(
        ["extract", sites, product_file, tmp_path / "meris.nc", "--variables", "rhow_2"], "412 nm", "rrs_443", status=2
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("POLYGON ((0 0, 1 1, 1 0, 0 1, 0 0))", "Self-intersection"),
        ("POLYGON ((500000 6000000, 501000 6000000, 501000 6001000, 500000 6000000))", "not in degrees"),
        ("POLYGON ((0 0, 1 0, 1 1, 0 0))\nPOLYGON ((0 0, 1", "'polygon 2' is neither"),
        ("POINT (1 2)", "not a polygon"),
        ('{"type": "Feature", "geometry": null}', "neither GeoJSON nor WKT"),
        ('{"type": "Polygon",', "damaged GeoJSON"),
        ("\0\0'\n", "ogr2ogr"),
        ("", "no polygon"),
    ],
)
def test_bad_polygons(product_file, tmp_path, refused, text, words):
    (tmp_path / "bad.txt").write_text(text)
    refused(["extract", product_file, "--polygon", tmp_path / "bad.txt"], "bad.txt", words)


@pytest.mark.parametrize(
    ("text", "words"),
    [("site,x,y\na,1,2", "no column 'latitude'"), ("lat,lon\n95,1", "line 2"), ("lat,lon\n48N,1", "not a number")],
)
def test_bad_sites(product_file, tmp_path, refused, text, words):
    (tmp_path / "bad.csv").write_text(text)
    refused(["extract", tmp_path / "bad.csv", product_file], "bad.csv", words)


def test_wrong_usage(product_file, refused):
    refused(["extract", product_file], "sites or --polygon", status=2)
    refused(["extract", "sites.csv", product_file, "--box", 4], "odd", status=2)
