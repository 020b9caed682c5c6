//! Stroke scripts to start from. Between them they have every tool, command and key.

use std::path::Path;

use barro_haptics::Action;

use super::{seeds, stored};
use crate::tools::{Setting, TOOLS, Tool};

const STOCK: &str = "[stock]\nshape = 'cube'\nsize_mm = [9, 9, 4]\n";
const WITHOUT_STEPS: &str = "device = 'omega'\nmerge_tolerance_mm = 0.1\nworkspace_scale = 2\nextra_delay_ms = 1\n\
    [material]\nstiffness_n_per_mm = 1\nfriction = 0\nyield_n = 1\nflow_mm_s_per_n = 7\ngrain = 0.1\ngrain_mm = 1\nengagement = 0.5\n\
    [stock]\nfile = 'a.obj'\nsize_mm = 9\nresolution = 8\nthickness_mm = 1\nrelief_mm = 1\nthreshold = 'bone'\nspacing_mm = [1, 1, 2]\n\
    raw_size = [2, 2, 2]\nraw_type = 'u16be'\nseries = 1\nchannel = 1\nunit = 'cm'\nupright = true\nup = 'z'\npieces = true\n\
    [[export]]\nfile = 'a.3mf'\nhollow_mm = 1\ndrain_mm = 1\nmax_triangles = 9\nmax_error_mm = 1\nrefine_angle_deg = 9\n\
    refine_length_mm = 1\nrefine_depth = 2\nupright = true";

const PLANE: &str = "path_mm = [[0, 1, 0]]\nnormal = [0, 1, 0]\nsymmetry = 'x'\ndetail_mm = 0.5";
const PATH: &str = "radius_mm = 2\nspeed_mm_s = 9\npath_mm = [[0, 0, 0], [4, 1, 0], [4, 5, 0]]";

/// Each a `tool` that takes a [`PATH`], and further keys.
const STROKES: [(&str, &str); 4] = [
    (
        "carve",
        "hand = 'light'\ndetail_mm = 0.5\nshape = { file = 'a.obj' }\ndirection = [0, -1, 0]\nroll_deg = 9\nguide = { plane = [0, 1, 0], through_mm = [0, 1, 0] }",
    ),
    (
        "add",
        "curved = true\nsteady_mm = 1\nguide = { line = [1, 0, 0], through_mm = [0, 1, 0] }",
    ),
    (
        "paint",
        "strength = 0.5\ncolour = '#9c1f2e'\ntip = { file = 'a.png' }\nsymmetry = { mirror = 'xz', radial = 3, axis = 'z', centre_mm = [1, 0, 0] }",
    ),
    ("emboss", "image = 'a.png'\ninvert = true"),
];

/// Each a `tool` that takes no hand, and its keys.
const COMMANDS: [(&str, &str); 23] = [
    ("undo", ""),
    ("redo", ""),
    ("piece", "shape = 'torus'\nsize_mm = 9"),
    (
        "place",
        "scale = 2\nflip = 'x'\nrotation_deg = [9, 0, 0]\nmove_mm = [1, 0, 0]",
    ),
    ("combine", "operation = 'subtract'"),
    (
        "symmetrize",
        "path_mm = [[0, 0, 0]]\nnormal = [1, 0, 0]\ndetail_mm = 0.5",
    ),
    (
        "trim",
        "path_mm = [[0, 0, 0], [2, 0, 0], [0, 2, 0]]\ndirection = [0, 0, 1]\ninvert = true\nsymmetry = 'x'",
    ),
    ("separate", ""),
    ("shell", "thickness_mm = 1"),
    ("clear_mask", ""),
    ("invert_mask", ""),
    ("blur_mask", "width_mm = 1"),
    ("grow_mask", "width_mm = 1"),
    ("shrink_mask", "width_mm = 1"),
    ("ruler", "path_mm = [[0, 0, 0], [1, 0, 0]]"),
    (
        "reference",
        "image = 'a.png'\nheight_mm = 9\nopacity = 0.5\nmove_mm = [0, 0, -9]",
    ),
    (
        "text",
        "text = 'A'\nfont = 'a.ttf'\nheight_mm = 2\ndepth_mm = -1\npath_mm = [[0, 0, 2]]\ndirection = [0, -1, 0]\nroll_deg = 9\narc_mm = 9\ndetail_mm = 0.5",
    ),
    (
        "svg",
        "file = 'a.svg'\nheight_mm = 2\ndepth_mm = 1\npath_mm = [[0, 0, 2]]\nwrap = 'y'",
    ),
    ("thicken", "min_wall_mm = 1"),
    ("fill_undercuts", "pull = [0, 1, 0]\ndraft_deg = 2"),
    ("drop_crumbs", ""),
    ("offset", "distance_mm = -1"),
    ("hollow", "wall_mm = 1\ndrain_mm = 1"),
];

pub fn all() -> Vec<String> {
    let script = |tool: &str, keys: &str| format!("{STOCK}[[stroke]]\ntool = '{tool}'\n{keys}");
    let tools = TOOLS.iter().filter(|tool| tool.drawing().is_none());
    let mut scripts = vec![WITHOUT_STEPS.to_owned()];
    scripts.extend(tools.map(|tool| script(tool.name, &keys_of(tool))));
    scripts.extend(STROKES.map(|(tool, keys)| script(tool, &format!("{PATH}\n{keys}"))));
    scripts.extend(COMMANDS.map(|(tool, keys)| script(tool, keys)));
    scripts
}

/// Those that it needs, and those that only some tools take.
fn keys_of(tool: &Tool) -> String {
    if tool.actions[0] == Action::Click {
        return PLANE.to_owned();
    }
    let keys = [
        Some(PATH),
        tool.has(Setting::Tip)
            .then_some("tip = 'bark'\ntip_mode = 'repeated'"),
        tool.has(Setting::MinWall).then_some("min_wall_mm = 1"),
        (tool.actions[0] == Action::Tug).then_some("twist_deg = 9\nscale = 2"),
    ];
    Vec::from_iter(keys.into_iter().flatten()).join("\n")
}

/// Writes the files that the scripts name, unless that has been done.
pub fn store_named_files(folder: &Path) {
    if !folder.join("a.ttf").exists() {
        stored(folder, "a.obj", seeds::TEXTURED_OBJ.as_bytes());
        stored(folder, "a.png", &seeds::picture(image::ImageFormat::Png));
        stored(folder, "a.svg", seeds::SVG);
        stored(folder, "a.ttf", epaint_default_fonts::HACK_REGULAR);
    }
}
