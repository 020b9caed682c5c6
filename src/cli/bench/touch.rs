//! Strokes of the simulated stylus through the whole station.

use std::path::Path;

use anyhow::Result;
use serde_json::Value;

use super::Figures;
use super::clay::with_pores;
use crate::clay::Clay;
use crate::display::Offscreen;
use crate::document::Document;
use crate::files::picture::PICTURE_SIZE;
use crate::files::script::Script;
use crate::station::{self, Drivers, Pace, Settings, Station};

/// A stroke over the top of a 100 mm ball.
pub struct Pass<'a> {
    /// Further keys of the script's stroke.
    pub keys: &'a str,
    pub radius_mm: f64,
    pub depth_mm: f64,
    pub speed_mm_s: f64,
    pub seconds: f64,
}

impl Pass<'_> {
    /// Returns the report.
    pub fn play(
        &self,
        document: Document,
        pace: Pace,
        picture: Option<&mut Offscreen>,
    ) -> Result<Value> {
        let Self {
            keys,
            radius_mm,
            depth_mm,
            speed_mm_s,
            seconds,
        } = *self;
        let orbit_mm = 50.0 + radius_mm - depth_mm;
        let point = |share: f64, orbit_mm: f64| {
            // A slight spiral, so that a second lap meets new clay.
            let (sin, cos) = ((share - 0.5) * speed_mm_s * seconds / (50.0 + radius_mm)).sin_cos();
            (glam::dvec3(sin, cos, 0.1 * share).normalize() * orbit_mm).to_array()
        };
        let path = Vec::from_iter(
            [point(0.0, orbit_mm + depth_mm + 0.5)]
                .into_iter()
                .chain((0..=400).map(|step| point(f64::from(step) / 400.0, orbit_mm))),
        );
        let text = format!(
            "[stock]\nshape = 'sphere'\nsize_mm = 100\n[[stroke]]\n{keys}\nradius_mm = {radius_mm}\nspeed_mm_s = {speed_mm_s}\npath_mm = {path:?}"
        );
        let script = Script::parse(&text, "the benchmark", Path::new(""))?;
        let stylus = Drivers {
            script: Some(station::playback_of(&script, &document)?),
            ..Drivers::default()
        };
        let outcome = station::play(
            Station::new(document, stylus, Settings::of(&script)),
            pace,
            picture,
            &mut |_| Ok(()),
        )?;
        Ok(outcome.report(Default::default()))
    }
}

pub fn figure(report: &Value, key: &str, quantile: &str) -> f64 {
    report[key][quantile].as_f64().unwrap_or(f64::NAN)
}

fn ball(resolution: u32) -> Document {
    Document::of("ball", Clay::sphere(100.0, resolution))
}

pub fn sliding() -> Result<Figures> {
    let stroke = Pass {
        keys: "tool = 'touch'\nhand = 'exact'",
        radius_mm: 5.0,
        depth_mm: 2.0,
        speed_mm_s: 50.0,
        seconds: 10.0,
    };
    Ok(vec![(
        "tick_p99_us",
        figure(
            &stroke.play(ball(256), Pace::Virtual, None)?,
            "tick_us",
            "p99",
        ),
    )])
}

/// Each with its shape, its radius, and how many samples lie along that; 0 leaves those to the tool.
const CUTS: [(&str, &str, f64, f64); 12] = [
    ("cut_tick_p99_us", "ball", 5.0, 0.0),
    ("cut_fine_tick_p99_us", "ball", 5.0, 32.0),
    ("cut_cylinder_tick_p99_us", "cylinder", 5.0, 0.0),
    ("cut_small_tick_p99_us", "ball", 0.3, 0.0),
    ("cut_large_tick_p99_us", "ball", 20.0, 0.0),
    ("cut_finest_tick_p99_us", "ball", 3.2, 128.0),
    ("cut_cone_tick_p99_us", "cone", 5.0, 0.0),
    ("cut_scraper_tick_p99_us", "scraper", 5.0, 0.0),
    ("cut_knife_tick_p99_us", "knife", 5.0, 0.0),
    ("cut_small_knife_tick_p99_us", "knife", 1.0, 0.0),
    ("cut_fine_cone_tick_p99_us", "cone", 5.0, 32.0),
    ("cut_big_cylinder_tick_p99_us", "cylinder", 12.0, 0.0),
];

pub fn cutting() -> Result<Figures> {
    cut(&CUTS[..3], 0.0)
}

pub fn cutting_with_every_tool() -> Result<Figures> {
    let with_wall = [
        ("cut_min_wall_tick_p99_us", "ball", 5.0, 0.0),
        ("cut_min_wall_cylinder_tick_p99_us", "cylinder", 5.0, 0.0),
    ];
    Ok([cut(&CUTS, 0.0)?, cut(&with_wall, 1.5)?].concat())
}

/// A `min_wall_mm` of 0 sets no limit.
fn cut(cuts: &[(&'static str, &str, f64, f64)], min_wall_mm: f64) -> Result<Figures> {
    let document = ball(256);
    let cut = |&(key, shape, radius_mm, samples): &(_, &str, f64, f64)| {
        let mut keys =
            format!("tool = 'carve'\nshape = '{shape}'\ndirection = [0, -1, 0]\nroll_deg = 90");
        if samples > 0.0 {
            keys += &format!("\ndetail_mm = {}", radius_mm / samples);
        }
        if min_wall_mm > 0.0 {
            keys += &format!("\nmin_wall_mm = {min_wall_mm}");
        }
        let stroke = Pass {
            keys: &keys,
            radius_mm,
            depth_mm: 2.0 + 0.4 * radius_mm,
            speed_mm_s: 30.0,
            seconds: 1.0,
        };
        Ok((
            key,
            figure(
                &stroke.play(document.clone(), Pace::Virtual, None)?,
                "tick_us",
                "p99",
            ),
        ))
    };
    cuts.iter().map(cut).collect()
}

fn carving(seconds: f64) -> Pass<'static> {
    Pass {
        keys: "tool = 'carve'",
        radius_mm: 6.0,
        depth_mm: 4.0,
        speed_mm_s: 30.0,
        seconds,
    }
}

pub fn latency() -> Result<Figures> {
    Ok(vec![(
        "edit_to_geometry_p99_ms",
        latency_ms(carving(3.0), ball(512))?,
    )])
}

/// Each tool that follows the hand, and whether it works with its body, and so goes deep.
const FOLLOWING: [(&str, bool); 12] = [
    ("carve", true),
    ("add", true),
    ("press", true),
    ("build", false),
    ("smooth", false),
    ("flatten", false),
    ("inflate", false),
    ("crease", false),
    ("pinch", false),
    ("smudge", false),
    ("paint", false),
    ("mask", false),
];

pub fn latency_with_every_brush() -> Result<Figures> {
    let mut figures = Vec::new();
    for (size, radius_mm, document) in [("large", 25.0, ball(256)), ("fine", 6.0, ball(512))] {
        for (tool, is_deep) in FOLLOWING {
            let stroke = Pass {
                keys: &format!("tool = '{tool}'"),
                radius_mm,
                depth_mm: if is_deep { 4.0 } else { 1.0 },
                ..carving(2.0)
            };
            let key = format!("{tool}_{size}_p99_ms").leak();
            figures.push((&*key, latency_ms(stroke, document.clone())?));
        }
    }
    let deep = Pass {
        keys: "tool = 'carve'\nhand = 'free'",
        depth_mm: 10.0,
        speed_mm_s: 80.0,
        ..carving(2.0)
    };
    figures.push(("carve_deep_p99_ms", latency_ms(deep, ball(512))?));
    Ok(figures)
}

/// Each brush at a radius of 25 mm, on the default ball with pores eight times finer all over its top eighth.
pub fn latency_over_detail() -> Result<Figures> {
    let document = Document::of(
        "pores",
        with_pores(Clay::sphere(100.0, 256), 1400, 0.25, 100.0 / 2048.0),
    );
    // The piece has only just been opened, so the hand first spends a second in the air.
    let in_the_air =
        "tool = 'touch'\nradius_mm = 1\nspeed_mm_s = 10\npath_mm = [[-40, 80, 0], [-30, 80, 0]]";
    let mut figures = Vec::new();
    for (tool, _) in FOLLOWING.into_iter().filter(|(_, is_deep)| !is_deep) {
        let stroke = Pass {
            keys: &format!("{in_the_air}\n[[stroke]]\ntool = '{tool}'"),
            radius_mm: 25.0,
            depth_mm: 1.0,
            ..carving(2.0)
        };
        let report = stroke.play(document.clone(), Pace::Real, None)?;
        for quantile in ["p50", "p99", "max"] {
            let key = format!("{tool}_detail_{quantile}_ms").leak();
            figures.push((&*key, figure(&report, "edit_to_geometry_ms", quantile)));
        }
    }
    Ok(figures)
}

fn latency_ms(stroke: Pass, document: Document) -> Result<f64> {
    Ok(figure(
        &stroke.play(document, Pace::Real, None)?,
        "edit_to_geometry_ms",
        "p99",
    ))
}

/// Without Vulkan, nothing is drawn meanwhile.
pub fn waking() -> Result<Figures> {
    let mut picture = Offscreen::new(PICTURE_SIZE, 1)
        .inspect_err(|error| {
            tracing::warn!("note: the wake-ups are measured without a picture: {error:#}")
        })
        .ok();
    let report = carving(9.0).play(ball(256), Pace::Real, picture.as_mut())?;
    let [missed, run] =
        ["missed_ticks", "ticks"].map(|key| report[key].as_f64().unwrap_or(f64::NAN));
    Ok(vec![
        ("wake_late_p999_us", figure(&report, "wake_late_us", "p999")),
        ("missed_ticks_percent", 100.0 * missed / (missed + run)),
    ])
}
