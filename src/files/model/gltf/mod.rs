//! glTF 2.0, as JSON or as GLB. Its unit is the metre, and its colours are linear.
//!
//! The `gltf` crate is not used, as version 1.4 panics on a short length in the header and on a missing accessor.

mod buffers;
mod compression;
mod primitive;
mod scene;
mod schema;
mod write;

use glam::{DAffine3, DVec3};
use rustc_hash::{FxHashMap, FxHashSet};

use super::assembly::{MOST_PLACEMENTS, assemble, endless};
use super::context::Context;
use super::fault::Fault;
use crate::files::text::{self, quoted};
use crate::shapes::PaintedMesh;
use crate::shapes::limits::{check_bytes_fit, check_triangles};
use buffers::{Buffers, item};
use primitive::{Pose, PrimitiveReader};
use schema::{Node, Root};
pub use write::write;

const MM_PER_M: f64 = 1000.0;
const HONOURED: [&str; 8] = [
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "KHR_draco_mesh_compression",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_meshopt_compression",
    "KHR_texture_transform",
];
/// How the names of other extensions begin that leave the shape alone.
const HARMLESS: [&str; 4] = [
    "KHR_materials_",
    "KHR_texture_",
    "EXT_texture_",
    "KHR_lights_",
];

pub fn parse_binary(bytes: &[u8], context: &mut Context) -> Result<PaintedMesh, Fault> {
    fn chunk<'a>(rest: &mut &'a [u8]) -> Option<&'a [u8]> {
        let length = u32::from_le_bytes(*rest.split_off(..8)?.first_chunk()?);
        rest.split_off(..length as usize)
    }
    let mut rest = bytes.get(12..).unwrap_or_default();
    let json = chunk(&mut rest)
        .and_then(text::decode)
        .ok_or_else(|| Fault::damaged("its JSON is not whole"))?;
    parse(&json, chunk(&mut rest), context)
}

pub fn parse(
    json: &str,
    own_buffer: Option<&[u8]>,
    context: &mut Context,
) -> Result<PaintedMesh, Fault> {
    // Two bytes of JSON can make a node, and a list that grows has room for twice its length.
    let objects = json.matches('{').count();
    check_bytes_fit(2.0 * objects as f64 * size_of::<Node>() as f64)
        .map_err(|error| Fault::new(format!("{error}; export it again as one mesh")))?;
    let mut root: Root = serde_json::from_str(json.trim_end_matches('\0')).map_err(|error| {
        Fault::new(format!("is not glTF 2.0 ({error}); export the model again"))
    })?;
    check_version_and_extensions(&root)?;
    if root.nodes.is_empty() {
        root.scenes.clear();
        root.nodes.extend((0..root.meshes.len()).map(|mesh| Node {
            mesh: Some(mesh),
            ..Node::default()
        }));
    }
    note_unused(&root, context);
    let buffers = Buffers::new(&root, own_buffer.unwrap_or_default(), context.folder());
    let all_places = if root.skins.is_empty() {
        Vec::new()
    } else {
        scene::all_places(&root)?
    };
    let to_mm = DAffine3::from_scale(DVec3::splat(MM_PER_M));
    let (mut meshes, mut placed, mut size) = (Vec::new(), Vec::new(), 0);
    let mut posed_before = FxHashMap::default();
    let nodes = scene::placed_nodes(&root)?;
    let shown = FxHashSet::from_iter(nodes.iter().map(|&(at, _)| root.nodes[at].mesh));
    let with_meshes = root.nodes.iter().filter(|node| node.mesh.is_some()).count();
    let in_scene = FxHashSet::from_iter(nodes.iter().map(|&(at, _)| at)).len();
    let never_shown = root.meshes.len().saturating_sub(shown.len());
    context.omissions.count(
        "meshes that are outside its scene",
        (with_meshes - in_scene).max(never_shown),
    );
    for (at, place) in nodes {
        let node = &root.nodes[at];
        let mesh = item(&root.meshes, node.mesh.unwrap_or_default(), "mesh")?;
        let skin = node.skin.filter(|_| {
            mesh.primitives
                .iter()
                .any(|primitive| primitive.attributes.contains_key("JOINTS_0"))
        });
        // Nodes share a mesh, unless they pose it in their own ways.
        let number = *posed_before
            .entry((node.mesh, skin, node.weights.as_ref().map(|_| at)))
            .or_insert(meshes.len());
        if number == meshes.len() {
            let joints = skin.map_or(Ok(Vec::new()), |skin| {
                scene::joints(&root, skin, &all_places, &buffers)
            })?;
            let pose = Pose {
                weights: node.weights.as_ref().unwrap_or(&mesh.weights),
                joints: &joints,
            };
            let mut whole = PaintedMesh::default();
            for primitive in &mesh.primitives {
                let part =
                    PrimitiveReader::new(&root, &buffers, primitive)?.read(&pose, context)?;
                // Any number of primitives may share one accessor.
                size += part.size().max(1);
                check_triangles(size)?;
                whole.append(&part, DAffine3::IDENTITY);
            }
            meshes.push(whole);
        }
        // The joints alone place a skinned mesh.
        let place = if skin.is_some() { to_mm } else { to_mm * place };
        placed.extend(
            scene::instances(node, &buffers)?
                .into_iter()
                .map(|within| (number, place * within)),
        );
        if placed.len() > MOST_PLACEMENTS {
            return Err(endless());
        }
    }
    assemble(&placed, &meshes)
}

fn check_version_and_extensions(root: &Root) -> Result<(), Fault> {
    if !root.asset.version.starts_with('2') {
        return Err(Fault::new(
            "is JSON, but not glTF 2.0; export the model again",
        ));
    }
    let is_known = |name: &&String| {
        HONOURED.contains(&name.as_str()) || HARMLESS.iter().any(|start| name.starts_with(start))
    };
    match root.extensions_required.iter().find(|name| !is_known(name)) {
        Some(needed) => Err(Fault::new(format!(
            "needs the extension {}, which Barro does not read; export it again without that",
            quoted(needed)
        ))),
        None => Ok(()),
    }
}

fn note_unused(root: &Root, context: &mut Context) {
    let other_maps = root.materials.iter().filter(|material| {
        let roughness = &material.pbr_metallic_roughness.metallic_roughness_texture;
        [
            &material.normal_texture,
            &material.occlusion_texture,
            &material.emissive_texture,
            roughness,
        ]
        .iter()
        .any(|map| map.is_some())
    });
    for (what, count) in [
        ("animations", root.animations.len()),
        ("cameras", root.cameras.len()),
        ("its other scenes", root.scenes.len().saturating_sub(1)),
        (
            "materials' maps for bumps, gloss and the like",
            other_maps.count(),
        ),
    ] {
        context.omissions.count(what, count);
    }
    for name in root
        .extensions_used
        .iter()
        .filter(|name| !HONOURED.contains(&name.as_str()))
    {
        context
            .omissions
            .note(format!("its extension {} is left out", quoted(name)));
    }
}

#[cfg(test)]
mod tests {
    use base64::Engine;
    use serde_json::{Value, json};

    use super::*;
    use crate::surface::TriangleMesh;

    fn read(file: &Value) -> Result<TriangleMesh, Fault> {
        parse(&file.to_string(), None, &mut Context::new("".as_ref())).map(|painted| painted.mesh)
    }

    /// One triangle with legs of 1, in shorts with a gap after each vertex.
    fn file() -> Value {
        let shorts: [i16; 12] = [0, 0, 0, 9, 1, 0, 0, 9, 0, 1, 0, 9];
        let data = base64::prelude::BASE64_STANDARD.encode(bytemuck::bytes_of(&shorts));
        json!({
            "asset": { "version": "2.0" },
            "scenes": [{ "nodes": [0] }],
            "nodes": [
                { "children": [1, 2], "translation": [1, 0, 0], "rotation": [0, 0, 0.5f64.sqrt(), 0.5f64.sqrt()] },
                { "mesh": 0, "scale": [2, 2, 2] },
                { "mesh": 0, "matrix": [-1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 5, 1] },
                { "mesh": 0 },
            ],
            "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 }, "material": 0 }] }],
            "materials": [{ "pbrMetallicRoughness": { "baseColorFactor": [0.216, 1, 0, 1] } }],
            "accessors": [{ "bufferView": 0, "componentType": 5122, "count": 3, "type": "VEC3" }],
            "bufferViews": [{ "buffer": 0, "byteLength": 24, "byteStride": 8 }],
            "buffers": [{ "uri": format!("data:application/octet-stream;base64,{data}"), "byteLength": 24 }],
        })
    }

    #[test]
    fn nodes_place_their_meshes_in_millimetres_and_a_mirrored_one_keeps_its_facing() {
        let mesh = read(&file()).unwrap();
        assert_eq!(mesh.triangles.len(), 2);
        assert!(mesh.positions[1].abs_diff_eq(DVec3::new(1000.0, 2000.0, 0.0), 1e-9));
        assert!(mesh.positions[4].abs_diff_eq(DVec3::new(1000.0, -1000.0, 5000.0), 1e-9));
        assert!(
            mesh.triangles
                .iter()
                .all(|&triangle| mesh.area_vector(triangle).z > 0.0)
        );
        assert_eq!(mesh.colours[0], [128, 255, 0]);
    }

    #[test]
    fn what_a_file_only_claims_is_refused() {
        for (place, claim, words) in [
            (
                "/accessors/0/count",
                json!(4_000_000_000_u64),
                "does not hold",
            ),
            ("/nodes/0/children", json!([0, 0]), "contains itself"),
            (
                "/meshes/0/primitives/0/attributes/POSITION",
                json!(7),
                "accessor 7",
            ),
            ("/buffers/0/uri", json!("gone%20away.bin"), "gone away.bin"),
            ("/asset/version", json!("1.0"), "not glTF 2.0"),
        ] {
            let mut file = file();
            *file.pointer_mut(place).unwrap() = claim;
            let message = read(&file).unwrap_err().message;
            assert!(message.contains(words), "{message}");
        }
    }
}
