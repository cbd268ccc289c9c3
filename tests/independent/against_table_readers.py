"""Writes NetCDF, HDF5 and Zarr files over their options, and checks that the command reads what
netCDF4, h5py, zarr-python and xarray read, and answers as SciPy, cftime and PROJ do.

    python against_table_readers.py COMMAND [SEED [ROUNDS]]
"""

import os

from readers import tables
from readers.command import run_checks

CHECKS = [(tables.conventions, 8), (tables.hdf5, 5), (tables.zarr_codecs, 10), (tables.weather, 6)]

if __name__ == "__main__":
    has_data = bool(os.environ.get("SUPERCUBE_DATA"))
    run_checks(CHECKS, [tables.datum_grid] + [tables.real_files] * has_data)
