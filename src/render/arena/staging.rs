//! The memory through which one frame's changes reach the device.

use std::sync::Arc;

use anyhow::Result;
use ash::vk;

use crate::render::vulkan::{Buffer, Gpu, Recorder};

/// Enough for any frame with a budget. A larger buffer lasts for one frame.
const USUAL_BYTES: u64 = crate::render::UPLOAD_BUDGET_BYTES;

/// Some bytes, and the offset to write them at.
pub type Write<'a> = (u64, &'a [u8]);

#[derive(Default)]
pub struct Staging {
    buffer: Option<Buffer>,
    retired: Vec<Box<dyn Send>>,
}

impl Staging {
    /// Call this when the frame that last used the staging has finished.
    pub fn recycle(&mut self) {
        self.retired.clear();
        self.buffer.take_if(|buffer| buffer.size() > USUAL_BYTES);
    }

    /// Drops something that this frame or an earlier one uses, once they have all finished.
    pub fn keep_until_finished(&mut self, used: impl Send + 'static) {
        self.retired.push(Box::new(used));
    }

    /// Records all of a frame's writes, and returns their total size in bytes.
    pub fn upload(
        &mut self,
        gpu: &Arc<Gpu>,
        recorder: &Recorder,
        targets: &[(&Buffer, &[Write])],
    ) -> Result<u64> {
        let total = targets
            .iter()
            .flat_map(|(_, writes)| *writes)
            .map(|(_, bytes)| bytes.len() as u64)
            .sum();
        if total == 0 {
            return Ok(0);
        }
        let buffer = match self.buffer.take().filter(|buffer| buffer.size() >= total) {
            Some(buffer) => buffer,
            None => Buffer::for_upload(gpu, total.max(USUAL_BYTES))?,
        };
        let buffer = self.buffer.insert(buffer);
        let mut filled = 0;
        for (target, writes) in targets {
            let mut regions: Vec<vk::BufferCopy> = Vec::new();
            for &(dst_offset, bytes) in *writes {
                buffer.bytes()[filled..][..bytes.len()].copy_from_slice(bytes);
                let size = bytes.len() as u64;
                match regions.last_mut() {
                    Some(last) if last.dst_offset + last.size == dst_offset => last.size += size,
                    _ => regions.push(vk::BufferCopy {
                        src_offset: filled as u64,
                        dst_offset,
                        size,
                    }),
                }
                filled += bytes.len();
            }
            recorder.copy(buffer, target, &regions);
        }
        Ok(total)
    }
}
