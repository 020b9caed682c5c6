"""Writes DICOM that is split, padded, tabulated or partly missing, with pydicom."""

import os
from pathlib import Path

import numpy as np
from cases import BLOCK, block, case, run
from pydicom import dcmwrite
from write_dicom import item, picture

# Flesh in air, under an intercept of -1024.
BODY = block(24, 1064, "<u2")
LEVEL = [1, 0, 0, 0, 1, 0]


def series(folder, values=BODY, kept=range(24), change=None, **more):
    Path(folder).mkdir(parents=True, exist_ok=True)
    more = {"RescaleSlope": 1, "RescaleIntercept": -1024} | more
    for z in kept:
        one = picture(1, Rows=32, Columns=32, PixelSpacing=[1, 1], **more)
        one.ImageOrientationPatient, one.ImagePositionPatient = LEVEL, [0, 0, z]
        one.PixelData = values[z].tobytes()
        if change:
            change(one)
        dcmwrite(f"{folder}/IM{z}", one, enforce_file_format=True)


def frames(name, heights, values, groups=lambda at: {}, **more):
    def frame(at, z):
        usual = {
            "PlanePositionSequence": [item(ImagePositionPatient=[0, 0, z])],
            "PlaneOrientationSequence": [item(ImageOrientationPatient=LEVEL)],
            "PixelMeasuresSequence": [item(PixelSpacing=[1, 1])],
        }
        return item(**usual | groups(at))

    whole = picture(1, Rows=32, Columns=32, NumberOfFrames=len(heights), **more)
    whole.PerFrameFunctionalGroupsSequence = [frame(*one) for one in enumerate(heights)]
    whole.PixelData = values.tobytes()
    Path(name).parent.mkdir(exist_ok=True)
    dcmwrite(name, whole, enforce_file_format=True)


def stored_numbers():
    padded = BODY.copy()
    padded[:2] = padded[22:] = 4000
    series(
        "blank", padded, change=lambda one: one.add_new("PixelPaddingValue", "US", 4000)
    )
    case("blank", **BLOCK)

    def padding_range(one):
        one.add_new("PixelPaddingValue", "US", 4000)
        one.add_new("PixelPaddingRangeLimit", "US", 3000)

    padded[:, :2] = 3500
    series("range", padded, change=padding_range)
    case("range", **BLOCK)

    def falling_table(one):
        del one.RescaleSlope, one.RescaleIntercept
        table = item(ModalityLUTType="US")
        table.add_new("LUTDescriptor", "US", [2048, 100, 16])
        table.add_new("LUTData", "OW", np.arange(2048, dtype="<u2")[::-1].tobytes())
        one.ModalityLUTSequence = [table]

    series("table", 2147 - BODY, change=falling_table)
    case("table", notes=["from 24 to 1064"], **BLOCK)

    # Spongy bone and an implant in flesh and fat. The level of 250 is midway between flesh and that bone.
    cropped = block(1064, 1484, "<u2")
    cropped[:, :3], cropped[8:16, 12:20, 11:15] = 924, 3000
    series("cropped", cropped)
    case("cropped", "--threshold", "bone", notes=["above 250 "], **BLOCK)

    frames(
        "fractions/seg.dcm",
        range(24),
        block(40, 60, np.uint8),
        lambda at: {"SegmentIdentificationSequence": [item(ReferencedSegmentNumber=1)]},
        Modality="SEG",
        SegmentationType="FRACTIONAL",
        MaximumFractionalValue=100,
        BitsAllocated=8,
        BitsStored=8,
        SegmentSequence=[item(SegmentNumber=1, SegmentLabel="Liver")],
    )
    case("fractions/seg.dcm", **BLOCK)


def scattered():
    joined = {"ConcatenationUID": "1.2.9", "InConcatenationTotalNumber": 2}
    for at, kept in enumerate([range(12), range(12, 24)]):
        frames(f"joined/{at}.dcm", kept, BODY[kept], **joined)
        frames(f"apart/{at}.dcm", kept, BODY[kept])
    frames("lacking/0.dcm", range(12), BODY[:12], **joined)
    case("joined/0.dcm", no_notes=["lacks"], **BLOCK)
    case("apart/0.dcm", notes=["of its series are left out: 1 in"], resolution=16)
    case("lacking/0.dcm", notes=["lacks 1 of them"], resolution=16)

    series("emptied", kept=range(14))
    for z in range(14, 24):
        Path(f"emptied/IM{z}").write_bytes(bytes(z % 2 * 3000))
    for name in ["emptied", "emptied/IM3"]:
        case(name, notes=["may be slices, are left out: 10 in"], resolution=16)

    for folder in ["deep", "linked"]:
        series(folder, kept=range(12))
    series("deep/1/2/3/4/5/6/7/8", kept=range(12, 24))
    case("deep", **BLOCK)
    for name, target in [("rest", "../deep/1"), ("itself", "."), ("above", "..")]:
        os.symlink(target, f"linked/{name}")
    case("linked", no_notes=["copies", "series"], **BLOCK)


def unlike_frames():
    def turned(at):
        angle = np.radians(at + 1)
        directions = np.round([np.cos(angle), np.sin(angle), 0, 0, 0, 1], 6).tolist()
        turn = {"PlaneOrientationSequence": [item(ImageOrientationPatient=directions)]}
        return turn if at < 70 else {}

    heights = [0] * 70 + list(range(24))
    frames("turned/all.dcm", heights, BODY[heights], turned)
    case("turned/all.dcm", notes=["different ways are left out: 7 in"], **BLOCK)

    def coarser(at):
        return {"PixelMeasuresSequence": [item(PixelSpacing=[2, 2])]} if at else {}

    frames("mixed/all.dcm", range(24), BODY, coarser)
    case("mixed/all.dcm", notes=["2 series"], resolution=96, volume=12800)


run(stored_numbers, scattered, unlike_frames)
