//! `.barro` documents and `barro recover`.

use std::f64::consts::PI;
use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::process::Command;

use crate::support::{Outcome, Sandbox, Stl, assert_within, models};

fn fixture() -> Vec<u8> {
    fs::read(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/tests/fixtures/version-1.barro"
    ))
    .unwrap()
}

fn with_fixture() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("head.barro", fixture());
    sandbox
}

/// `bytes`, then their checksum.
fn sealed(bytes: &[u8]) -> Vec<u8> {
    [bytes, &crc32fast::hash(bytes).to_le_bytes()].concat()
}

#[test]
fn the_fixture_exports_its_visible_pieces_where_they_stand() {
    let sandbox = with_fixture();
    let report = sandbox
        .run(&["convert", "head.barro", "head.stl", "--json"])
        .json();
    assert!(report["pieces"] == 3 && report["resolution"].is_null());
    let stl = Stl::read(&sandbox.path("head.stl"));
    stl.assert_closed_manifold();
    // A ball of radius 10, less a dimple of radius 2, and a cube of side 10.
    assert_within(stl.volume(), 4.0 / 3.0 * PI * (1000.0 - 4.0) + 1000.0, 0.01);
    let [low, high] = stl.bounds();
    assert!((low.x - 90.0).abs() < 0.1 && (high.x - 135.0).abs() < 0.1);
}

#[test]
fn a_document_is_never_resampled() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "ring.obj",
        models::obj(&models::torus(20.0, 6.0, |point| point + 3.0)),
    );
    for output in ["direct.stl", "ring.barro"] {
        sandbox
            .run(&["convert", "ring.obj", output, "--resolution", "40"])
            .assert_success();
    }
    sandbox
        .run(&["convert", "ring.barro", "copy.barro"])
        .assert_success();
    fs::rename(sandbox.path("copy.barro"), sandbox.path("copy.bak")).unwrap();
    let outcome = sandbox.run(&["convert", "copy.bak", "stored.stl", "--resolution", "16"]);
    assert!(
        outcome
            .assert_success()
            .stderr
            .contains("resolution has no effect")
    );
    let bytes = |name| fs::read(sandbox.path(name)).unwrap();
    assert!(bytes("direct.stl") == bytes("stored.stl") && bytes("ring.barro") == bytes("copy.bak"));
    sandbox
        .run(&["convert", "ring.barro", "big.stl", "--size-mm", "9"])
        .assert_failure(&["ring.barro", "keeps its own size"]);
}

#[test]
fn a_truncated_damaged_or_newer_document_is_explained() {
    let sandbox = Sandbox::new();
    let mut damaged = fixture();
    damaged[2000] ^= 4;
    for (bytes, words) in [
        (fixture()[..2000].to_vec(), "cut short"),
        (Vec::new(), "cut short"),
        (damaged, "is damaged"),
        (vec![0; 500], "not a Barro document"),
        (sealed(b"\x89BARRO\r\n\x63\0\0\0"), "update Barro"),
    ] {
        sandbox.write("bad.barro", bytes);
        sandbox
            .run(&["convert", "bad.barro", "out.stl"])
            .assert_failure(&["bad.barro", words]);
        assert_eq!(sandbox.listing("."), ["bad.barro"]);
    }
}

#[test]
fn a_disk_that_fills_in_a_save_leaves_the_earlier_file() {
    let sandbox = with_fixture();
    sandbox.write("out/head.barro", "earlier");
    let mut limited = Command::new("sh");
    limited.current_dir(sandbox.path(".")).args([
        "-c",
        "trap '' XFSZ; ulimit -f 4; exec \"$0\" convert head.barro out/head.barro",
        env!("CARGO_BIN_EXE_barro"),
    ]);
    Outcome::of(&mut limited).assert_failure(&["out/head.barro", "choose another disk"]);
    assert_eq!(
        fs::read(sandbox.path("out/head.barro")).unwrap(),
        b"earlier"
    );
    assert_eq!(sandbox.listing("out"), ["head.barro"]);
}

#[test]
fn a_read_only_folder_leaves_the_earlier_file() {
    let sandbox = with_fixture();
    sandbox.write("out/head.barro", "earlier");
    let set_mode =
        |name, mode| fs::set_permissions(sandbox.path(name), Permissions::from_mode(mode)).unwrap();
    set_mode("out", 0o555);
    let arguments = ["convert", "head.barro", "out/head.barro"];
    let mut command = sandbox.command(&arguments);
    // Root may write anywhere, so it hands a copy of the program to a user without rights.
    if fs::metadata(sandbox.path("out")).unwrap().uid() == 0 {
        // A copy made in this process could still be open in another test's starting child.
        Outcome::of(
            Command::new("cp")
                .arg(env!("CARGO_BIN_EXE_barro"))
                .arg(sandbox.path("barro")),
        )
        .assert_success();
        set_mode(".", 0o755);
        set_mode("barro", 0o755);
        command = Command::new(sandbox.path("barro"));
        command
            .args(arguments)
            .current_dir(sandbox.path("."))
            .uid(65_534);
    }
    let outcome = Outcome::of(&mut command);
    set_mode("out", 0o755);
    outcome.assert_failure(&["out/head.barro", "no permission"]);
    assert_eq!(
        fs::read(sandbox.path("out/head.barro")).unwrap(),
        b"earlier"
    );
}

/// A journal of the fixture's work, made by the description in `docs/document.md`.
fn journal_of_fixture(original: &str) -> Vec<u8> {
    let document = fixture();
    let payload_at = |at: usize| {
        let length = u64::from_le_bytes(document[at + 1..at + 9].try_into().unwrap());
        &document[at + 13..][..length as usize]
    };
    let setup = payload_at(16);
    let content = payload_at(16 + 17 + setup.len());
    let field = |bytes: &[u8]| [&(bytes.len() as u32).to_le_bytes(), bytes].concat();
    let work = [&field(original.as_bytes()), &field(setup), content].concat();
    let head = [&b"W"[..], &(work.len() as u64).to_le_bytes()].concat();
    [
        sealed(b"\x89BARROJ\n\x01\0\0\0"),
        sealed(&head),
        sealed(&work),
    ]
    .concat()
}

#[test]
fn recover_lists_then_writes_the_newest_and_removes_only_that() {
    let sandbox = with_fixture();
    sandbox
        .run(&["recover", "new.barro"])
        .assert_failure(&["no unsaved work"]);
    for name in ["old", "new"] {
        sandbox.write(
            &format!(".home/barro/journal-{name}/log"),
            journal_of_fixture(&format!("/{name}.barro")),
        );
    }
    let old = fs::File::open(sandbox.path(".home/barro/journal-old/log")).unwrap();
    old.set_modified(std::time::UNIX_EPOCH).unwrap();
    let listed = sandbox.run(&["recover", "--json"]).json();
    assert_eq!(listed["journals"][0]["original"], "/new.barro");
    assert_eq!(listed["journals"][1]["original"], "/old.barro");

    sandbox
        .run(&["recover", "head.barro"])
        .assert_failure(&["exists already"]);
    sandbox
        .run(&["recover", "missing/new.barro"])
        .assert_failure(&["folder does not exist"]);
    assert_eq!(
        sandbox.run(&["recover", "new.barro", "--json"]).json()["remaining"],
        1
    );
    assert_eq!(sandbox.listing(".home/barro"), ["journal-old"]);
    sandbox
        .run(&["convert", "head.barro", "copy.barro"])
        .assert_success();
    assert!(
        fs::read(sandbox.path("new.barro")).unwrap()
            == fs::read(sandbox.path("copy.barro")).unwrap()
    );
}
