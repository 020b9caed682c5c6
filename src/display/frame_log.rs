//! Tells a test what the last frame held, so that it can wait for a condition and find a control by its name.
//!
//! `BARRO_TEST_FRAME_LOG` names the file, which is replaced after each frame. Its form is no promise.

use std::fs;
use std::path::PathBuf;

use egui::accesskit::Node;
use egui::{Context, Event, Key, PlatformOutput, RawInput};
use serde_json::{Value, json};

pub struct FrameLog {
    path: PathBuf,
    frames: u64,
    /// Input comes in order, so a key that has arrived vouches for all before it.
    last_key: Option<Key>,
    controls: Vec<Value>,
    title: Option<String>,
}

impl FrameLog {
    pub fn if_wanted(context: &Context) -> Option<Self> {
        let path = std::env::var_os("BARRO_TEST_FRAME_LOG")?.into();
        context.enable_accesskit();
        Some(Self {
            path,
            frames: 0,
            last_key: None,
            controls: Vec::new(),
            title: None,
        })
    }

    pub fn note_input(&mut self, input: &RawInput) {
        for event in &input.events {
            if let Event::Key {
                key,
                pressed: false,
                ..
            } = event
            {
                self.last_key = Some(*key);
            }
        }
    }

    pub fn note_output(
        &mut self,
        output: &PlatformOutput,
        pixels_per_point: f32,
        title: Option<&str>,
    ) {
        self.title = title.map(str::to_owned);
        let describe = |node: &Node| {
            let (name, bounds) = (node.label().or(node.value())?, node.bounds()?);
            let middle = [bounds.x0 + bounds.x1, bounds.y0 + bounds.y1]
                .map(|sum| sum / 2.0 * f64::from(pixels_per_point));
            Some(json!({ "name": name, "middle_px": middle }))
        };
        let nodes = output
            .accesskit_update
            .iter()
            .flat_map(|update| &update.nodes);
        self.controls = nodes.filter_map(|(_, node)| describe(node)).collect();
    }

    /// `is_busy` says that the picture will change without more input.
    pub fn write(&mut self, size_px: [u32; 2], is_busy: bool) {
        self.frames += 1;
        let frame = json!({
            "process": std::process::id(),
            "number": self.frames,
            "is_busy": is_busy,
            "last_key": self.last_key.map(Key::name),
            "size_px": size_px,
            "title": self.title,
            "controls": self.controls,
        });
        let draft = self.path.with_extension("new");
        if let Err(error) =
            fs::write(&draft, frame.to_string()).and_then(|()| fs::rename(&draft, &self.path))
        {
            tracing::warn!("{}: {error}", self.path.display());
        }
    }
}
