"""Times each stage of swathlight on a simulated granule, and its nets against the same nets in numpy."""

import argparse
import json
import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

# Before numpy loads OpenBLAS: one thread, and its own choice of kernel.
os.environ["OPENBLAS_NUM_THREADS"] = "1"
for override in "OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE":
    os.environ.pop(override, None)

import numpy_nets  # noqa: E402

C2RCC_OLCI_SHAPES = {
    "rtosa_aann": [23, 31, 7, 31, 16],
    "rtosa_rw": [23, 33, 23, 13, 16],
    "rtosa_trans": [23, 57, 57, 57, 32],
    "rtosa_rpath": [23, 31, 37, 37, 16],
}
# rtosa_rpath runs only for diagnostics.
ROLES_RUN = ["rtosa_aann", "rtosa_rw", "rtosa_trans"]


def bench(program: Path, granule: Path, *options: str) -> Any:
    command = [str(program), "bench", str(granule), "--device", "cpu", "--calibration", "none", "--json", *options]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def print_run(title: str, run: Any) -> None:
    speed = run["pixels"] / run["seconds"]
    print(f"\n{title}: {run['device']}, threads: {run['threads']}, {speed:,.0f} pixels/s file to file")
    for name, stage in run["stages"].items():
        print(f"  {name:<9} {stage['pixels']:>12,} pixels {stage['pixels_per_second']:>12,} pixels/s on a thread")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, required=True)
    parser.add_argument("--size", default="4865,1024", help="of the granule (default: %(default)s)")
    parser.add_argument("--nets", type=Path, help="C2RCC's OLCI nets (default: random nets of their shape)")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        granule, nets = Path(folder, "granule.SEN3"), Path(folder, "nets")
        for role, planes in C2RCC_OLCI_SHAPES.items():
            if arguments.nets:
                shutil.copytree(arguments.nets / role, nets / role)
            else:
                numpy_nets.write_random_net(nets / role / "random.net", planes)
        subprocess.run(
            [arguments.program, "simulate", "--size", arguments.size, "--cloud-cover", "0.4", "-o", granule], check=True
        )
        print_run("Default products, all cores", bench(arguments.program, granule))
        alone = bench(arguments.program, granule, "--nets", str(nets), "--threads", "1")
        print_run("With C2RCC's atmosphere nets, one thread", alone)
        baseline = numpy_nets.pixels_per_second(
            [numpy_nets.read_net(next((nets / role).glob("*.net"))) for role in ROLES_RUN]
        )
    print(f"\nnumpy float32, the same nets alone, one thread: {baseline:,.0f} pixels/s")
    nets_alone, around = (alone["stages"][stage]["seconds"] for stage in ("nets", "water"))
    baseline_seconds = alone["stages"]["nets"]["pixels"] / baseline
    print(f"swathlight's nets are {baseline_seconds / nets_alone:.2f} times as fast")
    print(f"with gas and smile corrections, flags and packing: {baseline_seconds / (nets_alone + around):.2f} times")


if __name__ == "__main__":
    main()
