//! Makes a few random cuts that cross each other on one stock.

use std::sync::LazyLock;

use barro_haptics::{Shape as ToolShape, SphereTree};
use fastrand::Rng;
use glam::vec3;

use super::*;
use crate::clay::Progress;
use crate::files::stock::{Shape, Stock};
use crate::testing::{add, carve, random_point};

pub const STROKES_IN_SERIES: u64 = 5;
const SIZE_MM: f64 = 70.0;
/// The longest that the hand takes over one leg of its path.
const LEG_S: f32 = 0.3;

/// A concave tool: a block with a notch in its working end.
static FORK: LazyLock<ToolShape> = LazyLock::new(|| {
    let mut clay = Clay::cube(20.0, 40);
    clay.apply(&carve([0.0, -20.0, -10.0], [0.0, 20.0, -10.0], 6.0), 0.5);
    let mesh = Surface::new(&clay).to_mesh();
    let positions = Vec::from_iter(mesh.positions.iter().map(|point| point.as_vec3()));
    ToolShape::from_mesh(&positions, &mesh.triangles).unwrap()
});

pub struct Stocks(Vec<(&'static str, Clay)>);

impl Stocks {
    pub fn new() -> Self {
        let (mut mixed, mut random) = (Clay::sphere(SIZE_MM, 48), Rng::with_seed(1));
        for _ in 0..150 {
            let (at, radius_mm) = (
                random_point(&mut random).normalize() * 35.0,
                0.5 + 2.5 * random.f32(),
            );
            let to = at + random_point(&mut random) * 5.0;
            let mark = if random.bool() {
                carve(at, to, radius_mm)
            } else {
                add(at, to, radius_mm)
            };
            mixed.apply(&mark, radius_mm / 6.0);
        }
        let mut stocks = vec![
            ("cube", Clay::cube(SIZE_MM, 128)),
            ("sphere", Clay::sphere(SIZE_MM, 160)),
            ("mixed detail", mixed),
        ];
        stocks.extend(
            ["stanford-bunny.obj", "igea.ply"]
                .into_iter()
                .filter_map(|name| {
                    let shape = Shape::File {
                        path: crate::testing::corpus_model(name)?,
                        size_mm: Some(SIZE_MM),
                        hints: Default::default(),
                    };
                    let work = Work::load(
                        &Stock {
                            shape,
                            resolution: 128,
                        },
                        &Progress::default(),
                    )
                    .unwrap();
                    Some((name, work.document.active_piece().clay.clone()))
                }),
        );
        Self(stocks)
    }
}

pub struct Cut {
    pub name: String,
    pub stroke: Stroke<Task>,
    pub tool: ServoTool,
}

pub struct Series {
    pub name: String,
    pub clay: Clay,
    pub stylus: StylusProfile,
    pub settings: Settings,
    pub cuts: Vec<Cut>,
}

impl Series {
    pub fn new(seed: u64, stocks: &Stocks) -> Self {
        let random = &mut Rng::with_seed(seed);
        let (stock, clay) = stocks.0[seed as usize % stocks.0.len()].clone();
        // Half are of clay, in which the tool goes furthest.
        let (material_name, material) = Material::PRESETS[random.usize(..6).saturating_sub(2)];
        let engagement = *random.choice(&[0.0, 0.0, 0.75, 1.0]).unwrap();
        let material = material.with_engagement(engagement).unwrap();
        // A Touch cannot keep up the force that the harder materials take.
        let is_soft = material.yield_n() < 1.0;
        let stylus_name = if is_soft && random.u8(..4) > 0 {
            "touch"
        } else {
            "omega"
        };
        let stylus = StylusProfile::named(stylus_name).unwrap();
        let delay_ms = if random.bool() {
            random.u64(..=100)
        } else {
            *random.choice(&[0, 100]).unwrap()
        };
        let settings = Settings {
            material,
            volume_delay: Duration::from_millis(delay_ms),
            ..Settings::default()
        };

        let surface = Surface::<SphereTree>::of_piece(&clay, 0, clay.lattice().origin_mm);
        let toward = random_point(random).normalize();
        let scale_mm = 0.3 * (20.0_f32 / 0.3).powf(random.f32());
        let cut = |_| {
            // All cuts of a series begin near one place, so that they cross.
            let radius_mm = (scale_mm * 2.0_f32.powf(random.f32() * 2.0 - 1.0)).clamp(0.3, 20.0);
            let from = toward * 100.0 + random_point(random) * (1.5 * scale_mm).min(15.0);
            let tree = surface.companion().unwrap();
            let hit = tree
                .cast_ray(from, -toward)
                .or_else(|| tree.nearest(from, f32::INFINITY))
                .unwrap();
            let spare_n = 0.6 * stylus.limits().max_force_n() - material.yield_n();
            let fastest_mm_s =
                (material.flow_mm_s_per_n() * spare_n / (1.0 + engagement)).min(150.0);
            let speed_mm_s = fastest_mm_s * 0.1_f32.powf(random.f32());
            Cut::new(
                random,
                &clay,
                (hit.position_mm, hit.normal),
                radius_mm,
                speed_mm_s,
            )
        };
        Self {
            name: format!(
                "{stock}, {material_name}, engagement {engagement}, {stylus_name}, {delay_ms} ms late"
            ),
            cuts: (0..STROKES_IN_SERIES).map(cut).collect(),
            clay,
            stylus,
            settings,
        }
    }
}

impl Cut {
    fn new(
        random: &mut Rng,
        clay: &Clay,
        (on_clay, up): (Vec3, Vec3),
        radius_mm: f32,
        speed_mm_s: f32,
    ) -> Self {
        let shapes = [ToolShape::BALL, ToolShape::BALL, *FORK].into_iter();
        let shapes = Vec::from_iter(shapes.chain(ToolShape::PRESETS.iter().map(|preset| preset.1)));
        let held = HeldTool {
            shape: *random.choice(&shapes).unwrap(),
            ..HeldTool::new(&tools::CARVE, radius_mm)
        };
        let finer = if random.u8(..6) == 0 { 0.5 } else { 1.0 };
        let tool = held
            .for_servo(held.default_detail_mm(clay) * finer, 1.0)
            .unwrap();
        let pointing = (random_point(random) * 0.7 - up).normalize();
        let orientation = Quat::from_rotation_arc(Vec3::NEG_Z, pointing)
            * Quat::from_rotation_z(7.0 * random.f32());

        // A slow hand could not plunge deep in the time that there is, so it starts in the clay.
        let (depth_mm, longest_mm) = (radius_mm * 3.0 * random.f32().powf(1.5), speed_mm_s * LEG_S);
        let deepest = on_clay + up * (radius_mm - depth_mm);
        let plunge_mm = (depth_mm + 0.5 * radius_mm + 1.0).min(2.0 * longest_mm);
        let mut path = vec![
            deepest + (up + random_point(random) * 0.4) * plunge_mm,
            deepest,
        ];
        for _ in 0..random.usize(1..=3) {
            let (last, before) = (path[path.len() - 1], path[path.len() - 2]);
            let length_mm = (radius_mm * 4.0 * random.f32() + 2.0).min(longest_mm);
            let heading = match random.u8(..5) {
                0 => before - last,
                1 => random_point(random),
                _ => random_point(random).reject_from(up) + vec3(1e-3, 0.0, 0.0),
            };
            path.push(last + heading.normalize() * length_mm);
        }
        let is_drawn_back = random.u8(..3) == 0;
        if is_drawn_back {
            path.extend(Vec::from_iter(path.iter().rev().skip(1).copied()));
        } else {
            path.push(path[path.len() - 1] + up * plunge_mm);
        }
        let (hand_name, hand) = *random
            .choice(&[
                ("firm", Hand::FIRM),
                ("firm", Hand::FIRM),
                ("light", Hand::LIGHT),
                ("exact", Hand::EXACT),
            ])
            .unwrap();
        Self {
            name: format!(
                "{:?} of {radius_mm:.2} mm, {:.2} radii deep at {speed_mm_s:.1} mm/s, {hand_name} hand{}",
                held.shape,
                depth_mm / radius_mm,
                if is_drawn_back { ", drawn back" } else { "" }
            ),
            stroke: Stroke::new(tool, path, speed_mm_s, hand)
                .unwrap()
                .with_orientation(orientation),
            tool,
        }
    }
}
