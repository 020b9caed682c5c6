//! POV-Ray's `bicubic_patch` blocks, with the transforms of whatever holds them.
//!
//! POV-Ray is left-handed, so Z changes sign on the way in and out, and the shape is not mirrored.

use std::collections::{BTreeSet, HashMap};
use std::io::{self, Write};
use std::ops::Range;

use anyhow::{Result, anyhow, ensure};
use glam::{DAffine3, DQuat, DVec3, EulerRot, Vec3};

use super::pov_tokens::{Tokens, Unknown};
use crate::clay::Progress;
use crate::files::text::quoted;
use crate::shapes::{Patch, Patches};

const HAND: Vec3 = Vec3::new(1.0, 1.0, -1.0);
/// Blocks whose transforms move what they hold. Those of any other, such as a texture, do not.
const GROUPS: [&str; 3] = ["union", "merge", "object"];
const MOST_PATCHES: usize = Patches::MOST;
const DEEPEST: usize = 256;
/// So many names that were not understood are told.
const MOST_REMARKS: usize = 6;

pub fn parse(text: &str, name: &str, progress: &Progress) -> Result<Vec<Patch>> {
    let (mut tokens, mut patches, mut ignored) =
        (Tokens::new(text), Vec::<Patch>::new(), BTreeSet::new());
    // For each open block, the first patch in it, and the name that it is declared under.
    let (mut blocks, mut declaring) = (Vec::<(usize, Option<&str>)>::new(), None);
    let (mut objects, mut used) = (HashMap::<&str, Range<usize>>::new(), Vec::new());
    loop {
        match tokens.take() {
            "" => break,
            "bicubic_patch" if tokens.take_if("{") => {
                blocks.push((patches.len(), declaring.take()));
                let fault = |line, Unknown(word)| {
                    anyhow!(
                        "{name}, line {line}: a patch has {} where a number or one of its 16 points should be; declare it in this file, or write it out",
                        quoted(word)
                    )
                };
                let patch = parse_patch(&mut tokens, &mut ignored);
                patches.push(patch.map_err(|unknown| fault(tokens.line, unknown))?);
            }
            word if GROUPS.contains(&word) && tokens.take_if("{") => {
                blocks.push((patches.len(), declaring.take()))
            }
            word @ ("texture" | "material") if tokens.take_if("{") => {
                ignored.insert(
                    Some(tokens.peek())
                        .filter(|name| name.starts_with(char::is_uppercase))
                        .unwrap_or(word),
                );
                tokens.skip_block();
            }
            "{" => tokens.skip_block(),
            "}" => objects.extend(
                blocks
                    .pop()
                    .and_then(|(first, name)| Some((name?, first..patches.len()))),
            ),
            word @ ("difference" | "intersection") => _ = ignored.insert(word),
            word if objects.contains_key(word) => {
                ensure!(
                    patches.len() + objects[word].len() <= MOST_PATCHES,
                    "{name}: has over {MOST_PATCHES} patches"
                );
                patches.extend_from_within(objects[word].clone());
                used.extend(Some(objects[word].clone()).filter(|range| !used.contains(range)));
            }
            "#" => match tokens.take() {
                "declare" | "local" => declaring = declare(&mut tokens),
                directive @ ("while" | "for" | "macro" | "if" | "switch") => {
                    _ = ignored.insert(directive)
                }
                _ => {}
            },
            word @ ("translate" | "rotate" | "scale" | "matrix" | "transform") => {
                match (transform(word, &mut tokens), blocks.last()) {
                    (Ok(transform), Some(&(first, _))) => {
                        let points = patches[first..]
                            .iter_mut()
                            .flat_map(|patch| &mut patch.points_mm);
                        points.for_each(|point| {
                            *point = transform.transform_point3(point.as_dvec3()).as_vec3()
                        });
                    }
                    (Err(Unknown(word)), _) => _ = ignored.insert(word),
                    _ => {}
                }
            }
            _ => {}
        }
        ensure!(
            blocks.len() <= DEEPEST,
            "{name}, line {}: its blocks are nested too deeply",
            tokens.line
        );
    }
    ensure!(
        !patches.is_empty(),
        "{name}: has no bicubic_patch, which is all that Barro reads of POV-Ray's language; name the file that holds the patches"
    );
    ensure!(
        blocks.is_empty(),
        "{name}: ends within a block, so it is cut short; copy it again"
    );
    if !ignored.is_empty() {
        let names = Vec::from_iter(ignored.into_iter().take(MOST_REMARKS).map(quoted)).join(", ");
        progress.note(format!(
            "these are declared elsewhere or mean nothing to clay, and are ignored: {names}"
        ));
    }
    let mut is_kept = vec![true; patches.len()];
    used.into_iter()
        .for_each(|range| is_kept[range].fill(false));
    let mut patches = Vec::from_iter(
        patches
            .into_iter()
            .zip(is_kept)
            .filter_map(|(patch, is_kept)| is_kept.then_some(patch)),
    );
    patches
        .iter_mut()
        .flat_map(|patch| &mut patch.points_mm)
        .for_each(|point| *point *= HAND);
    Ok(patches)
}

/// Keeps a number or a vector, and returns the name of an object that may hold patches. One that the file never
/// uses counts where it stands, since another file is meant to.
fn declare<'a>(tokens: &mut Tokens<'a>) -> Option<&'a str> {
    let name = Some(tokens.take()).filter(|_| tokens.take_if("="))?;
    let next = tokens.peek();
    let is_value = !next.starts_with(char::is_alphabetic) || tokens.declared.contains_key(next);
    match is_value.then(|| tokens.value()) {
        Some(Ok(value)) => tokens.declared.insert(name, value),
        _ => tokens.declared.remove(name),
    };
    (next == "bicubic_patch" || GROUPS.contains(&next)).then_some(name)
}

fn parse_patch<'a>(
    tokens: &mut Tokens<'a>,
    ignored: &mut BTreeSet<&'a str>,
) -> Result<Patch, Unknown<'a>> {
    let mut patch = Patch {
        points_mm: [Vec3::ZERO; _],
        segments: Patch::USUAL_SEGMENTS,
    };
    while let key @ ("type" | "flatness" | "u_steps" | "v_steps" | "uv_vectors") = tokens.peek() {
        tokens.take();
        for _ in (0..4).filter(|_| key == "uv_vectors") {
            if tokens.take() == "<" {
                tokens.numbers::<2>(0)?;
            }
            tokens.take_if(",");
        }
        match (key, (key != "uv_vectors").then(|| tokens.value())) {
            ("u_steps" | "v_steps", Some(Ok(steps))) => {
                patch.segments[usize::from(key == "v_steps")] =
                    1 << (steps.x as u32).min(Patch::SEGMENTS.end().ilog2())
            }
            (_, Some(Err(Unknown(word)))) => _ = ignored.insert(word),
            _ => {}
        }
        tokens.take_if(",");
    }
    for point in &mut patch.points_mm {
        *point = tokens.value()?.as_vec3();
        tokens.take_if(",");
    }
    Ok(patch)
}

fn transform<'a>(word: &str, tokens: &mut Tokens<'a>) -> Result<DAffine3, Unknown<'a>> {
    Ok(match word {
        "translate" => DAffine3::from_translation(tokens.value()?),
        "scale" => DAffine3::from_scale(tokens.value()?),
        "rotate" => {
            let DVec3 { x, y, z } = tokens.value()?.map(f64::to_radians);
            DAffine3::from_quat(DQuat::from_euler(EulerRot::ZYX, z, y, x))
        }
        "matrix" if tokens.take_if("<") => DAffine3::from_cols_array(&tokens.numbers(0)?),
        _ => return Err(Unknown("transform")),
    })
}

pub fn write(patches: &[Patch], out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "// Barro, millimetres\nunion {{")?;
    for Patch {
        points_mm,
        segments,
    } in patches
    {
        let [u_steps, v_steps] = segments.map(|count| count.next_power_of_two().ilog2());
        writeln!(
            out,
            "  bicubic_patch {{ type 1 flatness 0 u_steps {u_steps} v_steps {v_steps}"
        )?;
        let text = |&point: &Vec3| {
            let Vec3 { x, y, z } = point * HAND + 0.0;
            format!("<{x}, {y}, {z}>")
        };
        let rows = points_mm
            .chunks(4)
            .map(|row| Vec::from_iter(row.iter().map(text)).join(", "));
        writeln!(out, "    {}\n  }}", Vec::from_iter(rows).join(",\n    "))?;
    }
    writeln!(out, "}}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_declared_patch_stands_wherever_it_is_used() {
        let text = format!(
            "#declare V = <1, 2, 3>; #declare S = 1; #declare S = sqrt(4); #declare P = bicubic_patch {{ v_steps 4, {} }}
            object {{ P scale V.y }} object {{ P translate y scale S }}",
            "x ".repeat(16)
        );
        let progress = Progress::default();
        let firsts = Vec::from_iter(
            parse(&text, "a.pov", &progress)
                .unwrap()
                .iter()
                .map(|patch| patch.points_mm[0]),
        );
        assert_eq!(firsts, [Vec3::X * 2.0, Vec3::X + Vec3::Y]);
        assert!(progress.take_notes()[0].ends_with("`S`"));
    }

    #[test]
    fn declared_values_and_nested_transforms_place_a_patch_and_a_texture_s_do_not() {
        let text = format!(
            "#declare Half = 1 / 2; /* a /* nested */ bicubic_patch {{ */ #declare Pot = union {{ bicubic_patch {{ type 1 u_steps 2 v_steps Fine\n\
             uv_vectors <0,0>, <1,0>, <1,1>, <0,1> <1, -2 * Half, 3> {} pigment {{ scale 9 }} scale 2 }} // }}\n rotate z * 90 translate <0, 0, 1> rotate Tilt }}",
            "x, ".repeat(15)
        );
        let progress = Progress::default();
        let patches = parse(&text, "a.inc", &progress).unwrap();
        assert!(
            patches.len() == 1
                && patches[0].points_mm[0].abs_diff_eq(Vec3::new(2.0, 2.0, -7.0), 1e-6)
        );
        assert_eq!(patches[0].segments, [4, 32]);
        assert!(progress.take_notes()[0].ends_with("`Fine`, `Tilt`"));
        let message = parse(&text.replacen("x, ", "Elsewhere, ", 1), "a.inc", &progress)
            .unwrap_err()
            .to_string();
        assert!(
            message.contains("line 2") && message.contains("`Elsewhere`"),
            "{message}"
        );
    }
}
