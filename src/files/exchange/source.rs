//! A mesh or a scan, read and brought to millimetres and to its up axis, and its way from there to clay.

use std::path::Path;

use anyhow::{Result, bail, ensure};
use glam::{DAffine3, DVec3};

use crate::clay::{Axis, Clay, Progress};
use crate::files::grid::{Scan, Values, is_grid, read_scan};
use crate::files::hints::Hints;
use crate::files::model::{Model, read_model};
use crate::files::upright;
use crate::shapes::{Compound, Sampling, grid_to_clay, sheet_to_clay};

/// A model without units that is shorter than this was probably not made in millimetres.
pub const SUSPICIOUS_MM: f64 = 10.0;
/// glTF is in metres, but many programs write their millimetres into it as they are.
pub const HUGE_MM: f64 = 5000.0;

pub enum Source {
    Model(Model),
    Scan(Scan),
}

impl Source {
    pub fn read(path: &Path, hints: Hints, progress: &Progress) -> Result<Self> {
        progress.announce("Reading");
        let place = |has_units: bool, usual_up: Axis| {
            if has_units && hints.unit.is_some() {
                progress.note("it states its own unit, so --unit has no effect".into());
            }
            let unit = hints.unit.filter(|_| !has_units);
            upright::to_studio(hints.up_axis(usual_up))
                * DAffine3::from_scale(DVec3::splat(unit.map_or(1.0, |unit| unit.mm())))
        };
        if is_grid(path, &hints) {
            ensure!(
                hints.thickness_mm.is_none(),
                "{}: is a grid of values, and only a mesh can be given a thickness",
                path.display()
            );
            return read_scan(
                path,
                &hints,
                |has_units| place(has_units, Axis::Z),
                progress,
            )
            .map(Self::Scan);
        }
        let mut model = read_model(path, progress)?;
        if hints
            != (Hints {
                thickness_mm: hints.thickness_mm,
                unit: hints.unit,
                ..hints.general()
            })
        {
            progress
                .note("it is a mesh, so the options for grids and pictures have no effect".into());
        }
        model.shape = model.shape.mapped(place(model.has_units, model.up));
        Ok(Self::Model(model))
    }

    /// By the custom of its format.
    pub fn up(&self) -> Axis {
        match self {
            Self::Model(model) => model.up,
            Self::Scan(_) => Axis::Z,
        }
    }

    /// At least one, each with its name unless that is to be the file's.
    pub fn into_pieces(
        self,
        hints: Hints,
        sampling: Sampling,
        progress: &Progress,
    ) -> Result<Vec<(Option<String>, Clay)>> {
        progress.advance(0)?;
        match self {
            Self::Model(model) => {
                if sampling.size_mm.is_none() {
                    note_unlikely_size(model.shape.bounds(), model.has_units, hints, progress);
                }
                let clay = match (hints.thickness_mm, model.shape) {
                    (None, shape) => shape.into_clay(sampling, progress)?,
                    (Some(mm), Compound::Mesh(mesh)) => {
                        sheet_to_clay(mesh, mm, sampling, progress)?
                    }
                    (Some(_), _) => {
                        bail!("has parts that cut each other, so it is no sheet; give no thickness")
                    }
                };
                Ok(vec![(None, clay)])
            }
            Self::Scan(Scan {
                values,
                name,
                has_spacing,
                has_units,
                ..
            }) => {
                if sampling.size_mm.is_none() && has_spacing && !has_units {
                    note_unlikely_size(Some(values.bounds()), has_units, hints, progress);
                }
                let pieces = match values {
                    Values::Amounts(grid) => vec![(
                        None,
                        grid_to_clay(&grid, hints.threshold, sampling, progress)?,
                    )],
                    Values::Labels(labels) => labels.to_clay(hints.pieces, sampling, progress)?,
                };
                Ok(pieces
                    .into_iter()
                    .map(|(own, clay)| (own.or(name.map(Into::into)), clay))
                    .collect())
            }
        }
    }
}

fn note_unlikely_size(
    bounds: Option<(DVec3, DVec3)>,
    has_units: bool,
    hints: Hints,
    progress: &Progress,
) {
    let longest = bounds.map_or(0.0, |(low, high)| (high - low).max_element());
    let scaled = |unit_mm: f64| {
        format!("{:.3e}", longest * unit_mm)
            .parse()
            .unwrap_or(0.0_f64)
    };
    let [own, metres, inches, millimetres] = [1.0, 1000.0, 25.4, 0.001].map(scaled);
    if !has_units && hints.unit.is_none() && longest < SUSPICIOUS_MM {
        progress.note(format!("it is only {own} mm long. In metres it would be {metres} mm, and in inches {inches} mm; --unit or --size-mm changes that"));
    } else if has_units && longest > HUGE_MM {
        progress.note(format!("it is {millimetres} metres long. If millimetres were meant, set --size-mm to {millimetres}"));
    }
}
