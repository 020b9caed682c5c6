//! Every order in which two threads can use each channel. Loom also fails a cell that is touched without synchronisation.

use std::sync::Arc;

use loom::cell::Cell;
use loom::thread;

use super::{latest, queue};

#[test]
fn the_latest_value_is_never_torn_never_goes_back_and_is_not_missed() {
    loom::model(|| {
        let (mut publisher, mut subscriber) = latest(0);
        let writer = thread::spawn(move || (1..=4).for_each(|value| publisher.set(value)));
        let mut newest = 0;
        for _ in 0..3 {
            if let Some(value) = subscriber.take_new() {
                assert!(value > newest);
                newest = value;
            }
        }
        writer.join().unwrap();
        assert_eq!(subscriber.take_new(), (newest < 4).then_some(4));
        assert_eq!(subscriber.get(), 4);
    });
}

/// Loom does not see into crossbeam's channel. The cells show that the counters alone order a pop after the
/// end of its push, which is what keeps the consumer from spinning in there.
#[test]
fn the_queue_gives_only_finished_values_in_order_and_loses_nothing() {
    for capacity in [1, 2] {
        loom::model(move || {
            let (mut producer, mut consumer) = queue(capacity);
            #[allow(
                clippy::arc_with_non_send_sync,
                reason = "loom's threads share one of the system's"
            )]
            let cells = Arc::new([(); 3].map(|()| Cell::new(false)));
            let written = cells.clone();
            let sender = thread::spawn(move || {
                let fits = |&value: &usize| {
                    let has_room = producer.room() > 0;
                    written[value].set(true);
                    let is_sent = producer.push(value).is_ok();
                    assert!(is_sent || !has_room);
                    is_sent
                };
                Vec::from_iter((0..3).filter(fits))
            });
            let mut take = || consumer.pop().inspect(|&value| assert!(cells[value].get()));
            let mut received = Vec::from_iter((0..2).filter_map(|_| take()));
            let sent = sender.join().unwrap();
            received.extend(std::iter::from_fn(take));
            assert!(received == sent && sent.len() >= capacity);
        });
    }
}
