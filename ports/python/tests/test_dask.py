import os
from pathlib import Path

import dask.array as da
import numpy as np
import psutil
import pytest
import xarray as xr
from distributed import Client, LocalCluster, WorkerPlugin

import supercube
from supercube import _dask, _native


def assert_same(array, chunks, *arguments, **keywords):
    lazy = da.from_array(array, chunks, asarray=False)
    expected = supercube.build(array, *arguments, prefer="smallest", **keywords)
    assert supercube.build(lazy, *arguments, **keywords).tobytes() == expected.tobytes()


@pytest.mark.parametrize(
    ("shape", "chunks"),
    [
        ((20_000,), 3000),
        ((600, 700), (250, 190)),
        ((70, 140, 135), (33, 100, 50)),
        ((3, 20, 70, 30), (2, 9, 70, 30)),
        ((1, 1, 5), 2),
    ],
)
@pytest.mark.parametrize("dtype", ["f4", "f8", ">i2"])
def test_the_bytes_are_those_of_one_machine(waves, shape, chunks, dtype):
    assert_same(waves(*shape).astype(dtype), chunks, "0.3%")


@pytest.mark.parametrize("wrap", [0, 1, True])
@pytest.mark.parametrize("shape", [(300, 520), (256, 512), (257, 20)])
def test_periodic_axes(waves, wrap, shape):
    array = waves(*shape)
    assert_same(array, 200, 0.1, wrap=wrap)
    array[-1] = array[0]
    assert_same(array, 200, 0.1, wrap=wrap)


def test_missing_samples(waves):
    array = waves(900, 800)
    array[:800] = np.nan
    assert_same(array, 300, "1%")
    assert_same(np.ma.masked_less(waves(300, 400).astype("i4"), 0), 170, 0)
    frames = waves(3, 9, 10, 11)
    frames[1] = np.nan
    assert_same(frames, 2, "1%")


def test_blocks_that_outgrow_the_cache_are_drafted_again(rng, monkeypatch):
    array, pieces, encode = np.zeros((1000, 1000), np.float32), [], _dask._encode
    array[450:560, 450:560] = rng.normal(size=(110, 110))
    monkeypatch.setattr(_dask, "_encode", lambda *own: pieces.append(own := encode(*own)) or own)
    assert_same(array, 500, 1e-4, cache="60KB")
    assert None in pieces


def test_a_dataset_with_uneven_axes(waves):
    coords = {"t": [0, 1, 5], "z": [9, 7, 2, 1], "y": np.arange(80) / 10, "x": np.arange(70)}
    values = waves(3, 4, 80, 70)
    source = xr.Dataset({"a": (list(coords), values), "b": (list(coords), values**2)}, coords)
    for own in (source, source.a[0], source.a[0, 0]):
        expected = supercube.build(own, "1%", prefer="smallest", wrap="x")
        assert supercube.build(own.chunk(50), "1%", wrap="x").tobytes() == expected.tobytes()


def test_no_task_and_no_draft_has_the_whole_array(waves, monkeypatch):
    array, sizes, numbers = waves(200, 200, 200).astype("f4"), [], _native.Numbers
    monkeypatch.setattr(
        _native, "Numbers", lambda data, *rest: sizes.append(data.size) or numbers(data, *rest)
    )
    fetched, fetch = [], _dask._fetch
    monkeypatch.setattr(
        _dask, "_fetch", lambda own, runs: fetched.append(runs[:, 2].sum()) or fetch(own, runs)
    )
    supercube.build(da.from_array(array, 50), "1%")
    assert 0 < max(sizes) < array.nbytes / 8 and 0 < sum(fetched) < array.size / 8


def test_refusals(waves):
    lazy = da.from_array(waves(20, 20), 10)
    for keywords in ({"prefer": "speed"}, {"size": 9999}, {"psnr": 40}, {"keep": 9}):
        with pytest.raises(ValueError, match=r"compute\(\)"):
            supercube.build(lazy, **keywords)
    with pytest.raises(ValueError, match="infinite"):
        supercube.build(lazy.astype("f4") + np.inf)
    with pytest.raises(ValueError, match="every sample is missing"):
        supercube.build(lazy * np.nan)
    with pytest.raises(ValueError, match="the smallest is"):
        supercube.build(lazy, 1e-12)
    with pytest.raises(ValueError, match="compute_chunk_sizes"):
        supercube.build(lazy[lazy > 0])


@pytest.fixture
def client():
    local = {"host": "127.0.0.1", "dashboard_address": None}
    # With no dashboard, the scheduler still has a port for HTTP.
    local["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster:
        with Client(cluster) as client:
            processes = [psutil.Process(), *psutil.Process().children(recursive=True)]
            sockets = [own for process in processes for own in process.net_connections()]
            assert {own.laddr.ip for own in sockets} == {"127.0.0.1"}
            yield client


@pytest.mark.parametrize("one_dies", [False, True])
def test_on_a_cluster_of_two_processes(client, waves, rng, tmp_path, one_dies):
    class Spy(WorkerPlugin):
        """Notes who encodes. The first worker that comes to its third piece may die there."""

        def setup(self, worker):
            from supercube import _native

            encode, calls = _native.encode, []

            def spy(*arguments):
                calls.append(Path(tmp_path, f"{os.getpid()}.encoded").touch())
                if one_dies and len(calls) == 3:
                    try:
                        Path(tmp_path, "died").touch(exist_ok=False)
                        os._exit(1)
                    except FileExistsError:
                        pass
                return encode(*arguments)

            _native.encode = spy

    client.register_plugin(Spy())
    lazy = da.random.default_rng(1).normal(size=(130, 200, 260), chunks=70).cumsum(axis=0)
    field = supercube.build(lazy, "0.5%", prefer="smallest")
    encoders = {int(path.stem) for path in tmp_path.glob("*.encoded")}
    assert len(encoders) >= 2 and os.getpid() not in encoders
    assert Path("died").exists() == one_dies
    alone = supercube.build(lazy.compute(scheduler="sync"), "0.5%", prefer="smallest")
    assert field.tobytes() == alone.tobytes()

    points = rng.uniform(0, 129, (1000, 3))
    assert np.array_equal(client.submit(lambda own: own(points), field).result(), field(points))
