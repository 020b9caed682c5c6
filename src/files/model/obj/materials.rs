//! The MTL files beside an OBJ model: each material's diffuse colour and texture.

use std::collections::HashMap;
use std::path::PathBuf;

use glam::Vec2;

use crate::files::model::context::{Context, find};
use crate::files::text::{self, quoted};
use crate::shapes::limits::check_triangles;
use crate::shapes::{Lookup, Tiling};
use crate::surface::Colour;

const MAX_LIBRARY_BYTES: u64 = 100_000_000;
/// A model could otherwise name one large library on every line.
const MOST_LIBRARIES: usize = 100;

#[derive(Default)]
pub struct Material {
    pub colour: Option<Colour>,
    pub map: Option<Map>,
    /// Most programs repeat the diffuse texture there.
    pub has_ambient_map: bool,
    /// Whether it has maps for anything but its colour.
    pub has_other_maps: bool,
}

pub struct Map {
    pub folder: PathBuf,
    pub name: String,
    pub lookup: Lookup,
    pub scale: Vec2,
    pub offset: Vec2,
}

/// By name. `statements` are what follows each `mtllib`.
pub fn read(statements: &[String], context: &mut Context) -> HashMap<String, Material> {
    let (folder, mut materials) = (context.folder(), HashMap::new());
    context.omissions.count(
        "material libraries",
        statements.len().saturating_sub(MOST_LIBRARIES),
    );
    for statement in statements.iter().take(MOST_LIBRARIES) {
        // Spaces part several names, or else belong to one. A model that was renamed has its library's old name.
        let each = statement.split_whitespace().take(MOST_LIBRARIES);
        let mut paths = Vec::from_iter(find(folder, statement));
        if paths.is_empty() {
            paths.extend(each.filter_map(|name| find(folder, name)));
        }
        if paths.is_empty() {
            paths.extend(Some(context.path.with_extension("mtl")).filter(|path| path.is_file()));
        }
        let mut is_read = !paths.is_empty();
        for path in paths {
            let bytes = text::read_named(&path, MAX_LIBRARY_BYTES).ok();
            // A material takes about as much memory as a triangle.
            let fits = |text: &str| check_triangles(text.lines().count() as u64).is_ok();
            match bytes
                .as_deref()
                .and_then(text::decode)
                .filter(|text| fits(text))
            {
                Some(text) => parse(&text, path.with_file_name(""), &mut materials),
                None => is_read = false,
            }
        }
        if !is_read {
            context.omissions.note(format!(
                "its materials are left out, as {} is missing or unreadable; put it beside the model",
                quoted(statement)
            ));
        }
    }
    materials
}

fn parse(text: &str, folder: PathBuf, materials: &mut HashMap<String, Material>) {
    let mut current = None;
    for line in text.lines().map(str::trim) {
        let (keyword, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        match (keyword.to_ascii_lowercase().as_str(), &mut current) {
            ("newmtl", _) => {
                let name = rest.split('#').next().unwrap_or_default().trim();
                current = Some(materials.entry(name.into()).or_default());
            }
            ("kd", Some(material)) => {
                let levels = Vec::from_iter(rest.split_whitespace().map_while(number));
                let scale = if levels.iter().any(|&level| level >= 2.0) {
                    1.0
                } else {
                    255.0
                };
                // One number stands for all three.
                material.colour = levels.first().map(|first| {
                    [0, 1, 2].map(|at| (levels.get(at).unwrap_or(first) * scale).round() as u8)
                });
            }
            ("map_kd", Some(material)) => material.map = Some(parse_map(rest, folder.clone())),
            ("map_ka", Some(material)) => material.has_ambient_map = true,
            (other, Some(material)) => {
                material.has_other_maps |=
                    other.starts_with("map_") || ["bump", "disp", "decal", "norm"].contains(&other);
            }
            _ => {}
        }
    }
}

fn number(word: &str) -> Option<f32> {
    word.parse().ok().filter(|number: &f32| number.is_finite())
}

/// Options, and then a name that may have spaces.
fn parse_map(mut rest: &str, folder: PathBuf) -> Map {
    let mut map = Map {
        folder,
        name: String::new(),
        lookup: Lookup::default(),
        scale: Vec2::ONE,
        offset: Vec2::ZERO,
    };
    fn split(text: &str) -> Option<(&str, &str)> {
        text.trim().split_once(char::is_whitespace)
    }
    while let Some((option, after)) = split(rest).filter(|(word, _)| word.starts_with('-')) {
        let mut values = Vec::new();
        rest = after;
        while let Some((value, after)) = split(rest)
            && (values.is_empty() || number(value).is_some())
        {
            values.push(value);
            rest = after;
        }
        let pair = |usual: f32| {
            Vec2::from([0, 1].map(|at| values.get(at).copied().and_then(number).unwrap_or(usual)))
        };
        match option {
            "-s" => map.scale = pair(1.0),
            "-o" => map.offset = pair(0.0),
            "-clamp" if values == ["on"] => map.lookup.tiling = [Tiling::Clamp; 2],
            _ => {}
        }
    }
    map.name = rest.trim().into();
    map
}
