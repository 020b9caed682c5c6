//! Seeded random cuts through the whole station, with each tick judged against the force law.
//!
//! `BARRO_SEED=N` plays one series alone, and prints the ticks before each fault. `BARRO_SEED=N..M` plays those
//! from N up to M, so that a long run can be shared out or taken up again.

mod judge;
mod series;

use parking_lot::Mutex;

use super::*;
use judge::Judge;
use series::{STROKES_IN_SERIES, Series, Stocks};

/// What went wrong in the series of this seed, a line for each stroke that failed.
fn faults_of(seed: u64, stocks: &Stocks, is_traced: bool) -> Vec<String> {
    let series = Series::new(seed, stocks);
    let strokes = series.cuts.iter().map(|cut| cut.stroke.clone()).collect();
    let stylus = Drivers {
        script: Some(Performer::new(series.stylus, strokes).into()),
        ..Drivers::default()
    };
    let (mut station, mut links) = Station::new(
        Document::of("stock", series.clay.clone()),
        stylus,
        series.settings,
    );
    let mut judges = Vec::from_iter(series.cuts.iter().map(|cut| Judge::new(&series, cut)));
    while station.step() {
        let row = links.trace.next_row().unwrap();
        // The volume thread is late only with its answers, so this clay is at most one edit behind the tool.
        let (clay, answered) = (
            station.volume.editor.document(),
            &links.snapshots.snapshot().document,
        );
        judges[row.stroke].see(
            row.pose,
            &clay.active_piece().clay,
            &answered.active_piece().clay,
        );
    }
    let verdicts = judges.into_iter().zip(&series.cuts).enumerate();
    verdicts
        .filter_map(|(index, (judge, cut))| {
            let fault = judge.verdict(is_traced).err()?;
            Some(format!(
                "seed {seed} ({}), stroke {index} ({}): {fault}",
                series.name, cut.name
            ))
        })
        .collect()
}

fn run(strokes: u64) {
    let seeds = std::env::var("BARRO_SEED").map_or(0..strokes / STROKES_IN_SERIES, |text| {
        let ends = Vec::from_iter(text.split("..").map(|seed| seed.parse::<u64>().unwrap()));
        ends[0]..ends.get(1).copied().unwrap_or(ends[0] + 1)
    });
    let is_traced = seeds.end == seeds.start + 1;
    let (stocks, seeds, faults) = (Stocks::new(), Mutex::new(seeds), Mutex::new(0));
    std::thread::scope(|scope| {
        for _ in 0..rayon::current_num_threads() {
            // A series keeps to one core, which spares it a change of thread for every edit.
            let core = rayon::ThreadPoolBuilder::new()
                .num_threads(1)
                .build()
                .unwrap();
            let play = || {
                for seed in std::iter::from_fn(|| seeds.lock().next()) {
                    let found = faults_of(seed, &stocks, is_traced);
                    found.iter().for_each(|fault| println!("{fault}"));
                    if seed % 20 == 19 {
                        println!("{} strokes", (seed + 1) * STROKES_IN_SERIES);
                    }
                    *faults.lock() += found.len();
                }
            };
            scope.spawn(move || core.install(play));
        }
    });
    assert_eq!(
        faults.into_inner(),
        0,
        "of {strokes} strokes, so many failed"
    );
}

#[test]
fn three_hundred_random_cuts_keep_to_the_law() {
    run(300);
}

/// With the scans among the stocks, these turn back through their own cuts under engagement, with the clay late.
#[test]
fn clay_that_another_pass_has_taken_adds_no_force() {
    let stocks = Stocks::new();
    for seed in [459, 523] {
        assert_eq!(faults_of(seed, &stocks, false), [""; 0]);
    }
}

#[test]
#[ignore = "takes over an hour; scripts/soak runs it"]
fn ten_thousand_random_cuts_keep_to_the_law() {
    run(10_000);
}
