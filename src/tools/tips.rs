//! The grey pictures that come with Barro, made by code. All but the rosette join up at their edges.

use std::f32::consts::TAU;
use std::hash::BuildHasher;

use glam::{IVec2, UVec2, Vec2};
use rustc_hash::FxBuildHasher;

use crate::clay::Heights;

/// From a place between (0, 0) at the top left and (1, 1), to a height from 0 to 1.
type Picture = fn(Vec2) -> f32;

pub const PICTURES: [(&str, Picture); 5] = [
    ("rosette", rosette),
    ("pores", pores),
    ("scales", scales),
    ("bark", bark),
    ("weave", weave),
];

pub fn drawn(picture: Picture) -> Heights {
    const SIDE: u32 = 256;
    let level = |at: u32| {
        let place = UVec2::new(at % SIDE, at / SIDE).as_vec2() / (SIDE - 1) as f32;
        (picture(place).clamp(0.0, 1.0) * f32::from(u16::MAX)) as u16
    };
    Heights {
        size: UVec2::splat(SIDE),
        levels: (0..SIDE * SIDE).map(level).collect(),
    }
}

fn smooth_step(share: f32) -> f32 {
    let share = share.clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

/// The distances, in cells, to the nearest two of one point scattered in each of `cells`.
fn nearest_scattered(place: Vec2, cells: IVec2, scatter: f32) -> [f32; 2] {
    let place = place * cells.as_vec2();
    let mut distances: [f32; 25] = std::array::from_fn(|at| {
        let cell = place.floor().as_ivec2() + IVec2::new(at as i32 % 5, at as i32 / 5) - 2;
        let mut random =
            fastrand::Rng::with_seed(FxBuildHasher.hash_one(cell.rem_euclid(cells).to_array()));
        place.distance(
            cell.as_vec2() + 0.5 + (Vec2::new(random.f32(), random.f32()) - 0.5) * scatter,
        )
    });
    distances.sort_by(f32::total_cmp);
    [distances[0], distances[1]]
}

fn rosette(place: Vec2) -> f32 {
    let place = place * 2.0 - 1.0;
    let outward = place.length() / (0.8 + 0.17 * (8.0 * place.to_angle()).cos());
    let petal = 4.0 * (outward - 0.25) * (1.0 - outward) / 0.5625;
    petal.max(1.0 - 12.0 * place.length_squared())
}

/// White dots, for a brush that digs.
fn pores(place: Vec2) -> f32 {
    smooth_step(1.0 - nearest_scattered(place, IVec2::splat(6), 0.6)[0] / 0.36)
}

/// Round scales in staggered rows, each rising toward its free edge, which lies over the row behind.
fn scales(place: Vec2) -> f32 {
    const RADIUS: f32 = 0.62;
    let place = place * Vec2::new(3.0, 6.0);
    (-1..=2).rev().fold(0.0, |under, row| {
        let row = place.y.floor() + row as f32;
        let offset = Vec2::new(
            (place.x + row / 2.0).rem_euclid(1.0) - 0.5,
            (place.y - row) / 2.0,
        );
        let cover = smooth_step((RADIUS - offset.length()) / 0.14);
        under + ((offset.y / RADIUS + 0.15).clamp(0.0, 1.0) * 1.3 - under) * cover
    })
}

/// Long plates with cracks between them.
fn bark(place: Vec2) -> f32 {
    let wavy = place + Vec2::X * 0.015 * (2.0 * TAU * place.y + TAU * place.x).sin();
    let [first, second] = nearest_scattered(wavy, IVec2::new(5, 2), 0.95);
    smooth_step((second - first) / 0.45) * (0.9 + 0.1 * (9.0 * TAU * wavy.x).sin())
}

/// Bands that pass over and under each other.
fn weave(place: Vec2) -> f32 {
    let place = place * 4.0;
    let band = |across: f32, along: f32, parity: f32| {
        let round = smooth_step((0.45 - (across.fract() - 0.5).abs()) / 0.25);
        round * (0.65 + 0.35 * (TAU / 2.0 * (along - 0.5 + across.floor() + parity)).cos())
    };
    band(place.x, place.y, 0.0).max(band(place.y, place.x, 1.0))
}
