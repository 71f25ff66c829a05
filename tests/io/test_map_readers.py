"""Maps and STAC items, as GDAL, pyresample and the validators see them."""

import json
import subprocess

import dask.array
import numpy as np
import pyproj
import pyresample
import pyresample.bucket
import pystac.validation
import pytest
import shapely
import xarray
from checks import assert_close, assert_same, share
from conftest import SCENES, assert_follows_cf, process, reference
from rio_cogeo.cogeo import cog_validate
from swaths import lay_at, make_map, painted, values_by_gdal

pytestmark = pytest.mark.system


@pytest.fixture(scope="module")
def real(tmp_path_factory):
    folder = tmp_path_factory.mktemp("real")
    for name, options in ("baltic", ["--window", "400,100,500,300"]), ("baltic_rr", []), ("antarctica", []):
        process(reference(f"l1b/data/{SCENES[name]}"), folder / f"{name}.nc", "--diagnostics", *options)
    return folder


def first_at_each_position(swath):
    """OLCI repeats pixels at one position, and the first of those stands for all."""
    return np.unique(swath.longitude.values + 1j * swath.latitude.values, return_index=True)[1]


# The steps are fine enough to part the pixels of two cameras, which come within 88 m of each other.
@pytest.mark.parametrize("ending", [".tif", ".nc"])
@pytest.mark.parametrize(
    ("name", "crs", "step"),
    [
        ("baltic", "EPSG:32634", 50),
        ("baltic", "EPSG:3035", 50),
        ("baltic", "EPSG:4326", 0.0005),
        ("baltic", "EPSG:3413", 50),
        ("antarctica", "EPSG:3031", 400),
        ("baltic", "+proj=laea +lat_0=58 +lon_0=23 +datum=WGS84", 50),
        ("baltic", "ESRI:54009", 30),
    ],
)
def test_gdal_finds_the_swaths_values_at_the_swaths_positions(real, tmp_path, name, crs, step, ending):
    output = tmp_path / f"map{ending}"
    make_map([real / f"{name}.nc"], output, "--variables", "rhotoa_5", "--crs", crs, "--resolution", step)
    read = json.loads(subprocess.check_output(["gdalinfo", "-json", output]))["coordinateSystem"]["wkt"]
    assert pyproj.CRS(read).equals(crs, ignore_axis_order=True)
    swath = xarray.load_dataset(real / f"{name}.nc")
    first = first_at_each_position(swath)[::37]
    longitude, latitude, values = (swath[key].values.ravel()[first] for key in ("longitude", "latitude", "rhotoa_5"))
    assert_same(values_by_gdal(output, longitude, latitude).astype("f4"), values)


@pytest.mark.parametrize("step", [200, 5000])
def test_the_geotiff_is_cloud_optimised_and_holds_what_the_netcdf_does(real, tmp_path, step):
    options = ["--variables", "chl,pixel_class", "--resolution", step, "--attribute", 'comment=<R&D> "é"']
    products = [real / "baltic.nc", real / "baltic_rr.nc"]
    grid, tiff = (make_map(products, tmp_path / name, *options) for name in ("map.nc", "map.tif"))
    assert cog_validate(tiff, strict=True) == (True, [], [])
    about = json.loads(subprocess.check_output(["gdalinfo", "-json", tiff]))
    assert about["metadata"][""]["comment"] == grid.comment == '<R&D> "é"'
    assert [band["description"] for band in about["bands"]] == ["chl", "chl_std", "chl_count", "pixel_class"]
    subprocess.run(["gdal_translate", "-q", "-of", "ENVI", "-co", "INTERLEAVE=BSQ", tiff, tmp_path / "raw"], check=True)
    bands = np.fromfile(tmp_path / "raw", "f4").reshape(4, *grid.chl.shape)
    for band, described in zip(bands, about["bands"], strict=True):
        assert_same(band, grid[described["description"]])


@pytest.mark.parametrize("crs", ["EPSG:32629", "EPSG:3035", "EPSG:4326", "EPSG:3413", "EPSG:3034"])
def test_the_grid_mapping_follows_cf_and_needs_no_wkt(product_file, tmp_path, crs):
    grid = make_map([product_file, product_file], tmp_path / "map.nc", "--crs", crs)
    assert_follows_cf(tmp_path / "map.nc")
    from_numbers = pyproj.CRS.from_cf({name: value for name, value in grid.crs.attrs.items() if name != "crs_wkt"})
    places = [pyproj.Transformer.from_crs(4326, to, always_xy=True).transform(-11, 48) for to in (crs, from_numbers)]
    assert_close(*places, relative=1e-9)


def resampled(swath, name, area, coarse):
    values = swath[name].where(swath.water_quality >= 2).values.astype(float)
    values = np.log(values) if name == "chl" else values
    longitude, latitude = swath.longitude.values.astype(float), swath.latitude.values.astype(float)
    if coarse:
        buckets = pyresample.bucket.BucketResampler(area, *map(dask.array.from_array, (longitude, latitude)))
        return buckets.get_average(dask.array.from_array(values)).compute()
    first = first_at_each_position(swath)
    source = pyresample.SwathDefinition(longitude.ravel()[first], latitude.ravel()[first])
    return pyresample.kd_tree.resample_nearest(source, values.ravel()[first], area, 1500, fill_value=np.nan)


@pytest.mark.parametrize("name", ["chl", "rhow_6"])
@pytest.mark.parametrize("step", [250, 4000])
def test_a_composite_agrees_with_pyresample(real, tmp_path, name, step):
    products = [real / "baltic.nc", real / "baltic_rr.nc"]
    options = ["--variables", name, "--resolution", step, "--crs", "EPSG:3035", "--bbox", "58.0,19.0,58.4,20.3"]
    grid = make_map(products, tmp_path / "map.nc", *options)
    area, _ = pyresample.utils.load_cf_area(grid, name)
    layers = xarray.DataArray([resampled(xarray.load_dataset(path), name, area, step > 250) for path in products])
    back = np.exp if name == "chl" else np.asarray
    count = layers.count("dim_0").values
    agrees = grid[f"{name}_count"].values == count
    for ours, theirs in (grid[name], layers.mean("dim_0")), (grid[f"{name}_std"], layers.std("dim_0", ddof=1)):
        # xarray unpacks rhow in float32 about an offset of 0.3, which is good to 3e-8.
        agrees &= np.isclose(ours, back(theirs.values), rtol=1e-4, atol=1e-7, equal_nan=True)
    print(f"FIGURE {name} at {step} m: {share(agrees):.4f} of the cells as pyresample has them")
    assert share(count == 2) > 0.7
    assert share(agrees) > 0.99


def test_gdal_reads_a_map_across_the_date_line(product_file, tmp_path):
    product = lay_at(painted(product_file, tmp_path / "in.nc"), -17, 180)
    tiff = make_map([product], tmp_path / "map.tif", "--variables", "chl", "--resolution", 100)
    swath = xarray.load_dataset(product)
    assert_same(values_by_gdal(tiff, swath.longitude, swath.latitude), swath.chl)


def test_the_stac_item_is_valid_and_outlines_the_swath(granule, tmp_path):
    swath = process(granule, tmp_path / "a b#é.nc", "--stac")
    item = pystac.Item.from_dict(json.loads((tmp_path / "a b#é.json").read_text()))
    # The extensions' schemas would have to be fetched.
    assert pystac.validation.validate_dict(item.to_dict() | {"stac_extensions": []})
    assert (item.id, item.assets["product"].href) == ("a b#é", "./a%20b%23%C3%A9.nc")
    outline = shapely.geometry.shape(item.geometry)
    assert outline.is_valid
    assert outline.exterior.is_ccw
    assert outline.area < 0.8 * shapely.box(*item.bbox).area
    assert shapely.contains_xy(outline.buffer(1e-4), swath.longitude.values, swath.latitude.values).all()
    assert_close(
        item.properties["eo:cloud_cover"], 100 * (swath.pixel_class == 1).sum() / (swath.pixel_class > 0).sum(), 1e-3
    )
