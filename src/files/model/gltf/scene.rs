//! Where a glTF file's nodes put its meshes: by their transforms, as instances, or by the joints of a skin.

use glam::{DAffine3, DMat4, DQuat, DVec3, DVec4};
use rustc_hash::FxHashSet;

use super::buffers::{Buffers, item};
use super::schema::{Node, Root};
use crate::files::model::assembly::{MOST_PLACEMENTS, endless, place};
use crate::files::model::fault::Fault;

/// Each node that the scene shows with a mesh, and its place in the scene, in metres.
pub fn placed_nodes(root: &Root) -> Result<Vec<(usize, DAffine3)>, Fault> {
    let roots = match root.scenes.is_empty() {
        true => orphans(root),
        false => item(&root.scenes, root.scene, "scene")?.nodes.clone(),
    };
    walk(root, &roots, |node| node.mesh.is_some())
}

/// The place of every node, in the scene or not.
pub fn all_places(root: &Root) -> Result<Vec<DAffine3>, Fault> {
    let mut places = vec![DAffine3::IDENTITY; root.nodes.len()];
    for (node, place) in walk(root, &orphans(root), |_| true)? {
        places[node] = place;
    }
    Ok(places)
}

fn walk(
    root: &Root,
    roots: &[usize],
    is_wanted: fn(&Node) -> bool,
) -> Result<Vec<(usize, DAffine3)>, Fault> {
    let within = |nodes: &[usize]| {
        let placed = nodes
            .iter()
            .map(|&at| Ok((at, transform(item(&root.nodes, at, "node")?))));
        placed.collect::<Result<Vec<_>, Fault>>()
    };
    place(within(roots)?, |&at| {
        let node = &root.nodes[at];
        Ok((is_wanted(node).then_some(at), within(&node.children)?))
    })
}

/// The nodes that are nobody's children.
fn orphans(root: &Root) -> Vec<usize> {
    let children: FxHashSet<usize> = root
        .nodes
        .iter()
        .flat_map(|node| node.children.iter().copied())
        .collect();
    (0..root.nodes.len())
        .filter(|node| !children.contains(node))
        .collect()
}

fn transform(node: &Node) -> DAffine3 {
    match node.matrix {
        Some(matrix) => DAffine3::from_mat4(DMat4::from_cols_array(&matrix)),
        None => from_parts(node.scale, node.rotation, Some(node.translation)),
    }
}

fn from_parts(
    scale: Option<[f64; 3]>,
    rotation: Option<[f64; 4]>,
    translation: Option<[f64; 3]>,
) -> DAffine3 {
    DAffine3::from_scale_rotation_translation(
        scale.map_or(DVec3::ONE, DVec3::from),
        DQuat::from_vec4(
            rotation
                .map_or(DVec4::W, DVec4::from)
                .normalize_or(DVec4::W),
        ),
        translation.unwrap_or_default().into(),
    )
}

/// The place of each copy of a node's mesh, within the node.
pub fn instances(node: &Node, buffers: &Buffers) -> Result<Vec<DAffine3>, Fault> {
    let Some(instancing) = &node.extensions.instancing else {
        return Ok(vec![DAffine3::IDENTITY]);
    };
    let accessor = |name: &str| instancing.attributes.get(name).copied();
    let [scales, translations] =
        ["SCALE", "TRANSLATION"].map(|name| buffers.read_if::<3>(accessor(name)));
    let (scales, rotations, translations) = (
        scales?,
        buffers.read_if::<4>(accessor("ROTATION"))?,
        translations?,
    );
    let count = scales
        .len()
        .max(rotations.len())
        .max(translations.len())
        .max(1);
    if count > MOST_PLACEMENTS {
        return Err(endless());
    }
    let place = |at: usize| {
        from_parts(
            scales.get(at).copied(),
            rotations.get(at).copied(),
            translations.get(at).copied(),
        )
    };
    Ok((0..count).map(place).collect())
}

/// What each joint of a skin does to the vertices that are bound to it. `places` are those of all nodes.
pub fn joints(
    root: &Root,
    skin: usize,
    places: &[DAffine3],
    buffers: &Buffers,
) -> Result<Vec<DAffine3>, Fault> {
    let skin = item(&root.skins, skin, "skin")?;
    let unbindings = buffers.read_if::<16>(skin.inverse_bind_matrices)?;
    let joint = |(at, &node): (usize, &usize)| {
        let unbinding = unbindings
            .get(at)
            .map(|matrix| DAffine3::from_mat4(DMat4::from_cols_array(matrix)));
        Ok(*item(places, node, "node")? * unbinding.unwrap_or_default())
    };
    skin.joints.iter().enumerate().map(joint).collect()
}
