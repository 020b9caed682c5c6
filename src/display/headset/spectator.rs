//! Shows the left eye's picture in a window.
//!
//! Presenting can block or fail, and would hold the one queue that the headset needs too. So the window has a thread and
//! a device of its own, and gets small copies of the picture through memory.

use std::collections::hash_map::{Entry, HashMap};
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Result;
use ash::vk;
use barro_calibration::{Frustum, Stereo, View};
use crossbeam_channel::{Receiver, Sender};
use egui::epaint::{ImageDelta, Primitive};
use egui::{
    ClippedPrimitive, Color32, ColorImage, Mesh, Rect, TextureId, TextureOptions, TexturesDelta,
    pos2,
};
use glam::{Mat4, Quat, UVec2};
use winit::event::WindowEvent;

use crate::display::desktop::Opened;
use crate::display::offscreen::{Download, READABLE, readable_image};
use crate::display::window;
use crate::render::vulkan::{Gpu, Image};
use crate::render::{Pictures, Quality, Scene, StereoPass, StereoPattern, Target, TargetFormat};

const PERIOD: Duration = Duration::from_millis(33);
/// A processor that draws has no time to spare for onlookers.
const SOFTWARE_PERIOD: Duration = Duration::from_millis(500);
/// The middle of the eye's picture is copied at this size.
const COPY_SIZE: UVec2 = UVec2::new(1024, 640);
const COPY_FORMAT: vk::Format = vk::Format::R8G8B8A8_UNORM;
/// For the thread to let go of the window.
const CLOSING_TIME: Duration = Duration::from_secs(3);

enum Message {
    Event(WindowEvent),
    Copy(Download),
    Close,
}

pub struct Spectator {
    pictures: HashMap<vk::Image, Pictures>,
    /// Before the image.
    target: Target,
    image: Image,
    stereo: StereoPass,
    messages: Sender<Message>,
    /// There is one download, which goes to the window's thread and comes back when that has read it.
    returned: Receiver<Download>,
    period: Duration,
    due: Instant,
}

impl Spectator {
    pub fn new(opened: Opened, gpu: &Arc<Gpu>) -> Result<Self> {
        let stereo = StereoPass::new(gpu, COPY_FORMAT, READABLE)?;
        let image = readable_image(gpu, COPY_FORMAT, COPY_SIZE)?;
        let ((messages, inbox), (give_back, returned)) = (
            crossbeam_channel::unbounded(),
            crossbeam_channel::unbounded(),
        );
        give_back.send(Download::new(gpu, COPY_SIZE)?).ok();
        thread::Builder::new().name("spectator".into()).spawn(move || {
            if let Err(error) = show_copies(&opened, &inbox, &give_back) {
                tracing::warn!("the spectator's window has failed, and the headset goes on without it: {error:#}");
            }
        })?;
        Ok(Self {
            pictures: HashMap::new(),
            // SAFETY: the image was made to fit, and is dropped after its target.
            target: unsafe { stereo.target(image.handle(), 0, COPY_SIZE) }?,
            image,
            stereo,
            messages,
            returned,
            period: if gpu.is_software() {
                SOFTWARE_PERIOD
            } else {
                PERIOD
            },
            due: Instant::now(),
        })
    }

    pub fn take_event(&mut self, event: &WindowEvent) {
        if matches!(event, WindowEvent::Resized(_) | WindowEvent::Occluded(_)) {
            self.messages.send(Message::Event(event.clone())).ok();
        }
    }

    /// Does nothing while the window's thread is busy or gone.
    ///
    /// # Safety
    /// `image` must be of this device, allow sampling, hold a renderer's targets of `format` as its
    /// layers, and outlive the spectator.
    pub unsafe fn show(
        &mut self,
        image: vk::Image,
        format: TargetFormat,
        size: UVec2,
    ) -> Result<()> {
        let Some(Ok(mut download)) = (Instant::now() >= self.due).then(|| self.returned.try_recv())
        else {
            return Ok(());
        };
        self.due = Instant::now() + self.period;
        let pictures = match self.pictures.entry(image) {
            Entry::Occupied(known) => known.into_mut(),
            // SAFETY: the caller makes the same promise.
            Entry::Vacant(new) => new.insert(unsafe { self.stereo.pictures(image, format) }?),
        };
        let stretch = COPY_SIZE.as_vec2() / size.as_vec2();
        let pattern = StereoPattern {
            crop: stretch / stretch.max_element(),
            ..StereoPattern::new(Stereo::Mono, 0)
        };
        self.stereo
            .draw(pictures, [(&self.target, pattern)], None)?;
        // SAFETY: the pass has left the image readable, and the target waits for the device before the image goes.
        unsafe { download.start(&self.image) }?;
        self.messages.send(Message::Copy(download)).ok();
        Ok(())
    }
}

impl Drop for Spectator {
    /// A thread that hangs in the driver is left behind.
    fn drop(&mut self) {
        self.messages.send(Message::Close).ok();
        let deadline = Instant::now() + CLOSING_TIME;
        while self.returned.recv_deadline(deadline).is_ok() {}
    }
}

fn show_copies(
    opened: &Opened,
    inbox: &Receiver<Message>,
    give_back: &Sender<Download>,
) -> Result<()> {
    let (mut output, mut renderer) = window::open(opened)?;
    let frustum = Frustum {
        left: -1.0,
        right: 1.0,
        bottom: -1.0,
        top: 1.0,
    };
    let blank = Scene {
        plain: true,
        quality: Quality::Draft,
        ..Scene::new(
            vec![View::perspective(Mat4::IDENTITY, frustum, 1.0)],
            Quat::IDENTITY,
        )
    };
    for message in inbox {
        let mut download = match message {
            Message::Copy(download) => download,
            Message::Close => break,
            Message::Event(event) => {
                output.take_event(&event);
                continue;
            }
        };
        let size = COPY_SIZE.to_array().map(|side| side as usize);
        let copy = ColorImage::new(size, bytemuck::cast_slice(download.finish()?).to_vec());
        give_back.send(download).ok();
        let (primitives, textures) = filling(output.size(), copy);
        renderer.set_panels(primitives, textures, 1.0);
        output.present(&mut renderer, |renderer, targets, drawn| {
            renderer.draw(&blank, targets, Some(drawn))
        })?;
    }
    Ok(())
}

/// The copy as the only panel of a window of `size`, which it covers without being stretched.
fn filling(size: UVec2, copy: ColorImage) -> (Vec<ClippedPrimitive>, TexturesDelta) {
    let window = Rect::from_min_max(pos2(0.0, 0.0), size.as_vec2().to_array().into());
    let covering = COPY_SIZE.as_vec2() * (size.as_vec2() / COPY_SIZE.as_vec2()).max_element();
    let mut mesh = Mesh::with_texture(TextureId::default());
    let whole = Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0));
    mesh.add_rect_with_uv(
        Rect::from_center_size(window.center(), covering.to_array().into()),
        whole,
        Color32::WHITE,
    );
    let mut textures = TexturesDelta::default();
    textures.push(
        TextureId::default(),
        ImageDelta::full(copy, TextureOptions::LINEAR),
    );
    (
        vec![ClippedPrimitive {
            clip_rect: window,
            primitive: Primitive::Mesh(mesh),
        }],
        textures,
    )
}
