//! What the window edits and shows, apart from how it is drawn.

mod history;
mod job;
mod library;
mod live;
mod routing;
mod session;
mod study;
mod watcher;

pub use history::Field;
pub use job::Job;
pub use library::Library;
pub use live::Live;
pub use session::{Host, Session};
pub use study::{Study, extremes};
pub use watcher::{INTERVAL, Watcher};
