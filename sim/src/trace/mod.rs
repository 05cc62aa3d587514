//! The trace format: one line of text per declaration, write or pin change.

mod line;
mod reader;
mod writer;

pub(crate) use line::{Action, Line};
pub(crate) use reader::Reader;
pub use reader::TraceError;
pub(crate) use writer::{write_events, write_header};
