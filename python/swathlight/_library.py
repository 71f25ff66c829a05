"""The declarations of swathlight.h. The library is loaded privately, so its netCDF and HDF5 meet no other."""

import ctypes
from ctypes import POINTER, c_char_p, c_double, c_int, c_int32, c_size_t, c_void_p
from pathlib import Path
from typing import Any

from .errors import OF_STATUS, Error

Progress = ctypes.CFUNCTYPE(c_int, c_double, c_void_p)
Notify = ctypes.CFUNCTYPE(None, c_char_p, c_void_p)
Doubles = POINTER(c_double)
ERROR_BYTES = 1024

library = ctypes.CDLL(str(Path(__file__).with_name("lib") / "libswathlight.so"), ctypes.RTLD_LOCAL)

# The result, and then the arguments. Those that give a status also take an error, last.
SIGNATURES: dict[str, list[Any]] = {
    "swl_options_create": [c_void_p],
    "swl_options_copy": [c_void_p, c_void_p],
    "swl_options_destroy": [None, c_void_p],
    "swl_options_set": [c_int, c_void_p, c_char_p, c_char_p],
    "swl_options_read": [c_int, c_void_p, c_char_p],
    "swl_options_on_progress": [None, c_void_p, Progress, c_void_p],
    "swl_options_on_notice": [None, c_void_p, Notify, c_void_p],
    "swl_table_create": [c_void_p, c_size_t],
    "swl_table_destroy": [None, c_void_p],
    "swl_table_set": [c_int, c_void_p, c_char_p, Doubles],
    "swl_table_get": [Doubles, c_void_p, c_char_p],
    "swl_table_name": [c_char_p, c_void_p, c_size_t],
    "swl_process_swath": [c_int, c_char_p, c_char_p, c_void_p, c_void_p],
    "swl_process_table": [c_int, c_void_p, c_void_p, POINTER(c_void_p)],
    "swl_find_window": [c_int, c_char_p, c_void_p, POINTER(c_int32), POINTER(Doubles)],
    "swl_map": [c_int, POINTER(c_char_p), c_size_t, c_char_p, c_void_p, c_void_p],
    "swl_extract": [c_int, c_char_p, POINTER(c_char_p), c_size_t, c_char_p, c_void_p, c_void_p],
    "free": [None, c_void_p],
}
for _name, (_result, *_arguments) in SIGNATURES.items():
    getattr(library, _name).restype = _result
    getattr(library, _name).argtypes = _arguments + [c_char_p] * (_result is c_int)


def checked(function: Any, *arguments: object) -> None:
    error = ctypes.create_string_buffer(ERROR_BYTES)
    if status := function(*arguments, error):
        raise OF_STATUS.get(status, Error)(error.value.decode(errors="replace"))


def allocated(pointer: int | None) -> int:
    if not pointer:
        raise MemoryError
    return pointer
