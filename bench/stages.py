"""Times swathlight on full granules, beside nccopy and numpy in the same run. docs/speed.md explains the figures."""

import argparse
import json
import os
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from typing import Any

# Before numpy loads OpenBLAS: one thread, and its own choice of kernel.
os.environ["OPENBLAS_NUM_THREADS"] = "1"
for override in "OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE":
    os.environ.pop(override, None)

import granules  # noqa: E402
import maps  # noqa: E402
import measure  # noqa: E402
import numpy_nets  # noqa: E402

C2RCC_OLCI_SHAPES = {
    "rtosa_aann": [23, 31, 7, 31, 16],
    "rtosa_rw": [23, 33, 23, 13, 16],
    "rtosa_trans": [23, 57, 57, 57, 32],
    "rw_iop": [17, 37, 37, 37, 5],
    "iop_rw": [10, 77, 77, 77, 12],
    "rw_kd": [17, 97, 77, 77, 2],
    "iop_unciop": [5, 77, 77, 77, 5],
    "iop_uncsumiop_unckd": [5, 77, 77, 77, 5],
    "rw_rwnorm": [17, 77, 77, 77, 12],
    "rtosa_rpath": [23, 31, 37, 37, 16],
}
# What SNAP computes by default, which takes all nets but rtosa_rpath.
C2RCC_OUTPUTS = "rhow,rhown,chl,tsm,kd_489,chl_uncertainty,a_tot_uncertainty,oos_rhow,water_flags"
# Floating-point operations for a pixel. The nets' are their products; the test Cuda.WorkForEachPixel counts the rest.
OPERATIONS = {"survey": 1400, "classify": 640, "cloud": 12200, "water": 2500, "nets": 50000, "aerosol": 2700}
ROUNDS = 3
WINDOW = "--window", "200,200,100,100"


def ratio(name: str, numerators: Sequence[float], denominators: Sequence[float]) -> dict[str, Any]:
    """A shared machine changes speed from minute to minute, so only runs of the same round are compared."""
    rounds = [above / below for above, below in zip(numerators, denominators, strict=True)]
    return {name: median(rounds), f"{name}_by_round": [round(value, 2) for value in rounds]}


def seconds_of(runs: list[dict[str, Any]]) -> list[float]:
    return [run["seconds"] for run in runs]


def whole_granule(program: Path, granule: Path, folder: Path, *options: str) -> dict[str, Any]:
    limits = measure.limits(program, granule, folder)
    baselines, twos, ones, windows = [], [], [], []
    for _ in range(ROUNDS):
        baselines.append(measure.nccopy_seconds(granule, folder))
        twos.append(measure.swathlight(program, granule, 2, *options))
        ones.append(measure.swathlight(program, granule, 1, *options))
        windows += [measure.swathlight(program, granule, 2, *WINDOW, *options) for _ in range(3)]
    one, two = (sorted(runs, key=lambda run: run["seconds"])[ROUNDS // 2] for runs in (ones, twos))
    stages, warm = one["stages"], measure.swathlight(program, granule, 2, "--warm", *options)["stages"]
    for name, stage in stages.items():
        limit = limits["flops"] / OPERATIONS[name] if name in OPERATIONS else limits.get(name)
        stage["share_of_limit"] = limit and stage["pixels_per_second"] / limit
    return {
        "device": two["device"],
        "pixels": two["pixels"],
        "fma_peak_gflops": limits["flops"] / 1e9,
        "nccopy_seconds": median(baselines),
        "two_thread_seconds": two["seconds"],
        **ratio("time_over_nccopy", seconds_of(twos), baselines),
        **ratio("two_threads_over_one", seconds_of(ones), seconds_of(twos)),
        "busy_cores_of_two": two["processor_seconds"] / two["seconds"],
        "locked_share": stages["locked"]["seconds"] / one["seconds"],
        "setup_share": stages["setup"]["seconds"] / one["seconds"],
        "peak_megabytes": max(run["peak_megabytes"] for run in twos),
        "small_window_seconds": median(seconds_of(windows)),
        "warm_small_window_seconds": measure.warm_batch_seconds(program, granule, folder, 10, *WINDOW, *options),
        "warm_serial_seconds": warm["setup"]["seconds"] + warm["locked"]["seconds"],
        **modelled_gpus(program, stages),
        "stages": stages,
    }


def modelled_gpus(program: Path, stages: dict[str, Any]) -> dict[str, Any]:
    model = program.with_name("swathlight_model")
    pixels = [stages[name]["pixels"] for name in ("read", "cloud", "water")]
    return {"modelled_kernel_seconds": json.loads(measure.timed(model, *pixels)[0])} if model.exists() else {}


def replayed_gpu_path(program: Path, granule: Path, folder: Path, size: str) -> dict[str, Any]:
    first_tile = f"0,0,{size.split(',')[0]},107"
    report, _ = measure.timed(program.with_name("swathlight_replay"), granule, folder / "replayed.nc", first_tile)
    return dict(json.loads(report))


def real_clouds(program: Path, granule: Path, flops: float) -> dict[str, Any]:
    """AVX2 has half the peak of a core with AVX-512, and so stands for a smaller one."""
    figures = {"fma_peak_gflops": flops / 1e9}
    for isa in "auto", "avx2":
        runs = [measure.swathlight(program, granule, 2, "--instruction-set", isa) for _ in range(ROUNDS)]
        figures[f"pixels_per_second_{isa}"] = median(run["stages"]["cloud"]["pixels_per_second"] for run in runs)
    return figures | {"cloud_pixels": runs[0]["stages"]["cloud"]["pixels"]}


def pixel_table(program: Path, table: Path, folder: Path) -> dict[str, float]:
    header, *rows = table.read_text().splitlines(keepends=True)
    figures = {}
    for count in 50_000, 500_000:
        (folder / "in.csv").write_text(header + "".join(rows[i % len(rows)] for i in range(count)))
        options = ["--sensor", "olci-a", "--as", "water", "--device", "cpu", "--overwrite"]
        _, run = measure.timed(program, "pixels", folder / "in.csv", "-o", folder / "out.csv", *options)
        figures[f"microseconds_a_row_of_{count}"] = 1e6 * run["seconds"] / count
        figures[f"megabytes_for_{count}"] = run["peak_megabytes"]
    return figures


def ten_times_the_rows(program: Path, scene: Path, folder: Path) -> dict[str, float]:
    runs = []
    for rows in 2046, 20460:
        granules.repeat_scene(scene, folder / f"{rows}.SEN3", 513, rows)
        runs.append(measure.swathlight(program, folder / f"{rows}.SEN3", 2))
    short, long = runs
    return {
        "time_ratio": long["seconds"] / short["seconds"],
        "short_megabytes": short["peak_megabytes"],
        "long_megabytes": long["peak_megabytes"],
    }


def c2rcc_chain(program: Path, scene: Path, nets: Path, flops: float) -> dict[str, Any]:
    loaded = [numpy_nets.read_net(path) for path in nets.glob("*/*.net") if path.parent.name != "rtosa_rpath"]
    multiply_adds = sum(weights.size for net in loaded for weights in net.weights)
    options = ["--nets", str(nets), "--products", "water", "--variables", C2RCC_OUTPUTS]
    baselines, nets_alone, chain = [], [], []
    for _ in range(3 * ROUNDS):
        baselines.append(numpy_nets.pixels_per_second(loaded))
        stages = measure.swathlight(program, scene, 1, *options)["stages"]
        nets_alone.append(stages["nets"]["pixels_per_second"])
        chain.append(stages["nets"]["pixels"] / (stages["nets"]["seconds"] + stages["water"]["seconds"]))
    return {
        "numpy_pixels_per_second": median(baselines),
        "chain_pixels_per_second": median(chain),
        **ratio("nets_over_numpy", nets_alone, baselines),
        **ratio("chain_over_numpy", chain, baselines),
        "nets_share_of_fma_peak": 2 * multiply_adds * median(nets_alone) / flops,
    }


def show(title: str, figures: dict[str, Any]) -> None:
    print(f"\n{title}")
    for name, value in figures.items():
        if name != "stages":
            print(f"  {name:<30} {value:,.3f}" if isinstance(value, float) else f"  {name:<30} {value}")
    for name, stage in figures.get("stages", {}).items():
        share = f"{stage['share_of_limit']:5.0%} of the limit" if stage["share_of_limit"] else ""
        print(f"  {name:<9} {stage['seconds']:7.2f} s {stage['pixels_per_second']:>12,} pixels/s on one thread {share}")


def measure_all(program: Path, size: str, reference: Path | None, folder: Path) -> dict[str, Any]:
    def simulate(name: str, *options: str) -> Path:
        subprocess.run([program, "simulate", "-o", folder / name, *options], check=True, stdout=subprocess.DEVNULL)
        return folder / name

    simulated = simulate("simulated.SEN3", "--size", size)
    results = {"simulated": whole_granule(program, simulated, folder, "--calibration", "none")}
    measure.timed(program, "process", simulated, "-o", folder / "product.nc", "--calibration", "none")
    results["map"] = maps.compare(program, folder / "product.nc", folder, ROUNDS)
    if reference:
        scene, nets = next(reference.glob("l1b/data/olci-fr-baltic-repacked/*")), reference / "nets/data/c2rcc_olci"
        granules.repeat_scene(scene, folder / "baltic.SEN3", *map(int, size.split(",")))
        results["baltic_repeated"] = whole_granule(program, folder / "baltic.SEN3", folder)
        france = next(reference.glob("l1b/data/meris-rr-france-alps/*.dim"))
        granules.repeat_france(france, folder / "france.dim", *map(int, size.split(",")))
        flops = results["simulated"]["fma_peak_gflops"] * 1e9
        results["real_clouds_over_france"] = real_clouds(program, folder / "france.dim", flops)
        results["pixel_table"] = pixel_table(program, reference / "truth/water_olci.csv", folder)
        if program.with_name("swathlight_replay").exists():
            results["baltic_on_a_replaying_double"] = replayed_gpu_path(program, folder / "baltic.SEN3", folder, size)
    else:
        print("SWATHLIGHT_REFERENCE is not set: no real scene, and random nets in the shapes of C2RCC's")
        scene, nets = simulate("clear.SEN3", "--cloud-cover", "0"), folder / "nets"
        for role, planes in C2RCC_OLCI_SHAPES.items():
            numpy_nets.write_random_net(nets / role / "random.net", planes)
    results["c2rcc_chain"] = c2rcc_chain(program, scene, nets, results["simulated"]["fma_peak_gflops"] * 1e9)
    results["ten_times_the_rows"] = ten_times_the_rows(program, scene, folder)
    return results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, required=True)
    parser.add_argument("--size", default="4865,4091", help="of the granules, at least 300,300 (default: %(default)s)")
    parser.add_argument("--json", type=Path, help="where the figures go (default: bench.json beside the program)")
    arguments = parser.parse_args()
    reference = os.environ.get("SWATHLIGHT_REFERENCE")
    with tempfile.TemporaryDirectory() as folder:
        results = measure_all(arguments.program, arguments.size, Path(reference) if reference else None, Path(folder))
    for title, figures in results.items():
        show(title, figures)
    path = arguments.json or arguments.program.with_name("bench.json")
    path.write_text(json.dumps({"format_version": 1} | results, indent=2) + "\n")
    print(f"\nwrote {path}")


if __name__ == "__main__":
    main()
