"""Writes files with GDAL, ITK, pydicom, nibabel and tifffile over their options, and checks that
the command reads the samples, masks and world positions that they and PROJ read.

    python against_image_readers.py COMMAND [SEED [ROUNDS]]
"""

from readers import dicom, maps, medical
from readers.command import run_checks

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

if __name__ == "__main__":
    run_checks(CHECKS, [dicom.public_files, dicom.mosaic])
