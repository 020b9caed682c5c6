//! How each tool is presented: its name, icon, key, colour and one line of help.

use egui::Key;
use egui_phosphor::regular as icon;

use crate::document::ToolKind;

pub struct ToolCard {
    pub kind: ToolKind,
    pub name: &'static str,
    pub icon: &'static str,
    pub key: Key,
    pub help: &'static str,
}

const fn card(
    kind: ToolKind,
    name: &'static str,
    icon: &'static str,
    key: Key,
    help: &'static str,
) -> ToolCard {
    ToolCard {
        kind,
        name,
        icon,
        key,
        help,
    }
}

pub const TOOLS: [ToolCard; 13] = [
    card(
        ToolKind::Carve,
        "Carve",
        icon::SHOVEL,
        Key::C,
        "Cuts clay away. Ctrl adds.",
    ),
    card(
        ToolKind::Add,
        "Add",
        icon::PLUS_CIRCLE,
        Key::A,
        "Lays clay on. Ctrl carves.",
    ),
    card(
        ToolKind::Smooth,
        "Smooth",
        icon::WAVES,
        Key::S,
        "Evens out bumps. Shift smooths with any tool.",
    ),
    card(
        ToolKind::Flatten,
        "Flatten",
        icon::ARROW_LINE_DOWN,
        Key::T,
        "Levels toward a plane. Ctrl only fills.",
    ),
    card(
        ToolKind::Inflate,
        "Inflate",
        icon::ARROWS_OUT,
        Key::I,
        "Swells the surface. Ctrl shrinks it.",
    ),
    card(
        ToolKind::Crease,
        "Crease",
        icon::PEN_NIB,
        Key::R,
        "Draws a sharp valley. Ctrl raises a ridge.",
    ),
    card(
        ToolKind::Tug,
        "Tug",
        icon::HAND_GRABBING,
        Key::G,
        "Grabs the clay and pulls it.",
    ),
    card(
        ToolKind::Plane,
        "Slice",
        icon::KNIFE,
        Key::K,
        "Drag a line: the shaded side goes. Ctrl swaps sides.",
    ),
    card(
        ToolKind::Paint,
        "Paint",
        icon::PAINT_BRUSH,
        Key::P,
        "Colours the clay. Ctrl washes it.",
    ),
    card(
        ToolKind::Mask,
        "Mask",
        icon::SHIELD,
        Key::M,
        "Protects clay from every tool. Ctrl frees it.",
    ),
    card(
        ToolKind::Move,
        "Move",
        icon::ARROWS_OUT_CARDINAL,
        Key::W,
        "Drags the active piece.",
    ),
    card(
        ToolKind::Emboss,
        "Emboss",
        icon::STAMP,
        Key::E,
        "Raises a picture's white. Ctrl sinks it.",
    ),
    card(
        ToolKind::Press,
        "Press",
        icon::FINGERPRINT,
        Key::D,
        "Dents the clay, which rises around the tool.",
    ),
];

/// The sRGB colour in which a tool is drawn.
pub fn tint(kind: ToolKind, inverted: bool, paint: [u8; 3]) -> [u8; 3] {
    match (kind, inverted) {
        (ToolKind::Carve, false) | (ToolKind::Add, true) => [110, 175, 255],
        (ToolKind::Add, false) | (ToolKind::Carve, true) => [120, 225, 150],
        (ToolKind::Paint, false) => paint,
        (ToolKind::Tug | ToolKind::Move | ToolKind::Press, _) => [255, 205, 110],
        (_, false) => [235, 235, 245],
        (_, true) => [255, 130, 140],
    }
}
