"""Prints what trimesh finds in each of the model files that are named, as JSON."""

import json
import math
import sys

import lib3mf
import trimesh


def describe(path):
    scene = trimesh.load(path, force="scene")
    mesh = trimesh.util.concatenate(scene.dump())
    return {
        "volume": mesh.volume,
        "centroid": mesh.center_mass.tolist(),
        "bounds": mesh.bounds.tolist(),
        "triangles": len(mesh.faces),
        "is_solid": all(part.is_volume for part in scene.geometry.values()),
        "sharpest_turn_deg": math.degrees(mesh.face_adjacency_angles.max(initial=0)),
        "colours": colours_of_3mf(path)
        if path.endswith(".3mf")
        else colours(next(iter(scene.geometry.values()))),
    }


def colours(part):
    """Those of its first and its last vertex along X."""
    ends = [part.vertices[:, 0].argmin(), part.vertices[:, 0].argmax()]
    if part.visual.kind == "vertex":
        return part.visual.vertex_colors[ends, :3].tolist()
    if "color" in getattr(part.visual, "vertex_attributes", {}):
        return (part.visual.vertex_attributes["color"][ends, :3] * 255).tolist()
    return None


def colours_of_3mf(path):
    """trimesh leaves these out, so the 3MF Consortium's own reader finds them."""
    model = lib3mf.get_wrapper().CreateModel()
    reader = model.QueryReader("3mf")
    reader.SetStrictModeActive(True)
    reader.ReadFromFile(path)
    meshes = model.GetMeshObjects()
    meshes.MoveNext()
    mesh, corners = meshes.GetCurrentMeshObject(), []
    for index in range(mesh.GetTriangleCount()):
        paint = mesh.GetTriangleProperties(index)
        x = mesh.GetVertex(mesh.GetTriangle(index).Indices[0]).Coordinates[0]
        corners.append((x, paint.ResourceID, paint.PropertyIDs[0]))
    ends = [min(corners), max(corners)]
    found = [model.GetColorGroupByID(group).GetColor(at) for _, group, at in ends]
    return [[colour.Red, colour.Green, colour.Blue] for colour in found]


print(json.dumps([describe(path) for path in sys.argv[1:]]))
