//! Carries out the requests that touch files or take long: opening, saving, exporting, combining.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use barro_haptics::Shape;
use glam::DVec3;

use super::Work;
use super::jobs::Jobs;
use super::keeper::Keeper;
use super::live::Live;
use super::preview::Preview;
use super::volume::Order;
use crate::clay::{Cancelled, Clay, Lattice, Progress, Stamp};
use crate::document::{Change, Document, Piece, PieceId, Setup};
use crate::files::exchange;
use crate::files::form::read_stamp;
use crate::files::journal::{self, Abandoned};
use crate::files::script::read_tool_shape;
use crate::files::{document, stock};
use crate::shapes::Form;
use crate::shapes::limits::check_area_fits;
use crate::surface::Surface;
use crate::ui::{JobStatus, Recovery, Request};

const SAVING: &str = "Saving";
const OPENING: &str = "Opening";
const EXPORTING: &str = "Exporting";

/// What a job leaves to be done on the render thread.
enum Done {
    Opened(Box<Work>),
    Recovered(Box<Work>, Abandoned),
    /// It stays on offer.
    NotRecovered(anyhow::Error, Abandoned),
    Saved(Document, PathBuf),
    Exported(PathBuf),
    Changes(Vec<Change>),
    Shape(String, Shape),
    Stamp(String, Stamp),
    Preview(Preview),
}

/// What the interface is to know of a finished job.
pub(super) enum News {
    Opened(Setup, Option<PathBuf>),
    Saved(PathBuf),
    Shape(String),
    Stamp(String),
    Preview(Preview),
    Note(String),
    Failure(String),
}

pub(super) struct Clerk {
    jobs: Jobs<Done>,
    keeper: Keeper,
    abandoned: Vec<Abandoned>,
    /// Journals whose work is open now. They go once that is safe elsewhere, or given up.
    recovered: Vec<Abandoned>,
    shapes: HashMap<String, Shape>,
    stamps: HashMap<String, Stamp>,
}

impl Clerk {
    pub fn new(keeper: Keeper) -> Result<Self> {
        let shapes = Shape::PRESETS
            .iter()
            .map(|&(name, shape)| (name.to_owned(), shape))
            .collect();
        Ok(Self {
            jobs: Jobs::new()?,
            keeper,
            abandoned: journal::abandoned(),
            recovered: Vec::new(),
            shapes,
            stamps: [(String::new(), Stamp::default())].into(),
        })
    }

    pub fn shape(&self, name: &str) -> Option<Shape> {
        self.shapes.get(name).copied()
    }

    pub fn stamp(&self, name: &str) -> Option<Stamp> {
        self.stamps.get(name).copied()
    }

    pub fn jobs(&self) -> Vec<JobStatus> {
        self.jobs.statuses()
    }

    pub fn recoveries(&self) -> Vec<Recovery> {
        let describe = |journal: &Abandoned| Recovery {
            original: journal.original.clone(),
            modified: journal.modified,
        };
        self.abandoned.iter().map(describe).collect()
    }

    /// Whether `request` has to wait for a job that is running. Two saves could otherwise finish in
    /// the wrong order, and a job's result could land in another document.
    pub fn must_wait(&self, request: &Request) -> bool {
        match request {
            Request::Save(_) => self.jobs.statuses().iter().any(|job| job.label == SAVING),
            Request::Open(_) | Request::Recover(_) => !self.jobs.statuses().is_empty(),
            _ => false,
        }
    }

    /// `work` is the document as it is now.
    pub fn take(
        &mut self,
        request: Request,
        work: &Document,
        setup: &Setup,
        live: &mut Live,
    ) -> Result<()> {
        // It would end up in the other work, or give that this one's file. Waiting would not help.
        ensure!(
            !matches!(request, Request::Save(_) | Request::Insert(_))
                || self.jobs.statuses().iter().all(|job| job.label != OPENING),
            "other work is being opened; wait for that, or cancel it"
        );
        let (work, setup) = (work.clone(), setup.clone());
        let everything = work.pieces.iter().map(|piece| piece.id).collect();
        let jobs = &mut self.jobs;
        match request {
            Request::Open(stock) => jobs.start(OPENING.into(), everything, move |progress| {
                Ok(Done::Opened(Box::new(Work::load(&stock, progress)?)))
            }),
            Request::Insert(stock) => {
                jobs.start("Making the piece".into(), Vec::new(), move |progress| {
                    let is_stock = !matches!(stock.shape, stock::Shape::File { .. });
                    let mut pieces = Work::load(&stock, progress)?.document.pieces;
                    if is_stock {
                        pieces[0].clay = pieces[0].clay.moved(beside(&work, &pieces[0].clay));
                    }
                    Ok(Done::Changes(pieces.into_iter().map(Change::Add).collect()))
                })
            }
            Request::Save(path) => jobs.start(SAVING.into(), Vec::new(), move |progress| {
                document::save(&path, &work, &setup, progress)?;
                Ok(Done::Saved(work, path))
            }),
            Request::Export(path, finish) => {
                jobs.start(EXPORTING.into(), Vec::new(), move |progress| {
                    exchange::export(
                        &path,
                        &work,
                        finish,
                        setup.view.context("there is no camera")?,
                        progress,
                    )
                    .map(|()| Done::Exported(path))
                })
            }
            Request::Preview(Some(finish)) => {
                jobs.start("Making the preview".into(), Vec::new(), move |progress| {
                    Ok(Done::Preview(Preview::new(
                        &exchange::parts(&work, finish, progress)?,
                        work,
                    )))
                })
            }
            Request::Stamp(path) => {
                jobs.start("Reading the picture".into(), Vec::new(), move |_| {
                    Ok(Done::Stamp(
                        path.to_string_lossy().into_owned(),
                        read_stamp(&path)?,
                    ))
                })
            }
            Request::ToolShape(path) => {
                jobs.start("Making the tool".into(), Vec::new(), move |_| {
                    Ok(Done::Shape(
                        path.to_string_lossy().into_owned(),
                        read_tool_shape(&path)?,
                    ))
                })
            }
            Request::Combine(boolean, other) => {
                let tool = work.piece(other).context("that piece is gone")?.clone();
                // A locked piece is used and stays; any other is used up.
                self.remake(
                    "Combining",
                    &work,
                    (!tool.locked).then_some(other),
                    move |piece, progress| {
                        Ok((piece.clay.combined(&tool.clay, boolean, progress)?, None))
                    },
                )
            }
            Request::Refine => {
                // A brick holds about 35 square samples of surface in a kilobyte, and refining makes four.
                check_area_fits(work.active_piece().clay.bytes() as f64 * 0.14)
                    .context("the piece cannot be refined")?;
                self.remake("Refining", &work, None, |piece, progress| {
                    resampled(piece, 0.5, progress)
                })
            }
            Request::Coarsen => self.remake("Coarsening", &work, None, |piece, progress| {
                resampled(piece, 2.0, progress)
            }),
            Request::Recover(at) if at < self.abandoned.len() => {
                let journal = self.abandoned.remove(at);
                jobs.start(OPENING.into(), everything, move |progress| {
                    Ok(match journal.recover(progress) {
                        Ok((document, setup)) => Done::Recovered(
                            Box::new(Work {
                                document,
                                setup,
                                path: journal.original.clone(),
                            }),
                            journal,
                        ),
                        Err(error) => Done::NotRecovered(error, journal),
                    })
                })
            }
            Request::ForgetRecovery(at) if at < self.abandoned.len() => {
                self.abandoned.remove(at).discard();
                Ok(())
            }
            Request::Cancel(number) => {
                jobs.cancel(number);
                Ok(())
            }
            _ => Ok(()),
        }?;
        self.hold(live);
        Ok(())
    }

    fn remake(
        &mut self,
        label: &str,
        work: &Document,
        consumed: Option<PieceId>,
        make: impl FnOnce(&Piece, &Progress) -> Result<Remade> + Send + 'static,
    ) -> Result<()> {
        let active = work.active_piece().clone();
        let holds: Vec<PieceId> = consumed.into_iter().chain([active.id]).collect();
        ensure!(!active.locked, "{} is locked; unlock it first", active.name);
        ensure!(
            !self.jobs.held().iter().any(|id| holds.contains(id)),
            "{} is busy; wait for its job to end",
            active.name
        );
        self.jobs
            .start(format!("{label} {}", active.name), holds, move |progress| {
                let (clay, form) = make(&active, progress)?;
                Ok(Done::Changes(vec![Change::Remake {
                    piece: active.id,
                    clay,
                    form,
                    consumed,
                }]))
            })
    }

    fn hold(&self, live: &mut Live) {
        let held = self.jobs.held();
        if held != live.held {
            live.held.clone_from(&held);
            live.order(Order::Hold(held));
        }
    }

    pub fn attend(&mut self, live: &mut Live) -> Vec<News> {
        let results = self.jobs.collect(false);
        let mut news = Vec::new();
        for (result, notes) in results {
            let remarks =
                (result.is_ok() && !notes.is_empty()).then(|| News::Note(notes.join("\n")));
            news.extend(self.conclude(result, live).into_iter().chain(remarks));
        }
        self.hold(live);
        news
    }

    fn conclude(&mut self, result: Result<Done>, live: &mut Live) -> Option<News> {
        let mut open = |work: Work, is_saved: bool| {
            self.keeper
                .note_opened(&work.document, is_saved, work.path.clone());
            live.order(Order::Change(Change::Open(work.document)));
            News::Opened(work.setup, work.path)
        };
        Some(match result {
            Ok(Done::Opened(work)) => open(*work, true),
            Ok(Done::Recovered(work, journal)) => {
                let news = open(*work, false);
                self.recovered.push(journal);
                news
            }
            Ok(Done::NotRecovered(error, journal)) => {
                self.abandoned.insert(0, journal);
                return self.conclude(Err(error), live);
            }
            Ok(Done::Saved(document, path)) => {
                self.keeper.note_saved(document, path.clone());
                self.forget_recovered();
                News::Saved(path)
            }
            Ok(Done::Exported(path)) => News::Note(format!("Exported {}", path.display())),
            Ok(Done::Changes(changes)) => {
                changes
                    .into_iter()
                    .for_each(|change| live.order(Order::Change(change)));
                return None;
            }
            Ok(Done::Shape(name, shape)) => {
                self.shapes.insert(name.clone(), shape);
                News::Shape(name)
            }
            Ok(Done::Stamp(name, stamp)) => {
                self.stamps.insert(name.clone(), stamp);
                News::Stamp(name)
            }
            Ok(Done::Preview(preview)) => News::Preview(preview),
            Err(error) if error.is::<Cancelled>() => News::Note("Cancelled".into()),
            Err(error) => News::Failure(format!("{error:#}")),
        })
    }

    fn forget_recovered(&mut self) {
        self.recovered.drain(..).for_each(Abandoned::discard);
    }

    /// Lets saves and exports finish, and calls off the rest.
    pub fn close(mut self, live: &mut Live, gives_up_work: bool) {
        let writes = |job: &JobStatus| job.label == SAVING || job.label == EXPORTING;
        self.jobs
            .statuses()
            .iter()
            .filter(|job| !writes(job))
            .for_each(|job| self.jobs.cancel(job.number));
        for (result, _) in self.jobs.collect(true) {
            if matches!(result, Ok(Done::Saved(..)) | Err(_))
                && let Some(News::Failure(failure)) = self.conclude(result, live)
            {
                tracing::warn!("{failure}");
            }
        }
        if gives_up_work {
            self.forget_recovered();
        }
    }
}

type Remade = (Clay, Option<Arc<Form>>);

/// With its samples half or twice as far apart. A form is sampled anew, and so stays exact.
fn resampled(Piece { clay, form, .. }: &Piece, factor: f64, progress: &Progress) -> Result<Remade> {
    let clay = match form {
        Some(form) => form.build(
            Lattice {
                spacing_mm: clay.lattice().spacing_mm * factor,
                ..clay.lattice()
            },
            progress,
        )?,
        None if factor < 1.0 => clay.refined(progress)?,
        None => clay.coarsened(progress)?,
    };
    Ok((clay, form.clone()))
}

/// How far to move new stock so that it shows, half sunk into the right side of the work.
fn beside(work: &Document, stock: &Clay) -> DVec3 {
    let active = &work.active_piece().clay;
    let right_mm = Surface::new(active)
        .bounds()
        .map_or(0.0, |bounds| bounds.high.x);
    active.lattice().origin_mm + DVec3::X * f64::from(right_mm) - stock.lattice().origin_mm
}
