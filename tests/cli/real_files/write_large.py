"""For benches/scaling.rs: writes an input for each reader of scans, textures and lattices, as many times the usual size as asked."""

import os
import sys
from pathlib import Path

import DracoPy
import imagecodecs
import nibabel
import numpy as np
import SimpleITK
import tifffile
import trimesh
from PIL import Image
from pydicom import dcmwrite, uid
from pydicom.encaps import encapsulate
from write_dicom import picture
from write_models import gltf, gltfpack, mesh_object, three_mf

os.chdir(sys.argv[1])
TIMES = int(sys.argv[2])

side = round(160 * TIMES ** (1 / 3))
z, y, x = np.ogrid[:side, :side, :side]
depth = 0.45 * side - np.sqrt(sum((at - side / 2) ** 2 for at in (x, y, z)))
noise = np.random.default_rng(1).integers(0, 30, depth.shape)
scan = (np.clip(depth / 3 + 0.5, 0, 1) * 1000 + noise).astype(np.uint16)
for name, syntax in [
    ("plain", uid.ExplicitVRLittleEndian),
    ("j2k", uid.JPEG2000Lossless),
]:
    Path(f"dicom-{name}").mkdir()
    for at, values in enumerate(scan):
        one = picture(
            1, syntax, Rows=side, Columns=side, ImagePositionPatient=[0, 0, at]
        )
        one.PixelData = values.tobytes()
        if name == "j2k":
            one.PixelData = encapsulate([bytes(imagecodecs.jpeg2k_encode(values, 0))])
        dcmwrite(f"dicom-{name}/{at}", one, enforce_file_format=True)
nibabel.save(nibabel.Nifti1Image(scan.T, np.eye(4)), "scan.nii.gz")
tifffile.imwrite("scan.ome.tif", scan, compression="zlib", metadata={"axes": "ZYX"})
labels = np.uint8((depth > 0) * (1 + 8 * x // side))
SimpleITK.WriteImage(SimpleITK.GetImageFromArray(labels), "labels.nrrd", True)

rings = round(110 * TIMES**0.5)
ball = trimesh.creation.uv_sphere(0.05, [rings, rings])
pixels = np.random.default_rng(2).integers(0, 256, (64, 64, 3), np.uint8)
texture = Image.fromarray(pixels).resize([round(2048 * TIMES**0.5)] * 2)
ball.visual = trimesh.visual.TextureVisuals(
    ball.vertices[:, :2] * 9 + 0.5, image=texture
)
ball.export("textured.obj")
ball.export("textured.glb")
gltfpack("-i", "textured.glb", "-o", "meshopt.glb", "-cc")
draco = {"KHR_draco_mesh_compression": {"bufferView": 0, "attributes": {"POSITION": 0}}}
meshes = [{"primitives": [{"attributes": {"POSITION": 0}, "extensions": draco}]}]
accessors = [{"componentType": 5126, "count": len(ball.vertices), "type": "VEC3"}]
gltf(
    "draco.gltf",
    meshes,
    [DracoPy.encode(ball.vertices, ball.faces)],
    accessors=accessors,
)

across = round(7 * TIMES ** (1 / 3))
nodes = {node: at for at, node in enumerate(np.ndindex(across, across, across))}
vertices = "".join(f'<vertex x="{x}" y="{y}" z="{z}"/>' for x, y, z in nodes)
ends = [
    (at, tuple(node + step))
    for node, at in nodes.items()
    for step in np.eye(3, dtype=int)
]
beams = "".join(
    f'<b:beam v1="{at}" v2="{nodes[to]}"/>' for at, to in ends if to in nodes
)
lattice = f'<b:beamlattice radius="0.15"><b:beams>{beams}</b:beams></b:beamlattice>'
mesh = f"<mesh><vertices>{vertices}</vertices>{lattice}</mesh>"
three_mf("beams.3mf", f'<object id="1">{mesh}</object>')

shapes = mesh_object(2, trimesh.creation.box([9, 9, 9])) + mesh_object(
    3, trimesh.creation.icosphere(2, 5)
)
cut = '<bo:booleanshape objectid="2" operation="difference"><bo:boolean objectid="3"/></bo:booleanshape>'
across = round(10 * TIMES**0.5 / 2)
moves = (
    f"1 0 0 0 1 0 0 0 1 {10 * x} {10 * y} 0" for x, y in np.ndindex(across, across)
)
copies = "".join(f'<component objectid="4" transform="{move}"/>' for move in moves)
whole = f'<object id="4">{cut}</object><object id="1"><components>{copies}</components></object>'
three_mf("booleans.3mf", shapes + whole)
