"""Meshes a 256-sample ball with VTK's Flying Edges, with normals and on one thread, and prints its speed as JSON."""

import json
import statistics
import time

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import vtkSMPTools
from vtkmodules.vtkCommonDataModel import vtkImageData
from vtkmodules.vtkFiltersCore import vtkFlyingEdges3D

RADIUS = 128
# The peer takes a dense grid, and gets the smallest that holds the ball.
SIDE = 2 * RADIUS + 2
PASSES = 9


def mtri_per_s() -> float:
    squares = (np.arange(SIDE, dtype=np.float32) - (SIDE - 1) / 2) ** 2
    sums = squares[:, None, None] + squares[:, None] + squares
    distances = np.sqrt(sums).astype(np.float32) - RADIUS
    grid = vtkImageData()
    grid.SetDimensions(SIDE, SIDE, SIDE)
    grid.GetPointData().SetScalars(numpy_to_vtk(distances.ravel()))  # type: ignore[no-untyped-call, unused-ignore]
    vtkSMPTools.SetBackend("Sequential")
    mesher = vtkFlyingEdges3D()
    mesher.SetInputData(grid)
    mesher.SetValue(0, 0.0)
    mesher.ComputeNormalsOn()
    mesher.ComputeScalarsOff()
    speeds: list[float] = []
    for _ in range(PASSES):
        mesher.Modified()
        start = time.perf_counter()
        mesher.Update()
        seconds = time.perf_counter() - start
        speeds.append(mesher.GetOutput().GetNumberOfPolys() / seconds / 1e6)
    return statistics.median(speeds)


print(json.dumps({"mesh_mtri_per_s": mtri_per_s()}))
