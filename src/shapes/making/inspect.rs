//! Measures a piece: its size, its loose parts and cavities, its thin walls and its undercuts.

use barro_haptics::SphereTree;
use glam::{DVec3, IVec3, Vec3};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Unplaced;
use super::walls::Facet;
use crate::clay::{Cancelled, Clay, Direction, Progress, Region};
use crate::shapes::mesh::shells;
use crate::surface::{Colour, LeafMesh};

/// Typical figures. An alloy's or a resin's own may differ by a few in a hundred.
pub const DENSITIES_G_CM3: [(&str, f64); 10] = [
    ("casting wax", 0.95),
    ("printing resin", 1.15),
    ("PLA", 1.24),
    ("pewter", 7.3),
    ("brass", 8.5),
    ("bronze", 8.8),
    ("sterling silver", 10.36),
    ("14 carat gold", 13.1),
    ("18 carat gold", 15.6),
    ("platinum", 21.45),
];

/// In samples. An overhang of less than this is no undercut: a wall that lies along the pull has that much roughness.
const LEAST_OVERHANG: f32 = 0.15;
/// The sine of the least angle at which a face leans toward one half of the mould.
const LEAST_LEAN: f32 = 0.005;
const MOST_PLACES: usize = 50;

const SOUND: Colour = [190, 190, 185];
const FAULTY: Colour = [225, 40, 40];
/// The faces that leave the mould along the pull, and those that leave it the other way.
const HALVES: [Colour; 2] = [[110, 165, 225], [130, 200, 130]];
const PARTING_LINE: Colour = [20, 20, 25];

/// In the model's lengths and directions.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Questions {
    pub min_wall_mm: Option<f32>,
    /// Of unit length.
    pub pull: Option<Vec3>,
}

#[derive(Clone, Copy, Debug)]
pub struct ThinPlace {
    /// Its thinnest point, in the model's coordinates.
    pub point_mm: DVec3,
    /// The unit direction from which that is best seen.
    pub open_side: Vec3,
    pub thickness_mm: f32,
    /// Of both faces.
    pub area_mm2: f64,
}

/// What was not asked is zero.
#[derive(Clone, Debug, Default)]
pub struct Findings {
    pub volume_mm3: f64,
    pub area_mm2: f64,
    pub parts: usize,
    pub cavities: usize,
    pub thin_area_mm2: f64,
    /// The largest first.
    pub thin_places: Vec<ThinPlace>,
    pub undercut_area_mm2: f64,
}

impl Findings {
    /// Adds those of another piece.
    pub fn add(&mut self, other: Self) {
        self.volume_mm3 += other.volume_mm3;
        self.area_mm2 += other.area_mm2;
        self.parts += other.parts;
        self.cavities += other.cavities;
        self.thin_area_mm2 += other.thin_area_mm2;
        self.undercut_area_mm2 += other.undercut_area_mm2;
        self.thin_places.extend(other.thin_places);
        self.thin_places
            .sort_by(|a, b| b.area_mm2.total_cmp(&a.area_mm2));
        self.thin_places.truncate(MOST_PLACES);
    }

    pub fn weight_g(&self, density_g_cm3: f64) -> f64 {
        self.volume_mm3 / 1000.0 * density_g_cm3
    }
}

/// What one leaf comes to, in the piece's own space.
struct Judged {
    mesh: (Region, LeafMesh),
    thin: Vec<(Facet, f32)>,
    undercut_mm2: f64,
}

/// Also returns the piece's meshes in the colours of what was found.
pub fn inspect(
    clay: &Clay,
    questions: Questions,
    progress: &Progress,
) -> Result<(Findings, Vec<(Region, LeafMesh)>), Cancelled> {
    let (piece, placement) = (Unplaced::new(clay), clay.placement());
    let (Some(tree), space) = (
        piece.surface.companion(),
        placement.space_from(placement.position_mm),
    ) else {
        return Ok(Default::default());
    };
    let own = Questions {
        min_wall_mm: questions.min_wall_mm.map(|mm| mm / space.scale),
        pull: questions
            .pull
            .map(|pull| (space.own_axes() * pull).normalize()),
    };
    let leaves = piece.surface.leaves();
    progress.begin(leaves.len() as u64);
    let judged = leaves.into_par_iter().map(|((_, region), mesh)| {
        progress.advance(1).map(|()| {
            judge(
                region,
                mesh,
                tree,
                own,
                clay.lattice().spacing_at_mm(region.level),
            )
        })
    });
    let judged: Vec<Judged> = judged.collect::<Result<_, _>>()?;

    let (shells, to_area) = (shells(&piece.surface.to_mesh()), placement.scale.powi(2));
    let cavities = shells.iter().filter(|shell| shell.volume_mm3 < 0.0).count();
    let cell_mm = own
        .min_wall_mm
        .unwrap_or(1.0)
        .max(4.0 * clay.lattice().spacing_at_mm(0));
    let places = places(judged.iter().flat_map(|leaf| &leaf.thin), cell_mm).into_iter();
    let thin_places = Vec::from_iter(places.map(|(facet, thickness_mm, area_mm2)| ThinPlace {
        point_mm: placement.position_mm + space.outer_point(facet.middle_mm).as_dvec3(),
        open_side: space.outer_direction(open_side(facet, thickness_mm, tree)),
        thickness_mm: thickness_mm * space.scale,
        area_mm2: area_mm2 * to_area,
    }));
    let mut findings = Findings::default();
    findings.add(Findings {
        volume_mm3: piece.surface.volume_mm3() * placement.scale.powi(3),
        area_mm2: piece.surface.own_area_mm2() * to_area,
        parts: shells.len() - cavities,
        cavities,
        thin_area_mm2: thin_places.iter().map(|place| place.area_mm2).sum(),
        thin_places,
        undercut_area_mm2: judged.iter().map(|leaf| leaf.undercut_mm2).sum::<f64>() * to_area,
    });
    Ok((findings, judged.into_iter().map(|leaf| leaf.mesh).collect()))
}

fn judge(
    region: Region,
    mesh: &LeafMesh,
    surface: &SphereTree,
    questions: Questions,
    spacing_mm: f32,
) -> Judged {
    let (mut thin, mut undercut_mm2) = (Vec::new(), 0.0);
    // For each vertex, a bit for each of its triangles' halves, and then one for a fault.
    let mut marks = vec![0_u8; mesh.vertices.len()];
    for (facet, triangle) in Facet::all_of(mesh).zip(&*mesh.triangles) {
        let mut mark = 0;
        if let Some(thickness_mm) = questions.min_wall_mm.and_then(|least| {
            facet
                .thickness_mm(surface, spacing_mm)
                .filter(|&mm| mm < least)
        }) {
            thin.push((facet, thickness_mm));
            mark = 4;
        }
        match questions
            .pull
            .map(|pull| half_of(facet, surface, pull, spacing_mm))
        {
            Some(Some(half)) => mark |= 1 << half,
            Some(None) => (mark, undercut_mm2) = (4, undercut_mm2 + f64::from(facet.area_mm2())),
            None => {}
        }
        triangle
            .iter()
            .for_each(|&corner| marks[usize::from(corner)] |= mark);
    }
    let mut vertices = mesh.vertices.to_vec();
    for (vertex, mark) in vertices.iter_mut().zip(marks) {
        let [red, green, blue] = *[SOUND, HALVES[0], HALVES[1], PARTING_LINE]
            .get(usize::from(mark))
            .unwrap_or(&FAULTY);
        vertex.colour = [red, green, blue, 0];
    }
    Judged {
        mesh: (
            region,
            LeafMesh {
                vertices: vertices.into(),
                triangles: mesh.triangles.clone(),
            },
        ),
        thin,
        undercut_mm2,
    }
}

/// Which of [`HALVES`] a facet is in; `None` if clay is in its way both ways.
fn half_of(facet: Facet, surface: &SphereTree, pull: Vec3, spacing_mm: f32) -> Option<usize> {
    let start_mm = facet.middle_mm + facet.normal * LEAST_OVERHANG * spacing_mm;
    let halves = if facet.normal.dot(pull) > -LEAST_LEAN {
        [0, 1]
    } else {
        [1, 0]
    };
    halves
        .into_iter()
        .find(|&half| surface.cast_ray(start_mm, [pull, -pull][half]).is_none())
}

/// The mean of the directions in which no clay hides a thin facet. One in a cavity is seen through its wall.
fn open_side(facet: Facet, thickness_mm: f32, surface: &SphereTree) -> Vec3 {
    let start_mm = facet.middle_mm + facet.normal * 0.1 * thickness_mm;
    let directions =
        Direction::all().filter_map(|direction| direction.step().as_vec3().try_normalize());
    let open = directions.filter(|&direction| {
        direction.dot(facet.normal) > 0.0 && surface.cast_ray(start_mm, direction).is_none()
    });
    open.sum::<Vec3>().normalize_or(-facet.normal)
}

/// Joins thin facets that lie in neighbouring cells. Each place is its thinnest facet, that thickness, and its whole area.
fn places<'a>(
    thin: impl Iterator<Item = &'a (Facet, f32)>,
    cell_mm: f32,
) -> Vec<(Facet, f32, f64)> {
    let join = |a: (Facet, f32, f64), b: (Facet, f32, f64)| {
        if a.1 <= b.1 {
            (a.0, a.1, a.2 + b.2)
        } else {
            (b.0, b.1, a.2 + b.2)
        }
    };
    let mut cells = FxHashMap::<IVec3, _>::default();
    for &(facet, thickness_mm) in thin {
        let own = (facet, thickness_mm, f64::from(facet.area_mm2()));
        cells
            .entry((facet.middle_mm / cell_mm).floor().as_ivec3())
            .and_modify(|known| *known = join(*known, own))
            .or_insert(own);
    }
    let (mut places, mut seen) = (Vec::new(), FxHashSet::default());
    for &first in cells.keys() {
        let (mut waiting, mut found) = (vec![first], Vec::new());
        while let Some(cell) = waiting.pop() {
            if let Some(&own) = cells.get(&cell).filter(|_| seen.insert(cell)) {
                found.push(own);
                waiting.extend(Direction::all().map(|direction| cell + direction.step()));
            }
        }
        places.extend(found.into_iter().reduce(join));
    }
    places
}
