//! What passes between the panels and the station.

use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use glam::Vec3;

use super::Side;
use crate::clay::{Bounds, Placement};
use crate::document::{Change, Document, Gesture, Inspection, Operation, Reform};
use crate::files::exchange::Finish;
use crate::files::hints::Hints;
use crate::files::stock::Stock;
use crate::shapes::Questions;
use crate::tools::Motion;

#[derive(Clone, Debug)]
pub enum Request {
    Change(Change),
    /// A change that is part of a drag.
    Adjust(Change, Gesture),
    Reform(Reform),
    /// A whole stroke, along what has been drawn.
    Stroke(Vec<Motion>),
    Job(JobRequest),
    /// Calls off the job of this number.
    Cancel(u64),
    /// It counts [`Status::recoveries`].
    ForgetRecovery(usize),
    View(ViewRequest),
    /// Starts a recording, or stops it.
    Record(Option<PathBuf>),
    Guide(GuideChoice),
    Home,
    CheckMotors,
    /// Any unsaved work has been given up by now.
    Quit,
}

/// Work that is done in the background.
#[derive(Clone, Debug)]
pub enum JobRequest {
    /// Replaces the work with stock, a model or a document.
    Open(Stock),
    /// Adds those as pieces.
    Insert(Stock),
    /// It counts [`Status::recoveries`].
    Recover(usize),
    Save(PathBuf),
    Export {
        path: PathBuf,
        finish: Finish,
        /// Turns the work to the format's up axis.
        upright: bool,
    },
    /// Looks at a file for the Import dialog.
    Overview(PathBuf, Hints),
    /// Shows the meshes that an export would have.
    Preview(Finish),
    Inspect(Questions),
    /// Reads a font or a drawing to letter with.
    FigureSource(PathBuf),
    Operation(Operation),
    /// Reads a picture to stand in the scene.
    Reference {
        path: PathBuf,
        height_mm: f64,
        placement: Placement,
    },
    /// Reads a model as the tool's shape.
    ToolShape(PathBuf),
    /// Reads a grey picture for a tool.
    Stamp(StampUse, PathBuf),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StampUse {
    Emboss,
    Tip,
}

/// Changes what is seen, and nothing of the work.
#[derive(Clone, Copy, Debug)]
pub enum ViewRequest {
    Frame,
    TrueSize,
    /// Brings the work before the eyes, in a headset.
    Recentre,
    /// `None` is the three-quarter view.
    From(Option<Side>),
    Orthographic(bool),
    ShowLeaves(bool),
    EndPreview,
    /// Shows the real room in a headset, or the studio.
    SeeThrough(bool),
    /// Looks at a point from a unit direction, and shows this much around it.
    LookAt {
        point_mm: Vec3,
        side: Vec3,
        reach_mm: f32,
    },
}

impl Request {
    pub fn open_or_insert(stock: Stock, as_piece: bool) -> Self {
        Self::Job(if as_piece {
            JobRequest::Insert(stock)
        } else {
            JobRequest::Open(stock)
        })
    }
}

impl From<JobRequest> for Request {
    fn from(request: JobRequest) -> Self {
        Self::Job(request)
    }
}

impl From<ViewRequest> for Request {
    fn from(request: ViewRequest) -> Self {
        Self::View(request)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum GuideChoice {
    #[default]
    None,
    Plane,
    Line,
}

/// The most that an arm gives before it has passed the motor check.
pub const UNCHECKED_FORCE_N: f32 = 1.0;

/// What is known of a stylus's motors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MotorState {
    Trusted,
    Unchecked,
    Checking,
    Failed,
}

impl MotorState {
    pub const ALL: [Self; 4] = [Self::Trusted, Self::Unchecked, Self::Checking, Self::Failed];
}

pub struct JobStatus {
    pub number: u64,
    pub label: String,
    pub fraction: Option<f32>,
    /// The Import dialog shows such a job itself.
    pub is_overview: bool,
}

/// Work that an earlier run left unsaved.
pub struct Recovery {
    pub original: Option<PathBuf>,
    pub modified: SystemTime,
}

pub struct Status<'a> {
    pub document: &'a Document,
    pub path: Option<PathBuf>,
    pub is_saved: bool,
    /// Whether earlier requests are still on their way.
    pub is_settling: bool,
    /// How many steps can be undone, and how many redone.
    pub steps: (usize, usize),
    pub jobs: Vec<JobStatus>,
    pub recoveries: Vec<Recovery>,
    /// A danger that lasts, such as a journal that cannot be written.
    pub warning: Option<String>,
    /// How far the clay is behind the hand.
    pub lag: Duration,
    pub device: String,
    pub motors: MotorState,
    pub rate_hz: f32,
    pub force_n: f32,
    pub triangles: usize,
    pub memory_bytes: usize,
    /// Of all that is visible, in the station's coordinates.
    pub bounds: Option<Bounds>,
    /// The unit direction from the work.
    pub toward_eye: Vec3,
    pub volume_mm3: f64,
    /// The tool's radius and sample spacing, also where the setup leaves them open.
    pub radius_mm: f32,
    pub detail_mm: f32,
    pub is_recording: bool,
    pub is_orthographic: bool,
    pub shows_leaves: bool,
    /// `None` in a window, where the true size is unknown.
    pub magnification: Option<f32>,
    pub is_in_headset: bool,
    /// Whether the panels are on a controller.
    pub is_hand_held: bool,
    /// Whether a headset shows the real room, if it can.
    pub sees_through: Option<bool>,
    pub guide: GuideChoice,
    /// While a preview is shown.
    pub previewed_triangles: Option<usize>,
    /// The last one, if the work has not changed since.
    pub inspection: Option<&'a Inspection>,
    pub is_in_stroke: bool,
}

impl Status<'_> {
    /// What the sculptor is told while the clay is behind by more than a hand can overlook.
    pub fn lag_notice(&self) -> Option<String> {
        const OVERLOOKED: Duration = Duration::from_millis(100);
        (self.lag > OVERLOOKED).then(|| {
            format!(
                "The clay is {:.1} s behind your hand",
                self.lag.as_secs_f32()
            )
        })
    }

    pub fn size_mm(&self) -> Vec3 {
        self.bounds
            .map_or(Vec3::ZERO, |bounds| (bounds.high - bounds.low).into())
    }

    pub fn middle_mm(&self) -> Vec3 {
        self.bounds
            .map_or(Vec3::ZERO, |bounds| bounds.low.midpoint(bounds.high).into())
    }

    /// The name, marked while there are unsaved changes.
    pub fn marked_name(&self) -> String {
        self.name() + if self.is_saved { "" } else { " (unsaved)" }
    }

    /// The file's name without its extension, or else the first piece's.
    pub fn name(&self) -> String {
        let stem = self.path.as_ref().and_then(|path| path.file_stem());
        stem.map_or_else(
            || self.document.pieces[0].name.clone(),
            |stem| stem.to_string_lossy().into_owned(),
        )
    }
}
