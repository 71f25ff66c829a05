"""Single measurements: of swathlight, of its baselines, and of this machine's limits."""

import json
import shutil
import subprocess
import time
from pathlib import Path
from typing import Any

import netCDF4

SAMPLE_ROWS = 16


def timed(*command: object) -> tuple[str, dict[str, Any]]:
    """Its output, and the time and memory of the whole process."""
    start = time.perf_counter()
    # A small process in between, since a child's peak memory starts at its parent's.
    finished = subprocess.run(
        ["/usr/bin/time", "--format=%U %S %M", *map(str, command)], check=True, capture_output=True, text=True
    )
    seconds = time.perf_counter() - start
    user, system, kibibytes = map(float, finished.stderr.split()[-3:])
    return finished.stdout, {
        "seconds": seconds,
        "processor_seconds": user + system,
        "peak_megabytes": kibibytes * 1.024e-3,
    }


def swathlight(program: Path, granule: Path, threads: int, *options: str) -> dict[str, Any]:
    """Its own report, with the time and memory of the whole process."""
    report, process = timed(program, "bench", granule, "--device", "cpu", "--threads", threads, "--json", *options)
    run: dict[str, Any] = json.loads(report)
    return run | process


def warm_batch_seconds(program: Path, granule: Path, folder: Path, count: int, *options: str) -> float:
    """What one more granule adds to a batch."""
    links = [folder / f"link{i}{granule.suffix}" for i in range(count + 1)]
    for link in links:
        link.symlink_to(granule)
    seconds = []
    for inputs in links[:1], links:
        command = [program, "batch", *inputs, "-o", folder / "batch", "--device", "cpu", "--threads", 2, *options]
        seconds.append(timed(*command)[1]["seconds"])
        shutil.rmtree(folder / "batch")
    for link in links:
        link.unlink()
    return float(seconds[1] - seconds[0]) / count


def nccopy_seconds(granule: Path, folder: Path) -> float:
    start = time.perf_counter()
    for path in sorted(granule.glob("Oa??_radiance.nc")):
        subprocess.run(["nccopy", "-d2", "-s", path, folder / "copy.nc"], check=True)
    return time.perf_counter() - start


def shuffled_sample(paths: list[Path]) -> tuple[bytes, int]:
    """The first rows of each image as the codec gets them, and their bytes for each pixel."""
    sample, pixel_bytes = b"", 0
    for path in paths:
        with netCDF4.Dataset(path) as file:
            file.set_auto_maskandscale(False)
            for variable in file.variables.values():
                if variable.dimensions == ("rows", "columns"):
                    sample += variable[:SAMPLE_ROWS].ravel().view("u1").reshape(-1, variable.dtype.itemsize).T.tobytes()
                    pixel_bytes += variable.dtype.itemsize
    return sample, pixel_bytes


def limits(program: Path, granule: Path, folder: Path) -> dict[str, float]:
    """FMA peak, and the pixels a second that the codec alone would reach on this granule and on its product."""

    def probe(paths: list[Path]) -> tuple[dict[str, float], int]:
        sample, pixel_bytes = shuffled_sample(paths)
        return json.loads(subprocess.check_output(program.with_name("swathlight_limits"), input=sample)), pixel_bytes

    with netCDF4.Dataset(granule / "Oa01_radiance.nc") as file:
        window = f"0,0,{len(file.dimensions['columns'])},{SAMPLE_ROWS}"
    command = [program, "process", granule, "-o", folder / "sample.nc", "--window", window, "--device", "cpu"]
    subprocess.run([*map(str, command), "--overwrite"], check=True, stdout=subprocess.DEVNULL)
    read, read_bytes = probe([path for path in granule.glob("*.nc") if path.stem not in ("truth", "Oa20_radiance")])
    written, written_bytes = probe([folder / "sample.nc"])
    return {
        "flops": max(read["flops"], written["flops"]),
        "read": read["inflate_bytes_per_second"] / read_bytes,
        "write": written["deflate_bytes_per_second"] / written_bytes,
    }
