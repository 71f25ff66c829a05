"""Hands a product or a map to pyresample or satpy, which are imported only here."""

from typing import Any

import pandas
import xarray


def to_pyresample(dataset: xarray.Dataset) -> Any:
    """A product's SwathDefinition, or a map's AreaDefinition."""
    from pyresample import SwathDefinition
    from pyresample.utils import load_cf_area

    if "crs" in dataset.variables:
        return load_cf_area(
            dataset.reset_coords("crs") if "crs" in dataset.coords else dataset,
            next(name for name, held in dataset.items() if held.ndim == 2),
        )[0]
    positions = (dataset[name].variable.chunk() for name in ("longitude", "latitude"))
    return SwathDefinition(*(xarray.DataArray(held.data, dims=("y", "x")) for held in positions))


def to_satpy(dataset: xarray.Dataset) -> Any:
    """A Scene with each image of a product or a map. What was lazy stays so."""
    from satpy import Scene

    scene = Scene()
    common = {
        "area": to_pyresample(dataset),
        "platform_name": dataset.attrs.get("platform"),
        "sensor": str(dataset.attrs.get("instrument", "")).lower() or None,
    }
    if "time" in dataset.variables:
        for key, time in ("start_time", dataset.time.values.min()), ("end_time", dataset.time.values.max()):
            common[key] = pandas.Timestamp(time).to_pydatetime(warn=False)
    for name, held in dataset.data_vars.items():
        if held.ndim == 2:
            # Those two would name variables that the scene holds in another way.
            own = {
                key: value for key, value in held.attrs.items() if key not in ("ancillary_variables", "grid_mapping")
            }
            attributes = own | {key: value for key, value in common.items() if value is not None}
            scene[name] = xarray.DataArray(held.variable.chunk().data, dims=("y", "x"), attrs=attributes)
    return scene
