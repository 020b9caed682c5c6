//! What each request for a job comes to: its kind, the pieces that it holds, and its work.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use super::preview::Preview;
use super::remake::{beside, resampled};
use super::work::Work;
use crate::clay::Progress;
use crate::document::{Change, Document, Piece, PieceId, Setup};
use crate::files::journal::Abandoned;
use crate::files::tool_files::ToolFiles;
use crate::files::{document, exchange, stock};
use crate::shapes::limits::check_area_fits;
use crate::ui::JobRequest;

/// What matters of a job to the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum JobKind {
    /// It replaces the work.
    Open,
    /// It adds to the work.
    Insert,
    Save,
    Export,
    /// Its result is lost on closing, and it holds up nothing but an opening.
    Other,
}

impl JobKind {
    pub fn of(request: &JobRequest) -> Self {
        match request {
            JobRequest::Open(_) | JobRequest::Recover(_) => Self::Open,
            JobRequest::Insert(_) => Self::Insert,
            JobRequest::Save(_) => Self::Save,
            JobRequest::Export(..) => Self::Export,
            JobRequest::Preview(_)
            | JobRequest::Combine(..)
            | JobRequest::Refine
            | JobRequest::Coarsen
            | JobRequest::ToolShape(_)
            | JobRequest::Stamp(_) => Self::Other,
        }
    }

    /// Two saves could otherwise finish in the wrong order, and a job's result could land in another document.
    pub fn waits_for(self, running: Self) -> bool {
        self == Self::Open || (self, running) == (Self::Save, Self::Save)
    }

    pub fn writes_a_file(self) -> bool {
        matches!(self, Self::Save | Self::Export)
    }
}

/// What a job leaves to be done on the render thread.
pub enum Done {
    Opened(Box<Work>),
    Recovered(Box<Work>, Abandoned),
    /// It stays on offer.
    NotRecovered(anyhow::Error, Abandoned),
    Saved(Document, PathBuf),
    Exported(PathBuf),
    Changes(Vec<Change>),
    ToolShape(PathBuf, ToolFiles),
    Stamp(PathBuf, ToolFiles),
    Preview(Preview),
}

type Run = Box<dyn FnOnce(&Progress) -> Result<Done> + Send>;

pub struct Job {
    pub kind: JobKind,
    /// For the sculptor.
    pub label: String,
    /// The pieces that must not change until it is done.
    pub holds: Vec<PieceId>,
    pub run: Run,
}

impl Job {
    /// `work` is the document as it is now, and `abandoned` the journals on offer.
    pub fn new(
        request: JobRequest,
        work: Document,
        setup: Setup,
        abandoned: &mut Vec<Abandoned>,
    ) -> Result<Self> {
        let (kind, active) = (JobKind::of(&request), work.active_piece().clone());
        let mut holds = Vec::new();
        if kind == JobKind::Open {
            holds.extend(work.pieces.iter().map(|piece| piece.id));
        }
        let mut remaking = |verb: &str| {
            ensure!(!active.locked, "{} is locked; unlock it first", active.name);
            holds.push(active.id);
            Ok(format!("{verb} {}", active.name))
        };
        let (label, run): (String, Run) = match request {
            JobRequest::Open(stock) => (
                "Opening".into(),
                Box::new(move |progress| Ok(Done::Opened(Work::load(&stock, progress)?.into()))),
            ),
            JobRequest::Recover(at) => {
                ensure!(at < abandoned.len(), "that work is no longer on offer");
                let journal = abandoned.remove(at);
                (
                    "Opening".into(),
                    Box::new(|progress| Ok(recover(journal, progress))),
                )
            }
            JobRequest::Insert(stock) => (
                "Making the piece".into(),
                Box::new(move |progress| insert(&stock, &work, progress)),
            ),
            JobRequest::Save(path) => (
                "Saving".into(),
                Box::new(move |progress| {
                    document::save(&path, &work, &setup, progress)?;
                    Ok(Done::Saved(work, path))
                }),
            ),
            JobRequest::Export(path, finish) => (
                "Exporting".into(),
                Box::new(move |progress| {
                    let view = setup.view.context("there is no camera")?;
                    exchange::export(&path, &work, finish, view, progress)?;
                    Ok(Done::Exported(path))
                }),
            ),
            JobRequest::Preview(finish) => (
                "Making the preview".into(),
                Box::new(move |progress| {
                    let parts = exchange::parts(&work, finish, progress)?;
                    Ok(Done::Preview(Preview::new(&parts, work)))
                }),
            ),
            JobRequest::Stamp(path) => (
                "Reading the picture".into(),
                Box::new(|_| {
                    let mut files = ToolFiles::default();
                    files.load_stamp(&path)?;
                    Ok(Done::Stamp(path, files))
                }),
            ),
            JobRequest::ToolShape(path) => (
                "Making the tool".into(),
                Box::new(|_| {
                    let mut files = ToolFiles::default();
                    files.load_shape(&path)?;
                    Ok(Done::ToolShape(path, files))
                }),
            ),
            JobRequest::Combine(boolean, other) => {
                let tool = work.piece(other).context("that piece is gone")?.clone();
                // A locked piece is used and stays; any other is used up.
                let (label, consumed) = (remaking("Combining")?, (!tool.locked).then_some(other));
                holds.extend(consumed);
                (
                    label,
                    Box::new(move |progress| {
                        let clay = active.clay.combined(&tool.clay, boolean, progress)?;
                        Ok(Done::Changes(vec![Change::Remake {
                            piece: active.id,
                            clay,
                            form: None,
                            consumed,
                        }]))
                    }),
                )
            }
            JobRequest::Refine => {
                // A brick holds about 35 square samples of surface in a kilobyte, and refining makes four.
                check_area_fits(active.clay.bytes() as f64 * 0.14)
                    .context("the piece cannot be refined")?;
                (
                    remaking("Refining")?,
                    Box::new(|progress| resample(active, 0.5, progress)),
                )
            }
            JobRequest::Coarsen => (
                remaking("Coarsening")?,
                Box::new(|progress| resample(active, 2.0, progress)),
            ),
        };
        Ok(Self {
            kind,
            label,
            holds,
            run,
        })
    }
}

fn recover(journal: Abandoned, progress: &Progress) -> Done {
    match journal.recover(progress) {
        Ok((document, setup)) => {
            let path = journal.original.clone();
            Done::Recovered(
                Work {
                    document,
                    setup,
                    path,
                }
                .into(),
                journal,
            )
        }
        Err(error) => Done::NotRecovered(error, journal),
    }
}

fn insert(stock: &stock::Stock, work: &Document, progress: &Progress) -> Result<Done> {
    let mut pieces = Work::load(stock, progress)?.document.pieces;
    if !matches!(stock.shape, stock::Shape::File { .. }) {
        pieces[0].clay = pieces[0].clay.moved(beside(work, &pieces[0].clay));
    }
    Ok(Done::Changes(pieces.into_iter().map(Change::Add).collect()))
}

fn resample(piece: Piece, factor: f64, progress: &Progress) -> Result<Done> {
    let clay = resampled(&piece, factor, progress)?;
    Ok(Done::Changes(vec![Change::Remake {
        piece: piece.id,
        clay,
        form: piece.form,
        consumed: None,
    }]))
}
