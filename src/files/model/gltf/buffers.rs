//! The numbers that a glTF file's accessors lead to.

use std::borrow::Cow;
use std::cell::{Cell, OnceCell};
use std::path::Path;
use std::sync::Arc;

use base64::Engine;
use base64::prelude::BASE64_STANDARD_NO_PAD;
use percent_encoding::percent_decode_str;

use super::compression::unpack_meshopt;
use super::schema::{Image, Place, Root};
use crate::files::model::MAX_FILE_BYTES;
use crate::files::model::context::{Context, find};
use crate::files::model::fault::Fault;
use crate::files::text::{self, quoted};
use crate::shapes::limits::check_triangles;
use crate::shapes::{Number, Texture};

pub fn item<'a, T>(items: &'a [T], at: usize, kind: &str) -> Result<&'a T, Fault> {
    items
        .get(at)
        .ok_or_else(|| Fault::damaged(format!("it uses {kind} {at}, but has {}", items.len())))
}

/// Any number of nodes may share an accessor, so a small file could otherwise take hours.
const MOST_ITEMS_READ: usize = 4_000_000_000;

pub struct Buffers<'a> {
    root: &'a Root,
    folder: &'a Path,
    /// The binary part of a GLB file.
    own: &'a [u8],
    /// Each is read when it is first needed: the fallback for compressed data need not exist.
    buffers: Vec<OnceCell<Cow<'a, [u8]>>>,
    unpacked_views: Vec<OnceCell<Vec<u8>>>,
    items_read: Cell<usize>,
    /// The most items that any accessor has had so far.
    longest: Cell<usize>,
}

fn once<T>(cell: &OnceCell<T>, make: impl FnOnce() -> Result<T, Fault>) -> Result<&T, Fault> {
    match cell.get() {
        Some(value) => Ok(value),
        None => make().map(|value| cell.get_or_init(|| value)),
    }
}

/// `None` unless the address holds its data itself.
fn embedded(uri: &str) -> Option<Result<Vec<u8>, base64::DecodeError>> {
    let (_, data) = uri.split_once(";base64,")?;
    Some(BASE64_STANDARD_NO_PAD.decode(data.trim_end_matches('=')))
}

impl<'a> Buffers<'a> {
    pub fn new(root: &'a Root, own: &'a [u8], folder: &'a Path) -> Self {
        Self {
            root,
            folder,
            own,
            buffers: vec![OnceCell::new(); root.buffers.len()],
            unpacked_views: vec![OnceCell::new(); root.buffer_views.len()],
            items_read: Cell::new(0),
            longest: Cell::new(0),
        }
    }

    fn load(&self, uri: Option<&str>) -> Result<Cow<'a, [u8]>, Fault> {
        match uri.map(|uri| (uri, embedded(uri))) {
            None => Ok(self.own.into()),
            Some((_, Some(bytes))) => Ok(bytes.map_err(Fault::damaged)?.into()),
            Some((uri, None)) if uri.contains("//") => Err(Fault::new(format!(
                "keeps its data at {}; download that, or export the model as GLB",
                quoted(uri)
            ))),
            Some((uri, None)) => {
                let name = percent_decode_str(uri).decode_utf8_lossy();
                let path = find(self.folder, &name)
                    .map_or_else(|| text::path_named(self.folder, &name), Ok)?;
                Ok(text::read_named(&path, MAX_FILE_BYTES)?.into())
            }
        }
    }

    fn bytes(&self, buffer: usize, offset: usize, length: usize) -> Result<&[u8], Fault> {
        let cell = item(&self.buffers, buffer, "buffer")?;
        let bytes = once(cell, || self.load(self.root.buffers[buffer].uri.as_deref()))?;
        let view = bytes.get(offset..).and_then(|rest| rest.get(..length));
        view.ok_or_else(|| Fault::damaged("it declares a view that its buffer does not hold"))
    }

    pub fn view(&self, at: usize) -> Result<&[u8], Fault> {
        let view = item(&self.root.buffer_views, at, "buffer view")?;
        let Some(packed) = &view.extensions.meshopt else {
            return self.bytes(view.buffer, view.byte_offset, view.byte_length);
        };
        let unpack = || {
            unpack_meshopt(
                packed,
                self.bytes(packed.buffer, packed.byte_offset, packed.byte_length)?,
            )
        };
        once(&self.unpacked_views[at], unpack).map(Vec::as_slice)
    }

    /// `number` counts the file's images.
    pub fn picture(
        &self,
        number: usize,
        image: &Image,
        context: &mut Context,
    ) -> Option<Arc<Texture>> {
        let name = format!("image {number}");
        match (&image.uri, image.buffer_view) {
            (Some(uri), _) if !uri.starts_with("data:") => {
                context.texture_file(self.folder, &percent_decode_str(uri).decode_utf8_lossy())
            }
            (uri, view) => context.texture(&name, || {
                let bytes = uri.as_deref().and_then(|uri| embedded(uri)?.ok());
                bytes
                    .or_else(|| Some(self.view(view?).ok()?.to_vec()))
                    .ok_or_else(|| anyhow::anyhow!("is missing"))
            }),
        }
    }

    /// Empty without an accessor.
    pub fn read_if<const N: usize>(&self, at: Option<usize>) -> Result<Vec<[f64; N]>, Fault> {
        at.map_or(Ok(Vec::new()), |at| self.read(at))
    }

    /// Turns whole numbers into fractions, if the accessor says so.
    pub fn normalise<const N: usize>(
        &self,
        at: usize,
        items: &mut [[f64; N]],
    ) -> Result<(), Fault> {
        let accessor = item(&self.root.accessors, at, "accessor")?;
        self.longest.set(self.longest.get().max(items.len()));
        if accessor.normalized {
            let white = number(accessor.place)?.white();
            items
                .as_flattened_mut()
                .iter_mut()
                .for_each(|value| *value = (*value / white).max(-1.0));
        }
        Ok(())
    }

    /// The first `N` components of each of an accessor's items.
    pub fn read<const N: usize>(&self, at: usize) -> Result<Vec<[f64; N]>, Fault> {
        let accessor = item(&self.root.accessors, at, "accessor")?;
        let width = match accessor.shape.as_str() {
            "SCALAR" => 1,
            "VEC2" => 2,
            "VEC3" => 3,
            "VEC4" => 4,
            "MAT4" => 16,
            _ => 0,
        };
        if width < N {
            return Err(Fault::damaged(format!(
                "accessor {at} has the type {}",
                quoted(&accessor.shape)
            )));
        }
        self.items_read
            .set(self.items_read.get().saturating_add(accessor.count));
        if self.items_read.get() > MOST_ITEMS_READ {
            return Err(Fault::damaged(
                "it declares items that its buffer does not hold, or billions of them",
            ));
        }
        let mut items = match accessor.place.buffer_view {
            // Without a view they are zeros, as in a morph target, which has no more of them than its mesh has vertices.
            None if accessor.count <= self.longest.get().max(u16::MAX.into()) => {
                check_triangles((accessor.count * N.max(3) / 3) as u64)?;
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
        self.normalise(at, &mut items).map(|()| items)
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
        let at = place.buffer_view.ok_or_else(too_short)?;
        let bytes = self
            .view(at)?
            .get(place.byte_offset..)
            .ok_or_else(too_short)?;
        let view = &self.root.buffer_views[at];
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
