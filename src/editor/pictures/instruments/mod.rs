//! A large picture of each family of instruments, which moves with the notes that sound.

mod electronic;
mod guitar;
mod percussion;
mod sketch;
mod strings;
mod winds;

use egui::{Id, Rect, Role, Sense, Ui, WidgetInfo};

pub use self::electronic::equation;
pub use self::guitar::fretboard;
use self::sketch::Sketch;
use crate::editor::family::Family;
use crate::editor::model::Session;

/// Returns the key of a drum that is being pressed.
pub fn instrument(ui: &Ui, session: &Session, rect: Rect, family: Family) -> Option<u8> {
    let sketch = Sketch::new(ui, session, rect);
    ui.interact(rect, Id::unique("instrument"), Sense::hover())
        .widget_info(|| WidgetInfo::labeled(Role::Image, true, format!("Picture: {family:?}")));
    match family {
        Family::Piano => strings::piano(&sketch),
        Family::Harp => strings::harp(&sketch),
        Family::Bowed => strings::violin(&sketch),
        Family::Guitar => guitar::guitar(&sketch),
        Family::ElectricPiano => percussion::tines(&sketch),
        Family::Bars => percussion::bars(&sketch),
        Family::Drum => percussion::drum(&sketch),
        Family::Kit => return percussion::kit(ui, &sketch),
        Family::Brass => winds::trumpet(&sketch),
        Family::Woodwind => winds::pipe(&sketch),
        Family::Voice => winds::singers(&sketch),
        Family::Organ => winds::organ(&sketch),
        Family::Synth => electronic::synth(ui, &sketch),
        Family::Equation => equation(ui, session, rect),
        Family::Band => electronic::band(&sketch),
    }
    None
}
