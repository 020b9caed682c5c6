//! 3MF: a ZIP archive of XML models, with units, components, paint, beam lattices, booleans and slicers' marks.

mod beams;
mod build;
mod extensions;
mod model;
mod package;
mod properties;
mod slicers;
mod write;
mod xml;

pub use build::parse;
pub use write::write;

const USUAL_MODEL: &str = "3D/3dmodel.model";
const RELATIONSHIPS: &str = "_rels/.rels";

#[cfg(test)]
mod tests {
    use std::io::{Cursor, Write};

    use glam::DVec3;

    use super::*;
    use crate::files::model::context::Context;
    use crate::files::model::fault::Fault;
    use crate::shapes::{PaintedMesh, Tint};

    const TRIANGLE: &str = r##"<model><resources><m:colorgroup id="2"><m:color color="#FF8000"/><m:color color="#0000ffff"/></m:colorgroup>
        <object id="5" pid="2" pindex="0"><mesh><vertices><vertex x="0" y="0" z="0"/><vertex z="0" y="0" x="1"/><vertex x="0" y="1" z="0"/></vertices>
        <triangles><triangle v1="0" v2="1" v3="2"/><triangle v1="0" v2="1" v3="2" p1="1"/></triangles></mesh></object></resources></model>"##;
    const MAIN: &str = r#"<model unit="inch"><resources><object id="1"><components>
        <component p:path="/3D/Objects/a%20part.model" objectid="5" transform="0 1 0 -1 0 0 0 0 1 0 0 2"/></components></object></resources>
        <build><item objectid="1" transform="1 0 0 0 1 0 0 0 1 10 0 0"/></build></model>"#;

    fn read(main: impl AsRef<[u8]>) -> Result<PaintedMesh, Fault> {
        read_with(main, ("notes", "")).map(|(mesh, _)| mesh)
    }

    fn read_with(
        main: impl AsRef<[u8]>,
        (other, text): (&str, &str),
    ) -> Result<(PaintedMesh, String), Fault> {
        let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
        for (name, text) in [
            ("3d/3DModel.model", main.as_ref()),
            ("3D/Objects/a part.model", TRIANGLE.as_bytes()),
            (other, text.as_bytes()),
        ] {
            archive
                .start_file(name, zip::write::SimpleFileOptions::default())
                .unwrap();
            archive.write_all(text).unwrap();
        }
        let mut context = Context::new("".as_ref());
        let whole = parse(archive.finish().unwrap().get_ref(), &mut context)?;
        Ok((
            whole.meshes()[0].clone(),
            context.omissions.notes().collect(),
        ))
    }

    #[test]
    fn a_component_in_another_file_is_placed_scaled_and_coloured() {
        let wide: Vec<u8> = format!("\u{FEFF}{MAIN}")
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect();
        for PaintedMesh { mesh, layers } in [read(MAIN).unwrap(), read(wide).unwrap()] {
            assert!(mesh.positions[1].abs_diff_eq(DVec3::new(10.0, 1.0, 2.0) * 25.4, 1e-9));
            assert_eq!(
                [&layers[0].tint, &layers[1].tint],
                [[255, 128, 0, 255], [0, 0, 255, 255]]
                    .map(|colour| Tint::Colours([colour; 3]))
                    .each_ref()
            );
        }
    }

    #[test]
    fn what_only_tells_a_slicer_what_to_do_is_left_out() {
        let prusa = r#"<config><object id="5"><volume firstid="0" lastid="0"><metadata key="volume_type" value="ModelPart"/></volume>
            <volume firstid="1" lastid="1"><metadata key="volume_type" value="SupportBlocker"/></volume></object></config>"#;
        let built = TRIANGLE.replace("</model>", r#"<build><item objectid="5"/></build></model>"#);
        let (painted, notes) =
            read_with(built, ("Metadata/Slic3r_PE_model.config", prusa)).unwrap();
        assert_eq!(painted.mesh.triangles, [[0, 1, 2]]);
        assert!(
            notes.contains("blockers and supports are left out: 1 in all"),
            "{notes}"
        );
        for (kind, triangles) in [("normal_part", 2), ("modifier_part", 0)] {
            let orca = format!(
                r#"<config><object id="1"><part id="5" subtype="{kind}"/></object></config>"#
            );
            assert_eq!(
                read_with(MAIN, ("Metadata/model_settings.config", &orca))
                    .unwrap()
                    .0
                    .mesh
                    .triangles
                    .len(),
                triangles
            );
        }
    }

    #[test]
    fn loops_losses_and_bombs_are_refused() {
        let bomb = format!("<resources a=\"{}\">", " ".repeat(40_000_000));
        for (from, to, words) in [
            (
                r#"p:path="/3D/Objects/a%20part.model" objectid="5""#,
                r#"objectid="1""#,
                "contains itself",
            ),
            ("a%20part", "gone", "is missing"),
            ("inch", "cubit", "`cubit`"),
            ("</model>", "", "cut short"),
            ("<resources>", &bomb, "too long"),
        ] {
            let message = read(MAIN.replace(from, to)).unwrap_err().message;
            assert!(message.contains(words), "{message}");
        }
    }
}
