import pickle
import subprocess

import meris_files
import numpy as np
import pytest
import snap_files
from checks import assert_close, assert_same, assert_same_images, median, present, share
from conftest import process

SCENE, TIES = meris_files.make_scene()
READ_WITH_EPR = """
import epr, pickle, sys
product = epr.Product(sys.argv[1])
pickle.dump({name: product.get_band(name).read_as_array().tolist() for name in sys.argv[2:]}, sys.stdout.buffer)
"""


@pytest.fixture
def n1(tmp_path):
    return meris_files.write_n1(tmp_path / meris_files.NAME, SCENE, TIES)


@pytest.fixture(scope="module")
def from_dimap(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dimap")
    return process(meris_files.write_dimap(folder / "scene.dim", SCENE, TIES), folder / "out.nc", "--diagnostics")


def test_an_independent_reader_finds_the_scene_in_our_n1_file(tmp_path):
    scene, ties = meris_files.make_scene(columns=1121)
    names = [
        "radiance_1",
        "radiance_15",
        "l1_flags",
        "detector_index",
        "latitude",
        "sun_zenith",
        "zonal_wind",
        "atm_press",
        "ozone",
        "dem_alt",
    ]
    command = [
        "/usr/bin/python3",
        "-c",
        READ_WITH_EPR,
        meris_files.write_n1(tmp_path / meris_files.NAME, scene, ties),
        *names,
    ]
    found = {name: np.array(rows) for name, rows in pickle.loads(subprocess.check_output(command)).items()}
    for name in names:
        if name in ties:
            assert_close(found[name][::16, ::16], ties[name], relative=1e-6, absolute=1e-4, label=name)
        else:
            scale = meris_files.SCALES[int(name[9:]) - 1] if name.startswith("radiance") else 1
            assert_close(found[name], scene[name] * scale, relative=1e-6, label=name)


def test_n1_gives_what_dimap_gives(n1, from_dimap, tmp_path):
    product = process(n1, tmp_path / "out.nc", "--diagnostics")
    assert set(np.unique(product.pixel_class)) == {1, 2, 3}
    for name in ["latitude", "longitude", *from_dimap.data_vars]:
        assert_close(product[name].values, from_dimap[name].values, relative=1e-4, absolute=2e-5, label=name)
    assert product.time_coverage_start == "2006-07-16T10:00:00Z"


def test_a_window_of_mirrored_lines_keeps_its_positions(n1, from_dimap, tmp_path):
    window = process(n1, tmp_path / "out.nc", "--window", "5,7,30,20")
    for name in "latitude", "longitude", "ctp", "rhow_3":
        assert_close(window[name].values, from_dimap[name].values[7:27, 5:35], relative=1e-4, label=name)


def test_the_fourth_reprocessing_reads_like_olci(from_dimap, tmp_path):
    product = process(
        meris_files.write_sen3(tmp_path / "scene.SEN3", SCENE, TIES), tmp_path / "out.nc", "--diagnostics"
    )
    assert product.sensor == "meris-rr"
    assert median(present(abs(product.ctp - from_dimap.ctp.values))) < 1
    sea = {"rows": slice(3, None)}
    for name, tolerance in {
        "latitude": 1e-5,
        "vaa": 1e-3,
        "pixel_class": 0,
        "rhotoa_5": 3e-3,
        "rhotosa_5": 1e-3,
    }.items():
        assert_close(product[name][sea].values, from_dimap[name][sea].values, absolute=tolerance, label=name)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (b'"MER_RR__1P', b'"ASA_IMP_1P', ["not MERIS Level 1b"]),
        (b"LINE_LENGTH=+00065", b"LINE_LENGTH=+99999", ["line length"]),
        (b"LINE_LENGTH=+00065", b"LINE_LENGTH=+00129", ["not of the size"]),
        (b"NUM_DSR=+0000000033", b"NUM_DSR=+0000099933", ["cut short"]),
    ],
)
def test_a_damaged_n1_header(n1, refused, old, new, words):
    n1.write_bytes(n1.read_bytes().replace(old, new))
    refused(["process", n1], n1.name, *words)


@pytest.mark.parametrize("kept_bytes", [600, 3000, -10])
def test_a_cut_n1_file(n1, refused, kept_bytes):
    n1.write_bytes(n1.read_bytes()[:kept_bytes])
    refused(["process", n1], n1.name, "cut short")


def test_a_dim_cannot_lead_out_of_its_product(tmp_path, refused):
    meris_files.write_dimap(tmp_path / "other.dim", SCENE, TIES)
    (tmp_path / "inner").mkdir()
    link = '<DATA_FILE_PATH href="../other.data/radiance_1.hdr"/></Dimap_Document>'
    (tmp_path / "inner/a.dim").write_text((tmp_path / "other.dim").read_text().replace("</Dimap_Document>", link))
    refused(["process", tmp_path / "inner/a.dim"], "data folder is missing")


def test_an_export_with_signed_types_across_the_date_line(from_dimap, tmp_path):
    ties = TIES | {"longitude": (TIES["longitude"] - 7.5) % 360 - 180}
    product = process(
        snap_files.write_meris_export(tmp_path / "export.nc", SCENE, ties), tmp_path / "out.nc", "--diagnostics"
    )
    assert max(values.max() for values in SCENE.values()) > 2**15
    assert_same_images(product, from_dimap)
    assert share(abs(product.longitude) > 179) == 1
    assert product.longitude.min() < 0 < product.longitude.max()


def test_a_renamed_dim_finds_its_data(from_dimap, tmp_path):
    header = meris_files.write_dimap(tmp_path / "scene.dim", SCENE, TIES)
    link = '<DATA_FILE_PATH href="scene.data/radiance_1.hdr"/></Dimap_Document>'
    (tmp_path / "renamed.dim").write_text(header.read_text().replace("</Dimap_Document>", link))
    assert_same_images(process(tmp_path / "renamed.dim", tmp_path / "out.nc", "--diagnostics"), from_dimap)


def test_windows_and_tiles_change_no_bit(from_dimap, tmp_path):
    header = meris_files.write_dimap(tmp_path / "scene.dim", SCENE, TIES)
    window = process(header, tmp_path / "out.nc", "--window", "11,1,37,30", "--tile-rows", 9)
    whole = from_dimap.isel(columns=slice(11, 48), rows=slice(1, 31))
    for name in ["latitude", "longitude", *window.data_vars]:
        assert_same(window[name], whole[name], name)
