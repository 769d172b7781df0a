//! Boxes over the page, and the system's file dialog. None of them blocks the window.

mod chooser;
mod importer;
mod modal;
mod notice;
mod purpose;
mod save;

pub use importer::Importer;
pub use notice::notice;
pub use purpose::Purpose;
pub use save::SaveDialog;
