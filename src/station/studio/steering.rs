//! Keeps the servo in step with the sculptor's choices, and hands it what the mouse or a controller does.

use std::time::Instant;

use anyhow::Result;
use barro_calibration::Placement;
use barro_haptics::{Action, Guide, Pointer};
use glam::{Vec2, Vec3};

use super::frame_state::{Driver, FrameState};
use super::room::RoomState;
use super::slice::SliceDrag;
use crate::document::{MaterialSetup, Section};
use crate::station::input::{Intent, ToolInput};
use crate::station::threads::{Order, ServoControls, ServoTool};
use crate::tools::{HeldTool, path};
use crate::ui::{Camera, Controls, GuideChoice};

/// A brush is felt as a tip of this share of its radius, so that it reaches into hollows.
const TIP_SHARE: f32 = 0.3;

/// A tool, and the greatest spacing of the samples under it.
pub type DetailedTool = (HeldTool, f32);

pub struct Steering {
    pub input: ToolInput,
    pub slice: SliceDrag,
    /// While the mouse makes a steadied stroke: the pixels of the pointer and of the tool that trails it.
    pub string_px: Option<[Vec2; 2]>,
    /// What the sculptor has chosen.
    pub guide: (GuideChoice, Option<Guide>),
    /// What the servo and the volume thread were given last.
    material: Option<MaterialSetup>,
    felt_guide: Option<Guide>,
    is_intangible: bool,
}

pub fn for_servo((held, detail_mm): DetailedTool) -> Option<ServoTool> {
    held.for_servo(detail_mm, TIP_SHARE).ok()
}

impl Steering {
    pub fn new(pointer: Option<Pointer>) -> Self {
        Self {
            input: ToolInput::new(pointer),
            slice: SliceDrag::default(),
            string_px: None,
            guide: (GuideChoice::None, None),
            material: None,
            felt_guide: None,
            is_intangible: false,
        }
    }

    /// The guide goes through the tool, square to the view.
    pub fn choose_guide(
        &mut self,
        choice: GuideChoice,
        through_mm: Vec3,
        camera: &Camera,
    ) -> Result<()> {
        let eye = camera.eye_to_world();
        let guide = match choice {
            GuideChoice::None => None,
            GuideChoice::Plane => Some(Guide::plane(through_mm, eye * Vec3::Z)?),
            GuideChoice::Line => Some(Guide::line(through_mm, eye * Vec3::X)?),
        };
        self.guide = (choice, guide);
        Ok(())
    }

    /// Notes what the mouse means after one input. Returns the order for a slice that it has finished.
    pub fn note_mouse(
        &mut self,
        tool: DetailedTool,
        (steady_mm, section): (f32, Option<Section>),
        controls: &Controls,
        driver: &Driver,
    ) -> Option<Order> {
        let (camera, (held, detail_mm)) = (&controls.camera, tool);
        let is_slicing = held.action() == Action::Click && *driver != Driver::Controller;
        let pixel_mm = camera
            .on_pivot_plane(Vec2::ZERO)
            .distance(camera.on_pivot_plane(Vec2::X));
        self.string_px = controls
            .pointer()
            .filter(|_| steady_mm > 0.0 && controls.is_sculpting())
            .map(|pointer| {
                let end = self.string_px.map_or(pointer, |[_, end]| end);
                [
                    pointer,
                    path::trailing(end.extend(0.0), pointer.extend(0.0), steady_mm / pixel_mm)
                        .truncate(),
                ]
            });
        let pixel = self.string_px.map(|[_, end]| end).or(controls.pointer());
        let intent = pixel
            .map(|pixel| camera.ray_through(pixel))
            .zip(for_servo(tool))
            .map(|(ray, tool)| Intent {
                ray,
                eye_to_world: camera.eye_to_world(),
                fallback_mm: camera.at_pivot_depth(ray),
                is_sculpting: controls.is_sculpting(),
                tool,
                held,
                pressure: controls.pressure,
                section: section.map(Section::plane),
            });
        self.input.intents.push(intent.filter(|_| !is_slicing));
        let pixel = controls
            .pointer()
            .filter(|_| is_slicing && controls.is_sculpting());
        let cut = self.slice.follow(pixel, held, detail_mm, camera);
        cut.filter(|_| is_slicing)
            .map(|cut| Order::Stroke(vec![cut]))
    }

    /// Whether a free hand's stroke is over, but not yet all in the snapshot.
    pub fn is_ending_stroke(&self, frame: &FrameState) -> bool {
        frame.driver.is_free()
            && !self.input.is_in_stroke()
            && (self.input.is_retracing() || frame.snapshot.is_in_stroke || frame.pose.button)
    }

    /// Whether the servo will make no more edits with an earlier tool.
    pub fn is_idle(&self, frame: &FrameState) -> bool {
        !(self.input.is_in_stroke() || self.input.is_retracing() || frame.pose.button)
            && self.input.intents.is_empty()
    }

    pub fn set_material(&mut self, material: MaterialSetup, servo: &mut ServoControls) {
        if self.material.replace(material) != Some(material) {
            servo.set_material(material.checked().unwrap_or_default());
        }
    }

    /// A `magnet` is felt while no guide is chosen.
    pub fn set_magnet(&mut self, magnet: Option<Guide>, servo: &mut ServoControls) {
        let guide = self.guide.1.or(magnet);
        if std::mem::replace(&mut self.felt_guide, guide) != guide {
            servo.set_guide(guide);
        }
    }

    /// Returns the order for a change.
    pub fn set_intangible(&mut self, is_intangible: bool) -> Option<Order> {
        (std::mem::replace(&mut self.is_intangible, is_intangible) != is_intangible)
            .then_some(Order::Intangible(is_intangible))
    }

    pub fn steer(
        &mut self,
        tool: DetailedTool,
        frame: &FrameState,
        room: Option<&RoomState>,
        controls: &mut Controls,
        servo: &mut ServoControls,
    ) {
        let (tool, camera) = (for_servo(tool), &mut controls.camera);
        if let Some(stylus) = frame.driver.stylus() {
            if room.is_some_and(RoomState::is_busy) {
                self.input.disarm(servo);
            } else if let Some(tool) = tool.filter(|_| !frame.pose.button) {
                // A stroke keeps its tool.
                self.input.equip(tool, servo);
            }
            let mount = room.map_or(Placement::IDENTITY, |room| room.work_area.mount);
            self.input.follow_stylus(
                (stylus.workspace_radius_mm, mount),
                &frame.pose,
                camera,
                servo,
            );
        } else if let Some(tip) = room.and_then(RoomState::controller_tip) {
            self.input
                .follow_controller(Instant::now(), tip, tool, camera, servo);
        } else {
            let surface = frame.snapshot.surfaces.tree(|_| true);
            self.input
                .follow_mouse(Instant::now(), camera, surface.as_ref(), servo);
            controls.pointed_at = self.input.pointed_at.map(|point| point.position_mm);
        }
    }
}
