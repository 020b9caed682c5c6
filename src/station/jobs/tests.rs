//! A job counts as running until its result is taken, so these need no slow ones.

use super::*;
use crate::clay::Clay;
use crate::clay::Primitive;
use crate::document::Operation;
use crate::files::stock::{Shape, Stock};
use crate::testing::wait_for;

fn jobs_on_a_ball() -> (Jobs, Document) {
    let work = Document::of("ball", Clay::sphere(10.0, 8));
    let save_state = SaveState::new(Err("none".into()), &work, &Setup::default(), None);
    (Jobs::new(save_state, Vec::new()).unwrap(), work)
}

fn cube() -> Stock {
    Stock {
        shape: Shape::usual(Primitive::Cube, 10.0),
        resolution: 8,
    }
}

#[test]
fn a_save_waits_for_a_save_and_an_opening_for_any_job() {
    let (folder, (mut jobs, work)) = (tempfile::tempdir().unwrap(), jobs_on_a_ball());
    let save = JobRequest::Save(folder.path().join("ball.barro"));
    jobs.start(
        JobRequest::Operation(Operation::Refine),
        &work,
        Setup::default(),
    )
    .unwrap();
    assert!(jobs.must_wait(&JobRequest::Open(cube())) && !jobs.must_wait(&save));
    jobs.start(save.clone(), &work, Setup::default()).unwrap();
    assert!(jobs.must_wait(&save) && !jobs.must_wait(&JobRequest::Insert(cube())));
    jobs.close(false);
    assert!(folder.path().join("ball.barro").exists());
}

#[test]
fn a_piece_is_held_by_one_job_until_its_result_is_taken() {
    let (mut jobs, work) = jobs_on_a_ball();
    jobs.start(
        JobRequest::Operation(Operation::Refine),
        &work,
        Setup::default(),
    )
    .unwrap();
    let refusal = jobs
        .start(
            JobRequest::Operation(Operation::Coarsen),
            &work,
            Setup::default(),
        )
        .unwrap_err();
    assert!(refusal.to_string().contains("ball is busy") && jobs.held() == [work.active]);
    assert!(matches!(
        wait_for(|| jobs.take_results().pop()),
        JobResult::Changes(_)
    ));
    assert!(jobs.held().is_empty());
}

#[test]
fn nothing_is_saved_or_added_while_other_work_is_being_opened() {
    let (mut jobs, work) = jobs_on_a_ball();
    jobs.start(JobRequest::Open(cube()), &work, Setup::default())
        .unwrap();
    for request in [
        JobRequest::Save("never.barro".into()),
        JobRequest::Insert(cube()),
    ] {
        let refusal = jobs.start(request, &work, Setup::default()).unwrap_err();
        assert!(refusal.to_string().contains("being opened"));
    }
}

#[test]
fn a_job_shows_its_progress_leaves_the_strokes_workers_free_and_can_be_cancelled() {
    use rayon::prelude::*;
    let (mut pool, holds) = (JobPool::new().unwrap(), vec![PieceId(1)]);
    let (started, has_started) = crossbeam_channel::unbounded();
    let endless = move |progress: &crate::clay::Progress| {
        progress.begin(4);
        progress.advance(1)?;
        (0..1000).into_par_iter().try_for_each(|_| -> Result<()> {
            started.send(())?;
            loop {
                progress.advance(0)?;
                std::thread::yield_now();
            }
        })?;
        unreachable!()
    };
    pool.start(Job {
        kind: JobKind::Other,
        label: "Working".into(),
        holds: holds.clone(),
        run: Box::new(endless),
    })
    .unwrap();
    has_started.recv().unwrap();
    let status = pool.statuses().remove(0);
    assert_eq!((status.fraction, pool.held()), (Some(0.25), holds));

    assert_eq!((1..=100).into_par_iter().sum::<u32>(), 5050);
    assert!(pool.collect(false).is_empty());
    pool.cancel(|number, _| number == status.number);
    let (result, _) = pool.collect(true).remove(0);
    assert!(result.is_err_and(|error| error.is::<Cancelled>()) && pool.held().is_empty());
}
