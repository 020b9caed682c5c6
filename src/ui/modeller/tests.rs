//! Gestures on a form, carried out by an `Editor` as the volume thread does.

use glam::{UVec2, Vec2};

use super::*;
use crate::clay::{Progress, Symmetry};
use crate::document::{Change, Editor};
use crate::shapes::{Blob, Blobs, Falloff, Lathe, Patches, Sampling};
use crate::surface::Surface;
use crate::ui::{Camera, Grip, Modifiers, Side};

const MIRRORED: Symmetry = Symmetry {
    mirror: [true, false, false],
    radial: 0,
    radial_axis: crate::clay::Axis::Y,
    centre_mm: Vec3::ZERO,
};

struct Table {
    editor: Editor,
    modeller: Modeller,
    camera: Camera,
    symmetry: Symmetry,
    modifiers: Modifiers,
}

impl Table {
    fn with(form: Form) -> Self {
        let (form, clay) = form
            .into_piece(Sampling::new(32, None), &Progress::default())
            .unwrap();
        let mut document = Document::of("form", clay);
        document.pieces[0].form = Some(Arc::new(form));
        let mut camera = Camera::framing(
            [Vec3::splat(-60.0), Vec3::splat(60.0)].into_iter(),
            UVec2::splat(1000),
        );
        camera.view_from(Side::Front);
        let mut table = Self {
            editor: Editor::new(document, usize::MAX),
            modeller: Modeller::default(),
            camera,
            symmetry: Symmetry::default(),
            modifiers: Modifiers::default(),
        };
        table.settle();
        table
    }

    fn settle(&mut self) {
        self.modeller
            .take_reforms()
            .into_iter()
            .for_each(|reform| self.editor.reform(reform).unwrap());
        self.modeller.adopt(self.editor.document(), false);
    }

    fn drag(&mut self, by_mouse: bool, path_mm: &[[f32; 3]]) {
        for point_mm in path_mm.iter().copied().map(Vec3::from) {
            let aim = if by_mouse {
                Aim::Pixel(self.camera.project(point_mm).unwrap())
            } else {
                Aim::Tip {
                    tip_mm: point_mm,
                    reach_mm: 2.0,
                }
            };
            self.modeller.follow(
                Some(Grip {
                    aim,
                    on_clay: None,
                    is_down: true,
                    modifiers: self.modifiers,
                    radius_mm: 5.0,
                    symmetry: self.symmetry,
                }),
                &self.camera,
            );
            self.settle();
        }
        self.modeller.follow(None, &self.camera);
    }

    #[track_caller]
    fn assert_handles(&self, expected_mm: &[[f32; 3]]) {
        let handles = self.editor.document().pieces[0]
            .form
            .as_ref()
            .unwrap()
            .handles();
        let is_right = handles
            .iter()
            .zip(expected_mm)
            .all(|(handle, &place)| handle.position_mm.abs_diff_eq(place.into(), 1e-2));
        assert!(
            is_right && handles.len() == expected_mm.len(),
            "{handles:?}"
        );
    }

    fn volume_mm3(&self) -> f64 {
        Surface::new(&self.editor.document().pieces[0].clay).volume_mm3()
    }
}

#[test]
fn blobs_are_placed_dragged_scaled_and_deleted_in_a_mirror_and_each_gesture_is_one_step_of_undo() {
    for by_mouse in [true, false] {
        let mut table = Table::with(Form::Blobs(Blobs {
            falloff: Falloff::Soft,
            threshold: 0.5,
            components: vec![Blob::point(Vec3::ZERO, 20.0)],
        }));
        let (first, ball_mm3) = (table.editor.document().clone(), |radius: f64| {
            4.0 / 3.0 * std::f64::consts::PI * radius.powi(3)
        });
        (table.symmetry, table.modeller.is_placing) = (MIRRORED, true);
        table.drag(by_mouse, &[[35.0, 0.0, 0.0]]);
        table.modeller.is_placing = false;
        table.drag(
            by_mouse,
            &[[-35.0, 0.0, 0.0], [-38.0, 5.0, 0.0], [-45.0, 9.0, 0.0]],
        );
        table.modeller.scale(1.5, MIRRORED);
        table.drag(by_mouse, &[[0.0; 3], [7.0, -4.0, 0.0]]);
        table.assert_handles(&[[0.0, -4.0, 0.0], [45.0, 9.0, 0.0], [-45.0, 9.0, 0.0]]);
        assert!((table.volume_mm3() / (ball_mm3(10.0) + 2.0 * ball_mm3(7.5)) - 1.0).abs() < 0.01);

        table.drag(by_mouse, &[[20.0, -20.0, -9.0], [60.0, 30.0, 9.0]]);
        table.modeller.delete(MIRRORED);
        table.settle();
        table.assert_handles(&[[0.0, -4.0, 0.0]]);
        assert_eq!(table.editor.history.steps(), (5, 0));
        (0..5).for_each(|_| table.editor.change(Change::Undo));
        assert!(table.editor.document().is(&first));
    }
}

#[test]
fn control_points_in_one_place_move_together_and_draw_the_stylus() {
    let mut table = Table::with(Form::Patches(Patches::ball(30.0)));
    assert_eq!(
        table.modeller.magnet_mm(Vec3::new(1.0, 33.0, 0.0), 5.0),
        Some(Vec3::Y * 30.0)
    );
    assert_eq!(
        table.modeller.magnet_mm(Vec3::new(1.0, 43.0, 0.0), 5.0),
        None
    );
    table.modeller.selected = [15].into();
    table.modeller.shift(Vec3::Y * 20.0, Symmetry::default());
    table.settle();
    let form = table.modeller.form().unwrap();
    assert_eq!(
        form.handles()
            .iter()
            .filter(|handle| handle.position_mm == Vec3::Y * 50.0)
            .count(),
        16
    );
    let progress = Progress::default();
    form.build(table.editor.document().pieces[0].clay.lattice(), &progress)
        .unwrap();
    assert!(progress.take_notes().is_empty(), "a seam is open");

    table.drag(true, &[[-50.0, 5.0, 0.0], [50.0, 58.0, 0.0]]);
    assert_eq!(table.modeller.selected.len(), 4 * 12);
    table.modifiers.ctrl = true;
    table.drag(true, &[[0.0, 50.0, 0.0]]);
    table.modeller.select_others(false);
    assert_eq!(table.modeller.selected.len(), 128 - 4 * 8);
    table.modeller.select_others(true);
    assert_eq!(table.modeller.selected.len(), 128);
}

#[test]
fn a_drawn_line_is_turned_about_the_axis() {
    let square = [[0.0, -20.0], [20.0, -20.0], [20.0, 20.0], [0.0, 20.0]].map(Vec2::from);
    let mut table = Table::with(Form::Lathe(Lathe::of(square.into(), false)));
    table.modeller.is_placing = true;
    table.drag(
        true,
        &[[30.0, -15.0, 0.0], [20.0, 0.0, 0.0], [10.0, 15.0, 0.0]],
    );
    let frustum_mm3 = std::f64::consts::PI * 30.0 / 3.0 * (900.0 + 300.0 + 100.0);
    assert!((table.volume_mm3() / frustum_mm3 - 1.0).abs() < 0.01);
    assert_eq!(table.editor.history.steps(), (1, 0));
}

#[test]
fn a_dragged_segment_ends_under_the_hand_also_in_a_placed_piece() {
    let turned = crate::clay::Placement::at(glam::DVec3::X * 4.0)
        .scaled(1.5)
        .flipped(0)
        .with_angles_deg(glam::DVec3::new(20.0, 30.0, 40.0));
    for (by_mouse, placement) in [
        (true, None),
        (false, None),
        (true, Some(turned)),
        (false, Some(turned)),
    ] {
        let mut table = Table::with(Form::Blobs(Blobs::one()));
        placement
            .into_iter()
            .for_each(|placement| table.editor.change(Change::Place(PieceId(0), placement)));
        table.settle();
        (table.modeller.is_placing, table.modeller.next_kind) = (true, BlobKind::Segment);
        table.drag(
            by_mouse,
            &[[10.0, 0.0, 0.0], [20.0, 5.0, 0.0], [30.0, 12.0, 0.0]],
        );
        let (document, form) = (table.editor.document(), table.modeller.form().unwrap());
        let end_mm = document
            .space_of(document.active_piece())
            .outer_point(form.handles().last().unwrap().position_mm);
        assert!(
            end_mm.abs_diff_eq(Vec3::new(30.0, 12.0, 0.0), 0.01),
            "{end_mm}"
        );
    }
}
