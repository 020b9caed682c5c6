//! One XML model of a 3MF package.

use std::collections::HashMap;
use std::io::Read;
use std::rc::Rc;

use glam::{DAffine3, DVec3};

use super::beams::BeamLattice;
use super::properties::{Properties, Property};
use super::xml::{self, Event, Tag};
use super::{extensions, slicers};
use crate::clay::Boolean;
use crate::files::model::assembly::check_indices;
use crate::files::model::fault::{Fault, parse_coordinate};
use crate::files::model::omissions::Omissions;
use crate::files::text::quoted;
use crate::files::unit::unit_mm;
use crate::shapes::PaintedMesh;
use crate::shapes::limits::check_triangles;
use crate::surface::TriangleMesh;

/// The memory is looked at after this many tags, since the file does not say how many it has.
const TAGS_PER_CHECK: u64 = 1 << 18;

#[derive(Clone)]
pub struct Reference {
    pub file: Rc<str>,
    pub id: u32,
    pub place: DAffine3,
}

#[derive(Default)]
pub struct Object {
    pub mesh: TriangleMesh,
    /// For triangles that name none.
    usual: Option<Property>,
    /// By the numbers of the triangles that have one.
    properties: Vec<(u32, Property)>,
    pub lattice: Option<BeamLattice>,
    pub components: Vec<Reference>,
    /// What is done to the first component with each of the others. Without it, they all unite.
    pub boolean: Option<Boolean>,
    /// Whether it only tells a slicer what to do.
    pub is_aid: bool,
}

pub struct ModelFile {
    pub unit_mm: f64,
    pub objects: HashMap<u32, Object>,
    pub properties: Properties,
    pub build: Vec<Reference>,
}

struct Reader<'a> {
    file: ModelFile,
    name: Rc<str>,
    /// The object that is being read, and its id.
    object: Object,
    id: Option<u32>,
    /// Whether the text that comes next says if the object is an aid.
    awaits_mark: bool,
    has_slicer_paint: bool,
    omissions: &'a mut Omissions,
}

impl ModelFile {
    pub fn read(input: impl Read, name: Rc<str>, omissions: &mut Omissions) -> Result<Self, Fault> {
        let mut reader = Reader {
            file: Self {
                unit_mm: 1.0,
                objects: HashMap::new(),
                properties: Properties::default(),
                build: Vec::new(),
            },
            name,
            object: Object::default(),
            id: None,
            awaits_mark: false,
            has_slicer_paint: false,
            omissions,
        };
        let mut tags = 0_u64;
        xml::for_each_event(input, |event| match event {
            Event::Tag(tag) => {
                tags += 1;
                if tags.is_multiple_of(TAGS_PER_CHECK) {
                    check_triangles(tags)?;
                }
                reader.take(&tag)
            }
            Event::Text(text) => {
                reader.object.is_aid |= std::mem::take(&mut reader.awaits_mark)
                    && text.trim_ascii().eq_ignore_ascii_case(b"true");
                Ok(())
            }
        })?;
        reader.end_object()?;
        if reader.has_slicer_paint {
            reader
                .omissions
                .note("the filaments that were painted on it in a slicer are left out");
        }
        Ok(reader.file)
    }
}

impl Reader<'_> {
    fn take(&mut self, tag: &Tag) -> Result<(), Fault> {
        let object = &mut self.object;
        self.awaits_mark = false;
        match (tag.name(), &mut object.lattice) {
            (b"vertex", _) => object
                .mesh
                .positions
                .push(DVec3::from(tag.required(["x", "y", "z"])?)),
            (b"triangle", _) => {
                self.has_slicer_paint |= slicers::is_painted(tag);
                object.add_triangle(tag)?;
            }
            (b"beam", Some(lattice)) => lattice.add_beam(tag)?,
            (b"ball", Some(lattice)) => lattice.add_ball(tag)?,
            (b"beamlattice", _) => object.lattice = Some(BeamLattice::new(tag, object.usual)?),
            (b"component" | b"boolean", _) => object.components.push(reference(tag, &self.name)?),
            (b"booleanshape", _) => {
                object.components = vec![reference(tag, &self.name)?];
                object.boolean = match tag.text("operation")?.as_deref() {
                    Some("difference") => Some(Boolean::Subtract),
                    Some("intersection") => Some(Boolean::Intersect),
                    Some("union") | None => None,
                    Some(other) => {
                        return Err(Fault::damaged(format!(
                            "it has the boolean operation {}",
                            quoted(other)
                        )));
                    }
                };
            }
            (b"metadata" | b"setting", _) => {
                self.awaits_mark = self.id.is_some() && slicers::is_aid_setting(tag)?
            }
            (b"object", _) => {
                self.end_object()?;
                let [id, group, index] = tag.numbers(["id", "pid", "pindex"])?;
                self.id = id.map(|id| id as u32);
                self.object.usual = group.map(|group| Property {
                    group: group as u32,
                    indices: [index.unwrap_or_default() as u32; 3],
                });
                self.object.is_aid = tag
                    .text("type")?
                    .is_some_and(|kind| kind.ends_with("support"));
            }
            (b"build", _) => self.end_object()?,
            (b"item", _) => self.file.build.push(reference(tag, &self.name)?),
            (b"model", _) => {
                extensions::check_required(tag)?;
                let unit = tag.text("unit")?.unwrap_or("millimeter".into());
                self.file.unit_mm = unit_mm(&unit).ok_or_else(|| {
                    Fault::new(format!(
                        "has the unknown unit {}; export it in millimetres",
                        quoted(&unit)
                    ))
                })?;
            }
            (name, _) => match extensions::unused(name) {
                Some(what) => self.omissions.count(what, 1),
                None => self.file.properties.read(tag)?,
            },
        }
        Ok(())
    }

    fn end_object(&mut self) -> Result<(), Fault> {
        let object = std::mem::take(&mut self.object);
        check_indices(
            object.mesh.triangles.as_flattened(),
            object.mesh.positions.len(),
        )?;
        self.file
            .objects
            .extend(self.id.take().map(|id| (id, object)));
        Ok(())
    }
}

impl Object {
    fn add_triangle(&mut self, tag: &Tag) -> Result<(), Fault> {
        let [a, b, c, group, own @ ..] =
            tag.numbers(["v1", "v2", "v3", "pid", "p1", "p2", "p3"])?;
        if let Some(group) = group
            .map(|id| id as u32)
            .or(self.usual.map(|usual| usual.group))
        {
            let usual = self.usual.map_or(0, |usual| usual.indices[0]);
            let indices = own.map(|index| index.or(own[0]).map_or(usual, |at| at as u32));
            self.properties.push((
                self.mesh.triangles.len() as u32,
                Property { group, indices },
            ));
        }
        let corners = xml::all_present([a, b, c])?;
        self.mesh.triangles.push(corners.map(|corner| {
            if corner < 0.0 {
                u32::MAX
            } else {
                corner as u32
            }
        }));
        Ok(())
    }

    /// How many of its triangles point into a group that the file lacks.
    pub fn count_unknown_properties(&self, properties: &Properties) -> usize {
        self.properties
            .iter()
            .filter(|(_, own)| !properties.has_group(own.group))
            .count()
    }

    /// Takes its triangles out, with their paint.
    pub fn take_mesh(&mut self, properties: &Properties) -> PaintedMesh {
        let mut painted = PaintedMesh::from(std::mem::take(&mut self.mesh));
        for (triangle, own) in std::mem::take(&mut self.properties) {
            properties.paint(triangle, own, self.usual, &mut painted.layers);
        }
        painted
    }
}

fn reference(tag: &Tag, own_file: &Rc<str>) -> Result<Reference, Fault> {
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
    Ok(Reference {
        file: tag.text("path")?.map_or_else(
            || own_file.clone(),
            |path| super::package::plain(&path).into(),
        ),
        id: tag.id("objectid")?,
        place: place.transpose()?.unwrap_or_default(),
    })
}
