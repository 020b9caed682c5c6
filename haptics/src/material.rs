//! How the clay feels.

use crate::setting::{InvalidSetting, checked};

/// Tools of at least this radius need the material's whole yield force.
const FULL_YIELD_RADIUS_MM: f32 = 2.0;

/// What the clay is made of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Material {
    stiffness_n_per_mm: f32,
    friction: f32,
    yield_n: f32,
    flow_mm_s_per_n: f32,
}

impl Material {
    /// Soft and quick to cut. The default.
    pub const CLAY: Self = Self::preset(0.5, 0.3, 0.3, 120.0);
    /// Firmer than clay, and slippery.
    pub const WAX: Self = Self::preset(0.7, 0.15, 0.7, 50.0);
    /// Hard, and slow to cut.
    pub const WOOD: Self = Self::preset(0.85, 0.4, 1.3, 15.0);
    /// As hard as a desktop stylus can show.
    pub const STONE: Self = Self::preset(1.0, 0.5, 2.2, 4.0);

    /// The presets, with their names in a stroke script.
    pub const PRESETS: &[(&str, Self)] = &[
        ("clay", Self::CLAY),
        ("wax", Self::WAX),
        ("wood", Self::WOOD),
        ("stone", Self::STONE),
    ];

    const fn preset(stiffness: f32, friction: f32, yield_n: f32, flow: f32) -> Self {
        Self {
            stiffness_n_per_mm: stiffness,
            friction,
            yield_n,
            flow_mm_s_per_n: flow,
        }
    }

    /// The preset of that name.
    pub fn named(name: &str) -> Option<Self> {
        let preset = Self::PRESETS.iter().find(|preset| preset.0 == name);
        preset.map(|preset| preset.1)
    }

    /// Force for each millimetre pressed in. A device's own stiffness limit caps it.
    pub fn stiffness_n_per_mm(&self) -> f32 {
        self.stiffness_n_per_mm
    }

    /// Coefficient of sliding friction. A tool that has rested holds up to 15% more.
    pub fn friction(&self) -> f32 {
        self.friction
    }

    /// The force at which cutting starts. Below a radius of 2 mm it falls in proportion to the
    /// radius, so that a fine point bites before the stylus is many radii deep.
    pub fn yield_n(&self) -> f32 {
        self.yield_n
    }

    /// Cutting speed for each newton above the yield force.
    pub fn flow_mm_s_per_n(&self) -> f32 {
        self.flow_mm_s_per_n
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

    pub(crate) fn yield_under_n(&self, radius_mm: f32) -> f32 {
        self.yield_n * (radius_mm / FULL_YIELD_RADIUS_MM).min(1.0)
    }
}

impl Default for Material {
    fn default() -> Self {
        Self::CLAY
    }
}
