//! What `render`, `play` and `demo` draw.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use glam::{DVec2, DVec3};

use crate::support::{Admesh, Outcome, Sandbox, Stl, corpus, models, require};

pub struct Image {
    pub width: usize,
    pub pixels: Vec<[u8; 3]>,
}

impl Image {
    pub fn read_png(path: &Path) -> Self {
        let file = BufReader::new(File::open(path).unwrap());
        let mut reader = png::Decoder::new(file).read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let info = reader.next_frame(&mut bytes).unwrap();
        let pixels = bytes
            .chunks(info.color_type.samples())
            .map(|at| [at[0], at[1], at[2]]);
        Self {
            width: info.width as usize,
            pixels: pixels.collect(),
        }
    }

    pub fn from_xwd(dump: &[u8]) -> Self {
        let field =
            |at: usize| u32::from_be_bytes(dump[4 * at..][..4].try_into().unwrap()) as usize;
        let (header, width, pixel_bytes, row_bytes) =
            (field(0), field(4), field(11) / 8, field(12));
        let rows = dump[header + 12 * field(19)..].chunks(row_bytes);
        let pixels = rows.flat_map(|row| row.chunks(pixel_bytes).take(width));
        Self {
            width,
            pixels: pixels.map(|pixel| [pixel[2], pixel[1], pixel[0]]).collect(),
        }
    }

    /// Keeps it in the build folder, for whoever wants to look.
    pub fn keep(&self, name: &str) {
        let file = File::create(format!("{}/{name}.png", env!("CARGO_TARGET_TMPDIR"))).unwrap();
        let mut encoder = png::Encoder::new(
            file,
            self.width as u32,
            (self.pixels.len() / self.width) as u32,
        );
        encoder.set_color(png::ColorType::Rgb);
        encoder
            .write_header()
            .unwrap()
            .write_image_data(self.pixels.as_flattened())
            .unwrap();
    }

    /// Black wherever a column and a row are not `is_kept`.
    pub fn masked(&self, is_kept: impl Fn(usize, usize) -> bool) -> Self {
        let mask = |(at, pixel): (usize, &[u8; 3])| {
            if is_kept(at % self.width, at / self.width) {
                *pixel
            } else {
                [0; 3]
            }
        };
        Self {
            width: self.width,
            pixels: self.pixels.iter().enumerate().map(mask).collect(),
        }
    }

    /// The centres of the pixels whose colour `is_wanted`.
    pub fn places(&self, is_wanted: impl Fn([u8; 3]) -> bool) -> Vec<DVec2> {
        let wanted = (0..self.pixels.len()).filter(|&at| is_wanted(self.pixels[at]));
        wanted
            .map(|at| DVec2::new((at % self.width) as f64, (at / self.width) as f64) + 0.5)
            .collect()
    }

    /// The share of the pixels that show clay.
    pub fn clay_share(&self) -> f64 {
        self.places(is_clay).len() as f64 / self.pixels.len() as f64
    }

    /// Column and row of each pixel that is plainly different in `other`.
    pub fn differences(&self, other: &Self) -> Vec<[usize; 2]> {
        assert_eq!(
            (self.width, self.pixels.len()),
            (other.width, other.pixels.len())
        );
        let pairs = self.pixels.iter().zip(&other.pixels).enumerate();
        pairs
            .filter(|(_, (a, b))| a[0].abs_diff(b[0]) > 24)
            .map(|(at, _)| [at % self.width, at / self.width])
            .collect()
    }
}

/// Plainly redder than it is blue.
pub fn is_clay([red, _, blue]: [u8; 3]) -> bool {
    i32::from(red) > i32::from(blue) + 25
}

pub fn mean(places: &[DVec2]) -> DVec2 {
    places.iter().sum::<DVec2>() / places.len() as f64
}

/// Runs Barro under Vulkan's validation layer. Returns false, aloud, where there is no Vulkan.
pub fn draw(sandbox: &Sandbox, arguments: &[&str]) -> bool {
    let outcome = Outcome::of(sandbox.command(arguments).env("BARRO_VALIDATE", "1"));
    if !require(
        !outcome.stderr.contains("mesa-vulkan-drivers"),
        "a Vulkan driver",
    ) {
        return false;
    }
    assert!(
        !outcome
            .assert_success()
            .stderr
            .contains("vulkan validation"),
        "{}",
        outcome.stderr
    );
    true
}

#[test]
fn render_draws_the_model_and_plain_leaves_the_rest_black() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "ring.obj",
        models::obj(&models::torus(30.0, 10.0, |at| at + DVec3::X * 5000.0)),
    );
    if draw(
        &sandbox,
        &["render", "ring.obj", "ring.png", "--resolution", "64"],
    ) && draw(
        &sandbox,
        &[
            "render",
            "ring.obj",
            "plain.png",
            "--resolution",
            "64",
            "--plain",
        ],
    ) {
        let [ring, plain] =
            ["ring.png", "plain.png"].map(|name| Image::read_png(&sandbox.path(name)));
        assert!((0.15..0.6).contains(&ring.clay_share()) && ring.pixels[0] != [0; 3]);
        let hole = plain.pixels.len() / 2 + plain.width / 2;
        assert_eq!([plain.pixels[0], plain.pixels[hole]], [[0; 3]; 2]);
        assert!((plain.clay_share() - ring.clay_share()).abs() < 0.01);
    }
}

#[test]
fn a_script_carves_spot_and_the_picture_shows_the_cut() {
    let Some(spot) = corpus("models/spot.obj") else {
        return;
    };
    let sandbox = Sandbox::new();
    let stock = format!("[stock]\nfile = {spot:?}\nsize_mm = 100\nresolution = 160\n");
    let cut = "[[stroke]]\ntool = 'carve'\nradius_mm = 7\nspeed_mm_s = 30\n\
               path_mm = [[-30, 7, 25], [8, 7, 25], [18, -5, 22], [19, -20, 20]]";
    sandbox.write("whole.toml", &stock);
    sandbox.write("cut.toml", stock + cut);
    for name in ["whole", "cut"] {
        if !draw(&sandbox, &["play", &format!("{name}.toml"), "--out", name]) {
            return;
        }
    }
    let [whole, cut] = ["whole", "cut"].map(|name| sandbox.path(name));
    let [before, after] = [&whole, &cut].map(|folder| Stl::read(&folder.join("model.stl")));
    after.assert_closed_manifold();
    assert!(before.volume() - after.volume() > 500.0);
    let [before, after] = [&whole, &cut].map(|folder| Image::read_png(&folder.join("view.png")));
    let share = before.differences(&after).len() as f64 / before.pixels.len() as f64;
    assert!((0.003..0.05).contains(&share), "{share}");
}

#[test]
fn the_demo_makes_a_fruit_with_a_crown_of_six_points() {
    let sandbox = Sandbox::new();
    if !draw(&sandbox, &["demo", "--out", "out"]) {
        return;
    }
    let files = [
        "forces.png",
        "model.barro",
        "model.stl",
        "report.json",
        "trace.csv",
        "view.png",
    ];
    assert_eq!(sandbox.listing("out"), files);
    let report = sandbox.read_json("out/report.json");
    if require(
        !report["validation_messages"].is_null(),
        "vulkan-validationlayers",
    ) {
        assert_eq!(report["validation_messages"], 0);
    }
    assert!(Image::read_png(&sandbox.path("out/view.png")).clay_share() > 0.15);

    let model = Stl::read(&sandbox.path("out/model.stl"));
    model.assert_closed_manifold();
    let mut occupied = [false; 72];
    for tip in model.vertices().filter(|vertex| vertex.y > 57.5) {
        occupied[(tip.x.atan2(tip.z).to_degrees().rem_euclid(360.0) / 5.0) as usize % 72] = true;
    }
    assert_eq!(
        (0..72)
            .filter(|&at| occupied[at] && !occupied[(at + 1) % 72])
            .count(),
        6
    );
    if let Some(admesh) = Admesh::inspect(&sandbox.path("out/model.stl")) {
        admesh.assert_nothing_to_repair();
    }
}
