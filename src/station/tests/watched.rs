//! While someone watches, a brush leaves nothing saved up. That must show sooner, and must not change what it does.

use super::*;
use crate::surface::TriangleMesh;

const RADIUS_MM: f32 = 9.0;

/// A block with a rounded ridge across its top, so that every brush has something to change.
fn ridged() -> Clay {
    let (mut clay, ends) = (
        Clay::cube(2.0 * f64::from(TOP), 64),
        [-20.0, 20.0].map(|z| Vec3::new(0.0, TOP - 2.0, z)),
    );
    let ridge = crate::clay::Sweep {
        path_mm: ends,
        shape: barro_haptics::Shape::BALL,
        orientation: glam::Mat3::IDENTITY,
        radius_mm: 4.0,
    };
    clay.sweep(ridge, crate::clay::Fill::Clay, 1.0, Default::default());
    clay
}

/// The outcome, and the most ticks for which the clay stayed as it was while the hand crossed the middle of the block.
fn brush(held: HeldTool, speed_mm_s: f32, is_watched: bool) -> (Outcome, u32) {
    let clay = ridged();
    let tool = held
        .for_servo(clay.lattice().spacing_at_mm(0), 1.0)
        .unwrap();
    let path = [(-9.0, 1.0), (-8.0, -1.0), (8.0, -1.0)]
        .map(|(x, height)| Vec3::new(x, TOP + tool.radius_mm() + height, x / 3.0));
    let stroke = Stroke::new(tool, path.into(), speed_mm_s, Hand::FIRM).unwrap();
    let (mut station, mut links) = station(clay.clone(), vec![stroke], Settings::default());
    station.volume.is_watched = is_watched;
    let (mut last, mut still, mut longest) = (clay, None, 0);
    while station.step() {
        let now = &station.volume.editor.document().active_piece().clay;
        if links
            .trace
            .next_row()
            .is_none_or(|row| row.pose.stylus_mm.x.abs() > 6.0)
        {
            still = None;
        } else if now.root().is(last.root()) {
            still = still.map(|ticks| ticks + 1);
        } else {
            (longest, still, last) = (still.unwrap_or(0).max(longest), Some(0), now.clone());
        }
    }
    (station.finish(), longest)
}

/// How much the top has risen or sunk at each of many places, and then how far each vertex's colour is from bare.
fn effect(outcome: &Outcome, before: &barro_haptics::SphereTree) -> (Vec<f32>, f32) {
    let places = (0..41 * 41).map(|at| [at % 41, at / 41].map(|step| (step as f32 - 20.0) * 0.9));
    let old_depth = |x, z| {
        TOP - before
            .cast_ray(Vec3::new(x, 99.0, z), Vec3::NEG_Y)
            .unwrap()
            .position_mm
            .y
    };
    let TriangleMesh { colours, .. } =
        Surface::new(&outcome.document.active_piece().clay).to_mesh();
    let paint = colours
        .iter()
        .map(|colour| f32::from(colour[1].abs_diff(crate::surface::UNPAINTED[1])));
    (
        places
            .map(|[x, z]| depth_mm(outcome, x, z) - old_depth(x, z))
            .collect(),
        paint.sum(),
    )
}

#[test]
fn every_brush_does_the_same_whether_or_not_it_is_watched() {
    let brushes = [
        "build", "crease", "flatten", "inflate", "paint", "pinch", "smooth", "smudge",
    ]
    .map(|name| tools::named(name).unwrap());
    let before = super::Surfaces::of(&Document::of("ridged", ridged()))
        .tree(|_| true)
        .unwrap();
    let (mut random, mut faults) = (fastrand::Rng::with_seed(19), Vec::new());
    for tool in brushes.repeat(2) {
        let held = HeldTool {
            strength: 0.2 + 0.7 * random.f32(),
            ..HeldTool::new(tool, RADIUS_MM)
        };
        let speed_mm_s = 15.0 + 45.0 * random.f32();
        let [(unseen, unseen_paint), (seen, seen_paint)] =
            [false, true].map(|is_watched| effect(&brush(held, speed_mm_s, is_watched).0, &before));
        let size = |rises: &[f32], paint: f32| rises.iter().map(|mm| mm.abs()).sum::<f32>() + paint;
        let (whole, share) = (
            size(&unseen, unseen_paint),
            size(&seen, seen_paint) / size(&unseen, unseen_paint),
        );
        let apart = size(
            &Vec::from_iter(seen.iter().zip(&unseen).map(|(a, b)| a - b)),
            0.0,
        ) / whole;
        // Unwatched dabs lie an eighth of a radius apart, and the last of them is never made.
        if !(whole > 1.0 && (0.9..1.15).contains(&share) && apart < 0.3) {
            faults.push(format!(
                "{} at {} and {speed_mm_s} mm/s: {whole}, {share}, {apart}",
                tool.name, held.strength
            ));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn the_reported_latency_includes_what_a_brush_saves_up_and_watching_removes_that() {
    let held = HeldTool::new(&tools::INFLATE, RADIUS_MM);
    let (outcome, longest_ticks) = brush(held, 15.0, false);
    let reported_ms = outcome.report(Default::default())["edit_to_geometry_ms"]["max"]
        .as_f64()
        .unwrap();
    assert!(
        longest_ticks > 20 && reported_ms >= f64::from(longest_ticks),
        "{reported_ms} ms, {longest_ticks} ticks"
    );
    let (_, watched_ticks) = brush(held, 15.0, true);
    assert!(
        4 * watched_ticks < longest_ticks,
        "{watched_ticks} and {longest_ticks}"
    );
}

#[test]
fn a_cut_that_has_fallen_behind_keeps_every_corner_of_its_path() {
    let mut random = fastrand::Rng::with_seed(19);
    for _ in 0..4 {
        let radius_mm = 3.0 + 3.0 * random.f32();
        let corners = [(-18.0, -6.0), (-6.0, 6.0), (6.0, -6.0), (18.0, 6.0)]
            .map(|(x, z)| Vec3::new(x + 3.0 * random.f32(), TOP, z + 3.0 * random.f32()));
        let path = [&[corners[0] + Vec3::Y * (radius_mm + 1.0)], &corners[..]].concat();
        let speed_mm_s = 60.0 + 140.0 * random.f32();
        let cut = stroke(Action::Cut, radius_mm, speed_mm_s, &path, Hand::FREE);
        let (mut station, _links) = station(block(), vec![cut], Settings::default());
        station.volume.is_watched = true;
        let (lag_ticks, mut is_busy) = (random.u32(30..80), true);
        while is_busy {
            is_busy = (0..lag_ticks).all(|_| station.haptic.tick());
            station.virtual_time += TICK * lag_ticks;
            station.volume.step(station.virtual_time);
        }
        let outcome = station.finish();
        for (x, z) in (-40..=40).flat_map(|x| (-24..=24).map(move |z| (x, z))) {
            let place = Vec3::new(x as f32 / 2.0 + 0.01, TOP, z as f32 / 2.0 + 0.01);
            let legs = corners.windows(2);
            let apart_mm = legs
                .map(|leg| crate::clay::Capsule::new(leg[0], leg[1], 0.0).distance(place))
                .fold(f32::MAX, f32::min);
            // The groove's walls are too steep for a depth to say much.
            if apart_mm < 0.7 * radius_mm || apart_mm > radius_mm + 0.5 {
                let wanted_mm = (radius_mm.powi(2) - apart_mm.powi(2)).max(0.0).sqrt();
                let found_mm = depth_mm(&outcome, place.x, place.z);
                assert!(
                    (found_mm - wanted_mm).abs() < 0.15,
                    "{found_mm} for {wanted_mm} at {place}"
                );
            }
        }
    }
}
