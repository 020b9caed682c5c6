//! Feeds bytes to the readers of Barro's files. `scripts/fuzz` runs it.
//!
//! Barro has no library, so its lower modules are compiled again here. Checksums and compression would
//! stop nearly every input at the door, so the targets add those themselves.

#![allow(dead_code, unused_imports, reason = "only the readers are used")]

#[path = "../../src/clay/mod.rs"]
mod clay;
#[path = "../../src/document/mod.rs"]
mod document;
#[path = "../../src/files/mod.rs"]
mod files;
mod records;
mod seeds;
#[path = "../../src/shapes/mod.rs"]
mod shapes;
#[path = "../../src/surface/mod.rs"]
mod surface;

use std::io::{Cursor, Write};
use std::path::PathBuf;
use std::{env, fs};

use clay::Progress;
use files::stock::{Shape, Stock};
pub use seeds::write_seeds;

/// Writes a file in the folder that `XDG_STATE_HOME` names, which must be this process's own.
fn stored(name: &str, bytes: &[u8]) -> PathBuf {
    let folder = env::var_os("XDG_STATE_HOME").expect("run this through scripts/fuzz");
    let path = PathBuf::from(folder).join(name);
    fs::write(&path, bytes).unwrap();
    path
}

/// All the way to a surface, since a reader's checks are what the later steps rely on.
fn load(name: &str, bytes: &[u8]) {
    let shape = Shape::File {
        path: stored(name, bytes),
        size_mm: None,
        hints: Default::default(),
    };
    if let Ok((work, _)) = files::exchange::load(
        &Stock {
            shape,
            resolution: 8,
        },
        &Progress::default(),
    ) {
        files::exchange::parts(&work, Default::default(), &Progress::default()).unwrap();
    }
}

pub fn obj(data: &[u8]) {
    load("in", &[b"v 0 0 0\n", data].concat());
}

pub fn stl(data: &[u8]) {
    load("in", data);
}

pub fn ply(data: &[u8]) {
    load("in", &[b"ply", data].concat());
}

pub fn gltf(data: &[u8]) {
    load("in", data);
}

/// A whole archive, or else the XML of its model.
pub fn three_mf(data: &[u8]) {
    if data.starts_with(b"PK") {
        return load("in", data);
    }
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let options =
        zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    archive.start_file("3D/3dmodel.model", options).unwrap();
    archive.write_all(data).unwrap();
    load("in", archive.finish().unwrap().get_ref());
}

pub fn nrrd(data: &[u8]) {
    load("in", &[b"NRRD", data].concat());
}

/// Blobs, patches or a profile, as the content says.
pub fn forms(data: &[u8]) {
    load("in.inc", data);
}

pub fn document(data: &[u8]) {
    load(
        "in.barro",
        &records::sealed(&records::signature(b"\x89BARRO\r\n"), data),
    );
}

pub fn journal(data: &[u8]) {
    let folder = stored("unused", b"").with_file_name("barro/journal-fuzz");
    fs::create_dir_all(&folder).unwrap();
    fs::write(
        folder.join("log"),
        records::sealed(&records::signature(b"\x89BARROJ\n"), data),
    )
    .unwrap();
    for journal in files::journal::abandoned() {
        journal.recover(&Progress::default()).ok();
        journal.discard();
    }
}

pub fn recording(data: &[u8]) {
    files::recording::replay(
        &stored("in", &records::sealed(b"BARRO SITTING 1\n", data)),
        |_| Ok(()),
    )
    .ok();
}

pub fn toml_files(data: &[u8]) {
    let path = stored("in.toml", data);
    files::script::Script::read(&path).ok();
    if let Ok(rig) = files::rig::Profile::find(&path).and_then(|profile| profile.rig()) {
        rig.views();
    }
}
