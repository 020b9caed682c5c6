//! A surface net.

use glam::{IVec3, Vec3};

use super::{Clay, Triangle, cells};

impl Clay {
    pub(super) fn add_quads(&self, sample: IVec3, triangles: &mut Vec<Triangle>) {
        triangles.extend((0..3).filter_map(|axis| self.quad(sample, axis)).flatten());
    }

    /// The two triangles across the edge from `sample` along `axis`, if the surface crosses it.
    fn quad(&self, sample: IVec3, axis: usize) -> Option<[Triangle; 2]> {
        let [along, u, v] = [0, 1, 2].map(|turn| IVec3::AXES[(axis + turn) % 3]);
        let inside = self.distance(sample) < 0.0;
        (inside != (self.distance(sample + along) < 0.0)).then(|| {
            let (u, v) = if inside { (u, v) } else { (v, u) };
            let [a, b, c, d] = [u + v, v, IVec3::ZERO, u].map(|back| self.vertex(sample - back));
            [[a, b, c], [a, c, d]]
        })
    }

    /// The mean of the crossings on a cell's edges, and the normal there.
    fn vertex(&self, cell: IVec3) -> (Vec3, Vec3) {
        let (mut sum, mut count, mut gradient) = (Vec3::ZERO, 0.0, Vec3::ZERO);
        for along in IVec3::AXES {
            for from in cells(cell, cell + 2 - along) {
                let (here, there) = (self.distance(from), self.distance(from + along));
                gradient += along.as_vec3() * (there - here);
                if (here < 0.0) != (there < 0.0) {
                    sum += from.as_vec3() + along.as_vec3() * here / (here - there);
                    count += 1.0;
                }
            }
        }
        (
            self.origin + sum / count * self.spacing,
            gradient.normalize_or(Vec3::Y),
        )
    }
}
