"""Files from netCDF4, h5py, zarr-python and xarray, and what the command makes of them."""

import json
import os
from datetime import timedelta
from pathlib import Path

import cftime
import h5py
import netCDF4
import numcodecs
import numpy as np
import pyproj
import xarray as xr
import zarr
from scipy.interpolate import RegularGridInterpolator
from zarr import codecs

from .command import noise, pick

CALENDARS = ["standard", "proleptic_gregorian", "julian", "noleap", "all_leap", "360_day"]


def build(command, source):
    """Builds a.scube, and gives the largest error that it may have."""
    command.run(f"build {source} -o a.scube --max-error 0.001")
    return 0.001


def same(ours, values, bound):
    ours, values = np.asarray(ours), np.asarray(values, float)
    assert ours.shape == values.shape, f"the shape is {ours.shape}, not {values.shape}"
    assert (np.isnan(ours) == np.isnan(values)).all(), "other samples are missing"
    excess = np.nan_to_num(np.abs(ours - values) - bound - 1e-6 * np.abs(values)).max()
    assert excess <= 0, f"a value is {excess} beyond the bound"


def reads(command, source, values):
    bound = build(command, source)
    command.run("decode a.scube -o a.npy")
    same(np.load("a.npy"), values, bound)


def evaluate(command, rows):
    text = "".join(",".join(map(str, row)) + "\n" for row in rows)
    lines = command.run("eval a.scube - --world", text).splitlines()[-len(rows) :]
    return np.array([line.split(",") for line in lines], float)


def axis(rng, count, low, high):
    """Coordinates as programs make them: even in one of several ways, or uneven."""
    step = round((high - low) / count, 2)
    points = pick(
        rng,
        np.linspace(low, high, count),
        np.arange(low, low + step * (count - 0.5), step),
        np.round(low + step * np.arange(count), 2),
        np.float32(low) + np.float32(step) * np.arange(count, dtype="f4"),
        low + np.cumsum(rng.uniform(0.2, 1, count)) * step,
    )
    return points.astype(pick(rng, "f4", "f8"))[:: pick(rng, 1, -1)]


def conventions(command, rng):
    """Packing and marks in each kind of NetCDF, as netCDF4 applies them."""
    kinds = ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA", "NETCDF4", "NETCDF4"]
    kind, shape = pick(rng, *kinds), [int(size) for size in rng.integers(2, 12, 3)]
    wide = ["u1", "u2", "u4", "i8"] if kind in kinds[2:] else []
    dtype = pick(rng, "i1", "i2", "i4", "f4", "f8", *wide)
    stored = noise(rng, shape, dtype)
    stored = stored // 16 if stored.itemsize > 1 and dtype[0] != "f" else stored
    with netCDF4.Dataset("a.nc", "w", format=kind) as file:
        file.createDimension("t", pick(rng, None, shape[0]))
        for name, size in [("one", 1), ("y", shape[1]), ("x", shape[2])]:
            file.createDimension(name, size)
        if rng.random() < 0.5:
            file.createVariable("other", "i2", ("t", "x"))[: shape[0]] = 1
        # Unlike xarray and the conventions, netCDF4 has a default mark for bytes too.
        mark = pick(rng, stored.flat[1], None if stored.itemsize > 1 else stored.flat[1])
        settings, path = {"fill_value": mark}, "v"
        if kind == "NETCDF4":
            plugins = {"zstd": file.has_zstd_filter(), "zlib": True, None: True}
            settings["compression"] = pick(rng, *(name for name in plugins if plugins[name]))
            settings["chunksizes"] = [int(rng.integers(1, n + 1)) for n in np.insert(shape, 1, 1)]
            settings["fletcher32"], path = pick(rng, True, False), pick(rng, "v", "in/ner/v")
        variable = file.createVariable(path, dtype, ("t", "one", "y", "x"), **settings)
        variable.set_auto_maskandscale(False)
        written = shape[0] - pick(rng, 0, int(stored.itemsize > 1 and shape[0] > 2))
        variable[:written] = stored[:written, None]
        low, high = np.sort(stored, None)[[1, -2]]
        notes = {
            "scale_factor": pick(rng, 0.25, np.float32(-0.1)),
            "add_offset": 20.0,
            "missing_value": stored.flat[2 : pick(rng, 3, 4)],
            **pick(rng, {"valid_range": [low, high]}, {"valid_min": low}, {"valid_max": high}),
        }
        variable.setncatts({key: note for key, note in notes.items() if rng.random() < 0.5})
        if dtype == "i1" and not any(key.startswith("valid") for key in variable.ncattrs()):
            variable.setncattr("_Unsigned", "true")
    with netCDF4.Dataset("a.nc") as file:
        values = file[path][:, 0].astype(float).filled(np.nan)
    reads(command, f"a.nc --array {path}", values)


def hdf5(command, rng):
    shape = tuple(int(size) for size in rng.integers(2, 20, rng.integers(1, 4)))
    values = noise(rng, shape, pick(rng, "u1", ">i2", "<u2", ">i8", "f2", ">f4", "f8"))
    values = (values // 16 if values.dtype.kind != "f" else values).astype(values.dtype)
    chunked = {
        "chunks": tuple(int(rng.integers(1, size + 1)) for size in shape),
        "compression": pick(rng, None, "gzip", "lzf"),
        "shuffle": pick(rng, True, False),
        "maxshape": tuple(pick(rng, size, None) for size in shape),
    }
    settings = {"libver": pick(rng, "earliest", "latest"), "userblock_size": pick(rng, 0, 512)}
    with h5py.File("a.h5", "w", **settings) as file:
        file["words"] = ["no", "numbers"]
        own = file.create_dataset("g/v", shape, values.dtype, fillvalue=7, **pick(rng, {}, chunked))
        own[: shape[0] // 2 + 1] = values[: shape[0] // 2 + 1]
        file["g/circle"], values = file["g"], own[:]
    reads(command, "a.h5", values)


def zarr_codecs(command, rng):
    shape = tuple(int(size) for size in rng.integers(8, 50, rng.integers(2, 4)))
    version, dtype = pick(rng, 2, 3), pick(rng, "u1", "i2", "u4", "i8", "f2", "f4", "f8")
    chunks = tuple(int(pick(rng, 8, 32, rng.integers(4, size + 9))) for size in shape)
    name = pick(rng, "blosclz", "lz4", "lz4hc", "zlib", "zstd")
    shuffle, block = pick(rng, 0, 1, 2), pick(rng, 0, 1024, 1500)
    if version == 2:
        blosc = numcodecs.Blosc(name, pick(rng, 0, 5, 9), shuffle, block)
        others = [numcodecs.Zstd(), numcodecs.GZip(), numcodecs.Zlib(), numcodecs.LZ4(), None]
        dtype, settings = pick(rng, "<", ">") + dtype, {"order": pick(rng, "C", "F")}
    else:
        shuffle = ["noshuffle", "shuffle", "bitshuffle"][shuffle]
        blosc = codecs.BloscCodec(cname=name, shuffle=shuffle, blocksize=block)
        others = [codecs.ZstdCodec(checksum=True), [codecs.GzipCodec(), codecs.Crc32cCodec()], None]
        order = [int(axis) for axis in rng.permutation(len(shape))]
        shards = {"shape": [2 * n for n in chunks], "index_location": pick(rng, "start", "end")}
        settings = {
            "filters": pick(rng, None, [codecs.TransposeCodec(order=order)]),
            "serializer": codecs.BytesCodec(endian=pick(rng, "little", "big")),
            "shards": pick(rng, None, shards),
        }
    keys = {"name": "v2" if version == 2 else pick(rng, "v2", "default")}
    array = zarr.create_array(
        "a.zarr",
        shape=shape,
        dtype=dtype,
        chunks=chunks,
        fill_value=7,
        zarr_format=version,
        compressors=pick(rng, blosc, pick(rng, *others)),
        chunk_key_encoding={**keys, "separator": pick(rng, ".", "/")},
        **settings,
    )
    values = np.cumsum(rng.random(shape) < 0.1, -1) * 9 + rng.integers(0, 99, shape[-1])
    array[: shape[0] // 2] = values[: shape[0] // 2]
    reads(command, "a.zarr", array[:])


def answers(command, rng, source, truth, names, has_frames):
    """Checks queries against SciPy, and what `decode` writes against xarray's own reading."""
    bound = build(command, f"{source} --channels {','.join(names)}" + " --frames all" * has_frames)
    command.run("decode a.scube -o back.nc")
    with xr.open_dataset("back.nc", decode_times=False) as back:
        for name in names:
            same(back[name].transpose(*truth[name].dims), truth[name], bound)
        for name in [*names, *truth[names[0]].dims]:
            for note in ["units", "calendar"]:
                ours, theirs = (own[name].attrs.get(note) for own in (back, truth))
                assert ours == theirs, f"{name} has the {note} {ours}, not {theirs}"
        for name in truth[names[0]].dims:
            assert np.array_equal(back[name], truth[name]), f"{name} has other coordinates"

    dims = [name for name in ["lon", "lat", "lev", "time"] if name in truth[names[0]].dims]
    axes = [truth[name].values.astype(float) for name in dims]
    points = np.array([rng.uniform(own.min(), own.max(), 200) for own in axes]).T
    rows = points.tolist()
    if "time" in dims:
        unit, calendar = truth.time.units, truth.time.calendar
        for row, date in zip(rows, cftime.num2date(points[:, -1], unit, calendar), strict=True):
            hours = int(rng.integers(-11, 12))
            row[-1] = f"{(date + timedelta(hours=hours)).isoformat()}{hours:+03}:00"
    for name, ours in zip(names, evaluate(command, rows).T, strict=True):
        values = truth[name].transpose(*dims).values.astype(float)
        # An axis that is even but for rounding is queried as an even one.
        slack = sum(
            np.nanmax(np.abs(np.diff(values, axis=at)))
            * (3e-7 * np.abs(own).max() / np.abs(np.diff(own)).min() + 1e-5)
            for at, own in enumerate(axes)
        )
        same(ours, RegularGridInterpolator(axes, values)(points), bound + slack)


def weather(command, rng):
    """Channels with uneven axes and time, in any format that xarray writes."""
    count = [int(size) for size in rng.integers(3, 9, 4)]
    unit = pick(rng, "hours since 1900-01-01 00:00:0.0", "days since 1582-9-1", "d since 1-1-1")
    time = {"units": unit, "calendar": pick(rng, *CALENDARS)}
    coordinates = {
        "time": ("time", np.cumsum(rng.integers(1, pick(rng, 2, 900), count[0])) + 9, time),
        "lev": ("lev", axis(rng, count[1], 10, 1000), {"units": "hPa"}),
        "lat": ("lat", axis(rng, count[2], -33.3, 60), {"units": "degrees_north"}),
        "lon": ("lon", axis(rng, count[3], -20.1, 45), {"units": "degrees_east"}),
    }
    dims = pick(rng, "time lev lat lon", "time lat lon", "lev lon lat", "lat lon time").split()
    shape = [len(coordinates[name][1]) for name in dims]
    fields = {name: (dims, rng.normal(0, 9, shape), {"units": f"{name}/s"}) for name in "UVT"}
    fields["U"][1].flat[5] = np.nan
    data = xr.Dataset(fields, {name: coordinates[name] for name in dims})
    data.U.encoding = {"_FillValue": -999.0, "dtype": "f4"}
    data.V.encoding = {"_FillValue": -99, "dtype": "i2", "scale_factor": 0.01, "add_offset": 3.0}
    kind = pick(rng, "NETCDF4", "NETCDF3_64BIT", 2, 3)
    if kind in (2, 3):
        data["T"].encoding = {"chunks": [2] * len(dims)}
        data.to_zarr(source := "a.zarr", zarr_format=kind)
    else:
        data.to_netcdf(source := "a.nc", format=kind)
    has_frames = len(dims) == 4 or "time" in dims and pick(rng, True, False)
    with xr.open_dataset(source, decode_times=False) as truth:
        answers(command, rng, source, truth, ["T", "U", "V"], has_frames)


def datum_grid(command, rng):
    """Shifts points with an NTv2 grid of Debian's proj-data, as PROJ does."""
    path = "/usr/share/proj/CHENYX06a.gsb"
    grid = json.loads(command.run(f"info {path} --channel 0 --json"))
    steps = rng.uniform(0, 1, (300, 2)) * (np.array(grid["shape"]) - 1)
    points = grid["origin"][:2] + steps @ np.array(grid["axes"])[:, :2]
    command.run(f"build {path} -o a.scube --channels all --max-error 0.0001")
    shift = pyproj.Transformer.from_pipeline(f"+proj=hgridshift +grids={path}")
    shifted = np.array(shift.transform(*points.T, errcheck=True)).T
    same(evaluate(command, points.tolist())[:, ::-1], (shifted - points) * 3600, 0.000101)


def real_files(command, rng):
    """The weather model's files and the magnet's table among the outside data."""
    folder = Path(os.environ["SUPERCUBE_DATA"]) / "tables"
    for name, channels in [("nc4uvt.nc", "UVT"), ("uvt_packed_nc4.nc", "UV"), ("uvt_v3.zarr", "T")]:
        with xr.open_dataset(folder / name, decode_times=False) as truth:
            answers(command, rng, folder / name, truth.squeeze(drop=True), list(channels), False)
    rows = np.loadtxt(magnet := folder / "Quad80MagneticField.TABLE", skiprows=2)
    bound, rows = build(command, f"{magnet} --channels all"), rng.choice(rows, 300)
    same(evaluate(command, rows[:, :3].tolist()), rows[:, 3:], bound + 1e-5)
