//! 3MF with an object for each part, and a colour group for each painted one.

use std::io::{self, BufWriter, Seek, Write};

use rustc_hash::FxHashMap;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::{RELATIONSHIPS, USUAL_MODEL};
use crate::files::model::Part;
use crate::files::model::precision::{Coordinates, write_indices};

const DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
const TYPES: &str = concat!(
    r#"<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">"#,
    r#"<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>"#,
    r#"<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/></Types>"#,
);
const TO_MODEL: &str = concat!(
    r#"<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">"#,
    r#"<Relationship Id="rel0" Target="/3D/3dmodel.model" Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/></Relationships>"#,
);
const MODEL: &str = concat!(
    r#"<model unit="millimeter" xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02" "#,
    r#"xmlns:m="http://schemas.microsoft.com/3dmanufacturing/material/2015/02">"#,
);
/// More XML than a triangle and its half of a vertex can take.
const MOST_BYTES_PER_TRIANGLE: usize = 200;

pub fn write(parts: &[Part], out: &mut (impl Write + Seek)) -> io::Result<()> {
    // Higher levels take several times as long, to save little.
    let options = SimpleFileOptions::default().compression_level(Some(2));
    let mut archive = ZipWriter::new(out);
    for (name, text) in [("[Content_Types].xml", TYPES), (RELATIONSHIPS, TO_MODEL)] {
        archive.start_file(name, options)?;
        writeln!(archive, "{DECLARATION}\n{text}")?;
    }
    // Not every slicer reads ZIP64, so it is used only when it may be needed.
    let triangles: usize = parts.iter().map(|part| part.mesh.triangles.len()).sum();
    archive.start_file(
        USUAL_MODEL,
        options.large_file(triangles * MOST_BYTES_PER_TRIANGLE > u32::MAX as usize),
    )?;
    let mut model = BufWriter::with_capacity(1 << 16, &mut archive);
    writeln!(model, "{DECLARATION}\n{MODEL}\n<resources>")?;
    for (id, part) in (1..).zip(parts) {
        write_object(part, id, parts.len() + id, &mut model)?;
    }
    writeln!(model, "</resources>\n<build>")?;
    (1..=parts.len()).try_for_each(|id| writeln!(model, r#"<item objectid="{id}"/>"#))?;
    writeln!(model, "</build>\n</model>")?;
    model.into_inner().map_err(io::IntoInnerError::into_error)?;
    archive.finish().map(drop).map_err(Into::into)
}

fn write_object(
    part @ Part { mesh, .. }: &Part,
    id: usize,
    palette: usize,
    out: &mut impl Write,
) -> io::Result<()> {
    let (mut index_of, mut usual) = (FxHashMap::default(), String::new());
    if !mesh.colours.is_empty() {
        writeln!(out, r#"<m:colorgroup id="{palette}">"#)?;
        for colour @ [red, green, blue] in &mesh.colours {
            if !index_of.contains_key(colour) {
                index_of.insert(*colour, index_of.len());
                writeln!(
                    out,
                    r##"<m:color color="#{red:02X}{green:02X}{blue:02X}"/>"##
                )?;
            }
        }
        writeln!(out, "</m:colorgroup>")?;
        usual = format!(r#" pid="{palette}" pindex="0""#);
    }
    writeln!(
        out,
        r#"<object id="{id}" type="model" name="{}"{usual}><mesh><vertices>"#,
        quick_xml::escape::escape(part.plain_name())
    )?;
    let coordinates = Coordinates::of(mesh);
    for vertex in 0..mesh.positions.len() {
        coordinates.write_text(vertex, [r#"<vertex x=""#, r#"" y=""#, r#"" z=""#], out)?;
        out.write_all(b"\"/>\n")?;
    }
    writeln!(out, "</vertices><triangles>")?;
    for corners in &mesh.triangles {
        write_indices(
            corners.map(|corner| corner as usize),
            [r#"<triangle v1=""#, r#"" v2=""#, r#"" v3=""#],
            out,
        )?;
        out.write_all(b"\"")?;
        if !mesh.colours.is_empty() {
            let [a, b, c] = corners.map(|corner| index_of[&mesh.colours[corner as usize]]);
            write!(out, r#" pid="{palette}" p1="{a}" p2="{b}" p3="{c}""#)?;
        }
        out.write_all(b"/>\n")?;
    }
    writeln!(out, "</triangles></mesh></object>")
}
