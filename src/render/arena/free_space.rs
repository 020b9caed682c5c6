//! Which parts of a buffer are free.

use std::collections::BTreeMap;

/// Holes are grouped by their start into buckets of this many units.
const BUCKET: u32 = 1024;

/// A stretch of the arena, in its units.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    pub start: u32,
    pub length: u32,
}

impl Span {
    pub fn end(self) -> u32 {
        self.start + self.length
    }
}

/// A first-fit allocator that joins neighbouring holes. Each operation takes logarithmic time, plus
/// a walk over the holes of one bucket.
#[derive(Default)]
pub struct FreeSpace {
    capacity: u32,
    /// Length by start. No two holes touch.
    holes: BTreeMap<u32, u32>,
    /// A binary tree of the longest hole that starts under each node. Node `n` has the children
    /// `2n` and `2n + 1`, and the second half of the array is the buckets.
    longest: Vec<u32>,
}

impl FreeSpace {
    pub fn capacity(&self) -> u32 {
        self.capacity
    }

    /// Adds free space at the end.
    pub fn grow_to(&mut self, capacity: u32) {
        let added = Span {
            start: self.capacity,
            length: capacity - self.capacity,
        };
        self.capacity = capacity;
        let buckets = capacity.div_ceil(BUCKET).next_power_of_two();
        self.longest = vec![0; 2 * buckets as usize];
        for bucket in 0..capacity.div_ceil(BUCKET) {
            self.refresh(bucket * BUCKET);
        }
        self.release(added);
    }

    /// Takes the start of the first hole that is long enough. `length` must be positive.
    pub fn take(&mut self, length: u32) -> Option<Span> {
        if *self.longest.get(1)? < length {
            return None;
        }
        let first_bucket = self.longest.len() / 2;
        let mut node = 1;
        while node < first_bucket {
            node = 2 * node + usize::from(self.longest[2 * node] < length);
        }
        let bucket_start = (node - first_bucket) as u32 * BUCKET;
        let (&start, &room) = self
            .holes
            .range(bucket_start..)
            .find(|(_, room)| **room >= length)?;
        self.remove_hole(start);
        if room > length {
            self.insert_hole(start + length, room - length);
        }
        Some(Span { start, length })
    }

    /// Gives back a span that was taken.
    pub fn release(&mut self, span: Span) {
        let (mut start, mut end) = (span.start, span.end());
        if let Some((&before, &length)) = self.holes.range(..end).next_back() {
            assert!(before + length <= start, "{span:?} is already free");
            if before + length == start {
                start = before;
            }
        }
        if let Some(&length) = self.holes.get(&end) {
            self.remove_hole(end);
            end += length;
        }
        self.insert_hole(start, end - start);
    }

    fn insert_hole(&mut self, start: u32, length: u32) {
        self.holes.insert(start, length);
        self.refresh(start);
    }

    fn remove_hole(&mut self, start: u32) {
        self.holes.remove(&start);
        self.refresh(start);
    }

    /// Brings the tree up to date for the bucket that holds `position`.
    fn refresh(&mut self, position: u32) {
        let bucket = position / BUCKET;
        let holes = self
            .holes
            .range(bucket * BUCKET..=bucket * BUCKET + (BUCKET - 1));
        let mut node = self.longest.len() / 2 + bucket as usize;
        self.longest[node] = holes.map(|(_, &length)| length).max().unwrap_or(0);
        while node > 1 {
            node /= 2;
            self.longest[node] = self.longest[2 * node].max(self.longest[2 * node + 1]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The first run of `length` free units, found one unit at a time.
    fn first_fit(free: &[bool], length: u32) -> Option<Span> {
        let mut run = 0;
        (0..).zip(free).find_map(|(unit, &is_free)| {
            run = if is_free { run + 1 } else { 0 };
            (run == length).then(|| Span {
                start: unit + 1 - length,
                length,
            })
        })
    }

    #[test]
    fn random_use_agrees_with_a_map_of_every_unit() {
        for seed in 0..4 {
            let mut random = fastrand::Rng::with_seed(seed);
            let (mut space, mut free, mut taken) =
                (FreeSpace::default(), Vec::new(), Vec::<Span>::new());
            for _ in 0..5000 {
                if !taken.is_empty() && random.f32() < 0.47 {
                    let span = taken.swap_remove(random.usize(..taken.len()));
                    space.release(span);
                    free[span.start as usize..span.end() as usize].fill(true);
                    continue;
                }
                let longest = if random.f32() < 0.05 { 3 * BUCKET } else { 60 };
                let length = random.u32(1..longest);
                let found = space.take(length);
                assert_eq!(found, first_fit(&free, length), "seed {seed}");
                if let Some(span) = found {
                    free[span.start as usize..span.end() as usize].fill(false);
                    taken.push(span);
                } else {
                    space.grow_to(space.capacity() + random.u32(1..2 * BUCKET));
                    free.resize(space.capacity() as usize, true);
                }
            }
            taken.into_iter().for_each(|span| space.release(span));
            assert_eq!(
                Vec::from_iter(space.holes),
                [(0, free.len() as u32)],
                "all holes join"
            );
        }
    }

    #[test]
    fn the_one_long_hole_is_found_behind_many_short_ones() {
        let mut space = FreeSpace::default();
        space.grow_to(200_003);
        let spans: Vec<_> = (0..100_000).map(|_| space.take(2).unwrap()).collect();
        spans
            .into_iter()
            .step_by(2)
            .for_each(|span| space.release(span));
        assert_eq!(space.take(4), None);
        assert_eq!(
            space.take(3),
            Some(Span {
                start: 200_000,
                length: 3
            })
        );
    }

    #[test]
    #[should_panic(expected = "already free")]
    fn releasing_twice_is_caught() {
        let mut space = FreeSpace::default();
        space.grow_to(10);
        let span = space.take(4).unwrap();
        space.release(span);
        space.release(span);
    }
}
