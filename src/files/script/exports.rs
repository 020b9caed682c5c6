//! A script's `[[export]]` tables: further files for the folder of results.

use std::path::Path;

use anyhow::Result;

use crate::files::exchange::Finish;
use crate::files::model::OutputFormat;
use crate::files::table::Value;
use crate::shapes::limits::SIZES_MM;

#[derive(Clone, Debug, PartialEq)]
pub struct Export {
    /// A name without a folder.
    pub file: String,
    pub format: OutputFormat,
    pub finish: Finish,
    /// Turns the work to the format's up axis.
    pub upright: bool,
}

/// `model.stl` is among them, as it stands unless the script has its own.
pub(super) fn parse_exports(value: Option<Value>) -> Result<Vec<Export>> {
    let mut exports: Vec<Export> = Vec::new();
    for value in value.map_or(Ok(Vec::new()), |value| {
        value.list("[[export]], in double brackets, above each export")
    })? {
        let table = value.table(&[
            "file",
            "hollow_mm",
            "drain_mm",
            "max_triangles",
            "max_error_mm",
            "refine_angle_deg",
            "refine_length_mm",
            "refine_depth",
            "upright",
        ])?;
        let name = table.require("file", "file = \"model.3mf\"")?;
        let file = name.string()?;
        let format = OutputFormat::of(Path::new(file))
            .map_err(|error| name.fault(format!("cannot be {error}")))?;
        if file.contains(['/', '\\']) || exports.iter().any(|other| other.file == file) {
            return Err(name.fault("needs a name of its own, without a folder"));
        }
        let finish = Finish {
            refine_angle_deg: table.number("refine_angle_deg", Finish::ANGLES_DEG)?,
            refine_length_mm: table.number("refine_length_mm", SIZES_MM)?,
            refine_depth: table
                .get("refine_depth")
                .map(|depth| depth.whole_number(Finish::DEPTHS))
                .transpose()?,
            hollow_mm: table.number("hollow_mm", SIZES_MM)?,
            drain_mm: table.number("drain_mm", SIZES_MM)?,
            max_triangles: table
                .get("max_triangles")
                .map(|count| count.whole_number(4..=u32::MAX))
                .transpose()?,
            max_error_mm: table.number("max_error_mm", SIZES_MM)?,
        };
        if let Some(drain) = table.get("drain_mm").filter(|_| finish.hollow_mm.is_none()) {
            return Err(drain.fault("needs a wall too, such as hollow_mm = 2"));
        }
        exports.push(Export {
            file: file.into(),
            format,
            finish,
            upright: table.flag("upright")?,
        });
    }
    if exports.iter().all(|export| export.file != "model.stl") {
        exports.push(Export {
            file: "model.stl".into(),
            format: OutputFormat::Stl,
            finish: Finish::default(),
            upright: false,
        });
    }
    Ok(exports)
}
