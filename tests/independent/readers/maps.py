"""Rasters against GDAL, and vertical grids against PROJ."""

from pathlib import Path

import numpy as np
import pyproj
import rasterio
from rasterio.transform import Affine

from .command import noise, pick

SYSTEMS = [
    "EPSG:4326",
    "EPSG:32610",
    "EPSG:2227",
    "EPSG:32610+5703",
    "ESRI:102003",
    "ESRI:54009",
    "+proj=laea +lat_0=52 +lon_0=11 +ellps=GRS80 +units=ft",
    "+proj=longlat +R=3396190",
]


def create(name, samples, **options):
    count, height, width = samples.shape
    return rasterio.open(
        name, "w+", width=width, height=height, count=count, dtype=samples.dtype, **options
    )


def placement(rng):
    step = pick(rng, 30, 0.25, 1 / 3600)
    turned = Affine.rotation(pick(rng, 0, 0, 25))
    return Affine.translation(*rng.uniform(-60, 60, 2)) * turned * Affine.scale(step, -step)


def agrees(command, name, band=0, within=0.0):
    with rasterio.open(name) as file:
        stored = file.read(band + 1, masked=True).astype(float).filled(np.nan)
        values = stored * file.scales[band] + file.offsets[band]
        a, b, c, d, e, f = (file.transform * Affine.translation(0.5, 0.5))[:6]
        unit, flag = file.units[band], f"--channel {band}" if file.count > 1 else ""
    affine = np.array([[a, b, 0, c], [d, e, 0, f], [0, 0, 1, 0]])
    report = command.agrees(f"{name} {flag}", values, affine, within=within)
    assert report["value_unit"] == unit or unit in (None, "metre"), report["value_unit"]


def calibrate(rng, file):
    if rng.random() < 0.6:
        file.scales = rng.choice([0.01, -2, 1], file.count).tolist()
        file.offsets = rng.choice([0, 273.15], file.count).tolist()
        file.units = [pick(rng, "K", "m/s", "<&>") for _ in range(file.count)]


def geotiff(command, rng):
    dtype, bands = pick(rng, "u1", "u1", "i2", "u2", "i4", "f4", "f8"), pick(rng, 1, 1, 2, 3, 4)
    samples = noise(rng, (bands, *rng.integers(5, 40, 2)), dtype)
    is_lossy = dtype == "u1" and bands != 2 and rng.random() < 0.5
    options = {
        "compress": "jpeg" if is_lossy else pick(rng, "none", "lzw", "deflate", "zstd", "packbits"),
        "interleave": pick(rng, "pixel", "band"),
        "endianness": pick(rng, "little", "big"),
        "bigtiff": pick(rng, "yes", "no"),
        "crs": pick(rng, *SYSTEMS),
    }
    if rng.random() < 0.5:
        options |= {"tiled": True, "blockxsize": 16, "blockysize": 16}
    if options["compress"] in ("lzw", "deflate", "zstd"):
        options["predictor"] = pick(rng, 1, 3 if dtype[0] == "f" else 2)
    missing = pick(rng, "none", "mask", "side mask", *([] if is_lossy else ["mark", "alpha"]))
    holes = rng.random(samples.shape[1:]) < 0.2
    if is_lossy:
        samples[-1] |= 128
    if missing == "mark":
        marks = [-9999.9, np.nan, -3.4028235e38, 1e20] if dtype[0] == "f" else [0, 255]
        options["nodata"] = samples[:, holes] = pick(rng, *marks)
    elif missing == "alpha" and bands in (2, 4):
        options["alpha"], samples[-1, holes] = "yes", 0
    with (
        rasterio.Env(GDAL_TIFF_INTERNAL_MASK=missing == "mask"),
        create("a.tif", samples, transform=placement(rng), **options) as file,
    ):
        file.write(samples)
        file.update_tags(AREA_OR_POINT=pick(rng, "Area", "Point"))
        calibrate(rng, file)
        if "mask" in missing:
            file.write_mask(~holes)
        if rng.random() < 0.3:
            file.build_overviews([2])
    # Decoders of lossy JPEG round differently.
    agrees(command, "a.tif", int(rng.integers(bands)), within=4 * is_lossy)


def side_files(command, rng):
    name, dtype, options = pick(
        rng,
        ("a.tif", "i2", {"profile": "baseline", "tfw": "yes"}),
        ("a.tif", "f4", {"profile": "baseline"}),
        ("a.png", "u2", {"driver": "PNG", "worldfile": "yes"}),
        ("a.png", "u1", {"driver": "PNG"}),
        ("a.asc", "f4", {"driver": "AAIGrid"}),
    )
    samples = noise(rng, (1, 9, 7), dtype)
    options["nodata"] = samples[0, 2:4] = -3.4028235e38 if dtype == "f4" else 7
    place = Affine(30, 0, 5e5, 0, -30, 41e5) if name == "a.asc" else placement(rng)
    with create(name, samples, transform=place, crs=pick(rng, *SYSTEMS), **options) as file:
        file.write(samples)
        calibrate(rng, file)
    if rng.random() < 0.5 and len(list(Path().glob("a.*w"))) == 1:
        Path(f"{name}.aux.xml").unlink(missing_ok=True)
    agrees(command, name)


def systems_come_back(command, rng):
    name, samples = pick(rng, "a.tif", "a.asc", "a.png"), noise(rng, (1, 4, 5), "u1")
    place, system = Affine(0.5, 0, 10, 0, -0.5, 40), pick(rng, *SYSTEMS)
    with create(name, samples, transform=place, crs=system) as file:
        file.write(samples)
        file.units = ["K"]
    command.build(name)
    if rng.random() < 0.5:
        command.run("decode a.scube -o between.nrrd")
        command.build("between.nrrd")
    command.run("decode a.scube -o b.tif")
    with rasterio.open(name) as there, rasterio.open("b.tif") as back:
        assert back.crs and back.crs.to_dict() == there.crs.to_dict(), f"{system}: {back.crs}"
        assert back.transform.almost_equals(there.transform) and back.units == there.units


def vertical_grid(command, rng):
    west, columns = pick(rng, (-180, 36), (0, 36), (5, 36), (230, 8), (150, 8), (-130, 8))
    name, samples = pick(rng, "a.gtx", "a.tif"), rng.uniform(-80, 80, (1, 7, columns)).astype("f4")
    place = Affine(10, 0, west - 5, 0, -10, 65)
    driver = "GTX" if name == "a.gtx" else "GTiff"
    with create(name, samples, transform=place, crs="EPSG:4326", driver=driver) as file:
        file.write(samples)
    east = west + (360 if columns == 36 else 70)
    lon, lat = (rng.uniform(west, east, 200) + 180) % 360 - 180, rng.uniform(0, 60, 200)
    shift = f"+proj=vgridshift +grids={Path(name).resolve()} +multiplier=1"
    right = pyproj.Transformer.from_pipeline(shift).transform(lon, lat, 0 * lon)[2]
    command.build(name)
    points = "lat,lon\n" + "".join(f"{y},{x}\n" for x, y in zip(lon, lat, strict=True))
    ours = np.array(command.run("eval a.scube - --outside error", points).split(), float)
    assert np.abs(ours - right).max() < 0.01, f"from {west}: off by {np.abs(ours - right).max()}"
