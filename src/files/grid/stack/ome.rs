//! The XML in which OME-TIFF describes its first image.

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::description::{Description, Order, Run, Writer};
use crate::files::text::quoted;
use crate::files::unit::unit_mm;

fn text(tag: &BytesStart, key: &str) -> Option<String> {
    Some(
        tag.try_get_attribute(key)
            .ok()??
            .normalized_value(XmlVersion::Implicit1_0)
            .ok()?
            .into(),
    )
}

fn count(tag: &BytesStart, key: &str) -> Option<usize> {
    text(tag, key)?
        .trim()
        .parse::<u32>()
        .ok()
        .map(|count| count as usize)
}

/// `None` unless the text is OME's.
pub fn describe(xml: &str) -> Option<Description> {
    if !xml.contains("openmicroscopy.org") {
        return None;
    }
    let mut description = Description {
        writer: Writer::Ome,
        ..Description::default()
    };
    let (mut reader, mut images, mut axes, mut samples) =
        (Reader::from_str(xml), 0, Vec::new(), None);
    loop {
        let tag = match reader.read_event() {
            Ok(Event::Start(tag) | Event::Empty(tag)) => tag,
            Ok(Event::Eof) | Err(_) => break,
            Ok(_) => continue,
        };
        images += usize::from(tag.local_name().as_ref() == b"Pixels");
        match tag.local_name().as_ref() {
            _ if images != 1 => {}
            b"Pixels" => {
                let order = text(&tag, "DimensionOrder").unwrap_or("XYZCT".into());
                axes =
                    Vec::from_iter(order.chars().skip(2).take(3).map(|letter| {
                        (letter, count(&tag, &format!("Size{letter}")).unwrap_or(1))
                    }));
                description.spacing = ['X', 'Y', 'Z'].map(|letter| {
                    let size = text(&tag, &format!("PhysicalSize{letter}"))?
                        .trim()
                        .parse::<f64>()
                        .ok()
                        .filter(|size| size.is_normal())?;
                    let unit =
                        text(&tag, &format!("PhysicalSize{letter}Unit")).unwrap_or("µm".into());
                    description.unknown_unit = description
                        .unknown_unit
                        .take()
                        .or(unit_mm(&unit).is_none().then(|| quoted(&unit)));
                    Some(size.abs() * unit_mm(&unit).unwrap_or(1.0))
                });
            }
            // The colours of a pixel count as channels, but share a page.
            b"Channel" if samples.is_none() => {
                let samples = *samples.insert(count(&tag, "SamplesPerPixel").unwrap_or(1).max(1));
                axes.iter_mut()
                    .filter(|axis| axis.0 == 'C')
                    .for_each(|axis| axis.1 = axis.1.div_ceil(samples));
            }
            b"TiffData" => description.runs.push(Run {
                first_plane: axes.iter().rev().fold(0_usize, |plane, (letter, size)| {
                    plane
                        .saturating_mul(*size)
                        .saturating_add(count(&tag, &format!("First{letter}")).unwrap_or(0))
                }),
                first_page: count(&tag, "IFD").unwrap_or(0),
                file: None,
            }),
            b"UUID" => {
                let name = text(&tag, "FileName")
                    .and_then(|name| name.rsplit(['/', '\\']).next().map(Into::into));
                description
                    .runs
                    .last_mut()
                    .into_iter()
                    .for_each(|run| run.file = name.clone());
            }
            _ => {}
        }
    }
    if images > 1 {
        description.notes.push(format!("it holds {images} images, and only the first is read; save another as a file of its own"));
    }
    description.runs.sort_by_key(|run| run.first_plane);
    description.has_units = description.unknown_unit.is_none();
    description.order = Order::new(axes).filter(|_| images > 0);
    Some(description)
}
