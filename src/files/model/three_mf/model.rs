//! One XML model of a 3MF package.

use std::collections::HashMap;
use std::io::Read;
use std::rc::Rc;

use glam::{DAffine3, DVec3};

use super::xml::{self, Tag};
use crate::files::model::assembly::{Node, check_indices};
use crate::files::model::fault::{Fault, parse_coordinate};
use crate::files::text::quoted;
use crate::shapes::limits::check_triangles;
use crate::surface::{Colour, TriangleMesh, UNPAINTED};

const UNITS_MM: [(&str, f64); 6] = [
    ("micron", 0.001),
    ("millimeter", 1.0),
    ("centimeter", 10.0),
    ("inch", 25.4),
    ("foot", 304.8),
    ("meter", 1000.0),
];
/// The memory is looked at after this many tags, since the file does not say how many it has.
const TAGS_PER_CHECK: u64 = 1 << 18;

#[derive(Clone)]
pub struct Reference {
    pub file: Rc<str>,
    pub id: u32,
}

pub struct ModelFile {
    pub unit_mm: f64,
    pub objects: HashMap<u32, Node<Reference>>,
    pub build: Vec<(Reference, DAffine3)>,
}

/// The object that is being read.
#[derive(Default)]
struct Object {
    id: Option<u32>,
    /// The palette and the colour in it, for triangles that name none.
    usual: [Option<f64>; 2],
    is_support: bool,
    mesh: TriangleMesh,
    corner_colours: Vec<[Colour; 3]>,
    components: Vec<(Reference, DAffine3)>,
}

impl ModelFile {
    /// Adds its objects' meshes to `meshes`.
    pub fn read(
        input: impl Read,
        name: &str,
        meshes: &mut Vec<TriangleMesh>,
    ) -> Result<Self, Fault> {
        let mut file = Self {
            unit_mm: 1.0,
            objects: HashMap::new(),
            build: Vec::new(),
        };
        let (name, mut object, mut tags) = (Rc::from(name), Object::default(), 0_u64);
        let (mut palettes, mut palette) = (HashMap::<u32, Vec<Colour>>::new(), 0);
        xml::for_each_tag(input, |tag| {
            tags += 1;
            if tags.is_multiple_of(TAGS_PER_CHECK) {
                check_triangles(tags)?;
            }
            match tag.name() {
                b"vertex" => object
                    .mesh
                    .positions
                    .push(DVec3::from(required(tag.numbers(["x", "y", "z"])?)?)),
                b"triangle" => object.add_triangle(tag, &palettes)?,
                b"component" => object.components.push(reference(tag, &name)?),
                b"item" => file.build.push(reference(tag, &name)?),
                b"object" => {
                    let [id, palette, colour] = tag.numbers(["id", "pid", "pindex"])?;
                    let is_support = tag
                        .text("type")?
                        .is_some_and(|kind| kind.ends_with("support"));
                    let next = Object {
                        id: id.map(|id| id as u32),
                        usual: [palette, colour],
                        is_support,
                        ..Object::default()
                    };
                    file.keep(std::mem::replace(&mut object, next), meshes)?;
                }
                b"basematerials" | b"colorgroup" => {
                    palette = required(tag.numbers(["id"])?)?[0] as u32
                }
                b"base" | b"color" => palettes
                    .entry(palette)
                    .or_default()
                    .push(colour(tag.text("color")?.or(tag.text("displaycolor")?))),
                b"model" => file.unit_mm = unit_mm(tag.text("unit")?)?,
                _ => {}
            }
            Ok(())
        })?;
        file.keep(object, meshes).map(|()| file)
    }

    fn keep(
        &mut self,
        Object {
            id,
            is_support,
            mut mesh,
            mut corner_colours,
            components,
            ..
        }: Object,
        meshes: &mut Vec<TriangleMesh>,
    ) -> Result<(), Fault> {
        check_indices(mesh.triangles.as_flattened(), mesh.positions.len())?;
        if !corner_colours.is_empty() {
            corner_colours.resize(mesh.triangles.len(), [UNPAINTED; 3]);
            mesh.colour_corners(corner_colours);
        }
        self.objects
            .extend(id.map(|id| (id, ((!is_support).then_some(meshes.len()), components))));
        meshes.push(mesh);
        Ok(())
    }
}

impl Object {
    fn add_triangle(
        &mut self,
        tag: &Tag,
        palettes: &HashMap<u32, Vec<Colour>>,
    ) -> Result<(), Fault> {
        let [a, b, c, palette, own @ ..] =
            tag.numbers(["v1", "v2", "v3", "pid", "p1", "p2", "p3"])?;
        if let Some(palette) = palette
            .or(self.usual[0])
            .and_then(|palette| palettes.get(&(palette as u32)))
        {
            let colour = |index: Option<f64>| {
                *index
                    .or(own[0])
                    .or(self.usual[1])
                    .and_then(|at| palette.get(at as usize))
                    .unwrap_or(&UNPAINTED)
            };
            self.corner_colours
                .resize(self.mesh.triangles.len(), [UNPAINTED; 3]);
            self.corner_colours.push(own.map(colour));
        }
        self.mesh.triangles.push(required([a, b, c])?.map(|corner| {
            if corner < 0.0 {
                u32::MAX
            } else {
                corner as u32
            }
        }));
        Ok(())
    }
}

fn required<const N: usize>(numbers: [Option<f64>; N]) -> Result<[f64; N], Fault> {
    match numbers.contains(&None) {
        true => Err(Fault::damaged("a tag lacks one of its numbers")),
        false => Ok(numbers.map(Option::unwrap_or_default)),
    }
}

fn unit_mm(name: Option<String>) -> Result<f64, Fault> {
    let name = name.unwrap_or("millimeter".into());
    let unit = UNITS_MM
        .iter()
        .find(|unit| unit.0.eq_ignore_ascii_case(&name));
    unit.map(|unit| unit.1).ok_or_else(|| {
        Fault::new(format!(
            "has the unknown unit {}; export it in millimetres",
            quoted(&name)
        ))
    })
}

/// From `#RRGGBB`, which an opacity may follow.
fn colour(text: Option<String>) -> Colour {
    let number = text.and_then(|text| u32::from_str_radix(text.get(1..7)?, 16).ok());
    number
        .map(u32::to_be_bytes)
        .map_or(UNPAINTED, |[_, colour @ ..]| colour)
}

fn reference(tag: &Tag, own_file: &Rc<str>) -> Result<(Reference, DAffine3), Fault> {
    let file = tag.text("path")?.map_or_else(|| own_file.clone(), Rc::from);
    let place = tag.text("transform")?.map(|text| {
        let numbers = text
            .split_whitespace()
            .map(parse_coordinate)
            .collect::<Result<Vec<_>, _>>()?;
        numbers
            .try_into()
            .map(|numbers| DAffine3::from_cols_array(&numbers))
            .map_err(|_| Fault::damaged("a transform has not 12 numbers"))
    });
    Ok((
        Reference {
            file,
            id: required(tag.numbers(["objectid"])?)?[0] as u32,
        },
        place.transpose()?.unwrap_or_default(),
    ))
}
