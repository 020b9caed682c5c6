//! Documents that are saved and opened again, and the samples that the other tests share.

mod changes;
mod refusals;

use std::array;
use std::fs;

use glam::{DVec3, Vec3};

use super::*;
use crate::clay::{BARE, Brick, Cancelled, Clay, Lattice, Node, Octant, Region};
use crate::document::{Piece, PieceId};
use crate::files::exchange::{Finish, parts};
use crate::testing::carve;
use crate::tools;

fn version_1() -> Vec<u8> {
    fs::read(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/tests/fixtures/version-1.barro"
    ))
    .unwrap()
}

/// The paint of the fixture: colour follows position, and the top half is masked.
fn paint_at(point: Vec3) -> [u8; 4] {
    let [red, green, blue] = (point * 4.0 + 128.0).to_array().map(|value| value as u8);
    [red, green, blue, if point.y > 0.0 { 200 } else { 0 }]
}

fn painted(region: Region, node: &Node) -> Node {
    match node {
        Node::Branch(children) => Node::branch(
            Octant::ALL.map(|octant| painted(region.child(octant), &children[octant.index()])),
        ),
        Node::Brick(brick) if region.centre.x > 0 => {
            let paint = array::from_fn(|at| paint_at(region.sample_centre(Brick::coordinates(at))));
            Node::leaf_with(&brick.samples().unpacked(), Some(&paint), brick.tangents())
        }
        _ => node.clone(),
    }
}

fn placed(clay: &Clay, origin_mm: [f64; 3], root: Node) -> Clay {
    let lattice = Lattice {
        origin_mm: origin_mm.into(),
        ..clay.lattice()
    };
    Clay::assemble(lattice, clay.root_region().level, root).unwrap()
}

/// What the fixture was made from.
pub fn sample() -> (Document, Setup) {
    let mut ball = Clay::sphere(20.0, 20);
    ball.apply(&carve([0.0, 10.0, 0.0], [0.0, 10.0, 0.0], 2.0), 0.25);
    let ball = placed(
        &ball,
        [100.0, 0.0, 0.0],
        painted(ball.root_region(), ball.root()),
    );
    let mut document = Document::of("Cabeza ñ", ball);
    let cube = Clay::cube(10.0, 16);
    document.add(Piece::new(
        "Block",
        placed(&cube, [130.0, 5.0, -2.5], cube.root().clone()),
    ));
    document.add(Piece::new("Spare", Clay::sphere(8.0, 8)));
    document.pieces[1].locked = true;
    document.pieces[2].visible = false;
    document.active = PieceId(1);
    let mut setup = Setup::default();
    (setup.brush.tool, setup.brush.radius_mm) = (&tools::CREASE, Some(1.1));
    setup.symmetry.mirror[0] = true;
    (document, setup)
}

fn bytes_of(document: &Document, setup: &Setup) -> Vec<u8> {
    let mut bytes = Vec::new();
    write(&mut bytes, document, setup, &Progress::default()).unwrap();
    bytes
}

fn mesh(document: &Document) -> crate::surface::TriangleMesh {
    crate::files::model::joined(&parts(document, Finish::default(), &Progress::default()).unwrap())
        .into_owned()
}

#[test]
fn save_then_open_is_bit_for_bit() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("head");
    let (document, setup) = sample();
    assert!(document.pieces[0].clay.brick_levels().len() >= 3);
    save(&path, &document, &setup, &Progress::default()).unwrap();
    assert!(is_document(&path));
    assert!(open(&path, &Progress::default()).unwrap() == (document, setup));
}

#[test]
fn the_version_1_fixture_opens_as_what_it_was_made_from() {
    let (document, setup) = read(&mut &*version_1(), &Progress::default()).unwrap();
    let pieces = document
        .pieces
        .iter()
        .map(|piece| (piece.name.as_str(), piece.visible, piece.locked));
    assert!(pieces.eq([
        ("Cabeza ñ", true, false),
        ("Block", true, true),
        ("Spare", false, false)
    ]));
    assert_eq!(
        (document.active, document.origin_mm),
        (PieceId(1), DVec3::X * 100.0)
    );
    assert_eq!(
        (setup.brush.tool, setup.brush.radius_mm),
        (&tools::CREASE, Some(1.1))
    );
    assert_eq!(setup.symmetry.mirror, [true, false, false]);

    let mut painted_bricks = 0;
    document.pieces[0].clay.walk(&mut |region, node| {
        let Node::Brick(brick) = node else { return };
        painted_bricks += usize::from(brick.paint().is_some());
        for at in 0..crate::clay::SAMPLES {
            let expected = match region.centre.x {
                1.. => paint_at(region.sample_centre(Brick::coordinates(at))),
                _ => BARE,
            };
            assert_eq!(brick.paint().map_or(BARE, |paint| paint[at]), expected);
        }
    });
    assert!(painted_bricks > 10);

    let mut deepest_in_dimple = f64::MAX;
    for point in mesh(&document).positions {
        let local = point - DVec3::X * 100.0;
        let ball = (local.length() - 10.0).max(2.0 - local.distance(DVec3::Y * 10.0));
        let block = (local - DVec3::new(30.0, 5.0, -2.5)).abs().max_element() - 5.0;
        assert!(ball.min(block).abs() < 0.2, "{point}");
        if local.y > 0.0 && local.x.hypot(local.z) < 0.5 {
            deepest_in_dimple = deepest_in_dimple.min(local.y);
        }
    }
    assert!((deepest_in_dimple - 8.0).abs() < 0.05);
}

#[test]
fn a_cancelled_or_impossible_save_leaves_the_earlier_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("head.barro");
    fs::write(&path, version_1()).unwrap();
    let (mut document, setup) = (Document::of("ball", Clay::sphere(8.0, 8)), Setup::default());
    let cancelled = Progress::default();
    cancelled.cancel();
    assert!(
        save(&path, &document, &setup, &cancelled)
            .unwrap_err()
            .is::<Cancelled>()
    );
    assert!(
        open(&path, &cancelled)
            .map(drop)
            .unwrap_err()
            .is::<Cancelled>()
    );
    document.active = PieceId(7);
    assert!(save(&path, &document, &setup, &Progress::default()).is_err());
    assert!(fs::read(&path).unwrap() == version_1());
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

/// As `docs/document.md` spells them. Stored documents need every one of these keys to stay.
#[test]
fn the_stored_names_of_forms_are_read_and_written() {
    let blob = |skeleton: &str| {
        format!(
            r#"{{"centre_mm":[1.0,2.0,3.0],"radius_mm":4.0,"strength":1.0,"skeleton":{skeleton}}}"#
        )
    };
    let skeletons = [
        r#""point""#,
        r#"{"segment":{"end_mm":[0.0,0.0,0.0],"end_radius_mm":1.0}}"#,
        r#"{"box":{"size_mm":[1.0,1.0,1.0],"turn":[0.0,0.0,0.0,1.0]}}"#,
        r#"{"torus":{"ring_radius_mm":2.0,"turn":[0.0,0.0,0.0,1.0]}}"#,
    ];
    let blobs = ["blinn", "metaball", "soft"].map(|falloff| {
        format!(
            r#"{{"blobs":{{"falloff":"{falloff}","threshold":0.5,"components":[{}]}}}}"#,
            skeletons.map(blob).join(",")
        )
    });
    let patches = format!(
        r#"{{"patches":{{"patches":[{{"points_mm":[{}],"segments":[2,3]}}],"thickness_mm":null}}}}"#,
        ["[0.0,1.0,2.0]"; 16].join(",")
    );
    let lathe = r#"{"lathe":{"profile_mm":[[0.0,0.0],[1.0,0.0],[0.0,1.0]],"is_curved":true,"turns":1.0,"growth":1.0,"travel_mm":[0.0,0.0],"axis_mm":[0.0,0.0,0.0]}}"#;
    let relief = r#"{"relief":{"heights":{"size":[2,2],"levels":[0,1,2,3]},"size_mm":[1.0,1.0],"height_mm":1.0,"base_mm":1.0,"back_mm":[0.0,0.0,0.0]}}"#;
    for json in blobs
        .iter()
        .map(String::as_str)
        .chain([patches.as_str(), lathe, relief])
    {
        let form: crate::shapes::Form = serde_json::from_str(json).unwrap();
        form.check().unwrap();
        assert_eq!(serde_json::to_string(&form).unwrap(), json);
    }
}

#[test]
fn a_document_of_the_second_release_keeps_its_placement_and_its_aids() {
    let path = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/tests/fixtures/released/33786d2/strokes.barro"
    );
    let (document, _) = open(path.as_ref(), &Progress::default()).unwrap();
    // As the script beside it says.
    let placement = document.pieces[0].clay.placement();
    assert!(placement.is_flipped && placement.scale == 2.0);
    assert_eq!(placement.position_mm, DVec3::X * 40.0);
    let ([reference], [ruler]) = (
        &document.aids.references[..],
        &document.aids.measurements[..],
    ) else {
        panic!("it has one of each");
    };
    assert_eq!(reference.pixels.rgba, [230, 20, 230, 255].repeat(16 * 8));
    assert_eq!(reference.height_mm, 30.0);
    assert!((ruler.length_mm(&document) - 66.0).abs() < 1e-4);
}
