"""One variable of a product onto one grid: by swathlight, by gdalwarp and by pyresample."""

import json
import sys
from pathlib import Path
from statistics import median
from typing import Any

import measure

VARIABLE = "chl"


def with_pyresample(product: str, crs: str, columns: str, rows: str, *extent: str) -> None:
    """It reads and resamples, and is spared the writing."""
    import netCDF4
    import numpy as np
    from pyresample import AreaDefinition, SwathDefinition, kd_tree

    with netCDF4.Dataset(product) as file:
        longitude, latitude, values = (file[name][:].filled(np.nan) for name in ("longitude", "latitude", VARIABLE))
    area = AreaDefinition("map", "map", "map", crs, int(columns), int(rows), list(map(float, extent)))
    kd_tree.resample_nearest(SwathDefinition(longitude, latitude), values, area, 500, fill_value=np.nan)


def compare(program: Path, product: Path, folder: Path, rounds: int) -> dict[str, Any]:
    ours = [
        program,
        "map",
        product,
        "-o",
        folder / "map.tif",
        "--variables",
        VARIABLE,
        "--resolution",
        300,
        "--overwrite",
    ]
    runs = [measure.timed(*ours)[1] for _ in range(rounds)]
    about = json.loads(measure.timed("gdalinfo", "-json", folder / "map.tif")[0])
    crs, corners = f"EPSG:{about['stac']['proj:epsg']}", about["cornerCoordinates"]
    extent = [*corners["lowerLeft"], *corners["upperRight"]]
    gdal = [
        "gdalwarp",
        "-geoloc",
        "-overwrite",
        "-multi",
        "-wo",
        "NUM_THREADS=ALL_CPUS",
        "-wm",
        2000,
        "-co",
        "TILED=YES",
    ]
    gdal += ["-t_srs", crs, "-te", *extent, "-ts", *about["size"], f"NETCDF:{product}:{VARIABLE}", folder / "gdal.tif"]
    # Left to itself, GDAL would keep its look-up of so many pixels on disk, and be slower.
    gdal += ["--config", "GDAL_GEOLOC_USE_TEMP_DATASETS", "NO"]
    others = {"gdalwarp": gdal, "pyresample": [sys.executable, __file__, product, crs, *about["size"], *extent]}
    seconds = median(run["seconds"] for run in runs)
    figures = {"cells": about["size"], "seconds": seconds, "peak_megabytes": runs[0]["peak_megabytes"]}
    for name, command in others.items():
        figures[f"{name}_over_ours"] = min(measure.timed(*command)[1]["seconds"] for _ in range(2)) / seconds
    composite = measure.timed(*ours, *[product] * 9)[1], measure.timed(*ours, product)[1]
    return figures | {
        "memory_of_ten_products_over_two": composite[0]["peak_megabytes"] / composite[1]["peak_megabytes"]
    }


if __name__ == "__main__":
    with_pyresample(*sys.argv[1:])
