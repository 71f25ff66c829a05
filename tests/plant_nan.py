"""Plants NaN in a copy of the source, one place at a time. Each of the tests named for that place must then fail."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
COPY = ROOT / "build-plant"
# One pixel in seven, which a median alone would let through.
SOME = "swl_select(swl_to_real(px->at.index % 7) == 3.0f, SWL_NAN, 0.0f)"

# Name: the file, a pattern in it, what is added to the pattern's group, and the tests; pytest's start with test_.
PLANTS = {
    "solver radiance": (
        "luts/physics/solver.c",
        r"(?s)\ndouble swl_rt_radiance\(.*?\n    return (.*?);\n}",
        "NAN",
        "Solver.MeetsTheDisortRadiances Solver.Conserves* Polarised.MeetsNatraj Polarised.MeetsKokhanovsky "
        "Polarised.MeetsIprt Polarised.MeetsOsoaa* PhotonTracer.* CloudTable.AgreesWith* WaterTable.*",
    ),
    "solver flux": (
        "luts/physics/solver.c",
        r"(?s)\ndouble swl_rt_flux\(.*?\n    return (.*?);\n}",
        "NAN",
        "Solver.MeetsTheDisortFluxes Solver.Conserves* PhotonTracer.*",
    ),
    "O2 band mean": (
        "luts/physics/band.c",
        r"(?s)\ndouble swl_band_mean\(.*?\n    return (.*?);\n}",
        "NAN",
        "O2.BandTransmittances* O2.KDistribution*",
    ),
    "O2 absorption curve": (
        "device/pixel/common/o2_band.h",
        r"return (swl_fma\(\*slope, pressure - on_curve, s \* third\));",
        "SWL_NAN",
        "CloudTable.AgreesWith* CloudTable.Jacobian* Cloud.MeetsTheTruthSets Cloud.Recovers* Aerosol.HeightMeets*",
    ),
    "net layers": (
        "device/pixel/water/water.h",
        r"return (1.0f / \(1.0f \+ swl_exp\(.*\)\));",
        "SWL_NAN",
        "Water.MatchesSnapAndBeam Water.MatchesTheRestOfC2rcc OwnNets.Beat* OwnNets.StayNear* NetSet.Expressions* "
        "Cuda.MatchesTheCpuOnASim* test_n1_gives_what_dimap_gives",
    ),
    "water inputs": (
        "device/pixel/water/water.h",
        r"return (scene->water_gain\[band\] \* .*);",
        SOME,
        "Water.MatchesSnapAndBeam OwnNets.Beat* Pipeline.ThreadsTiles* test_the_cadiz_glint_does_not_show",
    ),
    "cloud probability": (
        "device/pixel/classify/evidence.h",
        r"verdict->probability = (swl_select\(as_land, land.probability, water.probability\));",
        "SWL_NAN",
        "Cloud.Recovers* test_cloud_over_greenland test_a_shadow_falls_away",
    ),
    "cloud top": (
        "device/pixel/cloud/cloud.h",
        r"SWL_CTP, solved, (top_hpa)",
        SOME,
        "Cloud.MeetsTheTruthSets Cloud.Recovers* Pipeline.ThreadsTiles* Cuda.MatchesTheCpuOnASim* test_french_clouds",
    ),
    "cloud optical thickness": (
        "device/pixel/cloud/cloud.h",
        r"SWL_COT, solved, (cot)",
        SOME,
        "Cloud.MeetsTheTruthSets Pipeline.InstructionSetsAgree test_compression_changes_only_the_size",
    ),
    "surface pressure": (
        "device/pixel/cloud/surface_pressure.h",
        r"solved, (share \* SWL_STANDARD_HPA_F)",
        "SWL_NAN",
        "Cuda.MatchesTheCpuOnASim* Pipeline.ThreadsTiles* test_the_o2_band_finds_the_surface_pressure",
    ),
    "aerosol thickness": (
        "device/pixel/aerosol/aerosol_thickness.h",
        r"SWL_AOT_865, solved, (scale \* column\[SWL_AT_865\])",
        SOME,
        "Aerosol.ThicknessMeets* Cuda.MatchesTheCpuOnASim* test_maps_are_smooth_and_seamless",
    ),
    "aerosol height": (
        "device/pixel/aerosol/plume.h",
        r"SWL_AEROSOL_HEIGHT, solved, (height_m)",
        SOME,
        "Aerosol.HeightMeets* Pipeline.InstructionSetsAgree test_real_parasol_rows_run",
    ),
}


def fails(test: str) -> bool:
    """A crash does not count, and nor does a name that matches no test."""
    if test.startswith("test_"):
        command = [sys.executable, "-m", "pytest", "-x", "-k", test]
        return subprocess.run(command, cwd=COPY, capture_output=True).returncode == 1
    finished = subprocess.run([COPY / "build/swathlight_tests", f"--gtest_filter={test}"], capture_output=True)
    return finished.returncode == 1


def main(names: list[str]) -> int:
    for name in subprocess.check_output(["git", "ls-files", "-co", "--exclude-standard"], cwd=ROOT, text=True).split():
        (COPY / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(ROOT / name, COPY / name)
        shutil.copymode(ROOT / name, COPY / name)
    settings = ["-DSWL_TESTS=ON", "-DCMAKE_CUDA_ARCHITECTURES=75-real", "--log-level=WARNING"]
    subprocess.run(["cmake", "-S", COPY, "-B", COPY / "build", "-G", "Ninja", *settings], check=True)
    missed = 0
    for name in names or PLANTS:
        file, pattern, addition, tests = PLANTS[name]
        text = (ROOT / file).read_text()
        place = re.search(pattern, text)
        assert place, f"{name}: {file} has changed"
        (COPY / file).write_text(f"{text[: place.start(1)]}({place[1]}) + {addition}{text[place.end(1) :]}")
        subprocess.run(["ninja", "-C", COPY / "build"], check=True, stdout=subprocess.DEVNULL)
        blind = [test for test in tests.split() if not fails(test)]
        print(f"{name}: {len(tests.split()) - len(blind)} of {len(tests.split())} tests fail", *blind, flush=True)
        missed += len(blind)
        (COPY / file).write_text(text)
    return missed > 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
