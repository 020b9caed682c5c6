//! The hand on a simulated stylus.

/// How the stylus follows where the sculptor means its tip to be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hand(pub(super) Hold);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Hold {
    Gripping(Grip),
    Exact,
    Free,
}

/// A mass on a spring and damper.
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
    pub const EXACT: Self = Self(Hold::Exact);
    /// The hand of a mouse or a controller, which [feels no force](crate::Device::is_free).
    pub const FREE: Self = Self(Hold::Free);

    /// The hands, with their names in a stroke script.
    pub const PRESETS: &[(&str, Self)] = &[
        ("light", Self::LIGHT),
        ("firm", Self::FIRM),
        ("exact", Self::EXACT),
        ("free", Self::FREE),
    ];

    const fn gripping(stiffness: f32, damping: f32, mass_kg: f32) -> Self {
        Self(Hold::Gripping(Grip {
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
