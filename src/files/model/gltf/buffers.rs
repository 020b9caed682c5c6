//! The numbers that a glTF file's accessors lead to.

use std::borrow::Cow;
use std::path::Path;

use base64::Engine;
use base64::prelude::BASE64_STANDARD_NO_PAD;
use percent_encoding::percent_decode_str;

use super::schema::{Place, Root};
use crate::files::model::MAX_FILE_BYTES;
use crate::files::model::fault::Fault;
use crate::files::text::{self, quoted};
use crate::shapes::Number;
use crate::shapes::limits::check_triangles;

pub fn item<'a, T>(items: &'a [T], at: usize, kind: &str) -> Result<&'a T, Fault> {
    items
        .get(at)
        .ok_or_else(|| Fault::damaged(format!("it uses {kind} {at}, but has {}", items.len())))
}

pub struct Buffers<'a> {
    root: &'a Root,
    bytes: Vec<Cow<'a, [u8]>>,
}

impl<'a> Buffers<'a> {
    /// `own` is the binary part of a GLB file.
    pub fn load(root: &'a Root, own: Option<&'a [u8]>, folder: &Path) -> Result<Self, Fault> {
        let load = |uri: &Option<String>| match uri
            .as_deref()
            .map(|uri| (uri, uri.split_once(";base64,")))
        {
            None => Ok(Cow::Borrowed(own.unwrap_or_default())),
            Some((_, Some((_, data)))) => Ok(BASE64_STANDARD_NO_PAD
                .decode(data.trim_end_matches('='))
                .map_err(Fault::damaged)?
                .into()),
            Some((uri, None)) if uri.contains("://") => Err(Fault::new(format!(
                "keeps its data at {}; download that, or export the model as GLB",
                quoted(uri)
            ))),
            Some((uri, None)) => Ok(text::read_named(
                &folder.join(&*percent_decode_str(uri).decode_utf8_lossy()),
                MAX_FILE_BYTES,
            )?
            .into()),
        };
        Ok(Self {
            root,
            bytes: root
                .buffers
                .iter()
                .map(|buffer| load(&buffer.uri))
                .collect::<Result<_, _>>()?,
        })
    }

    /// The first `N` components of each of an accessor's items.
    pub fn read<const N: usize>(&self, at: usize) -> Result<Vec<[f64; N]>, Fault> {
        let accessor = item(&self.root.accessors, at, "accessor")?;
        let width = ["SCALAR", "VEC2", "VEC3", "VEC4"]
            .iter()
            .position(|shape| *shape == accessor.shape)
            .map_or(0, |at| at + 1);
        if width < N {
            return Err(Fault::damaged(format!(
                "accessor {at} has the type {}",
                quoted(&accessor.shape)
            )));
        }
        // Without a view they are zeros, which only a hostile file has more of than bytes.
        let mut items = match accessor.place.buffer_view {
            None if accessor.count <= self.bytes.iter().map(|bytes| bytes.len()).sum() => {
                vec![[0.0; N]; accessor.count]
            }
            _ => self.items(accessor.place, accessor.count, width)?,
        };
        if let Some(sparse) = &accessor.sparse {
            let values = Place {
                component_type: accessor.place.component_type,
                ..sparse.values
            };
            for ([index], value) in self
                .items(sparse.indices, sparse.count, 1)?
                .into_iter()
                .zip(self.items(values, sparse.count, width)?)
            {
                *items
                    .get_mut(index as usize)
                    .ok_or_else(|| Fault::damaged("a sparse index is out of range"))? = value;
            }
        }
        if accessor.normalized {
            let white = number(accessor.place)?.white();
            items
                .as_flattened_mut()
                .iter_mut()
                .for_each(|value| *value = (*value / white).max(-1.0));
        }
        Ok(items)
    }

    fn items<const N: usize>(
        &self,
        place: Place,
        count: usize,
        width: usize,
    ) -> Result<Vec<[f64; N]>, Fault> {
        let too_short = || {
            Fault::damaged(format!(
                "it declares {count} items that its buffer does not hold"
            ))
        };
        let view = item(
            &self.root.buffer_views,
            place.buffer_view.ok_or_else(too_short)?,
            "buffer view",
        )?;
        let buffer = item(&self.bytes, view.buffer, "buffer")?;
        let bytes = buffer
            .get(view.byte_offset..)
            .and_then(|rest| rest.get(place.byte_offset..view.byte_length))
            .ok_or_else(too_short)?;
        let number = number(place)?;
        let (size, stride) = (
            width * number.bytes(),
            view.byte_stride.max(width * number.bytes()),
        );
        if count > 0 && (count - 1).saturating_mul(stride).saturating_add(size) > bytes.len() {
            return Err(too_short());
        }
        check_triangles((count * N / 3) as u64)?;
        Ok((0..count)
            .map(|at| {
                std::array::from_fn(|part| {
                    number.read(&bytes[at * stride + part * number.bytes()..])
                })
            })
            .collect())
    }
}

fn number(place: Place) -> Result<Number, Fault> {
    Ok(match place.component_type {
        5120 => Number::I8,
        5121 => Number::U8,
        5122 => Number::I16,
        5123 => Number::U16,
        5125 => Number::U32,
        5126 => Number::F32,
        other => return Err(Fault::damaged(format!("it has the component type {other}"))),
    })
}
