"""Writes DICOM with pydicom and SimpleITK."""

from pathlib import Path

import imagecodecs
import numpy as np
import SimpleITK
from cases import BALLS, balls, case, centred, ct, depths, rotation, run
from pydicom import Dataset, FileMetaDataset, dcmread, dcmwrite, uid
from pydicom.encaps import encapsulate
from pydicom.pixels import pack_bits

SHAPE, SPACING, FAR = (56, 48, 36), np.array([1.0, 1.1, 1.5]), (20, -140, -700)
LEVEL = centred(SHAPE, np.diag(SPACING), FAR)
OBLIQUE = centred(SHAPE, rotation((1, 2, 3), 25) * SPACING, FAR)
SIDEWAYS = centred(SHAPE, np.array([[0, 0, 1], [1, 0, 0], [0, -1, 0]]) * SPACING, FAR)
TILTED = centred(SHAPE, [[1, 0, 0], [0, 1.1 * 0.96, 0], [0, -1.1 * 0.28, 1.5]], FAR)
SECRET = "Zzyzx"
RANDOM = np.random.default_rng(4)


def decimals(numbers):
    return [f"{number:.6f}" for number in numbers]


def item(**attributes):
    dataset = Dataset()
    dataset.update(attributes)
    return dataset


def picture(series, syntax=uid.ExplicitVRLittleEndian, **attributes):
    dataset = item(
        SOPClassUID=uid.CTImageStorage,
        SOPInstanceUID=uid.generate_uid(),
        SeriesInstanceUID=f"1.2.3.{series}",
        SeriesNumber=series,
        SeriesDescription=f"{SECRET} {series}",
        PatientName=f"{SECRET}^Ann",
        PatientID=SECRET,
        Modality="CT",
        Columns=SHAPE[0],
        Rows=SHAPE[1],
        SamplesPerPixel=1,
        PhotometricInterpretation="MONOCHROME2",
        BitsAllocated=16,
        BitsStored=12,
        HighBit=11,
        PixelRepresentation=0,
    )
    dataset.update(attributes)
    dataset.file_meta = FileMetaDataset()
    dataset.file_meta.TransferSyntaxUID = syntax
    return dataset


def lie(affine):
    along, down = (affine[:3, axis] / SPACING[axis] for axis in range(2))
    return {"ImageOrientationPatient": decimals([*along, *down])}


def place(affine, z):
    return {"ImagePositionPatient": decimals((affine @ [0, 0, z, 1])[:3])}


MEASURES = {"PixelSpacing": [1.1, 1.0], "SliceThickness": 3}


def series(folder, affine=LEVEL, number=1, change=None, kept=range(36), **more):
    """Its names and its instance numbers are both in a wrong order."""
    Path(folder).mkdir(parents=True, exist_ok=True)
    values = ct(SHAPE, affine, FAR).T
    for z, name, instance in zip(kept, RANDOM.permutation(99), RANDOM.permutation(99)):
        one = picture(number, **lie(affine), **place(affine, z), **MEASURES, **more)
        one.update({"InstanceNumber": int(instance), "RescaleIntercept": -1024})
        one.RescaleSlope = 1
        stored = (values[z] + 1024).astype("<u2", order="C")
        one.PixelData = stored.tobytes()
        if change:
            change(one, stored)
        dcmwrite(f"{folder}/IM{number}{name:02}", one, enforce_file_format=True)


def packed(encode, fragments=1):
    def change(one, stored):
        one.PixelData = encapsulate([bytes(encode(stored))], fragments)

    return change


def signed(one, stored):
    """Twelve bits in two's complement, under four that belong to something else."""
    one.update({"PixelRepresentation": 1, "RescaleIntercept": 0})
    one.PixelData = ((stored - 1024) & 0xFFF | 0x5000).tobytes()


def signed_2000(one, stored):
    values = stored.astype(np.int16) - 1024
    one.update({"PixelRepresentation": 1, "RescaleIntercept": 0, "BitsStored": 16})
    packed(lambda _: imagecodecs.jpeg2k_encode(values, codecformat="j2k"))(one, stored)


def rescaled(one, stored):
    one.RescaleSlope = slope = round(RANDOM.uniform(0.3, 3), 3)
    one.PixelData = (stored / slope).round().astype("<u2").tobytes()


def big_endian(one, stored):
    one.PixelData = stored.astype(">u2").tobytes()


def high_padding(one, stored):
    one.add_new("PixelPaddingValue", "US", 4000)
    one.PixelData = np.where(np.arange(56) < 3, 4000, stored).astype("<u2").tobytes()


def baseline(one, stored):
    one.update({"BitsAllocated": 8, "BitsStored": 8, "HighBit": 7, "RescaleSlope": 5})
    levels = (stored / 5).round().astype(np.uint8)
    packed(lambda _: imagecodecs.jpeg8_encode(levels, 95))(one, stored)


def lossless(stored):
    return imagecodecs.jpeg8_encode(stored, lossless=True, bitspersample=12)


def slices():
    jpeg_2000 = packed(lambda stored: imagecodecs.jpeg2k_encode(stored, 0), 3)
    for name, more in {
        SECRET: {},
        "oblique": {"affine": OBLIQUE, "syntax": uid.ImplicitVRLittleEndian},
        "sideways": {"affine": SIDEWAYS, "change": signed},
        "tilted": {"affine": TILTED, "change": rescaled},
        "padded": {"change": high_padding},
        "big": {"syntax": uid.ExplicitVRBigEndian, "change": big_endian},
        "deflated": {"syntax": uid.DeflatedExplicitVRLittleEndian},
        "runs": {"change": lambda one, _: one.compress(uid.RLELossless)},
        "baseline": {"syntax": uid.JPEGBaseline8Bit, "change": baseline},
        "lossless": {"syntax": uid.JPEGLosslessSV1, "change": packed(lossless, 2)},
        "ls": {
            "syntax": uid.JPEGLSLossless,
            "change": packed(imagecodecs.jpegls_encode),
        },
        "2000": {"syntax": uid.JPEG2000Lossless, "change": jpeg_2000},
        "signed": {"syntax": uid.JPEG2000Lossless, "change": signed_2000},
    }.items():
        series(name, **more)
        case(name, "--threshold", -480, pieces=["CT scan"], **balls(FAR))
    case(SECRET, "--threshold", "skin", secret=SECRET, **balls(FAR))
    case(min(Path(SECRET).iterdir()), notes=["all 36 in its folder"], **balls(FAR))
    series("gaps", kept=[z for z in range(36) if z not in (9, 20)])
    case("gaps", notes=["from 1.50 to 3.00 mm apart"], **balls(FAR))
    series("video", syntax=uid.MPEG2MPML, change=packed(bytes))
    case("video", refusal="MPEG2")
    series("cut")
    last = max(Path("cut").iterdir())
    last.write_bytes(last.read_bytes()[:-900])
    case("cut", notes=[last.name, "cut short"])

    Path("gdcm").mkdir()
    writer, whole = SimpleITK.ImageFileWriter(), ct(SHAPE, OBLIQUE, FAR).T
    writer.KeepOriginalImageUIDOn()
    for z, values in enumerate(whole):
        image = SimpleITK.GetImageFromArray(values)
        image.SetSpacing(SPACING[:2])
        (directions,), (position,) = lie(OBLIQUE).values(), place(OBLIQUE, z).values()
        image.SetMetaData("0020|0037", "\\".join(directions))
        image.SetMetaData("0020|0032", "\\".join(position))
        image.SetMetaData("0020|000e", "1.2.3.4")
        image.SetMetaData("0008|0060", "CT")
        writer.SetFileName(f"gdcm/{z}.dcm")
        writer.Execute(image)
    case("gdcm", **balls(FAR))


def disc():
    def only(ball):
        def change(one, _):
            z = round((one.ImagePositionPatient[2] - LEVEL[2, 3]) / 1.5)
            ramp = np.clip(depths(SHAPE, LEVEL, FAR)[ball].T[z] / 4 + 0.5, 0, 1)
            one.PixelData = (24 + 1040 * ramp).astype("<u2").tobytes()
            one.InstanceNumber = 100 * ball + z

        return change

    series("disc/DICOM/1/A", SIDEWAYS, 1, kept=[18])
    series("disc/DICOM/1/B", OBLIQUE, 2)
    series("disc/DICOM/1/B", number=3, change=only(0), kept=range(5, 24))
    Path("disc/logo.png").write_bytes(b"\x89PNG")
    report = picture(4)
    del report[0x00280000:]
    dcmwrite("disc/DICOMDIR", report, enforce_file_format=True)
    listed = ["3 series, and number 2", f"(3) CT scan {SECRET} 3, 19 slices"]
    case("disc", notes=listed, **balls(FAR))
    case("disc/DICOMDIR", "--series", 3, **balls(FAR, [0]))
    case("disc", "--series", 4, refusal="no series 4")
    for ball in (1, 2):
        series(f"phases/{2 - ball}", change=only(ball))
    case("phases", notes=["2 channels or moments"], **balls(FAR, [1]))
    case("phases", "--channel", 2, **balls(FAR, [2]))


def enhanced(frames, affine, **attributes):
    """Each frame is its slice's number, and more groups for it."""
    shared = item(
        PixelMeasuresSequence=[item(**MEASURES, SpacingBetweenSlices=1.5)],
        PlaneOrientationSequence=[item(**lie(affine))],
    )
    return picture(
        5,
        NumberOfFrames=len(frames),
        SharedFunctionalGroupsSequence=[shared],
        PerFrameFunctionalGroupsSequence=[
            item(PlanePositionSequence=[item(**place(affine, z))], **groups)
            for z, groups in frames
        ],
        IconImageSequence=[item(Rows=1, Columns=2, BitsAllocated=8, PixelData=b"ab")],
        **attributes,
    )


def volumes():
    order = RANDOM.permutation(36)
    scale = {"PixelValueTransformationSequence": [item(RescaleIntercept=-1024)]}
    whole = enhanced([(z, scale) for z in order], OBLIQUE)
    whole.PixelData = (ct(SHAPE, OBLIQUE, FAR).T[order] + 1024).tobytes()
    dcmwrite("volume.dcm", whole, enforce_file_format=True)
    whole = dcmread("volume.dcm")
    whole.compress(uid.RLELossless)
    whole.save_as("runs.dcm")
    for name in ["volume.dcm", "runs.dcm"]:
        case(name, "--threshold", -480, **balls(FAR))

    # The last segment lies within the first.
    deep = depths(SHAPE, LEVEL, FAR)
    masks = [(deep[0] > 0).T, (deep[2] > 0).T, (deep[0] > 3).T]
    marked = [(at, z) for at in range(3) for z in range(36) if masks[at][z].any()]
    names = ["Liver", "Spleen", "Tumour"]
    # Pure red, in DICOM's CIELab.
    red = {"RecommendedDisplayCIELabValue": [34891, 53480, 50167]}
    whole = enhanced(
        [
            (
                z,
                {
                    "SegmentIdentificationSequence": [
                        item(ReferencedSegmentNumber=at + 1)
                    ]
                },
            )
            for at, z in marked
        ],
        LEVEL,
        Modality="SEG",
        SegmentationType="BINARY",
        BitsAllocated=1,
        BitsStored=1,
        SegmentSequence=[
            item(SegmentNumber=at + 1, SegmentLabel=names[at], **red) for at in range(3)
        ],
        PixelData=pack_bits(np.array([masks[at][z] for at, z in marked], np.uint8)),
    )
    dcmwrite("segments.dcm", whole, enforce_file_format=True)
    case("segments.dcm", slack=0.8, **balls(FAR, [0, 2]))
    case(
        "segments.dcm",
        "--pieces",
        pieces=names,
        volume=balls(FAR, [0, 2, 2])["volume"],
        paint=[[np.add(BALLS[2][0], FAR) + [6, 0, 0], [255, 0, 0]]],
    )


if __name__ == "__main__":
    run(slices, disc, volumes)
