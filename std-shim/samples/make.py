"""Makes the two samples from Debian's proj-data and mricron-data. Needs NumPy."""

import bz2
import gzip
from pathlib import Path

import numpy as np

HERE = Path(__file__).parent


def write_nrrd(name: str, values: np.ndarray, fields: list[str]) -> None:
    sizes = " ".join(str(size) for size in reversed(values.shape))
    header = ["NRRD0004", f"dimension: {values.ndim}", f"sizes: {sizes}", "encoding: bzip2"]
    text = "\n".join([*header, *fields, "", ""])
    (HERE / name).write_bytes(text.encode() + bz2.compress(values.tobytes()))


def geoid() -> None:
    rows = np.fromfile("/usr/share/proj/egm96_15.gtx", ">f4", offset=40).reshape(721, 1440)
    # Adding zero leaves one kind of zero, which compresses better.
    metres = np.round(np.hstack([rows, rows[:, :1]]) * 4) / 4 + 0
    fields = [
        "type: float",
        "endian: little",
        "space dimension: 2",
        "space directions: (0.25,0) (0,0.25)",
        "space origin: (-180,-90)",
    ]
    write_nrrd("geoid.nrrd", metres.astype("<f4"), fields)


def brain() -> None:
    with gzip.open("/usr/share/mricron/templates/ch2bet.nii.gz") as nifti:
        voxels = np.frombuffer(nifti.read()[-181 * 217 * 181 :], np.uint8).reshape(181, 217, 181)
    fields = [
        "type: uint8",
        "space: right-anterior-superior",
        "space directions: (2,0,0) (0,2,0) (0,0,2)",
        "space origin: (-90,-125,-71)",
    ]
    write_nrrd("brain.nrrd", voxels[::2, ::2, ::2], fields)


if __name__ == "__main__":
    geoid()
    brain()
