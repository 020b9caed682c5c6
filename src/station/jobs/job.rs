//! What each request for a job comes to: its kind, the pieces that it holds, and its work.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use glam::DVec3;

use super::JobResult;
use super::preview::Preview;
use super::work::Work;
use crate::clay::{Bounds, Clay, Progress, Region};
use crate::document::{Change, Document, Inspection, Piece, PieceId, Reference, Setup};
use crate::files::figure::FigureSource;
use crate::files::journal::Abandoned;
use crate::files::reference::read_pixels;
use crate::files::tool_files::ToolFiles;
use crate::files::{document, exchange, stock};
use crate::surface::Surface;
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
    /// As the next, but the Import dialog waits for it.
    Overview,
    /// Its result is lost on closing, and it holds up nothing but an opening.
    Other,
}

impl JobKind {
    pub fn of(request: &JobRequest) -> Self {
        match request {
            JobRequest::Open(_) | JobRequest::Recover(_) => Self::Open,
            JobRequest::Insert(_) | JobRequest::Reference { .. } => Self::Insert,
            JobRequest::Save(_) => Self::Save,
            JobRequest::Export { .. } => Self::Export,
            JobRequest::Overview(..) => Self::Overview,
            JobRequest::Preview(_)
            | JobRequest::Inspect(_)
            | JobRequest::FigureSource(_)
            | JobRequest::Operation(_)
            | JobRequest::ToolShape(_)
            | JobRequest::Stamp(..) => Self::Other,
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
    /// Nothing but to pass this on to the studio.
    Ready(JobResult),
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
        let kind = JobKind::of(&request);
        let mut holds = Vec::new();
        if kind == JobKind::Open {
            holds.extend(work.pieces.iter().map(|piece| piece.id));
        }
        let (label, run): (String, Run) = match request {
            JobRequest::Open(stock) => (
                "Opening".into(),
                Box::new(move |progress| Ok(Done::Opened(load(&stock, progress)?.into()))),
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
            JobRequest::Overview(path, hints) => (
                "Looking at the file".into(),
                Box::new(move |progress| {
                    let overview = exchange::Overview::of(&path, hints, progress);
                    Ok(Done::Ready(JobResult::Overview(
                        path,
                        hints,
                        overview.map(Box::new),
                    )))
                }),
            ),
            JobRequest::Export {
                path,
                finish,
                upright,
            } => (
                "Exporting".into(),
                Box::new(move |progress| {
                    let view = setup.view.context("there is no camera")?;
                    exchange::export(&path, &work, finish, upright, view, progress)?;
                    Ok(Done::Ready(JobResult::Note(format!(
                        "Exported {}",
                        path.display()
                    ))))
                }),
            ),
            JobRequest::Preview(finish) => (
                "Making the preview".into(),
                Box::new(move |progress| {
                    let parts = exchange::parts(&work, finish, progress)?;
                    Ok(Done::Ready(JobResult::Preview(Preview::new(&parts, work))))
                }),
            ),
            JobRequest::Inspect(questions) => (
                "Inspecting".into(),
                Box::new(move |progress| {
                    Ok(Done::Ready(JobResult::Inspection(
                        Inspection::of(work, questions, progress)?.into(),
                    )))
                }),
            ),
            JobRequest::FigureSource(path) => (
                "Reading the letters".into(),
                Box::new(move |progress| {
                    Ok(Done::Ready(JobResult::FigureSource(
                        path.clone(),
                        FigureSource::read(&path, progress)?,
                    )))
                }),
            ),
            JobRequest::Stamp(purpose, path) => (
                "Reading the picture".into(),
                Box::new(move |_| {
                    let mut files = ToolFiles::default();
                    files.load_stamp(&path)?;
                    Ok(Done::Ready(JobResult::Stamp(purpose, path, files)))
                }),
            ),
            JobRequest::ToolShape(path) => (
                "Making the tool".into(),
                Box::new(|_| {
                    let mut files = ToolFiles::default();
                    files.load_shape(&path)?;
                    Ok(Done::Ready(JobResult::ToolShape(path, files)))
                }),
            ),
            JobRequest::Operation(operation) => {
                holds = operation.holds(&work)?;
                (
                    format!("{} {}", operation.verb(), work.active_piece().name),
                    Box::new(move |progress| {
                        Ok(Done::Ready(JobResult::Changes(vec![
                            operation.run(&work, progress)?,
                        ])))
                    }),
                )
            }
            JobRequest::Reference {
                path,
                height_mm,
                placement,
            } => (
                "Reading the picture".into(),
                Box::new(move |_| {
                    let name = path.file_stem().unwrap_or_default().to_string_lossy();
                    Ok(Done::Ready(JobResult::Changes(vec![Change::AddReference(
                        Reference::new(&name, read_pixels(&path)?, height_mm, placement),
                    )])))
                }),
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

/// The sculptor has just chosen the file, so the notes need not say which folder it is in.
fn load(stock: &stock::Stock, progress: &Progress) -> Result<Work> {
    let work = Work::load(stock, progress)?;
    if let stock::Shape::File { path, .. } = &stock.shape {
        let [whole, name] = [path.as_os_str(), path.file_name().unwrap_or_default()]
            .map(|text| text.to_string_lossy());
        progress
            .take_notes()
            .into_iter()
            .for_each(|note| progress.note(note.replacen(&*whole, &name, 1)));
    }
    Ok(work)
}

/// A file's pieces keep their coordinates, so that parts which belong together meet.
fn insert(stock: &stock::Stock, work: &Document, progress: &Progress) -> Result<Done> {
    let mut pieces = load(stock, progress)?.document.pieces;
    let mut reaches_beyond = false;
    if !matches!(stock.shape, stock::Shape::File { .. }) {
        pieces[0].clay = pieces[0].clay.moved(beside(work, &pieces[0].clay));
    } else if let (Some(old), Some(new)) = (
        rough_bounds(work.visible_pieces(), work),
        rough_bounds(&pieces, work),
    ) {
        // A view that frames the work has about this much room to spare.
        let in_view = old.grown(0.25 * (old.high - old.low).max_element());
        reaches_beyond = in_view.union(new) != in_view || !old.touches(&new);
        if !old.touches(&new) {
            progress.note("It lies where its file has it, away from the rest of the work. The Move tool brings it closer.".into());
        } else if old.union(new) == old {
            progress.note("It lies where its file has it. If other pieces hide it, hide those, or use the Move tool.".into());
        }
    }
    let added = Change::Several(pieces.into_iter().map(Change::Add).collect());
    Ok(Done::Ready(if reaches_beyond {
        JobResult::AddedBeyond(added)
    } else {
        JobResult::Changes(vec![added])
    }))
}

/// Of the pieces' bricks, in the station's coordinates.
fn rough_bounds<'a>(
    pieces: impl IntoIterator<Item = &'a Piece>,
    work: &Document,
) -> Option<Bounds> {
    let of_piece = |piece: &Piece| {
        let own = piece
            .clay
            .bricks()
            .into_iter()
            .map(Region::bounds)
            .reduce(Bounds::union)?;
        Some(
            own.scaled(piece.clay.lattice().spacing_at_mm(0))
                .mapped(work.space_of(piece).to_outer),
        )
    };
    pieces
        .into_iter()
        .filter_map(of_piece)
        .reduce(Bounds::union)
}

/// How far to move new stock so that it shows, half sunk into the right side of the active piece.
fn beside(work: &Document, stock: &Clay) -> DVec3 {
    let active = &work.active_piece().clay;
    let right_mm = Surface::new(active)
        .bounds()
        .map_or(0.0, |bounds| bounds.high.x);
    active.lattice().origin_mm + DVec3::X * f64::from(right_mm) - stock.lattice().origin_mm
}
