//! Which of 3MF's extensions Barro honours.

use super::xml::Tag;
use crate::files::model::fault::Fault;
use crate::files::text::quoted;

/// Each as it stands in its namespace, between `/3dmanufacturing/` and the date.
const HONOURED: [&str; 8] = [
    "core",
    "material",
    "production",
    "production/alternatives",
    "beamlattice",
    "beamlattice/balls",
    "booleanoperations",
    "trianglesets",
];

/// Refuses a model whose opening tag requires any other.
pub fn check_required(model: &Tag) -> Result<(), Fault> {
    for prefix in model.list::<String>("requiredextensions")? {
        let namespace = model.namespace(&prefix).unwrap_or(prefix);
        let name = namespace
            .split_once("/3dmanufacturing/")
            .map_or(&*namespace, |(_, name)| {
                name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '/')
            });
        if !HONOURED.contains(&name) {
            return Err(Fault::new(format!(
                "needs the 3MF extension {}, which Barro does not read; export it again as a plain mesh",
                quoted(name.trim_start_matches("http://"))
            )));
        }
    }
    Ok(())
}

/// What a tag of another extension holds, which a model may have without requiring it.
pub fn unused(tag: &[u8]) -> Option<&'static str> {
    match tag {
        b"slicestack" => Some("stacks of slices"),
        b"displacement2d" => Some("displacement maps"),
        b"volumedata" | b"levelset" | b"implicitfunction" | b"image3d" => Some("volumetric fields"),
        b"mirrormesh" => Some("mirror images of meshes"),
        b"alternative" => Some("alternative meshes"),
        _ => None,
    }
}
