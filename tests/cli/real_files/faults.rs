//! Small files with the traits of other programs' bug reports.

use glam::{DVec3, dvec3};

use super::{Case, assert_right};
use crate::support::{Sandbox, Stl};

pub const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/faulty-files");
const BOX: DVec3 = dvec3(10.0, 20.0, 40.0);
const BLOCK: DVec3 = dvec3(10.0, 16.0, 8.0);

/// Each with its volume, its sides, and words of its notes.
const FILES: [(&str, f64, DVec3, &str); 21] = [
    (
        "ct_soft_padding.nrrd",
        18_000.0,
        dvec3(30.0, 30.0, 20.0),
        "above -480 are",
    ),
    ("labels.seg.nrrd", 3000.0, DVec3::NAN, "3 labels"),
    (
        "layers.seg.nrrd",
        2000.0,
        dvec3(20.0, 10.0, 10.0),
        "2 labels",
    ),
    ("axis_maxs.nrrd", 10_240.0, dvec3(20.0, 32.0, 16.0), ""),
    ("no_spacing.nrrd", 1280.0, BLOCK, "1 mm apart"),
    (
        "gzip_wrong_type.nrrd",
        f64::NAN,
        DVec3::NAN,
        "accounts for only 13824",
    ),
    ("bzip2.nrrd", 1280.0, BLOCK, ""),
    ("imagej_two_channels.tif", 1280.0, BLOCK, "2 channels"),
    ("imagej_spacing.tif", 640.0, dvec3(5.0, 8.0, 16.0), ""),
    ("palette.tif", 1280.0, BLOCK, ""),
    ("upright_z.3mf", 8000.0, BOX, "--upright"),
    ("cura_blocker.3mf", 8000.0, BOX, "blockers"),
    ("beam.3mf", 9131.0, dvec3(10.0, 20.0, 80.0), ""),
    ("upright_y.gltf", 8000.0, dvec3(10.0, 40.0, 20.0), ""),
    ("skinned.gltf", 8000.0, dvec3(10.0, 40.0, 20.0), ""),
    ("text_after_endfacet.stl", 8000.0, BOX, ""),
    ("end_solid.stl", 8000.0, BOX, ""),
    ("low_count.stl", 8000.0, BOX, "holds 12"),
    (
        "two_corner_face.obj",
        8000.0,
        BOX,
        "fewer than three corners",
    ),
    ("nan_colour.obj", 8000.0, BOX, "not numbers"),
    ("extra_values.ply", 8000.0, BOX, "36 in all"),
];

#[test]
fn each_faulty_file_gives_its_right_answer() {
    let sandbox = Sandbox::new();
    let cases = FILES.map(|(name, volume, _, note)| Case {
        input: format!("{FOLDER}/{name}"),
        volume: Some(volume).filter(|volume| volume.is_finite()),
        notes: vec![note.into()],
        is_bare: true,
        // Trilinear values round 1% off its block's edges. At 64 the block is only seven samples wide, and the
        // mesher's bevels take 3% more.
        resolution: Some(if name == "imagej_spacing.tif" {
            128
        } else {
            64
        }),
        ..Case::default()
    });
    assert_right(&sandbox, &cases);
    for (case, (name, _, sides, _)) in cases
        .iter()
        .zip(FILES)
        .filter(|(_, file)| file.2.is_finite())
    {
        case.convert(&sandbox, "out.stl").assert_success();
        let [low, high] = Stl::read(&sandbox.path("out.stl")).bounds();
        assert!(
            (high - low).abs_diff_eq(sides, 0.25),
            "{name}: {}",
            high - low
        );
    }
}
