//! The model's geometry on the device: one buffer of meshes, and the list that draws them.

mod free_space;
mod layout;
mod staging;

use std::sync::Arc;

use anyhow::{Result, ensure};
use ash::vk;
use bytemuck::cast_slice;

use self::free_space::Span;
use self::layout::{Dirty, Draw, Layout, UNIT_BYTES};
pub use self::staging::Staging;
use super::vulkan::{Access, Buffer, Drawing, Gpu, Recorder};
use crate::clay::Bounds;
use crate::surface::MeshChange;

const DRAW_BYTES: u64 = size_of::<Draw>() as u64;

pub struct Upload {
    pub bytes: u64,
    /// For each piece, a box in its own space around every triangle that came or went.
    pub changed: rustc_hash::FxHashMap<u32, Bounds>,
}

pub struct Arena {
    gpu: Arc<Gpu>,
    layout: Layout,
    geometry: Buffer,
    draw_list: Buffer,
    most_draws: usize,
}

impl Arena {
    const GEOMETRY: vk::BufferUsageFlags = vk::BufferUsageFlags::from_raw(
        vk::BufferUsageFlags::VERTEX_BUFFER.as_raw() | vk::BufferUsageFlags::INDEX_BUFFER.as_raw(),
    );
    const DRAW_LIST: vk::BufferUsageFlags = vk::BufferUsageFlags::INDIRECT_BUFFER;

    pub fn new(gpu: &Arc<Gpu>) -> Result<Self> {
        Ok(Self {
            gpu: gpu.clone(),
            layout: Layout::default(),
            geometry: Buffer::on_device(gpu, UNIT_BYTES, Self::GEOMETRY)?,
            draw_list: Buffer::on_device(gpu, DRAW_BYTES, Self::DRAW_LIST)?,
            most_draws: gpu.limits().max_draw_indirect_count as usize,
        })
    }

    pub fn queue(&mut self, change: MeshChange) {
        self.layout.queue(change);
    }

    pub fn budget(&mut self, bytes: u64) {
        self.layout.budget_bytes = Some(bytes);
    }

    pub fn is_unsettled(&self) -> bool {
        self.layout.is_unsettled()
    }

    /// How many meshes and how many triangles it holds.
    pub fn counts(&self) -> (u64, u64) {
        let draws = self.layout.draws();
        (
            draws.len() as u64,
            draws
                .iter()
                .map(|draw| u64::from(draw.index_count / 3))
                .sum(),
        )
    }

    pub fn capacity_bytes(&self) -> u64 {
        self.layout.capacity_bytes()
    }

    /// Records the transfers that carry out the waiting changes. `frame` and `finished` are as in
    /// `Layout::settle`.
    pub fn upload(
        &mut self,
        recorder: &Recorder,
        staging: &mut Staging,
        frame: u64,
        finished: u64,
    ) -> Result<Upload> {
        let Dirty {
            meshes,
            draws,
            bounds,
            moves,
        } = self.layout.settle(frame, finished)?;
        let list = self.layout.draws();
        ensure!(
            list.len() <= self.most_draws,
            "the model has too many parts for this graphics device; use a lower resolution"
        );

        if let Some(moves) = moves {
            let smaller =
                Buffer::on_device(&self.gpu, self.layout.capacity_bytes(), Self::GEOMETRY)?;
            let old = std::mem::replace(&mut self.geometry, smaller);
            let region = |(from, to): (Span, u32)| vk::BufferCopy {
                src_offset: u64::from(from.start) * UNIT_BYTES,
                dst_offset: u64::from(to) * UNIT_BYTES,
                size: u64::from(from.length) * UNIT_BYTES,
            };
            recorder.copy(
                &old,
                &self.geometry,
                &Vec::from_iter(moves.into_iter().map(region)),
            );
            staging.keep_until_finished(old);
        }
        let list_bytes = list.len().next_power_of_two() as u64 * DRAW_BYTES;
        for (buffer, size, usage) in [
            (
                &mut self.geometry,
                self.layout.capacity_bytes(),
                Self::GEOMETRY,
            ),
            (&mut self.draw_list, list_bytes, Self::DRAW_LIST),
        ] {
            if size > buffer.size() {
                let old = std::mem::replace(buffer, Buffer::on_device(&self.gpu, size, usage)?);
                recorder.copy(&old, buffer, &[vk::BufferCopy::default().size(old.size())]);
                recorder.barrier(Access::TRANSFER, Access::TRANSFER);
                staging.keep_until_finished(old);
            }
        }

        let mesh_writes: Vec<_> = meshes
            .iter()
            .flat_map(|(start, mesh)| {
                let offset = u64::from(*start) * UNIT_BYTES;
                let vertices: &[u8] = cast_slice(&mesh.vertices);
                [
                    (offset, vertices),
                    (offset + vertices.len() as u64, cast_slice(&mesh.triangles)),
                ]
            })
            .collect();
        let list_writes: Vec<_> = draws
            .into_iter()
            .map(|run| (run.start as u64 * DRAW_BYTES, cast_slice(&list[run])))
            .collect();
        let bytes = staging.upload(
            &self.gpu,
            recorder,
            &[
                (&self.geometry, &mesh_writes),
                (&self.draw_list, &list_writes),
            ],
        )?;
        Ok(Upload {
            bytes,
            changed: bounds,
        })
    }

    /// Draws the meshes that are `wanted`, given their piece and bounds, with one indirect draw for each run of one piece.
    /// `begin` is told the piece before each change of it.
    pub fn draw_where(
        &self,
        drawing: &Drawing,
        wanted: impl FnMut(u32, &Bounds) -> bool,
        begin: impl Fn(u32),
    ) {
        for runs in self.layout.draws_where(wanted).chunk_by(|a, b| a.0 == b.0) {
            begin(runs[0].0);
            drawing.draw_list(
                &self.geometry,
                &self.draw_list,
                runs.iter().map(|(_, run)| run.clone()),
            );
        }
    }
}
