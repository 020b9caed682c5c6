//! Every format against damage, and through a round trip.

use std::io::Cursor;

use glam::DVec3;

use super::*;

const ASCII_STL: &str = "solid a\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendloop\nendfacet\nendsolid a\n";
const ASCII_PLY: &str = "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\nproperty float z\n\
                         element face 1\nproperty list uchar int vertex_indices\nend_header\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n";

fn tetrahedron(random: &mut fastrand::Rng, offset_mm: f64) -> Part {
    let corner = |axis: DVec3| axis * (1.0 + 50.0 * random.f64()) + offset_mm;
    let mut mesh = TriangleMesh::new(
        [DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::Z]
            .map(corner)
            .into(),
        vec![[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]],
    );
    mesh.colours = (0..4).map(|_| [(); 3].map(|()| random.u8(..))).collect();
    let name = (0..12)
        .map(|_| {
            random
                .choice("<>&\"'\\#\n\r\0\u{2028}év 1".chars().collect::<Vec<_>>())
                .unwrap()
        })
        .collect();
    Part { name, mesh }
}

fn parse(bytes: &[u8]) -> Result<PaintedMesh, Fault> {
    match super::parse(bytes, &mut Context::new("".as_ref()))?.shape {
        Compound::Mesh(painted) => Ok(painted),
        combined => panic!("{combined:?}"),
    }
}

fn written(format: OutputFormat, parts: &[Part]) -> Vec<u8> {
    let mut out = Cursor::new(Vec::new());
    format.write(parts, &mut out).unwrap();
    out.into_inner()
}

#[test]
fn any_parts_come_back_with_their_places_and_colours_whatever_their_names() {
    let random = &mut fastrand::Rng::with_seed(5);
    for (_, format) in OutputFormat::ALL.into_iter().cycle().take(200) {
        let is_stl = format == OutputFormat::Stl;
        let offset_mm = if is_stl || random.bool() { -20.0 } else { 3e7 };
        let parts = [
            tetrahedron(random, offset_mm),
            tetrahedron(random, offset_mm + 70.0),
        ];
        let (expected, read) = (joined(&parts), parse(&written(format, &parts)).unwrap());
        let (layers, read) = (read.layers, read.mesh);
        assert_eq!(read.triangles.len(), 8, "{format:?}");
        for (corner, (&ours, &theirs)) in expected
            .triangles
            .as_flattened()
            .iter()
            .zip(read.triangles.as_flattened())
            .enumerate()
        {
            let colour = match layers.get(corner / 3).map(|layer| &layer.tint) {
                Some(crate::shapes::Tint::Colours(colours)) => colours[corner % 3].first_chunk(),
                _ => read.colours.get(theirs as usize),
            };
            assert!(
                expected.positions[ours as usize].distance(read.positions[theirs as usize]) < 1e-4,
                "{format:?}"
            );
            assert!(
                is_stl || Some(&expected.colours[ours as usize]) == colour,
                "{format:?}"
            );
        }
    }
}

#[test]
fn damaged_files_give_a_fault_or_a_valid_mesh() {
    let mut random = fastrand::Rng::with_seed(7);
    let part = [tetrahedron(&mut random, 0.0)];
    let samples = OutputFormat::ALL.map(|(_, format)| written(format, &part));
    for sample in samples
        .iter()
        .map(Vec::as_slice)
        .chain([ASCII_STL.as_bytes(), ASCII_PLY.as_bytes()])
    {
        let mut survivors = 0;
        for _ in 0..3000 {
            let mut bytes = sample.to_vec();
            let at = random.usize(..bytes.len());
            match random.u8(..3) {
                0 => bytes.truncate(at),
                1 => bytes[at] = random.u8(..),
                _ => bytes.insert(at, random.choice(*b"0-9e/\\\n #").unwrap()),
            }
            let Ok(PaintedMesh { mesh, .. }) = parse(&bytes) else {
                continue;
            };
            survivors += 1;
            assert!(mesh.positions.iter().all(|position| position.is_finite()));
            assert!(mesh.colours.is_empty() || mesh.colours.len() == mesh.positions.len());
            assert!(
                mesh.triangles
                    .iter()
                    .flatten()
                    .all(|&corner| (corner as usize) < mesh.positions.len())
            );
        }
        assert!(survivors > 0);
    }
}
