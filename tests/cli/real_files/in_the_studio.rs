//! The Import and Export dialogs, with a mouse.

use glam::DVec2;

use super::upright::{
    CENTROID, FORMATS, assert_upright_in_a_slicer, assert_upright_in_gltf, write_boots,
};
use super::{Obj, centroid};
use crate::desktop::wait_until;
use crate::frames;
use crate::pictures::mean;
use crate::studio::Studio;
use crate::support::assert_within;

const BOOT: &str = "30.00 mm wide, 60.00 mm tall and 20.00 mm deep";

impl Studio {
    /// As far as the dialog.
    fn look_at(&self, file: &str) {
        self.change("key ctrl+o");
        self.choose_file(file);
    }

    fn export_as(&self, name: &str) {
        let (stem, format) = name.split_once('.').unwrap();
        self.change("key ctrl+e");
        self.desktop.click(&format.to_uppercase());
        self.change("key Return");
        self.name_file(stem);
        wait_until("the export", || self.sandbox.path(name).exists());
    }
}

#[test]
fn a_model_stands_upright_from_each_format_and_exports_upright() {
    let Some((studio, _)) = Studio::open().filter(|(studio, _)| write_boots(&studio.sandbox))
    else {
        return;
    };
    for format in FORMATS {
        studio.look_at(&format!("boot.{format}"));
        frames::find(BOOT);
        studio.desktop.click("Rough");
        studio.desktop.act("key Return settle");
        studio.desktop.click("Front");
        // Seen from the front, an L has most of its area low and to the left.
        studio
            .desktop
            .wait_for(&format!("an upright {format}"), |screen| {
                // The glTF is painted grey.
                let clay = screen.places(|[red, ..]| red > 100);
                let [low, high] = [DVec2::min, DVec2::max]
                    .map(|pick| clay.iter().copied().reduce(pick).unwrap_or_default());
                let (size, middle) = (high - low, (mean(&clay) - low) / (high - low));
                size.y > 1.6 * size.x && middle.x < 0.4 && middle.y > 0.55
            });
    }
    studio.export_as("out.3mf");
    assert_upright_in_a_slicer(&studio.sandbox, "out.3mf");
    studio.export_as("out.glb");
    assert_upright_in_gltf(&studio.sandbox, "out.glb");

    studio.look_at("metres.obj");
    frames::find(BOOT);
    studio.desktop.click("cm");
    frames::find("0.300 mm wide, 0.600 mm tall and 0.200 mm deep");
    studio.desktop.click("m");
    studio.desktop.click("Rough");
    studio.desktop.act("key Return settle");
    studio.export_as("out.obj");
    assert!(
        centroid(&Obj::parse(&studio.sandbox.read("out.obj")).solid).abs_diff_eq(CENTROID, 0.2)
    );
}

#[test]
fn a_scans_preview_follows_its_threshold_and_labels_become_pieces() {
    let Some((studio, _)) = Studio::open() else {
        return;
    };
    // A cube of bone 8 mm wide, in a cube of flesh 24 mm wide, in air.
    let value = |at: usize| {
        let from_middle =
            [at % 32, at / 32 % 32, at / 1024].map(|index| (2 * index).abs_diff(31) / 2);
        match from_middle.into_iter().max() {
            Some(0..4) => 460_i16,
            Some(4..12) => 40,
            _ => -1000,
        }
    };
    let header = "NRRD0005\ntype: short\nsizes: 32 32 32\nspacings: 1 1 1\nendian: little\nencoding: raw\n\n";
    studio.sandbox.write(
        "ct.nrrd",
        Vec::from_iter(
            header
                .bytes()
                .chain((0..32_768).map(value).flat_map(i16::to_le_bytes)),
        ),
    );
    std::fs::copy(
        format!("{}/labels.seg.nrrd", super::faults::FOLDER),
        studio.sandbox.path("labels.seg.nrrd"),
    )
    .unwrap();

    studio.look_at("ct.nrrd");
    let shown = || {
        studio.desktop.settle();
        let front = frames::find("From the front");
        let lit = studio
            .desktop
            .whole_screen()
            .places(|[red, _, blue]| red > 110 && red > blue.saturating_add(30));
        lit.iter()
            .filter(|&&place| (place - front).abs().max_element() < 100.0)
            .count() as f64
    };
    let flesh = shown();
    studio.desktop.click("Bone");
    assert_within(flesh / shown(), 9.0, 0.15);
    studio.desktop.whole_screen().keep("import");
    // The middle of the histogram is midway between air and bone, so below flesh.
    studio.desktop.click("Histogram");
    assert_within(shown(), flesh, 0.1);
    studio.desktop.click("Bone");
    studio.desktop.click("Coarse");
    studio.desktop.act("key Return settle");
    studio.export_as("bone.obj");
    assert_within(
        Obj::parse(&studio.sandbox.read("bone.obj")).solid.volume(),
        512.0,
        0.03,
    );

    studio.look_at("labels.seg.nrrd");
    frames::find("3 labels: Label 1, Label 2, Label 3");
    studio.desktop.click("Coarse");
    studio.desktop.act("key Return settle");
    studio.export_as("labels.obj");
    let found = Obj::parse(&studio.sandbox.read("labels.obj"));
    assert_eq!(found.names, ["Label 1", "Label 2", "Label 3"]);
    assert_within(found.solid.volume(), 3000.0, 0.03);
    let mut colours = Vec::from_iter(found.vertices.iter().map(|vertex| &vertex[3..]));
    colours.dedup();
    assert_eq!(colours.len(), 3);
}
