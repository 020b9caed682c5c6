//! What the hand holds.

mod body;
mod field;
mod form;
mod grid;
mod hull;
mod mesh;
mod pose;
mod sample;
mod shape;
mod shell;
mod sweep;
mod taper;

pub(crate) use body::Body;
pub use mesh::InvalidMesh;
pub(crate) use pose::{
    MAX_SWING, ToolPose, distance_to_segment, share_along, turn_between, turned_toward,
};
pub(crate) use sample::Sample;
pub use shape::{MeshShape, Shape};
pub(crate) use shell::SHELL_POINTS;

use glam::{Quat, Vec3};

use crate::cut::MinWall;
use crate::setting::{InvalidSetting, checked};
use crate::{ClayField, SphereTree};

/// What a tool does while the button is held.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Action {
    /// Nothing: the tool only feels.
    Touch,
    /// Sinks into the clay under enough force; what it sweeps is to be removed.
    Cut,
    /// Rides on the surface unless it is pushed through; what it sweeps is to become clay.
    Add,
    /// Slides as when touching, and reports where it rubs and how hard.
    Brush,
    /// Takes hold of the clay and pulls it, against a soft spring. Each edit goes from where it took
    /// hold to where it is now, and replaces the one before.
    Tug,
    /// Feels nothing, and reports one edit as the button goes down.
    Click,
    /// Sinks in as a cut does; what it sweeps is to be moved aside.
    Press,
}

/// A tool's settings. `P` is the application's own part, which comes back in every edit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tool<P> {
    shape: Shape,
    radius_mm: f32,
    detail_mm: f32,
    min_wall_mm: f32,
    action: Action,
    payload: P,
}

impl<P: Copy> Tool<P> {
    /// A ball of radius 0.01 to 1000 mm. `detail_mm`, from 0.0001 to 1000, is the finest sample
    /// spacing under the tool: edits follow the proxy's path to within a twentieth of it.
    pub fn ball(
        radius_mm: f32,
        detail_mm: f32,
        action: Action,
        payload: P,
    ) -> Result<Self, InvalidSetting> {
        // Built here, so that no tick has to.
        Shape::BALL.prepare();
        Ok(Self {
            shape: Shape::BALL,
            radius_mm: checked("radius_mm", radius_mm, 0.01..=1000.0)?,
            detail_mm: checked("detail_mm", detail_mm, 0.0001..=1000.0)?,
            min_wall_mm: 0.0,
            action,
            payload,
        })
    }

    /// The same tool in another shape, scaled by the radius. The first use of a shape builds its
    /// sphere tree, so do not call this in a tick.
    #[must_use]
    pub fn with_shape(self, shape: Shape) -> Self {
        shape.prepare();
        Self { shape, ..self }
    }

    /// The same tool with a limit, from 0 (none) to 1000 mm. Where cutting would leave a wall thinner than that, the clay is
    /// as hard as an obstacle. Faces count as a wall if they are within 50 degrees of back to back.
    pub fn with_min_wall_mm(self, min_wall_mm: f32) -> Result<Self, InvalidSetting> {
        Ok(Self {
            min_wall_mm: checked("min_wall_mm", min_wall_mm, 0.0..=1000.0)?,
            ..self
        })
    }

    /// How far its limit lets it cut in a straight line, from the first point toward the second. Against the limit it is
    /// turned aside. A long way takes several calls. The servo does this for the tool that it moves, so it is only needed
    /// for a cut that is made elsewhere, such as a mirror image.
    pub fn cut_toward(
        &self,
        surface: &SphereTree,
        field: &dyn ClayField,
        path_mm: [Vec3; 2],
        orientation: Quat,
    ) -> Vec3 {
        let poses = path_mm.map(|centre| ToolPose {
            centre,
            orientation,
        });
        MinWall::new(self.body(), Some(surface), field)
            .map_or(path_mm[1], |limit| limit.admit(poses).centre)
    }

    pub(crate) fn body(&self) -> Body {
        Body {
            shape: self.shape,
            radius_mm: self.radius_mm,
            detail_mm: self.detail_mm,
            min_wall_mm: self.min_wall_mm,
        }
    }

    /// Its shape.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// Half of the longest side of the box around the tool.
    pub fn radius_mm(&self) -> f32 {
        self.radius_mm
    }

    /// The sample spacing under the tool.
    pub fn detail_mm(&self) -> f32 {
        self.detail_mm
    }

    /// What the button does.
    pub fn action(&self) -> Action {
        self.action
    }

    /// The application's part.
    pub fn payload(&self) -> P {
        self.payload
    }
}
