//! Inputs that ask for more than there is.

use std::io::Write;
use std::process::Command;

use base64::Engine;

use super::faults::FOLDER;
use crate::support::{Outcome, Sandbox};

/// Under the shell's limits on address space, in kB, and on seconds of processor time.
fn limited(sandbox: &Sandbox, kilobytes: u32, arguments: &[&str]) -> Outcome {
    let mut shell = Command::new("sh");
    shell.args([
        "-c",
        &format!("ulimit -v {kilobytes}; ulimit -t 60; exec \"$@\""),
        "sh",
        env!("CARGO_BIN_EXE_barro"),
    ]);
    Outcome::of(shell.args(arguments).current_dir(sandbox.path("")))
}

#[test]
fn under_a_limit_on_address_space_a_refusal_comes_first_and_its_advice_fits() {
    let (sandbox, file) = (Sandbox::new(), format!("{FOLDER}/ulimit.stl"));
    let convert = |kilobytes, resolution: &str| {
        limited(
            &sandbox,
            kilobytes,
            &["convert", &file, "out.ply", "--resolution", resolution],
        )
    };
    convert(2_000_000, "4096").assert_failure(&["GB of memory", "or less"]);
    let refusal = convert(500_000, "4096");
    let advised: u32 = refusal
        .stderr
        .split_whitespace()
        .rev()
        .nth(2)
        .unwrap()
        .parse()
        .unwrap();
    // What is free differs a little from run to run.
    convert(500_000, &(advised - advised / 50).to_string()).assert_success();
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

/// In the implicit syntax, from attributes of group 0x28, with pixels that are declared and missing.
fn dicom(frames: &str, side: u16) -> Vec<u8> {
    let attribute = |group: u16, element: u16, value: &[u8]| {
        [
            &group.to_le_bytes()[..],
            &element.to_le_bytes(),
            &(value.len() as u32).to_le_bytes(),
            value,
        ]
        .concat()
    };
    let side = side.to_le_bytes();
    let start = [
        attribute(8, 0x16, b"1\0"),
        attribute(0x28, 8, frames.as_bytes()),
        attribute(0x28, 0x10, &side),
        attribute(0x28, 0x11, &side),
    ];
    [
        start.concat(),
        attribute(0x28, 0x100, &[16, 0]),
        b"\xE0\x7F\x10\0\xF0\xFF\xFF\xFF".into(),
    ]
    .concat()
}

fn nifti(side: i16) -> Vec<u8> {
    let mut header = vec![0; 352];
    header[..4].copy_from_slice(&348_u32.to_le_bytes());
    header[40..48].copy_from_slice([3, side, side, side].map(i16::to_le_bytes).as_flattened());
    header[70] = 2;
    header[344..348].copy_from_slice(b"n+1\0");
    header
}

/// One page of bytes, deflated, whose data is 100 kB of zeros whatever its size.
fn tiff(side: u32, description: &str) -> Vec<u8> {
    const DATA_BYTES: u32 = 100_000;
    let (text, long) = (2_u16, 4_u16);
    let entries = [
        (256_u16, long, 1, side),
        (257, long, 1, side),
        (258, long, 1, 8),
        (259, long, 1, 8),
        (262, long, 1, 1),
        (270, text, description.len() as u32, 8 + DATA_BYTES),
        (273, long, 1, 8),
        (278, long, 1, side),
        (279, long, 1, DATA_BYTES),
    ];
    let mut file = b"II*\0".to_vec();
    file.extend((8 + DATA_BYTES + description.len() as u32).to_le_bytes());
    file.resize(8 + DATA_BYTES as usize, 0);
    file.extend(description.bytes());
    file.extend((entries.len() as u16).to_le_bytes());
    for (tag, kind, count, value) in entries {
        file.extend([tag, kind].map(u16::to_le_bytes).as_flattened());
        file.extend([count, value].map(u32::to_le_bytes).as_flattened());
    }
    file.extend([0; 4]);
    file
}

/// A header in Draco's sequential encoding, which claims 100 million faces and points, and a megabyte of zeros.
fn draco() -> Vec<u8> {
    let count = [0x80, 0xC2, 0xD7, 0x2F];
    let packed = [
        &b"DRACO\x02\x02\x01\0\0\0"[..],
        &count,
        &count,
        &vec![0; 1 << 20],
    ]
    .concat();
    let (data, length) = (
        base64::prelude::BASE64_STANDARD.encode(&packed),
        packed.len(),
    );
    let compression = serde_json::json!({ "KHR_draco_mesh_compression": { "bufferView": 0, "attributes": { "POSITION": 0 } } });
    let file = serde_json::json!({
        "asset": { "version": "2.0" },
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 }, "extensions": compression }] }],
        "accessors": [{ "componentType": 5126, "count": 3, "type": "VEC3" }],
        "bufferViews": [{ "buffer": 0, "byteLength": length }],
        "buffers": [{ "uri": format!("data:;base64,{data}"), "byteLength": length }],
    });
    file.to_string().into()
}

/// In colour, with 100 kB of zeros for its data.
fn png(side: u32) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, side, side);
    encoder.set_color(png::ColorType::Rgba);
    let mut writer = encoder.write_header().unwrap();
    writer
        .write_chunk(png::chunk::IDAT, &vec![0; 100_000])
        .unwrap();
    drop(writer);
    file
}

fn three_mf(objects: &str) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    archive
        .start_file("3D/3dmodel.model", zip::write::SimpleFileOptions::default())
        .unwrap();
    write!(
        archive,
        r#"<model><resources>{objects}</resources><build><item objectid="1"/></build></model>"#
    )
    .unwrap();
    archive.finish().unwrap().into_inner()
}

#[test]
fn an_input_beyond_a_readers_limit_is_refused_within_little_memory_and_time() {
    let corners = r#"<vertices><vertex x="0" y="0" z="0"/><vertex x="9" y="0" z="0"/><vertex x="0" y="9" z="0"/></vertices>"#;
    let beams = format!(
        r#"<object id="1"><mesh>{corners}<beamlattice radius="9">{}</beamlattice></mesh></object>"#,
        r#"<beam v1="0" v2="1"/>"#.repeat(200_000)
    );
    let triangle = format!(
        r#"<object id="99"><mesh>{corners}<triangles><triangle v1="0" v2="1" v3="2"/></triangles></mesh></object>"#
    );
    let doubling = |levels: u32| {
        let level = |id: u32| {
            let next = if id == levels { 99 } else { id + 1 };
            format!(
                r#"<object id="{id}"><booleanshape objectid="{next}" operation="difference"><boolean objectid="{next}"/></booleanshape></object>"#
            )
        };
        three_mf(&((1..=levels).map(level).collect::<String>() + &triangle))
    };
    let meshopt = r#"{"asset":{"version":"2.0"},"meshes":[{"primitives":[{"attributes":{"POSITION":0}}]}],"buffers":[{"uri":"data:;base64,AAAA"}],
        "accessors":[{"bufferView":0,"componentType":5126,"count":3,"type":"VEC3"}],
        "bufferViews":[{"extensions":{"EXT_meshopt_compression":{"byteLength":3,"byteStride":12,"count":4000000000,"mode":"ATTRIBUTES"}}}]}"#;
    let zeros = gzip(&vec![0; 1 << 24]).repeat(64);
    let nrrd = |fields: &str, data: &[u8]| {
        [
            format!("NRRD0005\ntype: uchar\n{fields}\n\n").as_bytes(),
            data,
        ]
        .concat()
    };
    let sandbox = Sandbox::new();
    for (name, content, words) in [
        ("frames.dcm", dicom("999999", 512), "may have 100000 frames"),
        ("wide.dcm", dicom("1 ", 65_535), "may have 100000 frames"),
        ("claims.dcm", dicom("2000", 2048), "cut short"),
        ("claims.nii", nifti(2000), "more than its data can hold"),
        ("huge.nii", nifti(32_000), "may have from 1 to"),
        (
            "bomb.nii.gz",
            [gzip(&nifti(1024)), zeros.clone()].concat(),
            "GB of memory",
        ),
        (
            "bomb.nrrd",
            nrrd("sizes: 1024 1024 1024\nencoding: gzip", &zeros),
            "GB of memory",
        ),
        (
            "skip.nrrd",
            nrrd("sizes: 2 2 2\nbyte skip: -1\nencoding: gzip", &zeros),
            "passes over more",
        ),
        (
            "files.nhdr",
            nrrd(
                "sizes: 2 2 2\nencoding: raw\ndata file: a%d 1 2000000000 1",
                b"",
            ),
            "over 100000 data files",
        ),
        ("beams.3mf", three_mf(&beams), "simplify it"),
        ("booleans.3mf", doubling(12), "over 2000 parts"),
        ("endless.3mf", doubling(60), "over 2000 parts"),
        ("meshopt.gltf", meshopt.into(), "count that cannot be"),
        ("draco.gltf", draco(), "damaged or too large"),
        (
            "wide.tif",
            tiff(50_000, "ImageJ=1\nimages=1\n\0"),
            "GB of memory",
        ),
        (
            "claims.tif",
            tiff(1_000_000, "ImageJ=1\nimages=1\n\0"),
            "no whole",
        ),
    ] {
        sandbox.write(name, content);
        limited(&sandbox, 1_000_000, &["convert", name, "out.stl"]).assert_failure(&[name, words]);
    }
}

#[test]
fn a_texture_beyond_the_limit_is_left_out_within_little_memory_and_time() {
    let sandbox = Sandbox::new();
    let corners = "v 0 0 0\nv 20 0 0\nv 0 20 0\nv 0 0 20\n";
    sandbox.write(
        "a.obj",
        format!("mtllib a.mtl\nusemtl a\n{corners}f 1 3 2\nf 1 2 4\nf 2 3 4\nf 1 4 3\n"),
    );
    sandbox.write("a.mtl", "newmtl a\nmap_Kd a.png\n");
    for (side, words) in [(20_000, "may have from 1 to"), (16_000, "GB of memory")] {
        sandbox.write("a.png", png(side));
        let outcome = limited(
            &sandbox,
            1_000_000,
            &["convert", "a.obj", "out.ply", "--resolution=16"],
        );
        assert!(
            outcome.assert_success().stderr.contains(words),
            "{outcome:?}"
        );
    }
}

#[test]
fn a_mesh_that_declares_no_counts_is_refused_while_it_is_read() {
    let ply = "ply\nformat binary_little_endian 1.0\nelement vertex 3\nproperty uchar x\nproperty uchar y\nproperty uchar z\n\
               element tristrips 1\nproperty list int uchar vertex_indices\nend_header\n\0\0\0\x09\0\0\0\x09\0\0\0\0\x03";
    let sandbox = Sandbox::new();
    for (name, start, repeated, times, end) in [
        (
            "faces.obj",
            "v 0 0 0\nv 9 0 0\nv 0 9 0\n",
            "f 1 2 3\n",
            8_000_000,
            "",
        ),
        ("points.obj", "", "v 0 0 0\n", 9_000_000, ""),
        ("corners.obj", "v 0 0 0\nf", " 1", 35_000_000, ""),
        ("facets.stl", "solid\n", "vertex 0 0 0\n", 9_000_000, ""),
        ("strip.ply", ply, "\0\x01\x02", 1 << 24, ""),
        ("nodes.gltf", r#"{"nodes":["#, "{},", 3_000_000, "{}]}"),
    ] {
        sandbox.write(name, [start, &repeated.repeat(times), end].concat());
        limited(&sandbox, 400_000, &["convert", name, "out.stl"]).assert_failure(&[name, "memory"]);
        std::fs::remove_file(sandbox.path(name)).unwrap();
    }
}
