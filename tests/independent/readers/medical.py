"""Volumes against ITK, nibabel and tifffile."""

import nibabel
import numpy as np
import SimpleITK
import tifffile

from .command import noise, pick, rotation

RAS_TO_LPS = np.diag([-1, -1, 1, 1])


def read_with_itk(name):
    """The samples, and their placement in LPS."""
    image, affine = SimpleITK.ReadImage(name), np.eye(4)
    affine[:3, :3] = np.reshape(image.GetDirection(), (3, 3)) * image.GetSpacing()
    affine[:3, 3] = image.GetOrigin()
    return SimpleITK.GetArrayFromImage(image), affine


def itk(command, rng):
    samples = noise(rng, rng.integers(2, 9, 3), pick(rng, "u1", "i1", "i2", "u2", "i4", "f4", "f8"))
    image = SimpleITK.GetImageFromArray(samples)
    image.SetOrigin(rng.uniform(-200, 200, 3))
    image.SetSpacing(rng.uniform(0.3, 4, 3))
    image.SetDirection(rotation(rng).ravel())
    for key in ("dc:title", "dc:creator", "0008|0060", "Title", "title"):
        image.SetMetaData(key, f"a {key}")
    name = pick(rng, "a.nrrd", "a.nhdr", "a.mha", "a.mhd", "a.nii", "a.nii.gz", "a.hdr")
    SimpleITK.WriteImage(image, name, useCompression=rng.random() < 0.5)
    values, affine = read_with_itk(name)
    is_ras = ".nii" in name or name == "a.hdr"
    command.agrees(name, values, RAS_TO_LPS @ affine if is_ras else affine)
    output = pick(rng, "b.nrrd", "b.nii.gz")
    command.run(f"decode a.scube -o {output}")
    back, place = read_with_itk(output)
    assert np.allclose(place, affine, atol=1e-3), f"{output} lies elsewhere"
    assert np.abs(back - values.astype(float)).max() <= 2e-5 * np.ptp(values.astype(float))


def nifti(command, rng):
    shape, affine = rng.integers(2, 9, pick(rng, 2, 3, 3, 4)), np.eye(4)
    directions = pick(rng, rotation(rng), np.eye(3)[rng.permutation(3)])
    affine[:3] = np.column_stack([directions * rng.uniform(0.3, 4, 3), rng.uniform(-99, 99, 3)])
    kind, name = pick(
        rng,
        (nibabel.Nifti1Image, "a.nii"),
        (nibabel.Nifti2Image, "a.nii.gz"),
        (nibabel.Nifti1Pair, "a.img"),
    )
    # nibabel scales the samples to fit an integer type.
    image = kind(noise(rng, shape, "f8"), affine, dtype=pick(rng, "u1", "i2", "f4"))
    if rng.random() < 0.5:
        image.set_qform(affine, 1)
        image.set_sform(None, 0)
    unit = pick(rng, "mm", "micron", "meter", "unknown")
    image.header.set_xyzt_units(unit, "sec")
    nibabel.save(image, name)
    image = nibabel.load(name)
    values, flag = image.get_fdata().T, ""
    if len(shape) == 4:
        values, flag = values[1], "--frame 1"
    command.agrees(f"{name} {flag}", values, image.affine)
    command.run("decode a.scube -o b.nii")
    back, columns = nibabel.load("b.nii"), [*range(values.ndim), 3]
    assert np.allclose(back.affine[:, columns], image.affine[:, columns], atol=1e-4)
    assert abs(np.linalg.det(back.affine)) > 0.01 and back.header.get_xyzt_units()[0] == unit


def microscopy(command, rng):
    samples, steps = noise(rng, (2, 3, 2, 6, 5), "u2"), rng.integers(1, 9, 3).tolist()
    writer, metadata = pick(rng, "imagej", "ome", "shaped"), {"axes": "TZCYX"}
    options = {writer: True, "photometric": "minisblack"}
    if writer == "ome":
        metadata |= {"PhysicalSizeX": steps[0], "PhysicalSizeY": steps[1]}
        metadata |= {"PhysicalSizeZ": 1000 * steps[2], "PhysicalSizeZUnit": "nm"}
    elif writer == "imagej":
        metadata |= {"unit": "um", "spacing": steps[2] / 1000, "zunit": "mm"}
        options["resolution"] = (1 / steps[0], 1 / steps[1])
    else:
        steps = [1, 1, 1]
    options["truncate"] = writer != "ome" and rng.random() < 0.5
    order = np.arange(3) if writer == "imagej" else rng.permutation(3)
    metadata["axes"] = "".join("TZC"[axis] for axis in order) + "YX"
    tifffile.imwrite("a.tif", samples.transpose(*order, 3, 4), metadata=metadata, **options)
    command.agrees("a.tif --frame 1 --channel 1", samples[1, :, 1], np.diag([*steps, 1]))
