"""DICOM against pydicom and ITK, and mosaics against nibabel."""

import gzip
from pathlib import Path

import imagecodecs
import nibabel
import numpy as np
import pydicom
from pydicom import uid
from pydicom.encaps import encapsulate
from pydicom.pixels import apply_modality_lut

from .command import noise, pick, positions, rotation
from .medical import read_with_itk

# Of pydicom's own test files, each with how far decoders may differ on it.
PUBLIC_FILES = {
    "693_J2KI.dcm": 1,
    "J2K_pixelrep_mismatch.dcm": 0,
    "JPEG2000.dcm": 1,
    "MR_small_jp2klossless.dcm": 0,
    "examples_jpeg2k.dcm": 0,
    "GDCMJ2K_TextGBR.dcm": 0,
    "SC_rgb_gdcm_KY.dcm": 1,
    "JPEGLSNearLossless_08.dcm": 0,
    "JPEGLSNearLossless_16.dcm": 0,
    "MR_small_jpeg_ls_lossless.dcm": 0,
    "SC_rgb_jpeg_gdcm.dcm": 0,
    "SC_rgb_dcmtk_+eb+cr.dcm": 2,
    "SC_rgb_dcmtk_+eb+cy+s4.dcm": 3,
    "SC_jpeg_no_color_transform.dcm": 2,
}


def item(**tags):
    made = pydicom.Dataset()
    made.update(tags)
    return made


def image(samples, syntax=uid.ExplicitVRLittleEndian, bits=16, **tags):
    made = item(
        SOPClassUID=uid.CTImageStorage,
        SOPInstanceUID="1.2.3.4",
        SeriesInstanceUID="1.2.3",
        Rows=samples.shape[0],
        Columns=samples.shape[1],
        SamplesPerPixel=1,
        PhotometricInterpretation="MONOCHROME2",
        BitsAllocated=16,
        BitsStored=bits,
        HighBit=bits - 1,
        PixelRepresentation=int(samples.dtype.kind == "i"),
        PixelData=samples.tobytes(),
    )
    made.update(tags)
    made.file_meta = pydicom.dataset.FileMetaDataset()
    made.file_meta.TransferSyntaxUID = syntax
    return made


def series(command, rng):
    """Two time steps of a few slices, in shuffled files."""
    directions, spacing = rotation(rng).round(8), rng.uniform(0.4, 3, 2).round(4).tolist()
    normal, origin = np.cross(directions[0], directions[1]), rng.uniform(-200, 200, 3)
    step = normal * rng.uniform(1, 4) + directions[1] * pick(rng, 0, 0.4)
    syntax = pick(rng, uid.ExplicitVRLittleEndian, uid.ImplicitVRLittleEndian, uid.RLELossless)
    clock = pick(rng, "TemporalPositionIdentifier", "TriggerTime", "AcquisitionNumber")
    dtype, has_table, depth = pick(rng, "i2", "u2"), rng.random() < 0.4, rng.integers(2, 5)
    values, world = [], []
    Path("a").mkdir()
    for number, index in enumerate(rng.permutation(2 * depth)):
        samples, name = noise(rng, (5, 6), dtype) // 16, f"a/{number}"
        geometry = {
            "PixelSpacing": spacing,
            "ImageOrientationPatient": directions[:2].ravel().tolist(),
            "ImagePositionPatient": (origin + index % depth * step).round(5).tolist(),
        }
        plain = uid.ExplicitVRLittleEndian if syntax.is_compressed else syntax
        made = image(samples, plain, InstanceNumber=number, **geometry)
        setattr(made, clock, int(1 + index // depth))
        if has_table:
            table = item()
            first, kind = (-500, "SS") if dtype == "i2" else (500, "US")
            table.add_new("LUTDescriptor", kind, [2000, first, 16])
            table.add_new("LUTData", "OW", noise(rng, 2000, "u2").tobytes())
            made.ModalityLUTSequence = [table]
        else:
            made.RescaleSlope, made.RescaleIntercept = pick(rng, 1, 0.25), pick(rng, 0, -1024)
        if syntax.is_compressed:
            made.compress(syntax)
        made.save_as(name, enforce_file_format=True)
        if index >= depth:
            read = pydicom.dcmread(name)
            values.append(apply_modality_lut(read.pixel_array.astype(int), read))
            # ITK gives the geometry, and has no use for the values.
            image(samples, **geometry).save_as("slice.dcm", enforce_file_format=True)
            world.append(positions(read_with_itk("slice.dcm")[1], samples.shape))
    command.agrees("a --frame 1", values, world=np.concatenate(world))


def compressed(command, rng):
    bits, is_signed = pick(rng, 12, 16), rng.random() < 0.5
    samples = rng.integers(0, 1 << bits, rng.integers(8, 70, 2)) - (is_signed << (bits - 1))
    samples = samples.astype("i2" if is_signed else "u2")
    unsigned = samples.view("u2") & ((1 << bits) - 1)
    predictor = int(rng.integers(1, 8))
    syntax, data = pick(
        rng,
        (uid.JPEG2000Lossless, imagecodecs.jpeg2k_encode(samples, codecformat="j2k")),
        (uid.JPEGLSLossless, imagecodecs.jpegls_encode(unsigned)),
        (
            uid.JPEGLossless,
            imagecodecs.jpeg8_encode(
                unsigned, lossless=True, predictor=predictor, bitspersample=bits
            ),
        ),
    )
    pixels = encapsulate([bytes(data)], fragments_per_frame=pick(rng, 1, 3))
    image(samples, syntax, bits, PixelData=pixels).save_as("a.dcm", enforce_file_format=True)
    command.agrees("a.dcm", samples)


def public_files(command, _):
    faults = []
    for name, within in PUBLIC_FILES.items():
        path = Path(pydicom.__file__).parent / "data/test_files" / name
        Path("a.dcm").write_bytes(path.read_bytes())
        values, flag = read_with_itk("a.dcm")[0], ""
        if values.ndim == 4:
            values, flag = values[..., 1], "--channel 1"
        try:
            command.agrees(f"a.dcm {flag}", values, within=within)
        except AssertionError as fault:
            faults.append(f"{name}: {fault}")
    assert not faults, "\n".join(faults)


def mosaic(command, rng):
    # Importing it warns that it is only for Siemens, so it waits until warnings are off.
    from nibabel.nicom import dicomwrappers

    packed = Path(nibabel.__file__).parent / "nicom/tests/data/siemens_dwi_0.dcm.gz"
    with gzip.open(packed) as file:
        made = pydicom.dcmread(file)
    # Smaller tiles keep the check quick.
    made.Rows, made.Columns = 7 * 6, 7 * 4
    made.PixelData = rng.integers(0, 4096, (made.Rows, made.Columns), "u2").tobytes()
    made.save_as("a.dcm")
    wrapper = dicomwrappers.wrapper_from_file("a.dcm")
    command.agrees("a.dcm", wrapper.get_data().T, wrapper.affine)
