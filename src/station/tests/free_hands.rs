//! The mouse, the pen and the controller work along their path, however fast it is and however late the frames come.

use std::time::Instant;

use barro_haptics::{PointerDevice, Shape as ToolShape};
use glam::{UVec2, vec3};

use super::*;
use crate::station::input::{Intent, ToolInput};
use crate::ui::{Camera, Ray};

#[test]
fn a_scripted_groove_has_its_depth_at_any_speed_in_any_material() {
    let mut random = fastrand::Rng::with_seed(8);
    let speeds = [5.0, 40.0, 300.0, 2000.0];
    for (speed_mm_s, &(name, material)) in speeds
        .into_iter()
        .flat_map(|speed| Material::PRESETS.iter().map(move |preset| (speed, preset)))
    {
        let radius_mm = 0.5 * 10.0_f32.powf(random.f32());
        let wanted_mm = radius_mm * (0.3 + random.f32());
        let shape = *random
            .choice(&[
                ToolShape::BALL,
                ToolShape::BALL,
                ToolShape::CYLINDER,
                ToolShape::SCRAPER,
            ])
            .unwrap();
        let corners = [(-7.0, -3.0), (0.0, 4.0), (1.0, -4.0), (7.0, 0.0)]
            .map(|(x, z)| vec3(x, TOP + radius_mm - wanted_mm, z));
        let path = [&[corners[0] + Vec3::Y * (wanted_mm + 1.0)], &corners[..]].concat();
        let cut = shaped(
            &tools::CARVE,
            shape,
            radius_mm,
            speed_mm_s,
            &path,
            Hand::FREE,
        )
        .with_orientation(downward(0.0));
        let settings = Settings {
            material,
            volume_delay: Duration::from_millis(random.u64(..=100)),
            ..Settings::default()
        };
        let (outcome, poses) = perform(block(), vec![cut], settings);
        let along = corners
            .windows(2)
            .flat_map(|leg| (0..=40).map(|step| leg[0].lerp(leg[1], step as f32 / 40.0)));
        let depths = Vec::from_iter(along.map(|point| depth_mm(&outcome, point.x, point.z)));
        let case = format!(
            "{shape:?} of {radius_mm} mm at {speed_mm_s} mm/s in {name}: {depths:?} for {wanted_mm}"
        );
        // The chords of six samples to the radius alone are worth 3% of the shallowest.
        assert!(
            depths
                .iter()
                .all(|depth_mm| (depth_mm / wanted_mm - 1.0).abs() < 0.04),
            "{case}"
        );
        // What would have been felt is at least the yield of a half-buried ball's finest point.
        assert!(
            poses[0]
                .iter()
                .any(|pose| pose.force_n.length() > 0.2 * material.yield_n()),
            "{case}"
        );
    }
}

#[test]
fn a_swelling_that_buries_the_hand_grows_only_by_what_the_hand_does() {
    let (ball, radius_mm) = (Clay::sphere(60.0, 60), 12.0);
    for height_mm in [36.0, 40.8] {
        let held = HeldTool {
            strength: 1.0,
            ..HeldTool::new(&tools::INFLATE, radius_mm)
        };
        let path = [(-18.0, -5.0), (0.0, 0.0), (12.0, 3.0)]
            .map(|(x, y)| vec3(x, y, f32::sqrt(height_mm * height_mm - x * x - y * y)));
        let tool = held.for_servo(held.default_detail_mm(&ball), 1.0).unwrap();
        let strokes = vec![Stroke::new(tool, path.to_vec(), 40.0, Hand::FREE).unwrap()];
        let (outcome, _) = perform(ball.clone(), strokes, Settings::default());
        let gained_mm3 = outcome.surfaces.volume_mm3() - Surface::new(&ball).volume_mm3();
        // The hand waits 2 s at most. Pressure doubles the amount at most, and the tool's way counts at most twice.
        let way_mm = path[0].distance(path[1]) + path[1].distance(path[2]);
        let amount = 2.0 * ((way_mm / 40.0 + 2.0) / 0.7 + 2.0 * way_mm / radius_mm);
        // As if each dab raised all of its disc by a quarter of its radius, and not only its middle.
        let most_mm3 = amount * 0.25 * std::f32::consts::PI * radius_mm.powi(3);
        assert!(
            (50.0..f64::from(most_mm3)).contains(&gained_mm3),
            "{gained_mm3} of {most_mm3} mm³ at {height_mm} mm"
        );
    }
}

#[test]
fn a_quick_brush_leaves_an_unbroken_ridge() {
    for speed_mm_s in [300.0, 2000.0] {
        let path = [vec3(-20.0, TOP + 1.0, 0.0), vec3(20.0, TOP + 1.0, 0.0)];
        let rub = shaped(
            &tools::INFLATE,
            ToolShape::BALL,
            2.0,
            speed_mm_s,
            &path,
            Hand::FREE,
        );
        let outcome = perform(block(), vec![rub], Settings::default()).0;
        let heights =
            Vec::from_iter((-60..=60).map(|step| -depth_mm(&outcome, 0.2 * step as f32, 0.0)));
        let (low, high) = heights
            .iter()
            .fold((f32::MAX, 0.0_f32), |(low, high), &height| {
                (low.min(height), high.max(height))
            });
        assert!(
            low > 0.1 && high < 1.2 * low,
            "{speed_mm_s} mm/s: {low} to {high}"
        );
    }
}

/// The studio's mouse over a 100 mm ball, on the virtual clock.
struct MouseStation {
    station: Station,
    links: RenderLinks,
    input: ToolInput,
    camera: Camera,
    held: HeldTool,
    now: Instant,
}

impl MouseStation {
    fn new(radius_mm: f32, settings: Settings) -> Self {
        let (device, pointer) = PointerDevice::new(Vec3::ZERO);
        let stylus = Drivers {
            mouse: Some(device),
            ..Drivers::default()
        };
        let (station, links) = Station::new(
            Document::of("ball", Clay::sphere(100.0, 128)),
            stylus,
            settings,
        );
        let camera = Camera::framing(
            [Vec3::splat(-50.0), Vec3::splat(50.0)].into_iter(),
            UVec2::splat(800),
        );
        let held = HeldTool::new(&tools::CARVE, radius_mm);
        Self {
            station,
            links,
            input: ToolInput::new(Some(pointer)),
            camera,
            held,
            now: Instant::now(),
        }
    }

    fn wait(&mut self, ticks: u32) {
        (0..ticks).for_each(|_| assert!(self.station.step()));
        self.now += TICK * ticks;
    }

    /// A frame that comes after `ticks`, in which the pointer has been over these points of the top.
    fn frame(&mut self, ticks: u32, points: &[(f32, f32)], pressure: Option<f32>) {
        self.wait(ticks);
        self.input.intents.extend(points.iter().map(|&(x, z)| {
            Some(Intent {
                section: None,
                ray: Ray {
                    origin: vec3(x, 200.0, z),
                    direction: Vec3::NEG_Y,
                },
                eye_to_world: Quat::from_rotation_x(-std::f32::consts::FRAC_PI_2),
                fallback_mm: Vec3::ZERO,
                is_sculpting: pressure.is_some(),
                tool: self.held.for_servo(self.held.radius_mm / 6.0, 1.0).unwrap(),
                held: self.held,
                pressure: pressure.unwrap_or(1.0),
            })
        }));
        let surface = self.links.snapshots.snapshot().surfaces.tree(|_| true);
        (self.input).follow_mouse(
            self.now,
            &self.camera,
            surface.as_ref(),
            &mut self.links.controls,
        );
    }

    /// Below the point of the ball's top over (x, z), toward its centre.
    fn depth_mm(&self, (x, z): (f32, f32)) -> f32 {
        let surface = self
            .links
            .snapshots
            .snapshot()
            .surfaces
            .tree(|_| true)
            .unwrap();
        50.0 - surface
            .cast_ray(Vec3::ZERO, on_ball((x, z)))
            .unwrap()
            .distance_mm
    }
}

fn on_ball((x, z): (f32, f32)) -> Vec3 {
    vec3(x, (2500.0 - x * x - z * z).sqrt(), z)
}

#[test]
fn the_mouse_and_the_pen_cut_as_deep_as_they_are_pressed_and_do_not_dig_at_rest() {
    for (step_mm, pressure, material, delay_ms) in [
        (1, 1.0, Material::STONE, 0),
        (6, 0.5, Material::CLAY, 250),
        (30, 1.0, Material::WOOD, 0),
    ] {
        let volume_delay = Duration::from_millis(delay_ms);
        let mut mouse = MouseStation::new(
            2.0,
            Settings {
                material,
                volume_delay,
                ..Settings::default()
            },
        );
        mouse.wait(300);
        for x in (-30..=30).step_by(step_mm).chain([30; 50]) {
            mouse.frame(11, &[(x as f32, 0.0)], Some(pressure));
        }
        mouse.frame(11, &[(30.0, 0.0)], None);
        mouse.wait(400);
        // Three quarters of a radius at half strength.
        for step in -100..=100 {
            let depth_mm = mouse.depth_mm((0.3 * step as f32, 0.0));
            assert!(
                (depth_mm / (1.5 * pressure) - 1.0).abs() < 0.03,
                "{depth_mm} mm at {step}, in steps of {step_mm}"
            );
        }
    }
}

#[test]
fn two_frames_after_a_stall_the_tool_is_at_the_hand_and_the_whole_path_is_cut() {
    // One stall, and two in a row.
    for stalls in [1, 2] {
        let mut mouse = MouseStation::new(2.0, Settings::default());
        let path = Vec::from_iter(
            (0..=300 * stalls).map(|at| (at as f32 * 0.1 - 30.0, 12.0 * (at as f32 * 0.05).sin())),
        );
        (0..5).for_each(|_| mouse.frame(11, &path[..1], Some(1.0)));
        path[1..]
            .chunks(300)
            .for_each(|points| mouse.frame(300, points, Some(1.0)));
        let end = path[path.len() - 1];
        (0..2).for_each(|_| mouse.frame(11, &[], Some(1.0)));
        let behind_mm = mouse
            .links
            .controls
            .pose()
            .proxy_mm
            .distance(on_ball(end) * 1.01);
        assert!(behind_mm < 0.1, "{behind_mm} mm after {stalls}");
        mouse.wait(5);
        assert!(
            path.iter()
                .all(|&point| (mouse.depth_mm(point) - 1.5).abs() < 0.05)
        );
    }
}
