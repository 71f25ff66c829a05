"""Checks luts/data/absorption_scales.csv on clear ground, and prints the table that these scenes call for."""

import argparse
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas
import xarray

CAMERA_WIDTH = {"olci-a": 740, "meris": 185}
SEAM_REACH = 100 / 740
LEAST_WINDOW_REFLECTANCE = 0.22
MOST_VEGETATION_INDEX = 0.3
LAND, SNOW = 3, 4
SHIPPED = Path(__file__).parents[1] / "luts/data/absorption_scales.csv"


def wanted_scales(program: Path, scene: Path, model: str, band: int, kind: int) -> pandas.DataFrame:
    """Medians by detector, with its camera, its place across that from 0 to 1, and its count of pixels."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "out.nc")
        command = [program, "process", scene, "-o", output, "--products", "cloud", "--diagnostics", "--device", "cpu"]
        subprocess.run(list(map(str, command)), check=True, stdout=subprocess.DEVNULL)
        product = xarray.load_dataset(output)
    ratio = product[f"o2_absorption_ratio_{band}"].values
    if model == "meris":
        green = (product.rhotoa_10 - product.rhotoa_7) / (product.rhotoa_10 + product.rhotoa_7)
        usable = ((product.pixel_class == kind) & (green < MOST_VEGETATION_INDEX)).values
    else:
        usable = product.surface_albedo.values > LEAST_WINDOW_REFLECTANCE
    usable &= np.isfinite(ratio)
    by_detector = pandas.Series(ratio[usable]).groupby(product.detector.values[usable])
    medians = by_detector.median()
    camera, place = np.divmod(medians.index.to_numpy() + 0.5, CAMERA_WIDTH[model])
    shipped = pandas.read_csv(SHIPPED, comment="#")
    rows = shipped[(shipped.model == model) & (shipped.band == band)].set_index("camera")
    first, last = (rows[end].reindex(camera + 1).fillna(rows[end][0]).to_numpy() for end in ("first", "last"))
    place /= CAMERA_WIDTH[model]
    scale = medians * (first + (last - first) * place)
    return pandas.DataFrame({"camera": camera + 1, "place": place, "scale": scale, "pixels": by_detector.size()})


def line_ends(scales: pandas.DataFrame) -> dict[int, list[float]]:
    return {
        int(rows.camera.iloc[0]): list(
            np.polyval(np.polyfit(rows.place, rows.scale, 1, w=np.sqrt(rows.pixels)), [0, 1])
        )
        for _, rows in scales.groupby("camera")
    }


def step_across(scales: pandas.DataFrame, camera: int) -> float:
    """The scale at the start of a camera over that at the end of the one before."""
    before = scales[(scales.camera == camera - 1) & (scales.place > 1 - SEAM_REACH)].scale.median()
    after = scales[(scales.camera == camera) & (scales.place < SEAM_REACH)].scale.median()
    return float(after / before)


def camera_ends(desert: pandas.DataFrame, baltic: pandas.DataFrame) -> dict[int, list[float]]:
    ends = line_ends(desert[desert.camera > 1])
    # The desert has few pixels at the ends of cameras 2 and 3, so the Baltic's seam sets the step between them.
    middle, step = (ends[2][1] + ends[3][0]) / 2, step_across(baltic, 3)
    ends[2][1], ends[3][0] = 2 * middle / (1 + step), 2 * middle * step / (1 + step)
    # The desert lies outside camera 1, which gets the others' mean slope and the level that closes the Baltic's seam.
    last = ends[2][0] / step_across(baltic, 2)
    ends[1] = [last - np.mean([end[1] - end[0] for end in ends.values()]), last]
    return ends


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("reference", type=Path)
    arguments = parser.parse_args()

    def scales(pattern: str, model: str, band: int, kind: int = LAND) -> pandas.DataFrame:
        return wanted_scales(
            arguments.program, next(arguments.reference.glob(f"l1b/data/{pattern}")), model, band, kind
        )

    print("# Measured over computed O2 absorption; docs/calibration.md has the method.")
    print("format,model,band,camera,first,last")
    for band in 13, 14, 15:
        desert = scales("olci-fr-west-africa-thinned/*", "olci-a", band)
        for model in "olci-a", "olci-b":
            print(f"1,{model},{band},0,{desert.scale.median():.4f},{desert.scale.median():.4f}")
        for camera, line in sorted(camera_ends(desert, scales("olci-fr-baltic-repacked/*", "olci-a", band)).items()):
            print(f"1,olci-a,{band},{camera},{line[0]:.4f},{line[1]:.4f}")
    # Antarctica spans all cameras, and gives their differences. France gives the level.
    ends = line_ends(scales("meris-rr-antarctica/*radiance.dim", "meris", 11, SNOW))
    france = scales("meris-rr-france-alps/*.dim", "meris", 11)
    lines = [
        np.interp(place, [0, 1], ends[int(camera)]) for camera, place in zip(france.camera, france.place, strict=True)
    ]
    level = (france.scale / lines).median()
    for camera, (first, last) in ({0: [np.mean(list(ends.values()))] * 2} | ends).items():
        print(f"1,meris,11,{camera},{level * first:.4f},{level * last:.4f}")


if __name__ == "__main__":
    main()
