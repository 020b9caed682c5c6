"""Finds the right answers for the sample volumes that nibabel and pydicom ship, as those and SimpleITK read them."""

import gzip
import shutil
import warnings
from pathlib import Path

import nibabel
import numpy as np
import pydicom
import SimpleITK
from cases import case, run

NIBABEL = Path(nibabel.__file__).parent
PYDICOM = Path(pydicom.__file__).parent / "data/test_files"


def measure(name, values, affine, *options):
    """Of where the trilinear values exceed a threshold, by counting at points between the cells."""
    values = np.nan_to_num(values.astype(np.float32), nan=np.nanmin(values))
    level = float(values.mean())
    parts, places = 3 if values.size > 1e5 else 6, []
    for axis, size in enumerate(values.shape):
        at = (np.arange(size * parts) + 0.5) / parts - 0.5
        low = np.clip(at, 0, size - 1).astype(int)
        share = np.clip(at - low, 0, 1).astype(np.float32)
        share = share.reshape([-1 if axis == other else 1 for other in range(3)])
        below = values.take(low, axis)
        above = values.take(np.minimum(low + 1, size - 1), axis)
        values = below + (above - below) * share
        places.append(at)
    inside = values > level
    counts = [inside.sum(tuple({0, 1, 2} - {axis})) for axis in range(3)]
    middle = [at @ count / count.sum() for at, count in zip(places, counts)]
    case(
        name,
        "--threshold",
        level,
        *options,
        resolution=256 if values.size > 1e6 else 128,
        volume=inside.sum() / parts**3 * abs(np.linalg.det(affine)),
        centroid=(affine @ [*middle, 1])[:3],
    )


def of_nibabel():
    for name in [
        "anatomical.nii",
        "example4d.nii.gz",
        "example_nifti2.nii.gz",
        "functional.nii",
        "reoriented_anat_moved.nii",
        "standard.nii.gz",
    ]:
        image = nibabel.load(NIBABEL / "tests/data" / name)
        values = image.get_fdata()
        first = values.reshape(*values.shape[:3], -1)[..., 0]
        measure(image.get_filename(), first, image.affine)
    with warnings.catch_warnings(action="ignore"):
        from nibabel.nicom.dicomwrappers import wrapper_from_file
    with gzip.open(NIBABEL / "nicom/tests/data/siemens_dwi_0.dcm.gz") as packed:
        mosaic = pydicom.dcmread(packed)
    # Its pixels were blanked, so it gets a lopsided pattern.
    rows, columns = np.indices(mosaic.pixel_array.shape)
    within = np.hypot(rows % 128 - 40, columns % 128 - 75 + rows // 128 * 3)
    mosaic.PixelData = (100 * (within < 30) * (rows < 512)).astype("<u2").tobytes()
    mosaic.save_as("mosaic.dcm")
    wrapper = wrapper_from_file("mosaic.dcm")
    measure("mosaic.dcm", wrapper.get_data(), wrapper.affine)


def measure_with_itk(name, files):
    image = SimpleITK.ReadImage(files)
    affine = np.eye(4)
    affine[:3, :3] = np.reshape(image.GetDirection(), (3, 3)) * image.GetSpacing()
    affine[:3, 3] = image.GetOrigin()
    if image.GetDepth() == 1:
        thickness = pydicom.dcmread(files).SliceThickness
        affine[:3, 2] *= thickness / image.GetSpacing()[2]
    # ITK leaves a dose unscaled.
    scale = pydicom.dcmread(name).DoseGridScaling if "dose" in str(name) else 1
    measure(name, SimpleITK.GetArrayFromImage(image).T * float(scale), affine)


def of_pydicom():
    folder = PYDICOM / "dicomdirtests/98892001/CT5N"
    files = SimpleITK.ImageSeriesReader.GetGDCMSeriesFileNames(str(folder))
    measure_with_itk(folder, files)
    ways = ["RLE", "bigendian", "expb", "implicit", "jp2klossless", "jpeg_ls_lossless"]
    others = ["CT_small", "693_J2KI", "J2K_pixelrep_mismatch", "rtdose", "rtdose_rle"]
    for name in [f"MR_small_{way}" for way in ways] + others:
        Path(name).mkdir()
        copy = shutil.copy(PYDICOM / f"{name}.dcm", name)
        measure_with_itk(copy, copy if name != "rtdose_rle" else "rtdose/rtdose.dcm")
    case(PYDICOM / "MR_truncated.dcm", refusal="cut short")
    case(PYDICOM / "rtplan.dcm", refusal="without a picture")


run(of_nibabel, of_pydicom)
