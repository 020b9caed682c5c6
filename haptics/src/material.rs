//! How the clay feels.

use glam::{IVec3, Vec3};

use crate::setting::{InvalidSetting, checked};

/// Tools of at least this radius need the material's whole yield force.
const FULL_YIELD_RADIUS_MM: f32 = 2.0;
/// Grain is this many times longer along Y than across, like the fibres of an upright log.
const FIBRE_LENGTH: f32 = 4.0;

/// The clay in a tool's way that takes the material's own force, in square radii: that before a ball which is half buried.
const USUAL_AREA: f32 = std::f32::consts::FRAC_PI_2;
/// However little clay is in the way, it counts as this share of that.
const LEAST_SHARE: f32 = 0.04;
/// Engagement raises the yield no higher than this share of the stylus's force, so a deep cut can always be made.
const MOST_YIELD_SHARE: f32 = 0.7;

/// What the clay in a tool's way takes to cut.
#[derive(Clone, Copy)]
pub(crate) struct Resistance {
    pub yield_n: f32,
    pub flow_mm_s_per_n: f32,
}

/// What the clay is made of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Material {
    stiffness_n_per_mm: f32,
    friction: f32,
    yield_n: f32,
    flow_mm_s_per_n: f32,
    grain: f32,
    grain_mm: f32,
    engagement: f32,
    /// How far the hand moves for each of this material's millimetres.
    scale: f32,
}

impl Material {
    /// Soft, smooth and quick to cut. The default.
    pub const CLAY: Self = Self::preset(0.5, 0.3, 0.3, 120.0, (0.0, 1.0));
    /// Firmer than clay, and slippery.
    pub const WAX: Self = Self::preset(0.7, 0.15, 0.7, 50.0, (0.04, 4.0));
    /// Hard and fibrous, and slow to cut.
    pub const WOOD: Self = Self::preset(0.9, 0.4, 1.3, 15.0, (0.25, 1.5));
    /// Harder than most styluses can show, and gritty.
    pub const STONE: Self = Self::preset(3.0, 0.5, 2.2, 4.0, (0.15, 0.5));

    /// The presets, with their names in a stroke script.
    pub const PRESETS: &[(&str, Self)] = &[
        ("clay", Self::CLAY),
        ("wax", Self::WAX),
        ("wood", Self::WOOD),
        ("stone", Self::STONE),
    ];

    const fn preset(
        stiffness: f32,
        friction: f32,
        yield_n: f32,
        flow: f32,
        grain: (f32, f32),
    ) -> Self {
        Self {
            stiffness_n_per_mm: stiffness,
            friction,
            yield_n,
            flow_mm_s_per_n: flow,
            grain: grain.0,
            grain_mm: grain.1,
            engagement: 0.0,
            scale: 1.0,
        }
    }

    /// Force for each millimetre pressed in. A device's own stiffness limit caps it.
    pub fn stiffness_n_per_mm(&self) -> f32 {
        self.stiffness_n_per_mm
    }

    /// Coefficient of sliding friction. A tool that has rested holds up to 15% more.
    pub fn friction(&self) -> f32 {
        self.friction
    }

    /// The force at which cutting starts. Below a radius of 2 mm in the hand's motion it falls in proportion to the
    /// radius, so that a fine point bites before the stylus is many radii deep.
    pub fn yield_n(&self) -> f32 {
        self.yield_n
    }

    /// Cutting speed for each newton above the yield force.
    pub fn flow_mm_s_per_n(&self) -> f32 {
        self.flow_mm_s_per_n
    }

    /// The share by which yield and friction vary from place to place.
    pub fn grain(&self) -> f32 {
        self.grain
    }

    /// The width of the grain, in the clay's millimetres. It is four times as long along Y.
    pub fn grain_mm(&self) -> f32 {
        self.grain_mm
    }

    /// How far the cutting force follows the amount of clay in the tool's way. With 0, as in the presets, every cut
    /// takes the same force. With 1, a ball that is half buried takes that force, and other cuts take it in
    /// proportion to the area of clay that the tool faces, counted in square radii.
    pub fn engagement(&self) -> f32 {
        self.engagement
    }

    /// Replaces the engagement, with a value from 0 to 1.
    pub fn with_engagement(mut self, value: f32) -> Result<Self, InvalidSetting> {
        self.engagement = checked("engagement", value, 0.0..=1.0)?;
        Ok(self)
    }

    /// Replaces the grain's strength, with a value from 0 to 0.9.
    pub fn with_grain(mut self, value: f32) -> Result<Self, InvalidSetting> {
        self.grain = checked("grain", value, 0.0..=0.9)?;
        Ok(self)
    }

    /// Replaces the grain's width, with a value from 0.001 to 1000.
    pub fn with_grain_mm(mut self, value: f32) -> Result<Self, InvalidSetting> {
        self.grain_mm = checked("grain_mm", value, 0.001..=1000.0)?;
        Ok(self)
    }

    /// Replaces the stiffness, with a value from 0.01 to 100.
    pub fn with_stiffness_n_per_mm(mut self, value: f32) -> Result<Self, InvalidSetting> {
        self.stiffness_n_per_mm = checked("stiffness_n_per_mm", value, 0.01..=100.0)?;
        Ok(self)
    }

    /// Replaces the friction, with a value from 0 to 5.
    pub fn with_friction(mut self, value: f32) -> Result<Self, InvalidSetting> {
        self.friction = checked("friction", value, 0.0..=5.0)?;
        Ok(self)
    }

    /// Replaces the yield force, with a value from 0 to 1000.
    pub fn with_yield_n(mut self, value: f32) -> Result<Self, InvalidSetting> {
        self.yield_n = checked("yield_n", value, 0.0..=1000.0)?;
        Ok(self)
    }

    /// Replaces the flow, with a value from 0 to 10,000.
    pub fn with_flow_mm_s_per_n(mut self, value: f32) -> Result<Self, InvalidSetting> {
        self.flow_mm_s_per_n = checked("flow_mm_s_per_n", value, 0.0..=10_000.0)?;
        Ok(self)
    }

    /// The material at one place, for lengths in a clay that is magnified by `scale`.
    pub(crate) fn at(&self, point_mm: Vec3, scale: f32) -> Self {
        let cell = point_mm / (Vec3::new(1.0, FIBRE_LENGTH, 1.0) * self.grain_mm);
        let hardness = if self.grain > 0.0 {
            1.0 + self.grain * noise(cell)
        } else {
            1.0
        };
        Self {
            stiffness_n_per_mm: self.stiffness_n_per_mm * scale,
            flow_mm_s_per_n: self.flow_mm_s_per_n / scale,
            friction: self.friction * hardness,
            yield_n: self.yield_n * hardness,
            scale,
            ..*self
        }
    }

    /// How far the hand moves for each of this material's millimetres.
    pub(crate) fn scale(&self) -> f32 {
        self.scale
    }

    /// For a tool with `area` square radii of clay in its way, on a stylus that gives at most `max_force_n`.
    pub(crate) fn resistance(&self, radius_mm: f32, area: f32, max_force_n: f32) -> Resistance {
        let yield_n = self.yield_n * (radius_mm * self.scale / FULL_YIELD_RADIUS_MM).min(1.0);
        let factor = 1.0 + self.engagement * ((area / USUAL_AREA).max(LEAST_SHARE) - 1.0);
        Resistance {
            yield_n: (yield_n * factor).min(yield_n.max(MOST_YIELD_SHARE * max_force_n)),
            flow_mm_s_per_n: self.flow_mm_s_per_n / factor,
        }
    }
}

impl Default for Material {
    fn default() -> Self {
        Self::CLAY
    }
}

/// From −1 to 1: a fixed random value at each whole point, blended smoothly between them.
fn noise(point: Vec3) -> f32 {
    let (cell, within) = (point.floor().as_ivec3(), point.fract_gl());
    let blend = within * within * (3.0 - 2.0 * within);
    let corner = |number: i32| {
        let side = IVec3::new(number & 1, number >> 1 & 1, number >> 2);
        let hash = cell
            .wrapping_add(side)
            .to_array()
            .into_iter()
            .fold(1u32, |hash, part| {
                let mixed = (hash ^ part as u32).wrapping_mul(0x9E37_79B1);
                (mixed ^ mixed >> 15)
                    .wrapping_mul(0x85EB_CA6B)
                    .rotate_left(11)
            });
        let weight = Vec3::select(side.cmpeq(IVec3::ONE), blend, 1.0 - blend).element_product();
        weight * (hash as i32 as f32 / i32::MAX as f32)
    };
    (0..8).map(corner).sum()
}
