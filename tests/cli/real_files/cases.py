"""What the writers of test files share: one lopsided shape, and the list of right answers that they print."""

import json
import os
import sys

import numpy as np

# Three balls that do not touch, as centres and radii. No mirror maps them onto themselves.
BALLS = [((-9, -6, -5), 9), ((11, -4, -1), 7), ((-3, 11, 8), 6)]
CASES = []
# The right answer for `block`, with cells of a millimetre.
BLOCK = {
    "resolution": 64,
    "volume": 3200,
    "bounds": [[7.5, 5.5, 3.5], [17.5, 25.5, 19.5]],
}


def block(outside, inside, kind):
    """A block of 10 x 20 x 16 cells, in 24 slices of 32 x 32."""
    values = np.full((24, 32, 32), outside, kind)
    values[4:20, 6:26, 8:18] = inside
    return values


def balls(offset=(0, 0, 0), chosen=(0, 1, 2), turn=None):
    """The right answer for some of the balls, moved by `offset` and then mapped by `turn`."""
    turn = np.eye(3) if turn is None else np.array(turn)
    centres = np.array([turn @ np.add(BALLS[at][0], offset) for at in chosen])
    radii = np.array([BALLS[at][1] for at in chosen]) * np.linalg.norm(turn[0])
    volumes = 4 / 3 * np.pi * radii**3
    return {
        "volume": volumes.sum(),
        "centroid": (volumes @ centres / volumes.sum()).tolist(),
        "bounds": [
            (centres - radii[:, None]).min(0).tolist(),
            (centres + radii[:, None]).max(0).tolist(),
        ],
    }


def depths(shape, affine, offset=(0, 0, 0)):
    """For each ball, how deep within it each cell is. The array's axes are the affine's, in their order."""
    cells = np.stack(np.meshgrid(*map(np.arange, shape), indexing="ij"), -1)
    points = cells @ affine[:3, :3].T + affine[:3, 3] - offset
    return np.array([r - np.linalg.norm(points - at, axis=-1) for at, r in BALLS])


def ct(shape, affine, offset=(0, 0, 0)):
    """In Hounsfield units: flesh in air, with a soft edge."""
    ramp = np.clip(depths(shape, affine, offset).max(0) / 4 + 0.5, 0, 1)
    return np.round(-1000 + 1040 * ramp).astype(np.int16)


def labels(shape, affine, values=(1, 2, 3), offset=(0, 0, 0)):
    inside = depths(shape, affine, offset) > 0
    return np.tensordot(values, inside, 1)


def centred(shape, steps, offset=(0, 0, 0)):
    """The affine whose columns are `steps`, and which puts the grid's middle at `offset`."""
    affine = np.eye(4)
    affine[:3, :3] = steps
    affine[:3, 3] = offset - affine[:3, :3] @ (np.array(shape) - 1) / 2
    return affine


def rotation(axis, degrees):
    axis, angle = np.array(axis) / np.linalg.norm(axis), np.radians(degrees)
    cross = np.cross(np.eye(3), axis)
    return np.eye(3) + np.sin(angle) * cross + (1 - np.cos(angle)) * cross @ cross


def case(name, *options, **answer):
    """See `Case` in mod.rs for the answer's keys."""
    CASES.append({"input": str(name), "options": list(map(str, options)), **answer})


def run(*writers):
    os.chdir(sys.argv[1])
    for writer in writers:
        writer()
    print(json.dumps(CASES, default=lambda value: value.tolist()))
