use std::collections::HashMap;

use glam::{IVec3, Vec3};

use super::*;
use crate::clay::Region;

fn region(number: i32) -> Region {
    Region::root(0).shifted(IVec3::X * number)
}

/// A mesh of `vertices` vertices and twice as many triangles.
fn change(number: i32, vertices: usize) -> MeshChange {
    let mesh = LeafMesh {
        vertices: vec![Vertex::new(Vec3::ZERO, Vec3::Z); vertices].into(),
        triangles: vec![[0; 3]; 2 * vertices].into(),
    };
    MeshChange {
        key: (0, region(number)),
        mesh: Some(Arc::new(mesh)),
    }
}

fn removal(number: i32) -> MeshChange {
    MeshChange {
        key: (0, region(number)),
        mesh: None,
    }
}

fn settle(
    layout: &mut Layout,
    changes: impl IntoIterator<Item = MeshChange>,
    frame: u64,
    finished: u64,
) -> Dirty {
    changes.into_iter().for_each(|change| layout.queue(change));
    layout.settle(frame, finished).unwrap()
}

#[test]
fn a_span_is_reused_only_after_the_frames_that_read_it() {
    let mut layout = Layout::default();
    // 16 vertices and 96 indices are 320 + 192 bytes, or 26 units.
    let mut place = |number, frame, finished| {
        settle(&mut layout, [change(number, 16)], frame, finished).meshes[0].0
    };
    assert_eq!(place(0, 0, 0), 0);
    assert_eq!(place(0, 1, 0), 26, "frame 0 reads the old mesh");
    assert_eq!(place(1, 2, 0), 52, "frame 0 is still running");
    assert_eq!(place(2, 3, 1), 0, "frame 0 has finished");
}

#[test]
fn only_the_latest_change_to_a_region_is_uploaded() {
    let mut layout = Layout::default();
    let dirty = settle(
        &mut layout,
        [change(0, 5), change(1, 6), change(0, 7), removal(1)],
        0,
        0,
    );
    assert_eq!(
        Vec::from_iter(dirty.meshes.iter().map(|(_, mesh)| mesh.vertices.len())),
        [7]
    );
    assert_eq!(layout.draws().len(), 1);
}

#[test]
fn only_touched_entries_of_the_draw_list_are_dirty() {
    let mut layout = Layout::default();
    settle(&mut layout, (0..100).map(|number| change(number, 8)), 0, 0);
    let dirty = settle(
        &mut layout,
        [change(11, 9), change(10, 9), removal(40), removal(500)],
        1,
        0,
    );
    assert_eq!(dirty.draws, [10..12, 40..41]);
    assert_eq!(layout.draws().len(), 99);
    assert!(settle(&mut layout, [], 2, 1).draws.is_empty());
}

#[test]
fn a_mesh_without_triangles_takes_no_room() {
    let mut layout = Layout::default();
    settle(&mut layout, [change(0, 8)], 0, 0);
    assert!(settle(&mut layout, [change(0, 0)], 1, 0).meshes.is_empty());
    assert!(layout.draws().is_empty());
}

#[test]
fn dirty_entries_keep_a_copy_of_the_list_true_and_spans_never_overlap() {
    let mut random = fastrand::Rng::with_seed(7);
    let mut layout = Layout::default();
    let mut copy = vec![Draw::zeroed(); 300];
    let mut expected = HashMap::new();
    let mut read_last_frame = Vec::new();
    for frame in 0..500u64 {
        for _ in 0..random.usize(..40) {
            let number = random.i32(0..300);
            let vertices = if random.bool() {
                0
            } else {
                random.usize(1..900)
            };
            layout.queue(if vertices == 0 {
                removal(number)
            } else {
                change(number, vertices)
            });
            expected.insert(number, 6 * vertices as u32);
        }
        let dirty = layout.settle(frame, frame.saturating_sub(1)).unwrap();
        for run in dirty.draws {
            copy[run.clone()].copy_from_slice(&layout.draws()[run]);
        }
        let list = &copy[..layout.draws().len()];
        let mut drawn = Vec::from_iter(list.iter().map(|draw| draw.index_count));
        let mut wanted = Vec::from_iter(expected.values().copied().filter(|&count| count > 0));
        drawn.sort_unstable();
        wanted.sort_unstable();
        assert_eq!(drawn, wanted);

        let bytes = |draw: &Draw| {
            (
                20 * draw.first_vertex,
                2 * (draw.first_index + draw.index_count),
            )
        };
        let read = Vec::from_iter(list.iter().map(bytes));
        let mut in_use = [read.clone(), read_last_frame].concat();
        in_use.sort_unstable();
        in_use.dedup();
        assert!(
            in_use.windows(2).all(|pair| pair[0].1 <= pair[1].0),
            "frame {frame}"
        );
        assert!(
            in_use
                .iter()
                .all(|&(_, end)| u64::from(end) <= layout.capacity_bytes())
        );
        read_last_frame = read;
    }
}

#[test]
fn the_arena_levels_off_over_ten_thousand_cycles() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut layout = Layout::default();
    settle(
        &mut layout,
        (0..2000).map(|number| change(number, random.usize(4..300))),
        0,
        0,
    );
    let first_capacity = layout.capacity_bytes();
    for frame in 1..=10_000 {
        let first = random.i32(0..1990);
        settle(
            &mut layout,
            (first..first + 10).map(|number| change(number, random.usize(4..300))),
            frame,
            frame - 1,
        );
    }
    // Fifty times the model has passed through the arena.
    assert_eq!(layout.capacity_bytes(), first_capacity);
}

#[test]
fn uploads_keep_to_the_budget_and_only_whole_batches_are_ever_drawn() {
    const BUDGET_BYTES: u64 = 200_000;
    let mut random = fastrand::Rng::with_seed(3);
    let mut layout = Layout {
        budget_bytes: Some(BUDGET_BYTES),
        ..Layout::default()
    };
    // A batch replaces all meshes by others of its own size, so any mixture would show.
    let (mut counts, mut shown) = (HashMap::new(), 0);
    for frame in 0..400 {
        if frame < 300 && random.u8(..8) == 0 {
            let (count, vertices) = (random.i32(1..200), 100 + frame as usize);
            counts.insert(6 * vertices as u32, count as usize);
            (0..200).for_each(|number| {
                layout.queue(if number < count {
                    change(number, vertices)
                } else {
                    removal(number)
                })
            });
        }
        let dirty = layout.settle(frame, frame.saturating_sub(1)).unwrap();
        let mesh_bytes: u64 = dirty
            .meshes
            .iter()
            .map(|(_, mesh)| u64::from(units(mesh)) * UNIT_BYTES)
            .sum();
        let list_bytes: usize = dirty
            .draws
            .iter()
            .map(|run| run.len() * size_of::<Draw>())
            .sum();
        assert!(
            mesh_bytes + list_bytes as u64 <= BUDGET_BYTES,
            "frame {frame}"
        );
        assert!(shown == 0 || !layout.draws().is_empty());
        if let Some(first) = layout.draws().first() {
            shown = first.index_count;
            assert!(layout.draws().iter().all(|draw| draw.index_count == shown));
            assert_eq!(layout.draws().len(), counts[&shown]);
        }
    }
    assert_eq!(Some(&shown), counts.keys().max());
}
