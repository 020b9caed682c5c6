//! Meshes a 256-sample ball with fast-surface-nets.

use std::hint::black_box;
use std::time::Instant;

use fast_surface_nets::ndshape::{ConstShape, ConstShape3u32};
use fast_surface_nets::{SurfaceNetsBuffer, surface_nets};
use glam::Vec3;

/// 16³ samples and the border that surface nets need.
type Chunk = ConstShape3u32<18, 18, 18>;

/// The chunks that the surface crosses. The peer is spared the others.
pub fn ball_chunks() -> Vec<Vec<f32>> {
    let coordinates = |index| Vec3::from(Chunk::delinearize(index).map(|part| part as f32));
    let chunk = |number: u32| -> Vec<f32> {
        let low = coordinates(number) * 16.0 - 144.5;
        (0..Chunk::SIZE)
            .map(|sample| (low + coordinates(sample)).length() - 128.0)
            .collect()
    };
    let is_crossed =
        |chunk: &Vec<f32>| chunk.iter().any(|value| (*value < 0.0) != (chunk[0] < 0.0));
    // 18 chunks a side cover the ball with one to spare.
    (0..Chunk::SIZE).map(chunk).filter(is_crossed).collect()
}

pub fn mtri_per_s(chunks: &[Vec<f32>]) -> f64 {
    let mut buffer = SurfaceNetsBuffer::default();
    let pass = |_| {
        let start = Instant::now();
        let mut triangles = 0;
        for chunk in chunks {
            surface_nets(chunk, &Chunk {}, [0; 3], [17; 3], &mut buffer);
            triangles += black_box(&buffer).indices.len() / 3;
        }
        triangles as f64 / start.elapsed().as_secs_f64() / 1e6
    };
    crate::quantile((0..31).map(pass).collect(), 0.5)
}
