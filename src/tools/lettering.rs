//! Letters: the hand only says where, and the studio then raises or engraves the text.

use barro_haptics::Action;

use super::row::{Drawing, Edit, Setting, Tool};

pub static LETTERS: Tool = Tool {
    name: "letters",
    label: "Letters",
    icon: egui_phosphor::regular::TEXT_AA,
    key: Some("6"),
    help: "Click where they go. Ctrl swaps raised and engraved.",
    actions: [Action::Touch; 2],
    settings: &[Setting::Lettering],
    edit: Edit::Drawn(Drawing::Spot),
    ..Tool::BRUSH
};
