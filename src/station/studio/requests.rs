//! The requests that have yet to be served, in the order that they will be.

use std::collections::VecDeque;

use crate::document::{Gesture, Reform};
use crate::ui::{JobRequest, Request};

#[derive(Default)]
pub struct RequestQueue(VecDeque<Request>);

fn gesture_of(request: &Request) -> Option<Gesture> {
    match request {
        Request::Reform(Reform { gesture, .. }) | Request::Adjust(_, gesture) => Some(*gesture),
        _ => None,
    }
}

impl RequestQueue {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn push(&mut self, request: impl Into<Request>) {
        let request = request.into();
        if let Some(gesture) = gesture_of(&request) {
            // While the volume thread is busy, only the newest state of a drag waits for it.
            self.0.pop_back_if(|last| gesture_of(last) == Some(gesture));
        }
        self.0.push_back(request);
        // Cancelling is how to get past a job that the others wait for, and a stylus does not stay at home.
        self.0
            .make_contiguous()
            .sort_by_key(|request| !matches!(request, Request::Cancel(_) | Request::Home));
    }

    /// The next one, unless it is a job that must wait.
    pub fn pop(&mut self, must_wait: impl Fn(&JobRequest) -> bool) -> Option<Request> {
        self.0
            .pop_front_if(|request| !matches!(request, Request::Job(job) if must_wait(job)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::document::{Change, PieceId, Reform};
    use crate::shapes::{Blobs, Form};

    #[test]
    fn a_waiting_job_holds_up_all_but_its_cancellation() {
        let mut queue = RequestQueue::default();
        queue.push(JobRequest::Operation(crate::document::Operation::Refine));
        queue.push(Request::Change(Change::Undo));
        queue.push(Request::Cancel(1));
        assert!(matches!(queue.pop(|_| true), Some(Request::Cancel(1))));
        assert!(queue.pop(|_| true).is_none());
        assert!(matches!(queue.pop(|_| false), Some(Request::Job(_))));
        assert!(matches!(queue.pop(|_| true), Some(Request::Change(_))));
    }

    #[test]
    fn only_the_newest_state_of_each_drag_waits() {
        let mut queue = RequestQueue::default();
        let (first, second) = (Gesture::default(), Gesture::default());
        for (gesture, piece) in [(first, 0), (first, 1), (second, 2), (second, 3)] {
            let form = Form::Blobs(Blobs::one()).into();
            queue.push(Request::Reform(Reform {
                piece: PieceId(piece),
                form,
                gesture,
            }));
        }
        for newest in [1, 3] {
            assert!(
                matches!(queue.pop(|_| false), Some(Request::Reform(reform)) if reform.piece.0 == newest)
            );
        }
        assert!(queue.is_empty());
    }
}
