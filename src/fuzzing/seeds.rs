//! Small sound files for each target to start from.

use std::fs;
use std::io::{Cursor, Read};
use std::path::Path;

use anyhow::Result;
use glam::{DVec3, UVec2};

use super::records::opened;
use super::scripts;
use crate::clay::{Clay, Placement, Progress};
use crate::document::{Anchor, Document, Measurement, Pixels, Reference, Setup};
use crate::files::document::{encode_change, write_record};
use crate::files::model::{OutputFormat, Part};
use crate::files::{document, form, journal};
use crate::shapes::{Blobs, Form};
use crate::surface::TriangleMesh;

const ASCII_STL: &str = "solid a\n\
    facet normal 0 0 -1\nouter loop\nvertex 0 0 0\nvertex 0 1 0\nvertex 1 0 0\nendloop\nendfacet\n\
    facet normal 0 -1 0\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 0 1\nendloop\nendfacet\n\
    facet normal -1 0 0\nouter loop\nvertex 0 0 0\nvertex 0 0 1\nvertex 0 1 0\nendloop\nendfacet\nendsolid\n";
const ASCII_PLY: &str = "\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z\nelement tristrips 1\n\
    property list int int vertex_indices\nend_header\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n7 0 1 2 3 0 1 -1\n";
const GLTF: &str = r#"{"asset":{"version":"2.0"},"nodes":[{"children":[1],"rotation":[0,0,0,1]},{"mesh":0,"matrix":[1,0,0,0,0,1,0,0,0,0,1,0,0,0,0,1]}],
    "meshes":[{"primitives":[{"attributes":{"POSITION":0,"COLOR_0":0},"mode":5}]}],"bufferViews":[{"buffer":0,"byteLength":18,"byteStride":3}],
    "accessors":[{"bufferView":0,"componentType":5121,"normalized":true,"count":6,"type":"VEC3",
    "sparse":{"count":1,"indices":{"bufferView":0,"componentType":5121},"values":{"bufferView":0}}}],
    "buffers":[{"uri":"data:;base64,AAAACQAAAAkAAAAJAAAACQAA"}]}"#;
const BLOBS: &str = "field = 'blinn'\n[[blob]]\ncentre_mm = [0, 0, 0]\na = 1\nshape = 'box'\nsize_mm = [1, 2, 0]\nrotation_deg = [9, 0, 0]\n\
    [[blob]]\ncentre_mm = [1, 0, 0]\nradius_mm = 2\nstrength = -1\nshape = 'segment'\nend_mm = [1, 1, 1]\nend_radius_mm = 1";
const POV: &str = "#declare A = 1 / (2 + 1); union { bicubic_patch { type 1 u_steps 1 v_steps 1 <0, A, 1>, x, y, z, x, y, z, x, y, z, x, y, z, x, y, -z\n\
    texture { T } scale 2 } /* a */ rotate y * 9 matrix <1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0> }";
const NRRD: &str = "0004\ntype: uchar\nsizes: 2 2 2\nspace: LAS\nspace directions: (1,0,0) (0,2,0) (0,1,0.2)\nspace origin: (1,2,3)\n\
    space units: \"mm\" \"mm\" \"cm\"\nendian: big\nbyte skip: 0\nline skip: 0\nencoding: ";
const RIG: &str = concat!(
    include_str!("../../tests/fixtures/released/753a1b8/rig.toml"),
    "\n[head_tracker]\nposition_mm = [0, 1, 2]\nrotation_deg = [0, 9, 0]\nmirrored = true"
);
const SETTINGS: &str = "recent = ['a.barro']\nundo_budget_mb = 9\ntriangle_budget = 50_000\nui_scale = 2\n\
    merge_tolerance_mm = 0.1\nseen_help = true\nseen_headset_guide = true\nleft_handed = true";
pub const SVG: &[u8] = include_bytes!("../../examples/star.svg");

pub const TEXTURED_OBJ: &str = "mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nvt 0 0\nvt 2 0.5\nusemtl a\nf 1/1 3/2 2/-1\nf 1/1 2/2 4/1\nusemtl b\nf 2 3 4\nf 1 4 3";
const MTL: &str =
    "newmtl a\nKd 1 0 0.5\nmap_Kd -s 2 2 -o 0.5 -clamp on a.png\nnewmtl b\nKd 0.3\nbump a.png";
/// Each file there is a seed for the target that its name begins with. Outside programs wrote them.
const WRITTEN_SEEDS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/seeds");

pub fn picture(format: image::ImageFormat) -> Vec<u8> {
    let (picture, mut file) = (
        image::RgbImage::from_fn(9, 5, |x, y| [28 * x as u8, 60 * y as u8, 9].into()),
        Cursor::new(Vec::new()),
    );
    picture
        .write_to(&mut file, format)
        .expect("memory takes any picture");
    file.into_inner()
}

/// Gives the first piece this form and a placement, and the work a reference and a measurement.
fn placed_with_aids(mut work: Document, form: Form) -> Document {
    let placement = Placement::at(DVec3::X).scaled(1.5).flipped(0);
    work.pieces[0].form = Some(form.into());
    work.pieces[0].clay = work.pieces[0].clay.placed(placement);
    let pixels = Pixels {
        size: UVec2::ONE,
        rgba: vec![9; 4],
    };
    work.aids
        .references
        .push(Reference::new("a", pixels, 9.0, placement));
    let ends = [Some(work.pieces[0].id), None].map(|piece| Anchor::new(&work, piece, DVec3::Y));
    work.aids.measurements.push(Measurement { ends });
    work
}

pub fn write_seeds(corpus: &Path) -> Result<()> {
    let mut count = 0;
    let mut seed = |target: &str, bytes: &[u8]| {
        count += 1;
        fs::create_dir_all(corpus.join(target))?;
        fs::write(corpus.join(target).join(format!("seed-{count}")), bytes)
    };
    let mut mesh = TriangleMesh::new(
        vec![DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::Z],
        vec![[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]],
    );
    mesh.colours = vec![[9, 99, 199]; 4];
    let parts = [Part {
        name: "a".into(),
        mesh,
    }];
    for (target, (_, format)) in ["stl", "obj", "ply", "gltf", "three_mf"]
        .into_iter()
        .zip(OutputFormat::ALL)
    {
        let mut file = Cursor::new(Vec::new());
        format.write(&parts, &mut file)?;
        seed(
            target,
            file.get_ref()
                .strip_prefix(b"ply")
                .unwrap_or(file.get_ref()),
        )?;
        if format == OutputFormat::ThreeMf {
            let mut model = Vec::new();
            zip::ZipArchive::new(file)?
                .by_name("3D/3dmodel.model")?
                .read_to_end(&mut model)?;
            seed(target, &model)?;
        }
    }
    for (target, text) in [
        ("stl", ASCII_STL),
        ("obj", TEXTURED_OBJ),
        ("mtl", MTL),
        ("ply", ASCII_PLY),
        ("gltf", GLTF),
        ("forms", BLOBS),
        (
            "forms",
            "curved = true\nturns = 0.1\ngrowth = 2\nrise_mm = 1\nprofile_mm = [[0, 0], [3, 0], [2, 6]]",
        ),
        ("forms", "1\n1 2\n0 0 0 1 0 0 2 0 1 0 1 0 1 1 0 2 1 1"),
        ("forms", POV),
        ("toml_files", barro_calibration::PROFILES[1].1),
        ("toml_files", RIG),
        ("toml_files", SETTINGS),
    ] {
        seed(target, text.as_bytes())?;
    }
    seed(
        "toml_files",
        include_bytes!("../../tests/fixtures/released/753a1b8/strokes.toml"),
    )?;
    for script in scripts::all() {
        seed("toml_files", script.as_bytes())?;
    }
    for format in [
        image::ImageFormat::Png,
        image::ImageFormat::Jpeg,
        image::ImageFormat::Tiff,
    ] {
        seed("picture", &picture(format))?;
    }
    for entry in fs::read_dir(WRITTEN_SEEDS)? {
        let path = entry?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        seed(
            name.split('-').next().unwrap_or_default(),
            &fs::read(&path)?,
        )?;
    }
    seed("font", epaint_default_fonts::HACK_REGULAR)?;
    seed("svg", SVG)?;
    let mut gzip = Vec::new();
    flate2::read::GzEncoder::new(&b"0a0a0aaa"[..], Default::default()).read_to_end(&mut gzip)?;
    for (encoding, data) in [
        ("raw", &b"0a0a0aaa"[..]),
        ("gzip", &gzip),
        ("hex", b"30613061 30616161"),
        ("ascii", b"0 1 0 1 1 1 1 1"),
    ] {
        seed(
            "nrrd",
            &[format!("{NRRD}{encoding}\n\n").as_bytes(), data].concat(),
        )?;
    }

    let mut work = Document::of("ball", Clay::sphere(2.0, 2));
    work.pieces[0].form = Some(Form::Blobs(Blobs::one()).into());
    work.add(crate::document::Piece::new(
        "block",
        Clay::primitive(crate::clay::Primitive::Cube, DVec3::splat(2.0), 2),
    ));
    let placed = form::examples().map(|(_, form)| placed_with_aids(work.clone(), form));
    for work in placed.iter().chain([&work]) {
        let mut file = Vec::new();
        document::write(&mut file, work, &Setup::default(), &Progress::default())?;
        seed("document", &opened(&file))?;
    }

    let scratch = tempfile::tempdir()?;
    let log = journal::Journal::start_in(scratch.path(), u64::from(u32::MAX))?;
    log.note(&work, &Setup::default(), Some(Path::new("/a.barro")));
    log.close()?;
    for abandoned in journal::abandoned_in(scratch.path()) {
        seed("journal", &opened(&fs::read(abandoned.path())?))?;
        abandoned.discard();
    }

    // As the first release wrote it: a sweep, a plane, a drag, the stroke's end and a tick.
    let mut file = b"BARRO SITTING 1\n".to_vec();
    write_record(&mut file, b'D', &encode_change(None, &work))?;
    for kind in [0.0, 2.0] {
        let mut mark = [0.0_f32; 24];
        [mark[0], mark[4], mark[10], mark[12], mark[18]] = [kind, 1.0, 1.0, 1.0, 1.0];
        write_record(&mut file, b'M', bytemuck::cast_slice(&mark))?;
    }
    write_record(&mut file, b'G', &[0; 12])?;
    write_record(&mut file, b'E', &[0; 8])?;
    write_record(&mut file, b'T', &[0; 88])?;
    Ok(seed("recording", &opened(&file))?)
}
