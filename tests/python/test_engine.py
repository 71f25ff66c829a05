"""Lazy and distributed results are those of a whole run, bit for bit."""

import os
import signal
import subprocess
import sys

import distributed
import pytest
import xarray
from conftest import SCENES, process, reference, wait_until

pytestmark = [pytest.mark.system, pytest.mark.filterwarnings("ignore:using the CPU")]


def lazily(source, **options):
    return xarray.open_dataset(source, engine="swathlight", **options)


def assert_same_bits(product, whole):
    assert set(product.variables) == set(whole.variables)
    for name, expected in whole.variables.items():
        assert product[name].dtype == expected.dtype, name
        assert product[name].values.tobytes() == expected.values.tobytes(), name


@pytest.fixture
def windows(monkeypatch):
    from swathlight import engine

    asked, process_window = [], engine.process_window
    engine.kept.clear()
    monkeypatch.setattr(engine, "process_window", lambda *call: asked.append(call[1]) or process_window(*call))
    return asked


@pytest.mark.parametrize(("chunks", "runs"), [(None, 1), ({"rows": 16}, 4), ({"rows": 50, "columns": 100}, 6)])
def test_each_chunk_is_processed_once_for_all_variables(granule, product_file, windows, chunks, runs):
    lazy = lazily(granule, chunks=chunks)
    assert windows == [(0, 0, 1, 1)]
    assert_same_bits(lazy.compute(), xarray.load_dataset(product_file))
    assert len(windows) == 1 + runs


@pytest.mark.parametrize("rows", [7, -1, slice(5, 40, 3), slice(None, None, -2), [9, 3, 3], slice(4, 4)])
def test_any_selection(granule, product_file, rows):
    picked = {"rows": rows, "columns": slice(20, 90, 4)}
    assert_same_bits(lazily(granule).isel(picked), xarray.load_dataset(product_file).isel(picked))


def test_options_of_ours_and_of_xarray(granule, tmp_path):
    box = "48.55,-11.7,48.62,-11.4"
    whole = process(granule, tmp_path / "part.nc", "--bbox", box, "--variables", "ctp,cot,rrs_560")
    lazy = lazily(granule, bbox=box, variables="ctp,cot,rrs_560", drop_variables=["cot"], chunks={"rows": 9})
    assert_same_bits(lazy.compute(), whole.drop_vars("cot"))
    assert list(lazy.input_window) == list(whole.input_window)
    assert lazily(granule, mask_and_scale=False).ctp.dtype == "int16"
    with pytest.raises(OSError, match="missing.SEN3"):
        lazily(tmp_path / "missing.SEN3")


def test_python_ends_without_a_word_from_hdf5():
    script = "import sys, xarray; xarray.open_dataset(sys.argv[1], engine='swathlight')"
    command = [sys.executable, "-Wignore", "-c", script, reference(f"l1b/data/{SCENES['france']}")]
    finished = subprocess.run(command, capture_output=True, text=True)
    assert (finished.returncode, finished.stderr) == (0, "")


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_cluster_that_loses_a_worker(tmp_path):
    sources = [reference(f"l1b/data/{SCENES[name]}") for name in ("baltic", "france")]
    wholes = [process(source, tmp_path / f"{index}.nc") for index, source in enumerate(sources)]
    cluster = distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, local_directory=tmp_path
    )
    with cluster, distributed.Client(cluster) as client:
        client.run(os.environ.update, TMPDIR=str(tmp_path))
        workers = client.run(os.getpid)
        futures = client.compute([lazily(source, chunks={"rows": 128}, device="cpu") for source in sources])
        wait_until(lambda: sum(map(len, client.has_what().values())) > 20)
        victim = max(workers, key=lambda address: len(client.has_what()[address]))
        assert not all(future.done() for future in futures)
        os.kill(workers[victim], signal.SIGKILL)
        for product, whole in zip(client.gather(futures), wholes, strict=True):
            assert_same_bits(product, whole)
        assert workers[victim] not in client.run(os.getpid).values()
