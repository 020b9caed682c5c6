"""The work of every trial, and what geometry says of it.

A ball bores along a bar at a steady speed, so the volume of the clay tells how much of the stroke it holds.
"""

import math
from dataclasses import dataclass
from itertools import product

BAR_MM = (56, 14, 14)
BAR_MM3 = math.prod(BAR_MM)
RESOLUTION = 48
# The bar that is imported is half as thick again, and lies clear of the first.
MODEL_MM = (56, 21, 14)
MODEL_MM3 = math.prod(MODEL_MM)
MODEL_Y_MM = 25
# Sampling rounds a bar's edges.
VOLUME_TOLERANCE = 0.02

RADIUS_MM = 4
BORE_MM = 40

BAR_SCRIPT = f"""
[stock]
shape = "cube"
size_mm = {list(BAR_MM)}
resolution = {RESOLUTION}
"""
IMPORT_STEP = f"""
[[stroke]]
tool = "piece"
file = "model.obj"
resolution = {RESOLUTION}
"""


@dataclass(frozen=True)
class Bore:
    """The ball starts with its centre on the end of the bar."""

    duration_s: float
    # Whether the model is imported first, and bored in place of the first bar.
    is_in_model: bool = False

    def script(self) -> str:
        x_mm, y_mm = -BAR_MM[0] / 2, MODEL_Y_MM if self.is_in_model else 0
        return f"""{BAR_SCRIPT}{IMPORT_STEP if self.is_in_model else ""}
[[stroke]]
tool = "carve"
hand = "free"
radius_mm = {RADIUS_MM}
speed_mm_s = {BORE_MM / self.duration_s}
path_mm = [[{x_mm}, {y_mm}, 0], [{x_mm + BORE_MM}, {y_mm}, 0]]
"""

    def time_to_remove_s(self, removed_mm3: float) -> float:
        """The hole is half a ball and a cylinder."""
        length_mm = removed_mm3 / (math.pi * RADIUS_MM**2) - 2 / 3 * RADIUS_MM
        return max(0, length_mm / BORE_MM * self.duration_s)


def model_obj() -> str:
    corners = product(*([-side / 2, side / 2] for side in MODEL_MM))
    faces = ["1 2 4 3", "5 7 8 6", "1 5 6 2", "3 4 8 7", "1 3 7 5", "2 6 8 4"]
    lines = [f"v {x} {y + MODEL_Y_MM} {z}\n" for x, y, z in corners]
    return "".join(lines + [f"f {face}\n" for face in faces])
