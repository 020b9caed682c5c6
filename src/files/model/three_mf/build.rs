//! Follows a 3MF file's build through its objects, to the meshes and the booleans between them.

use std::collections::{HashMap, HashSet};
use std::io::Read;
use std::rc::Rc;

use anyhow::{Context as _, ensure};
use glam::{DAffine3, DVec3};

use super::model::{ModelFile, Reference};
use super::package::{Package, plain};
use super::slicers::{self, ObjectMarks, Role};
use crate::clay::Boolean;
use crate::files::model::READABLE;
use crate::files::model::assembly::{MOST_PLACEMENTS, endless};
use crate::files::model::context::Context;
use crate::files::model::fault::Fault;
use crate::files::picture::MAX_PICTURE_BYTES;
use crate::files::text::quoted;
use crate::shapes::limits::{GrowthCheck, check_bytes_fit};
use crate::shapes::{Compound, PaintedMesh};

/// Objects within objects.
const DEEPEST: usize = 200;
/// Each is sampled by itself, and then looks through all the clay so far.
const MOST_OPERANDS: usize = 2000;
const AIDS: &str = "a slicer's modifiers, blockers and supports";

/// An object, ready to be placed any number of times.
#[derive(Default)]
struct Prepared {
    part: PaintedMesh,
    negative: PaintedMesh,
    beams: PaintedMesh,
    clipping: Option<(Boolean, Reference)>,
    components: Vec<(Reference, Role)>,
    boolean: Option<Boolean>,
}

impl Prepared {
    /// How many of its parts are sampled by themselves. All that is subtracted counts as one.
    fn operands(&self) -> usize {
        let is_cut = self.boolean == Some(Boolean::Subtract)
            || !self.negative.mesh.triangles.is_empty()
            || self
                .components
                .iter()
                .any(|(_, role)| *role == Role::Negative);
        let intersected = if self.boolean == Some(Boolean::Intersect) {
            self.components.len()
        } else {
            0
        };
        intersected + 2 * usize::from(is_cut) + 2 * usize::from(self.clipping.is_some())
    }
}

struct Builder<'a, 'b> {
    package: Package<'a>,
    context: &'a mut Context<'b>,
    main_name: Rc<str>,
    /// For the main model's objects.
    marks: HashMap<u32, ObjectMarks>,
    files: HashMap<Rc<str>, ModelFile>,
    prepared: HashMap<(Rc<str>, u32), Rc<Prepared>>,
    /// The components that were passed over, as they only tell a slicer what to do.
    aids: HashSet<(Rc<str>, u32)>,
    placements: usize,
    operands: usize,
    /// How many triangles have been placed.
    size: u64,
    growth: GrowthCheck,
}

pub fn parse(bytes: &[u8], context: &mut Context) -> Result<Compound, Fault> {
    let mut package = Package::new(bytes)?;
    let (main_name, mut marks) = (Rc::from(package.main_model()?), HashMap::new());
    for name in Vec::from_iter(
        package
            .names()
            .filter(|name| slicers::is_settings(name))
            .take(4)
            .cloned(),
    ) {
        let mut own = HashMap::new();
        package.open(&name)?.map_or(Ok(()), |(settings, _)| {
            slicers::read_marks(settings, &mut own)
        })?;
        marks.extend(own);
    }
    if package.names().any(|name| slicers::is_drain_holes(name)) {
        context
            .omissions
            .note("the drain holes that were placed on it in a slicer are left out");
    }
    let mut builder = Builder {
        package,
        context,
        main_name: Rc::clone(&main_name),
        marks,
        files: HashMap::new(),
        prepared: HashMap::new(),
        aids: HashSet::new(),
        placements: 0,
        operands: 0,
        size: 0,
        growth: GrowthCheck::default(),
    };
    let main = builder.file(&main_name)?;
    let main = main.ok_or_else(|| {
        Fault::new(format!(
            "is a ZIP archive, but no 3MF file; unpack it, or {READABLE}"
        ))
    })?;
    let (to_mm, items) = (
        DAffine3::from_scale(DVec3::splat(main.unit_mm)),
        std::mem::take(&mut main.build),
    );
    let parts: Result<Vec<_>, _> = items
        .iter()
        .map(|item| builder.place(item, to_mm, 0))
        .collect();
    let unbuilt = builder.count_unbuilt();
    builder
        .context
        .omissions
        .count("objects that are outside its build", unbuilt);
    Ok(Compound::union(parts?))
}

impl Builder<'_, '_> {
    /// Objects leave their files as they are prepared, so this counts the meshes that are still there.
    fn count_unbuilt(&self) -> usize {
        let in_file = |(name, file): (&Rc<str>, &ModelFile)| {
            let left = file.objects.iter().filter(|&(&id, object)| {
                !object.mesh.positions.is_empty() && !self.aids.contains(&(name.clone(), id))
            });
            left.count()
        };
        self.files.iter().map(in_file).sum()
    }

    /// Read once, with its textures.
    fn file(&mut self, name: &Rc<str>) -> Result<Option<&mut ModelFile>, Fault> {
        if !self.files.contains_key(name) {
            let Some((input, _)) = self.package.open(name)? else {
                return Ok(None);
            };
            let mut file = ModelFile::read(input, name.clone(), &mut self.context.omissions)?;
            for (id, path, lookup) in std::mem::take(&mut file.properties.texture_paths) {
                let texture = self
                    .context
                    .texture(&path, || read_picture(&mut self.package, &path));
                file.properties
                    .textures
                    .extend(texture.map(|texture| (id, (texture, lookup))));
            }
            self.files.insert(name.clone(), file);
        }
        Ok(self.files.get_mut(name))
    }

    fn prepare(&mut self, Reference { file, id, .. }: &Reference) -> Result<Prepared, Fault> {
        let marks = (*file == self.main_name)
            .then(|| self.marks.remove(id))
            .flatten()
            .unwrap_or_default();
        let missing = || Fault::damaged(format!("object {id} of {} is missing", quoted(file)));
        let model = self.file(file)?.ok_or_else(missing)?;
        let mut object = model.objects.remove(id).ok_or_else(missing)?;
        if object.is_aid {
            self.context.omissions.count(AIDS, 1);
            return Ok(Prepared::default());
        }
        let mut prepared = Prepared::default();
        if let Some(lattice) = object.lattice.take() {
            let clipper = |id| Reference {
                file: file.clone(),
                id,
                place: DAffine3::IDENTITY,
            };
            prepared.clipping = lattice.clipping.map(|(boolean, id)| (boolean, clipper(id)));
            prepared.beams = lattice.into_mesh(&object.mesh.positions, &model.properties)?;
        }
        let unknown = object.count_unknown_properties(&model.properties);
        prepared.part = object.take_mesh(&model.properties);
        self.context.omissions.count(
            "the colours of triangles whose `pid` names nothing",
            unknown,
        );
        let roles = marks.triangle_roles(prepared.part.mesh.triangles.len());
        if !roles.is_empty() {
            prepared.negative = prepared.part.clone();
            prepared.negative.retain(|at| roles[at] == Role::Negative);
            prepared.part.retain(|at| roles[at] == Role::Part);
        }
        let (mut seen, mut aids) = (HashMap::new(), marks.aid_volumes());
        for component in object.components {
            let earlier = seen.entry(component.id).or_insert(0);
            let role = marks.component_role(component.id, std::mem::replace(earlier, *earlier + 1));
            if role == Role::Aid {
                aids += 1;
                self.aids.insert((component.file, component.id));
            } else {
                prepared.components.push((component, role));
            }
        }
        self.context.omissions.count(AIDS, aids);
        Ok(Prepared {
            boolean: object.boolean,
            ..prepared
        })
    }

    /// `outer` is the place of what holds the reference.
    fn place(
        &mut self,
        reference: &Reference,
        outer: DAffine3,
        depth: usize,
    ) -> Result<Compound, Fault> {
        self.placements += 1;
        if self.placements > MOST_PLACEMENTS || depth > DEEPEST {
            return Err(endless());
        }
        let (key, place) = (
            (reference.file.clone(), reference.id),
            outer * reference.place,
        );
        if !self.prepared.contains_key(&key) {
            let prepared = self.prepare(reference)?;
            self.prepared.insert(key.clone(), prepared.into());
        }
        let object = self.prepared[&key].clone();
        self.operands += object.operands();
        if self.operands > MOST_OPERANDS {
            return Err(Fault::new(format!(
                "has over {MOST_OPERANDS} parts in booleans; export it again as one mesh"
            )));
        }
        self.size += object.part.size() + object.negative.size() + object.beams.size();
        self.growth.check(self.size as usize)?;
        let placed = |mesh: &PaintedMesh| Compound::Mesh(mesh.clone().mapped(place));
        let (mut parts, mut negatives) = (Vec::new(), vec![placed(&object.negative)]);
        for (component, role) in &object.components {
            let list = if *role == Role::Negative {
                &mut negatives
            } else {
                &mut parts
            };
            list.push(self.place(component, place, depth + 1)?);
        }
        match object.boolean {
            Some(Boolean::Subtract) => negatives.extend(parts.split_off(parts.len().min(1))),
            Some(boolean) => parts = vec![Compound::Combined(boolean, parts)],
            None => {}
        }
        parts.push(placed(&object.part));
        parts.push(match &object.clipping {
            Some((boolean, clipper)) => Compound::Combined(
                *boolean,
                vec![
                    placed(&object.beams),
                    self.place(clipper, place, depth + 1)?,
                ],
            ),
            None => placed(&object.beams),
        });
        Ok(match (Compound::union(parts), Compound::union(negatives)) {
            (part, Compound::Mesh(negative)) if negative.mesh.triangles.is_empty() => part,
            (part, negative) => Compound::Combined(Boolean::Subtract, vec![part, negative]),
        })
    }
}

fn read_picture(package: &mut Package, path: &str) -> anyhow::Result<Vec<u8>> {
    let name = plain(path);
    let (mut input, size) = package.open(&name).ok().flatten().context("is missing")?;
    ensure!(size <= MAX_PICTURE_BYTES, "is over a gigabyte");
    check_bytes_fit(size as f64).context("is too large")?;
    let mut bytes = Vec::new();
    input.read_to_end(&mut bytes).context("is damaged")?;
    Ok(bytes)
}
