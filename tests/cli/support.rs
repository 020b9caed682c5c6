//! What the command-line tests share. Nothing here uses Barro's own code, so it can judge Barro's output.

use std::collections::HashMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io, thread};

use glam::{DVec3, Vec3};
use tempfile::TempDir;

/// An empty folder to run Barro in, removed when dropped.
pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    /// Empty while there is no such file.
    pub fn read(&self, name: &str) -> String {
        String::from_utf8_lossy(&fs::read(self.path(name)).unwrap_or_default()).into_owned()
    }

    pub fn read_json(&self, name: &str) -> serde_json::Value {
        let text =
            fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"));
        serde_json::from_str(&text).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// The sorted names in a subfolder, hidden ones too.
    pub fn listing(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<_> = entries
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    /// Barro, set to run in this folder and away from the user's display.
    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_barro"));
        command.args(arguments).current_dir(self.0.path());
        command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
        command.env(crate::frames::VARIABLE, crate::frames::log_path());
        for folder in ["XDG_CONFIG_HOME", "XDG_STATE_HOME"] {
            command.env(folder, self.path(".home"));
        }
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Outcome {
        Outcome::of(&mut self.command(arguments))
    }
}

/// How a finished program ended, and what it printed.
#[derive(Debug)]
#[must_use]
pub struct Outcome {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        Self {
            status: output.status.code(),
            stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }

    #[track_caller]
    pub fn assert_success(&self) -> &Self {
        assert_eq!(self.status, Some(0), "{}", self.stderr);
        self
    }

    /// Standard error of a successful run, less the note that formats differ in their up axes.
    #[track_caller]
    pub fn notes(&self) -> String {
        let lines = self.assert_success().stderr.split_inclusive('\n');
        lines
            .filter(|line| !line.contains("--upright turns it"))
            .collect()
    }

    /// Status 1, nothing on standard output, and a single line of message that has all of `words`.
    #[track_caller]
    pub fn assert_failure(&self, words: &[&str]) {
        assert_eq!(
            (self.status, self.stdout.as_str()),
            (Some(1), ""),
            "{}",
            self.stderr
        );
        assert!(
            self.stderr.starts_with("barro: ") && self.stderr.lines().count() == 1,
            "{}",
            self.stderr
        );
        for word in words {
            assert!(
                self.stderr.contains(word),
                "no `{word}` in: {}",
                self.stderr
            );
        }
    }

    /// Standard output of a successful run, which must be one JSON value and nothing else.
    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.assert_success().stdout).unwrap()
    }
}

#[track_caller]
pub fn assert_within(found: f64, expected: f64, fraction: f64) {
    let error = (found / expected - 1.0).abs();
    assert!(
        error <= fraction,
        "{found} is {:.2}% off {expected}",
        100.0 * error
    );
}

/// The triangles of a binary STL file.
pub struct Stl {
    pub triangles: Vec<[DVec3; 3]>,
}

impl Stl {
    pub fn read(path: &Path) -> Self {
        let bytes = fs::read(path).unwrap();
        let word = |at: usize| u32::from_le_bytes(bytes[at..at + 4].try_into().unwrap());
        assert_eq!(
            bytes.len(),
            84 + 50 * word(80) as usize,
            "length against triangle count"
        );
        let point = |at: usize| {
            Vec3::from([0, 4, 8].map(|axis| f32::from_bits(word(at + axis)))).as_dvec3()
        };
        let facets = (84..bytes.len()).step_by(50);
        Self {
            triangles: facets
                .map(|at| [12, 24, 36].map(|corner| point(at + corner)))
                .collect(),
        }
    }

    /// In the studio's own axes, from a file that it has exported with Z up.
    pub fn read_upright(path: &Path) -> Self {
        let mut model = Self::read(path);
        for corner in model.triangles.as_flattened_mut() {
            *corner = DVec3::new(corner.x, corner.z, -corner.y);
        }
        model
    }

    pub fn vertices(&self) -> impl Iterator<Item = DVec3> {
        self.triangles.iter().flatten().copied()
    }

    /// Negative if the triangles face inward.
    pub fn volume(&self) -> f64 {
        let apex = self.vertices().next().unwrap_or_default();
        let cones = self
            .triangles
            .iter()
            .map(|&[a, b, c]| (a - apex).dot((b - apex).cross(c - apex)));
        cones.sum::<f64>() / 6.0
    }

    /// How far a ray goes before it meets a triangle; infinite if it never does.
    pub fn distance_along(&self, origin: DVec3, direction: DVec3) -> f64 {
        let hits = self.triangles.iter().filter_map(|triangle| {
            let [a, b, c] = triangle.map(|corner| corner - origin);
            let sides = [a.cross(b), b.cross(c), c.cross(a)];
            let shares = sides.map(|side| side.dot(direction));
            let is_met = shares.iter().all(|&share| share >= 0.0)
                || shares.iter().all(|&share| share <= 0.0);
            is_met.then(|| sides[0].dot(c) / shares.iter().sum::<f64>())
        });
        hits.filter(|&distance| distance > 0.0)
            .fold(f64::INFINITY, f64::min)
    }

    pub fn bounds(&self) -> [DVec3; 2] {
        bounds_of(self.vertices())
    }

    /// Checks that, welded by position, the triangles round every vertex form exactly one closed,
    /// consistently wound fan. That makes the surface closed, oriented and manifold.
    #[track_caller]
    pub fn assert_closed_manifold(&self) {
        let mut index_of = HashMap::new();
        let mut spokes = Vec::with_capacity(3 * self.triangles.len());
        for triangle in &self.triangles {
            let [a, b, c] = triangle.map(|corner| {
                let next = index_of.len();
                *index_of
                    .entry((corner + 0.0).to_array().map(f64::to_bits))
                    .or_insert(next)
            });
            assert!(
                a != b && b != c && c != a,
                "{triangle:?} collapses when welded"
            );
            spokes.extend([
                (a, b, c, triangle),
                (b, c, a, triangle),
                (c, a, b, triangle),
            ]);
        }
        spokes.sort_unstable_by_key(|&(hub, from, ..)| (hub, from));
        for fan in spokes.chunk_by(|a, b| a.0 == b.0) {
            let (_, start, _, place) = fan[0];
            let mut rim = start;
            for step in 1..=fan.len() {
                let next = fan.iter().find(|spoke| spoke.1 == rim);
                rim = next
                    .unwrap_or_else(|| panic!("open or miswound beside {place:?}"))
                    .2;
                assert_eq!(
                    rim == start,
                    step == fan.len(),
                    "not manifold beside {place:?}"
                );
            }
        }
    }
}

pub fn bounds_of(points: impl Iterator<Item = DVec3>) -> [DVec3; 2] {
    let nothing = [DVec3::INFINITY, DVec3::NEG_INFINITY];
    points.fold(nothing, |[low, high], point| {
        [low.min(point), high.max(point)]
    })
}

/// What admesh, an outside program, makes of an STL file.
pub struct Admesh(String);

impl Admesh {
    /// `None` if admesh is not installed; see [`require`].
    pub fn inspect(path: &Path) -> Option<Self> {
        require_program("admesh").then(|| {
            let outcome = Outcome::of(Command::new("admesh").env("LC_ALL", "C").arg(path));
            Self(outcome.assert_success().stdout.clone())
        })
    }

    /// The first number after `label` in the report, which describes the file before any repair.
    pub fn figure(&self, label: &str) -> f64 {
        let (_, rest) = self
            .0
            .split_once(label)
            .unwrap_or_else(|| panic!("no `{label}` in {}", self.0));
        rest.split([' ', ',', '\n'])
            .find_map(|word| word.parse().ok())
            .unwrap()
    }

    #[track_caller]
    pub fn assert_nothing_to_repair(&self) {
        for fault in [
            "Total disconnected facets",
            "Degenerate facets",
            "Edges fixed",
            "Facets removed",
            "Facets added",
            "Facets reversed",
            "Backwards edges",
        ] {
            assert_eq!(self.figure(fault), 0.0, "{fault} in {}", self.0);
        }
    }
}

/// Returns `is_met`. If it is false the test should return: a user is told that it was skipped,
/// and under `CI=true` it fails.
#[track_caller]
pub fn require(is_met: bool, need: &str) -> bool {
    if !is_met {
        assert!(
            env::var("CI").as_deref() != Ok("true"),
            "this test needs {need}"
        );
        announce_skip(need);
    }
    is_met
}

#[track_caller]
pub fn require_program(name: &str) -> bool {
    let folders = env::var_os("PATH").unwrap_or_default();
    let is_installed = env::split_paths(&folders).any(|folder| folder.join(name).is_file());
    require(
        is_installed,
        &format!("the program {name}, which scripts/test installs"),
    )
}

/// Runs a script of the repository. `None` if the modules, which have commas between them, are not installed.
#[track_caller]
pub fn python(script: &str, modules: &str) -> Option<Command> {
    let program = env::var_os("BARRO_PYTHON").unwrap_or("python3".into());
    let imported = Command::new(&program)
        .args(["-c", &format!("import {modules}")])
        .output();
    let is_installed = imported.is_ok_and(|output| output.status.success());
    let mut command = Command::new(program);
    command
        .arg("-B")
        .arg(format!("{}/{script}", env!("CARGO_MANIFEST_DIR")));
    require(
        is_installed,
        &format!("{modules}, which scripts/test installs"),
    )
    .then_some(command)
}

/// The path of a real model, such as `models/spot.obj`, in the folder that `BARRO_CORPUS` names.
///
/// The models are not distributed with Barro, so without the variable the test is skipped aloud,
/// in CI too. With it, a missing file is a failure.
#[track_caller]
pub fn corpus(name: &str) -> Option<String> {
    let Some(folder) = env::var("BARRO_CORPUS")
        .ok()
        .filter(|folder| !folder.is_empty())
    else {
        announce_skip(&format!("{name} from the folder that BARRO_CORPUS names"));
        return None;
    };
    let path = fs::canonicalize(Path::new(&folder).join(name));
    let path = path.unwrap_or_else(|error| panic!("{name} in BARRO_CORPUS={folder}: {error}"));
    Some(path.into_os_string().into_string().unwrap())
}

/// The harness captures `eprintln!`, but not a direct write.
fn announce_skip(need: &str) {
    let test = thread::current();
    let notice = format!(
        "SKIPPED {}: it needs {need}\n",
        test.name().unwrap_or("a test")
    );
    io::stderr().write_all(notice.as_bytes()).unwrap();
}

/// Models of known shape, and their files.
pub mod models {
    use std::f64::consts::TAU;

    use glam::{DQuat, DVec3, dvec3};

    /// Polygons, counter-clockwise seen from outside.
    pub type Faces = Vec<Vec<DVec3>>;

    /// A counter-clockwise outline in the XY plane, drawn out along Z.
    pub fn prism(outline: &[[f64; 2]], [back, front]: [f64; 2]) -> Faces {
        let at = |z: f64| move |&[x, y]: &[f64; 2]| dvec3(x, y, z);
        let mut faces = vec![
            outline.iter().map(at(front)).collect(),
            outline.iter().rev().map(at(back)).collect(),
        ];
        for (from, to) in outline.iter().zip(outline.iter().cycle().skip(1)) {
            faces.push(vec![
                at(back)(from),
                at(back)(to),
                at(front)(to),
                at(front)(from),
            ]);
        }
        faces
    }

    pub fn ball(centre: DVec3, radius: f64) -> Faces {
        let at = |ring: u32, step: u32| {
            let (sin, cos) = (TAU * f64::from(ring) / 48.0).sin_cos();
            let meridian = dvec3(if ring.is_multiple_of(24) { 0.0 } else { sin }, cos, 0.0);
            centre + DQuat::from_rotation_y(TAU * f64::from(step % 48) / 48.0) * meridian * radius
        };
        let patch = |(ring, step)| {
            vec![
                at(ring, step),
                at(ring + 1, step),
                at(ring + 1, step + 1),
                at(ring, step + 1),
            ]
        };
        (0..24)
            .flat_map(|ring| (0..48).map(move |step| (ring, step)))
            .map(patch)
            .collect()
    }

    pub fn cube(low: f64, high: f64) -> Faces {
        prism(
            &[[low, low], [high, low], [high, high], [low, high]],
            [low, high],
        )
    }

    pub fn torus(ring_radius: f64, tube_radius: f64, place: impl Fn(DVec3) -> DVec3) -> Faces {
        const STEPS: u32 = 128;
        let point = |(ring, tube): (u32, u32)| {
            let [ring, tube] =
                [ring, tube].map(|step| TAU * f64::from(step % STEPS) / f64::from(STEPS));
            let section = dvec3(
                ring_radius + tube_radius * tube.cos(),
                0.0,
                tube_radius * tube.sin(),
            );
            place(DQuat::from_rotation_z(ring) * section)
        };
        let cells = (0..STEPS).flat_map(|i| (0..STEPS).map(move |j| (i, j)));
        cells
            .map(|(i, j)| {
                [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)]
                    .map(point)
                    .to_vec()
            })
            .collect()
    }

    pub fn reversed(mut faces: Faces) -> Faces {
        faces.iter_mut().for_each(|face| face.reverse());
        faces
    }

    /// Vertices and faces interleaved, with negative indices.
    pub fn obj(faces: &Faces) -> String {
        let mut text = String::new();
        for face in faces {
            text.extend(face.iter().map(|v| format!("v {} {} {}\n", v.x, v.y, v.z)));
            let corners: String = (1..=face.len())
                .rev()
                .map(|back| format!(" -{back}"))
                .collect();
            text += &format!("f{corners}\n");
        }
        text
    }

    /// Only for convex faces.
    fn fans(faces: &Faces) -> impl Iterator<Item = [DVec3; 3]> {
        faces
            .iter()
            .flat_map(|face| face[1..].windows(2).map(|pair| [face[0], pair[0], pair[1]]))
    }

    pub fn ascii_stl(faces: &Faces) -> String {
        let facets = fans(faces).map(|corners| {
            let vertices = corners
                .map(|v| format!("vertex {} {} {}\n", v.x, v.y, v.z))
                .concat();
            format!("facet normal 0 0 0\nouter loop\n{vertices}endloop\nendfacet\n")
        });
        format!("solid pieza_año\n{}endsolid\n", facets.collect::<String>())
    }

    /// With a title that begins like an ASCII file.
    pub fn binary_stl(faces: &Faces) -> Vec<u8> {
        let mut bytes = format!("{:80}", "solid part").into_bytes();
        bytes.extend((fans(faces).count() as u32).to_le_bytes());
        for [a, b, c] in fans(faces) {
            let numbers = [DVec3::ZERO, a, b, c]
                .into_iter()
                .flat_map(|v| v.as_vec3().to_array());
            bytes.extend(numbers.flat_map(f32::to_le_bytes).chain([0, 0]));
        }
        bytes
    }
}
