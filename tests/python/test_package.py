"""The Python package, as installed from the wheel."""

import os
import re
import shutil
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import h5py
import numpy as np
import pandas
import pyproj
import pytest
import xarray
from checks import assert_close, assert_same, assert_same_images, present
from conftest import ROOT, SCENES, reference, run, run_rows, wait_until
from swaths import make_map

pytestmark = [pytest.mark.system, pytest.mark.filterwarnings("ignore:using the CPU")]


@pytest.fixture(scope="module")
def swathlight():
    import swathlight

    return swathlight


@pytest.mark.parametrize("output", [None, "out.nc"])
def test_process_gives_what_the_program_writes(swathlight, granule, product_file, tmp_path, output):
    product = swathlight.process(granule, output and tmp_path / output, attribute={"institution": "A, B = C"})
    assert product.equals(xarray.load_dataset(product_file))
    assert product.institution == "A, B = C"
    assert os.listdir(tmp_path) == [output] * bool(output)


def test_options_are_those_of_the_command_line(swathlight, granule, tmp_path):
    (tmp_path / "settings.ini").write_text("salinity = 7\ntemperature = 3\n")
    options = {"salinity": np.float32(9), "settings": tmp_path / "settings.ini", "smile": False, "nets": None}
    product = swathlight.process(granule, window=(1, 2, 30, 4), variables=["chl", "rrs_443"], tile_rows=2, **options)
    assert (list(product), product.chl.shape) == (["chl", "rrs_443"], (4, 30))
    assert "smile=off temperature=3 salinity=9" in product.settings


def test_errors_are_exceptions_and_notices_are_warnings(swathlight, granule, product_file, tmp_path):
    for error, words, source, options in [
        (swathlight.InputError, "missing.SEN3", tmp_path / "missing.SEN3", {}),
        (ValueError, "unknown option --colour", granule, {"colour": 1}),
        (swathlight.UsageError, "NUL", f"{granule}\0", {}),
        (swathlight.OutsideError, "misses the swath", granule, {"bbox": (1, 1, 2, 2)}),
        (swathlight.OutputError, "--overwrite", granule, {"output": product_file}),
        (swathlight.DeviceError, "cuda", granule, {"device": "cuda"}),
    ]:
        with pytest.raises(error, match=words):
            swathlight.process(source, **options)
    with pytest.raises(MemoryError, match="too large"):
        swathlight.map(product_file, resolution=0.01)
    with pytest.warns(swathlight.Notice, match="climatology") as caught:
        swathlight.process(reference(f"l1b/data/{SCENES['pacific']}"), device="cpu")
    assert {warning.filename for warning in caught} == {__file__}


def test_ctrl_c_cancels_and_leaves_nothing(swathlight, tmp_path):
    assert run("simulate", "-o", tmp_path / "long.SEN3", "--size", "257,4000").returncode == 0
    (tmp_path / "out").mkdir()

    def interrupt():
        wait_until(lambda: os.listdir(tmp_path / "out"))
        os.kill(os.getpid(), signal.SIGINT)

    # A shell that starts a job in the background has it ignore the signal.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        swathlight.process(tmp_path / "long.SEN3", tmp_path / "out/a.nc", diagnostics=True, compression=9, threads=1)
    signal.signal(signal.SIGINT, before)
    assert not os.listdir(tmp_path / "out")


def test_progress_rises_to_one(swathlight, granule, capsys):
    fractions, slow = [], {"diagnostics": True, "compression": 9, "tile_rows": 1, "threads": 1}
    swathlight.process(granule, progress=fractions.append, **slow)
    assert fractions == sorted(fractions)
    assert fractions[0] < fractions[-1] == 1
    swathlight.process(granule, progress=True, **slow)
    assert "%" in capsys.readouterr().err


def test_threads_run_beside_netcdf4_and_h5py(swathlight, granule, product_file, tmp_path):
    expected = xarray.load_dataset(product_file)

    def work(index):
        with h5py.File(tmp_path / f"{index}.h5", "w") as file:
            file.create_dataset("chl", data=expected.chl, compression="gzip")
        product = swathlight.process(granule, tmp_path / f"{index}.nc" if index % 2 else None).load()
        with h5py.File(tmp_path / f"{index}.h5") as file:
            assert_same(file["chl"], product.chl)
        return product.equals(expected) and swathlight.map(product_file, variables="chl").chl.count().item()

    with ThreadPoolExecutor(6) as pool:
        (count,) = set(pool.map(work, range(24)))
    assert count == make_map([product_file], tmp_path / "map.nc").chl.count() > 0


def test_pixels_keeps_the_frame_and_agrees_with_the_program(swathlight, tmp_path):
    frame = pandas.read_csv(reference("truth/cloud_olci.csv"))[::-7]
    with pytest.warns(swathlight.Notice) as caught:
        results = swathlight.pixels(frame, sensor="olci-a", as_="cloud", device="cpu")
    assert any(re.search("not used.*atmosphere", str(warning.message)) for warning in caught)
    expected = run_rows(frame, tmp_path, "olci-a", "--as", "cloud")
    assert list(results) == list(expected)[:-1]
    assert results.index.equals(frame.index)
    assert results.in_sza.equals(frame.sza)
    assert_close(results.ctp, expected.ctp, relative=1e-6)
    assert_same(results.cloud_flags & 128, expected.cloud_flags & 128)


def test_map_and_extract(swathlight, product_file, tmp_path):
    expected = make_map([product_file], tmp_path / "expected.nc", "--crs", "EPSG:3035", "--variables", "chl,ctp")
    for output in None, tmp_path / "map.nc", tmp_path / "map.tif":
        assert_same_images(
            swathlight.map(product_file, output, crs=pyproj.CRS(3035), variables=["chl", "ctp"]), expected
        )
    assert sorted(os.listdir(tmp_path)) == ["expected.nc", "map.nc", "map.tif"]
    sites = pandas.DataFrame({"lat": 48.6, "lon": -11.6}, pandas.Index(["007", "NA", "-1 m"], name="station"))
    series = swathlight.extract(sites, [product_file], box=5)
    assert list(series.site) == list(sites.index)
    assert list(series.pixels) == [25] * 3
    assert series.time[0].floor("D") == pandas.Timestamp("2021-06-01", tz="UTC")


def test_one_call_hands_over_to_satpy_and_pyresample(swathlight, granule, product_file):
    grid = swathlight.map(product_file, variables="cloud_probability", resolution=300)
    scene = swathlight.to_satpy(xarray.open_dataset(granule, engine="swathlight", chunks={"rows": 30}))
    assert (scene.start_time.year, scene.sensor_names) == (2021, {"olci"})
    resampled = scene.resample(swathlight.to_pyresample(grid), datasets=["cloud_probability"], radius_of_influence=400)
    assert (present(resampled["cloud_probability"].values - grid.cloud_probability.values).round(5) == 0).mean() > 0.99
    assert swathlight.to_satpy(grid)["cloud_probability"].area.shape == grid.cloud_probability.shape


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_tutorial(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in "baltic", "baltic_rr":
        scene = reference(f"l1b/data/{SCENES[name]}")
        shutil.make_archive(f"downloads/{scene.stem}", "zip", scene.parent, scene.name)
    names = {}
    exec("".join(re.findall(r"```python\n(.*?)```", (ROOT / "docs/tutorial.md").read_text(), re.DOTALL)), names)
    assert {"chl.tif", "chl.png", "series.png"} < set(os.listdir())
    assert names["lazy"].chl[200:210, 600:610].count() == 100
    assert names["composite"].chl_count.max() == 2
    assert_close(names["series"].chl[::2], names["series"].chl[1::2], relative=0.1)
