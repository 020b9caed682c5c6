//! One XR session: its events, and the beginning and the end of each frame.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use ash::vk::Handle;
use glam::UVec2;
use openxr as xr;

use super::controllers::Controllers;
use super::images::{self, Images};
use super::lifecycle::{Lifecycle, NextStep};
use super::quad::Quad;
use super::runtime::Runtime;
use super::spectator::Spectator;
use super::tracking::{self, STEREO, Tracking};
use super::watchdog::Watchdog;
use super::{Report, SHEET};
use crate::display::{Frame, Input, Room};
use crate::render::vulkan::{Gpu, waiting};
use crate::render::{Renderer, Surroundings};

/// The pace of the client's frames while the runtime wants none.
const IDLE_PERIOD: Duration = Duration::from_millis(50);
/// For the runtime to wind the session down when asked.
const LEAVING_TIME: Duration = Duration::from_secs(2);
const STOPPED: &str = "the OpenXR runtime stopped answering";

/// A frame that has been begun.
struct Begun {
    time: xr::Time,
    /// `None` if there is nothing to draw.
    eyes: Option<[xr::View; 2]>,
}

pub struct Session {
    images: Images,
    quad: Option<Quad>,
    pub watchdog: Arc<Watchdog>,
    controllers: Controllers,
    tracking: Tracking,
    stream: xr::FrameStream<xr::Vulkan>,
    waiter: xr::FrameWaiter,
    session: xr::Session<xr::Vulkan>,
    runtime: Runtime,
    /// Best first.
    blends: Vec<xr::EnvironmentBlendMode>,
    lifecycle: Lifecycle,
    begun: Option<Begun>,
    last_eyes: [xr::View; 2],
    report: Report,
}

impl Session {
    /// `gpu` must come from the runtime. The renderer suits the session's images, whose sides are `scale` times
    /// what the runtime recommends.
    pub fn open(runtime: Runtime, gpu: &Arc<Gpu>, scale: f32) -> Result<(Self, Renderer)> {
        let Runtime {
            instance,
            system,
            name,
            ..
        } = &runtime;
        let info = xr::vulkan::SessionCreateInfo {
            instance: gpu.instance().raw().handle().as_raw() as _,
            physical_device: gpu.physical().as_raw() as _,
            device: gpu.device().handle().as_raw() as _,
            queue_family_index: gpu.queue_family(),
            queue_index: 0,
        };
        // SAFETY: the handles are those that the runtime made, and the guard keeps them for the session.
        let (session, waiter, stream) = unsafe { instance.create_session_with_guard(*system, &info, Box::new(gpu.clone())) }
            .with_context(|| format!("the OpenXR runtime {name} cannot give Barro the headset; close other programs that use it"))?;
        let eyes = instance
            .enumerate_view_configuration_views(*system, STEREO)
            .context("the headset has no stereo view")?;
        let sizes = eyes.iter().map(|eye| {
            let recommended = UVec2::new(
                eye.recommended_image_rect_width,
                eye.recommended_image_rect_height,
            );
            let largest = UVec2::new(eye.max_image_rect_width, eye.max_image_rect_height).as_vec2();
            // A side that is too long shortens both.
            let scale = scale.min((largest / recommended.as_vec2()).min_element());
            (recommended.as_vec2() * scale).round().as_uvec2()
        });
        let (size, format) = (
            sizes.fold(UVec2::ONE, UVec2::max),
            images::target_format(&session)?,
        );
        let blends = instance.enumerate_environment_blend_modes(*system, STEREO)?;
        let controllers = Controllers::new(&session).context("cannot set up the controllers")?;
        let report = Report {
            runtime: name.clone(),
            pixels: size.into(),
            colour_format: format!("{:?}", format.format),
            submits_depth: format.depth_format.is_some(),
            controller_profiles: controllers.profiles.clone(),
            ..Report::default()
        };
        let this = Self {
            images: Images::new(&session, format, size)
                .context("cannot prepare the headset's images")?,
            tracking: Tracking::new(&session)?,
            quad: Quad::new(&session, SHEET.size).context("cannot prepare the palette's image")?,
            watchdog: Arc::default(),
            blends,
            controllers,
            stream,
            waiter,
            session,
            runtime,
            lifecycle: Lifecycle::default(),
            begun: None,
            last_eyes: tracking::unlocated_eyes(),
            report,
        };
        Ok((this, Renderer::new(gpu, format)?))
    }

    pub fn report(&self) -> Report {
        Report {
            states: self
                .lifecycle
                .states
                .iter()
                .map(|state| format!("{state:?}"))
                .collect(),
            validation_messages: self
                .runtime
                .validation
                .as_ref()
                .map(|validation| validation.message_count()),
            ..self.report.clone()
        }
    }

    /// The head's, and one to find it in.
    pub fn spaces_to_probe(&self) -> xr::Result<[xr::Space; 2]> {
        let space = |kind| {
            self.session
                .create_reference_space(kind, xr::Posef::IDENTITY)
        };
        Ok([
            space(xr::ReferenceSpaceType::VIEW)?,
            space(xr::ReferenceSpaceType::LOCAL)?,
        ])
    }

    fn room(&self) -> Room {
        Room {
            can_see_through: blend_of(&self.blends, true) != xr::EnvironmentBlendMode::OPAQUE,
            ..self.tracking.room(self.last_eyes, self.images.size)
        }
    }

    pub fn is_worn(&self) -> bool {
        self.lifecycle.is_attended()
    }

    fn take_events(&mut self) -> Result<()> {
        let mut buffer = xr::EventDataBuffer::new();
        while let Some(event) = self
            .runtime
            .instance
            .poll_event(&mut buffer)
            .context(STOPPED)?
        {
            match event {
                xr::Event::SessionStateChanged(change) => {
                    if change.state() == xr::SessionState::FOCUSED
                        && !self.lifecycle.states.contains(&change.state())
                    {
                        tracing::info!("the headset is ready");
                    }
                    match self.lifecycle.enter(change.state())? {
                        NextStep::Begin => self.session.begin(STEREO).map(drop),
                        NextStep::End => self.session.end().map(drop),
                        NextStep::None => Ok(()),
                    }
                    .context(STOPPED)?
                }
                xr::Event::UserPresenceChangedEXT(change) => {
                    self.lifecycle.is_off_the_head = !change.is_user_present()
                }
                xr::Event::ReferenceSpaceChangePending(change) => self.tracking.expect(change),
                xr::Event::InstanceLossPending(_) => bail!("the OpenXR runtime is shutting down"),
                _ => {}
            }
        }
        Ok(())
    }

    /// Waits until the runtime wants the next frame, and says how the room will be when that is shown.
    /// After a failure the session is over.
    pub fn begin_frame(&mut self, mut tell: impl FnMut(Input)) -> Result<Room> {
        let watchdog = self.watchdog.clone();
        watchdog.frames.during(|| self.take_events())?;
        if !self.lifecycle.is_running {
            waiting(|| std::thread::sleep(IDLE_PERIOD));
            return Ok(self.room());
        }
        let room = watchdog.frames.during(|| self.await_frame())?;
        if self.tracking.take_recentring() {
            tell(Input::Recentred);
        }
        Ok(room)
    }

    fn await_frame(&mut self) -> Result<Room> {
        let state = self.waiter.wait().context(STOPPED)?;
        self.stream.begin().context(STOPPED)?;
        let time = state.predicted_display_time;
        self.watchdog.note_time(time);
        let eyes = self.tracking.eyes(&self.session, time).context(STOPPED)?;
        self.begun = Some(Begun {
            time,
            eyes: eyes.filter(|_| state.should_render),
        });
        self.last_eyes = eyes.unwrap_or(self.last_eyes);
        Ok(Room {
            controllers: self
                .controllers
                .read(&self.session, &self.tracking, time)
                .context(STOPPED)?,
            is_attended: self.lifecycle.is_attended()
                && eyes.is_some()
                && self.tracking.head.is_sound,
            ..self.room()
        })
    }

    /// The spectator must be of the session's device, and be dropped before the session.
    pub fn end_frame(
        &mut self,
        renderer: &mut Renderer,
        Frame {
            mut scene,
            vibration,
            world_to_room,
            ..
        }: Frame,
        spectator: &mut Option<Spectator>,
    ) -> Result<()> {
        let Some(Begun {
            time,
            eyes: Some(eyes),
        }) = self.begun
        else {
            return self.skip_frame();
        };
        self.begun = None;
        let calls = &self.watchdog.frames;
        calls
            .during(|| self.controllers.vibrate(&self.session, vibration))
            .context(STOPPED)?;
        self.report.strongest_vibration = vibration
            .into_iter()
            .fold(self.report.strongest_vibration, f32::max);
        let (format, size) = (renderer.format(), self.images.size);
        let share = |image| {
            let Some(shown) = spectator else { return };
            // SAFETY: the image is one of the session's, which allow sampling and outlive the spectator.
            if let Err(error) = unsafe { shown.show(image, format, size) } {
                tracing::warn!("the headset goes on without its spectator: {error:#}");
                *spectator = None;
            }
        };
        let underlaid = self
            .quad
            .as_mut()
            .zip(scene.board.as_mut())
            .and_then(|(quad, board)| {
                let part = board.opaque_part?;
                board.is_underlaid = true;
                Some((quad, board.pane, part))
            });
        self.images
            .draw(renderer, &scene, calls, share)
            .context("cannot draw in the headset")?;
        let space = self.tracking.base();
        let quad = match underlaid {
            Some((quad, pane, part)) => {
                quad.update(renderer, calls)
                    .context("cannot draw the palette")?;
                Some(quad.layer(
                    space,
                    pane,
                    self.tracking.room_to_base() * world_to_room,
                    part,
                ))
            }
            None => None,
        };
        self.report.layers.extend(
            ["projection"]
                .into_iter()
                .chain(quad.as_ref().map(|_| "quad")),
        );
        let sees_through = scene.surroundings == Surroundings::SeenThrough;
        let blend = blend_of(&self.blends, sees_through);
        self.report.has_seen_through |= blend != xr::EnvironmentBlendMode::OPAQUE;
        // The quad lies under the eyes' pictures, which have a hole for it. So the tool and the clay can hide it.
        let submit = |eyes: &xr::CompositionLayerBase<xr::Vulkan>| {
            let layers = Vec::from_iter(quad.as_deref().into_iter().chain([eyes]));
            calls.during(|| self.stream.end(time, blend, &layers))
        };
        self.images
            .with_layer(space, eyes, quad.is_none() && !sees_through, submit)
            .context(STOPPED)
    }

    fn skip_frame(&mut self) -> Result<()> {
        let blend = blend_of(&self.blends, false);
        let end = |begun: Begun| {
            self.watchdog
                .frames
                .during(|| self.stream.end(begun.time, blend, &[]))
        };
        self.begun.take().map_or(Ok(()), end).context(STOPPED)
    }

    /// Asks the runtime to end the session, and follows it through the states on the way.
    pub fn leave(&mut self) {
        let deadline = Instant::now() + LEAVING_TIME;
        if self.lifecycle.is_running && self.session.request_exit().is_ok() {
            while Instant::now() < deadline
                && self.skip_frame().is_ok()
                && self.begin_frame(drop).is_ok()
            {}
        }
    }
}

/// The first of `blends` that shows the real room, or the one that hides it. Most headsets have only one kind.
fn blend_of(blends: &[xr::EnvironmentBlendMode], sees_through: bool) -> xr::EnvironmentBlendMode {
    let opaque = xr::EnvironmentBlendMode::OPAQUE;
    let fitting = blends
        .iter()
        .find(|&&blend| (blend != opaque) == sees_through);
    fitting.or(blends.first()).copied().unwrap_or(opaque)
}
