use std::io::{self, BufRead, BufReader, Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs, panic};

use super::log::{Entry, Log, Reader};
use super::*;
use crate::clay::{Clay, Progress};
use crate::files::document::{encode_change, open, save};
use crate::testing::{add, carve, random_point, wait_for};

/// An endless, repeatable run. The piece's name is the number of its step.
fn sitting() -> impl Iterator<Item = Document> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut clay = Clay::sphere(24.0, 24);
    (0..).map(move |step: usize| {
        let at = random_point(&mut random).normalize() * 12.0;
        let tool = if step.is_multiple_of(2) {
            carve(at, at, 2.5)
        } else {
            add(at, at, 2.5)
        };
        clay.apply(&tool, 1.0);
        Document::of(&step.to_string(), clay.clone())
    })
}

fn step_of(document: &Document) -> usize {
    document.pieces[0].name.parse().unwrap()
}

fn recovered(journal: &Abandoned) -> Document {
    journal.recover(&Progress::default()).unwrap().0
}

/// Notes `document` under a path of its own, and waits until that is in the only log in `folder`.
fn note_and_wait(journal: &Journal, folder: &Path, document: &Document) -> PathBuf {
    let path = folder.join(&document.pieces[0].name);
    journal.note(document, &Setup::default(), Some(&path));
    wait_for(|| {
        let mut logs = fs::read_dir(folder)
            .into_iter()
            .flatten()
            .flatten()
            .map(|slot| slot.path().join("log"));
        logs.find(|log| {
            let Ok(mut reader) = Reader::open(log) else {
                return false;
            };
            std::iter::from_fn(|| reader.next_entry().ok()?).any(
                |entry| matches!(entry, Entry::Work { path: Some(noted), .. } if noted == path),
            )
        })
    })
}

#[test]
fn two_journals_leave_each_other_alone_and_are_claimed_once() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let states: Vec<_> = sitting().take(2).collect();
    let [first, second] = [0, 1].map(|at| {
        let journal = Journal::start_in(folder, SLACK_BYTES).unwrap();
        note_and_wait(&journal, folder, &states[at]);
        journal
    });
    assert!(abandoned_in(folder).is_empty());
    first.close().unwrap();
    let claimed = abandoned_in(folder);
    assert_eq!(claimed.len(), 1);
    assert_eq!(claimed[0].original, Some(folder.join("0")));
    assert!(recovered(&claimed[0]) == states[0]);
    assert!(abandoned_in(folder).is_empty());
    drop(claimed);
    second.close().unwrap();
    let mut both: Vec<_> = abandoned_in(folder).iter().map(recovered).collect();
    both.sort_by_key(step_of);
    assert!(both == states);
}

#[test]
fn only_unsaved_work_stays_behind_even_in_a_panic() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let document = sitting().next().unwrap();
    let noted = || {
        let journal = Journal::start_in(folder, SLACK_BYTES).unwrap();
        note_and_wait(&journal, folder, &document);
        journal
    };
    noted().discard();
    noted().mark_saved();
    assert_eq!(fs::read_dir(folder).unwrap().count(), 0);

    let mut setup = Setup::default();
    setup.brush.strength = 0.9;
    let crash = panic::catch_unwind(panic::AssertUnwindSafe(|| {
        let journal = noted();
        journal.mark_saved();
        journal.note(&document, &setup, None);
        panic!("a bug");
    }));
    assert!(crash.is_err());
    assert!(
        abandoned_in(folder)[0]
            .recover(&Progress::default())
            .unwrap()
            == (document, setup)
    );
}

#[test]
fn a_torn_or_damaged_log_gives_its_last_whole_record() {
    let folder = tempfile::tempdir().unwrap();
    let path = Slot::create(folder.path()).unwrap().log_path();
    let work = |document| {
        Arc::new(Work {
            document,
            setup: Setup::default(),
            path: None,
        })
    };
    let works: Vec<_> = sitting().take(3).map(work).collect();
    let mut log = Log::create(&path, Arc::clone(&works[0]), &Progress::default()).unwrap();
    let mut ends = Vec::new();
    for work in &works {
        log.update(work, false).unwrap();
        ends.push(fs::metadata(&path).unwrap().len() as usize);
    }
    let whole = fs::read(&path).unwrap();
    for (step, end) in ends[..2].iter().enumerate() {
        for at in [0, 1, 12, 13, 100]
            .map(|beyond| end + beyond)
            .into_iter()
            .chain([ends[step + 1] - 1])
        {
            let mut damaged = whole.clone();
            damaged[at] ^= 1;
            for bytes in [&whole[..at], &damaged] {
                fs::write(&path, bytes).unwrap();
                assert!(recovered(&abandoned_in(folder.path())[0]) == works[step].document);
            }
        }
    }
    fs::write(&path, &whole[..100]).unwrap();
    assert!(
        abandoned_in(folder.path())[0]
            .recover(&Progress::default())
            .is_err()
    );
    fs::write(&path, &whole).unwrap();
    log.update(&works[2], true).unwrap();
    assert!(abandoned_in(folder.path()).is_empty() && !path.exists());
}

#[test]
fn compaction_bounds_the_log() {
    let folder = tempfile::tempdir().unwrap();
    let journal = Journal::start_in(folder.path(), 0).unwrap();
    let states: Vec<_> = sitting().take(240).collect();
    let bound = 3 * encode_change(None, &states[239]).len();
    let changes = states
        .windows(2)
        .map(|pair| encode_change(Some(&pair[0]), &pair[1]).len());
    assert!(changes.sum::<usize>() > 2 * bound);
    let logs: Vec<_> = states
        .iter()
        .map(|state| note_and_wait(&journal, folder.path(), state))
        .collect();
    wait_for(|| (fs::metadata(&logs[0]).unwrap().len() < bound as u64).then_some(()));
    journal.close().unwrap();
    assert!(recovered(&abandoned_in(folder.path())[0]) == states[239]);
}

#[test]
fn a_failure_is_shown_and_heals_without_another_note() {
    let root = tempfile::tempdir().unwrap();
    let folder = root.path().join("state");
    let journal = Journal::start_in(&folder, SLACK_BYTES).unwrap();
    let document = sitting().next().unwrap();
    fs::remove_dir_all(&folder).unwrap();
    fs::write(&folder, "in the way").unwrap();
    journal.note(&document, &Setup::default(), None);
    wait_for(|| {
        journal
            .failure()
            .filter(|failure| failure.contains("state: cannot be written"))
    });
    fs::remove_file(&folder).unwrap();
    wait_for(|| journal.failure().is_none().then_some(()));
    journal.close().unwrap();
    assert!(recovered(&abandoned_in(&folder)[0]) == document);
}

const KILL_TEST: &str =
    "files::journal::tests::a_hundred_kills_lose_no_saved_file_and_under_a_second";
const VICTIM_FOLDER: &str = "BARRO_TEST_VICTIM_FOLDER";
/// Set if the victim tells the journal of its saves. If not, the journal alone must keep the promise.
const VICTIM_MARKS: &str = "BARRO_TEST_VICTIM_MARKS";
const STEPS: usize = 300;
/// The victim rests 20 ms in each step. Counting its steps in place of time lets a busy machine slow
/// the measure down together with the journal.
const STEPS_IN_A_SECOND: usize = 50;

/// Sculpts, notes and saves, and reports each note and save once it is done.
fn be_the_victim(folder: &Path) {
    let (path, setup) = (folder.join("head.barro"), Setup::default());
    let journal = Journal::start_in(&folder.join("state"), 0).unwrap();
    let report = |what: &str, step: usize| {
        io::stdout()
            .write_all(format!("\n{what} {step}\n").as_bytes())
            .unwrap()
    };
    for (step, document) in sitting().take(STEPS).enumerate() {
        journal.note(&document, &setup, Some(&path));
        report("noted", step);
        if step.is_multiple_of(2) {
            // Saving all through the rest makes many of the kills land inside a save.
            let start = Instant::now();
            while start.elapsed() < Duration::from_millis(20) {
                save(&path, &document, &setup, &Progress::default()).unwrap();
                report("saved", step);
            }
            if env::var_os(VICTIM_MARKS).is_some() {
                journal.mark_saved();
            }
        } else {
            thread::sleep(Duration::from_millis(20));
        }
    }
    io::stdin().read_to_end(&mut Vec::new()).unwrap();
}

/// Kills one victim. Returns the steps that the journal lost, if it had anything to offer.
fn kill_and_check(seed: u64, states: &[Document]) -> Option<usize> {
    let mut random = fastrand::Rng::with_seed(seed);
    let folder = tempfile::tempdir().unwrap();
    let (is_long, marks) = (seed.is_multiple_of(10), seed % 2 == 1);
    let mut command = Command::new(env::current_exe().unwrap());
    command
        .args(["--exact", KILL_TEST])
        .env(VICTIM_FOLDER, folder.path());
    command.envs(marks.then_some((VICTIM_MARKS, "1")));
    let mut victim = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(victim.stdout.take().unwrap())
        .lines()
        .map(Result::unwrap);
    let cue = format!(
        "noted {}",
        if is_long {
            STEPS_IN_A_SECOND + random.usize(5..20)
        } else {
            random.usize(..8)
        }
    );
    let mut reports: Vec<String> = lines.by_ref().take_while(|line| *line != cue).collect();
    thread::sleep(Duration::from_micros(random.u64(..40_000)));
    victim.kill().unwrap();
    assert_eq!(
        victim.wait().unwrap().signal(),
        Some(libc::SIGKILL),
        "{reports:?}"
    );
    reports.push(cue);
    reports.extend(lines);
    let last = |what: &str| {
        reports
            .iter()
            .rev()
            .find_map(|line| line.strip_prefix(what)?.parse::<usize>().ok())
    };
    let noted = last("noted ").unwrap();

    let real_step = |document: Document| {
        let step = step_of(&document);
        assert!(
            step <= noted + 1 && document == states[step],
            "seed {seed}: step {step} is not as it was"
        );
        step
    };
    let path = folder.path().join("head.barro");
    let in_file = path
        .exists()
        .then(|| real_step(open(&path, &Progress::default()).unwrap().0));
    assert!(in_file >= last("saved "), "seed {seed}: a save is lost");
    let journals = abandoned_in(&folder.path().join("state"));
    let in_journal = journals
        .first()
        .map(|journal| real_step(recovered(journal)));
    let kept = if marks {
        in_journal.max(in_file)
    } else {
        in_journal
    };
    let lost = kept.map_or(noted + 1, |kept| noted.saturating_sub(kept));
    assert!(
        lost < STEPS_IN_A_SECOND,
        "seed {seed}: {lost} steps are lost"
    );
    in_journal.map(|_| lost)
}

#[test]
fn a_hundred_kills_lose_no_saved_file_and_under_a_second() {
    if let Some(folder) = env::var_os(VICTIM_FOLDER) {
        return be_the_victim(Path::new(&folder));
    }
    let states: &[Document] = &sitting().take(STEPS).collect::<Vec<_>>();
    let losses: Vec<usize> = thread::scope(|scope| {
        let kill_a_third = |first| {
            scope.spawn(move || {
                (first..100)
                    .step_by(3)
                    .filter_map(|seed| kill_and_check(seed, states))
                    .collect::<Vec<_>>()
            })
        };
        [0, 1, 2]
            .map(kill_a_third)
            .into_iter()
            .flat_map(|killer| killer.join().unwrap())
            .collect()
    });
    println!(
        "{} journals offered work; the most steps lost were {:?}",
        losses.len(),
        losses.iter().max()
    );
    assert!(losses.len() >= 10);
}
