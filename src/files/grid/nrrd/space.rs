//! Which of an NRRD's axes run through space, and where they put its cells.

use anyhow::{Context, Result, bail, ensure};
use glam::{DAffine3, DMat3, DVec3};

use super::header::Header;
use crate::clay::Progress;
use crate::files::text::quoted;
use crate::files::unit::unit_mm;

const LEFT_HANDED: [&str; 6] = [
    "las",
    "last",
    "left-anterior-superior",
    "left-anterior-superior-time",
    "3d-left-handed",
    "3d-left-handed-time",
];
/// The names, without `-time`, of the spaces whose Y runs to the patient's front.
const FACING_Y: [&str; 6] = [
    "ras",
    "rast",
    "right-anterior-superior",
    "las",
    "last",
    "left-anterior-superior",
];

pub struct Space {
    /// Among all axes, in their order.
    pub axes: [usize; 3],
    pub index_to_model: DAffine3,
    pub has_spacing: bool,
    pub has_units: bool,
    /// Whether `index_to_model` has X run to the patient's right and Y to the front.
    pub is_ras: bool,
}

impl Space {
    pub fn of(header: &Header, sizes: &[u64], progress: &Progress) -> Result<Self> {
        let directions = header.vectors("space directions")?;
        // Time has a direction too, in a space that has four dimensions.
        let directions = Vec::from_iter(directions.iter().map(|vector| {
            vector
                .as_ref()?
                .first_chunk()
                .copied()
                .map(DVec3::from)
                .filter(|&step| step != DVec3::ZERO)
        }));
        let axes = spatial_axes(header, sizes, &directions)?;
        let per_axis = |name: &str| -> Result<[Option<f64>; 3]> {
            Ok(pick(&header.numbers::<f64>(name)?, axes, sizes.len())
                .map(|number| number.filter(|number| !number.is_nan())))
        };
        let origin = header
            .numbers::<f64>("space origin")?
            .first_chunk()
            .copied()
            .map(DVec3::from)
            .filter(|origin| origin.is_finite());
        let (steps, first, has_spacing) = if directions.is_empty() {
            let centerings = [header.words("centerings"), header.words("centers")].concat();
            let [spacings, mins, maxs] = ["spacings", "axis mins", "axis maxs"].map(per_axis);
            let (spacings, mins, maxs) = (spacings?, mins?, maxs?);
            let centerings = pick(&centerings, axes, sizes.len());
            let places = [0, 1, 2].map(|at| {
                aligned(
                    sizes[axes[at]],
                    spacings[at],
                    [mins[at], maxs[at]],
                    centerings[at].as_deref(),
                )
            });
            let steps = DMat3::from_diagonal(places.map(|(step, _)| step.unwrap_or(1.0)).into());
            let stated = places.iter().filter(|(step, _)| step.is_some()).count();
            if matches!(stated, 1 | 2) {
                progress.note(
                    "one of its axes has no spacing, and is given 1; --spacing-mm changes that"
                        .into(),
                );
            }
            (steps, places.map(|(_, first)| first).into(), stated > 0)
        } else {
            let [Some(x), Some(y), Some(z)] =
                pick(&directions, axes, sizes.len()).map(Option::flatten)
            else {
                bail!(
                    "its `space directions` are not three vectors of three numbers; export it again"
                );
            };
            (DMat3::from_cols(x, y, z), DVec3::ZERO, true)
        };
        let (mut scale, has_units) = units(header, axes, sizes.len(), progress);
        let name = header.get("space").unwrap_or_default().to_lowercase();
        // Taken as they are, the coordinates of a left-handed space would give a mirror image.
        if LEFT_HANDED.contains(&name.as_str()) {
            scale.x = -scale.x;
        }
        Ok(Self {
            axes,
            index_to_model: DAffine3::from_scale(scale)
                * DAffine3::from_mat3_translation(steps, origin.unwrap_or(first)),
            has_spacing,
            has_units,
            is_ras: FACING_Y.contains(&name.trim_end_matches("-time")),
        })
    }
}

/// From a field with an entry for each of `count` axes. Some programs give entries only for the axes of space.
fn pick<T: Clone>(entries: &[T], axes: [usize; 3], count: usize) -> [Option<T>; 3] {
    let places = if entries.len() == count {
        axes
    } else {
        [0, 1, 2]
    };
    places.map(|at| entries.get(at).cloned())
}

fn spatial_axes(
    header: &Header,
    sizes: &[u64],
    directions: &[Option<DVec3>],
) -> Result<[usize; 3]> {
    let count = sizes.len();
    ensure!(
        (3..=16).contains(&count),
        "it has {count} dimensions, and a scan needs three; export a whole volume"
    );
    let those = |is_spatial: &dyn Fn(usize) -> bool| {
        <[usize; 3]>::try_from(Vec::from_iter((0..count).filter(|&at| is_spatial(at)))).ok()
    };
    let (kinds, spacings) = (header.words("kinds"), header.words("spacings"));
    let is_named = |words: &[String], is_so: fn(&str) -> bool| {
        those(&|at| words.len() == count && is_so(&words[at]))
    };
    if count == 3
        && kinds
            .iter()
            .any(|kind| kind.contains("color") || kind.contains("vector"))
    {
        bail!(
            "it is a single picture with channels, and a scan needs three dimensions; export a whole volume"
        );
    }
    (those(&|_| true))
        .or_else(|| those(&|at| directions.len() == count && directions[at].is_some()))
        .or_else(|| is_named(&kinds, |kind| matches!(kind, "domain" | "space")))
        .or_else(|| is_named(&spacings, |spacing| spacing != "nan"))
        .or_else(|| those(&|at| sizes[at] > 1))
        .or_else(|| those(&|at| count == 4 && at != if sizes[0] <= sizes[3] { 0 } else { 3 }))
        .with_context(|| format!("it has {count} dimensions, and does not say which three are space; export one volume"))
}

/// The step along an axis, if it is stated, and the middle of its first cell.
fn aligned(
    size: u64,
    spacing: Option<f64>,
    [min, max]: [Option<f64>; 2],
    centering: Option<&str>,
) -> (Option<f64>, f64) {
    // The ends are those of the outer cells, or with nodes their middles. From two ends, the format's default is cells.
    let is_cell = centering == Some("cell") || (centering != Some("node") && spacing.is_none());
    let (inset, steps) = if is_cell {
        (0.5, size as f64)
    } else {
        (0.0, size as f64 - 1.0)
    };
    let step = spacing.or_else(|| Some((max? - min?) / steps).filter(|step| step.is_finite()));
    let from_max = max.zip(step).map(|(max, step)| max - steps * step);
    (
        step,
        min.or(from_max)
            .map_or(0.0, |min| min + inset * step.unwrap_or(0.0)),
    )
}

/// Their lengths in millimetres, and whether any is stated.
fn units(header: &Header, axes: [usize; 3], count: usize, progress: &Progress) -> (DVec3, bool) {
    let names = match (&header.words("space units")[..], &header.words("units")[..]) {
        ([], [only]) | ([only], _) => [(); 3].map(|()| Some(only.clone())),
        ([], per_axis) => pick(per_axis, axes, count),
        (of_space, _) => pick(of_space, [0, 1, 2], 3),
    };
    let names = names.map(|name| name.filter(|name| !name.is_empty()));
    let known = names.each_ref().map(|name| unit_mm(name.as_ref()?));
    if let Some(unknown) = names.iter().flatten().find(|name| unit_mm(name).is_none()) {
        progress.note(format!(
            "its unit {} is taken for a millimetre; --unit changes that",
            quoted(unknown)
        ));
    }
    (
        known.map(|mm| mm.unwrap_or(1.0)).into(),
        known.iter().any(Option::is_some),
    )
}
