//! The plain list of Bézier patches: their number, and for each its degrees and its control points.

use std::io::{self, Write};

use anyhow::{Result, anyhow, ensure};
use glam::Vec3;

use crate::files::text::quoted;
use crate::shapes::Patch;

pub fn parse(text: &str, name: &str) -> Result<Vec<Patch>> {
    let lines = (1..).zip(
        text.lines()
            .map(|line| line.split_once('#').map_or(line, |(code, _)| code)),
    );
    let mut words =
        lines.flat_map(|(number, line)| line.split_whitespace().map(move |word| (number, word)));
    let mut next = || {
        let (line, word) = words
            .next()
            .ok_or_else(|| anyhow!("{name}: ends before its last patch; copy it again"))?;
        let number = word.parse::<f32>().ok().filter(|number| number.is_finite());
        number.map(|number| (line, number)).ok_or_else(|| anyhow!("{name}, line {line}: {} is not a number; use a decimal point, and spaces between numbers", quoted(word)))
    };
    let ((_, count), mut patches) = (next()?, Vec::new());
    for _ in 0..count as usize {
        let ((line, rows), (_, columns)) = (next()?, next()?);
        ensure!(
            [rows, columns]
                .iter()
                .all(|degree| [1.0, 2.0, 3.0].contains(degree)),
            "{name}, line {line}: a patch has the degrees {rows} and {columns}; Barro reads 1 to 3"
        );
        let mut row = || {
            (0..=columns as usize)
                .map(|_| Ok(Vec3::new(next()?.1, next()?.1, next()?.1)))
                .collect::<Result<Vec<_>>>()
                .map(|row| cubic(&row))
        };
        let rows = (0..=rows as usize)
            .map(|_| row())
            .collect::<Result<Vec<_>>>()?;
        let columns =
            [0, 1, 2, 3].map(|column| cubic(&Vec::from_iter(rows.iter().map(|row| row[column]))));
        patches.push(Patch {
            points_mm: std::array::from_fn(|at| columns[at % 4][at / 4]),
            segments: Patch::USUAL_SEGMENTS,
        });
    }
    match words.next() {
        Some((line, _)) => Err(anyhow!(
            "{name}, line {line}: goes on after the {count} patches that it declares; correct its first number"
        )),
        None => Ok(patches),
    }
}

/// The same curve, with four control points.
fn cubic(points: &[Vec3]) -> [Vec3; 4] {
    match *points {
        [a, b] => [a, (2.0 * a + b) / 3.0, (a + 2.0 * b) / 3.0, b],
        [a, b, c] => [a, (a + 2.0 * b) / 3.0, (2.0 * b + c) / 3.0, c],
        _ => std::array::from_fn(|at| points[at]),
    }
}

pub fn write(patches: &[Patch], out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "{}", patches.len())?;
    for patch in patches {
        writeln!(out, "3 3")?;
        patch
            .points_mm
            .iter()
            .try_for_each(|Vec3 { x, y, z }| writeln!(out, "{x} {y} {z}"))?;
    }
    Ok(())
}
