//! Seeded random strokes, undos and saves. `scripts/soak` runs the long ones, each in a process of its own.

use barro_haptics::Shape;

use super::*;
use crate::clay::Symmetry;
use crate::files::script::Purpose;
use crate::shapes::limits::kibibytes;
use crate::station::live::Live;
use crate::testing::random_point;

const RADIUS_MM: f32 = 30.0;
const RESOLUTION: u32 = 32;
/// One level below the stock. The whole surface is that fine within minutes, after which the model grows only slowly.
const FINEST_MM: f32 = RADIUS_MM / RESOLUTION as f32;
const UNDO_BUDGET_BYTES: usize = 5_000_000;
const SAVE_EVERY_TICKS: u64 = 10_000;

fn random_stroke(random: &mut fastrand::Rng, clay: &Clay) -> Stroke<Task> {
    use ToolKind::*;
    let tools = [
        Carve, Carve, Carve, Add, Add, Add, Smooth, Smooth, Flatten, Inflate, Crease, Tug, Paint,
        Mask, Emboss, Touch,
    ];
    let purposes =
        tools
            .map(Purpose::Tool)
            .into_iter()
            .chain([Purpose::Undo, Purpose::Undo, Purpose::Redo]);
    let mut task = Task {
        purpose: random.choice(Vec::from_iter(purposes)).unwrap(),
        ..Task::plain(Touch, 2.5 + 3.5 * random.f32())
    };
    task.effect.inverted =
        random.u8(..4) == 0 || (task.purpose == Purpose::Tool(Mask) && random.bool());
    task.effect.symmetry = Symmetry {
        mirror: [random.u8(..8) == 0, false, false],
        ..Symmetry::default()
    };
    if random.u8(..6) == 0 {
        task.shape = random.choice(Shape::PRESETS).unwrap().1;
    }
    let start = random_point(random).normalize();
    let end = (start + 0.5 * random_point(random)).normalize();
    let (above_mm, within_mm) = (
        RADIUS_MM + task.radius_mm + 4.0,
        RADIUS_MM + task.radius_mm - 5.0,
    );
    let tool = task
        .tool(task.default_detail_mm(clay.lattice()).max(FINEST_MM), 1.0)
        .unwrap();
    Stroke::new(
        tool,
        vec![start * above_mm, start * within_mm, end * within_mm],
        25.0 + 50.0 * random.f32(),
        Hand::FIRM,
    )
    .unwrap()
}

/// Returns the process's memory at each save, in kibibytes.
fn soak(seconds: u64, pace: Pace) -> Vec<u64> {
    let (clay, random) = (
        Clay::sphere(2.0 * f64::from(RADIUS_MM), RESOLUTION),
        &mut fastrand::Rng::with_seed(seconds),
    );
    let strokes = (0..4 * seconds)
        .map(|_| random_stroke(random, &clay))
        .collect();
    let (mut station, mut front) = station(
        clay,
        strokes,
        Settings {
            undo_budget_bytes: UNDO_BUDGET_BYTES,
            ..Settings::default()
        },
    );
    let (limits, geometry, folder) = (
        StylusProfile::TOUCH.limits(),
        front.geometry.clone(),
        tempfile::tempdir().unwrap(),
    );
    let (mut ticks, mut strongest_n, mut memory) = (0, 0.0_f64, Vec::new());
    let mut record = |row: &TraceRow| {
        assert!(
            row.force_n.length() <= f64::from(limits.max_force_n()) * 1.0001
                && row.proxy_mm.is_finite(),
            "{row:?}"
        );
        (ticks, strongest_n) = (ticks + 1, strongest_n.max(row.force_n.length()));
        if ticks % SAVE_EVERY_TICKS == 0 {
            let (snapshot, path, progress) = (
                geometry.snapshot(),
                folder.path().join("work.barro"),
                &Progress::default(),
            );
            document::save(&path, &snapshot.document, &Setup::default(), progress)?;
            assert!(document::open(&path, progress)?.0 == snapshot.document);
            assert!(snapshot.history_bytes <= UNDO_BUDGET_BYTES);
            let resident_kib = kibibytes("/proc/self/status", "VmRSS:").unwrap();
            println!(
                "{} s: {} triangles, {} MiB",
                ticks / 1000,
                snapshot.scenery.triangle_count(),
                resident_kib / 1024
            );
            memory.push(resident_kib);
        }
        Ok(())
    };
    let outcome = if pace == Pace::Virtual {
        for _ in 0..1000 * seconds {
            assert!(station.step(), "the strokes ran out");
            front.record(&mut record).unwrap();
        }
        station.finish()
    } else {
        let sitting = Sitting {
            setup: Setup::default(),
            path: None,
            duration: Some(Duration::from_secs(seconds)),
            recording: None,
        };
        let mut live = Live::sit((station, front), &sitting, &mut record).unwrap();
        while live.attend().unwrap() {
            std::thread::sleep(Duration::from_millis(20));
        }
        live.finish(true).unwrap()
    };
    let clay = &outcome.document.active_piece().clay;
    let whole = Surface::new(clay);
    clay.check_invariants();
    whole.to_mesh().assert_sound();
    assert!(
        whole.triangle_count() == outcome.scenery.triangle_count()
            && strongest_n > 1.0
            && ticks > 900 * seconds
    );
    println!("{}", outcome.report(Default::default()));
    memory
}

fn assert_levels_off(memory_kib: &[u64]) {
    let peaks = Vec::from_iter(
        memory_kib
            .chunks(memory_kib.len().div_ceil(6))
            .map(|sixth| sixth.iter().max().unwrap() / 1024),
    );
    println!("The most memory in each sixth: {peaks:?} MiB");
    assert!(peaks[5] as f64 <= 1.15 * peaks[3] as f64);
}

#[test]
fn half_a_minute_of_random_work_leaves_a_closed_surface_and_no_force_beyond_its_limit() {
    soak(30, Pace::Virtual);
}

#[test]
#[ignore = "takes many minutes; scripts/soak runs it"]
fn an_hour_on_the_virtual_clock() {
    assert_levels_off(&soak(3600, Pace::Virtual));
}

#[test]
#[ignore = "takes ten minutes; scripts/soak runs it"]
fn ten_minutes_on_real_threads() {
    assert_levels_off(&soak(600, Pace::Real));
}
