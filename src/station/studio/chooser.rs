//! The thread that chooses and coarsens the meshes for a view.
//!
//! It follows the volume thread's snapshots by itself, so that a cut need not wait a frame to be asked for.

use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use barro_calibration::View;
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};
use glam::{Quat, UVec2};

use crate::document::Inspection;
use crate::render::Scene;
use crate::station::jobs::Preview;
use crate::station::threads::{Snapshot, SnapshotSlot};
use crate::surface::{MeshChange, Selection};

const POLL_PERIOD: Duration = Duration::from_millis(2);
/// After a choice it rests as long as that took, up to this, so that it leaves a core's time to the cutting.
const LONGEST_REST: Duration = Duration::from_millis(8);

/// What is to be drawn.
#[derive(Clone)]
pub enum Wish {
    Clay {
        views: Vec<View>,
        size: UVec2,
        triangle_budget: usize,
    },
    Preview(Arc<Preview>),
    Inspection(Arc<Inspection>),
}

impl PartialEq for Wish {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (
                Self::Clay {
                    views,
                    size,
                    triangle_budget,
                },
                Self::Clay {
                    views: other_views,
                    size: other_size,
                    triangle_budget: other_budget,
                },
            ) => (views, size, triangle_budget) == (other_views, other_size, other_budget),
            (Self::Preview(own), Self::Preview(other)) => Arc::ptr_eq(own, other),
            (Self::Inspection(own), Self::Inspection(other)) => Arc::ptr_eq(own, other),
            _ => false,
        }
    }
}

/// A wish, and the work that it was met for.
type Met = (Wish, Arc<Snapshot>);

/// Its thread ends when it is dropped.
pub struct Chooser {
    wishes: Sender<Wish>,
    choices: Receiver<(Vec<MeshChange>, Met)>,
    spent: Sender<Arc<Snapshot>>,
    wish: Option<Wish>,
    met: Option<Met>,
}

impl Chooser {
    pub fn start(snapshots: SnapshotSlot) -> Result<Self> {
        let (wishes, new_wishes) = crossbeam_channel::unbounded();
        let (spent, to_drop) = crossbeam_channel::unbounded();
        // While frames stall, it waits instead of piling up meshes.
        let (new_choices, choices) = crossbeam_channel::bounded(8);
        (thread::Builder::new().name("chooser".into()))
            .spawn(move || choose(&snapshots, &new_wishes, &new_choices, &to_drop))
            .context("cannot start the thread that chooses meshes")?;
        Ok(Self {
            wishes,
            choices,
            spent,
            wish: None,
            met: None,
        })
    }

    /// Returns the changes that are ready, which may still be for an earlier wish.
    pub fn follow(&mut self, wish: Wish) -> Vec<MeshChange> {
        if self.wish.as_ref() != Some(&wish) {
            self.wishes.send(self.wish.insert(wish).clone()).ok();
        }
        let mut all = Vec::new();
        for (changes, met) in self.choices.try_iter().take(self.choices.len()) {
            all.extend(changes);
            if let Some((_, snapshot)) = self.met.replace(met) {
                self.discard(snapshot);
            }
        }
        all
    }

    /// Drops it on the chooser's thread. A snapshot's last owner frees all that later cuts have replaced.
    pub fn discard(&self, snapshot: Arc<Snapshot>) {
        self.spent.send(snapshot).ok();
    }

    /// Whether the changes so far show `snapshot` as it was last wished for.
    pub fn is_caught_up(&self, snapshot: &Arc<Snapshot>) -> bool {
        let met = self
            .met
            .as_ref()
            .filter(|(_, shown)| Arc::ptr_eq(shown, snapshot));
        met.map(|(wish, _)| wish) == self.wish.as_ref()
    }
}

fn choose(
    snapshots: &SnapshotSlot,
    wishes: &Receiver<Wish>,
    choices: &Sender<(Vec<MeshChange>, Met)>,
    to_drop: &Receiver<Arc<Snapshot>>,
) -> Option<()> {
    let (mut selection, mut wish) = (Selection::default(), wishes.recv().ok()?);
    loop {
        wish = wishes.try_iter().last().unwrap_or(wish);
        let (start, snapshot) = (Instant::now(), snapshots.snapshot());
        let changes = match &wish {
            Wish::Clay {
                views,
                size,
                triangle_budget,
            } => {
                let scene = Scene::new(views.clone(), Quat::IDENTITY);
                selection.follow(
                    snapshot.surfaces.iter(),
                    scene.px_per_mm(*size),
                    *triangle_budget,
                )
            }
            Wish::Preview(preview) => selection.show(preview.leaves()),
            Wish::Inspection(inspection) => {
                selection.show(inspection.meshes.iter().map(|(key, mesh)| (*key, mesh)))
            }
        };
        to_drop.try_iter().for_each(drop);
        let rest = start.elapsed().min(LONGEST_REST);
        choices
            .send((changes, (wish.clone(), snapshot.clone())))
            .ok()?;
        thread::sleep(rest);
        while Arc::ptr_eq(&snapshot, &snapshots.snapshot()) {
            match wishes.recv_timeout(POLL_PERIOD) {
                Ok(new) => {
                    wish = new;
                    break;
                }
                Err(RecvTimeoutError::Timeout) => to_drop.try_iter().for_each(drop),
                Err(RecvTimeoutError::Disconnected) => return None,
            }
        }
    }
}
