//! Files as other programs write them, each against its right answer.

mod faults;
mod in_the_studio;
mod limits;
mod upright;

use std::fs;

use glam::DVec3;
use rayon::prelude::*;
use serde::Deserialize;

use crate::support::{Outcome, Sandbox, Stl, python, require_program};

/// How far paint may be from its texture, in levels of 255.
const PAINT_LEVELS: u8 = 4;

/// A conversion, and what is known of its result.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Case {
    input: String,
    options: Vec<String>,
    resolution: Option<u32>,
    /// Words of the error, if it must fail.
    refusal: Option<String>,
    notes: Vec<String>,
    /// Words that no note may have.
    no_notes: Vec<String>,
    /// Within 3%.
    volume: Option<f64>,
    centroid: Option<DVec3>,
    bounds: Option<[DVec3; 2]>,
    /// How much farther than a hundredth of its size the bounds may be off: a mask knows only whole cells.
    slack: f64,
    pieces: Option<Vec<String>>,
    /// Points of the surface, with their colours.
    paint: Vec<(DVec3, [u8; 3])>,
    is_bare: bool,
    /// A word that no document or export may hold.
    secret: Option<String>,
}

/// An OBJ file as Barro writes it.
struct Obj {
    names: Vec<String>,
    /// Each one's coordinates, and its colour if it has one.
    vertices: Vec<Vec<f64>>,
    solid: Stl,
}

impl Obj {
    fn parse(text: &str) -> Self {
        let lines = |keyword| {
            text.lines()
                .filter_map(move |line| line.strip_prefix(keyword))
        };
        let numbers =
            |line: &str| Vec::from_iter(line.split(' ').map(|word| word.parse::<f64>().unwrap()));
        let vertices = Vec::from_iter(lines("v ").map(numbers));
        let corners = |face: Vec<f64>| {
            [0, 1, 2].map(|at| DVec3::from_slice(&vertices[face[at] as usize - 1]))
        };
        Self {
            names: lines("o ").map(Into::into).collect(),
            solid: Stl {
                triangles: lines("f ").map(numbers).map(corners).collect(),
            },
            vertices,
        }
    }
}

fn centroid(solid: &Stl) -> DVec3 {
    let apex = solid.triangles[0][0];
    let moments = solid.triangles.iter().map(|corners| {
        let [a, b, c] = corners.map(|corner| corner - apex);
        (a + b + c) * a.dot(b.cross(c)) / 24.0
    });
    apex + moments.sum::<DVec3>() / solid.volume()
}

impl Case {
    fn convert(&self, sandbox: &Sandbox, output: &str) -> Outcome {
        let resolution = self.resolution.unwrap_or(128).to_string();
        let mut command =
            sandbox.command(&["convert", &self.input, output, "--resolution", &resolution]);
        Outcome::of(command.args(&self.options))
    }

    /// What is wrong with the result.
    fn faults(&self, sandbox: &Sandbox, number: usize) -> Vec<String> {
        let output = format!("out-{number}.obj");
        let outcome = self.convert(sandbox, &output);
        let mut faults = Vec::new();
        let mut expect = |is_so: bool, fault: String| faults.extend((!is_so).then_some(fault));
        for words in self.refusal.iter().chain(&self.notes) {
            expect(
                outcome.stderr.contains(words),
                format!("no `{words}` in: {}", outcome.stderr),
            );
        }
        for words in &self.no_notes {
            expect(
                !outcome.stderr.contains(words),
                format!("`{words}` in: {}", outcome.stderr),
            );
        }
        expect(
            outcome.status == Some(self.refusal.is_some().into()),
            format!("{outcome:?}"),
        );
        if outcome.status != Some(0) {
            return faults;
        }
        let Obj {
            names,
            vertices,
            solid,
        } = Obj::parse(&sandbox.read(&output));
        let (volume, middle, bounds @ [low, high]) =
            (solid.volume(), centroid(&solid), solid.bounds());
        let tolerance = (high - low).max_element() / 100.0;
        if let Some(right) = self.volume {
            expect(
                (volume / right - 1.0).abs() < 0.03,
                format!("{volume} mm³, not {right}: {}", outcome.stderr),
            );
        }
        if let Some(right) = self.centroid {
            expect(
                middle.abs_diff_eq(right, tolerance),
                format!("centroid {middle}, not {right}"),
            );
        }
        if let Some(right) = self.bounds {
            let is_near = |end: usize| bounds[end].abs_diff_eq(right[end], tolerance + self.slack);
            expect(
                is_near(0) && is_near(1),
                format!("bounds {bounds:?}, not {right:?}"),
            );
        }
        expect(
            self.pieces.as_ref().is_none_or(|right| *right == names),
            format!("pieces {names:?}"),
        );
        expect(
            !self.is_bare || vertices[0].len() == 3,
            "it is painted".into(),
        );
        let wrong_paint = self.paint.iter().find_map(|(point, right)| {
            let distance = |vertex: &&Vec<f64>| DVec3::from_slice(vertex).distance_squared(*point);
            let nearest = vertices
                .iter()
                .min_by(|a, b| distance(a).total_cmp(&distance(b)))
                .unwrap();
            let found = Vec::from_iter(
                nearest[3..]
                    .iter()
                    .map(|share| (share * 255.0).round() as u8),
            );
            let is_near =
                found.len() == 3 && (0..3).all(|at| found[at].abs_diff(right[at]) <= PAINT_LEVELS);
            (!is_near).then(|| format!("paint {found:?} at {point}, not {right:?}"))
        });
        expect(wrong_paint.is_none(), wrong_paint.unwrap_or_default());
        for (secret, ending) in self.secret.iter().flat_map(|secret| {
            ["barro", "glb", "3mf", "stl", "ply", "obj"].map(|ending| (secret, ending))
        }) {
            let name = format!("secret.{ending}");
            self.convert(sandbox, &name).assert_success();
            // Documents and 3MF are compressed, so their names are seen by another conversion or by unpacking.
            let text = match ending {
                "barro" => {
                    sandbox
                        .run(&["convert", &name, "secret.obj"])
                        .assert_success();
                    sandbox.read("secret.obj") + &sandbox.read(&name)
                }
                "3mf" => {
                    let mut archive =
                        zip::ZipArchive::new(fs::File::open(sandbox.path(&name)).unwrap()).unwrap();
                    std::io::read_to_string(archive.by_name("3D/3dmodel.model").unwrap()).unwrap()
                }
                _ => sandbox.read(&name),
            };
            expect(
                !text.contains(secret),
                format!("{name} has the patient's name"),
            );
        }
        faults
    }
}

#[track_caller]
fn assert_right(sandbox: &Sandbox, cases: &[Case]) {
    let faults_of = |(number, case): (usize, &Case)| {
        let faults = case.faults(sandbox, number).into_iter();
        Vec::from_iter(
            faults.map(|fault| format!("{} {:?}: {}", case.input, case.options, fault.trim())),
        )
    };
    let faults: Vec<String> = cases.par_iter().enumerate().flat_map(faults_of).collect();
    assert!(
        cases.len() > 10 && faults.is_empty(),
        "{}",
        faults.join("\n")
    );
}

/// The script writes files into a folder, and prints their cases.
#[track_caller]
fn assert_right_for(script: &str, modules: &str) {
    let sandbox = Sandbox::new();
    if let Some(mut writer) = python(&format!("tests/cli/real_files/{script}"), modules) {
        let cases = Outcome::of(writer.arg(sandbox.path(""))).json();
        assert_right(
            &sandbox,
            &serde_json::from_value::<Vec<Case>>(cases).unwrap(),
        );
    }
}

#[test]
fn scans_from_other_programs_keep_their_volume_place_and_hand() {
    assert_right_for(
        "write_scans.py",
        "SimpleITK, nibabel, tifffile, imagecodecs, PIL",
    );
}

#[test]
fn dicom_is_stacked_by_position_in_every_common_syntax_and_names_no_patient() {
    assert_right_for("write_dicom.py", "SimpleITK, pydicom, imagecodecs");
}

#[test]
fn habits_of_label_maps_stacks_and_headers_lose_nothing_silently() {
    assert_right_for("write_scan_habits.py", "SimpleITK, nibabel, tifffile, PIL");
}

#[test]
fn habits_of_dicom_writers_and_failed_copies_lose_nothing_silently() {
    assert_right_for("write_dicom_habits.py", "SimpleITK, pydicom, imagecodecs");
}

#[test]
fn habits_of_mesh_writers_are_accepted_and_what_is_left_out_is_noted() {
    assert_right_for("write_model_habits.py", "trimesh, lib3mf, DracoPy, PIL");
}

#[test]
fn the_sample_volumes_of_nibabel_and_pydicom_are_read_as_those_read_them() {
    assert_right_for("list_samples.py", "SimpleITK, nibabel, pydicom");
}

#[test]
fn models_from_other_programs_keep_their_pose_booleans_beams_and_paint() {
    if require_program("gltfpack") {
        assert_right_for("write_models.py", "trimesh, lib3mf, DracoPy, PIL");
    }
}
