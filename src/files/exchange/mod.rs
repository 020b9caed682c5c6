//! Between a document and any other file: what is read becomes a piece, and the pieces become what is written.

mod export;
mod finish;
mod load;

pub use export::{Target, export, write_target};
pub use finish::{Finish, parts};
pub use load::{is_opened_as_document, load};
