//! 3MF: a ZIP archive of XML models, with units, components, colours, and objects in several files.

mod model;
mod slicers;
mod write;
mod xml;

use std::collections::hash_map::{Entry, HashMap};
use std::io::{Cursor, Read};

use glam::{DAffine3, DVec3};
use percent_encoding::percent_decode_str;
use zip::ZipArchive;

use super::assembly::{assemble, place};
use super::fault::Fault;
use super::{MAX_FILE_BYTES, READABLE};
use crate::files::text::quoted;
use crate::surface::TriangleMesh;
use model::{ModelFile, Reference};
use slicers::SlicerMarks;
pub use write::write;

const USUAL_MODEL: &str = "3D/3dmodel.model";
const RELATIONSHIPS: &str = "_rels/.rels";

struct Package<'a>(ZipArchive<Cursor<&'a [u8]>>);

impl Package<'_> {
    /// Names are the same in either case, with or without their first slash and their escapes.
    fn open(&mut self, name: &str) -> Result<Option<impl Read>, Fault> {
        let plain = |name: &str| {
            percent_decode_str(name.trim_start_matches('/'))
                .decode_utf8_lossy()
                .to_lowercase()
        };
        let wanted = plain(name);
        let Some(at) = self
            .0
            .file_names()
            .position(|own| own.is_ok_and(|own| plain(&own) == wanted))
        else {
            return Ok(None);
        };
        let file = self.0.by_index(at).map_err(Fault::damaged)?;
        let size = file.size();
        if size > MAX_FILE_BYTES {
            return Err(Fault::new(format!(
                "unpacks to {} MB, over the limit of {} MB; simplify the model first",
                size / 1_000_000,
                MAX_FILE_BYTES / 1_000_000
            )));
        }
        // One byte more, so that the end is reached and the checksum is tested.
        Ok(Some(file.take(size + 1)))
    }

    fn main_model(&mut self) -> Result<String, Fault> {
        let mut name = USUAL_MODEL.to_owned();
        if let Some(relationships) = self.open(RELATIONSHIPS)? {
            xml::for_each_tag(relationships, |tag| {
                if tag
                    .text("Type")?
                    .is_some_and(|kind| kind.ends_with("/3dmodel"))
                {
                    name = tag.text("Target")?.unwrap_or_default();
                }
                Ok(())
            })?;
        }
        Ok(name)
    }
}

/// Also returns how many of a slicer's aids it left out.
pub fn parse(bytes: &[u8]) -> Result<(TriangleMesh, usize), Fault> {
    let mut package = Package(ZipArchive::new(Cursor::new(bytes)).map_err(Fault::damaged)?);
    let (main_name, mut meshes) = (package.main_model()?, Vec::new());
    let mut marks = SlicerMarks::default();
    for name in slicers::SETTINGS {
        package
            .open(name)?
            .map_or(Ok(()), |settings| marks.read(settings))?;
    }
    let main = package.open(&main_name)?.ok_or_else(|| {
        Fault::new(format!(
            "is a ZIP archive, but no 3MF file; unpack it, or {READABLE}"
        ))
    })?;
    let main = ModelFile::read(main, &main_name, &mut meshes)?;
    for (object, ranges) in &marks.ranges {
        if let Some(&(Some(mesh), _)) = main.objects.get(object) {
            slicers::remove(&mut meshes[mesh].triangles, ranges);
        }
    }
    let to_mm = DAffine3::from_scale(DVec3::splat(main.unit_mm));
    let items = main
        .build
        .iter()
        .map(|(object, place)| (object.clone(), to_mm * *place))
        .collect();
    let mut files = HashMap::from([(main_name.into(), main)]);
    let placed = place(items, |Reference { file, id }| {
        if marks.objects.contains(id) {
            return Ok((None, Vec::new()));
        }
        let missing = || Fault::damaged(format!("object {id} of {} is missing", quoted(file)));
        let model = match files.entry(file.clone()) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(ModelFile::read(
                package.open(file)?.ok_or_else(missing)?,
                file,
                &mut meshes,
            )?),
        };
        model.objects.get(id).cloned().ok_or_else(missing)
    })?;
    Ok((assemble(&placed, &meshes)?, marks.count()))
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    const TRIANGLE: &str = r##"<model><resources><m:colorgroup id="2"><m:color color="#FF8000"/><m:color color="#0000ffff"/></m:colorgroup>
        <object id="5" pid="2" pindex="0"><mesh><vertices><vertex x="0" y="0" z="0"/><vertex z="0" y="0" x="1"/><vertex x="0" y="1" z="0"/></vertices>
        <triangles><triangle v1="0" v2="1" v3="2"/><triangle v1="0" v2="1" v3="2" p1="1"/></triangles></mesh></object></resources></model>"##;
    const MAIN: &str = r#"<model unit="inch"><resources><object id="1"><components>
        <component p:path="/3D/Objects/a%20part.model" objectid="5" transform="0 1 0 -1 0 0 0 0 1 0 0 2"/></components></object></resources>
        <build><item objectid="1" transform="1 0 0 0 1 0 0 0 1 10 0 0"/></build></model>"#;

    fn read(main: impl AsRef<[u8]>) -> Result<TriangleMesh, Fault> {
        read_with(main, ("notes", "")).map(|(mesh, _)| mesh)
    }

    fn read_with(
        main: impl AsRef<[u8]>,
        (other, text): (&str, &str),
    ) -> Result<(TriangleMesh, usize), Fault> {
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
        parse(archive.finish().unwrap().get_ref())
    }

    #[test]
    fn a_component_in_another_file_is_placed_scaled_and_coloured() {
        let wide: Vec<u8> = format!("\u{FEFF}{MAIN}")
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect();
        for mesh in [read(MAIN).unwrap(), read(wide).unwrap()] {
            assert!(mesh.positions[1].abs_diff_eq(DVec3::new(10.0, 1.0, 2.0) * 25.4, 1e-9));
            assert_eq!(
                (mesh.colours[0], mesh.colours[5]),
                ([255, 128, 0], [0, 0, 255])
            );
        }
    }

    #[test]
    fn what_only_tells_a_slicer_what_to_do_is_left_out() {
        let prusa = r#"<config><object id="5"><volume firstid="0" lastid="0"><metadata key="volume_type" value="ModelPart"/></volume>
            <volume firstid="1" lastid="1"><metadata key="volume_type" value="NegativeVolume"/></volume></object></config>"#;
        let built = TRIANGLE.replace("</model>", r#"<build><item objectid="5"/></build></model>"#);
        let (mesh, left_out) = read_with(built, (slicers::SETTINGS[0], prusa)).unwrap();
        assert_eq!((mesh.triangles, left_out), (vec![[0, 1, 2]], 1));
        for (kind, triangles) in [("normal_part", 2), ("modifier_part", 0)] {
            let orca = format!(
                r#"<config><object id="1"><part id="5" subtype="{kind}"/></object></config>"#
            );
            assert_eq!(
                read_with(MAIN, (slicers::SETTINGS[1], &orca))
                    .unwrap()
                    .0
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
