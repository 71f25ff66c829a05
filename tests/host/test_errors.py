import os
import resource
import shutil

import meris_files
import pytest
import snap_files
from conftest import ROOT, run, writable_copy

NEEDED = [
    "Oa03_radiance",
    "Oa13_radiance",
    "geo_coordinates",
    "instrument_data",
    "qualityFlags",
    "tie_geometries",
    "tie_meteo",
]


def cut(path):
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3])


@pytest.mark.parametrize("name", NEEDED)
@pytest.mark.parametrize("damage", [os.remove, cut])
def test_a_missing_or_cut_file_of_a_granule(copy, refused, name, damage):
    damage(copy / f"{name}.nc")
    refused(["process", copy, "--products", "cloud"], f"{name}.nc")


def test_a_damaged_chunk(copy, refused):
    content = bytearray((copy / "Oa13_radiance.nc").read_bytes())
    content[-3000:-2900] = bytes(100)
    (copy / "Oa13_radiance.nc").write_bytes(content)
    refused(["process", copy, "--tile-rows", 4], "Oa13_radiance.nc", "damaged")


@pytest.mark.parametrize(
    ("content", "cause"), [(None, "No such file"), (b"", "empty"), (b"hello", "not a SEN3"), (b"PK\3\4", "zip")]
)
def test_what_is_no_product(tmp_path, refused, content, cause):
    if content is not None:
        (tmp_path / "input").write_bytes(content)
    refused(["process", tmp_path / "input"], "input", cause)


def test_a_netcdf_file_of_something_else(granule, refused):
    refused(["process", granule / "truth.nc"], "truth.nc", "no OLCI or MERIS")


@pytest.mark.parametrize("part", ["*.dim", "*.data/radiance_11.img", "*.data/tie_point_grids/sun_zenith.img"])
@pytest.mark.parametrize("damage", [os.remove, cut])
def test_a_missing_or_cut_part_of_a_dimap(tmp_path, refused, part, damage):
    header = meris_files.write_dimap(tmp_path / "scene.dim", *meris_files.make_scene())
    victim = next(tmp_path.glob(part))
    damage(victim)
    refused(["process", header], victim.name)


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_an_export_that_lacks_its_last_bytes(granule, tmp_path, refused, form):
    (tmp_path / "short.nc").write_bytes(
        snap_files.write_olci_export(tmp_path / "whole.nc", granule, form).read_bytes()[:-400]
    )
    refused(["process", tmp_path / "short.nc"], "short.nc", "cut short")


def test_annotation_without_radiances(copy, refused):
    for band in copy.glob("Oa*"):
        band.unlink()
    refused(["process", copy], "no OLCI or MERIS")


def test_a_wrong_sensor(granule, tmp_path, refused):
    refused(["process", granule, "--sensor", "meris-rr"], "granule.SEN3", "olci-a")
    refused(["process", granule, "--nets", ROOT / "nets/data/meris"], "data/meris", "olci")
    for bands, sensor, cause in (range(12, 17), "meris-rr", "band 16"), (range(10, 13), "olci-a", "13, 14, 15, 16"):
        header = "".join(f",rho_{band}" for band in bands)
        (tmp_path / "in.csv").write_text(f"sza,saa,vza,vaa{header}\n40,140,20,100{',0.5' * len(bands)}\n")
        refused(["pixels", tmp_path / "in.csv", "--sensor", sensor, "--as", "cloud"], "in.csv", cause)


@pytest.mark.parametrize("role", ["correction", "constituents"])
def test_a_damaged_net(granule, tmp_path, refused, role):
    nets = writable_copy(ROOT / "nets/data/olci", tmp_path / "nets")
    victim = next((nets / role).iterdir())
    cut(victim)
    refused(["process", granule, "--nets", nets], victim.name, "damaged net")


def test_a_damaged_table(granule, tmp_path, refused):
    for part in "luts", "nets":
        shutil.copytree(ROOT / part / "data", tmp_path / "data" / part)
    cut(tmp_path / "data/luts/cloud_olci.nc")
    refused(["process", granule], "cloud_olci.nc", env=os.environ | {"SWATHLIGHT_DATA": str(tmp_path / "data")})


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("40,140,20,100,0.6,oops,0.6,1000", ["line 2", "rho_11", "oops"]),
        ("40,140,20,100,0.6", ["line 2", "5 cells"]),
        ("40,140,20,100,0.6,0.2,0.6,101325", ["line 2", "pressure", "hPa"]),
        ('"40,140', ["quote"]),
        ("", ["0 rows"]),
    ],
)
def test_a_bad_pixel_table(tmp_path, refused, row, words):
    (tmp_path / "in.csv").write_text(f"sza,saa,vza,vaa,rho_10,rho_11,rho_12,pressure\n{row}\n")
    refused(["pixels", tmp_path / "in.csv", "--sensor", "meris-rr", "--as", "cloud"], "in.csv", *words)


def test_a_window_beyond_the_swath(granule, refused):
    refused(["process", granule, "--window", "200,0,100,10"], "257 x 60")


def test_cuda_with_no_gpu(granule, refused):
    refused(["process", granule, "--device", "cuda"], "no usable GPU", env=os.environ | {"CUDA_VISIBLE_DEVICES": ""})


@pytest.mark.parametrize("limit_bytes", [1000, 60_000, 400_000])
def test_a_disk_that_fills(granule, refused, limit_bytes):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (limit_bytes, limit_bytes))

    refused(["process", granule, "--diagnostics", "--device", "cpu"], "out", "cannot write", preexec_fn=limit)


@pytest.mark.parametrize(
    "options",
    [["--threads", "0"], ["--device", "tpu"], ["--products", "cloud,"], ["--window", "1,2,3"], ["--colour"], ["extra"]],
)
def test_wrong_usage(granule, refused, options):
    refused(["process", granule, *options], "--help", status=2)


def test_earlier_files_are_kept(copy, tmp_path):
    (tmp_path / "out.nc").write_text("earlier")
    assert "--overwrite" in run("process", copy, "-o", tmp_path / "out.nc").stderr
    assert "belongs to the input" in run("process", copy, "-o", copy / "Oa01_radiance.nc", "--overwrite").stderr
    (copy / "truth.nc").unlink()
    assert "not a simulated granule" in run("simulate", "-o", copy, "--overwrite").stderr
    cut(copy / "Oa13_radiance.nc")
    assert run("process", copy, "-o", tmp_path / "out.nc", "--overwrite").returncode == 1
    assert (tmp_path / "out.nc").read_text() == "earlier"
