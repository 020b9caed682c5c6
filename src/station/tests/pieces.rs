use std::f64::consts::PI;

use glam::{DVec3, vec3};

use super::*;

use crate::document::{Change, PieceId};

const LEFT: PieceId = PieceId(0);
const RIGHT: PieceId = PieceId(1);

/// Two 20 mm cubes, 30 mm apart; the right one is active.
fn two_cubes() -> Document {
    let mut document = Document::of("cube", Clay::cube(20.0, 32));
    document.add(crate::document::Piece::new(
        "cube",
        Clay::cube(20.0, 32).moved(DVec3::X * 30.0),
    ));
    document
}

fn plunge(x: f32) -> Stroke<Task> {
    stroke(
        Action::Cut,
        4.0,
        30.0,
        &[vec3(x, 16.0, 0.0), vec3(x, 10.0, 0.0)],
        Hand::EXACT,
    )
}

/// Gives the orders, then plunges into each cube. Returns the work and each plunge's last height.
fn plunge_after(orders: Vec<Order>) -> (Document, [f32; 2]) {
    let (mut station, mut links) = station_on(
        two_cubes(),
        vec![plunge(0.0), plunge(30.0)],
        Settings::default(),
    );
    orders
        .into_iter()
        .for_each(|order| links.orders.send(order).unwrap());
    let mut heights = [0.0; 2];
    while station.step() {
        let row = links.trace.next_row().unwrap();
        heights[row.stroke] = row.pose.proxy_mm.y;
    }
    (station.finish().document, heights)
}

fn is_cut(document: &Document) -> [bool; 2] {
    [LEFT, RIGHT].map(|id| document.piece(id).unwrap().clay != two_cubes().piece(id).unwrap().clay)
}

#[test]
fn the_tool_feels_every_visible_piece_and_cuts_the_active_one() {
    let change = |change| vec![Order::Change(change)];
    // Resting on a cube, stopped 0.6 mm short of the stylus by the yield, or with the stylus.
    let (on_top, sunk, free) = (14.0, 10.6, 10.0);
    for (orders, cut, expected) in [
        (vec![], [false, true], [on_top, sunk]),
        (change(Change::Select(LEFT)), [true, false], [sunk, on_top]),
        (
            change(Change::Show(LEFT, false)),
            [false, true],
            [free, sunk],
        ),
        (
            change(Change::Show(RIGHT, false)),
            [false, false],
            [on_top, free],
        ),
        (
            change(Change::Lock(RIGHT, true)),
            [false, false],
            [on_top, on_top],
        ),
        (
            vec![Order::Hold(vec![RIGHT])],
            [false, false],
            [on_top, on_top],
        ),
    ] {
        let (document, heights) = plunge_after(orders);
        assert_eq!(is_cut(&document), cut);
        assert!(
            (0..2).all(|at| (heights[at] - expected[at]).abs() < 0.1),
            "{heights:?} for {expected:?}"
        );
    }
}

#[test]
fn every_change_to_the_pieces_shows_and_is_undone_exactly() {
    let (mut station, links) = Station::new(two_cubes(), Drivers::default(), Settings::default());
    let ball = Clay::sphere(20.0, 64).moved(DVec3::Y * 50.0);
    let (cube_mm3, ball_mm3) = (8000.0, PI / 6.0 * 8000.0);
    let mut selection = crate::surface::Selection::default();
    let mut drawn = std::collections::HashMap::new();
    let mut apply = |change| {
        links.orders.send(Order::Change(change)).unwrap();
        station.step();
        let snapshot = links.snapshots.snapshot();
        let changes = selection.show(snapshot.surfaces.leaves());
        drawn.extend(changes.into_iter().map(|leaf| (leaf.key, leaf.mesh)));
        let triangles: usize = drawn
            .values()
            .flatten()
            .map(|mesh| mesh.triangles.len())
            .sum();
        assert_eq!(triangles, snapshot.surfaces.triangle_count());
        snapshot
    };
    let mut versions = vec![two_cubes()];
    for (change, volume_mm3, right_mm) in [
        (Change::Duplicate(RIGHT), 3.0 * cube_mm3, 40.0),
        (
            Change::Place(PieceId(2), crate::clay::Placement::at(DVec3::X * 70.0)),
            3.0 * cube_mm3,
            80.0,
        ),
        (Change::Rename(LEFT, "base".into()), 3.0 * cube_mm3, 80.0),
        (Change::Show(PieceId(2), false), 2.0 * cube_mm3, 40.0),
        (
            Change::Add(crate::document::Piece::new("ball", ball.clone())),
            2.0 * cube_mm3 + ball_mm3,
            40.0,
        ),
        (Change::Delete(RIGHT), cube_mm3 + ball_mm3, 10.0),
        (
            Change::Remake {
                piece: LEFT,
                clay: ball,
                form: None,
                consumed: Some(PieceId(3)),
            },
            ball_mm3,
            10.0,
        ),
    ] {
        let snapshot = apply(change);
        assert!((snapshot.surfaces.volume_mm3() / volume_mm3 - 1.0).abs() < 0.005);
        assert!((snapshot.surfaces.bounds().unwrap().high.x - right_mm).abs() < 0.05);
        versions.push(snapshot.document.clone());
    }
    assert_eq!(
        versions[1]
            .pieces
            .iter()
            .map(|piece| &piece.name)
            .collect::<Vec<_>>(),
        ["cube", "cube 2", "cube 2 2"]
    );
    for version in versions.iter().rev().skip(1) {
        assert!(apply(Change::Undo).document == *version);
    }
}
