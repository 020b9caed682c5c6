//! Scripts that are read, and the message for each way that one can be wrong.

use std::fs;

use glam::{Vec3, dvec3};

use super::*;
use crate::files::stock::Shape;
use crate::tools;

const SCRIPT: &str = r#"material = "wax"
device = "woodenhaptics-2019"

[stock]
shape = "sphere"
size_mm = 80
resolution = 128

[[stroke]]
tool = "carve"
radius_mm = 5
speed_mm_s = 3_0.5
path_mm = [[-70, 48, 0],
           [+70, 4.8e1, 0.25]]
hand = "light"
detail_mm = 0.1

[[stroke]]
tool = "add"
radius_mm = 2.5
speed_mm_s = 10
path_mm = [[1, 2, 3]]
"#;

fn parse(text: &str) -> Result<Script> {
    Script::parse(text, "s.toml", Path::new(""))
}

fn tool_path(script: &Script, at: usize) -> &ToolPath {
    match &script.steps[at].kind {
        StepKind::Path(path) => path,
        other => panic!("{other:?}"),
    }
}

/// `SCRIPT` with one line, counted from 1, replaced.
fn with_line(number: usize, replacement: &str) -> String {
    let mut lines: Vec<&str> = SCRIPT.lines().collect();
    lines[number - 1] = replacement;
    lines.join("\n")
}

#[test]
fn every_key_reaches_its_field() {
    let carve = ToolPath {
        held: HeldTool::new(&tools::CARVE, 5.0),
        orientation: Quat::IDENTITY,
        guide: None,

        speed_mm_s: 30.5,
        path_mm: vec![dvec3(-70.0, 48.0, 0.0), dvec3(70.0, 48.0, 0.25)],
        hand: Hand::LIGHT,
        detail_mm: Some(0.1),
    };
    let add = ToolPath {
        held: HeldTool::new(&tools::ADD, 2.5),
        orientation: Quat::IDENTITY,
        guide: None,

        speed_mm_s: 10.0,
        path_mm: vec![dvec3(1.0, 2.0, 3.0)],
        hand: Hand::FIRM,
        detail_mm: None,
    };
    let expected = Script {
        merge_tolerance_mm: None,
        workspace_scale: 1.0,
        extra_delay_ms: 0,
        name: "s.toml".to_owned(),
        material: Material::WAX,
        device: StylusProfile::named("woodenhaptics-2019").unwrap(),
        stock: Stock {
            shape: Shape::usual(crate::clay::Primitive::Sphere, 80.0),
            resolution: 128,
        },
        steps: [(9, carve), (18, add)]
            .map(|(line, path)| Step {
                line,
                kind: StepKind::Path(path),
            })
            .into(),
        tool_files: ToolFiles::default(),
        exports: parse_exports(None).unwrap(),
    };
    assert_eq!(parse(SCRIPT).unwrap(), expected);
}

#[test]
fn the_keys_for_holding_the_tool_reach_their_fields() {
    let keys = "shape = 'knife'\ndirection = [0, -3, 0]\nroll_deg = 90\n\
                guide = { plane = [0, 0, 2], through_mm = [1, 2, 3] }";
    let top = "workspace_scale = 20\nextra_delay_ms = 2\n";
    let script = parse(&(top.to_owned() + &with_line(15, keys))).unwrap();
    assert_eq!((script.workspace_scale, script.extra_delay_ms), (20.0, 2));
    let stroke = tool_path(&script, 0);
    assert_eq!(stroke.held.shape, barro_haptics::Shape::KNIFE);
    assert!((stroke.orientation * Vec3::NEG_Z).abs_diff_eq(Vec3::NEG_Y, 1e-6));
    // Clockwise, seen from above along the tool.
    assert!((stroke.orientation * Vec3::X).abs_diff_eq(Vec3::Z, 1e-6));
    let guide = Guide {
        kind: GuideKind::Plane,
        axis: Vec3::Z,
        through_mm: dvec3(1.0, 2.0, 3.0),
    };
    assert_eq!(stroke.guide, Some(guide));
}

#[test]
fn strokes_share_the_shape_of_one_file() {
    let folder = tempfile::tempdir().unwrap();
    let obj = "v 0 0 0\nv 4 0 0\nv 0 2 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 1 4 3\n";
    fs::write(folder.path().join("stamp.obj"), obj).unwrap();
    let key = "shape = { file = 'stamp.obj' }";
    let script = Script::parse(&(with_line(15, key) + "\n" + key), "s.toml", folder.path());
    let script = script.unwrap();
    let shapes = [0, 1].map(|at| tool_path(&script, at).held.shape);
    assert_eq!(shapes[0].half_extent(), Vec3::new(1.0, 0.5, 0.25));
    assert_eq!(shapes[0], shapes[1]);
}

#[test]
fn a_stock_alone_is_a_script() {
    let script = parse("[stock]\nshape = 'cube'\nsize_mm = 10").unwrap();
    assert_eq!(
        (script.material, script.device),
        (Material::CLAY, StylusProfile::TOUCH)
    );
    assert_eq!((script.stock.resolution, script.steps.len()), (256, 0));
}

#[test]
fn a_material_table_changes_only_what_it_names() {
    let text = with_line(
        1,
        "material = { stiffness_n_per_mm = 1, friction = 0, flow_mm_s_per_n = 7 }",
    );
    let material = parse(&text).unwrap().material;
    assert_eq!(material.stiffness_n_per_mm(), 1.0);
    assert_eq!(material.friction(), 0.0);
    assert_eq!(material.flow_mm_s_per_n(), 7.0);
    assert_eq!(material.yield_n(), Material::CLAY.yield_n());
}

#[test]
fn a_script_saved_on_windows_finds_its_model_beside_it() {
    let folder = tempfile::tempdir().unwrap();
    let (script, model) = (
        folder.path().join("s.toml"),
        folder.path().join("cabeza año.obj"),
    );
    let text = "\u{FEFF}[stock]\r\nfile = \"cabeza año.obj\"\r\n";
    let bytes: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    fs::write(&script, bytes).unwrap();
    fs::write(&model, "").unwrap();
    let expected = Shape::File {
        path: model,
        size_mm: None,
        hints: Default::default(),
    };
    assert_eq!(Script::read(&script).unwrap().stock.shape, expected);
}

#[test]
fn a_bad_line_is_named_with_its_key_and_the_way_out() {
    for (line, replacement, words) in [
        (
            1,
            "materail = 'wax'",
            "`materail`; did you mean `material`?",
        ),
        (
            1,
            "material = 'rock'",
            "`material` cannot be `rock`; use one of clay, wax, wood, stone",
        ),
        (1, "material = 3", "`material` needs one of clay"),
        (
            1,
            "material = { friction = -1 }",
            "friction is -1, but must be from 0",
        ),
        (1, "material = { yield_n = nan }", "yield_n is NaN"),
        (
            1,
            "material = { friction = 'low' }",
            "`friction` needs a number",
        ),
        (
            1,
            "material = { stiffness = 1 }",
            "did you mean `stiffness_n_per_mm`?",
        ),
        (2, "device = 'tuoch'", "did you mean `touch`?"),
        (5, "shape = 'shpere'", "did you mean `sphere`?"),
        (5, "shape = \u{201C}cube\u{201D}", "use straight quotes"),
        (
            5,
            "file = 'no such model.obj'",
            "`file` leads to \"no such model.obj\"",
        ),
        (6, "size_mm = 0", "`size_mm` needs a number from"),
        (6, "file = 'a.obj'", "`file` cannot stand with `shape`"),
        (
            7,
            "resolution = 100000",
            "`resolution` needs a whole number from 8 to 4096, not `100000`",
        ),
        (7, "resolution = 64.5", "not `64.5`"),
        (7, "resolution = -64", "not `-64`"),
        (
            8,
            "material = 'wood'",
            "`material`; move it above the first table",
        ),
        (
            10,
            "tool = 'crave'",
            "`tool` cannot be `crave`; did you mean `carve`?",
        ),
        (10, "tool = carve", "`tool = carve` is not valid TOML"),
        (11, "radius = 5", "did you mean `radius_mm`?"),
        (
            11,
            "radius_mm = '5'",
            "`radius_mm` needs a number from 0.01 to 1000, not the text `5`",
        ),
        (11, "radius_mm = nan", "not `nan`"),
        (11, "radius_mm = -1", "not `-1`"),
        (12, "speed_mm_s = inf", "`speed_mm_s` needs a number"),
        (12, "speed_mm_s = 0.01", "234 minutes, over the limit of 60"),
        (14, "[70, 48]]", "`path_mm` needs each point as [x, y, z]"),
        (14, "[70, nan, 0]]", "`path_mm` needs a number"),
        (15, "tool = 'add'", "duplicate key"),
        (15, "weight = 3", "use one of tool, radius_mm"),
        (15, "colour = 'red'", "`colour` needs a colour such as"),
        (15, "strength = 2", "`strength` needs a number from 0 to 1"),
        (15, "symmetry = 'w'", "`symmetry` cannot be `w`"),
        (15, "symmetry = { radial = 99 }", "from 1 to 32"),
        (15, "normal = [0, 1, 0]", "belongs to tool"),
        (
            16,
            "detail_mm = 0.001",
            "from 0.01 to 10 for a tool of radius 5 mm",
        ),
        (
            2,
            "workspace_scale = 0",
            "`workspace_scale` needs a number from 0.001",
        ),
        (2, "extra_delay_ms = 9", "a whole number from 0 to 8"),
        (1, "material = { grain = 1 }", "grain is 1, but must be"),
        (15, "shape = 'knive'", "did you mean `knife`?"),
        (15, "shape = { file = 'no.stl' }", "no.stl"),
        (15, "shape = {}", "has no `file`"),
        (15, "direction = [0, 0, 0]", "`direction` needs a direction"),
        (15, "direction = [0, 1]", "`direction` needs a direction"),
        (15, "roll_deg = nan", "`roll_deg` needs a number"),
        (
            15,
            "guide = { through_mm = [0, 0, 0] }",
            "either a `plane` or a `line`",
        ),
        (15, "guide = { line = [1, 0, 0] }", "has no `through_mm`"),
        (22, "path_mm = []", "`path_mm` needs a list of points"),
        (22, "path_mm = [1, 2, 3]", "inside the path's own brackets"),
    ] {
        let message = parse(&with_line(line, replacement))
            .unwrap_err()
            .to_string();
        assert!(
            message.starts_with(&format!("s.toml, line {line}: ")),
            "{message}"
        );
        assert!(
            message.contains(words) && !message.contains('\n'),
            "{message}"
        );
    }
}

#[test]
fn a_missing_key_is_named_at_its_table() {
    for (text, start) in [
        (String::new(), "s.toml, line 1: the file has no `stock`"),
        (
            with_line(5, ""),
            "s.toml, line 4: `stock` needs a `shape` or a `file`",
        ),
        (
            with_line(20, ""),
            "s.toml, line 18: `stroke` has no `radius_mm`",
        ),
    ] {
        let message = parse(&text).unwrap_err().to_string();
        assert!(message.starts_with(start), "{message}");
    }
}
