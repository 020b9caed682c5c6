//! A picture that colours triangles.

use glam::{IVec2, UVec2, Vec2, Vec4};

/// What a texture shows beyond its edges.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tiling {
    #[default]
    Repeat,
    Mirror,
    Clamp,
    Clear,
}

/// How a texture is read between its pixels and beyond its edges.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Lookup {
    /// Along a row, and down the rows.
    pub tiling: [Tiling; 2],
    /// Takes the nearest pixel, and blends none.
    pub is_blocky: bool,
}

#[derive(Debug, PartialEq)]
pub struct Texture {
    /// At least one pixel each way.
    pub size: UVec2,
    /// sRGB with straight opacity, in rows from the top.
    pub rgba: Vec<u8>,
}

impl Texture {
    /// In levels from 0 to 255. `place` runs from 0 at the top left corner to 1 at the bottom right.
    pub fn at(&self, place: Vec2, lookup: Lookup) -> Vec4 {
        let is_beyond = |axis: usize| {
            lookup.tiling[axis] == Tiling::Clear && !(0.0..=1.0).contains(&place[axis])
        };
        if is_beyond(0) || is_beyond(1) {
            return Vec4::ZERO;
        }
        // Far enough for any tiling, and near enough that no index overflows.
        let place_px =
            (place * self.size.as_vec2()).map(|px| if px.abs() < 1e9 { px } else { 0.0 });
        if lookup.is_blocky {
            return self.pixel(place_px.floor().as_ivec2(), lookup);
        }
        let first = (place_px - 0.5).floor();
        let share = place_px - 0.5 - first;
        let [upper, lower] = [0, 1].map(|down| {
            let [left, right] =
                [0, 1].map(|along| self.pixel(first.as_ivec2() + IVec2::new(along, down), lookup));
            left.lerp(right, share.x)
        });
        upper.lerp(lower, share.y)
    }

    fn pixel(&self, at: IVec2, lookup: Lookup) -> Vec4 {
        let [x, y] = [0, 1].map(|axis| {
            let (at, side) = (at[axis], self.size[axis] as i32);
            (match lookup.tiling[axis] {
                Tiling::Repeat => at.rem_euclid(side),
                Tiling::Mirror => at.rem_euclid(2 * side).min((-1 - at).rem_euclid(2 * side)),
                Tiling::Clamp | Tiling::Clear => at.clamp(0, side - 1),
            }) as usize
        });
        let levels = self.rgba.as_chunks::<4>().0[y * self.size.x as usize + x];
        levels.map(f32::from).into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_tiling_continues_a_row_in_its_own_way() {
        let texture = Texture {
            size: UVec2::new(3, 1),
            rgba: [[10; 4], [20; 4], [30; 4]].concat(),
        };
        for (tiling, expected) in [
            (Tiling::Repeat, [20, 30, 10, 20, 30, 10, 20]),
            (Tiling::Mirror, [20, 10, 10, 20, 30, 30, 20]),
            (Tiling::Clamp, [10, 10, 10, 20, 30, 30, 30]),
            (Tiling::Clear, [0, 0, 10, 20, 30, 0, 0]),
        ] {
            let lookup = Lookup {
                tiling: [tiling; 2],
                is_blocky: false,
            };
            let found = [-2.0, -1.0, 0.0, 1.0, 2.0, 3.0, 4.0].map(|pixel| {
                let middle = Vec2::new((pixel + 0.5) / 3.0, 0.5);
                texture.at(middle, lookup).x.round() as u8
            });
            assert_eq!(found, expected, "{tiling:?}");
        }
    }
}
