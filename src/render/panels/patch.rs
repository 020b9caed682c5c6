//! egui's meshes in pixels, and where two lists of them differ.

use egui::epaint::{Primitive, Vertex};
use egui::{ClippedPrimitive, Mesh, Pos2, Rect};
use glam::{UVec2, Vec2};

use crate::render::area::Area;

/// Triangles with one texture and one clip rectangle, in pixels.
#[derive(PartialEq)]
pub struct Patch {
    pub mesh: Mesh,
    clip: Rect,
}

impl Patch {
    /// `None` for what draws nothing: a paint callback, or an empty or faulty mesh.
    pub fn new(clipped: ClippedPrimitive, pixels_per_point: f32) -> Option<Self> {
        let Primitive::Mesh(mut mesh) = clipped.primitive else {
            return None;
        };
        for vertex in &mut mesh.vertices {
            vertex.pos *= pixels_per_point;
        }
        let clip = clipped.clip_rect * pixels_per_point;
        (!mesh.indices.is_empty() && mesh.is_valid()).then_some(Self { mesh, clip })
    }

    pub fn clip_area(&self, size: UVec2) -> Option<Area> {
        Area::between(
            point(self.clip.min).round(),
            point(self.clip.max).round(),
            size,
        )
    }

    /// The pixels that the triangles from the one numbered `first` can cover, up to the one before `end`.
    fn cover(&self, first: usize, end: usize, size: UVec2) -> Option<Area> {
        let corners = self.mesh.indices[3 * first..3 * end].iter();
        let (low, high) = corners
            .map(|&index| point(self.mesh.vertices[index as usize].pos))
            .fold((Vec2::INFINITY, Vec2::NEG_INFINITY), |(low, high), at| {
                (low.min(at), high.max(at))
            });
        Area::between(low.floor(), high.ceil(), size)?.within(self.clip_area(size)?)
    }

    fn triangles(&self) -> impl DoubleEndedIterator<Item = [Vertex; 3]> + ExactSizeIterator {
        let triangles = self.mesh.indices.as_chunks::<3>().0.iter();
        triangles.map(|triangle| triangle.map(|index| self.mesh.vertices[index as usize]))
    }

    /// Holds every pixel that differs between the two: what lies between a common start and end.
    fn difference(&self, other: &Self, size: UVec2) -> Option<Area> {
        let (mut start, mut end) = (0, 0);
        if (self.clip, self.mesh.texture_id) == (other.clip, other.mesh.texture_id) {
            start = common_run(self.triangles(), other.triangles());
            end = common_run(
                self.triangles().skip(start).rev(),
                other.triangles().skip(start).rev(),
            );
        }
        let changed = |patch: &Self| patch.cover(start, patch.triangles().len() - end, size);
        Area::around([self, other].into_iter().filter_map(changed))
    }
}

/// Holds every pixel that `now` draws otherwise than `before`, with the same textures.
pub fn damage(before: &[Patch], now: &[Patch], size: UVec2) -> Option<Area> {
    let paired = before
        .iter()
        .zip(now)
        .filter_map(|(a, b)| a.difference(b, size));
    let unpaired = before
        .iter()
        .skip(now.len())
        .chain(now.iter().skip(before.len()));
    Area::around(
        paired.chain(unpaired.filter_map(|patch| patch.cover(0, patch.triangles().len(), size))),
    )
}

fn common_run<T: PartialEq>(a: impl Iterator<Item = T>, b: impl Iterator<Item = T>) -> usize {
    a.zip(b).take_while(|(a, b)| a == b).count()
}

fn point(position: Pos2) -> Vec2 {
    Vec2::new(position.x, position.y)
}
