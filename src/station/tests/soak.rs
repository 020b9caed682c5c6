//! Seeded random strokes, undos and saves. `scripts/soak` runs the long ones, each in a process of its own.
//!
//! A new ball is opened every half minute, so the work is the same all along and any rise in memory is a leak.

use std::sync::atomic::{AtomicBool, Ordering};

use barro_haptics::{Clock, Shape, request_real_time};

use super::*;
use crate::clay::{Progress, Symmetry};
use crate::document::{Change, Setup};
use crate::files::document;
use crate::files::script::Command;
use crate::files::trace::TraceRow;
use crate::platform::table_bytes;
use crate::station::live::LiveStation;
use crate::station::threads::Playback;
use crate::testing::random_point;
use crate::tools::{Setting, Stamp, Tip, Twist};

const RADIUS_MM: f32 = 30.0;
const RESOLUTION: u32 = 64;
const UNDO_BUDGET_BYTES: usize = 5_000_000;
const SAVE_EVERY_TICKS: u64 = 10_000;
const RENEW_EVERY_TICKS: u64 = 30_000;
const COMMANDS: [Command; 3] = [
    Command::Change(Change::Undo),
    Command::Change(Change::Undo),
    Command::Change(Change::Redo),
];
/// How much more of the heap may be in use on a new ball in the last third of a run than in the middle third.
const MOST_LEAKED_KIB: u64 = 256;
/// The allocator keeps what the heaviest stroke so far needed, so the process's whole memory may rise by this factor.
const MOST_RISE: f64 = 1.05;

/// Of the process, once a second, in kibibytes.
#[derive(Default)]
struct Memory {
    in_use: Vec<u64>,
    resident: Vec<u64>,
}

impl Memory {
    fn measure(&mut self) {
        // SAFETY: the call takes no arguments, and only reads the allocator's counters.
        let heap = unsafe { libc::mallinfo2() };
        self.in_use
            .push((heap.uordblks + heap.hblkhd) as u64 / 1024);
        self.resident
            .push(table_bytes("/proc/self/status", "VmRSS:").unwrap() / 1024);
    }

    /// The first third is left out, as the allocator's pools fill in it.
    fn levels_off(&self) -> bool {
        let thirds = |all: &[u64], pick: fn(u64, u64) -> u64| {
            Vec::from_iter(
                all.chunks(all.len().div_ceil(3))
                    .filter_map(|third| third.iter().copied().reduce(pick)),
            )
        };
        let (least, most) = (
            thirds(&self.in_use, u64::min),
            thirds(&self.resident, u64::max),
        );
        println!(
            "In each third, the least heap in use was {least:?} KiB, and the most resident memory {most:?} KiB"
        );
        least[2] <= least[1] + MOST_LEAKED_KIB && most[2] as f64 <= MOST_RISE * most[1] as f64
    }
}

fn random_stroke(random: &mut fastrand::Rng, clay: &Clay) -> Stroke<Task> {
    if random.u8(..6) == 0 {
        let command = Task::command(random.usize(..COMMANDS.len()));
        return Stroke::new(command, vec![Vec3::Y * 2.0 * RADIUS_MM], 100.0, Hand::FIRM).unwrap();
    }
    // These two take the ball away from the strokes, and so come rarely.
    let is_rare = |tool| [&tools::SLICE, &tools::MOVE].contains(tool);
    let takes_rare = random.u8(..8) == 0;
    let usual = (tools::TOOLS.iter()).filter(|tool| takes_rare || !is_rare(*tool));
    let tool = random
        .choice(Vec::from_iter(
            usual.copied().chain([&tools::CARVE, &tools::ADD].repeat(2)),
        ))
        .unwrap();
    let mut held = HeldTool::new(tool, 2.5 + 3.5 * random.f32());
    held.inverted = random.u8(..4) == 0 || (*tool == tools::MASK && random.bool());
    held.symmetry = Symmetry {
        mirror: [random.u8(..8) == 0, false, false],
        ..Symmetry::default()
    };
    if random.u8(..6) == 0 {
        held.shape = random.choice(Shape::PRESETS).unwrap().1;
    }
    held.stamp = random.choice(Vec::from_iter(Stamp::presets())).unwrap().1;
    if tool.has(Setting::Tip) && random.u8(..6) == 0 {
        held.tip = Some(Tip {
            stamp: held.stamp,
            is_rolled: random.bool(),
        });
    }
    if tool.has(Setting::MinWall) && random.u8(..4) == 0 {
        held.min_wall_mm = 1.5;
    }
    if *tool == tools::TUG && random.bool() {
        held.twist = Twist {
            angle_rad: 2.0 * random.f32() - 1.0,
            over_mm: 10.0,
            ..Twist::NONE
        };
    }
    let start = random_point(random).normalize();
    let end = (start + 0.5 * random_point(random)).normalize();
    let (above_mm, within_mm) = (
        RADIUS_MM + held.radius_mm + 4.0,
        RADIUS_MM + held.radius_mm - 5.0,
    );
    let tool = held
        .for_servo(
            held.default_detail_mm(clay)
                .max(RADIUS_MM / RESOLUTION as f32),
            1.0,
        )
        .unwrap();
    Stroke::new(
        tool,
        vec![start * above_mm, start * within_mm, end * within_mm],
        25.0 + 50.0 * random.f32(),
        Hand::FIRM,
    )
    .unwrap()
}

/// Also returns the number of ticks that were missed.
fn soak(seconds: u64, pace: Pace) -> (Memory, u64) {
    let (clay, random) = (
        Clay::sphere(2.0 * f64::from(RADIUS_MM), RESOLUTION),
        &mut fastrand::Rng::with_seed(seconds),
    );
    let strokes = (0..4 * seconds)
        .map(|_| random_stroke(random, &clay))
        .collect();
    let playback = Playback {
        commands: COMMANDS.map(|command| (String::new(), command)).into(),
        ..Performer::new(StylusProfile::TOUCH, strokes).into()
    };
    let (mut station, mut links) = Station::new(
        Document::of("ball", clay.clone()),
        Drivers {
            script: Some(playback),
            ..Drivers::default()
        },
        Settings {
            undo_budget_bytes: UNDO_BUDGET_BYTES,
            ..Settings::default()
        },
    );
    let (limits, snapshots, folder) = (
        StylusProfile::TOUCH.limits(),
        links.snapshots.clone(),
        tempfile::tempdir().unwrap(),
    );
    let orders = links.orders.clone();
    let (mut ticks, mut strongest_n, mut memory) = (0, 0.0_f64, Memory::default());
    let mut record = |row: &TraceRow| {
        assert!(
            row.force_n.length() <= f64::from(limits.max_force_n()) * 1.0001
                && row.proxy_mm.is_finite(),
            "{row:?}"
        );
        (ticks, strongest_n) = (ticks + 1, strongest_n.max(row.force_n.length()));
        if ticks % SAVE_EVERY_TICKS == 0 {
            let (snapshot, path, progress) = (
                snapshots.snapshot(),
                folder.path().join("work.barro"),
                &Progress::default(),
            );
            document::save(&path, &snapshot.document, &Setup::default(), progress)?;
            assert!(document::open(&path, progress)?.0 == snapshot.document);
            assert!(snapshot.history_bytes <= UNDO_BUDGET_BYTES);
            println!(
                "{} s: {} triangles",
                ticks / 1000,
                snapshot.surfaces.triangle_count()
            );
        }
        // A little after a new ball, when the work before it has been freed.
        if ticks % 1000 == 300 && ticks > RENEW_EVERY_TICKS {
            memory.measure();
        }
        if ticks % RENEW_EVERY_TICKS == 0 && ticks < 1000 * seconds - SAVE_EVERY_TICKS {
            orders
                .send(Order::Change(Change::Open(Document::of(
                    "ball",
                    clay.clone(),
                ))))
                .unwrap();
        }
        Ok(())
    };
    let outcome = if pace == Pace::Virtual {
        for _ in 0..1000 * seconds {
            assert!(station.step(), "the strokes ran out");
            links.record(&mut record).unwrap();
        }
        station.finish()
    } else {
        let options = RunOptions {
            duration: Some(Duration::from_secs(seconds)),
            ..RunOptions::default()
        };
        let mut live = LiveStation::start_with((station, links), &options, &mut record).unwrap();
        while live.attend().unwrap() {
            std::thread::sleep(Duration::from_millis(20));
        }
        live.finish(true).unwrap()
    };
    // Split makes more pieces.
    let triangles = outcome.document.pieces.iter().map(|piece| {
        let whole = Surface::new(&piece.clay);
        piece.clay.check_invariants();
        whole.to_mesh().assert_sound();
        whole.triangle_count()
    });
    assert_eq!(triangles.sum::<usize>(), outcome.surfaces.triangle_count());
    assert!(strongest_n > 1.0);
    let report = outcome.report(Default::default());
    println!("{report}");
    (memory, report["missed_ticks"].as_u64().unwrap())
}

#[test]
fn a_slow_steady_rise_in_memory_does_not_pass_as_level() {
    let hour = |leak_kib: u64| {
        let in_use = Vec::from_iter(
            (0..3600).map(|second| 20_000 + 300 * (second % 30) + leak_kib * second / 600),
        );
        Memory {
            resident: vec![60_000; 3600],
            in_use,
        }
    };
    assert!(hour(0).levels_off());
    // So much in ten minutes.
    assert!(!hour(200).levels_off());
}

#[test]
fn half_a_minute_of_random_work_leaves_a_closed_surface_and_no_force_beyond_its_limit() {
    soak(30, Pace::Virtual);
}

#[test]
#[ignore = "takes many minutes; scripts/soak runs it"]
fn an_hour_on_the_virtual_clock() {
    assert!(soak(3600, Pace::Virtual).0.levels_off());
}

#[test]
#[ignore = "takes ten minutes; scripts/soak runs it"]
fn ten_minutes_on_real_threads() {
    // An empty loop beside it shows how many ticks the machine itself loses.
    static IS_OVER: AtomicBool = AtomicBool::new(false);
    let empty_loop = std::thread::spawn(|| {
        let (_, mut clock) = (request_real_time(), Clock::real_time());
        while clock.tick(|| !IS_OVER.load(Ordering::Relaxed)) {}
        clock.timing().missed_ticks
    });
    let (memory, missed) = soak(600, Pace::Real);
    IS_OVER.store(true, Ordering::Relaxed);
    let unavoidable = empty_loop.join().unwrap();
    println!("{missed} ticks were missed, and {unavoidable} by an empty loop");
    assert!(memory.levels_off());
    // One in a thousand.
    assert!(missed <= unavoidable + 600);
}
