//! The threads and the channels between them.

mod collision;
