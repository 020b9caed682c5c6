//! The volume thread's part: the only writer of the clay.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

use barro_haptics::{Action, ClayEvent, ClayLink, Edit, Histogram, SphereTree};
use crossbeam_channel::{Receiver, Sender};

use super::felt::{MaskedSurface, field_of};
use super::geometry::Snapshot;
use super::keeper::Keeper;
use super::scenery::joined;
use super::task::{Stroking, Task, short_parts};
use super::{Geometry, Scenery, Settings};
use crate::document::{Change, Document, Mark, PieceId, Reform, ToolKind, Workbench};
use crate::files::recording::Entry;
use crate::files::script::Purpose;
use crate::surface::Surface;

/// New triangles whose coarse meshes would hold up a frame.
const TOO_MANY_FOR_A_FRAME: usize = 1_000_000;

/// What the interface asks of the volume thread.
pub(super) enum Order {
    Change(Change),
    Reform(Reform),
    /// A whole stroke of one mark.
    Mark(Mark),
    /// The pieces that long jobs are working on. No tool changes them meanwhile.
    Hold(Vec<PieceId>),
    /// While set, the tool feels no clay.
    Intangible(bool),
    Tune {
        undo_budget_bytes: usize,
        merge_tolerance_mm: Option<f32>,
    },
    /// Starts or stops sending all that happens to a recording.
    Record(Option<Sender<Entry>>),
}

/// A remesh that waits out [`Settings::volume_delay`].
struct Answer {
    due: Duration,
    sequence: u64,
    snapshot: Arc<Snapshot>,
    /// The one piece that the tool can cut.
    workable: Option<PieceId>,
    /// The clay that its mask protects.
    masked: Option<SphereTree>,
}

pub(super) struct Volume {
    pub bench: Workbench,
    pub scenery: Scenery,
    /// From the motion of the tool to its meshes being ready for the render thread.
    pub latency: Histogram,
    pub geometry: Geometry,
    pub keeper: Option<Keeper>,
    /// As of the last stroke's end, since no stroke meets a mask that it changes.
    masked: MaskedSurface,
    link: ClayLink<Task>,
    orders: Receiver<Order>,
    settings: Settings,
    held: Vec<PieceId>,
    is_intangible: bool,
    refusal: Option<String>,
    recording: Option<Sender<Entry>>,
    stroking: Stroking,
    answers: VecDeque<Answer>,
    sequence: u64,
    orders_done: u64,
    last_poll: Duration,
}

impl Volume {
    pub fn new(
        document: Document,
        link: ClayLink<Task>,
        orders: Receiver<Order>,
        settings: Settings,
    ) -> Self {
        let scenery = Scenery::of(&document);
        let masked = MaskedSurface::of(&document);
        let bench = Workbench::new(document, settings.undo_budget_bytes);
        let mut volume = Self {
            geometry: Geometry::new(snapshot(&bench, &scenery, 0, None)),
            bench,
            scenery,
            latency: Histogram::default(),
            keeper: None,
            masked,
            link,
            orders,
            settings,
            held: Vec::new(),
            is_intangible: false,
            refusal: None,
            recording: None,
            stroking: Stroking::default(),
            answers: VecDeque::new(),
            sequence: 0,
            orders_done: 0,
            last_poll: Duration::ZERO,
        };
        volume.queue_answer(Duration::ZERO);
        volume.deliver(Duration::ZERO);
        volume
    }

    /// Applies all waiting edits and orders, and remeshes once. Returns whether there were any.
    pub fn step(&mut self, now: Duration) -> bool {
        let events: Vec<_> = std::iter::from_fn(|| self.link.next_event()).collect();
        let orders: Vec<_> = self.orders.try_iter().collect();
        // An edit may have been waiting since just after the last look.
        let waited = now - std::mem::replace(&mut self.last_poll, now);
        let is_busy = !events.is_empty() || !orders.is_empty();
        if is_busy {
            let start = Instant::now();
            // One trip to the worker threads serves every parallel step inside.
            rayon::scope(|_| {
                for (at, event) in events.iter().enumerate() {
                    self.apply(event, events.get(at + 1));
                }
                orders.into_iter().for_each(|order| self.obey(order));
                self.remesh();
            });
            if let Some(keeper) = &self.keeper {
                keeper.note(self.bench.document());
            }
            self.queue_answer(now + self.settings.volume_delay);
            let latency = waited + start.elapsed() + self.settings.volume_delay;
            for event in &events {
                if let ClayEvent::Edit(edit) = event {
                    self.latency.record(edit.duration + latency);
                }
            }
        }
        self.deliver(now);
        is_busy
    }

    fn remesh(&mut self) {
        let before = self.scenery.triangle_count();
        self.scenery.update(self.bench.document());
        if self.scenery.triangle_count() > before + TOO_MANY_FOR_A_FRAME {
            self.scenery
                .surfaces()
                .for_each(Surface::prepare_coarse_meshes);
        }
    }

    /// Ends any stroke and any recording.
    pub fn close(&mut self) {
        self.record_to(None);
        self.scenery.update(self.bench.document());
        if let Some(keeper) = &self.keeper {
            keeper.note(self.bench.document());
        }
    }

    pub fn record_to(&mut self, recording: Option<Sender<Entry>>) {
        self.end_stroke();
        self.recording = recording;
        self.record(|document| Entry::Document(document.clone()));
    }

    fn workable(&self) -> Option<PieceId> {
        let piece = self.bench.document().active_piece();
        (piece.visible && !piece.locked && !self.held.contains(&piece.id)).then_some(piece.id)
    }

    fn queue_answer(&mut self, due: Duration) {
        let snapshot = snapshot(
            &self.bench,
            &self.scenery,
            self.orders_done,
            self.refusal.clone(),
        );
        self.answers.push_back(Answer {
            due,
            sequence: self.sequence,
            snapshot,
            workable: self.workable(),
            masked: self.masked.tree(),
        });
    }

    fn deliver(&mut self, now: Duration) {
        while let Some(answer) = self.answers.pop_front_if(|answer| answer.due <= now) {
            let Snapshot {
                scenery, document, ..
            } = &*answer.snapshot;
            let (is_felt, workable) = (
                !self.is_intangible,
                answer.workable.filter(|_| !self.is_intangible),
            );
            let others = scenery.tree(|id| is_felt && Some(id) != workable);
            let obstacles = joined(others.into_iter().chain(workable.and(answer.masked)));
            self.link.publish_with_field(
                scenery.tree(|_| is_felt),
                obstacles,
                field_of(document, workable),
                answer.sequence,
            );
            self.geometry.send(answer.snapshot);
        }
    }

    fn apply(&mut self, event: &ClayEvent<Task>, next: Option<&ClayEvent<Task>>) {
        self.sequence = event.sequence();
        let is_tug = |edit: &Edit<Task>| edit.tool.action() == Action::Tug;
        match (event, next) {
            // The next replaces this one.
            (ClayEvent::Edit(edit), Some(ClayEvent::Edit(next)))
                if is_tug(edit) && is_tug(next) => {}
            (ClayEvent::Edit(edit), next) => self.edit(edit, next.is_some()),
            _ => self.end_stroke(),
        }
    }

    fn edit(&mut self, edit: &Edit<Task>, is_behind: bool) {
        let task = edit.tool.payload();
        match (task.purpose, self.workable()) {
            (Purpose::Undo, _) => self.change(Change::Undo),
            (Purpose::Redo, _) => self.change(Change::Redo),
            (_, None) => {}
            (Purpose::Tool(ToolKind::Move), _) => {
                let by_mm = edit.to_mm - edit.from_mm;
                self.bench.drag(by_mm.as_dvec3());
                self.record(|_| Entry::Drag(by_mm));
            }
            (_, Some(piece)) => {
                let document = self.bench.document();
                let (surface, offset_mm) = (
                    self.scenery.tree(|id| id == piece),
                    document.offset_mm(document.active_piece()),
                );
                for part in short_parts(edit) {
                    if let Some(sculpt) =
                        self.stroking
                            .sculpt(&part, surface.as_ref(), offset_mm, is_behind)
                    {
                        self.mark(Mark {
                            sculpt,
                            detail_mm: edit.tool.detail_mm(),
                            symmetry: task.effect.symmetry,
                        });
                    }
                }
            }
        }
    }

    fn mark(&mut self, mark: Mark) {
        self.bench.mark(&mark);
        self.record(|_| Entry::Mark(mark));
    }

    fn end_stroke(&mut self) {
        self.stroking = Stroking::default();
        if self.bench.is_in_stroke() {
            let merge_tolerance_mm = self.settings.merge_tolerance_mm;
            self.bench.end_stroke(merge_tolerance_mm);
            self.masked.update(self.bench.document());
            self.record(|document| Entry::StrokeEnd {
                merge_tolerance_mm,
                result: document.clone(),
            });
        }
    }

    fn change(&mut self, change: Change) {
        self.end_stroke();
        self.refusal = None;
        self.bench.change(change);
        self.masked.update(self.bench.document());
        self.record(|document| Entry::Document(document.clone()));
    }

    fn obey(&mut self, order: Order) {
        self.orders_done += 1;
        match order {
            Order::Change(change) => self.change(change),
            Order::Mark(mark) if self.workable().is_some() => {
                self.end_stroke();
                self.mark(mark);
                self.end_stroke();
            }
            Order::Reform(reform) if self.workable() == Some(reform.piece) => {
                self.end_stroke();
                self.refusal = self
                    .bench
                    .reform(reform)
                    .err()
                    .map(|error| format!("The form stays as it was: {error:#}"));
                self.record(|document| Entry::Document(document.clone()));
            }
            Order::Mark(_) | Order::Reform(_) => {}
            Order::Intangible(is_intangible) => self.is_intangible = is_intangible,
            Order::Hold(pieces) => self.held = pieces,
            Order::Tune {
                undo_budget_bytes,
                merge_tolerance_mm,
            } => {
                self.bench.history.set_budget(undo_budget_bytes);
                self.settings.merge_tolerance_mm = merge_tolerance_mm;
            }
            Order::Record(recording) => self.record_to(recording),
        }
    }

    fn record(&self, entry: impl FnOnce(&Document) -> Entry) {
        if let Some(recording) = &self.recording {
            // A recording that has failed reports that itself.
            recording.send(entry(self.bench.document())).ok();
        }
    }
}

fn snapshot(
    bench: &Workbench,
    scenery: &Scenery,
    orders_done: u64,
    refusal: Option<String>,
) -> Arc<Snapshot> {
    Arc::new(Snapshot {
        document: bench.document().clone(),
        scenery: scenery.clone(),
        steps: bench.history.steps(),
        history_bytes: bench.history.bytes(),
        is_in_stroke: bench.is_in_stroke(),
        orders_done,
        refusal,
    })
}
