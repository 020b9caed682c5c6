//! glTF 2.0, as JSON or as GLB. Its unit is the metre, and its colours are linear.
//!
//! The `gltf` crate is not used, as version 1.4 panics on a short length in the header and on a missing accessor.

mod buffers;
mod schema;
mod write;

use std::path::Path;

use glam::{DAffine3, DMat4, DQuat, DVec3, DVec4};

use super::assembly::{assemble, check_indices, place, strip};
use super::fault::Fault;
use crate::files::text::{self, quoted};
use crate::shapes::limits::check_triangles;
use crate::surface::TriangleMesh;
use buffers::{Buffers, item};
use schema::{Node, Primitive, Root};
pub use write::write;

const MM_PER_M: f64 = 1000.0;
const TRIANGLES: u32 = 4;
const STRIP: u32 = 5;
const FAN: u32 = 6;
/// How the names of extensions begin that leave the shape alone, or that are understood.
const HARMLESS: [&str; 5] = [
    "KHR_materials_",
    "KHR_texture_",
    "EXT_texture_",
    "KHR_lights_",
    "KHR_mesh_quantization",
];

pub fn parse_binary(bytes: &[u8], folder: &Path) -> Result<TriangleMesh, Fault> {
    fn chunk<'a>(rest: &mut &'a [u8]) -> Option<&'a [u8]> {
        let length = u32::from_le_bytes(*rest.split_off(..8)?.first_chunk()?);
        rest.split_off(..length as usize)
    }
    let mut rest = bytes.get(12..).unwrap_or_default();
    let json = chunk(&mut rest)
        .and_then(text::decode)
        .ok_or_else(|| Fault::damaged("its JSON is not whole"))?;
    parse(&json, chunk(&mut rest), folder)
}

pub fn parse(json: &str, own_buffer: Option<&[u8]>, folder: &Path) -> Result<TriangleMesh, Fault> {
    let root: Root = serde_json::from_str(json.trim_end_matches('\0')).map_err(|error| {
        Fault::new(format!("is not glTF 2.0 ({error}); export the model again"))
    })?;
    if !root.asset.version.starts_with('2') {
        return Err(Fault::new(
            "is JSON, but not glTF 2.0; export the model again",
        ));
    }
    if let Some(needed) = root
        .extensions_required
        .iter()
        .find(|name| !HARMLESS.iter().any(|start| name.starts_with(start)))
    {
        return Err(Fault::new(format!(
            "needs the extension {}; export it again without compression or instancing",
            quoted(needed)
        )));
    }
    let to_mm = DAffine3::from_scale(DVec3::splat(MM_PER_M));
    let placed = if root.nodes.is_empty() {
        (0..root.meshes.len()).map(|mesh| (mesh, to_mm)).collect()
    } else {
        let within = |nodes: &[usize], outer: DAffine3| {
            nodes
                .iter()
                .map(|&at| Ok((at, outer * transform(item(&root.nodes, at, "node")?))))
                .collect::<Result<Vec<_>, Fault>>()
        };
        place(within(&roots(&root)?, to_mm)?, |&at| {
            Ok((
                root.nodes[at].mesh,
                within(&root.nodes[at].children, DAffine3::IDENTITY)?,
            ))
        })?
    };
    let buffers = Buffers::load(&root, own_buffer, folder)?;
    let (mut meshes, mut size) = (vec![TriangleMesh::default(); root.meshes.len()], 0);
    let used: std::collections::BTreeSet<usize> = placed.iter().map(|&(mesh, _)| mesh).collect();
    for at in used {
        for primitive in &item(&root.meshes, at, "mesh")?.primitives {
            let part = read_primitive(primitive, &root, &buffers)?;
            // Any number of primitives may share one accessor.
            size += part.positions.len().max(part.triangles.len()) as u64;
            check_triangles(size)?;
            meshes[at].append(&part, DAffine3::IDENTITY);
        }
    }
    assemble(&placed, &meshes)
}

/// The scene's nodes, or without a scene those that are nobody's children.
fn roots(root: &Root) -> Result<Vec<usize>, Fault> {
    if !root.scenes.is_empty() {
        return Ok(item(&root.scenes, root.scene, "scene")?.nodes.clone());
    }
    let children: rustc_hash::FxHashSet<usize> = root
        .nodes
        .iter()
        .flat_map(|node| node.children.iter().copied())
        .collect();
    Ok((0..root.nodes.len())
        .filter(|node| !children.contains(node))
        .collect())
}

fn transform(node: &Node) -> DAffine3 {
    let rotation = DQuat::from_vec4(
        node.rotation
            .map_or(DVec4::W, DVec4::from)
            .normalize_or(DVec4::W),
    );
    let parts = DAffine3::from_scale_rotation_translation(
        node.scale.map_or(DVec3::ONE, DVec3::from),
        rotation,
        node.translation.into(),
    );
    node.matrix.map_or(parts, |matrix| {
        DAffine3::from_mat4(DMat4::from_cols_array(&matrix))
    })
}

fn read_primitive(
    primitive: &Primitive,
    root: &Root,
    buffers: &Buffers,
) -> Result<TriangleMesh, Fault> {
    let Some(&positions) = primitive.attributes.get("POSITION") else {
        return Ok(TriangleMesh::default());
    };
    let positions: Vec<DVec3> = buffers
        .read(positions)?
        .into_iter()
        .map(DVec3::from)
        .collect();
    let corners: Vec<u32> = match primitive.indices {
        Some(indices) => buffers
            .read(indices)?
            .into_iter()
            .map(|[index]| index as u32)
            .collect(),
        None => (0..positions.len() as u32).collect(),
    };
    check_indices(&corners, positions.len())?;
    let triangles = match primitive.mode.unwrap_or(TRIANGLES) {
        TRIANGLES => corners.as_chunks().0.to_vec(),
        STRIP => strip(&corners).collect(),
        FAN => corners
            .array_windows()
            .skip(1)
            .map(|&[b, c]| [corners[0], b, c])
            .collect(),
        _ => Vec::new(),
    };
    let material = primitive
        .material
        .map(|at| item(&root.materials, at, "material"))
        .transpose()?;
    // White is the default, and what a textured material has.
    let factor = material
        .and_then(|material| material.pbr_metallic_roughness.base_color_factor)
        .filter(|factor| factor[..3] != [1.0; 3]);
    let mut tints = primitive
        .attributes
        .get("COLOR_0")
        .map_or(Ok(Vec::new()), |&at| buffers.read::<3>(at))?;
    if factor.is_some() || !tints.is_empty() {
        tints.resize(positions.len(), [1.0; 3]);
    }
    let colour = |tint: [f64; 3]| {
        [0, 1, 2].map(|channel| {
            encode_srgb(tint[channel] * factor.map_or(1.0, |factor| factor[channel]))
        })
    };
    Ok(TriangleMesh {
        positions,
        triangles,
        colours: tints.into_iter().map(colour).collect(),
    })
}

fn encode_srgb(linear: f64) -> u8 {
    let encoded = if linear <= 0.003_130_8 {
        12.92 * linear
    } else {
        1.055 * linear.powf(1.0 / 2.4) - 0.055
    };
    (255.0 * encoded).round() as u8
}

#[cfg(test)]
mod tests {
    use base64::Engine;
    use serde_json::{Value, json};

    use super::*;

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
        let mesh = parse(&file().to_string(), None, Path::new("")).unwrap();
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
            let message = parse(&file.to_string(), None, Path::new(""))
                .unwrap_err()
                .message;
            assert!(message.contains(words), "{message}");
        }
    }
}
