//! The volume thread's part: the only writer of the clay.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

use barro_haptics::{Action, ClayEvent, ClayLink, Edit, SphereTree};
use crossbeam_channel::{Receiver, Sender};

use super::backlog::first_joined;
use super::command::change_for;
use super::felt::{MaskedSurface, field_of};
use super::latency::Latency;
use super::save_state::SaveState;
use super::settings::Settings;
use super::snapshot::{Snapshot, SnapshotSlot};
use super::surfaces::{Surfaces, joined};
use super::task::Task;
use crate::clay::PendingSummaries;
use crate::document::{Change, Document, Editor, Gesture, PieceId, Reform, Trees};
use crate::files::recording::Entry;
use crate::files::script::Command;
use crate::files::tool_files::ToolFiles;
use crate::surface::Surface;
use crate::tools::{Motion, Sequel, Twist};

/// New triangles whose coarse meshes would hold up a frame.
const TOO_MANY_FOR_A_FRAME: usize = 1_000_000;

/// How long the thread goes on with work that can wait, before it looks for edits again.
const IDLE_WORK: Duration = Duration::from_micros(600);

/// What the interface asks of the volume thread.
pub enum Order {
    Change(Change),
    Reform(Reform),
    /// A change that is part of a drag.
    Adjust(Change, Gesture),
    /// A whole stroke.
    Stroke(Vec<Motion>),
    /// Twists and scales further what the hand holds, if it holds anything.
    Twist(Twist),
    /// These are freed once every edit so far has been made.
    Free(ToolFiles),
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
    /// What the snapshot's surfaces were made from.
    shown: Document,
    /// The clay that its mask protects.
    masked: Option<SphereTree>,
}

pub struct Volume {
    pub editor: Editor,
    pub surfaces: Surfaces,

    pub latency: Latency,
    pub snapshots: SnapshotSlot,
    pub save_state: Option<SaveState>,
    /// What a script's commands are, and its tools are made from.
    pub script: (Vec<(String, Command)>, ToolFiles),
    /// Why a command could not be carried out.  The later ones are left out.
    pub failure: Option<String>,
    /// The newest motion of a hand that holds the clay, and what [`Order::Twist`] has added.
    grip: Option<(Motion, Twist)>,
    /// As the picture is to show them, which differs during a tug.
    shown: Surfaces,
    /// On the virtual clock nobody sees a stroke before it ends.
    pub is_watched: bool,
    /// As of the last stroke's end, since no stroke meets a mask that it changes.
    masked: MaskedSurface,
    summaries: PendingSummaries,
    link: ClayLink<Task>,
    orders: Receiver<Order>,
    settings: Settings,
    held: Vec<PieceId>,
    is_intangible: bool,
    refusal: Option<String>,
    recording: Option<Sender<Entry>>,
    unused_files: Vec<ToolFiles>,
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
        let surfaces = Surfaces::of(&document);
        let masked = MaskedSurface::of(&document);
        let editor = Editor::new(document, settings.undo_budget_bytes);
        let mut volume = Self {
            snapshots: SnapshotSlot::new(snapshot(&editor, &surfaces, 0, None)),
            editor,
            shown: surfaces.clone(),
            failure: None,
            is_watched: false,
            grip: None,
            surfaces,
            latency: Latency::default(),
            save_state: None,
            masked,
            summaries: PendingSummaries::default(),
            link,
            orders,
            settings,
            held: Vec::new(),
            is_intangible: false,
            refusal: None,
            recording: None,
            unused_files: Vec::new(),
            script: Default::default(),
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
        if events.is_empty() && !self.editor.is_in_stroke() {
            self.unused_files.clear();
        }
        let is_busy = !events.is_empty() || !orders.is_empty();
        self.snapshots
            .set_behind((!events.is_empty()).then_some(waited));
        let start = Instant::now();
        if is_busy {
            // One trip to the worker threads serves every parallel step inside.
            rayon::scope(|_| {
                let mut waiting = &events[..];
                while let Some(&first) = waiting.first() {
                    // Unwatched, a result does not depend on how many edits were waiting.
                    let (event, count) = if self.is_watched {
                        first_joined(waiting)
                    } else {
                        (first, 1)
                    };
                    let (done, rest) = waiting.split_at(count);
                    self.apply(&event, rest.first());
                    for event in done {
                        if let ClayEvent::Edit(edit) = event {
                            let (looks, is_saved_up) =
                                ([now - waited, now], self.editor.is_saving_up());
                            self.latency.note_motion(looks, edit.duration, is_saved_up);
                        }
                    }
                    waiting = rest;
                }
                orders.into_iter().for_each(|order| self.obey(order));
                self.remesh();
            });
            if let Some(save_state) = &self.save_state {
                save_state.note(self.editor.document());
            }
            self.queue_answer(now + self.settings.volume_delay);
        }
        self.deliver(now);
        if is_busy {
            self.latency
                .note_geometry(now + start.elapsed() + self.settings.volume_delay);
        } else if self.is_watched && !self.editor.is_in_stroke() {
            self.prepare_for_large_brushes();
        }
        is_busy
    }

    fn prepare_for_large_brushes(&mut self) {
        let (start, clay) = (Instant::now(), &self.editor.document().active_piece().clay);
        while self.summaries.work_on(clay) && start.elapsed() < IDLE_WORK {}
    }

    fn remesh(&mut self) {
        let before = self.surfaces.triangle_count();
        self.surfaces.update(&self.editor.shown());
        if self.surfaces.triangle_count() > before + TOO_MANY_FOR_A_FRAME {
            self.surfaces
                .iter()
                .for_each(Surface::prepare_coarse_meshes);
        }
        self.shown = self.surfaces.pulled(
            self.editor.document().active,
            self.editor.pull().filter(|_| self.is_watched),
        );
    }

    /// Ends any stroke and any recording.
    pub fn close(&mut self) {
        self.record_to(None);
        self.surfaces.update(self.editor.document());
        if let Some(save_state) = &self.save_state {
            save_state.note(self.editor.document());
        }
    }

    pub fn record_to(&mut self, recording: Option<Sender<Entry>>) {
        self.end_stroke();
        self.recording = recording;
        self.record_step();
    }

    fn workable(&self) -> Option<PieceId> {
        let piece = self.editor.document().active_piece();
        (piece.visible && !piece.locked && !self.held.contains(&piece.id)).then_some(piece.id)
    }

    fn queue_answer(&mut self, due: Duration) {
        let snapshot = snapshot(
            &self.editor,
            &self.shown,
            self.orders_done,
            self.refusal.clone(),
        );
        let document = self.editor.document();
        let to_outer = document.space_of(document.active_piece()).to_outer;
        self.answers.push_back(Answer {
            due,
            sequence: self.sequence,
            snapshot,
            workable: self.workable(),
            shown: self.editor.shown(),
            masked: self.masked.tree().map(|tree| tree.placed(to_outer)),
        });
    }

    fn deliver(&mut self, now: Duration) {
        while let Some(answer) = self.answers.pop_front_if(|answer| answer.due <= now) {
            let surfaces = &answer.snapshot.surfaces;
            let (is_felt, workable) = (
                !self.is_intangible,
                answer.workable.filter(|_| !self.is_intangible),
            );
            let others = surfaces.tree(|id| is_felt && Some(id) != workable);
            let obstacles = joined(others.into_iter().chain(workable.and(answer.masked)));
            self.link.publish_with_field(
                surfaces.tree(|_| is_felt),
                obstacles,
                field_of(&answer.shown, workable),
                answer.sequence,
            );
            self.snapshots.send(answer.snapshot);
        }
    }

    fn apply(&mut self, event: &ClayEvent<Task>, next: Option<&ClayEvent<Task>>) {
        self.sequence = event.sequence();
        let is_tug = |edit: &Edit<Task>| edit.tool.action() == Action::Tug;
        match (event, next) {
            // The next replaces this one.
            (ClayEvent::Edit(edit), Some(ClayEvent::Edit(next)))
                if is_tug(edit) && is_tug(next) => {}
            (ClayEvent::Edit(edit), Some(ClayEvent::Edit(_))) => {
                self.edit(edit, Sequel::MoreMotions)
            }
            (ClayEvent::Edit(edit), _) if self.is_watched => self.edit(edit, Sequel::Picture),
            (ClayEvent::Edit(edit), Some(_)) => self.edit(edit, Sequel::MoreMotions),
            (ClayEvent::Edit(edit), None) => self.edit(edit, Sequel::Unknown),
            _ => self.end_stroke(),
        }
    }

    fn edit(&mut self, edit: &Edit<Task>, sequel: Sequel) {
        match edit.tool.payload() {
            Task::Sculpt(held) => self.follow(&Motion {
                held,
                path_mm: [edit.from_mm, edit.to_mm],
                orientation: glam::Mat3::from_quat(edit.orientation),
                pressure_n: edit.pressure_n,
                to_hand_mm: edit.to_hand_mm,
                duration: edit.duration,
                tip_mm: edit.tool.radius_mm(),
                detail_mm: edit.tool.detail_mm(),
                sequel,
            }),
            Task::Command(number) => self.carry_out(number),
        }
    }

    fn carry_out(&mut self, number: usize) {
        self.end_stroke();
        let (place, command) = &self.script.0[number];
        match self
            .failure
            .is_none()
            .then(|| change_for(command, self.editor.document()))
        {
            Some(Ok(change)) => self.change(change),
            Some(Err(error)) => {
                self.failure = Some(format!("{place}: {error:#}"));
                self.refusal.clone_from(&self.failure);
            }
            None => {}
        }
    }

    fn follow(&mut self, motion: &Motion) {
        let Some(piece) = self.workable() else { return };
        let mut motion = *motion;
        if motion.held.action() == Action::Tug {
            let twist = self.grip.map_or(Twist::NONE, |(_, twist)| twist);
            self.grip = Some((motion, twist));
            motion.held.twist = motion.held.twist.then(twist);
        }
        if !self.editor.is_in_stroke() {
            // The stroke before it may have ended since the last remesh.
            self.surfaces.update(self.editor.document());
        }
        let surface = self.surfaces.of_piece(piece).and_then(Surface::companion);
        self.editor.follow(
            &motion,
            Trees {
                surface,
                masked: self.masked.tree(),
            },
        );
    }

    fn end_stroke(&mut self) {
        self.grip = None;
        self.latency.forget_saved_up();
        if self.editor.is_in_stroke() {
            self.editor.end_stroke(self.settings.merge_tolerance_mm);
            self.masked.update(self.editor.document());
            self.record_step();
        }
    }

    fn change(&mut self, change: Change) {
        self.end_stroke();
        self.refusal = None;
        self.editor.change(change);
        self.masked.update(self.editor.document());
        self.record_step();
    }

    fn obey(&mut self, order: Order) {
        self.orders_done += 1;
        match order {
            Order::Change(change) => self.change(change),
            Order::Adjust(change, gesture) => {
                self.end_stroke();
                self.editor.adjust(change, gesture);
                self.record_step();
            }
            Order::Stroke(motions) => {
                self.end_stroke();
                for motion in &motions {
                    self.follow(motion);
                }
                self.end_stroke();
            }
            Order::Twist(more) => {
                if let Some((motion, twist)) = self.grip {
                    self.grip = Some((motion, twist.then(more)));
                    self.follow(&motion);
                }
            }
            Order::Reform(reform) if self.workable() == Some(reform.piece) => {
                self.end_stroke();
                self.refusal = self
                    .editor
                    .reform(reform)
                    .err()
                    .map(|error| format!("The form stays as it was: {error:#}"));
                self.record_step();
            }
            Order::Reform(_) => {}
            Order::Free(files) => self.unused_files.push(files),
            Order::Intangible(is_intangible) => self.is_intangible = is_intangible,
            Order::Hold(pieces) => self.held = pieces,
            Order::Tune {
                undo_budget_bytes,
                merge_tolerance_mm,
            } => {
                self.editor.history.set_budget(undo_budget_bytes);
                self.settings.merge_tolerance_mm = merge_tolerance_mm;
            }
            Order::Record(recording) => self.record_to(recording),
        }
    }

    fn record_step(&self) {
        if let Some(recording) = &self.recording {
            // A recording that has failed reports that itself.
            recording
                .send(Entry::Document(self.editor.document().clone()))
                .ok();
        }
    }
}

fn snapshot(
    editor: &Editor,
    surfaces: &Surfaces,
    orders_done: u64,
    refusal: Option<String>,
) -> Arc<Snapshot> {
    Arc::new(Snapshot {
        document: editor.document().clone(),
        surfaces: surfaces.clone(),
        steps: editor.history.steps(),
        history_bytes: editor.history.bytes(),
        is_in_stroke: editor.is_in_stroke(),
        orders_done,
        refusal,
    })
}
