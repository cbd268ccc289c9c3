"""command.py RELEASED TODAY [flags] [keys] [files]: holds today's command to the released one."""

import json
import math
import os
import random
import re
import struct
import subprocess
import sys
import tempfile
from pathlib import Path

RELEASED, TODAY = (Path(name).resolve() for name in sys.argv[1:3])
SHAPES = [(300,), (37, 26), (17, 12, 10)]
# Every kind of file that the release writes, from samples that are smooth, whole or partly missing.
BUILDS = [
    ("smooth", "--max-error 1%"),
    ("smooth", "--max-error 1% --prefer speed"),
    ("smooth", "--max-error 0.001"),
    ("whole", "--max-error 0"),
    ("missing", "--max-error 2% --wrap x"),
    ("smooth", "--size 1KB --spacing {twos}"),
    ("smooth", "--psnr 40"),
    ("smooth", "--max-error 1% --iso 5"),
    ("smooth", "--keep 20"),
    ("smooth", "--keep 20 --stencil radial"),
    ("missing", "--keep 20 --wavelet interpolating --stencil grid"),
    ("smooth", "--hierarchy root2"),
    ("smooth", "--hierarchy root2 --max-error 3%"),
]
REPORTS = [
    "build smooth3.nrrd --max-error 1% --iso 5 -o a.scube",
    "build smooth3.nrrd --keep 20 -o b.scube",
    "build smooth3.nrrd --hierarchy root2 -o c.scube",
    "build missing2.nrrd --wrap x -o d.scube",
    "contours smooth3.nrrd --base 3 --subdivisions 1 -o e.scont",
    *(f"info {name}" for name in ("smooth3.nrrd", "a.scube", "c.scube", "d.scube", "e.scont")),
    "surface a.scube --iso 5 --close -o f.ply",
    "surface c.scube --iso 5 -o f.ply",
    "surface d.scube --height -o f.ply",
    "isolines d.scube --iso 5 -o g.geojson",
    "isolines e.scont --iso 5 -o g.geojson",
    "levels smooth2.nrrd",
]


def run(program, arguments, text=""):
    done = subprocess.run(
        [program, *arguments.split()], input=text, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, f"{program} {arguments}\n{done.stderr}"
    return done.stdout


def write_samples():
    for shape in SHAPES:
        places = [(i % shape[0], i // shape[0]) for i in range(math.prod(shape))]
        smooth = [20 * math.sin(x / 4) * math.cos(rest / 7) + rest % 3 for x, rest in places]
        missing = [math.nan if value > 19 else value for value in smooth]
        for name, samples in (
            ("smooth", smooth),
            ("whole", map(round, smooth)),
            ("missing", missing),
        ):
            header = f"NRRD0004\ntype: float\ndimension: {len(shape)}\n"
            header += f"sizes: {' '.join(map(str, shape))}\nendian: little\nencoding: raw\n\n"
            data = struct.pack(f"<{len(places)}f", *samples)
            Path(f"{name}{len(shape)}.nrrd").write_bytes(header.encode() + data)


def options(program, command):
    """Each flag in a command's help, whether it takes a value, and the values that it lists."""
    found = set()
    for entry in re.split(r"\n(?=  -\w|      --)", run(program, f"{command} --help"))[1:]:
        head = entry.split("\n")[0]
        flags = re.match(r" *((?:-\w, )?--[\w-]+)( [<\[])?", head)
        values = re.findall(r"^ +- ([\w-]+)", entry, re.MULTILINE)
        values += re.findall(r"[\w-]+", "".join(re.findall(r"\[possible values:([^]]*)", entry)))
        found |= {f"{flags[1]}{' VALUE' if flags[2] else ''}", *(f"{flags[1]} {v}" for v in values)}
    return found


def flags():
    listed = run(RELEASED, "--help").split("Commands:\n")[1].split("\n\n")[0]
    count = 0
    for command in set(re.findall(r"^  (\w+)", listed, re.MULTILINE)) - {"help"}:
        released = options(RELEASED, command)
        lost = released - options(TODAY, command)
        assert not lost, f"{command} has lost {lost}"
        count += len(released)
    assert count > 150, count
    print(f"  {count} flags and values")


def paths(value, path=""):
    """The way to each value in some JSON, with the value's type."""
    if isinstance(value, dict):
        return {own for key, part in value.items() for own in paths(part, f"{path}.{key}")}
    if isinstance(value, list):
        return {own for part in value for own in paths(part, f"{path}[]")}
    return {f"{path}: {type(value).__name__}".replace(": int", ": float")}


def keys():
    count = 0
    for command in REPORTS:
        # Today's goes first, so that later commands read the release's files.
        today, released = (
            paths(json.loads(run(p, f"{command} --json"))) for p in (TODAY, RELEASED)
        )
        assert released <= today, f"{command} has lost {released - today}"
        count += len(released)
    print(f"  {count} keys")


def answers(program, shape):
    """The values and gradients at some points, and all samples."""
    rng = random.Random(1)
    points = (",".join(f"{rng.uniform(-1, size):.1f}" for size in shape) for _ in range(300))
    run(program, "decode f.scube -o f.npy")
    return run(program, "eval f.scube - --gradient", "\n".join(points)), Path("f.npy").read_bytes()


def lines(program):
    run(program, "isolines f.scont --iso -3,0,5 -o f.geojson")
    return json.loads(Path("f.geojson").read_text())


def files():
    for writer, whose in (RELEASED, "the release's"), (TODAY, "today's"):
        for shape in SHAPES:
            for samples, choices in BUILDS:
                choices = choices.format(twos=",".join("2" * len(shape)))
                build = f"build {samples}{len(shape)}.nrrd {choices} -o f.scube"
                run(writer, build)
                is_same = answers(RELEASED, shape) == answers(TODAY, shape)
                assert is_same, f"the two read {whose} file differently: {build}"
        for wavelet in "bilinear", "bicubic":
            build = (
                f"contours smooth2.nrrd --base 3 --subdivisions 2 --wavelet {wavelet} -o f.scont"
            )
            run(writer, build)
            assert lines(RELEASED) == lines(TODAY), (
                f"the two read {whose} file differently: {build}"
            )
    print(f"  {len(SHAPES) * len(BUILDS) + 2} kinds of file, both ways")


with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    write_samples()
    for check in flags, keys, files:
        if check.__name__ in sys.argv[3:] or not sys.argv[3:]:
            check()
