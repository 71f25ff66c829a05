"""A real OLCI scene, mirrored again and again into a granule of any size, stored as the agency stores it."""

from pathlib import Path

import netCDF4
import numpy as np

TIE_STEP = 64
CHUNK = (1023, 1217)


def repeat_file(source: Path, target: Path, columns: int, rows: int) -> None:
    sizes = {"rows": rows, "tie_rows": rows, "columns": columns, "tie_columns": -(-(columns - 1) // TIE_STEP) + 1}
    with netCDF4.Dataset(source) as old, netCDF4.Dataset(target, "w") as new:
        old.set_auto_maskandscale(False)
        new.setncatts({name: old.getncattr(name) for name in old.ncattrs()})
        for name, dimension in old.dimensions.items():
            new.createDimension(name, sizes.get(name, len(dimension)))
        for name, variable in old.variables.items():
            values = variable[:]
            # Mirrored about the edge pixel, which is a tie point, so that images and tie grids stay together.
            for axis, dimension_name in enumerate(variable.dimensions):
                if dimension_name in sizes:
                    size = sizes[dimension_name]
                    places = np.pad(np.arange(values.shape[axis]), (0, size), mode="reflect")[:size]
                    values = values.take(places, axis)
            attributes = {key: variable.getncattr(key) for key in variable.ncattrs()}
            most = CHUNK if variable.dimensions == ("rows", "columns") else (4096, *values.shape[1:])
            copy = new.createVariable(
                name,
                variable.dtype,
                variable.dimensions,
                compression="zlib",
                complevel=2,
                chunksizes=tuple(np.minimum(most, values.shape)),
                fill_value=attributes.pop("_FillValue", None),
            )
            copy.set_auto_maskandscale(False)
            copy.setncatts(attributes)
            copy[:] = values


def repeat_scene(source: Path, target: Path, columns: int, rows: int) -> None:
    target.mkdir()
    for path in source.glob("*.nc"):
        repeat_file(path, target / path.name, columns, rows)
