//! What the hand feels, with the real mesher behind the servo.

use crate::play::{GROOVE, Row, play};
use crate::support::Sandbox;

#[track_caller]
pub fn assert_smooth(rows: &[Row], case: &str) {
    for rows in rows.chunk_by(|a, b| a.stroke == b.stroke) {
        let ticks = rows
            .iter()
            .map(|row| (row.stylus.as_vec3(), row.force.as_vec3()));
        crate::smoothness::assert_smooth(ticks, case);
    }
}

#[test]
fn a_groove_never_jolts_the_hand_even_when_the_clay_answers_late() {
    let stopping_inside = GROOVE.replace("[70, 48, 0]", "[10, 44, 20]");
    for (script, delay_ms) in [(GROOVE, "0"), (GROOVE, "100"), (&stopping_inside, "100")] {
        let (_, rows) = play(&Sandbox::new(), script, &["--volume-delay-ms", delay_ms]);
        assert!(rows.iter().any(|row| row.force.length() > 0.5));
        assert_smooth(&rows, delay_ms);
    }
}

#[test]
fn clay_that_appears_around_the_tool_does_not_jolt_it() {
    let stroke = |tool: &str, path: &str| {
        format!("[[stroke]]\ntool = '{tool}'\nradius_mm = 5\nspeed_mm_s = 30\npath_mm = {path}\n")
    };
    let script = [
        "[stock]\nshape = 'cube'\nsize_mm = 40\nresolution = 100\n".to_owned(),
        stroke("add", "[[-10, 30, 0], [0, 21, 0], [10, 21, 0]]"),
        stroke("touch", "[[10, 21, 0], [10, 23, 12], [0, 40, 0]]"),
        stroke("touch", "[[0, 29, 0], [0, 28, 0], [10, 28, 0]]"),
    ];
    for delay_ms in ["0", "100"] {
        let (_, rows) = play(
            &Sandbox::new(),
            &script.concat(),
            &["--volume-delay-ms", delay_ms],
        );
        assert_smooth(&rows, delay_ms);
    }
}

#[test]
fn without_friction_the_force_on_a_ball_is_along_its_normal() {
    let arc = (0..=60).map(|step| {
        let (sin, cos) = (f64::from(step) * 0.025).sin_cos();
        format!(
            "[{}, {}, {}]",
            53.0 * 0.8 * sin,
            53.0 * cos,
            53.0 * 0.6 * sin
        )
    });
    let path = arc.collect::<Vec<_>>().join(", ");
    for (hand, resolution) in [("exact", 48), ("exact", 256), ("firm", 128)] {
        let script = format!(
            "material = {{ friction = 0 }}\n[stock]\nshape = 'sphere'\nsize_mm = 100\nresolution = {resolution}\n\
             [[stroke]]\ntool = 'touch'\nradius_mm = 5\nspeed_mm_s = 30\nhand = '{hand}'\npath_mm = [[0, 58, 0], {path}]"
        );
        let (_, rows) = play(&Sandbox::new(), &script, &[]);
        let worst = rows[200..]
            .iter()
            .map(|row| row.force.angle_between(row.proxy).to_degrees());
        let worst = worst.fold(0.0, f64::max);
        assert!(
            worst < 2.0 && rows[200].force.length() > 0.5,
            "{worst} degrees: {hand}, {resolution}"
        );
    }
}

#[test]
fn harder_material_cuts_more_slowly_under_the_same_hand() {
    let ticks_to_sink = ["clay", "wax", "wood", "stone"].map(|material| {
        let script = format!(
            "material = '{material}'\n[stock]\nshape = 'cube'\nsize_mm = 40\nresolution = 64\n\
             [[stroke]]\ntool = 'carve'\nradius_mm = 5\nspeed_mm_s = 60\npath_mm = [[0, 26, 0], [0, 12, 0]]"
        );
        play(&Sandbox::new(), &script, &[]).1.iter().position(|row| row.proxy.y < 21.0).unwrap()
    });
    assert!(
        ticks_to_sink.is_sorted_by(|softer, harder| softer + 10 < *harder),
        "{ticks_to_sink:?}"
    );
}

#[test]
fn a_script_can_magnify_a_tiny_model_and_cut_along_a_guide() {
    let script = "workspace_scale = 50\nextra_delay_ms = 2\n[stock]\nshape = 'cube'\nsize_mm = 1\nresolution = 64\n\
                  [[stroke]]\ntool = 'carve'\nradius_mm = 0.1\nspeed_mm_s = 0.6\n\
                  path_mm = [[-0.7, 0.46, -0.05], [0, 0.46, 0.05], [0.7, 0.46, -0.05]]\n\
                  guide = { plane = [0, 0, 1], through_mm = [0, 0, 0] }";
    let (_, rows) = play(&Sandbox::new(), script, &[]);
    let cutting: Vec<&Row> = rows.iter().filter(|row| row.proxy.x.abs() < 0.3).collect();
    assert!(cutting.len() > 900 && cutting.iter().any(|row| row.stylus.z > 0.03));
    // 30 mm/s in the hand takes clay's 0.3 N of yield and 0.25 N more, and stays on the plane.
    assert!(
        cutting
            .iter()
            .all(|row| row.proxy.z.abs() < 0.002 && (row.force.x + 0.55).abs() < 0.15)
    );
}

#[test]
fn a_guide_under_the_surface_does_not_make_it_stiffer_than_the_stylus_can_show() {
    let steepest = |guide: &str| {
        let stroke = "tool = 'touch'\nradius_mm = 5\nspeed_mm_s = 10\nhand = 'exact'\npath_mm = [[0, 44, 0], [0, 33, 0]]";
        let script = format!(
            "material = 'stone'\n[stock]\nshape = 'cube'\nsize_mm = 60\nresolution = 16\n[[stroke]]\n{stroke}\n{guide}"
        );
        let (_, rows) = play(&Sandbox::new(), &script, &[]);
        let height_and_lift = |row: &Row| [row.stylus.y, row.force.y];
        let rows = Vec::from_iter(rows.iter().skip(199).step_by(25).map(height_and_lift));
        let falling = rows.array_windows().filter(|[a, b]| a[0] - b[0] > 0.2);
        falling
            .map(|[a, b]| (b[1] - a[1]) / (a[0] - b[0]))
            .fold(0.0, f64::max)
    };
    let (free, guided) = (
        steepest(""),
        steepest("guide = { plane = [0, 1, 0], through_mm = [0, 30, 0] }"),
    );
    assert!(
        free > 0.9 && guided < 1.2 * free,
        "{guided} N/mm against {free}"
    );
}
