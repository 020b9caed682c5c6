//! Compiles the WGSL in `shaders/` to SPIR-V, so that building needs no shader compiler.

use std::error::Error;
use std::path::PathBuf;
use std::{env, fs};

use naga::back::spv;
use naga::valid::{Capabilities, ValidationFlags, Validator};

/// The modules that exist for each quality, and their files. WGSL has no imports, so they are joined.
const SCREEN_MODULES: [(&str, &[&str]); 4] = [
    ("cavity", &["cover", "eye", "screen", "cavity"]),
    (
        "shade",
        &[
            "cover",
            "eye",
            "screen",
            "srgb",
            "clay",
            "tool",
            "shaped_tool",
            "room",
            "shade",
        ],
    ),
    (
        "deliver",
        &["cover", "eye", "srgb", "bilinear", "board", "deliver"],
    ),
    (
        "deliver_depth",
        &["cover", "eye", "board", "room", "deliver_depth"],
    ),
];

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=shaders");
    // Windows gives the main thread 1 or 2 MB of stack, where Linux gives the 8 that Barro is tested with.
    match [
        env::var("CARGO_CFG_TARGET_OS")?,
        env::var("CARGO_CFG_TARGET_ENV")?,
    ]
    .each_ref()
    .map(String::as_str)
    {
        ["windows", "msvc"] => println!("cargo::rustc-link-arg-bins=/STACK:8388608"),
        ["windows", _] => println!("cargo::rustc-link-arg-bins=-Wl,--stack,8388608"),
        _ => {}
    }
    for name in ["geometry", "facets", "section"] {
        build(name, &["placing", "clay_vertex", name])?;
    }
    for name in ["wires", "lines"] {
        build(name, &["placing", name])?;
    }
    build("panels", &["panels"])?;
    build("reference", &["reference"])?;
    build("stereo", &["cover", "srgb", "bilinear", "stereo"])?;
    for quality in ["fine", "draft"] {
        for (name, files) in SCREEN_MODULES {
            build(&format!("{quality}_{name}"), &[&[quality], files].concat())?;
        }
    }
    Ok(())
}

fn build(name: &str, files: &[&str]) -> Result<(), Box<dyn Error>> {
    let mut source = String::new();
    for file in files {
        source += &fs::read_to_string(format!("shaders/{file}.wgsl"))?;
    }
    let words = compile(&source).map_err(|report| {
        eprintln!("{report}");
        format!("the {name} shader does not compile")
    })?;
    let bytes: Vec<u8> = words.into_iter().flat_map(u32::to_le_bytes).collect();
    let out_dir = PathBuf::from(env::var("OUT_DIR")?);
    Ok(fs::write(out_dir.join(format!("{name}.spv")), bytes)?)
}

fn compile(source: &str) -> Result<Vec<u32>, String> {
    let module =
        naga::front::wgsl::parse_str(source).map_err(|error| error.emit_to_string(source))?;
    let info = Validator::new(
        ValidationFlags::all(),
        Capabilities::MULTIVIEW | Capabilities::IMMEDIATES,
    )
    .validate(&module)
    .map_err(|error| error.emit_to_string(source))?;
    let options = spv::Options {
        lang_version: (1, 3),
        // The projections are already Vulkan's, so naga must not flip Y.
        flags: spv::WriterFlags::empty(),
        force_loop_bounding: false,
        ..Default::default()
    };
    spv::write_vec(&module, &info, &options, None).map_err(|error| error.to_string())
}
