"""Writes scans with SimpleITK, nibabel and tifffile, and NRRD by its specification."""

import bz2
import gzip
from pathlib import Path

import nibabel
import numpy as np
import SimpleITK
import tifffile
from cases import BALLS, balls, case, centred, ct, depths, labels, rotation, run
from PIL import Image

SHAPE, SPACING, FAR = (56, 48, 36), np.array([1.0, 1.1, 1.5]), (120, -40, -700)
LEVEL = centred(SHAPE, np.diag(SPACING), FAR)
OBLIQUE = centred(SHAPE, rotation((1, 2, 3), 25) * SPACING, FAR)
MIRRORED = centred(SHAPE, rotation((3, 1, 0), -15) * SPACING * [-1, 1, 1], FAR)
# A stack of pictures has its first cell at the origin.
MIDDLE = SPACING * (np.array(SHAPE) - 1) / 2
STACK = centred(SHAPE, np.diag(SPACING), MIDDLE)
Z_UP = [[1, 0, 0], [0, 0, 1], [0, -1, 0]]


def itk_image(values, affine):
    image = SimpleITK.GetImageFromArray(values.T)
    image.SetSpacing(SPACING)
    image.SetDirection((affine[:3, :3] / SPACING).ravel())
    image.SetOrigin(affine[:3, 3])
    return image


def with_simpleitk():
    for name, affine in [("level", LEVEL), ("oblique", OBLIQUE), ("left", MIRRORED)]:
        image = itk_image(ct(SHAPE, affine, FAR), affine)
        for ending, packed in [("nrrd", False), ("nhdr", True), ("nii.gz", True)]:
            SimpleITK.WriteImage(image, f"{name}.{ending}", packed)
            # ITK's X and Y run to the left and the back, and NIfTI's the other way.
            turn = np.diag([-1, -1, 1]) if "nii" in ending else None
            case(f"{name}.{ending}", **balls(FAR, turn=turn))
    case("oblique.nrrd", "--upright", **balls(FAR, turn=Z_UP))
    SimpleITK.WriteImage(image, "pair.hdr")
    case("pair.img", **balls(FAR, turn=np.diag([-1, -1, 1])))

    each = [
        itk_image(np.clip(depth * 60 + 128, 0, 255).astype(np.uint8), OBLIQUE)
        for depth in depths(SHAPE, OBLIQUE, FAR)
    ]
    SimpleITK.WriteImage(SimpleITK.Compose(each), "vector.nrrd", True)
    SimpleITK.WriteImage(SimpleITK.JoinSeries(each), "film.nrrd")
    for name in ["vector.nrrd", "film.nrrd"]:
        case(name, notes=["3 channels"], **balls(FAR, [0]))
        case(name, "--channel", 2, **balls(FAR, [1]))
        case(name, "--channel", 4, refusal="no channel 4")

    painted = itk_image(labels(SHAPE, LEVEL, (200, 9, 2), FAR).astype(np.uint8), LEVEL)
    SimpleITK.WriteImage(painted, "labels.nrrd", True)
    case("labels.nrrd", notes=["all its 3 labels"], slack=0.8, **balls(FAR))
    case("labels.nrrd", "--threshold", 100, slack=0.8, **balls(FAR, [0]))
    for key, value in {
        "Name": "Rib año",
        "LabelValue": "9",
        "Color": "1 0 0.2",
    }.items():
        painted.SetMetaData(f"Segment0_{key}", value)
    SimpleITK.WriteImage(painted, "named.seg.nrrd", True)
    on_rib = np.add(BALLS[1][0], FAR) + [0, 0, BALLS[1][1]]
    case(
        "named.seg.nrrd",
        "--pieces",
        pieces=["Label 2", "Rib año", "Label 200"],
        paint=[[on_rib, [255, 0, 51]]],
        slack=0.8,
        **balls(FAR),
    )

    SimpleITK.WriteImage(itk_image(ct(SHAPE, STACK, MIDDLE), STACK), "itk.tif")
    squashed = balls(MIDDLE)["volume"] / SPACING[2]
    case("itk.tif", volume=squashed, notes=["taken to be 1 mm apart"])


def with_nibabel():
    values = ct(SHAPE, MIRRORED, FAR)
    nibabel.save(nibabel.Nifti2Image(values, MIRRORED), "second.nii")
    big = nibabel.Nifti1Header(endianness=">")
    big.set_data_dtype(np.uint8)
    nibabel.save(nibabel.Nifti1Image(values * 1.0, MIRRORED, big), "scaled.nii")
    image = nibabel.Nifti1Image(np.where(values > -1000, values, np.nan), None)
    image.set_qform(np.diag([0.001, 0.001, 0.001, 1]) @ MIRRORED, 1)
    image.header.set_xyzt_units("meter")
    nibabel.save(image, "metres.nii.gz")
    case("second.nii", pieces=["Scan"], notes=["states no unit"], **balls(FAR))
    case("second.nii", "--unit", "cm", **balls(FAR, turn=10 * np.eye(3)))
    case("scaled.nii", "--threshold", -480, **balls(FAR))
    case("metres.nii.gz", "--threshold", -480, **balls(FAR))
    film = np.stack([np.zeros_like(values), values], -1)
    nibabel.save(nibabel.Nifti1Pair(film, MIRRORED), "film.img.gz")
    case("film.hdr.gz", "--channel", 2, **balls(FAR))
    marks = labels(SHAPE, LEVEL, (41, 2, 1035), FAR).astype(np.float32)
    nibabel.save(nibabel.Nifti1Image(marks, LEVEL), "atlas.nii.gz")
    case("atlas.nii.gz", notes=["all its 3 labels"], slack=0.8, **balls(FAR))
    nibabel.save(nibabel.AnalyzeImage(values, LEVEL), "old.img")
    case("old.hdr", refusal="Analyze")
    Path("cut.nii.gz").write_bytes(Path("atlas.nii.gz").read_bytes()[:-200])
    case("cut.nii.gz", refusal="copy it again")


def with_tifffile():
    grey = ((ct(SHAPE, STACK, MIDDLE).T + 1000) / 5.2).round().astype(np.uint8)
    dark, right = np.zeros_like(grey), balls(MIDDLE)
    imagej = {"imagej": True, "resolution": 1e-3 / SPACING[:2]}
    sizes = {"spacing": 1500, "unit": "um"}
    film = np.array([[dark, dark], [dark, grey]]).transpose(0, 2, 1, 3, 4)
    # Beyond 4 GB, ImageJ truncates the list of pages in just this way.
    for name, more in [("hyper", {}), ("large", {"truncate": True, "byteorder": ">"})]:
        wide = film.astype(np.uint16) * 200
        keys = {"axes": "TZCYX", **sizes}
        tifffile.imwrite(f"{name}.tif", wide, metadata=keys, **imagej, **more)
        case(f"{name}.tif", "--channel", 4, **right)
    rainbow = np.random.default_rng(1).integers(0, 65536, (3, 256), np.uint16)
    keys = {"axes": "ZYX", **sizes}
    tifffile.imwrite("lut.tif", grey, colormap=rainbow, metadata=keys, **imagej)
    case("lut.tif", **right)

    physical = {"PhysicalSizeX": 1000, "PhysicalSizeY": 0.11, "PhysicalSizeZ": 1.5}
    physical |= {"PhysicalSizeYUnit": "cm", "PhysicalSizeZUnit": "mm"}
    for axes, values in [("CZYX", [dark, grey]), ("ZCYX", film[1])]:
        keys = {"axes": axes, **physical}
        more = {"bigtiff": True, "tile": (16, 16), "compression": "zlib"}
        tifffile.imwrite(f"{axes}.ome.tif", np.array(values), metadata=keys, **more)
        case(f"{axes}.ome.tif", "--channel", 2, **right)
    Path("split").mkdir()
    planes = "".join(
        f'<TiffData FirstZ="{z}" FirstC="{c}" IFD="0" PlaneCount="1">'
        f'<UUID FileName="z{z}_c{c}.ome.tif">urn:uuid:{z}-{c}</UUID></TiffData>'
        for z in range(SHAPE[2])
        for c in range(2)
    )
    keys = " ".join(f'{key}="{value}"' for key, value in physical.items())
    xml = (
        '<OME xmlns="http://www.openmicroscopy.org/Schemas/OME/2016-06"><Image>'
        f'<Pixels DimensionOrder="XYZCT" SizeZ="{SHAPE[2]}" SizeC="2" SizeT="1" {keys}>'
        f"{planes}</Pixels></Image></OME>"
    )
    for z, c in np.ndindex(SHAPE[2], 2):
        name = f"split/z{z}_c{c}.ome.tif"
        tifffile.imwrite(name, film[1, z, c], description=xml, metadata=None)
    case("split", "--channel", 2, **right)
    case("split/z3_c0.ome.tif", "--channel", 2, **right)

    spacing = ("--spacing-mm", "1,1.1,1.5")
    shuffled = np.random.default_rng(2).permutation(256).astype(np.uint8)
    palette = np.tile(np.argsort(shuffled).astype(np.uint16) * 257, (3, 1))
    colours = np.stack([grey, grey // 2, dark], 1)
    for name, values, more in [
        ("bits", grey > 100, {}),
        ("palette", shuffled[grey], {"colormap": palette, "bigtiff": True}),
        ("planar", colours, {"photometric": "rgb", "planarconfig": "separate"}),
        ("tiles", colours, {"photometric": "rgb", "planarconfig": 2, "tile": (32, 32)}),
        ("signed", (grey - 100.0).astype(np.int8), {"compression": "packbits"}),
        ("double", grey / 7, {"compression": "lzw", "byteorder": ">"}),
        ("shaped", np.array([grey, dark]), {"metadata": {"axes": "CZYX"}}),
    ]:
        tifffile.imwrite(f"{name}.tif", values, **more)
        case(f"{name}.tif", *spacing, slack=0.8, **right)
    first, *rest = [Image.fromarray(page > 100) for page in grey]
    first.save("fax.tif", save_all=True, append_images=rest, compression="group4")
    case("fax.tif", *spacing, slack=0.8, **right)
    Path("photos").mkdir()
    for number, page in enumerate(grey):
        Image.fromarray(page).save(f"photos/{number}.jpg", quality=95)
    case("photos", *spacing, **right)


def nrrd_by_its_specification():
    values = ct(SHAPE, LEVEL, FAR).T
    raw, first = values.tobytes(), LEVEL[:3, 3]
    last = first + SPACING * (np.array(SHAPE) - 1)

    def words(numbers):
        return " ".join(map(str, numbers))

    def write(name, fields, data=b"", sizes="56 48 36", **answer):
        start = f"NRRD0005\ntype: short\nendian: little\nsizes: {sizes}\n"
        Path(name).write_bytes(f"{start}{fields}\n\n".encode() + data)
        case(name, **(answer or balls(FAR)))

    nodes = (
        f"axis mins: {words(first)}\naxis maxs: {words(last)}\ncenters: node node node"
    )
    ends = f"axis mins: {words(first - SPACING / 2)}\naxismaxs: {words(last + SPACING / 2)}"
    write("nodes.nrrd", f"{nodes}\nencoding: bzip2", bz2.compress(raw))
    write("cells.nrrd", f"{ends}\nencoding: hex", raw.hex("\n", 35).encode())
    text = words(values.ravel()).encode()
    write("text.nrrd", f"{nodes}\nline skip: 1\nencoding: txt", b"title\n" + text)
    packed = gzip.compress(b"preface" + raw)
    write("skip.nrrd", f"{nodes}\nbyte skip: 7\nencoding: gzip", packed)
    write("end.nrrd", f"{nodes}\nbyte skip: -1\nencoding: gz", packed)
    mixed = f'spacings: 1 0.11 1500\nunits: "mm" "cm" "um"\naxis mins: {words(first * [1, 0.1, 1000])}'
    write("units.nrrd", f"{mixed}\nencoding: raw", raw)
    for z, page in enumerate(values):
        Path(f"part{z + 1:03}.raw").write_bytes(b"ab" + page.tobytes())
    parts = f"{nodes}\nbyte skip: 2\nencoding: raw\ndata file:"
    write("pattern.nhdr", f"{parts} part%03d.raw 1 36 1 2")
    write(
        "list.nhdr",
        f"{parts} LIST\n" + "\n".join(f"part{z:03}.raw" for z in range(1, 37)),
    )
    write("gap.nhdr", f"{parts} part%03d.raw 2 37 1", refusal="part037.raw")
    between = np.stack([values, np.zeros_like(values)], 2).tobytes()
    space = f"space directions: (1,0,0) none (0,1.1,0) (0,0,1.5)\nspace origin: ({','.join(map(str, first))})"
    write("between.nrrd", f"{space}\nencoding: raw", between, "56 2 48 36")
    write("more.nrrd", f"{nodes}\nencoding: raw", raw + raw[:999], notes=["999 more"])


def chests():
    """Flesh round a bone, on noisy air, within padding whose edge has been blurred."""
    shape, random = (96, 96, 20), np.random.default_rng(3)
    radius = np.hypot(*np.indices(shape)[:2] - 47.5)
    flesh, bone = (np.clip((r - radius) / 2 + 0.5, 0, 1) for r in (30, 10))
    seen = -1000 + 1040 * flesh + 420 * bone + random.normal(0, 12, shape)
    for name, padding, field, scale, shift in [
        ("ge", -3024, 48, 1, 0),
        ("narrow", -2048, 37, 1, 0),
        ("siemens", -1024, 48, 1, 0),
        ("micro", -3000, 48, 10, 30000),
    ]:
        inside = np.clip((field - radius) / 3 + 0.5, 0, 1)
        values = (padding + (seen - padding) * inside) * scale + shift
        nibabel.save(nibabel.Nifti1Image(values.round(), np.eye(4)), f"{name}.nii")
        case(f"{name}.nii", volume=np.pi * 900 * 20)
        case(f"{name}.nii", "--threshold", "skin", volume=np.pi * 900 * 20)
        case(f"{name}.nii", "--threshold", "bone", volume=np.pi * 100 * 20)


run(with_simpleitk, with_nibabel, with_tifffile, nrrd_by_its_specification, chests)
