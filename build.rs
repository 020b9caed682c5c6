//! Compiles the WGSL in `shaders/` to SPIR-V, so that building needs no shader compiler.

use std::error::Error;
use std::path::PathBuf;
use std::{env, fs};

use naga::back::spv;
use naga::valid::{Capabilities, FunctionInfo, ValidationFlags, Validator};
use naga::{Block, Expression, Function, Span, Statement};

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
    let entry_points = (module.entry_points.iter().enumerate())
        .map(|(at, entry)| (&entry.function, info.get_entry_point(at)));
    let functions = (module.functions.iter()).map(|(handle, function)| (function, &info[handle]));
    for (function, info) in entry_points.chain(functions) {
        if let Some(span) = uniform_branch(&function.body, function, info) {
            return Err(format!(
                "`{}` depends on uniforms alone; see `per_pixel` in shaders/cover.wgsl",
                &source[span]
            ));
        }
    }
    let options = spv::Options {
        lang_version: (1, 3),
        // The projections are already Vulkan's, so naga must not flip Y.
        flags: spv::WriterFlags::empty(),
        force_loop_bounding: false,
        ..Default::default()
    };
    spv::write_vec(&module, &info, &options, None).map_err(|error| error.to_string())
}

/// The first condition in `block` that is the same for all pixels, and no constant.
fn uniform_branch(block: &Block, function: &Function, info: &FunctionInfo) -> Option<Span> {
    let within = |block| uniform_branch(block, function, info);
    block.iter().find_map(|statement| match statement {
        Statement::If {
            condition,
            accept,
            reject,
        } => {
            let is_uniform = info[*condition].uniformity.non_uniform_result.is_none()
                && !matches!(function.expressions[*condition], Expression::Literal(_));
            (is_uniform.then(|| function.expressions.get_span(*condition)))
                .or_else(|| within(accept))
                .or_else(|| within(reject))
        }
        Statement::Block(body) | Statement::Loop { body, .. } => within(body),
        _ => None,
    })
}
