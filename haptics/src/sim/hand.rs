//! The hand on a simulated stylus.

/// A mass on a spring and damper, pulled toward where the sculptor means the tip to be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hand(pub(super) Option<Grip>);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Grip {
    pub stiffness_n_per_mm: f32,
    pub damping_n_s_per_mm: f32,
    pub mass_kg: f32,
}

impl Hand {
    /// Loose fingertips: 0.3 N/mm.
    pub const LIGHT: Self = Self::gripping(0.3, 0.005, 0.03);
    /// A braced pen grip: 2 N/mm. The default.
    pub const FIRM: Self = Self::gripping(2.0, 0.025, 0.1);
    /// The stylus is exactly where it is meant to be: no dynamics and no encoder steps.
    pub const EXACT: Self = Self(None);

    /// The hands, with their names in a stroke script.
    pub const PRESETS: &[(&str, Self)] = &[
        ("light", Self::LIGHT),
        ("firm", Self::FIRM),
        ("exact", Self::EXACT),
    ];

    pub(super) const fn gripping(stiffness: f32, damping: f32, mass_kg: f32) -> Self {
        Self(Some(Grip {
            stiffness_n_per_mm: stiffness,
            damping_n_s_per_mm: damping,
            mass_kg,
        }))
    }
}

impl Default for Hand {
    fn default() -> Self {
        Self::FIRM
    }
}
