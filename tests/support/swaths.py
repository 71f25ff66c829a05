"""Products with made-up positions and values, for maps and extractions."""

import shutil
import subprocess

import netCDF4
import numpy as np
import pyproj
import xarray
from conftest import run


def lay_at(product, latitude, longitude, pixel_m=300, heading_deg=12):
    """Moves the product's pixels onto a turned lattice around a place."""
    with netCDF4.Dataset(product, "a") as file:
        rows, columns = np.indices(file["latitude"].shape)
        across, along = (columns - columns.mean() + 0.3) * pixel_m, (rows.mean() - rows + 0.2) * pixel_m
        sine, cosine = np.sin(np.radians(heading_deg)), np.cos(np.radians(heading_deg))
        plane = pyproj.Proj(proj="aeqd", lat_0=latitude, lon_0=longitude, ellps="WGS84")
        places = plane(across * cosine + along * sine, along * cosine - across * sine, inverse=True)
        file["longitude"][:], file["latitude"][:] = places
    return product


def painted(source, product, days_later=0, **images):
    """A copy in which every water pixel is good, and chl numbers the pixels unless it is given."""
    shutil.copy(source, product)
    with netCDF4.Dataset(product, "a") as file:
        numbers = 1 + np.arange(file["chl"].size).reshape(file["chl"].shape)
        for name, values in ({"chl": numbers, "water_quality": 3} | images).items():
            file[name][:] = values
        file["time"][:] += 86400 * days_later
    return product


def make_map(products, output, *options):
    finished = run("map", *products, "-o", output, "--overwrite", *options)
    assert finished.returncode == 0, finished.stderr
    return xarray.load_dataset(output) if output.suffix == ".nc" else output


def values_by_gdal(raster, longitude, latitude):
    places = "".join(f"{x:.9f} {y:.9f}\n" for x, y in zip(np.ravel(longitude), np.ravel(latitude), strict=True))
    found = subprocess.check_output(["gdallocationinfo", "-valonly", "-wgs84", raster], input=places, text=True)
    return np.array([float(line or "nan") for line in found.splitlines()]).reshape(np.shape(longitude))


def places_of_cells(grid):
    if "lon" in grid.coords:
        return np.meshgrid(grid.lon, grid.lat)
    to_degrees = pyproj.Transformer.from_crs(grid.crs.crs_wkt, 4326, always_xy=True)
    return to_degrees.transform(*np.meshgrid(grid.x, grid.y))


def on_sphere(longitude, latitude):
    """Cartesian metres, a row for each place."""
    east, north = (np.radians(np.ravel(angle).astype(float)) for angle in (longitude, latitude))
    return 6371e3 * np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
