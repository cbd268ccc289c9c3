"""against_numpy.py SUPERCUBE DATA: `--keep` beside the NumPy reference in the outside data."""

import json
import runpy
import subprocess
import sys
import tempfile
from itertools import product
from pathlib import Path

import numpy as np

command, data = sys.argv[1], Path(sys.argv[2])
dense = runpy.run_path(str(data / "reference/dense.py"))
turbulence = np.fromfile(data / "fields/wmag91.float", "<f4").reshape(91, 91, 91)
pressure = np.fromfile(data / "fields/pressur_384x384.d64").reshape(384, 384).astype("f4")
cases = [(turbulence[:65, :65, :65], 2000), (pressure[:257, :257], 500), (pressure[9, :257], 20)]

with tempfile.TemporaryDirectory() as folder:
    source, stored, decoded = (Path(folder, name) for name in ("in.npy", "f.scube", "out.npy"))
    for (samples, count), approximating, normalize, radial in product(cases, *[(1, 0)] * 3):
        coefficients = dense["forward"](samples, approximating)
        kept = dense["largest"](coefficients, count, approximating, normalize)
        expected = dense["inverse"](coefficients * kept, approximating)

        np.save(source, samples)
        flags = ["--keep", str(count), "--no-saturate", "--json"]
        flags += ["--wavelet", "approximating" if approximating else "interpolating"]
        flags += ["--stencil", "radial" if radial else "multilinear"]
        flags += [] if normalize else ["--no-normalize"]
        report = json.loads(
            subprocess.check_output([command, "build", source, "-o", stored, *flags])
        )
        subprocess.check_call([command, "decode", stored, "-o", decoded])

        case = (samples.shape, flags)
        assert np.abs(np.load(decoded) - expected).max() < 1e-5 * np.ptp(samples), case
        assert report["wavelets"] == count, case
        assert report["vertices"] == dense["mesh"](kept, approximating, radial).sum(), case
        assert abs(report["psnr"] - dense["psnr"](samples, expected)) < 1e-3, case
print("--keep gives the reference's function, vertices and PSNR in 1, 2 and 3 dimensions")
