//! `barro inspect`: whether a model is fit to print or cast.

use std::path::PathBuf;

use anyhow::Result;
use glam::{DVec3, Vec3};
use serde_json::{Map, Value, json};

use super::source::{self, parse_millimetres};
use super::watch::watched;
use super::{four_digits, print};
use crate::document::Inspection;
use crate::files::exchange;
use crate::shapes::{DENSITIES_G_CM3, Findings, Questions};

/// The summary names only this many of the thin places.
const NAMED_PLACES: usize = 5;

#[derive(clap::Args)]
pub struct Args {
    /// What to inspect: anything that `convert` reads
    #[arg(value_name = "IN")]
    input: PathBuf,
    #[command(flatten)]
    source: source::Options,
    /// Find the walls that are thinner than this
    #[arg(long, value_name = "W", value_parser = parse_millimetres)]
    min_wall_mm: Option<f64>,
    /// Find the undercuts, for a mould that opens both ways along this direction, such as 0,1,0
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true, value_parser = parse_pull)]
    pull: Option<Vec3>,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<()> {
    let questions = Questions {
        min_wall_mm: args.min_wall_mm.map(|mm| mm as f32),
        pull: args.pull,
    };
    let findings = watched(|progress| {
        let (work, _) = exchange::load(&args.source.stock(&args.input), progress)?;
        Ok(Inspection::of(work, questions, progress)?.findings)
    })?;
    if args.json {
        print(format_args!("{:#}", report(&findings, questions)))
    } else {
        print(summary(&findings, questions).join("\n"))
    }
}

fn report(findings: &Findings, questions: Questions) -> Value {
    let weights = DENSITIES_G_CM3.map(|(name, density)| {
        (
            name.to_lowercase().replace(' ', "_"),
            findings.weight_g(density).into(),
        )
    });
    let mut report = json!({
        "volume_mm3": findings.volume_mm3,
        "area_mm2": findings.area_mm2,
        "parts": findings.parts,
        "cavities": findings.cavities,
        "weight_g": Map::from_iter(weights),
    });
    if questions.min_wall_mm.is_some() {
        let places = findings.thin_places.iter().map(|place| json!({ "point_mm": place.point_mm.to_array(), "thickness_mm": place.thickness_mm, "area_mm2": place.area_mm2 }));
        (report["thin_area_mm2"], report["thin_places"]) =
            (findings.thin_area_mm2.abs().into(), places.collect());
    }
    if questions.pull.is_some() {
        report["undercut_area_mm2"] = findings.undercut_area_mm2.into();
    }
    report
}

fn summary(findings: &Findings, questions: Questions) -> Vec<String> {
    let area = |mm2: f64| {
        if mm2 > 0.0 {
            format!("{} mm² of the surface", four_digits(mm2))
        } else {
            "none".into()
        }
    };
    let mut lines = vec![
        format!("Volume: {} mm³", four_digits(findings.volume_mm3)),
        format!("Surface: {} mm²", four_digits(findings.area_mm2)),
        format!("Parts: {}", findings.parts),
        format!("Sealed cavities: {}", findings.cavities),
    ];
    if let Some(least_mm) = questions.min_wall_mm {
        lines.push(format!(
            "Walls under {least_mm} mm: {}",
            area(findings.thin_area_mm2)
        ));
        lines.extend(findings.thin_places.iter().take(NAMED_PLACES).map(|place| {
            format!(
                "  {} mm² at {:.2}, down to {:.2} mm",
                four_digits(place.area_mm2),
                place.point_mm,
                place.thickness_mm
            )
        }));
    }
    lines.extend(
        questions
            .pull
            .map(|_| format!("Undercuts: {}", area(findings.undercut_area_mm2))),
    );
    lines.push("Weight:".into());
    lines.extend(DENSITIES_G_CM3.map(|(name, density)| {
        format!("  {} g in {name}", four_digits(findings.weight_g(density)))
    }));
    lines
}

fn parse_pull(text: &str) -> Result<Vec3, &'static str> {
    let parts: Option<Vec<f64>> = text
        .split(',')
        .map(|part| part.trim().parse().ok())
        .collect();
    let direction =
        parts.and_then(|parts| DVec3::from_array(parts.try_into().ok()?).try_normalize());
    direction
        .map(DVec3::as_vec3)
        .ok_or("give three numbers that are not all zero, such as 0,1,0")
}
