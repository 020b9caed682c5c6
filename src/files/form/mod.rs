//! The files of forms: blob scenes, Bézier patches, profiles for the lathe, and pictures as reliefs.

mod blobs;
mod bpt;
mod lathe;
mod pov;
mod pov_tokens;
mod relief;

use std::path::Path;

use anyhow::{Context, Result, bail};
use glam::{DVec3, Vec3};

use super::hints::Hints;
use super::table::Value;
use super::{atomic, picture, text};
use crate::clay::{Placement, Progress};
use crate::document::Document;
use crate::files::has_extension;
use crate::shapes::{Blobs, FARTHEST_MM, Form, Patches, Threshold};
pub use relief::read_heights;

const MAX_FILE_BYTES: u64 = 200_000_000;
/// How much of a file's start says what it is.
const SNIFFED_BYTES: u64 = 65_536;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FormFormat {
    Blobs,
    Lathe,
    Bpt,
    Pov,
}

impl FormFormat {
    /// With the endings of the files that are written.
    pub const ALL: [(&str, Self); 4] = [
        ("blobs.toml", Self::Blobs),
        ("lathe.toml", Self::Lathe),
        ("bpt", Self::Bpt),
        ("inc", Self::Pov),
    ];

    pub fn by_name(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_string_lossy().to_lowercase();
        Self::ALL
            .into_iter()
            .find(|(ending, _)| name.ends_with(&format!(".{ending}")))
            .map(|(_, format)| format)
    }

    fn by_content(text: &str) -> Option<Self> {
        let starts = |start: &str| {
            text.lines()
                .any(|line| line.trim_start().starts_with(start))
        };
        let mut words = text
            .lines()
            .filter(|line| !line.starts_with('#'))
            .flat_map(str::split_whitespace)
            .map(str::parse::<u32>);
        let is_pov = text
            .split("bicubic_patch")
            .skip(1)
            .any(|after| after.trim_start().starts_with('{'));
        (starts("[[blob]]").then_some(Self::Blobs))
            .or(starts("profile_mm").then_some(Self::Lathe))
            .or(is_pov.then_some(Self::Pov))
            .or(matches!(
                [words.next(), words.next(), words.next()],
                [Some(Ok(_)), Some(Ok(3)), Some(Ok(3))]
            )
            .then_some(Self::Bpt))
    }

    pub fn suits(self, form: &Form) -> bool {
        matches!(
            (self, form),
            (Self::Blobs, Form::Blobs(_))
                | (Self::Lathe, Form::Lathe(_))
                | (Self::Bpt | Self::Pov, Form::Patches(_))
        )
    }
}

/// The form in the file, in the model's coordinates. `None` if the file holds something else.
///
/// A relief takes `size_mm` for itself, as its heights are given at that size.
pub fn read_form(
    path: &Path,
    hints: &Hints,
    size_mm: &mut Option<f64>,
    progress: &Progress,
) -> Result<Option<Form>> {
    let (name, start) = (
        path.display().to_string(),
        text::first_bytes(path, SNIFFED_BYTES),
    );
    if !path.is_file() || hints.raw_size.is_some() {
        return Ok(None);
    }
    if picture::is_single_picture(path) {
        return relief::read(path, hints, size_mm.take(), progress)
            .context(name)
            .map(|relief| Some(Form::Relief(relief)));
    }
    let by_name =
        FormFormat::by_name(path).or(has_extension(path, "pov").then_some(FormFormat::Pov));
    let Some(format) = text::decode(&start)
        .and_then(|start| FormFormat::by_content(&start))
        .or(by_name)
    else {
        return Ok(None);
    };
    let bytes = text::read_bytes(path, MAX_FILE_BYTES)?;
    let text = text::decode(&bytes).with_context(|| format!("{name}: is not text"))?;
    let used = match format {
        FormFormat::Blobs => Hints {
            threshold: hints
                .threshold
                .filter(|threshold| matches!(threshold, Threshold::Above(_))),
            ..hints.general()
        },
        FormFormat::Lathe => hints.general(),
        FormFormat::Bpt | FormFormat::Pov => Hints {
            thickness_mm: hints.thickness_mm,
            unit: hints.unit,
            ..hints.general()
        },
    };
    if used != *hints {
        progress.note("some of the options are for other kinds of file, and have no effect".into());
    }
    let mut form = parse(format, &text, &name, hints, progress)?;
    if let Some(unit) = used.unit {
        form.place(glam::Vec3::ZERO, unit.mm() as f32);
    }
    Ok(Some(form))
}

fn parse(
    format: FormFormat,
    text: &str,
    name: &str,
    hints: &Hints,
    progress: &Progress,
) -> Result<Form> {
    let patches = |patches| {
        Form::Patches(Patches {
            patches,
            thickness_mm: hints.thickness_mm.map(|mm| mm as f32),
        })
    };
    Ok(match format {
        FormFormat::Blobs => {
            let blobs = blobs::parse(text, name)?;
            Form::Blobs(Blobs {
                threshold: match hints.threshold {
                    Some(Threshold::Above(level)) => level as f32,
                    _ => blobs.threshold,
                },
                ..blobs
            })
        }
        FormFormat::Lathe => Form::Lathe(lathe::parse(text, name)?),
        FormFormat::Bpt => patches(bpt::parse(text, name)?),
        FormFormat::Pov => patches(pov::parse(text, name, progress)?),
    })
}

/// Those that are built in, with their names.
pub fn examples() -> [(&'static str, Form); 3] {
    [
        (
            "Bird",
            FormFormat::Blobs,
            include_str!("../../../examples/bird.blobs.toml"),
        ),
        (
            "Vase",
            FormFormat::Bpt,
            include_str!("../../../examples/vase.bpt"),
        ),
        (
            "Shell",
            FormFormat::Lathe,
            include_str!("../../../examples/shell.lathe.toml"),
        ),
    ]
    .map(|(name, format, text)| {
        (
            name,
            parse(format, text, name, &Hints::default(), &Progress::default())
                .expect("the tests read it"),
        )
    })
}

/// Writes the active piece if the format suits it, and else the first visible one that it suits.
pub fn write_form(path: &Path, format: FormFormat, document: &Document) -> Result<()> {
    let mut pieces = std::iter::once(document.active_piece()).chain(document.visible_pieces());
    let Some((form, piece)) = pieces.find_map(|piece| {
        Some((
            piece.form.as_deref().filter(|form| format.suits(form))?,
            piece,
        ))
    }) else {
        bail!(
            "{}: this format is for blobs, patches or a profile, and no piece is of its kind; choose a format for meshes",
            path.display()
        );
    };
    let (mut form, placement) = (form.clone(), piece.clay.placement());
    anyhow::ensure!(
        Placement {
            scale: 1.0,
            ..placement
        }
        .is_straight(),
        "{}: this format cannot hold {} turned or flipped; set its angles to 0, or choose a format for meshes",
        path.display(),
        piece.name
    );
    form.place(
        (placement.position_mm / placement.scale).as_vec3(),
        placement.scale as f32,
    );
    atomic::write_file(path, |out| match (&form, format) {
        (Form::Blobs(blobs), _) => blobs::write(blobs, out),
        (Form::Lathe(lathe), _) => lathe::write(lathe, out),
        (Form::Patches(patches), FormFormat::Bpt) => bpt::write(&patches.patches, out),
        (Form::Patches(patches), _) => pov::write(&patches.patches, out),
        (Form::Relief(_), _) => Ok(()),
    })
}

const COORDINATES_MM: std::ops::RangeInclusive<f64> = -FARTHEST_MM as f64..=FARTHEST_MM as f64;

fn point(value: Value) -> Result<Vec3> {
    Ok(DVec3::from(value.numbers(COORDINATES_MM, "[0, 20, 0]")?).as_vec3())
}

/// Takes the range as written, not as single precision rounds it.
fn widened(range: std::ops::RangeInclusive<f32>) -> std::ops::RangeInclusive<f64> {
    let [start, end] =
        [range.start(), range.end()].map(|limit| limit.to_string().parse().unwrap_or_default());
    start..=end
}
