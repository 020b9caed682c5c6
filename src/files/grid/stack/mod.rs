//! A stack of pictures as a scan, and the pages of a TIFF file as such a stack.
//!
//! X runs along a row, Y down the rows and Z through the stack, as in a raw volume.

pub mod description;
mod ome;

use std::io::{Read, Seek};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use glam::{DAffine3, DVec3};

use super::values::{COLOURS_NOTE, check_fits, empty_grid};
use super::{Choices, Found, chosen_channel};
use crate::clay::Progress;
use crate::files::hints::Hints;
use crate::files::picture::{Contiguous, Grey, Tiff};
use crate::files::text::path_named;
use crate::shapes::{Grid, Number};
use description::{Description, Order};

/// Slices, as they are added.
pub struct Stack {
    grid: Option<Grid>,
    expected: usize,
    has_colour: bool,
    has_transparency: bool,
    is_mask: bool,
    is_inverted: bool,
}

impl Stack {
    pub fn new(expected: usize) -> Self {
        Self {
            grid: None,
            expected,
            has_colour: false,
            has_transparency: false,
            is_mask: false,
            is_inverted: false,
        }
    }

    pub fn add(&mut self, page: Grey) -> Result<()> {
        let grid = match &mut self.grid {
            Some(grid) => grid,
            None => {
                let (mut grid, length) = empty_grid(
                    [
                        page.size[0].into(),
                        page.size[1].into(),
                        self.expected as u64,
                    ],
                    page.number,
                )?;
                check_fits(length)?;
                grid.bytes
                    .try_reserve_exact(length as usize)
                    .context("it does not fit in the memory; crop it, or halve it")?;
                grid.sizes.z = 0;
                (self.is_mask, self.is_inverted) = (page.is_one_bit, page.is_white_zero);
                self.grid.insert(grid)
            }
        };
        let (width, height) = (grid.sizes.x, grid.sizes.y);
        ensure!(
            page.size.map(|side| side as usize) == [width, height] && page.number == grid.number,
            "it differs in size or depth from the first slice, of {width} x {height} pixels"
        );
        // The files of a folder may have several pages each.
        if grid.bytes.len() == grid.bytes.capacity() {
            check_fits(2 * grid.bytes.len() as u64)?;
        }
        self.has_colour |= page.has_colour;
        self.has_transparency |= page.opacities.iter().any(|&opacity| opacity < 1.0);
        grid.bytes.extend(page.bytes);
        grid.sizes.z += 1;
        Ok(())
    }

    pub fn finish(
        self,
        description: &Description,
        hints: &Hints,
        progress: &Progress,
    ) -> Result<Found> {
        let grid = self.grid.filter(|grid| grid.sizes.z > 1);
        let mut grid =
            grid.context("is a single picture; for a scan, name a folder with two slices or more")?;
        if self.has_colour {
            progress.note(COLOURS_NOTE.into());
        }
        if self.has_transparency {
            progress.note("its transparency is left out".into());
        }
        // Masks are stored both ways round, and their object does not fill the corners.
        let corners = [
            0,
            grid.sizes.x - 1,
            grid.sizes.element_product() - grid.sizes.x,
            grid.sizes.element_product() - 1,
        ];
        let white_corners = corners
            .iter()
            .filter(|&&at| grid.at(at) == grid.number.white())
            .count();
        if self.is_inverted
            && (self.is_mask || description.has_values())
            && description.rescale.is_none()
            && white_corners > 2
            && matches!(grid.number, Number::U8 | Number::U16)
        {
            grid.bytes.iter_mut().for_each(|byte| *byte = !*byte);
            progress.note("it is black on white, so black is taken for its highest value".into());
        }
        Ok(described(grid, description, hints, progress))
    }
}

fn described(
    mut grid: Grid,
    description: &Description,
    hints: &Hints,
    progress: &Progress,
) -> Found {
    description
        .notes
        .iter()
        .for_each(|note| progress.note(note.clone()));
    grid.rescale = description.rescale.unwrap_or(grid.rescale);
    let [x, y, z] = description.spacing;
    if let (Some(x), None, None) = (x, z, hints.spacing_mm) {
        progress.note(format!("it does not say how far apart its slices are, and they are taken to be {} mm apart; --spacing-mm changes that", description.usual_slice_spacing(x) as f32));
    }
    if let Some(unit) = description
        .unknown_unit
        .as_ref()
        .filter(|_| hints.unit.is_none() && hints.spacing_mm.is_none())
    {
        progress.note(format!(
            "its unit {unit} is taken for a millimetre; --unit changes that"
        ));
    }
    let steps = x.map_or(DVec3::ONE.with_z(z.unwrap_or(1.0)), |x| {
        DVec3::new(
            x,
            y.unwrap_or(x),
            z.unwrap_or(description.usual_slice_spacing(x)),
        )
    });
    grid.index_to_model = DAffine3::from_scale(steps);
    Found {
        has_spacing: x.or(z).is_some(),
        has_units: x.is_some() && description.has_units,
        ..Found::bare(grid)
    }
}

/// The pages of a TIFF file, and of any others that it names.
pub fn read(path: &Path, hints: &Hints, progress: &Progress) -> Result<Found> {
    let mut tiff = Tiff::open(path)?;
    let (description, per_pixel) = (Description::of(&mut tiff), tiff.channels_per_pixel());
    let pages = tiff.full_pages(progress)?;
    let order = description
        .order
        .clone()
        .unwrap_or_else(|| Order::plain(pages.len()));
    if let Some(what) = order.taken_for_slices() {
        progress.note(format!(
            "it has no slices, so its {what} are stacked as if they were"
        ));
    }
    let channels = order.volumes().saturating_mul(per_pixel);
    let chosen = chosen_channel(hints, channels)?;
    let (volume, in_pixel) = (chosen / per_pixel, chosen % per_pixel);
    let choices = Choices {
        channels,
        ..Choices::default()
    };
    // Beyond 4 GB, ImageJ describes only the first page, and the others follow its pixels.
    if pages.len() == 1 && order.planes() > 1 && !description.names_files() {
        let grid = read_contiguous(tiff.contiguous_pixels()?, &order, volume, progress)?;
        return Ok(Found {
            choices,
            ..described(grid, &description, hints, progress)
        });
    }
    ensure!(
        description.names_files() || order.planes() <= pages.len(),
        "it declares {} pictures, but holds {}; copy it again",
        order.planes(),
        pages.len()
    );
    if let spare @ 1.. = pages.len().saturating_sub(order.planes()) {
        progress.note(format!(
            "pages that are no part of its first stack are left out: {spare} in all"
        ));
    }
    let (mut stack, mut other) = (Stack::new(order.slices()), None::<(&str, Tiff)>);
    progress.begin(order.slices() as u64);
    for plane in (0..order.slices()).map(|slice| order.plane(slice, volume)) {
        let (file, page) = description
            .page_of(plane)
            .context("it does not say where one of its slices is; export it again")?;
        let holder = match file.filter(|_| description.names_files()) {
            None => &mut tiff,
            Some(name) => match other.take().filter(|(open, _)| *open == name) {
                Some(open) => &mut other.insert(open).1,
                None => {
                    let path = path_named(&path.with_file_name(""), name)?;
                    &mut other.insert((name, Tiff::open(&path)?)).1
                }
            },
        };
        let page = if description.names_files() {
            page
        } else {
            *pages
                .get(page)
                .context("one of its slices is missing; copy it again")?
        };
        stack.add(holder.read_page(page, description.has_values(), Some(in_pixel))?)?;
        progress.advance(1)?;
    }
    Ok(Found {
        choices,
        ..stack.finish(&description, hints, progress)?
    })
}

fn read_contiguous(
    mut pixels: Contiguous<impl Read + Seek>,
    order: &Order,
    volume: usize,
    progress: &Progress,
) -> Result<Grid> {
    let (layout, (channel, earlier_sets)) =
        order.layout(pixels.size, pixels.number, pixels.is_big_endian, volume)?;
    let length = layout.bytes()?;
    ensure!(
        length.saturating_mul(earlier_sets + 1) <= pixels.bytes,
        "it declares more pictures than it holds; copy it again"
    );
    pixels.input.seek_relative((length * earlier_sets) as i64)?;
    Ok(layout
        .read(channel..channel + 1, pixels.input, progress)?
        .remove(0))
}
