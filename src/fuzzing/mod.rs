//! Feeds bytes to the readers of Barro's files. `scripts/fuzz` builds the program with this in place of its commands.
//!
//! Checksums and compression would stop nearly every input at the door, so the targets add those themselves.

mod records;
mod scripts;
mod seeds;

use std::fs;
use std::io::{Cursor, Write};
use std::path::{Path, PathBuf};

use crate::clay::Progress;
use crate::files;
use crate::files::stock::{Shape, Stock};

/// It is given a folder of its own to write in. Returns whether the bytes were accepted.
type Target = fn(&Path, &[u8]) -> bool;

const TARGETS: [(&str, Target); 18] = [
    ("dicom", |folder, data| {
        load(folder, "in", &[&[0; 128][..], b"DICM", data].concat())
    }),
    ("document", document),
    ("font", |folder, data| {
        files::figure::Font::read(&stored(folder, "in", data))
            .and_then(|font| font.set("Aé fi\n8"))
            .is_ok()
    }),
    ("forms", |folder, data| {
        load(folder, "in.inc", data) || load(folder, "in.bpt", data)
    }),
    ("gltf", |folder, data| load(folder, "in", data)),
    ("journal", journal),
    ("mtl", |folder, data| {
        stored(folder, "a.mtl", data);
        stored(folder, "a.png", &seeds::picture(image::ImageFormat::Png));
        load(folder, "in", seeds::TEXTURED_OBJ.as_bytes())
    }),
    ("nifti", |folder, data| load(folder, "in", data)),
    ("nrrd", |folder, data| {
        load(folder, "in", &[b"NRRD", data].concat())
    }),
    ("obj", |folder, data| {
        load(folder, "in", &[data, b"\nv 0 0 0\n"].concat())
    }),
    ("picture", |folder, data| {
        let path = stored(folder, "in", data);
        files::picture::decode_texture(data).is_ok()
            & files::form::read_heights(&path).is_ok()
            & files::reference::read_pixels(&path).is_ok()
    }),
    ("ply", |folder, data| {
        load(folder, "in", &[b"ply", data].concat())
    }),
    ("recording", recording),
    ("stl", |folder, data| load(folder, "in", data)),
    ("svg", |folder, data| {
        files::figure::read_svg(&stored(folder, "in", data), &Progress::default()).is_ok()
    }),
    ("three_mf", three_mf),
    ("tiff", |folder, data| load(folder, "in", data)),
    ("toml_files", toml_files),
];

// The working folder is the run's own. Without a target named, it gets a folder of seeds for each.
#[cfg(fuzzing)]
libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (folder, name) = (
        Path::new("."),
        std::env::var("BARRO_FUZZ").unwrap_or_default(),
    );
    match TARGETS.iter().find(|target| target.0 == name) {
        Some((_, target)) => _ = target(folder, data),
        None => seeds::write_seeds(folder).unwrap(),
    }
});

fn stored(folder: &Path, name: &str, bytes: &[u8]) -> PathBuf {
    let path = folder.join(name);
    fs::write(&path, bytes).unwrap();
    path
}

/// All the way to a surface, since a reader's checks are what the later steps rely on.
fn load(folder: &Path, name: &str, bytes: &[u8]) -> bool {
    let shape = Shape::File {
        path: stored(folder, name, bytes),
        size_mm: None,
        hints: files::hints::Hints::of_studio(),
    };
    let loaded = files::exchange::load(
        &Stock {
            shape,
            resolution: 8,
        },
        &Progress::default(),
    );
    loaded
        .map(|(work, _)| {
            files::exchange::parts(&work, Default::default(), &Progress::default()).unwrap()
        })
        .is_ok()
}

/// A whole archive, or else the XML of its model.
fn three_mf(folder: &Path, data: &[u8]) -> bool {
    if data.starts_with(b"PK") {
        return load(folder, "in", data);
    }
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let options =
        zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    archive.start_file("3D/3dmodel.model", options).unwrap();
    archive.write_all(data).unwrap();
    load(folder, "in", archive.finish().unwrap().get_ref())
}

fn document(folder: &Path, data: &[u8]) -> bool {
    load(
        folder,
        "in.barro",
        &records::sealed(&records::signature(b"\x89BARRO\r\n"), data),
    )
}

fn journal(folder: &Path, data: &[u8]) -> bool {
    fs::create_dir_all(folder.join("journal-fuzz")).unwrap();
    stored(
        folder,
        "journal-fuzz/log",
        &records::sealed(&records::signature(b"\x89BARROJ\n"), data),
    );
    files::journal::abandoned_in(folder)
        .into_iter()
        .any(|journal| {
            let is_read = journal.recover(&Progress::default()).is_ok();
            journal.discard();
            is_read
        })
}

fn recording(folder: &Path, data: &[u8]) -> bool {
    let path = stored(folder, "in", &records::sealed(b"BARRO SITTING 1\n", data));
    files::recording::replay(&path, |_| Ok(())).is_ok()
}

/// A rig profile, a script or the settings.
fn toml_files(folder: &Path, data: &[u8]) -> bool {
    scripts::store_named_files(folder);
    let path = stored(folder, "in.toml", data);
    let rig = files::rig::Profile::find(&path).and_then(|profile| {
        _ = profile.headset_stylus();
        profile.tracker_mount().and(profile.rig())
    });
    rig.map(|rig| rig.views()).is_ok()
        | files::script::Script::read(&path).is_ok()
        | files::remembered::Preferences::load_from(&path).is_ok()
}

/// A seed that is refused would leave most of its reader unreached.
#[test]
fn every_target_has_seeds_and_accepts_them() {
    let [seeds, scratch] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    seeds::write_seeds(seeds.path()).unwrap();
    let mut refused = Vec::new();
    for (name, target) in TARGETS {
        let paths = fs::read_dir(seeds.path().join(name))
            .unwrap()
            .map(|seed| seed.unwrap().path());
        refused.extend(paths.filter(|path| !target(scratch.path(), &fs::read(path).unwrap())));
    }
    assert!(refused.is_empty(), "{refused:?}");
}
