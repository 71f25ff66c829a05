"""What a failed call raises, and what a notice is."""


class Error(Exception):
    """Its message names the file and the cause."""


class UsageError(Error, ValueError):
    """An unknown option, or a value that it cannot take."""


class InputError(Error, OSError):
    """A missing, damaged or unsuitable file."""


class OutsideError(InputError):
    """No pixel lies in the box or the polygon."""


class OutputError(Error, OSError):
    """The result cannot be written."""


class DeviceError(Error, RuntimeError):
    """No usable GPU, or a CUDA call failed."""


class OutOfMemoryError(Error, MemoryError):
    """Also for a map that would be too large."""


class Notice(UserWarning):
    """What a run assumed, converted or passed over."""


OF_STATUS: dict[int, type[Error]] = {
    1: UsageError,
    2: InputError,
    3: OutputError,
    4: OutOfMemoryError,
    5: DeviceError,
    7: InputError,
    8: OutsideError,
}
