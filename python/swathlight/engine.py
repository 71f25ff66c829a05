"""The xarray engine: a Level-1 granule as a lazy Level-2 dataset, in which whatever is read is a window."""

import ctypes
import os
import threading
from collections import OrderedDict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray
from numpy.typing import NDArray
from xarray.backends import BackendEntrypoint

from ._call import Call, encoded, settings_of, warn
from ._library import Doubles, checked, library
from ._reading import Key, LazyImage, contents_of, opened
from .commands import scratch_folder
from .errors import UsageError

Window = tuple[int, int, int, int]
Settings = tuple[tuple[str, str], ...]

# Of compressed windows. It holds about two full granules, so that each variable finds the run that made them all.
MOST_KEPT_BYTES = 1 << 30
REGION_OPTIONS = "window", "bbox", "polygon"
PATH_OPTIONS = "settings", "nets", "calibration", "cloud-types", "albedo-map", "polygon"
DECODING_OPTIONS = (
    "mask_and_scale",
    "decode_times",
    "decode_timedelta",
    "use_cftime",
    "concat_characters",
    "decode_coords",
)


@dataclass(frozen=True)
class Granule:
    """All that a worker needs. The time of change keeps a replaced file from being taken for the old one."""

    path: str
    changed_ns: int
    settings: Settings


@dataclass
class Made:
    lock: threading.Lock = field(default_factory=threading.Lock)
    image: bytes = b""


kept: OrderedDict[tuple[Granule, Window], Made] = OrderedDict()
kept_lock = threading.Lock()


def process_window(granule: Granule, window: Window) -> tuple[bytes, list[str]]:
    with scratch_folder() as folder:
        names = encoded(granule.path), encoded(folder / "window.nc")
        settings = [*granule.settings, ("window", ",".join(map(str, window)))]
        notices = Call(lambda held: checked(library.swl_process_swath, *names, held, None), settings).run(False)
        return (folder / "window.nc").read_bytes(), notices


def product_of(granule: Granule, window: Window, told: frozenset[str]) -> bytes:
    with kept_lock:
        made = kept.setdefault((granule, window), Made())
        kept.move_to_end((granule, window))
        while len(kept) > 1 and sum(len(other.image) for other in kept.values()) > MOST_KEPT_BYTES:
            kept.popitem(last=False)
    with made.lock:
        if not made.image:
            made.image, notices = process_window(granule, window)
            for line in notices:
                if line not in told:
                    warn(line)
        return made.image


class WindowedImage(LazyImage):
    def __init__(self, granule: Granule, window: Window, held: Any, told: frozenset[str]) -> None:
        self.granule, self.window, self.name, self.told = granule, window, held.name, told
        self.shape, self.dtype = (window[3], window[2]), held.dtype

    def read(self, key: Key) -> Any:
        picked = [range(size)[part] for size, part in zip(self.shape, key, strict=True)]
        rows, columns = (range(part, part + 1) if isinstance(part, int) else part for part in picked)
        shape = [len(part) for part in picked if not isinstance(part, int)]
        if not rows or not columns:
            return np.empty(shape, self.dtype)
        corner = self.window[0] + columns[0], self.window[1] + rows[0]
        window = *corner, columns[-1] - columns[0] + 1, rows[-1] - rows[0] + 1
        with opened(product_of(self.granule, window, self.told)) as file:
            return file[self.name][...][:: rows.step, :: columns.step].reshape(shape)


def find_window(path: str, settings: Settings) -> tuple[Window, NDArray[np.float64]]:
    window, seconds = (ctypes.c_int32 * 4)(), Doubles()
    try:
        Call(lambda held: checked(library.swl_find_window, encoded(path), held, window, seconds), settings).run(False)
        return (window[0], window[1], window[2], window[3]), np.ctypeslib.as_array(seconds, (window[3],)).copy()
    finally:
        library.free(seconds)


def lazy_product(path: str, options: dict[str, Any]) -> xarray.Dataset:
    """As a product stores it. One pixel is processed, to learn the variables."""
    if options.get("quicklook") or options.get("stac"):
        raise UsageError("quicklook and stac need a whole product, which process() makes")
    # Workers may have another working folder.
    settings = tuple(
        (name, os.path.abspath(value) if name in PATH_OPTIONS and os.path.exists(value) else value)
        for name, value in settings_of(options)
    )
    window, seconds = find_window(path, settings)
    granule = Granule(path, os.stat(path).st_mtime_ns, tuple(one for one in settings if one[0] not in REGION_OPTIONS))
    image, notices = process_window(granule, (window[0], window[1], 1, 1))
    for line in notices:
        warn(line)
    variables, stated = contents_of(image, lambda held: WindowedImage(granule, window, held, frozenset(notices)))
    if "time" in variables:
        variables["time"] = xarray.Variable("rows", seconds, variables["time"].attrs)
    of_one_pixel = "geospatial_", "time_coverage_", "request"
    attributes = {name: value for name, value in stated.items() if not name.startswith(of_one_pixel)}
    return xarray.Dataset(variables, attrs=attributes | {"input_window": np.array(window, np.int32)})


class Engine(BackendEntrypoint):
    description = "Process an OLCI or MERIS Level-1b granule as it is read"
    open_dataset_parameters = "filename_or_obj", "drop_variables", *DECODING_OPTIONS

    def open_dataset(
        self, filename_or_obj: Any, *, drop_variables: str | Iterable[str] | None = None, **options: Any
    ) -> xarray.Dataset:
        decoding = {name: options.pop(name) for name in DECODING_OPTIONS if name in options}
        stored = lazy_product(os.path.abspath(os.path.expanduser(filename_or_obj)), options)
        return xarray.decode_cf(stored, drop_variables=drop_variables, **decoding)
