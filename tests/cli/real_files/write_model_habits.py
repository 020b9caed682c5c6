"""Writes models with stray faces, loose syntax, and contents that Barro leaves out."""

import struct
from pathlib import Path

import numpy as np
import trimesh
from cases import case, run
from PIL import Image
from write_models import answer, box, gltf, in_metres, mesh_object, three_mf

BOX = box([0, 0, 0])
RIGHT = {"resolution": 64, **answer(BOX)}


def polygon(*corners):
    lines = "".join(f"v {x} {y} {z}\n" for x, y, z in corners)
    return f"{lines}f {' '.join(map(str, range(-len(corners), 0)))}\n"


def strays():
    far, text = 90000, BOX.export(file_type="obj")
    speck = [(far, 0, 0), (far, 1, 0), (far, 0, 1)]
    for name, more in [
        ("quad", polygon(*speck[:2], (far, 1, 1), speck[2])),
        ("specks", polygon(*speck) + polygon(*np.roll(speck, 1, 1))),
        ("near", polygon((1500, 0, 0), (1500, 1, 0), (1500, 0, 1))),
        ("flap", "v 1500 0 0\nf 1 2 9\n"),
    ]:
        Path(f"{name}.obj").write_text(text + more)
        case(f"{name}.obj", notes=["far from all the rest"], **RIGHT)
    Path("nowhere.obj").write_text(text + polygon(*[["nan"] * 3] * 3))
    case("nowhere.obj", notes=["none of whose corners"], **RIGHT)

    # Neither a pin's point nor a distant solid is an error.
    head = trimesh.creation.icosphere(2, 1)
    for name, other in [
        ("pin", trimesh.creation.cone(0.8, 30, sections=8)),
        ("pair", box([30, 0, 0], [2, 2, 2])),
    ]:
        trimesh.util.concatenate(head, other).export(f"{name}.stl")
        case(f"{name}.stl", no_notes=["far from all", "separate parts"])

    for name, low, notes in [("lost", 110, "notes"), ("within", 50, "no_notes")]:
        plate = box([low, 20, 20], [0.1, 50, 50])
        parts = [box([0, 0, 0], [100] * 3), plate]
        trimesh.util.concatenate(parts).export(f"{name}.obj")
        case(f"{name}.obj", resolution=32, **{notes: ["separate parts"]})


def stl():
    data, text = BOX.export(file_type="stl"), BOX.export(file_type="stl_ascii")
    facets = text[text.index("\n") : text.rindex("endsolid")]
    nowhere = "facet normal 0 0 0\nouter loop\n" + "vertex nan nan nan\n" * 3
    not_numbers = struct.pack("<12fH", *[np.nan] * 12, 0)
    red = np.frombuffer(data[84:], np.uint8).reshape(-1, 50).copy()
    red[:, 48] = 31

    def counted(count):
        return data[:80] + struct.pack("<I", count) + data[84:]

    for name, content, notes in [
        ("uncounted", counted(0) + b"\r\n", ["declares 0"]),
        ("padded", counted(0) + bytes(70), ["declares 0"]),
        ("nowhere", counted(13) + not_numbers, ["none of whose corners"]),
        ("red", data[:84] + red.tobytes(), ["colours"]),
        ("joined", f"solidPart{facets}endsolidPart\n", []),
        ("titled", f"Exported by hand\n{text}", ["no part of STL"]),
        (
            "words",
            f"solid{facets}{nowhere}endloop\nendsolid",
            ["none of whose corners"],
        ),
    ]:
        is_text = isinstance(content, str)
        Path(f"{name}.stl").write_bytes(content.encode() if is_text else content)
        case(f"{name}.stl", notes=notes, no_notes=["cut short"], **RIGHT)


def left_out():
    Image.new("RGB", (2, 2), "red").save("red.png")
    for name, keyword, use, note in [
        ("unused", "map_Kd", "", "no `usemtl` names"),
        ("ambient", "map_Ka", "usemtl a\n", "`map_Ka`"),
    ]:
        Path(f"{name}.mtl").write_text(f"newmtl a\n{keyword} red.png\n")
        start = f"mtllib {name}.mtl\n{use}"
        Path(f"{name}.obj").write_text(start + BOX.export(file_type="obj"))
        case(f"{name}.obj", notes=[note], **RIGHT)

    one = mesh_object(1, BOX)
    three_mf("unbuilt.3mf", one + mesh_object(2, box([30, 0, 0])))
    case("unbuilt.3mf", notes=["outside its build are left out: 1 in"], **RIGHT)
    three_mf("unknown.3mf", mesh_object(1, BOX, paint=lambda face: 'pid="9" p1="0"'))
    case("unknown.3mf", notes=["`pid` names nothing are left out: 12 in"], **RIGHT)
    holes = "drain_holes_format_version=1\nobject_id=1|5 20 0 0 0 1 2 6\n"
    three_mf(
        "drained.3mf", one, parts={"Metadata/Slic3r_PE_sla_drain_holes.txt": holes}
    )
    case("drained.3mf", notes=["drain holes"], no_notes=["outside its build"], **RIGHT)

    meshes = [{"primitives": [{"attributes": {"POSITION": 0}, "indices": 1}]}]
    nodes = [{"mesh": 0}, {"mesh": 0, "translation": [0.1, 0, 0]}]
    gltf("aside.gltf", meshes, in_metres(BOX), nodes=nodes, scenes=[{"nodes": [0]}])
    case("aside.gltf", notes=["outside its scene are left out: 1 in"], **RIGHT)


run(strays, stl, left_out)
