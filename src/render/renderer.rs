//! Runs frames: uploads what changed, records the passes, and keeps two frames in flight.

use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use ash::vk;
use egui::{ClippedPrimitive, TexturesDelta};
use glam::UVec2;

use super::arena::{Arena, Staging};
use super::geometry_pass::Geometry;
use super::lines::Lines;
use super::panels::{Panels, Sheet};
use super::pass_times::{PassTimes, TimedPass, Timestamps};
use super::passes::{Canvas, Passes};
use super::references::References;
use super::vulkan::{Commands, Gpu, Owned, Recorder, layer_view};
use super::{MOST_VIEWS, Quality, Scene, Target, TargetFormat};
use crate::clay::Bounds;
use crate::surface::MeshChange;

pub const FRAMES_IN_FLIGHT: usize = 2;
/// The most geometry that one frame sends to the device, where the renderer has been given a budget.
pub const UPLOAD_BUDGET_BYTES: u64 = 4_000_000;

/// Totals since the renderer was made, and its present size.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counters {
    pub frames: u64,
    /// Vertices, indices, entries of the draw list, lines and reference pictures.
    pub uploaded_bytes: u64,
    /// Pixels that were lit anew, rather than kept from the frame before.
    pub shaded_pixels: u64,
    /// Pixels of the panels' sheet that were drawn anew.
    pub panel_pixels: u64,
    /// What a whole frame now draws in each view.
    pub meshes: u64,
    pub triangles: u64,
    /// The geometry arena's capacity.
    pub arena_bytes: u64,
    pub pass_times: PassTimes,
    /// Warnings and errors from Vulkan's validation layer, or `None` when it is off.
    pub validation_messages: Option<u64>,
}

struct FrameSlot {
    commands: Commands,
    staging: Staging,
    timestamps: Timestamps,
}

pub struct Renderer {
    /// First, because dropping a slot waits for its frame, which uses the other fields.
    slots: Vec<FrameSlot>,
    sheet_copy: Commands,
    /// For each quality, its passes, and its canvas once a frame of the sheet's size has needed it.
    fine: (Passes, Option<Canvas>),
    draft: (Passes, Option<Canvas>),
    /// With the size of the last targets. It comes after the canvases, which read it.
    sheet: Option<(Sheet, UVec2)>,
    panels: Panels,
    arena: Arena,
    lines: Lines,
    references: References,
    format: TargetFormat,
    frames: u64,
    uploaded_bytes: u64,
    shaded_pixels: u64,
    panel_pixels: u64,
    pass_times: PassTimes,
    /// Set when a frame has failed, after which the device may not hold what the arena expects.
    broken: bool,
    gpu: Arc<Gpu>,
}

impl Renderer {
    pub fn new(gpu: &Arc<Gpu>, format: TargetFormat) -> Result<Self> {
        ensure!(
            (1..=MOST_VIEWS).contains(&(format.view_count as usize)),
            "a frame has one or two views, not {}",
            format.view_count
        );
        let slot = |_| {
            Ok(FrameSlot {
                commands: Commands::new(gpu)?,
                staging: Staging::default(),
                timestamps: Timestamps::new(gpu)?,
            })
        };
        Ok(Self {
            slots: (0..FRAMES_IN_FLIGHT).map(slot).collect::<Result<_>>()?,
            sheet_copy: Commands::new(gpu)?,
            fine: (Passes::new(gpu, format, Quality::Fine)?, None),
            draft: (Passes::new(gpu, format, Quality::Draft)?, None),
            sheet: None,
            panels: Panels::new(gpu)?,
            lines: Lines::default(),
            references: References::new(gpu)?,
            arena: Arena::new(gpu)?,
            format,
            frames: 0,
            uploaded_bytes: 0,
            shaded_pixels: 0,
            panel_pixels: 0,
            pass_times: PassTimes::default(),
            broken: false,
            gpu: gpu.clone(),
        })
    }

    pub fn gpu(&self) -> &Arc<Gpu> {
        &self.gpu
    }

    pub fn format(&self) -> TargetFormat {
        self.format
    }

    /// # Safety
    /// The images must be attachments of this renderer's device and formats, have this layer and
    /// size, and outlive the target.
    pub unsafe fn target(
        &self,
        colours: vk::Image,
        depths: Option<vk::Image>,
        layer: u32,
        size: UVec2,
    ) -> Result<Target> {
        // SAFETY: the caller vouches for the images.
        let view = |(image, format)| unsafe { layer_view(&self.gpu, image, format, layer) };
        let depths = depths.zip(self.format.depth_format).map(view).transpose()?;
        self.fine
            .0
            .target(view((colours, self.format.format))?, depths, size)
    }

    /// From now on, changes that exceed [`UPLOAD_BUDGET_BYTES`] take several frames. They appear together, and the old
    /// meshes are drawn meanwhile.
    pub fn budget_uploads(&mut self) {
        self.arena.budget(UPLOAD_BUDGET_BYTES);
    }

    /// Whether more frames must be drawn before the arena is as the changes ask.
    pub fn is_uploading(&self) -> bool {
        self.arena.is_unsettled()
    }

    /// Waits until the device has drawn every frame so far.
    pub fn finish_frames(&mut self) -> Result<()> {
        Ok(self
            .slots
            .iter_mut()
            .try_for_each(|slot| slot.commands.wait())?)
    }

    /// It grows whenever the panels' sheet changes.
    pub fn panel_pixels(&self) -> u64 {
        self.panel_pixels
    }

    /// Starts copying the sheet of the last frame, as sRGB bytes, and leaves `image` a colour attachment.
    ///
    /// # Safety
    /// `image` must be of this device, have four bytes a pixel and this size, take transfers, and outlive the work.
    pub unsafe fn copy_sheet(&mut self, image: vk::Image, size: UVec2) -> Result<()> {
        let sheet = self.sheet.as_ref().map(|(sheet, _)| &sheet.image);
        let sheet = sheet
            .filter(|sheet| sheet.size() == size)
            .context("the panels have another size")?;
        let record = |recorder: &Recorder| {
            recorder.copy_texture(sheet, image);
            Ok(())
        };
        // SAFETY: the caller vouches for the image, and the sheet goes only once the device is idle.
        unsafe { self.sheet_copy.submit(None, record) }
    }

    /// Takes effect in the next frame, or within a budget as soon as that allows. Only the latest change to each region is uploaded.
    pub fn apply(&mut self, changes: impl IntoIterator<Item = MeshChange>) {
        changes
            .into_iter()
            .for_each(|change| self.arena.queue(change));
    }

    /// Shows egui's output, from the next frame on. Returns whether it has changed.
    pub fn set_panels(
        &mut self,
        primitives: Vec<ClippedPrimitive>,
        textures: TexturesDelta,
        pixels_per_point: f32,
    ) -> bool {
        self.panels.set(primitives, textures, pixels_per_point)
    }

    /// Starts drawing each of the scene's views into its target, and returns without waiting.
    ///
    /// After a failure, such as a lost device, make a new renderer and give it the whole surface.
    pub fn draw(
        &mut self,
        scene: &Scene,
        targets: &[Target],
        drawn: Option<&Owned<vk::Semaphore>>,
    ) -> Result<()> {
        let view_count = self.format.view_count as usize;
        ensure!(
            scene.views.len() == view_count && targets.len() == view_count,
            "this renderer draws {view_count} views, each into its own target"
        );
        let size = targets[0].framebuffer.size();
        ensure!(
            targets
                .iter()
                .all(|target| target.framebuffer.size() == size),
            "the targets of one frame differ in size"
        );
        ensure!(
            !self.broken,
            "the renderer stopped after an earlier failure"
        );
        self.submit(scene, targets, size, drawn)
            .inspect_err(|_| self.broken = true)
            .context("cannot draw the picture")
    }

    fn submit(
        &mut self,
        scene: &Scene,
        targets: &[Target],
        size: UVec2,
        drawn: Option<&Owned<vk::Semaphore>>,
    ) -> Result<()> {
        let sheet_size = scene.board.map_or(size, |board| board.size);
        let (sheet, _) = match &mut self.sheet {
            Some(fit) if (fit.0.image.size(), fit.1) == (sheet_size, size) => fit,
            unfit => {
                self.gpu.wait_until_idle();
                (self.fine.1, self.draft.1) = (None, None);
                unfit.insert((self.panels.sheet(sheet_size)?, size))
            }
        };
        let ((passes, canvas), (_, other_canvas)) = match scene.quality {
            Quality::Fine => (&mut self.fine, &mut self.draft),
            Quality::Draft => (&mut self.draft, &mut self.fine),
        };
        other_canvas.iter_mut().for_each(Canvas::miss_frame);
        let canvas = match canvas {
            Some(canvas) => canvas,
            empty => empty.insert(passes.canvas(size, &sheet.image)?),
        };
        let FrameSlot {
            commands,
            staging,
            timestamps,
        } = &mut self.slots[self.frames as usize % FRAMES_IN_FLIGHT];
        commands.wait()?;
        staging.recycle();
        timestamps.add_to(&mut self.pass_times);
        let finished = (self.frames + 1).saturating_sub(FRAMES_IN_FLIGHT as u64);
        let record = |recorder: &Recorder| {
            timestamps.begin(recorder);
            // The draw list and the uniforms are written in place.
            recorder.wait_to_overwrite();
            let upload = self
                .arena
                .upload(recorder, staging, self.frames, finished)?;
            self.uploaded_bytes +=
                upload.bytes + self.lines.upload(&self.gpu, &scene.lines, staging)?;
            self.uploaded_bytes += self
                .references
                .upload(&self.gpu, recorder, scene, staging)?;
            let changed = upload
                .changed
                .iter()
                .map(|(&piece, bounds)| bounds.mapped(scene.look_of(piece).to_world));
            timestamps.end(recorder, TimedPass::Upload);
            self.panel_pixels += self.panels.record(recorder, staging, sheet)?;
            timestamps.end(recorder, TimedPass::Panels);
            self.shaded_pixels += passes.record(
                (recorder, timestamps),
                scene,
                Geometry {
                    arena: &self.arena,
                    lines: &self.lines,
                    references: &self.references,
                },
                changed.reduce(Bounds::union),
                canvas,
                targets,
            );
            Ok(())
        };
        // SAFETY: retired buffers and textures stay in the slot until it is next waited for. The canvas, the
        // targets and the renderer itself wait for the device before they go.
        unsafe { commands.submit(drawn, record) }?;
        self.frames += 1;
        Ok(())
    }

    pub fn counters(&self) -> Counters {
        let (meshes, triangles) = self.arena.counts();
        Counters {
            meshes,
            triangles,
            frames: self.frames,
            uploaded_bytes: self.uploaded_bytes,
            shaded_pixels: self.shaded_pixels,
            panel_pixels: self.panel_pixels,
            pass_times: self.pass_times,
            arena_bytes: self.arena.capacity_bytes(),
            validation_messages: self
                .gpu
                .instance()
                .validation()
                .map(|validation| validation.message_count()),
        }
    }
}
