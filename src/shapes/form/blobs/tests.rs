//! Blobs against their formulas, which are written out again here.

use std::f64::consts::PI;

use super::*;
use crate::clay::{Lattice, Progress};
use crate::shapes::{Form, Sampling};
use crate::surface::{Refinement, Surface, TriangleMesh};

fn formula(falloff: Falloff, q: f64) -> f64 {
    match falloff {
        Falloff::Blinn => (-4.0 * q * q).exp(),
        _ if q >= 1.0 => 0.0,
        Falloff::Metaball if q < 1.0 / 3.0 => 1.0 - 3.0 * q * q,
        Falloff::Metaball => 1.5 * (1.0 - q) * (1.0 - q),
        Falloff::Soft => {
            1.0 - 22.0 / 9.0 * q.powi(2) + 17.0 / 9.0 * q.powi(4) - 4.0 / 9.0 * q.powi(6)
        }
    }
}

/// For points only: the field less the threshold, and its gradient.
fn excess(blobs: &Blobs, point: DVec3) -> (f64, DVec3) {
    let at = |point: DVec3| {
        let own = |blob: &Blob| {
            f64::from(blob.strength)
                * formula(
                    blobs.falloff,
                    point.distance(blob.centre_mm.as_dvec3()) / f64::from(blob.radius_mm),
                )
        };
        blobs.components.iter().map(own).sum::<f64>() - f64::from(blobs.threshold)
    };
    (
        at(point),
        DVec3::AXES
            .map(|axis| (at(point + axis * 1e-6) - at(point - axis * 1e-6)) / 2e-6)
            .into(),
    )
}

fn off_surface_mm(blobs: &Blobs, point: DVec3) -> f64 {
    let (value, gradient) = excess(blobs, point);
    value.abs() / gradient.length()
}

fn soft(components: Vec<Blob>) -> Blobs {
    Blobs {
        falloff: Falloff::Soft,
        threshold: 0.5,
        components,
    }
}

fn piece(blobs: &Blobs, resolution: u32) -> (Form, Clay) {
    Form::Blobs(blobs.clone())
        .into_piece(Sampling::new(resolution, None), &Progress::default())
        .unwrap()
}

fn sound_mesh(clay: &Clay) -> TriangleMesh {
    clay.check().unwrap();
    let mesh = Surface::new(clay).to_mesh();
    mesh.assert_sound();
    mesh
}

#[test]
fn a_lone_blob_has_its_analytic_radius_in_each_field() {
    let centre = Vec3::new(30.0, -7.0, 2.0);
    for (falloff, threshold, share) in [
        (Falloff::Blinn, 0.6, (-0.6_f64.ln() / 4.0).sqrt()),
        (Falloff::Metaball, 0.6, 1.0 - 0.4_f64.sqrt()),
        (Falloff::Metaball, 0.9, (0.1_f64 / 3.0).sqrt()),
        (Falloff::Soft, 0.5, 0.5),
    ] {
        let mesh = sound_mesh(
            &piece(
                &Blobs {
                    falloff,
                    threshold,
                    components: vec![Blob::point(centre, 100.0)],
                },
                96,
            )
            .1,
        );
        assert!(
            mesh.positions
                .iter()
                .all(|point| (point.distance(centre.as_dvec3()) - 100.0 * share).abs() < 0.1),
            "{falloff:?}"
        );
    }
}

#[test]
fn two_blobs_join_and_a_negative_one_dents_as_the_formulas_say() {
    for (_, falloff) in Falloff::NAMED {
        let pair = |apart_mm: f32| Blobs {
            falloff,
            ..soft(vec![
                Blob::point(Vec3::ZERO, 20.0),
                Blob::point(Vec3::X * apart_mm, 20.0),
            ])
        };
        let mut dented = pair(20.0);
        dented.components.push(Blob {
            strength: -0.8,
            ..Blob::point(Vec3::Y * 11.0, 10.0)
        });
        for (blobs, parts) in [(pair(20.0), 1), (pair(30.0), 2), (dented, 1)] {
            let mesh = sound_mesh(&piece(&blobs, 96).1);
            assert_eq!(mesh.euler_number(), 2 * parts, "{falloff:?}");
            assert!(
                mesh.positions
                    .iter()
                    .all(|&point| off_surface_mm(&blobs, point) < 0.1),
                "{falloff:?}"
            );
        }
    }
}

#[test]
fn each_skeleton_has_the_volume_of_its_solid() {
    let turn = Quat::from_scaled_axis(Vec3::new(0.3, 0.8, -0.4));
    let ball = |radius: f64| 4.0 / 3.0 * PI * radius.powi(3);
    for (skeleton, volume) in [
        (
            Skeleton::Segment {
                end_mm: Vec3::new(30.0, 0.0, 40.0),
                end_radius_mm: 4.0,
            },
            PI * 50.0 * (25.0 + 10.0 + 4.0) / 3.0 + (ball(5.0) + ball(2.0)) / 2.0,
        ),
        (
            Skeleton::Box {
                size_mm: Vec3::new(10.0, 20.0, 30.0),
                turn,
            },
            6000.0 + 2200.0 * 5.0 + 60.0 * PI * 25.0 + ball(5.0),
        ),
        (
            Skeleton::Torus {
                ring_radius_mm: 20.0,
                turn,
            },
            2.0 * PI * PI * 20.0 * 25.0,
        ),
    ] {
        let mesh = sound_mesh(
            &piece(
                &soft(vec![Blob {
                    skeleton,
                    ..Blob::point(Vec3::ZERO, 10.0)
                }]),
                96,
            )
            .1,
        );
        assert!(
            (mesh.volume_mm3() / volume - 1.0).abs() < 0.01,
            "{skeleton:?}: {} is not {volume}",
            mesh.volume_mm3()
        );
    }
}

#[test]
fn a_leg_far_thinner_than_the_body_s_samples_stays_connected() {
    let foot_mm = Vec3::new(23.0, -110.0, 9.0);
    let leg = Blob {
        skeleton: Skeleton::Segment {
            end_mm: foot_mm,
            end_radius_mm: 0.5,
        },
        ..Blob::point(Vec3::ZERO, 1.2)
    };
    let (_, clay) = piece(
        &soft(vec![
            Blob::point(Vec3::ZERO, 50.0),
            leg,
            Blob::point(foot_mm, 8.0),
        ]),
        32,
    );
    assert!(clay.lattice().spacing_mm > 4.0);
    assert_eq!(sound_mesh(&clay).euler_number(), 2);
}

#[test]
fn editing_changes_only_what_a_blob_reaches_and_ends_as_a_fresh_build_would() {
    let random = &mut fastrand::Rng::with_seed(2);
    let lattice = Lattice {
        origin_mm: DVec3::ZERO,
        spacing_mm: 0.1,
    };
    let mut blobs = Blobs::at_random(random);
    blobs.components.push(Blob::point(Vec3::splat(-9.0), 3.0));
    let mut clay = blobs.refill(Clay::empty(lattice), None).unwrap();
    let mut surface = Surface::new(&clay);
    for step in 0..24 {
        let (before, at) = (blobs.clone(), random.usize(..blobs.components.len() - 1));
        match step % 4 {
            0 => blobs.components.insert(
                at,
                Blob {
                    strength: if random.bool() { 1.0 } else { -1.0 },
                    ..Blobs::at_random(random).components[0]
                },
            ),
            1 => blobs.components[at].centre_mm += 0.7,
            2 => blobs.components[at].resize(0.6),
            _ => _ = blobs.components.remove(at),
        }
        clay = blobs.refill(clay, Some(&before)).unwrap();
        assert!(
            surface
                .changes_to(&clay)
                .iter()
                .all(|change| change.key.1.middle().max_element() > -60.0),
            "step {step}"
        );
        let fresh = Surface::new(&blobs.refill(Clay::empty(lattice), None).unwrap()).volume_mm3();
        assert!(
            (sound_mesh(&clay).volume_mm3() / fresh - 1.0).abs() < 0.002,
            "step {step}"
        );
    }
}

#[test]
fn on_the_paper_s_scenes_every_edge_passes_or_is_at_the_depth_limit() {
    let (random, mut added) = (&mut fastrand::Rng::with_seed(3), 0);
    for scene in 0..30 {
        let blobs = Blobs::at_random(random);
        let (Form::Blobs(centred), clay) = piece(&blobs, 16) else {
            unreachable!()
        };
        let (mut mesh, field) = (sound_mesh(&clay), BlobField::new(&centred, clay.lattice()));
        let (first_new, euler) = (mesh.positions.len(), mesh.euler_number());
        mesh.settle(&field);
        let refinement = Refinement {
            angle_deg: 25.0,
            length_mm: 0.4,
            depth: 3,
        };
        let first_deepest = mesh
            .refine(&field, refinement, &Progress::default(), |_| Ok(()))
            .unwrap();
        mesh.assert_sound();
        assert_eq!(mesh.euler_number(), euler);
        for edge in mesh
            .triangles
            .iter()
            .flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]])
        {
            let [a, b] = edge.map(|end| mesh.positions[end as usize]);
            let passes = excess(&blobs, a)
                .1
                .angle_between(excess(&blobs, b).1)
                .to_degrees()
                < 25.01
                && a.distance(b) <= 0.4;
            assert!(
                passes || edge[0].max(edge[1]) as usize >= first_deepest,
                "scene {scene}"
            );
        }
        let worst_mm = mesh.positions[first_new..]
            .iter()
            .map(|&point| off_surface_mm(&blobs, point))
            .fold(0.0, f64::max);
        assert!(worst_mm < 1e-3, "scene {scene}: {worst_mm}");
        added += mesh.positions.len() - first_new;
    }
    assert!(added > 1000);
}

#[test]
fn the_size_is_that_of_the_sum_and_not_of_the_lone_blobs() {
    let weak = |x: f32, strength: f32| Blob {
        strength,
        ..Blob::point(Vec3::X * x, 20.0)
    };
    for components in [
        vec![weak(0.0, 0.4), weak(1.0, 0.4)],
        vec![weak(0.0, 0.5001), weak(1.0, 0.5001)],
        vec![weak(0.0, 1.0), weak(14.0, -2.0)],
    ] {
        let (_, clay) = Form::Blobs(soft(components))
            .into_piece(Sampling::new(32, Some(100.0)), &Progress::default())
            .unwrap();
        let (low, high) = sound_mesh(&clay).bounds().unwrap();
        assert!(
            ((high - low).max_element() - 100.0).abs() < 1.0 && (low + high).length() < 2.0,
            "{low} {high}"
        );
    }
}
