//! What the window edits and shows, apart from how it is drawn.

mod audition;
mod drawing;
mod folding;
pub mod formulas;
mod history;
mod job;
mod library;
mod live;
pub mod matching;
mod mutation;
mod probe;
mod routing;
pub mod search;
mod session;
pub mod shapes;
mod study;
mod watcher;

pub use drawing::Drawing;
pub use formulas::Thumbnails;
pub use history::Field;
pub use job::{Derived, Job};
pub use library::Library;
pub use matching::{Exhibit, Matching};
pub use mutation::{Mutating, Mutation, SECTIONS};
pub use session::Session;
pub use study::extremes;
pub use watcher::{INTERVAL, Watcher};
