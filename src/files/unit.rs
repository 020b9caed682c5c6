//! Units of length: those that a user may choose, and the names that files give them.

/// For a file that states none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Unit {
    M,
    Cm,
    Mm,
    In,
}

impl Unit {
    pub const NAMED: [(&str, Self); 4] = [
        ("mm", Self::Mm),
        ("cm", Self::Cm),
        ("m", Self::M),
        ("in", Self::In),
    ];

    pub fn mm(self) -> f64 {
        match self {
            Self::M => 1000.0,
            Self::Cm => 10.0,
            Self::Mm => 1.0,
            Self::In => 25.4,
        }
    }
}

/// The length of the unit that a file names, in the singular or the plural and in either case.
pub(super) fn unit_mm(name: &str) -> Option<f64> {
    Some(match name.trim().to_lowercase().trim_end_matches('s') {
        "mm" | "millimeter" | "millimetre" => 1.0,
        "cm" | "centimeter" | "centimetre" => 10.0,
        "m" | "meter" | "metre" => 1000.0,
        // The last is how ImageJ escapes the sign.
        "um" | "µm" | "μm" | "micron" | "micrometer" | "micrometre" | "\\u00b5m" => 1e-3,
        "nm" | "nanometer" | "nanometre" => 1e-6,
        "in" | "inch" | "inche" => 25.4,
        "ft" | "foot" | "feet" => 304.8,
        _ => return None,
    })
}
