"""Writes files with GDAL, ITK, pydicom, nibabel and tifffile over their options, and checks that
the command reads the samples, masks and world positions that they and PROJ read.

    python against_image_readers.py COMMAND [SEED [ROUNDS]]
"""

import os
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
from readers import dicom, maps, medical
from readers.command import Command

CHECKS = [
    (maps.geotiff, 8),
    (maps.side_files, 3),
    (maps.systems_come_back, 2),
    (maps.vertical_grid, 2),
    (medical.itk, 3),
    (medical.nifti, 3),
    (medical.microscopy, 2),
    (dicom.series, 4),
    (dicom.compressed, 3),
]


def main():
    warnings.simplefilter("ignore")
    command = Command(Path(sys.argv[1]).resolve())
    seed, rounds = [*map(int, sys.argv[2:]), *(1, 8)[len(sys.argv) - 2 :]]
    runs = [(check, number) for check, share in CHECKS for number in range(share * rounds)]
    runs += [(dicom.public_files, 0), (dicom.mosaic, 0)]
    started, failures = time.monotonic(), 0
    for check, number in runs:
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            try:
                check(command, np.random.default_rng([seed, number]))
            except AssertionError as fault:
                failures += 1
                print(f"{check.__name__}, seed {seed}, number {number}: {fault}")
            os.chdir("/")
    print(f"{len(runs) - failures} of {len(runs)} agree, in {time.monotonic() - started:.0f} s")
    sys.exit(failures > 0)


if __name__ == "__main__":
    main()
