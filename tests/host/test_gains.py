"""The shipped gains, and files of formats 1 and 2."""

import shutil

import pytest
from checks import assert_close, assert_same, assert_same_images, present
from conftest import ROOT, process_noting


@pytest.fixture
def with_gains(granule, tmp_path):
    def product(text, *words):
        (tmp_path / "gains.csv").write_text(text)
        options = ["--calibration", tmp_path / "gains.csv", "--diagnostics"]
        return process_noting(granule, tmp_path / "out.nc", *words, options=options)

    return product


def test_format_1_replaces_the_shipped_gains_and_says_so(with_gains, granule_product):
    product = with_gains("band,gain\n17,1.0\n", "shipped gains are off")
    assert "shipped gains off" in product.calibration
    assert_close(present(granule_product.rhotosa_3 / product.rhotosa_3), 0.974919, absolute=1e-4)


def test_format_2_adds_to_them(with_gains, granule_product):
    assert_same_images(with_gains("format,products,band,gain\n2,all,17,1.0\n"), granule_product)


@pytest.mark.parametrize("chosen", ["water", "aerosol", "cloud", "water aerosol", "ALL"])
def test_format_2_is_for_the_products_that_it_names(with_gains, granule_product, chosen):
    product = with_gains(f"format,products,band,gain\n2,{chosen},16,1.02\n")
    both = product.pixel_class == granule_product.pixel_class

    def ratio(of):
        return present((of(product) / of(granule_product)).where(both))

    def expected(name):
        return 1.02 if name in chosen or chosen == "ALL" else 1

    assert_close(ratio(lambda run: run.rhotosa_16), expected("water"), absolute=1e-5)
    assert_close(ratio(lambda run: run.rhotoa_16), expected("cloud"), absolute=1e-5)
    assert_close(ratio(lambda run: run.rhoaer_16 + run.rhoray_16).mean(), expected("aerosol"), absolute=0.005)


def test_rows_are_chosen_by_sensor_and_collection(with_gains, granule_product):
    other = with_gains("format,sensor,products,band,gain\n2,olci-b,all,3,1.1\n", "no gains for olci-a")
    assert_same_images(other, granule_product)
    shipped = with_gains((ROOT / "nets/data/gains.csv").read_text(), "shipped gains are off")
    assert_close(present(shipped.rhotoa_3 / granule_product.rhotoa_3), 0.974919, absolute=1e-5)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("format,band,gain\n2,3,1\n", "'products'"),
        ("format,products,band,gain\n2,sea,3,1\n", "'sea'"),
        ("format,band,gain\n3,3,1\n", "format 3"),
        ("format,products,band,gain\n2,all,3,1\n2,water,3,1\n", "twice"),
    ],
)
def test_a_faulty_file(granule, tmp_path, refused, text, words):
    (tmp_path / "gains.csv").write_text(text)
    refused(["process", granule, "--calibration", tmp_path / "gains.csv"], "gains.csv", words)


def test_nets_from_train_keep_the_shipped_gains_and_others_are_told(granule, granule_product, tmp_path):
    nets = shutil.copytree(ROOT / "nets/data/olci", tmp_path / "nets")
    assert_same(process_noting(granule, tmp_path / "out.nc", options=["--nets", nets]).chl, granule_product.chl)
    (nets / "netset.txt").write_text((nets / "netset.txt").read_text().split("\n", 1)[1])
    process_noting(granule, tmp_path / "out.nc", "shipped gains are off", options=["--nets", nets])
