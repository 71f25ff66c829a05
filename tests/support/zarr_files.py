"""A SEN3 folder as an EOPF Zarr store of version 2, with chunks that are not compressed."""

import itertools
import json

import netCDF4
import numpy as np

GROUPS = {
    "geo_coordinates": "measurements",
    "qualityFlags": "quality",
    "instrument_data": "conditions/instrument",
    "tie_geometries": "conditions/geometry",
    "tie_meteo": "conditions/meteorology",
}


def write_array(folder, values, attributes, chunks):
    folder.mkdir(parents=True)
    fill = attributes.pop("_FillValue", None)
    stated = {"shape": values.shape, "chunks": chunks, "dtype": values.dtype.str, "fill_value": fill}
    (folder / ".zarray").write_text(json.dumps(stated | {"order": "C", "compressor": None, "zarr_format": 2}))
    (folder / ".zattrs").write_text(json.dumps(attributes | {"valid_max": float("nan")}))
    padded = np.pad(values, [(0, -size % chunk) for size, chunk in zip(values.shape, chunks, strict=True)])
    for index in itertools.product(*map(range, np.floor_divide(padded.shape, chunks))):
        part = tuple(slice(i * chunk, (i + 1) * chunk) for i, chunk in zip(index, chunks, strict=True))
        (folder / ".".join(map(str, index))).write_bytes(padded[part].tobytes())


def write_store(store, granule, platform="sentinel-3a", collection="OL__L1_.002.00.00"):
    for path in set(granule.glob("*.nc")) - {granule / "truth.nc"}:
        with netCDF4.Dataset(path) as file:
            file.set_auto_maskandscale(False)
            header = file.__dict__
            for name, variable in file.variables.items():
                group = "conditions/image" if name == "detector_index" else GROUPS.get(path.stem, "measurements")
                values = np.moveaxis(variable[:], 2, 0) if variable.ndim == 3 else variable[:]
                attributes = {key: np.asarray(value).item() for key, value in variable.__dict__.items()}
                write_array(store / group / name.lower(), values, attributes, (9, 32, 1024)[-values.ndim :])
    properties = {
        "platform": platform,
        "product:type": "S03OLCEFR",
        "start_datetime": header["start_time"],
        "end_datetime": header["stop_time"],
        "sat:absolute_orbit": int(header["absolute_orbit_number"]),
    }
    sampling = {"columns_per_tiepoint": int(header["ac_subsampling_factor"]), "rows_per_tiepoint": 1}
    root = {
        "stac_discovery": {"properties": properties, "collection": collection},
        "other_metadata": {"data_information": {"sampling": sampling}},
    }
    (store / ".zgroup").write_text('{"zarr_format": 2}')
    (store / ".zattrs").write_text(json.dumps(root))
    return store
