//! Between a document and any other file: what is read becomes a piece, and the pieces become what is written.

mod export;
mod finish;
mod load;
mod overview;
mod source;

pub use export::{Target, export, write_target};
pub use finish::{Finish, parts};
pub use load::{is_opened_as_document, load, load_with_up_axis};
pub use overview::{Overview, ScanOverview};
pub use source::{HUGE_MM, SUSPICIOUS_MM};
