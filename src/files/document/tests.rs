use std::array;
use std::fs;

use glam::{DVec3, Vec3};

use super::*;
use crate::clay::Cancelled;
use crate::clay::{BARE, Brick, Clay, Lattice, Node, Octant, Region};
use crate::document::PieceId;
use crate::document::{Piece, ViewSetup};
use crate::files::exchange::{Finish, export, parts};
use crate::testing::{add, carve};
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
fn sample() -> (Document, Setup) {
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

#[track_caller]
fn assert_refused(mut bytes: &[u8], words: &str) {
    let message = read(&mut bytes, &Progress::default())
        .map(drop)
        .unwrap_err()
        .to_string();
    assert!(
        message.contains(words) && !message.contains('\n'),
        "{message}"
    );
}

/// A file with right checksums around any content.
fn sealed(content: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    write_records(
        &mut bytes,
        &Setup::default(),
        &zstd::encode_all(content, 1).unwrap(),
    )
    .unwrap();
    bytes
}

/// The content of a document of one nameless piece, written by the description in the docs.
fn content(spacing_mm: f64, root_level: i32, nodes: &[u8]) -> Vec<u8> {
    let branches = nodes.iter().filter(|&&node| node == tag::BRANCH).count() as u64;
    let counts = [branches, 0].map(u64::to_le_bytes).concat();
    let (head, piece) = ([&[0; 28][..], &[1, 0, 0, 0]].concat(), [0; 34]);
    [
        &counts[..],
        &head,
        &piece,
        &spacing_mm.to_le_bytes(),
        &root_level.to_le_bytes(),
        &[0],
        nodes,
    ]
    .concat()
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
fn every_truncation_and_every_damaged_byte_is_refused() {
    let bytes = bytes_of(
        &Document::of("ball", Clay::sphere(8.0, 8)),
        &Setup::default(),
    );
    let mut random = fastrand::Rng::with_seed(4);
    for at in 0..bytes.len() {
        assert_refused(&bytes[..at], "is cut short");
        let mut damaged = bytes.clone();
        damaged[at] ^= random.u8(1..);
        assert_refused(&damaged, "damaged");
    }
}

#[test]
fn what_is_newer_is_refused_unless_it_is_optional() {
    let mut bytes = Vec::new();
    Signature {
        version: 3,
        ..SIGNATURE
    }
    .write(&mut bytes)
    .unwrap();
    assert_refused(&bytes, "newer Barro (it has format version 3)");

    let with_record = |kind| {
        let mut bytes = version_1()[..16].to_vec();
        write_record(&mut bytes, kind, b"later").unwrap();
        [&bytes, &version_1()[16..]].concat()
    };
    assert_refused(&with_record(b'T'), "newer Barro");
    assert!(read(&mut &*with_record(b't'), &Progress::default()).is_ok());

    let mut other_kind = content(1.0, 2, &[tag::AIR]);
    other_kind[48] = 4;
    assert_refused(
        &sealed(&other_kind),
        "newer Barro (it has a piece of kind 4)",
    );
}

#[test]
fn impossible_content_under_right_checksums_is_refused() {
    let empty = content(1.0, 2, &[tag::AIR]);
    assert!(read(&mut &*sealed(&empty), &Progress::default()).is_ok());
    let patched = |at: usize, bytes: &[u8]| {
        let mut content = empty.clone();
        content[at..at + bytes.len()].copy_from_slice(bytes);
        content
    };
    let unbalanced = [&[2, 2, 0, 0, 0, 0, 0, 0, 0, 2][..], &[0; 15]].concat();
    for (content, words) in [
        (content(1.0, 5, &unbalanced), "two levels apart"),
        (
            content(1.0, 2, &[2, 0, 0, 0, 1, 0, 0, 0, 0]),
            "on a face of its root",
        ),
        (content(1.0, 2, &[tag::CLAY]), "neither air nor a branch"),
        (content(1.0, 2, &[tag::BRANCH; 100_000]), "too deep"),
        (content(1.0, 2, &[tag::UNCHANGED]), "the tag 5"),
        (
            content(1.0, 2, &[tag::BRICK; 1025]),
            "more nodes than it declares",
        ),
        (content(1.0, i32::MIN, &[tag::AIR]), "its root has level"),
        (content(f64::NAN, 2, &[tag::AIR]), "NaN mm apart"),
        (content(-1.0, 2, &[tag::AIR]), "mm apart"),
        (
            content(1.0, 2, &vec![0; 10_000_000]),
            "do not match their counts",
        ),
        (patched(8, &[0xFF; 8]), "is too large"),
        (patched(16, &f64::NAN.to_le_bytes()), "out of reach"),
        (patched(40, &[9]), "active piece is missing"),
        (patched(44, &[0xFF; 4]), "4294967295 pieces"),
        (patched(54, &[0xFF; 4]), "name is too long"),
        (patched(58, &f64::INFINITY.to_le_bytes()), "not a number"),
    ] {
        assert_refused(&sealed(&content), words);
    }
}

#[test]
fn scrambled_content_is_refused_or_gives_clay_that_meshes() {
    let change = encode_change(None, &Document::of("", Clay::sphere(12.0, 12)));
    let plain = zstd::decode_all(&*change).unwrap();
    let mut random = fastrand::Rng::with_seed(9);
    let mut survivors = 0;
    for round in 0..600 {
        let mut scrambled = plain.clone();
        scrambled[random.usize(..if round % 2 == 0 { 120 } else { plain.len() })] = random.u8(..);
        if let Ok(document) = apply_change(None, &zstd::encode_all(&*scrambled, 1).unwrap()) {
            survivors += 1;
            document.pieces[0].clay.check_invariants();
            assert!(
                mesh(&document)
                    .positions
                    .iter()
                    .all(|point| point.is_finite())
            );
        }
    }
    assert!((100..500).contains(&survivors), "{survivors}");
}

#[test]
fn every_form_is_kept_exactly_and_once_and_a_faulty_one_is_refused() {
    use crate::shapes::{Blobs, Form, Lathe, Patches, Relief};
    let heights = tools::Stamp::default().heights();
    let relief = Relief {
        heights,
        size_mm: glam::Vec2::ONE,
        height_mm: 0.1,
        base_mm: 0.3,
        back_mm: glam::Vec3::X,
    };
    let mut work = Document::of("ball", Clay::sphere(8.0, 8));
    for form in [
        Form::Blobs(Blobs::at_random(&mut fastrand::Rng::with_seed(1))),
        Form::Patches(Patches::ball(0.7)),
        Form::Lathe(Lathe::pot()),
        Form::Relief(relief),
    ] {
        work.add(Piece {
            form: Some(form.into()),
            ..Piece::new("form", Clay::sphere(8.0, 8))
        });
    }
    let copy = apply_change(None, &encode_change(None, &work)).unwrap();
    let change = encode_change(Some(&work), &work);
    assert!(
        copy == work && change.len() < 400 && apply_change(Some(&copy), &change).unwrap().is(&copy)
    );
    work.pieces[1].form = Some(
        Form::Blobs(Blobs {
            threshold: 0.0,
            ..Blobs::one()
        })
        .into(),
    );
    assert!(
        apply_change(None, &encode_change(None, &work))
            .unwrap_err()
            .root_cause()
            .to_string()
            .contains("threshold")
    );
}

#[test]
fn a_change_costs_only_what_changed() {
    let first = Document::of("ball", Clay::sphere(128.0, 128));
    let whole = encode_change(None, &first);
    let (mut before, mut copy) = (first.clone(), apply_change(None, &whole).unwrap());
    let steps: [&dyn Fn(&mut Document); 5] = [
        &|work| {
            work.pieces[0]
                .clay
                .apply(&carve([0.0, 64.0, 0.0], [3.0, 64.0, 0.0], 3.0), 1.0)
        },
        &|work| {
            work.pieces[0]
                .clay
                .apply(&add([900.0; 3], [900.0; 3], 3.0), 1.0)
        },
        &|work| *work = first.clone(),
        &|work| work.add(Piece::new("copy", work.pieces[0].clay.clone())),
        &|work| work.remove(PieceId(0)),
    ];
    for step in steps {
        let mut after = before.clone();
        step(&mut after);
        let change = encode_change(Some(&before), &after);
        assert!(
            change.len() < whole.len() / 20,
            "{} of {}",
            change.len(),
            whole.len()
        );
        assert!(apply_change(None, &change).is_err());
        copy = apply_change(Some(&copy), &change).unwrap();
        assert!(copy == after);
        before = after;
    }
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

#[test]
fn an_export_leaves_hidden_pieces_out() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("shown.barro");
    let (mut document, _) = sample();
    export(
        &path,
        &document,
        Finish::default(),
        false,
        ANY_VIEW,
        &Progress::default(),
    )
    .unwrap();
    assert!(open(&path, &Progress::default()).unwrap().0.pieces == document.pieces[..2]);
    document
        .pieces
        .iter_mut()
        .for_each(|piece| piece.visible = false);
    for path in [path.with_extension("stl"), path] {
        let error = export(
            &path,
            &document,
            Finish::default(),
            false,
            ANY_VIEW,
            &Progress::default(),
        )
        .unwrap_err();
        assert!(error.to_string().contains("no clay is visible"));
    }
}

const ANY_VIEW: ViewSetup = ViewSetup {
    pivot_mm: [0.0; 3],
    eye_to_world: [0.0, 0.0, 0.0, 1.0],
    distance_mm: 100.0,
    orthographic: false,
};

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
fn placements_mirrors_pictures_and_measurements_are_kept_and_a_change_does_not_repeat_a_picture() {
    use crate::document::{Anchor, Measurement, Pixels, Reference, Section};
    let ((mut document, mut setup), mut random) = (sample(), fastrand::Rng::with_seed(4));
    let placement = crate::clay::Placement::at(DVec3::new(0.1, 2.0, 3.0))
        .scaled(1.7)
        .flipped(2)
        .with_angles_deg(DVec3::new(10.0, 20.0, 33.3));
    document.pieces[0].clay = document.pieces[0].clay.placed(placement);
    document.pieces[2].mirror_mm = Vec3::new(0.1, 0.0, -2.0);
    let pixels = Pixels {
        size: [200, 100].into(),
        rgba: (0..80_000).map(|_| random.u8(..)).collect(),
    };
    document
        .aids
        .references
        .push(Reference::new("front", pixels, 150.0, placement));
    let ends = [Some(PieceId(0)), None]
        .map(|piece| Anchor::new(&document, piece, DVec3::new(random.f64(), 1.0 / 3.0, 7.0)));
    document.aids.measurements.push(Measurement { ends });
    setup.brush.choose(&tools::TUG);
    (
        setup.brush.tip,
        setup.section,
        setup.shows_floor,
        setup.snap.is_on,
    ) = ("bark".into(), Some(Section::default()), true, true);
    let (opened, opened_setup) =
        read(&mut &*bytes_of(&document, &setup), &Progress::default()).unwrap();
    assert!(opened == document && opened_setup == setup);

    let mut later = document.clone();
    later.aids.references[0].opacity = 0.2;
    later.pieces[0].clay = later.pieces[0].clay.placed(placement.flipped(0));
    let change = encode_change(Some(&document), &later);
    assert!(change.len() < 2000 && apply_change(Some(&opened), &change).unwrap() == later);
}
