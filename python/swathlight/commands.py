"""The commands of the program, as functions.

`progress` is a function of the fraction done, or True or False for a line on standard error. By default, that line is
shown in a terminal or a notebook once a run has lasted three seconds.
"""

import ctypes
import os
import pathlib
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas
import xarray
from numpy.typing import NDArray

from ._call import Path, ProgressOption, call, encoded, encoded_path
from ._library import Doubles, allocated, checked, library
from ._reading import from_disk, in_memory
from .errors import UsageError


@contextmanager
def scratch_folder() -> Iterator[pathlib.Path]:
    with tempfile.TemporaryDirectory(prefix="swathlight-") as name:
        yield pathlib.Path(name)


def target_of(output: Path | None, otherwise: pathlib.Path) -> pathlib.Path:
    return otherwise if output is None else pathlib.Path(output).expanduser()


def listed(products: Path | Iterable[Path]) -> tuple[ctypes.Array[ctypes.c_char_p], int]:
    paths = [products] if isinstance(products, str | os.PathLike | xarray.Dataset) else list(products)
    if any(isinstance(path, xarray.Dataset) for path in paths):
        raise UsageError("give a product's file, not its dataset: process(input, 'product.nc') writes one")
    return (ctypes.c_char_p * len(paths))(*(encoded_path(path) for path in paths)), len(paths)


def process(
    input: Path, output: Path | None = None, *, progress: ProgressOption = None, **options: object
) -> xarray.Dataset:
    """A Level-1 swath's products. With `output` they are kept in that file, and read from it when used."""
    if output is None and options.get("stac"):
        raise UsageError("a STAC item describes a file, so stac needs an output")
    with scratch_folder() as folder:
        target = target_of(output, folder / "product.nc")
        names = encoded_path(input), encoded(target)
        call(lambda held: checked(library.swl_process_swath, *names, held, None), options, progress)
        return in_memory(target) if output is None else from_disk(target)


def numbers_of(name: str, column: "pandas.Series[Any]") -> NDArray[np.float64]:
    """Text becomes NaN. The library then says which columns it did not use, and where it took a default."""
    if name.lower() == "pixel":
        labels = pandas.factorize(column)[0]
        return np.where(labels < 0, np.nan, labels)
    values = pandas.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)
    return np.where(values == -999, np.nan, values)


def pixels(
    frame: pandas.DataFrame, sensor: str = "olci-a", *, progress: ProgressOption = None, **options: object
) -> pandas.DataFrame:
    """The frame with all results added. A column with a result's name gets the prefix ``in_``."""
    if len({str(name).lower() for name in frame.columns}) < len(frame.columns):
        raise UsageError("two of the frame's columns have the same name")
    table, results = allocated(library.swl_table_create(len(frame))), ctypes.c_void_p()
    made: dict[str, NDArray[Any]] = {}
    try:
        for name, column in frame.items():
            values = numbers_of(str(name), column)
            checked(library.swl_table_set, table, encoded(str(name)), values.ctypes.data_as(Doubles))
        call(
            lambda held: checked(library.swl_process_table, table, held, results),
            options | {"sensor": sensor},
            progress,
        )
        while result := library.swl_table_name(results, len(made)):
            values = np.ctypeslib.as_array(library.swl_table_get(results, result), (len(frame),))
            is_class = result.endswith((b"_flags", b"_quality", b"_class", b"_type"))
            made[result.decode()] = values.astype(np.int64 if is_class else np.float64)
    finally:
        library.swl_table_destroy(table)
        library.swl_table_destroy(results)

    def free_name(name: str) -> str:
        return free_name(f"in_{name}") if name in made or name in frame else name

    inputs = frame.rename(columns={name: free_name(name) for name in made})
    return pandas.concat([inputs, pandas.DataFrame(made, index=frame.index)], axis="columns")


def map(
    products: Path | Iterable[Path], output: Path | None = None, *, progress: ProgressOption = None, **options: object
) -> xarray.Dataset:
    """A map of one product's file, or a composite of several. `output` may be a GeoTIFF or NetCDF."""
    paths = listed(products)
    with scratch_folder() as folder:
        own = folder / "map.nc"
        target = target_of(output, own)
        # Reading a GeoTIFF back would need GDAL.
        copy = {"netcdf_copy": own} if target.suffix.lower().startswith(".tif") else {}
        call(lambda held: checked(library.swl_map, *paths, encoded(target), held, None), options | copy, progress)
        return in_memory(own) if own.exists() else from_disk(target)


def extract(
    sites: Path | pandas.DataFrame | None,
    products: Path | Iterable[Path],
    output: Path | None = None,
    *,
    progress: ProgressOption = None,
    **options: object,
) -> pandas.DataFrame:
    """A row for each site and product. With the option `polygon`, `sites` may be None."""
    paths = listed(products)
    with scratch_folder() as folder:
        if isinstance(sites, pandas.DataFrame):
            sites.to_csv(folder / "sites", index=sites.index.name is not None)
            sites = folder / "sites"
        source, target = None if sites is None else encoded_path(sites), target_of(output, folder / "extract.csv")
        call(lambda held: checked(library.swl_extract, source, *paths, encoded(target), held, None), options, progress)
        table = pandas.read_csv(
            target, dtype={"site": str}, keep_default_na=False, na_values=[""], encoding_errors="surrogateescape"
        )
    table["time"] = pandas.to_datetime(table["time"], utc=True)
    # That apostrophe is for spreadsheets.
    for name in "site", "product":
        table[name] = table[name].str.replace(r"^'(?=[=+@-])", "", regex=True)
    return table.drop(columns="assumptions")
