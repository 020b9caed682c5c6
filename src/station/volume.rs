//! The volume thread's part: the only writer of the clay.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use barro_haptics::{Action, ClayEvent, ClayLink, Edit, Histogram, Shape};

use super::{Geometry, Settings, TouchableSurface};
use crate::clay::{Capsule, Clay, Fill, SweptBall, SweptShape};
use crate::surface::MeshChange;

/// The default merge tolerance, in samples of the stroke's detail. It is below what a tool's own
/// curvature needs, so the marks of a stroke keep their detail while flat clay beside them merges.
const DEFAULT_TOLERANCE: f32 = 0.01;

/// A remesh that waits out [`Settings::volume_delay`].
struct Answer {
    due: Duration,
    sequence: u64,
    surface: TouchableSurface,
    changes: Vec<MeshChange>,
}

struct OpenStroke {
    before: Clay,
    finest_detail_mm: f32,
}

pub(super) struct Volume {
    pub clay: Clay,
    pub surface: TouchableSurface,
    /// From the motion of the tool to its meshes being ready for the render thread.
    pub latency: Histogram,
    link: ClayLink<()>,
    geometry: Geometry,
    settings: Settings,
    stroke: Option<OpenStroke>,
    answers: VecDeque<Answer>,
    last_poll: Duration,
}

impl Volume {
    pub fn new(
        clay: Clay,
        surface: TouchableSurface,
        link: ClayLink<()>,
        geometry: Geometry,
        settings: Settings,
    ) -> Self {
        Self {
            clay,
            surface,
            latency: Histogram::default(),
            link,
            geometry,
            settings,
            stroke: None,
            answers: VecDeque::new(),
            last_poll: Duration::ZERO,
        }
    }

    /// Applies all waiting edits and remeshes once. Returns whether there were any.
    pub fn step(&mut self, now: Duration) -> bool {
        let events: Vec<_> = std::iter::from_fn(|| self.link.next_event()).collect();
        // An edit may have been waiting since just after the last look.
        let waited = now - std::mem::replace(&mut self.last_poll, now);
        if let Some(last) = events.last() {
            let start = Instant::now();
            // One trip to the worker threads serves every parallel step inside.
            let changes = rayon::scope(|_| {
                events.iter().for_each(|event| self.apply(event));
                self.surface.update(&self.clay)
            });
            let delay = self.settings.volume_delay;
            let (sequence, surface) = (last.sequence(), self.surface.clone());
            self.answers.push_back(Answer {
                due: now + delay,
                sequence,
                surface,
                changes,
            });
            let latency = waited + start.elapsed() + delay;
            for event in &events {
                if let ClayEvent::Edit(edit) = event {
                    self.latency.record(edit.duration + latency);
                }
            }
        }
        while let Some(answer) = self.answers.pop_front_if(|answer| answer.due <= now) {
            self.link
                .publish(answer.surface.companion().cloned(), answer.sequence);
            self.geometry.send(answer.changes, answer.surface);
        }
        !events.is_empty()
    }

    fn apply(&mut self, event: &ClayEvent<()>) {
        match event {
            ClayEvent::Edit(edit) => self.sweep(edit),
            _ => self.end_stroke(),
        }
    }

    fn sweep(&mut self, edit: &Edit<()>) {
        let detail_mm = edit.tool.detail_mm();
        let stroke = (self.stroke).get_or_insert_with(|| OpenStroke {
            before: self.clay.clone(),
            finest_detail_mm: detail_mm,
        });
        stroke.finest_detail_mm = stroke.finest_detail_mm.min(detail_mm);
        let fill = if edit.tool.action() == Action::Add {
            Fill::Clay
        } else {
            Fill::Air
        };
        let (shape, radius_mm) = (edit.tool.shape(), edit.tool.radius_mm());
        if shape == Shape::BALL {
            let capsule = Capsule::new(edit.from_mm, edit.to_mm, radius_mm);
            self.clay.apply(&SweptBall { capsule, fill }, detail_mm);
        } else {
            let path = [edit.from_mm, edit.to_mm];
            for part in SweptShape::along(path, shape, edit.orientation, radius_mm, fill) {
                self.clay.apply(&part, detail_mm);
            }
        }
    }

    fn end_stroke(&mut self) {
        if let Some(stroke) = self.stroke.take() {
            let lattice = self.clay.lattice();
            let spacing_mm = lattice.spacing_at_mm(lattice.level_for(stroke.finest_detail_mm));
            let tolerance_mm = self.settings.merge_tolerance_mm;
            (self.clay).merge_since(
                &stroke.before,
                tolerance_mm.unwrap_or(DEFAULT_TOLERANCE * spacing_mm),
            );
        }
    }
}
