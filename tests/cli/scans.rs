//! Grids of values through `barro convert`: a ball off the middle of a box with unequal spacing.

use std::f64::consts::PI;
use std::io::{Cursor, Write};

use glam::{DVec3, dvec3};
use tiff::encoder::{TiffEncoder, colortype::Gray16};

use crate::convert::{assert_bounds, convert_file};
use crate::support::{Outcome, Sandbox, assert_within};

const SIZES: [usize; 3] = [40, 30, 12];
const SPACING_MM: DVec3 = dvec3(1.0, 1.25, 2.5);
const CENTRE_MM: DVec3 = dvec3(24.0, 16.0, 13.0);
const RADIUS_MM: f64 = 10.0;
const COARSE: [&str; 2] = ["--resolution", "64"];

/// Like a CT scan: -1000 in the air and 1000 within, with an edge 5 mm wide.
fn values() -> impl Iterator<Item = i16> {
    (0..SIZES.iter().product()).map(|at: usize| {
        let point = dvec3((at % 40) as f64, (at / 40 % 30) as f64, (at / 1200) as f64) * SPACING_MM;
        ((RADIUS_MM - point.distance(CENTRE_MM)) * 400.0).clamp(-1000.0, 1000.0) as i16
    })
}

#[track_caller]
fn assert_ball(sandbox: &Sandbox, input: &str, options: &[&str], centre_mm: DVec3) {
    let (stl, _) = convert_file(sandbox, input, &[&COARSE[..], options].concat());
    assert_within(stl.volume(), 4.0 / 3.0 * PI * RADIUS_MM.powi(3), 0.03);
    assert_bounds(&stl, [centre_mm - RADIUS_MM, centre_mm + RADIUS_MM], 0.25);
}

#[test]
fn nrrd_is_read_attached_detached_raw_gzip_and_in_its_own_orientation() {
    let sandbox = Sandbox::new();
    let [little, big] =
        [i16::to_le_bytes, i16::to_be_bytes].map(|order| Vec::from_iter(values().flat_map(order)));
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    gzip.write_all(&big).unwrap();
    let (gzip, start) = (
        gzip.finish().unwrap(),
        "NRRD0005\n# año\ntype: signed short\ndimension: 3\nsizes: 40 30 12\nnote:=a: b\n",
    );
    let spaced = format!("{start}spacings: 1 1.25 2.5\n");

    sandbox.write(
        "a.nrrd",
        [
            format!("{spaced}endian: little\nencoding: raw\n\n").as_bytes(),
            &little,
        ]
        .concat(),
    );
    assert_ball(&sandbox, "a.nrrd", &[], CENTRE_MM);
    sandbox.write(
        "b.stl",
        [
            format!("{spaced}endian: big\nencoding: gz\n\n")
                .replace('\n', "\r\n")
                .as_bytes(),
            &gzip,
        ]
        .concat(),
    );
    assert_ball(&sandbox, "b.stl", &[], CENTRE_MM);

    sandbox.write("in/data.bin", [b"junk", &little[..]].concat());
    let turned = "space directions: (0,0.1,0) (0.125, 0, 0) (0,0,0.25)\nspace units: \"cm\" \"cm\" \"cm\"\nspace origin: (-10,0,1)\n";
    let header =
        format!("\u{FEFF}{start}{turned}encoding: raw\nbyte skip: -1\ndata file: data.bin\n");
    sandbox.write(
        "in/c.nhdr",
        Vec::from_iter(header.encode_utf16().flat_map(u16::to_le_bytes)),
    );
    assert_ball(
        &sandbox,
        "in/c.nhdr",
        &[],
        dvec3(CENTRE_MM.y - 100.0, CENTRE_MM.x, CENTRE_MM.z + 10.0),
    );

    let (smaller, _) = convert_file(
        &sandbox,
        "a.nrrd",
        &["--resolution", "64", "--threshold", "400"],
    );
    assert_within(smaller.volume(), 4.0 / 3.0 * PI * 729.0, 0.04);
    sandbox
        .run(&["convert", "a.nrrd", "o.stl", "--threshold", "2000"])
        .assert_failure(&["a.nrrd", "from -1000 up to 1000"]);
    sandbox.write(
        "cut.nrrd",
        [
            format!("{spaced}encoding: gzip\n\n").as_bytes(),
            &gzip[..gzip.len() / 2],
        ]
        .concat(),
    );
    sandbox
        .run(&["convert", "cut.nrrd", "o.stl"])
        .assert_failure(&["cut.nrrd", "copy it again"]);
}

#[test]
fn a_raw_volume_is_read_by_the_stated_layout_or_by_its_name_and_never_by_a_guess() {
    let (sandbox, spacing) = (Sandbox::new(), ["--spacing-mm", "1,1.25,2.5"]);
    sandbox.write(
        "scan.dat",
        Vec::from_iter(values().flat_map(i16::to_be_bytes)),
    );
    assert_ball(
        &sandbox,
        "scan.dat",
        &[
            &spacing[..],
            &["--raw-size", "40x30x12", "--raw-type", "i16be"],
        ]
        .concat(),
        CENTRE_MM,
    );
    sandbox.write(
        "ball_40x30x12_float32_be.RAW",
        Vec::from_iter(values().flat_map(|value| f32::from(value).to_be_bytes())),
    );
    assert_ball(
        &sandbox,
        "ball_40x30x12_float32_be.RAW",
        &spacing,
        CENTRE_MM,
    );

    sandbox.write(
        "scan.raw",
        Vec::from_iter(values().flat_map(i16::to_le_bytes)),
    );
    for (options, words) in [
        (&[][..], "--raw-size"),
        (&["--raw-size", "40x30x12"], "signed or not"),
        (&["--raw-size", "40x30x13"], "28800 bytes"),
    ] {
        sandbox
            .run(&[&["convert", "scan.raw", "o.stl"], options].concat())
            .assert_failure(&["scan.raw", words]);
    }
}

#[test]
fn slices_are_stacked_in_the_order_of_their_numbers() {
    let (sandbox, spacing) = (Sandbox::new(), ["--spacing-mm", "1x1.25x2.5"]);
    let levels = Vec::from_iter(values().map(|value| (value + 1000) as u16));
    let png = |width, slice: &[u16]| {
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, width, slice.len() as u32 / width);
        encoder.set_depth(png::BitDepth::Sixteen);
        encoder
            .write_header()
            .unwrap()
            .write_image_data(&Vec::from_iter(
                slice.iter().flat_map(|level| level.to_be_bytes()),
            ))
            .unwrap();
        file
    };
    let tiff = |slices: &[u16]| {
        let mut file = Cursor::new(Vec::new());
        let mut encoder = TiffEncoder::new(&mut file).unwrap();
        slices
            .chunks(1200)
            .for_each(|slice| encoder.write_image::<Gray16>(40, 30, slice).unwrap());
        file.into_inner()
    };
    for (number, slice) in levels.chunks(1200).enumerate() {
        sandbox.write(&format!("png/slice {number}.png"), png(40, slice));
        sandbox.write(&format!("tiff/S{number}.TIF"), tiff(slice));
    }
    sandbox.write("png/._slice 1.png", "what a Mac leaves");
    sandbox.write("png/preview.png", png(30, &levels[..1200]));
    sandbox.write("stack.tif", tiff(&levels));
    for input in ["png", "tiff/", "stack.tif"] {
        assert_ball(&sandbox, input, &spacing, CENTRE_MM);
    }
    std::fs::remove_file(sandbox.path("png/slice 4.png")).unwrap();
    let notes = sandbox
        .run(&["convert", "png", "o.stl", "--resolution", "32"])
        .stderr;
    for words in [
        "11 slices",
        "missing between slice 3.png and slice 5.png",
        "1 mm apart",
    ] {
        assert!(notes.contains(words), "{notes}");
    }
    sandbox.write("png/slice 12.png", png(30, &levels[..1200]));
    sandbox
        .run(&["convert", "png", "o.stl"])
        .assert_failure(&["slice 12.png", "40 x 30"]);
}

#[test]
fn a_scan_that_cannot_fit_is_refused_before_it_is_read() {
    let sandbox = Sandbox::new();
    std::fs::File::create(sandbox.path("big_1024x1024x1024.raw"))
        .unwrap()
        .set_len(1 << 30)
        .unwrap();
    let mut command = sandbox.command(&["convert", "big_1024x1024x1024.raw", "o.stl"]);
    Outcome::of(command.env("BARRO_MEMORY_MB", "500"))
        .assert_failure(&["1.1 GB of memory", "0.5 GB is free"]);
}

#[test]
fn padding_and_a_stray_value_leave_the_threshold_alone_and_units_may_be_spelt_out() {
    let (sandbox, mut values) = (Sandbox::new(), Vec::from_iter(values()));
    values.chunks_mut(40).for_each(|row| row[..8].fill(-3024));
    values[20] = 32_000;
    let header = "NRRD0005\ntype: short\nsizes: 40 30 12 1\nspacings: 1000 1250 2500\nunits: Micrometers\nencoding: raw\n\n";
    sandbox.write(
        "ct.nrrd",
        Vec::from_iter(
            header
                .bytes()
                .chain(values.iter().flat_map(|value| value.to_le_bytes())),
        ),
    );
    let (stl, _) = convert_file(&sandbox, "ct.nrrd", &COARSE);
    // The stray value makes a speck of at most eight cells.
    assert_within(stl.volume(), 4.0 / 3.0 * PI * RADIUS_MM.powi(3), 0.03);
}
