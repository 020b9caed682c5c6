"""Writes label maps, TIFF stacks and headers that are easily misread, with nibabel, SimpleITK and tifffile."""

from pathlib import Path

import nibabel
import numpy as np
import SimpleITK
import tifffile
from cases import BLOCK, balls, block, case, centred, ct, run
from PIL import Image

MM = ("--spacing-mm", "1,1,1")


def nifti(name, values, stored=None):
    image = nibabel.Nifti1Image(values, np.eye(4))
    image.set_data_dtype(stored or values.dtype)
    nibabel.save(image, name)


def label_maps():
    for axis in range(3):
        spine = np.zeros((56, 28, 28), np.uint8)
        spine[4:52, 4:24, 4:24] = np.repeat(np.arange(1, 25), 2)[:, None, None]
        nifti(f"spine{axis}.nii", np.moveaxis(spine, 0, axis))
        case(
            f"spine{axis}.nii", notes=["all its 24 labels"], resolution=64, volume=19200
        )

    plates = np.zeros((48, 32, 32), np.uint8)
    plates[4:24, 4:24, 4:24], plates[28:46:3, 4:28, 4:28] = 100, 2
    nifti("plates.nii", plates)
    bounds = [[3.5, 3.5, 3.5], [43.5, 27.5, 27.5]]
    case("plates.nii", notes=["all its 2 labels"], resolution=96, bounds=bounds)

    def cubes(background, *values):
        cells = np.full((44, 28, 28), background, float)
        cells[2:22, 2:22, 2:22] = values[0]
        cells[28:40, 2:12, 2:12], cells[28:40, 16:26, 2:12] = values[1:]
        return cells

    for name, cells, stored in [
        ("negative", cubes(-1, 100, 2, 0), np.int16),
        ("sloped", cubes(0, 7, 1, 2), np.uint8),
        ("shifted", cubes(0, 7, 1, 2), np.int16),
    ]:
        # nibabel scales fractions to fill the stored type, and leaves whole types alone.
        nifti(
            f"{name}.nii", cells.astype(stored) if name == "negative" else cells, stored
        )
        case(f"{name}.nii", notes=["all its 3 labels"], resolution=64, volume=10400)
    names = ["Label 1", "Label 2", "Label 7"]
    case("sloped.nii", "--pieces", pieces=names, resolution=64, volume=10400)
    nifti("fractions.nii", cubes(0, 0.9, 0.1, 0.2))
    warning = ["4 different values", "2 of them", "--threshold to 0.05"]
    case("fractions.nii", notes=warning, resolution=64, volume=8000)

    # Amounts that have even steps and flat sheets, as labels do. Each edge is at half height.
    radius = np.linalg.norm(np.indices((64, 64, 64)) - 31.5, axis=0)
    ramp = np.clip(30 - radius, 0, 20).round().astype(np.uint8)
    nifti("ramp.nii", ramp)
    case(
        "ramp.nii", notes=["those above"], no_notes=["is read as a seg"], resolution=32
    )
    soft = np.interp(np.arange(32), [3.5, 7.5, 23.5, 27.5], [0, 200, 200, 0])
    nifti("soft.nii", np.uint8(np.minimum.outer(np.minimum.outer(soft, soft), soft)))
    case("soft.nii", notes=["above 100 are clay"], resolution=64, volume=8000)


def stacks():
    bright, corner = block(0, 200, np.uint8), np.zeros((24, 32, 32), np.uint8)
    corner[2:12, 2:12, 20:30] = 200
    grey = {"photometric": "minisblack", "planarconfig": "contig"}
    for name, channels, more in [
        ("two.tif", [corner, bright], {}),
        ("two.ome.tif", [corner, bright], {"metadata": {"axes": "ZYXS"}}),
        ("five.tif", [corner, corner, corner, corner, bright], {}),
    ]:
        tifffile.imwrite(name, np.stack(channels, -1), **grey, **more)
        case(name, *MM, notes=[f"{len(channels)} channels"], resolution=64, volume=1000)
        case(name, *MM, "--channel", len(channels), **BLOCK)
    for folder in ["pages", "clear"]:
        Path(folder).mkdir()
    for z, page in enumerate(np.stack([corner, bright], -1)):
        tifffile.imwrite(f"pages/{z}.tif", page, **grey)
        Image.fromarray(page[..., ::-1]).save(f"clear/{z}.png")
    case("pages", *MM, "--channel", 2, **BLOCK)
    case("clear", *MM, notes=["transparency"], **BLOCK)
    cyan = np.stack([0 * bright, bright, bright], -1)
    tifffile.imwrite("cyan.tif", np.float32(cyan), photometric="rgb")
    case("cyan.tif", *MM, notes=["levels of grey"], **BLOCK)

    def imagej(name, values, **keys):
        keys = {"axes": "ZYX", "unit": "mm", "spacing": 1} | keys
        tifffile.imwrite(name, values, imagej=True, metadata=keys)

    # This is how ImageJ stores signed numbers.
    imagej("signed.tif", block(31768, 32808, np.uint16), cf=0, c0=-32768, c1=1)
    case("signed.tif", "--threshold", -480, **BLOCK)
    imagej("curved.tif", bright, cf=1, c0=0, c1=1, c2=0.5)
    case("curved.tif", notes=["no straight line"], **BLOCK)
    imagej("film.tif", bright, axes="TYX")
    case("film.tif", notes=["moments in time"], **BLOCK)
    tifffile.imwrite("flipped.tif", bright, extratags=[(274, "H", 1, 4, False)])
    case("flipped.tif", notes=["Orientation"], resolution=16)


def headers():
    for axis in (0, 2):
        image = nibabel.Nifti1Image(block(0, 200, np.uint8).T, None)
        image.header["pixdim"][1:4] = 2
        data = bytearray(image.to_bytes())
        # nibabel would mend it.
        data[80 + 4 * axis : 84 + 4 * axis] = bytes(4)
        Path(f"flat{axis}.nii").write_bytes(data)
        case(f"flat{axis}.nii", notes=["has no spacing"], resolution=96, volume=12800)
    image = SimpleITK.GetImageFromArray(block(0, 200, np.uint8))
    image.SetSpacing([0.001] * 3)
    SimpleITK.WriteImage(image, "metres.nrrd")
    case("metres.nrrd", notes=["In metres it would be 32 mm"], resolution=16)


def one_patient():
    """Upright, every format puts the patient where DICOM's coordinates do, which are ITK's."""
    shape, far = (48, 48, 40), (20, -140, -700)
    affine = centred(shape, np.eye(3), far)
    values = ct(shape, affine, far).T
    image = SimpleITK.GetImageFromArray(values)
    image.SetOrigin(affine[:3, 3])
    for name in ["patient.nii.gz", "patient.nrrd"]:
        SimpleITK.WriteImage(image, name)
    for space, signs in [("RAS", (-1, -1, 1)), ("left-anterior-superior", (1, -1, 1))]:
        *steps, origin = (str(tuple(row.tolist())) for row in affine[:3].T * signs)
        header = f"NRRD0005\ntype: short\nendian: little\nencoding: raw\nsizes: 48 48 40\nspace: {space}\n"
        header += f"space directions: {' '.join(steps)}\nspace origin: {origin}\n\n"
        Path(f"patient.{space}.nrrd").write_bytes(header.encode() + values.tobytes())
    standing = balls(far, turn=[[1, 0, 0], [0, 0, 1], [0, -1, 0]])
    for name in Path().glob("patient.*"):
        case(name, "--upright", resolution=64, **standing)
    kept = balls(far, turn=np.diag([-1, -1, 1]))
    case("patient.RAS.nrrd", resolution=64, **kept)


run(label_maps, stacks, headers, one_patient)
