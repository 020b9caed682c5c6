//! What reaches the device, and that it is enough.

use super::*;

/// 20 bytes a vertex and 6 a triangle.
fn mesh_bytes(changes: &[MeshChange]) -> u64 {
    let meshes = changes.iter().flat_map(|change| &change.mesh);
    meshes
        .map(|mesh| 20 * mesh.vertices.len() as u64 + 6 * mesh.triangles.len() as u64)
        .sum()
}

/// The size of `VkDrawIndexedIndirectCommand`.
const DRAW_BYTES: u64 = 20;

#[test]
fn a_dab_uploads_only_its_own_meshes_and_a_still_frame_nothing() {
    with_gpu(|gpu| {
        let mut clay = Clay::sphere(100.0, 256);
        let mut surface = Surface::new(&clay);
        let mut offscreen = offscreen(gpu, 1);
        let mut upload = |changes: &[MeshChange]| {
            let before = offscreen.counters().uploaded_bytes;
            offscreen.apply(changes.to_vec());
            offscreen.draw(&front_scene()).unwrap();
            offscreen.counters().uploaded_bytes - before
        };
        let model = surface.meshes();
        assert_eq!(
            upload(&model),
            mesh_bytes(&model) + DRAW_BYTES * model.len() as u64
        );
        assert_eq!(upload(&[]), 0);

        clay.apply(
            &stroke(Vec3::Z * 50.0, Vec3::Z * 50.0, 5.0, Fill::Air),
            100.0 / 256.0,
        );
        let dab = surface.changes_to(&clay);
        let uploaded = upload(&dab);
        assert!(
            uploaded > mesh_bytes(&dab)
                && uploaded <= mesh_bytes(&dab) + DRAW_BYTES * dab.len() as u64
        );
        assert!(
            uploaded * 50 < mesh_bytes(&model),
            "{uploaded} of {} bytes",
            mesh_bytes(&model)
        );
        assert_eq!(offscreen.counters().frames, 3);
    });
}

#[test]
fn after_growth_and_reuse_the_picture_equals_a_fresh_upload() {
    with_gpu(|gpu| {
        let mut random = fastrand::Rng::with_seed(11);
        let mut clay = Clay::sphere(80.0, 32);
        let mut surface = Surface::new(&clay);
        let mut offscreen = showing(gpu, &clay);
        offscreen.draw(&front_scene()).unwrap();
        let first_capacity = offscreen.counters().arena_bytes;
        for step in 0..30 {
            let mut point =
                || Vec3::new(random.f32() - 0.5, random.f32() - 0.5, 0.5).normalize() * 42.0;
            let fill = if step % 2 == 0 { Fill::Clay } else { Fill::Air };
            clay.apply(&stroke(point(), point(), 7.0, fill), 0.4);
            offscreen.apply(surface.changes_to(&clay));
            offscreen.draw(&front_scene()).unwrap();
        }
        assert!(offscreen.counters().arena_bytes > first_capacity);
        let (edited, fresh) = (
            capture(&mut offscreen, &front_scene()),
            capture(&mut showing(gpu, &clay), &front_scene()),
        );
        assert!(edited == fresh);
    });
}

#[test]
fn carving_everything_away_leaves_the_backdrop() {
    with_gpu(|gpu| {
        let mut offscreen = offscreen(gpu, 1);
        let backdrop = capture(&mut offscreen, &front_scene());
        let mut clay = Clay::sphere(80.0, 16);
        let mut surface = Surface::new(&clay);
        offscreen.apply(surface.meshes());
        assert!(capture(&mut offscreen, &front_scene()) != backdrop);
        clay.apply(&stroke(Vec3::ZERO, Vec3::ZERO, 90.0, Fill::Air), 5.0);
        offscreen.apply(surface.changes_to(&clay));
        assert!(capture(&mut offscreen, &front_scene()) == backdrop);
    });
}

#[test]
fn the_arena_shrinks_after_a_large_piece_has_gone_and_the_picture_stays() {
    with_gpu(|gpu| {
        let mut offscreen = showing(gpu, &Clay::sphere(100.0, 32));
        let before = capture(&mut offscreen, &front_scene());
        let large = Surface::new(&Clay::sphere(60.0, 384)).meshes();
        let as_other_piece = |is_there: bool| {
            Vec::from_iter(large.iter().map(|change| MeshChange {
                key: (1, change.key.1),
                mesh: change.mesh.clone().filter(|_| is_there),
            }))
        };
        let mut arena_bytes = |changes| {
            offscreen.apply(changes);
            (0..2).for_each(|_| offscreen.draw(&front_scene()).unwrap());
            offscreen.counters().arena_bytes
        };
        let (full, emptied) = (
            arena_bytes(as_other_piece(true)),
            arena_bytes(as_other_piece(false)),
        );
        assert!(emptied * 10 < full, "{emptied} of {full}");
        let elsewhere = Scene {
            plain: true,
            ..front_scene()
        };
        offscreen.draw(&elsewhere).unwrap();
        assert!(capture(&mut offscreen, &front_scene()).rgba == before.rgba);
    });
}
