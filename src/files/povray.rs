//! A scene for POV-Ray: options in `.ini`, camera and lights in `.pov`, and the meshes in `.inc`.
//!
//! POV-Ray is left-handed, so every Z changes sign, and the picture comes out as Barro's own does.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use glam::{DVec3, Quat, Vec3};
use rustc_hash::FxHashMap;

use super::model::Part;
use super::picture::PICTURE_SIZE;
use super::{atomic, text};
use crate::document::ViewSetup;
use crate::surface::{Colour, UNPAINTED};

/// Begins the two files that the user did not name, so that no others of their names are replaced.
const MARK: &str = "Part of a scene from Barro";

/// The `.pov` file itself, and the two beside it.
pub fn files_of(path: &Path) -> [PathBuf; 3] {
    [
        path.to_owned(),
        path.with_extension("ini"),
        path.with_extension("inc"),
    ]
}

/// The view is relative to `origin_mm`.
pub fn write_scene(path: &Path, parts: &[Part], origin_mm: DVec3, view: ViewSetup) -> Result<()> {
    let files = files_of(path);
    let [scene, _, meshes] = files
        .each_ref()
        .map(|file| file.file_name().unwrap_or_default().to_string_lossy());
    ensure!(
        scene
            .chars()
            .all(|c| c.is_ascii() && !c.is_control() && !"\"\\;".contains(c)),
        "{}: POV-Ray cannot open a file of this name; use only ASCII, without quotes, backslashes or semicolons",
        path.display()
    );
    for file in &files[1..] {
        ensure!(
            !file.exists()
                || text::first_bytes(file, 64)
                    .windows(MARK.len())
                    .any(|bytes| bytes == MARK.as_bytes()),
            "{}: is no part of a scene that Barro wrote, and would be lost; choose another name",
            file.display()
        );
    }
    atomic::write_file(&files[2], |out| {
        writeln!(out, "// {MARK}")?;
        parts.iter().try_for_each(|part| write_mesh(part, out))
    })?;
    atomic::write_file(&files[1], |out| {
        writeln!(
            out,
            "; {MARK}\nInput_File_Name=\"{scene}\"\nWidth={}\nHeight={}\nAntialias=On",
            PICTURE_SIZE.x, PICTURE_SIZE.y
        )
    })?;
    atomic::write_file(path, |out| {
        let (turn, distance_mm) = (
            Quat::from_array(view.eye_to_world).as_dquat(),
            f64::from(view.distance_mm),
        );
        let pivot_mm = origin_mm + Vec3::from(view.pivot_mm).as_dvec3();
        // Parallel rays may start anywhere, so they start well clear of the model.
        let (kind, standoff, scale) = if view.orthographic {
            ("orthographic", 20.0, distance_mm)
        } else {
            ("perspective", 1.0, 1.0)
        };
        let height = 2.0 * f64::from(ViewSetup::VERTICAL_ANGLE_RAD / 2.0).tan() * scale;
        let from_pivot = |offset: DVec3| vector(pivot_mm + turn * offset * distance_mm);
        writeln!(
            out,
            "#version 3.7;\nglobal_settings {{ assumed_gamma 1 }}\nbackground {{ rgb 0 }}"
        )?;
        writeln!(
            out,
            "camera {{\n  {kind}\n  location {}\n  direction {}",
            from_pivot(DVec3::Z * standoff),
            vector(turn * DVec3::NEG_Z)
        )?;
        writeln!(
            out,
            "  up {}\n  right {} * image_width / image_height\n}}",
            vector(turn * DVec3::Y * height),
            vector(turn * DVec3::X * height)
        )?;
        writeln!(
            out,
            "light_source {{ {} rgb 0.95 }}",
            from_pivot(DVec3::new(-10.0, 13.0, 12.0))
        )?;
        writeln!(
            out,
            "light_source {{ {} rgb 0.3 shadowless }}",
            from_pivot(DVec3::new(10.0, -2.0, 12.0))
        )?;
        writeln!(
            out,
            "#default {{ finish {{ ambient 0.12 diffuse 0.8 specular 0.08 roughness 0.08 }} }}\n#include \"{meshes}\""
        )
    })
}

fn vector(DVec3 { x, y, z }: DVec3) -> String {
    format!("<{x:.9e},{y:.9e},{:.9e}>", -z)
}

fn write_mesh(part: &Part, out: &mut impl Write) -> io::Result<()> {
    let (mesh, normals) = part.mesh.with_normals();
    let texture = |[red, green, blue]: Colour| {
        format!("texture {{ pigment {{ srgb <{red},{green},{blue}> / 255 }} }}")
    };
    writeln!(
        out,
        "// {}\nmesh2 {{\nvertex_vectors {{ {}",
        part.plain_name().replace(|c: char| !c.is_ascii(), "?"),
        mesh.positions.len()
    )?;
    mesh.positions
        .iter()
        .try_for_each(|&position| writeln!(out, ",{}", vector(position)))?;
    writeln!(out, "}}\nnormal_vectors {{ {}", mesh.positions.len())?;
    normals
        .into_iter()
        .try_for_each(|Vec3 { x, y, z }| writeln!(out, ",<{x:.4},{y:.4},{:.4}>", -z))?;
    let (mut index_of, mut palette) = (FxHashMap::default(), Vec::new());
    for &colour in &mesh.colours {
        index_of.entry(colour).or_insert_with(|| {
            palette.push(colour);
            palette.len() - 1
        });
    }
    if !palette.is_empty() {
        writeln!(out, "}}\ntexture_list {{ {}", palette.len())?;
        palette
            .into_iter()
            .try_for_each(|colour| writeln!(out, ",{}", texture(colour)))?;
    }
    writeln!(out, "}}\nface_indices {{ {}", mesh.triangles.len())?;
    for corners @ [a, b, c] in &mesh.triangles {
        write!(out, ",<{a},{b},{c}>")?;
        corners
            .iter()
            .filter_map(|&corner| mesh.colours.get(corner as usize))
            .try_for_each(|colour| write!(out, ",{}", index_of[colour]))?;
        writeln!(out)?;
    }
    writeln!(out, "}}\n{}\n}}", texture(UNPAINTED))
}
