import os
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest

from studio import kernels, lanes

ROOT = Path(__file__).parents[1]


@numba.njit
def exp_and_log(exponents, numbers):
    for place in range(len(numbers)):
        exponents[place], numbers[place] = kernels.exp(exponents[place]), kernels.log(numbers[place])


@pytest.mark.parametrize(("real", "tolerance"), [(np.float32, 4e-6), (np.float64, 2e-14)])
def test_exp_and_log_agree_with_numpy(real, tolerance):
    exponents = np.r_[np.linspace(-70, 70, 9999), -1e6, 1e6].astype(real)
    numbers = np.r_[np.geomspace(1e-30, 1e30, 10_000), 1].astype(real)
    expected = np.exp(exponents.astype(float).clip(-60, 60)), np.log(numbers.astype(float))
    exp_and_log(exponents, numbers)
    np.testing.assert_allclose(exponents, expected[0], rtol=tolerance)
    np.testing.assert_allclose(numbers, expected[1], rtol=tolerance)


@kernels.lean_kernel
def rough_powers(numbers):
    for place in range(0, len(numbers), lanes.LANES):
        lanes.put_lanes(numbers, place, lanes.rough_two_to(-2, lanes.lanes_at(numbers, place)))


def test_the_rough_power_is_as_near_as_it_says():
    expected = 0.25 ** (numbers := np.linspace(-60, 60, 9600, dtype=np.float32)).astype(float)
    rough_powers(numbers)
    np.testing.assert_allclose(numbers, expected, rtol=4e-6)


@kernels.lean_kernel
def in_lanes(one, other):
    kernels.fetch(one, 10**9)
    capped = lanes.at_most(lanes.lanes_at(one, 1), 5)
    return lanes.total(lanes.times_plus(lanes.times(capped, 2), lanes.lanes_at(other, 0), lanes.lanes_of(0.5)))


def test_lanes_reckon_as_numpy_does():
    one, other = np.arange(lanes.LANES + 1, dtype=np.float32), 3 ** np.arange(lanes.LANES, dtype=np.float32)
    assert in_lanes(one, other) == (one[1:].clip(max=5) * 2 * other + 0.5).sum()


@kernels.lean_kernel
def draw(limit, stream):
    return kernels.random_below(limit, stream)


def test_the_stream_is_splitmix64():
    stream = np.array([1234567], dtype=np.uint64)
    published = [6457827717110365317, 3203168211198807973, 9817491932198370423]
    assert [draw(2**62, stream) for _ in published] == [number % 2**62 for number in published]


def test_a_kernel_works_where_nothing_can_be_cached():
    in_no_file = eval("lambda x: x + 1")
    assert kernels.kernel(in_no_file)(1) == 2


def first_call(folder, cache, body="x + 1"):
    """In a new process, a kernel's result and whether its code came from the cache."""
    folder.mkdir(exist_ok=True)
    (folder / "own.py").write_text(f"from studio.kernels import kernel\n@kernel\ndef f(x): return {body}")
    environment = {"MIGRATION_STUDIO_CACHE": str(cache), "NUMBA_CACHE_DIR": "", "PYTHONPATH": str(ROOT)}
    code = "from own import f; print(f(1), bool(f.stats.cache_hits))"
    return subprocess.check_output([sys.executable, "-Bc", code], cwd=folder, env=os.environ | environment).split()


def test_copies_of_the_program_share_compiled_code_until_the_source_changes(tmp_path):
    (old := tmp_path / "cache" / "compiled" / "own-0123456789ab").mkdir(parents=True)
    os.utime(old, (0, 0))
    assert first_call(tmp_path / "a", tmp_path / "cache") == [b"2", b"False"]
    assert first_call(tmp_path / "b", tmp_path / "cache") == [b"2", b"True"]
    assert first_call(tmp_path / "b", tmp_path / "cache", "x + 2") == [b"3", b"False"]
    assert len(list(old.parent.iterdir())) == 2 and not old.exists()
    assert [path.name for path in (tmp_path / "a").iterdir()] == ["own.py"]


def doubled(x):
    return 2 * x


def test_a_cache_that_is_damaged_or_cannot_be_written_only_costs_time(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    assert kernels.kernel(doubled)(2) == 4
    for file in (files := list(tmp_path.rglob("*.nb?"))):
        file.write_bytes(b"damaged")
    assert kernels.kernel(doubled)(2) == 4
    assert (mended := kernels.kernel(doubled))(2) == 4 and mended.stats.cache_hits
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(files[0]))
    assert kernels.kernel(doubled)(2) == 4


def test_warming_up_compiles_all_that_a_sweep_needs():
    code = """if True:
        import sys, studio
        from studio.sweeps.running import warm_up
        def compiled():
            modules = [module for name, module in sys.modules.items() if name.startswith("studio.")]
            return {(each, own) for m in modules for each in vars(m).values() for own in getattr(each, "overloads", ())}
        warm_up()
        before, country = compiled(), studio.sample_country(50)
        for own in ({}, {"region_distance": "effective", "also_mean": 1}, {"region_distance": "centre"}, {"by": "age"}):
            studio.sweep(country, studio.SweepSettings(scales=(10, 45), configurations=1, **own))
        studio.global_indicators(country)
        assert before and compiled() == before, compiled() - before
    """
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)
