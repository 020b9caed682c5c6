"""Makes the guide's pictures by playing stroke scripts. It needs Pillow.

python3 scripts/make_pictures.py target/release/barro
"""

import math
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).resolve().parent.parent
IMAGES = ROOT / "docs/images"
SIDE_PX = 280
BALL_MM = 30
STOCK = f"[stock]\nshape = 'sphere'\nsize_mm = {2 * BALL_MM}\nresolution = 192\n"
# Where the picture's camera is, seen from the ball.
YAW_DEG, PITCH_DEG = 32, 24
# The head's script is cut before the comments that begin so.
HEAD_STAGES = ["# A neck", "# The brow", "# The lips"]

Spot = tuple[float, float]


def point(spot: Spot, height_mm: float) -> list[float]:
    """A spot is degrees to the right and upward from the middle of the picture."""
    yaw, pitch = math.radians(YAW_DEG + spot[0]), math.radians(PITCH_DEG + spot[1])
    level = math.cos(pitch)
    outward = [level * math.sin(yaw), math.sin(pitch), level * math.cos(yaw)]
    return [round(part * (BALL_MM + height_mm), 3) for part in outward]


def stroke(tool: str, radius_mm: float, path: list[list[float]], keys: str = "") -> str:
    hand = "speed_mm_s = 60" if "hand" in keys else "hand = 'free'\nspeed_mm_s = 60"
    return f"[[stroke]]\ntool = '{tool}'\nradius_mm = {radius_mm}\n{hand}\npath_mm = {path}\n{keys}\n"


def along(start: Spot, end: Spot, height_mm: float) -> list[list[float]]:
    shares = [step / 24 for step in range(25)]
    spots = [
        (start[0] + (end[0] - start[0]) * at, start[1] + (end[1] - start[1]) * at)
        for at in shares
    ]
    return [point(spot, height_mm) for spot in spots]


def across(
    tool: str,
    radius_mm: float,
    keys: str = "strength = 0.9",
    height_mm: float | None = None,
) -> str:
    height_mm = 0.6 * radius_mm if height_mm is None else height_mm
    return stroke(tool, radius_mm, along((-40, -18), (40, 2), height_mm), keys)


def ribs(tool: str, height_mm: float) -> str:
    return "".join(
        stroke(tool, 2, along((at, -50), (at, 35), height_mm))
        for at in range(-36, 37, 12)
    )


def tool_scripts() -> dict[str, str]:
    inward = [-part for part in point((0, 0), 1 - BALL_MM)]
    on_ball = f"path_mm = [{point((0, 0), 0)}]\ndirection = {inward}\n"
    cut = f"path_mm = [{point((45, 10), -11)}]\nnormal = {point((45, 10), 0)}\n"
    window = [point(spot, 0) for spot in [(-18, -15), (18, -15), (0, 20)]]
    return {
        "tug": stroke("tug", 14, [point((45, 15), 0), point((55, 25), 24)]),
        "build": across("build", 9),
        "smooth": ribs("carve", 0.8) + 4 * across("smooth", 12),
        "carve": across("carve", 5, "", 1),
        "add": across("add", 5, "", -1),
        "flatten": 3
        * stroke("flatten", 16, along((0, -6), (22, 0), 10), "strength = 1"),
        "inflate": across("inflate", 10, "strength = 0.5\nhand = 'firm'", 8),
        "crease": across("crease", 6),
        "pinch": ribs("add", -0.8)
        + stroke(
            "pinch",
            12,
            along((0, -20), (0, 0), 11),
            "strength = 1\nhand = 'firm'",
        ),
        "smudge": ribs("carve", 0.8) + across("smudge", 10),
        "press": across("press", 5, "", 2.5),
        "emboss": stroke(
            "emboss",
            18,
            [point((0, -5), 19), point((0, -5), 16)],
            f"direction = {inward}",
        ),
        "letters": f"[[stroke]]\ntool = 'text'\ntext = 'Barro'\nheight_mm = 10\ndepth_mm = 1.2\n{on_ball}",
        "paint": across("paint", 7, "strength = 1\ncolour = '#2e6f9c'"),
        "mask": 2 * stroke("mask", 6, along((0, -50), (0, 35), 3), "strength = 1")
        + across("carve", 5, "", 1),
        "slice": f"[[stroke]]\ntool = 'plane'\n{cut}",
        "split": f"[[stroke]]\ntool = 'split'\n{cut}[[stroke]]\ntool = 'place'\nmove_mm = {point((70, 20), -18)}\n",
        "trim": f"[[stroke]]\ntool = 'trim'\npath_mm = {window}\ndirection = {inward}\n",
    }


def save_picture(barro: str, script: str, path: Path) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "script.toml").write_text(script)
        subprocess.run(
            [barro, "play", folder / "script.toml", "--out", folder / "out"], check=True
        )
        view = Image.open(folder / "out/view.png").convert("RGB")
        margin = (view.width - view.height) // 2
        square = view.crop((margin, 0, view.width - margin, view.height))
        square.resize((SIDE_PX, SIDE_PX), Image.Resampling.LANCZOS).save(
            path, quality=88
        )


def main(barro: str) -> None:
    for name, strokes in tool_scripts().items():
        save_picture(barro, STOCK + strokes, IMAGES / f"tools/{name}.jpg")
    head = (ROOT / "examples/head.toml").read_text()
    for number, end in enumerate([*map(head.index, HEAD_STAGES), len(head)], 1):
        save_picture(barro, head[:end], IMAGES / f"head-{number}.jpg")


main(sys.argv[1])
