//! NRRD, with its data after the header or in files of its own, and 3D Slicer's segmentations in it.

mod data;
mod header;
mod space;

use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::values::{COLOURS_NOTE, Layout, mean};
use super::{Choices, Found, chosen_channel};
use crate::clay::Progress;
use crate::files::hints::Hints;
use crate::files::text::quoted;
use crate::shapes::{Number, count_labels};
use data::{Data, Encoding};
use header::Header;
use space::Space;

/// Of a segmentation.
const MOST_LAYERS: u64 = 256;

pub fn read(path: &Path, hints: &Hints, progress: &Progress) -> Result<Found> {
    let header = Header::read(path)?;
    header.require("sizes")?;
    let sizes = header.numbers::<u64>("sizes")?;
    let space = Space::of(&header, &sizes, progress)?;
    let (layout, kind) = layout(&header, &sizes, space.axes, progress)?;
    let channels = layout.channels as usize;

    let segments = header.segments();
    let is_named_so = path.to_string_lossy().to_lowercase().contains(".seg.n");
    let is_segmentation = !segments.is_empty() || is_named_so;
    let is_colour = matches!(
        kind.as_str(),
        "rgb-color" | "rgba-color" | "3-color" | "4-color"
    ) && channels >= 3;
    let may_have_layers = layout.channels <= MOST_LAYERS
        && (is_segmentation || (kind == "list" && layout.number.bytes() == 1));
    let wanted = match hints.channel {
        None if is_colour => 0..3,
        None if may_have_layers => 0..channels,
        _ => chosen_channel(hints, channels).map(|chosen| chosen..chosen + 1)?,
    };
    let mut data = Data::new(path, &header, layout.bytes()?, layout.number, progress)?;
    let mut layers = layout.read(wanted.clone(), &mut data, progress)?;
    data.next_file()?;
    layers
        .iter_mut()
        .for_each(|grid| grid.index_to_model = space.index_to_model);

    let has_layers = layers.len() > 1
        && !is_colour
        && (is_segmentation || layers.iter().all(|grid| count_labels(grid).is_some()));
    let is_grey = layers.len() > 1 && is_colour;
    if is_grey {
        progress.note(COLOURS_NOTE.into());
        layers = vec![mean(layers)];
    } else if !has_layers {
        layers.truncate(1);
    }
    let own_segments = segments
        .into_iter()
        .filter(|segment| wanted.contains(&segment.layer))
        .map(|mut segment| {
            segment.layer -= wanted.start;
            segment
        });
    Ok(Found {
        layers,
        labels: (is_segmentation || has_layers).then(|| own_segments.collect()),
        name: None,
        has_spacing: space.has_spacing,
        has_units: space.has_units,
        is_ras: space.is_ras,
        choices: Choices {
            channels: if has_layers || is_grey { 1 } else { channels },
            ..Choices::default()
        },
    })
}

/// Also returns the kind of the axis that the channels run along.
fn layout(
    header: &Header,
    sizes: &[u64],
    axes: [usize; 3],
    progress: &Progress,
) -> Result<(Layout, String)> {
    let kind = header.require("type")?;
    let number = Number::named(kind).with_context(|| {
        format!(
            "its values are of the type {}, which is no number",
            quoted(kind)
        )
    })?;
    let others =
        Vec::from_iter((0..sizes.len()).filter(|at| !axes.contains(at) && sizes[*at] != 1));
    let faster_axes = |other: &usize| axes.iter().filter(|&axis| axis < other).count();
    let channels = others
        .iter()
        .map(|&at| sizes[at])
        .fold(1, u64::saturating_mul);
    ensure!(
        others.first().map(faster_axes) == others.last().map(faster_axes)
            && (1..=u32::MAX.into()).contains(&channels),
        "it has {} dimensions, with channels in several ways; export one volume or channel",
        sizes.len()
    );
    let has_byte_order = number.bytes() > 1 && Encoding::of(header)? != Encoding::Text;
    if has_byte_order && header.get("endian").is_none() {
        progress.note(
            "it does not say which byte of a value comes first, and the low one is taken to".into(),
        );
    }
    let layout = Layout {
        sizes: axes.map(|at| sizes[at]),
        number,
        is_big_endian: has_byte_order && header.words("endian") == ["big"],
        channels,
        faster_axes: others.first().map_or(3, faster_axes),
    };
    let kind = others
        .first()
        .and_then(|&at| header.words("kinds").into_iter().nth(at));
    Ok((layout, kind.unwrap_or_default()))
}
