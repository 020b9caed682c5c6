"""Writes models with trimesh, lib3mf, gltfpack and Draco, and glTF and 3MF by their specifications."""

import base64
import json
import subprocess
import zipfile
from pathlib import Path

import DracoPy
import lib3mf
import numpy as np
import trimesh
from cases import case, rotation, run
from PIL import Image

SIDES = np.array([10, 40, 20])


def box(low, sides=SIDES):
    return trimesh.creation.box(bounds=[low, np.add(low, sides)])


def answer(*meshes):
    """For parts that do not overlap."""
    whole = trimesh.util.concatenate(meshes)
    return {
        "volume": whole.volume,
        "centroid": whole.center_mass,
        "bounds": whole.bounds,
    }


def gltf(name, meshes, arrays, **rest):
    """An accessor's number is its place among the arrays. Bytes get a view, and no accessor."""
    data, views, accessors = b"", [], []
    for array in arrays:
        raw = array if isinstance(array, bytes) else array.tobytes()
        views.append({"buffer": 0, "byteOffset": len(data), "byteLength": len(raw)})
        data += raw + bytes(-len(raw) % 4)
        if not isinstance(array, bytes):
            width = array.size // len(array)
            accessors.append(
                {
                    "bufferView": len(views) - 1,
                    "componentType": {"f": 5126, "I": 5125, "B": 5121}[
                        array.dtype.char
                    ],
                    "count": len(array),
                    "type": {1: "SCALAR", 16: "MAT4"}.get(width, f"VEC{width}"),
                }
            )
    uri = "data:application/octet-stream;base64," + base64.b64encode(data).decode()
    root = {"asset": {"version": "2.0"}, "meshes": meshes, "bufferViews": views}
    root |= {"accessors": accessors, "buffers": [{"uri": uri, "byteLength": len(data)}]}
    Path(name).write_text(json.dumps(root | rest))


def in_metres(mesh):
    return [np.float32(mesh.vertices / 1000), np.uint32(mesh.faces.ravel())]


def gltfpack(*arguments):
    subprocess.run(["gltfpack", *arguments], check=True, capture_output=True)


def posed():
    block = box([0, 0, 0])
    top = np.float32(block.vertices[:, 1:2] > 1)
    plain = {"attributes": {"POSITION": 0}, "indices": 1}

    shifts = [np.float32(top * [0, 0.02, 0]), np.float32(top * [0.01, 0, 0])]
    morphed = {"primitives": [plain | {"targets": [{"POSITION": 2}, {"POSITION": 3}]}]}
    nodes = [{"mesh": 0}, {"mesh": 0, "weights": [0, 1], "translation": [0, 0, 0.03]}]
    meshes = [morphed | {"weights": [0.5, 0]}]
    gltf("morph.gltf", meshes, in_metres(block) + shifts, nodes=nodes, animations=[{}])
    leaning = trimesh.Trimesh(
        block.vertices + top * [10, 0, 0] + [0, 0, 30], block.faces
    )
    case(
        "morph.gltf",
        notes=["animations"],
        **answer(box([0, 0, 0], [10, 50, 20]), leaning),
    )

    # The top follows two joints equally. One has risen by 20 mm since it was bound.
    joints = np.uint8(np.tile([0, 1, 0, 0], (8, 1)))
    weights = np.float32(top * [-0.5, 0.5, 0, 0] + [1, 0, 0, 0])
    unbinding = np.float32([np.eye(4), np.eye(4)])
    unbinding[1, 3, 1] = -0.04
    skinned = plain | {"attributes": {"POSITION": 0, "JOINTS_0": 2, "WEIGHTS_0": 3}}
    nodes = [
        {"mesh": 0, "skin": 0, "scale": [9, 9, 9]},
        {"children": [2], "rotation": [0, 0, 0.5**0.5, 0.5**0.5]},
        {"translation": [0, 0.06, 0]},
    ]
    skins = [{"joints": [1, 2], "inverseBindMatrices": 4}]
    arrays = in_metres(block) + [joints, weights, unbinding]
    gltf("skin.gltf", [{"primitives": [skinned]}], arrays, nodes=nodes, skins=skins)
    case("skin.gltf", **answer(box([-50, 0, 0], [50, 10, 20])))

    nodes, copies = [], []
    for at, scale in enumerate([1, 0.5, 1.25]):
        half = np.radians(20 * at)
        quaternion, move = [np.sin(half), 0, 0, np.cos(half)], np.array([25 * at, 0, 3])
        nodes.append({"mesh": 0, "rotation": quaternion, "scale": [scale] * 3})
        nodes[-1]["translation"] = (move / 1000).tolist()
        turned = scale * block.vertices @ rotation((1, 0, 0), 40 * at).T
        copies.append(trimesh.Trimesh(turned + move, block.faces))
    scenes = [{"nodes": [0, 1, 2]}]
    gltf(
        "copies.gltf",
        [{"primitives": [plain]}],
        in_metres(block),
        nodes=nodes,
        scenes=scenes,
    )
    gltfpack("-i", "copies.gltf", "-o", "instances.glb", "-mi", "-cc")
    assert b"EXT_mesh_gpu_instancing" in Path("instances.glb").read_bytes()
    case("instances.glb", **answer(*copies))
    gltf("odd.gltf", [], [], extensionsRequired=["VENDOR_voxels"])
    case("odd.gltf", refusal="VENDOR_voxels")


def three_mf(name, resources, items=(1,), required="", parts=None):
    namespaces = {
        "xmlns": "http://schemas.microsoft.com/3dmanufacturing/core/2015/02",
        "xmlns:m": "http://schemas.microsoft.com/3dmanufacturing/material/2015/02",
        "xmlns:s": "http://schemas.microsoft.com/3dmanufacturing/slice/2015/07",
        "xmlns:b": "http://schemas.microsoft.com/3dmanufacturing/beamlattice/2017/02",
        "xmlns:bo": "http://schemas.3mf.io/3dmanufacturing/booleanoperations/2023/07",
        "requiredextensions": required,
    }
    keys = " ".join(f'{key}="{value}"' for key, value in namespaces.items())
    build = "".join(f'<item objectid="{at}"/>' for at in items)
    model = f"<model {keys}><resources>{resources}</resources><build>{build}</build></model>"
    with zipfile.ZipFile(name, "w") as archive:
        for part, text in {"3D/3dmodel.model": model, **(parts or {})}.items():
            archive.writestr(part, text)


def mesh_object(number, mesh, inner="", paint=lambda face: ""):
    vertices = "".join(
        f'<vertex x="{x}" y="{y}" z="{z}"/>' for x, y, z in mesh.vertices
    )
    faces = "".join(
        f'<triangle v1="{a}" v2="{b}" v3="{c}" {paint((a, b, c))}/>'
        for a, b, c in mesh.faces
    )
    lists = f"<vertices>{vertices}</vertices><triangles>{faces}</triangles>"
    return f'<object id="{number}">{inner}<mesh>{lists}</mesh></object>'


def booleans():
    block, notch, apart = (
        box([0, 0, 0]),
        box([-5, 30, -5], [20, 20, 30]),
        box([0, 35, 30]),
    )
    # A cutter as large as a room, turned by a right angle.
    huge = box([-2000, -2000, 25], [4000, 4000, 4000])
    shapes = "".join(map(mesh_object, [1, 2, 3, 4], [block, notch, apart, huge]))

    def shape(number, operation, base, *others):
        move = 'transform="1 0 0 0 0 -1 0 1 0 0 0 0"'
        operands = "".join(
            f'<bo:boolean objectid="{at}" {move * (at == 4)}/>' for at in others
        )
        keys = f'objectid="{base}" operation="{operation}"'
        return f'<object id="{number}"><bo:booleanshape {keys}>{operands}</bo:booleanshape></object>'

    for name, objects, left in [
        ("cut", shape(9, "difference", 1, 2), [box([0, 0, 0], [10, 30, 20])]),
        ("common", shape(9, "intersection", 1, 2), [box([0, 30, 0], [10, 10, 20])]),
        ("both", shape(9, "union", 1, 3), [block, apart]),
        ("room", shape(9, "difference", 1, 4), [box([0, 0, 0], [10, 25, 20])]),
        (
            "nested",
            shape(8, "difference", 1, 2) + shape(9, "intersection", 8, 4),
            [box([0, 25, 0], [10, 5, 20])],
        ),
    ]:
        three_mf(f"{name}.3mf", shapes + objects, [9], "bo")
        case(f"{name}.3mf", **answer(*left))
    three_mf("none.3mf", shapes + shape(9, "intersection", 1, 3), [9], "bo")
    case("none.3mf", refusal="nothing is left")
    three_mf("sliced.3mf", shapes, required="m s")
    case("sliced.3mf", refusal="extension `slice`")

    # A negative volume cuts its own object, and not the one that stands within it.
    inner = box([0, 35, 0], [10, 10, 10])
    left = {"notes": ["blockers"], **answer(box([0, 0, 0], [10, 30, 20]), inner)}
    kinds = ["ModelPart", "NegativeVolume", "SupportEnforcer"]
    volumes = "".join(
        f'<volume firstid="{12 * at}" lastid="{12 * at + 11}">'
        f'<metadata type="volume" key="volume_type" value="{kind}"/></volume>'
        for at, kind in enumerate(kinds)
    )
    joined = mesh_object(1, trimesh.util.concatenate([block, notch, apart]))
    marks = {
        "Metadata/Slic3r_PE_model.config": f'<config><object id="1">{volumes}</object></config>'
    }
    three_mf("prusa.3mf", joined + mesh_object(5, inner), [1, 5], parts=marks)
    case("prusa.3mf", **left)
    kinds = ["normal_part", "negative_part", "support_blocker"]
    parts = "".join(
        f'<part id="{at + 1}" subtype="{kind}"/>' for at, kind in enumerate(kinds)
    )
    components = "".join(f'<component objectid="{at}"/>' for at in (1, 2, 3))
    whole = f'<object id="9"><components>{components}</components></object>'
    marks = {
        "Metadata/model_settings.config": f'<config><object id="9">{parts}</object></config>'
    }
    three_mf("bambu.3mf", shapes + whole + mesh_object(5, inner), [9, 5], parts=marks)
    case("bambu.3mf", **left)
    for kind in ["cutting_mesh", "infill_mesh", "support_mesh"]:
        setting = (
            '<metadatagroup><metadata name="cura:%s">%s</metadata></metadatagroup>'
        )
        objects = mesh_object(1, block, setting % (kind, False))
        three_mf(
            f"{kind}.3mf",
            objects + mesh_object(2, notch, setting % (kind, True)),
            [1, 2],
        )
        case(f"{kind}.3mf", notes=["blockers"], **answer(block))


def lib3mf_object(model, vertices, faces=()):
    made = model.AddMeshObject()
    for vertex in vertices:
        made.AddVertex(lib3mf.Position(tuple(vertex)))
    for face in faces:
        made.AddTriangle(lib3mf.Triangle(tuple(map(int, face))))
    return made


def save_3mf(name, model, made):
    model.AddBuildItem(made, lib3mf.get_wrapper().GetIdentityTransform())
    model.QueryWriter("3mf").WriteToFile(name)


def beams():
    cap = lib3mf.BeamLatticeCapMode
    cone = np.pi * 30 * (36 + 18 + 9) / 3
    for name, radii, caps, clipping, volume in [
        ("butt", (6, 3), (cap.Butt, cap.Butt), None, cone),
        ("round", (6, 3), (cap.HemiSphere, cap.Butt), None, cone + 144 * np.pi),
        ("inside", (4, 4), (cap.Sphere, cap.Sphere), "Inside", np.pi * 16 * 10),
        (
            "outside",
            (4, 4),
            (cap.Sphere, cap.Sphere),
            "Outside",
            np.pi * 16 * (20 + 16 / 3),
        ),
        ("balls", (1, 1), (cap.Butt, cap.Butt), None, np.pi * (18.1 + 2 * 288)),
    ]:
        model = lib3mf.get_wrapper().CreateModel()
        slab = box([-9, -9, 10], [18, 18, 10])
        clipper = lib3mf_object(model, slab.vertices, slab.faces)
        made = lib3mf_object(model, [(0, 0, 0), (0, 0, 30)])
        lattice = made.BeamLattice()
        lattice.AddBeam(lib3mf.Beam((0, 1), radii, tuple(map(int, caps))))
        if clipping:
            mode = lib3mf.BeamLatticeClipMode[clipping]
            lattice.SetClipping(mode, clipper.GetUniqueResourceID())
        if name == "balls":
            lattice.SetBallOptions(lib3mf.BeamLatticeBallMode.All, 6)
        save_3mf(f"{name}.3mf", model, made)
        case(f"{name}.3mf", volume=volume)

    # A cubic lattice, against a count of the points that are near its beams.
    nodes = list(np.ndindex(4, 4, 4))
    vertices = "".join(
        f'<vertex x="{8 * x}" y="{8 * y}" z="{8 * z}"/>' for x, y, z in nodes
    )
    struts = "".join(
        f'<b:beam v1="{a}" v2="{b}"/>'
        for a, b in np.ndindex(64, 64)
        if a < b and np.abs(np.subtract(nodes[a], nodes[b])).sum() == 1
    )
    inner = f'<b:beamlattice radius="1.5" minlength="0.1"><b:beams>{struts}</b:beams></b:beamlattice>'
    made = (
        f'<object id="1"><mesh><vertices>{vertices}</vertices>{inner}</mesh></object>'
    )
    three_mf("lattice.3mf", made, required="b")
    points = np.random.default_rng(5).uniform(-1.5, 25.5, (400_000, 3))
    off = np.abs(points - 8 * np.clip(np.round(points / 8), 0, 3)) ** 2
    beyond = (points - np.clip(points, 0, 24)) ** 2
    near = (off.sum(1, keepdims=True) - off + beyond).min(1) < 1.5**2
    case("lattice.3mf", volume=near.mean() * 27**3)


def probes(mesh, colours):
    return [[at, colour[:3]] for at, colour in zip(mesh.vertices[::7], colours[::7])]


def textured():
    """A ball with a smooth, lopsided picture cast on it from the front. trimesh says what it looks like."""
    ball = trimesh.creation.icosphere(3, 20)
    places = np.float32(ball.vertices[:, :2] / [50, 44] + [0.45, 0.5])
    y, x = np.indices((256, 384)) / [[[256]], [[384]]]
    levels = [255 * x, 255 * y * y, 128 + 100 * np.sin(4 * x + 2 * y)]
    picture = Image.fromarray(np.uint8(np.stack(levels, -1)))
    picture.save("skin.png")
    Path("Textures").mkdir()
    picture.save("Textures/Old Skin.JPG", quality=98, subsampling=0)
    white = trimesh.visual.material.SimpleMaterial(picture, diffuse=[255] * 4)
    ball.visual = trimesh.visual.TextureVisuals(places, white)
    ball.export("ball.obj")
    seen = trimesh.load("ball.obj", process=False)
    colours = seen.visual.to_color().vertex_colors
    right = {"paint": probes(seen, colours), **answer(ball)}
    case("ball.obj", **right)

    text = Path("ball.obj").read_text()
    material = text.split("usemtl ")[1].split()[0]
    for name, statement, expected in [
        ("moved", "-bm 0.2 -s 1 1 1 C:\\scans\\textures\\old skin.jpg", right),
        (
            "lost",
            "gone.png",
            {"notes": ["gone.png", "missing"], "paint": [[[20, 0, 0], [255, 51, 0]]]},
        ),
        ("wrong", "ball.obj", {"notes": ["no whole PNG, JPEG"], **answer(ball)}),
    ]:
        Path(f"{name} one.mtl").write_text(
            f"newmtl {material}\nKd 1 0.2 0\nmap_Kd {statement}\n"
        )
        Path(f"{name}.obj").write_text(text.replace("material.mtl", f"{name} one.mtl"))
        case(f"{name}.obj", **expected)
    Path("bare.obj").write_text(text.replace("material.mtl", "absent.mtl"))
    case("bare.obj", notes=["absent.mtl", "no library describes"], **answer(ball))

    start = f"ply\nformat ascii 1.0\ncomment TextureFile lost.png\ncomment TextureFile skin.png\nelement vertex {len(places)}\n"
    start += "".join(f"property float {axis}\n" for axis in "xyz")
    start += f"element face {len(ball.faces)}\nproperty list uchar int vertex_indices\n"
    start += "property list uchar float texcoord\nproperty int texnumber\nend_header\n"
    rows = [
        *ball.vertices,
        *([3, *face, 6, *places[face].ravel(), 1] for face in ball.faces),
    ]
    Path("meshlab.ply").write_text(
        start + "\n".join(" ".join(map(str, row)) for row in rows)
    )
    case("meshlab.ply", notes=["lost.png"], **right)
    named = ball.export(file_type="ply").replace(
        b"\nelement", b"\ncomment TextureFile skin.png\nelement", 1
    )
    Path("vertices.ply").write_bytes(named)
    case("vertices.ply", **right)

    ball.copy().apply_scale(0.001).export("ball.glb")
    case("ball.glb", **right)
    for name, options in [
        ("packed", ["-cc"]),
        ("floats", ["-c", "-noq"]),
        ("quantised", []),
    ]:
        gltfpack("-i", "ball.glb", "-o", f"{name}.gltf", *options)
        case(f"{name}.gltf", **right)

    def light(levels):
        shares = np.array(levels) / 255
        return np.where(
            shares > 0.04045, ((shares + 0.055) / 1.055) ** 2.4, shares / 12.92
        )

    def encoded(shares):
        high = 1.055 * shares ** (1 / 2.4) - 0.055
        return np.uint8(
            np.round(255 * np.where(shares > 0.0031308, high, 12.92 * shares))
        )

    from_top = places * [1, -1] + [0, 1]
    used = {"index": 0}
    rest = {"images": [{"uri": "skin.png"}], "textures": [{"source": 0}]}
    rest["materials"] = [{"pbrMetallicRoughness": {"baseColorTexture": used}}]
    packed = DracoPy.encode(
        ball.vertices / 1000, ball.faces, tex_coord=np.float64(from_top)
    )
    ids = {
        one["attribute_type"]: one["unique_id"]
        for one in DracoPy.decode(packed).attributes
    }
    draco = {"bufferView": 0, "attributes": {"POSITION": ids[0], "TEXCOORD_0": ids[3]}}
    primitive = {"attributes": {"POSITION": 0, "TEXCOORD_0": 1}, "material": 0}
    accessors = [
        {"componentType": 5126, "count": 642, "type": kind} for kind in ("VEC3", "VEC2")
    ]
    meshes = [
        {
            "primitives": [
                primitive | {"extensions": {"KHR_draco_mesh_compression": draco}}
            ]
        }
    ]
    gltf("draco.gltf", meshes, [packed], accessors=accessors, **rest)
    case("draco.gltf", **right)

    # A quarter turn takes (u, v) to (v, -u), in the extension's own example.
    turn = {"rotation": np.pi / 2, "scale": [0.5, 0.5], "offset": [0, 1], "texCoord": 1}
    used["extensions"] = {"KHR_texture_transform": turn}
    stored = np.float32(2 * np.stack([1 - from_top[:, 1], from_top[:, 0]], -1))
    rest["materials"][0]["pbrMetallicRoughness"]["baseColorFactor"] = [0.5, 1, 0.25, 1]
    primitive = {
        "attributes": {"POSITION": 0, "TEXCOORD_1": 2},
        "indices": 1,
        "material": 0,
    }
    nodes = [{"mesh": 0, "scale": [1, 1, -1]}]
    gltf(
        "tinted.gltf",
        [{"primitives": [primitive]}],
        in_metres(ball) + [stored],
        nodes=nodes,
        **rest,
    )
    tinted = encoded(light(colours[:, :3]) * [0.5, 1, 0.25])
    case("tinted.gltf", paint=probes(seen, tinted))

    model = lib3mf.get_wrapper().CreateModel()
    kind = "http://schemas.microsoft.com/3dmanufacturing/2013/01/3dtexture"
    attachment = model.AddAttachment("/3D/Textures/skin.png", kind)
    attachment.ReadFromFile("skin.png")
    texture = model.AddTexture2DFromAttachment(attachment)
    texture.SetContentType(lib3mf.TextureType.PNG)
    group = model.AddTexture2DGroup(texture)
    marks = [group.AddTex2Coord(lib3mf.Tex2Coord(*place)) for place in places]
    made = lib3mf_object(model, ball.vertices, ball.faces)
    for at, face in enumerate(ball.faces):
        own = tuple(marks[corner] for corner in face)
        made.SetTriangleProperties(
            at, lib3mf.TriangleProperties(group.GetUniqueResourceID(), own)
        )
    made.SetObjectLevelProperty(group.GetUniqueResourceID(), marks[0])
    save_3mf("ball.3mf", model, made)
    case("ball.3mf", **right)

    groups = (
        '<basematerials id="2"><base name="a" displaycolor="#FF0000"/></basematerials>'
    )
    groups += '<m:colorgroup id="3"><m:color color="#0000FF40"/></m:colorgroup>'
    groups += (
        '<m:texture2d id="4" path="/3D/skin.png"/><m:texture2dgroup id="5" texid="4">'
    )
    groups += "".join(f'<m:tex2coord u="{u}" v="{v}"/>' for u, v in places)
    groups += '</m:texture2dgroup><m:multiproperties id="6" pids="2 3 5" blendmethods="mix multiply">'
    groups += "".join(f'<m:multi pindices="0 0 {at}"/>' for at in range(len(places)))
    made = mesh_object(
        1, ball, paint=lambda face: 'pid="6" p1="{}" p2="{}" p3="{}"'.format(*face)
    )
    parts = {"3D/skin.png": Path("skin.png").read_bytes()}
    three_mf(
        "layers.3mf", f"{groups}</m:multiproperties>{made}", required="m", parts=parts
    )
    layered = encoded(light(colours[:, :3]) * [191 / 255, 0, 64 / 255])
    case("layers.3mf", paint=probes(seen, layered))


def sloppy():
    block = box([0, 0, 0])
    text = block.export(file_type="obj")
    for name, more, note in [
        ("spike", "v 1e7 0 0\nf 1 2 9\n", "far from all the rest"),
        (
            "speck",
            "v 9e4 0 0\nv 9e4 1 0\nv 9e4 0 1\nf 9 10 11\n",
            "far from all the rest",
        ),
        ("unused", "v nan -1.#IND 0\nv 1e30 0 0\n", "not numbers"),
        ("wires", "l 1 2\np 3\nf 4\n", "points and lines"),
    ]:
        Path(f"{name}.obj").write_text(text + more)
        case(f"{name}.obj", notes=[note], **answer(block))
    cone = trimesh.creation.cone(1, 300, sections=8)
    cone.export("needle.stl")
    case("needle.stl", resolution=2048, volume=cone.volume)
    block.visual.vertex_colors = [9, 9, 9, 255]
    text = block.export(file_type="ply", encoding="ascii").decode()
    Path("colours.ply").write_text(text.replace("9 9 9", "nan -1.#IND 9"))
    case("colours.ply", notes=["not numbers"], is_bare=True, **answer(block))
    Path("short.ply").write_text(text.replace("9 9 9 255", "9", 1))
    case("short.ply", refusal="line 15")
    small = block.copy().apply_scale(1 / 25.4)
    small.export("inches.stl")
    case("inches.stl", "--unit", "in", **answer(block))
    case("cut.3mf", "--unit", "in", volume=6000, notes=["states its own unit"])


def photographs():
    """A ramp that is stored on its side, with a mark that says so."""
    ramp = Image.fromarray(np.uint8(np.tile(np.linspace(0, 255, 64), (128, 1))))
    held = Image.Exif()
    held[0x0112] = 6
    ramp.save("ramp.jpg", exif=held, quality=95)
    ramp.transpose(Image.Transpose.ROTATE_270).save("ramp.png")
    bounds = [[-50, -25, 0], [50, 25, 12]]
    for name in ["ramp.png", "ramp.jpg"]:
        case(name, volume=100 * 50 * 7, bounds=bounds)
    Path("half.jpg").write_bytes(Path("ramp.jpg").read_bytes()[:-40])
    case("half.jpg", refusal="cut short")


if __name__ == "__main__":
    run(posed, booleans, beams, textured, sloppy, photographs)
