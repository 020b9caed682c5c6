//! Gives the modeller the mouse, a stylus or a controller, and lets the hand feel its handles.

use barro_haptics::Guide;
use glam::Vec3;

use super::Studio;
use super::immersion::{Immersion, Pointing};
use crate::document::ToolKind;
use crate::station::volume::Order;
use crate::ui::{Aim, Grip};

/// In the hand's own millimetres: how near a tip must be to a handle to pick it, or to be drawn to it.
const REACH_MM: f32 = 12.0;

impl Studio<'_> {
    /// Whether the hand edits a form, and only touches the clay.
    pub(super) fn is_modelling(&self) -> bool {
        self.snapshot.document.active_piece().form.is_some()
            && self.setup.brush.tool != ToolKind::Move
    }

    fn grip(&mut self, aim: Option<Aim>, on_clay_mm: Option<Vec3>, is_down: bool) {
        let (aim, radius_mm) = (aim.filter(|_| self.is_modelling()), self.task().radius_mm);
        let grip = aim.map(|aim| Grip {
            aim,
            on_clay_mm,
            is_down,
            modifiers: self.modifiers(),
            radius_mm,
            symmetry: self.setup.symmetry,
        });
        self.panels.modeller.follow(grip, &self.controls.camera);
    }

    /// The mouse may edit a form while a stylus is plugged in, too.
    pub(super) fn model_with_mouse(&mut self) {
        if self.panels.modeller.is_held_by_tip() {
            return;
        }
        let document = &self.snapshot.document;
        let on_clay = self
            .controls
            .pointer_ray()
            .filter(|_| self.is_modelling())
            .and_then(|ray| {
                self.snapshot
                    .scenery
                    .tree(|id| id == document.active)?
                    .cast_ray(ray.origin, ray.direction)
            });
        self.grip(
            self.controls.pointer().map(Aim::Pixel),
            on_clay.map(|hit| hit.position_mm),
            self.controls.is_sculpting(),
        );
    }

    pub(super) fn model_in_space(&mut self, context: &egui::Context) {
        let pose = self.live.front.controls.pose();
        let pointing = self
            .immersion
            .as_ref()
            .map_or(Pointing::Nobody, |immersion| immersion.pointing);
        let (has_stylus, reach_mm) = (
            self.live.running.plugged().is_some(),
            REACH_MM / pose.workspace.scale(),
        );
        let tips = match self.immersion.as_ref().and_then(Immersion::reach) {
            _ if self.controls.is_sculpting() => Vec::new(),
            _ if has_stylus => self
                .presses
                .iter()
                .chain([&pose])
                .map(|pose| (pose.stylus_mm, pose.button))
                .collect(),
            Some(reach) => vec![(
                self.controls
                    .camera
                    .world_to_bench()
                    .inverse()
                    .transform_point3(reach.tip_mm),
                reach.is_sculpting,
            )],
            None => Vec::new(),
        };
        if tips.is_empty() && self.panels.modeller.is_held_by_tip() {
            self.grip(None, None, false);
        }
        for (tip_mm, is_down) in tips {
            let tree = self
                .snapshot
                .scenery
                .tree(|id| id == self.snapshot.document.active);
            let touched =
                tree.and_then(|tree| tree.nearest(tip_mm, pose.radius_mm + reach_mm / 2.0));
            let aim = (pointing == Pointing::Nobody).then_some(Aim::Tip { tip_mm, reach_mm });
            self.grip(aim, touched.map(|point| point.position_mm), is_down);
        }

        let (modeller, is_modelling) = (&self.panels.modeller, self.is_modelling());
        let magnet_mm = modeller.magnet_mm(pose.stylus_mm, reach_mm);
        let magnet = magnet_mm
            .filter(|_| has_stylus && is_modelling && pointing == Pointing::Nobody)
            .and_then(|at_mm| Guide::point(at_mm).ok());
        let guide = self.guide.1.or(magnet);
        if std::mem::replace(&mut self.felt_guide, guide) != guide {
            self.live.front.controls.set_guide(guide);
        }
        // The clay must not stand between the stylus and a dialog or a menu, nor push back on the hand that drags it.
        let is_intangible = (matches!(pointing, Pointing::Stylus(_))
            && self.panels.is_blocking(context))
            || (is_modelling && (modeller.is_shaped_by_tip() || modeller.reaches_inside));
        if std::mem::replace(&mut self.is_intangible, is_intangible) != is_intangible {
            self.live.order(Order::Intangible(is_intangible));
        }
    }
}
