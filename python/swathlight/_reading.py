"""The library's NetCDF files, read with Python's netCDF4, which only one thread may be in at a time."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import xarray
from xarray.backends import BackendArray
from xarray.backends.netCDF4_ import NETCDF4_PYTHON_LOCK
from xarray.core import indexing

Key = tuple[int | slice, ...]
Contents = tuple[dict[str, xarray.Variable], dict[str, Any]]


@contextmanager
def opened(source: bytes | Path) -> Iterator[netCDF4.Dataset]:
    """Under xarray's lock, which xarray itself does not hold for all of opening a file."""
    name, image = ("image", source) if isinstance(source, bytes) else (str(source), None)
    with NETCDF4_PYTHON_LOCK, netCDF4.Dataset(name, memory=image) as file:
        file.set_auto_maskandscale(False)
        yield file


class LazyImage(BackendArray):
    shape: tuple[int, ...]
    dtype: np.dtype[Any]

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.BASIC, self.read)

    def read(self, key: Key) -> Any:
        raise NotImplementedError


class StoredImage(LazyImage):
    def __init__(self, path: Path, held: Any) -> None:
        self.path, self.name, self.shape, self.dtype = path, held.name, held.shape, held.dtype

    def read(self, key: Key) -> Any:
        with opened(self.path) as file:
            return np.asarray(file[self.name][key])


def attributes_of(holder: Any) -> dict[str, Any]:
    return {name: holder.getncattr(name) for name in holder.ncattrs()}


def contents_of(source: bytes | Path, image_of: Callable[[Any], LazyImage] | None = None) -> Contents:
    """As stored. All is read at once, but for the images if `image_of` stands in for them."""
    with opened(source) as file:
        variables = {
            name: xarray.Variable(
                held.dimensions,
                indexing.LazilyIndexedArray(image_of(held)) if image_of and held.ndim == 2 else held[...],
                attributes_of(held),
            )
            for name, held in file.variables.items()
        }
        return variables, attributes_of(file)


def decoded(contents: Contents) -> xarray.Dataset:
    """Values stay packed until they are used. A map's system becomes a coordinate, which each image then keeps."""
    dataset = xarray.decode_cf(xarray.Dataset(contents[0], attrs=contents[1]))
    return dataset.set_coords("crs") if "crs" in dataset else dataset


def in_memory(path: Path) -> xarray.Dataset:
    return decoded(contents_of(path))


def from_disk(path: Path) -> xarray.Dataset:
    return decoded(contents_of(path, lambda held: StoredImage(path.resolve(), held)))
