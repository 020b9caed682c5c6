//! GLB with a node for each part. Vertices stay in millimetres, and the node scales them to metres.

use std::io::{self, Write};

use glam::{DVec3, Vec3};
use serde_json::json;

use super::MM_PER_M;
use crate::clay::decode_srgb;
use crate::files::model::Part;
use crate::files::model::precision::{Rounded, is_near_origin};

const FLOAT: u32 = 5126;
const UNSIGNED_INT: u32 = 5125;
const VERTEX_DATA: u32 = 34_962;
const INDEX_DATA: u32 = 34_963;

pub fn write(parts: &[Part], out: &mut impl Write) -> io::Result<()> {
    let (mut nodes, mut meshes, mut accessors, mut views, mut data) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new(), Vec::new());
    let mut add = |words: &[u32], target: u32, mut accessor: serde_json::Value| {
        let start = data.len();
        data.extend(words.iter().flat_map(|word| word.to_le_bytes()));
        accessor["bufferView"] = views.len().into();
        views.push(json!({ "buffer": 0, "byteOffset": start, "byteLength": data.len() - start, "target": target }));
        accessors.push(accessor);
        accessors.len() - 1
    };
    for part @ Part { mesh, .. } in parts {
        let middle = mesh
            .bounds()
            .filter(|_| !is_near_origin(mesh))
            .map_or(DVec3::ZERO, |(low, high)| low.midpoint(high));
        let positions = Rounded::new(&mesh.positions, middle)
            .map(|rounded| Vec::from_iter(rounded.all()))
            .ok_or_else(|| {
                io::Error::other("the model's detail is too fine for glTF's 7 digits; choose PLY")
            })?;
        let (low, high) = positions
            .iter()
            .fold((Vec3::MAX, Vec3::MIN), |(low, high), &at| {
                (low.min(at), high.max(at))
            });
        let triples = json!({ "componentType": FLOAT, "count": positions.len(), "type": "VEC3" });
        let mut bounded = triples.clone();
        (bounded["min"], bounded["max"]) = (json!(low.to_array()), json!(high.to_array()));
        let mut attributes =
            json!({ "POSITION": add(bytemuck::cast_slice(&positions), VERTEX_DATA, bounded) });
        if !mesh.colours.is_empty() {
            let levels: Vec<u32> = (0..=255)
                .map(|level| decode_srgb(level).to_bits())
                .collect();
            let words: Vec<u32> = mesh
                .colours
                .as_flattened()
                .iter()
                .map(|&level| levels[usize::from(level)])
                .collect();
            attributes["COLOR_0"] = add(&words, VERTEX_DATA, triples).into();
        }
        let corners = json!({ "componentType": UNSIGNED_INT, "count": 3 * mesh.triangles.len(), "type": "SCALAR" });
        let indices = add(mesh.triangles.as_flattened(), INDEX_DATA, corners);
        let (name, scale) = (part.plain_name(), [MM_PER_M.recip(); 3]);
        nodes.push(json!({ "name": name, "mesh": meshes.len(), "scale": scale, "translation": (middle / MM_PER_M).to_array() }));
        meshes.push(json!({ "name": name, "primitives": [{ "attributes": attributes, "indices": indices, "material": 0 }] }));
    }
    let root = json!({
        "asset": { "version": "2.0", "generator": "Barro" },
        "scene": 0,
        "scenes": [{ "nodes": Vec::from_iter(0..nodes.len()) }],
        "nodes": nodes,
        "meshes": meshes,
        // Without one, the default is bare metal.
        "materials": [{ "name": "Clay", "pbrMetallicRoughness": { "metallicFactor": 0, "roughnessFactor": 0.8 } }],
        "accessors": accessors,
        "bufferViews": views,
        "buffers": [{ "byteLength": data.len() }],
    });
    let mut text = root.to_string().into_bytes();
    text.resize(text.len().next_multiple_of(4), b' ');
    let length = u32::try_from(28 + text.len() + data.len()).map_err(|_| {
        io::Error::other("GLB holds at most 4 GB; use --max-triangles, or choose PLY")
    })?;
    out.write_all([*b"glTF", 2_u32.to_le_bytes(), length.to_le_bytes()].as_flattened())?;
    for (kind, chunk) in [(*b"JSON", text), (*b"BIN\0", data)] {
        out.write_all([(chunk.len() as u32).to_le_bytes(), kind].as_flattened())?;
        out.write_all(&chunk)?;
    }
    Ok(())
}
