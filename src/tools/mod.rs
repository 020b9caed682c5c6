//! The table of tools. A tool is one file here and one row of [`TOOLS`]; scripts, panels, documents and help all read that.

mod add;
mod build;
mod carve;
mod crease;
mod dabs;
mod drawn;
mod emboss;
mod flatten;
mod grip;
mod held;
mod inflate;
mod lettering;
mod mask;
mod mask_shadow;
mod move_piece;
mod over_detail;
mod paint;
pub mod path;
mod pinch;
mod press;
mod row;
mod slice;
mod smooth;
mod smudge;
mod stamp;
mod stroke;
#[cfg(test)]
mod tests;
mod tips;
mod touch;
mod tug;
mod wall_limit;

pub use add::ADD;
pub use carve::CARVE;
pub use crease::CREASE;
pub use dabs::Dab;
pub use emboss::picture_lines;
pub use flatten::FLATTEN;
pub use grip::Twist;
pub use held::HeldTool;
pub use inflate::INFLATE;
pub use mask::MASK;
pub use move_piece::MOVE;
pub use paint::PAINT;
pub use row::{Drawing, Setting, Tool};
pub use slice::SLICE;
pub use smooth::SMOOTH;
pub use stamp::{LoadedStamp, Stamp, Tip};
pub use stroke::{Motion, PieceSurface, Sequel, Target, ToolWork};
pub use touch::TOUCH;
pub use tug::TUG;

/// In the order of the palette.
pub static TOOLS: &[&Tool] = &[
    &TOUCH,
    &TUG,
    &build::BUILD,
    &SMOOTH,
    &CARVE,
    &ADD,
    &FLATTEN,
    &INFLATE,
    &CREASE,
    &pinch::PINCH,
    &smudge::SMUDGE,
    &press::PRESS,
    &emboss::EMBOSS,
    &lettering::LETTERS,
    &PAINT,
    &MASK,
    &MOVE,
    &SLICE,
    &slice::SPLIT,
    &drawn::TRIM,
    &drawn::RULER,
];

/// The tool that scripts and documents call `name`.
pub fn named(name: &str) -> Option<&'static Tool> {
    TOOLS.iter().copied().find(|tool| tool.name == name)
}

/// Those that the studio offers, with their keys.
pub fn offered() -> impl Iterator<Item = (&'static Tool, &'static str)> + Clone {
    TOOLS.iter().filter_map(|&tool| Some((tool, tool.key?)))
}
