//! Documents that are damaged, impossible or from a newer Barro.

use super::*;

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
