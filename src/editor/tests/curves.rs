use super::*;
use crate::engine::{CurveSlot, Source};

const FIELD: &str = "Formula of Velocity";

fn rig() -> Rig {
    let mut rig = Rig::with(&Patch::default());
    rig.page("Curves");
    rig
}

impl Rig {
    pub(super) fn plotted(&self, x: f32) -> f32 {
        self.ui.state().session.study.curve(self.ui.state().curve).unwrap().at(x)
    }

    pub(super) fn formula(&self) -> String {
        self.shared.patch().curves[self.ui.state().curve.index()].clone()
    }
}

#[test]
fn a_typed_formula_is_plotted_with_its_series_and_the_playing_note() {
    let mut rig = rig();
    rig.fill(FIELD, "sin(x)");
    assert_near(rig.plotted(0.5), 0.5f32.sin(), 1e-5);
    assert!(["0 · x⁰", "1 · x", "−1/6 · x³", "1/120 · x⁵"].iter().all(|term| rig.has(term)));
    rig.midi(&[0x90, 60, 32]);
    assert!(rig.shows("Playing at x = 0.25"));
}

#[test]
fn a_fault_shows_in_place_while_the_last_good_curve_sounds() {
    let mut rig = rig();
    let (soft, loud) = (rig.peak_of_note(10), rig.peak_of_note(127));
    assert!(soft < 0.5 * loud);
    rig.fill(FIELD, "1 - x/1000");
    rig.until(|rig| rig.peak_of_note(10) > 0.9 * loud);

    rig.type_text(" + sine(x)");
    assert!(rig.shows("`sine`"));
    let (text, fault) = rig.ui.state().session.study.fault(CurveSlot::VELOCITY).unwrap();
    assert_eq!(&text[fault.span.clone()], "sine");
    assert_eq!(rig.formula(), "1 - x/1000 + sine(x)");
    rig.until(|rig| !rig.shared.problems().is_empty());
    rig.settle();
    assert_near(rig.plotted(1.0), 0.999, 1e-5);
    assert!(rig.peak_of_note(10) > 0.9 * loud);
}

#[test]
fn the_graph_is_of_what_plays_even_if_the_window_never_saw_it() {
    let mut rig = rig();
    for text in ["x/4", "x/4 +"] {
        rig.shared.edit(|patch| patch.curves[CurveSlot::VELOCITY.index()] = text.to_owned());
        // Starting an engine waits for the texts to bake.
        rig.player = rig.shared.start(RATE).unwrap();
    }
    rig.settle();
    assert_eq!(rig.plotted(1.0), 0.25);
}

#[test]
fn a_formula_can_be_picked_pasted_or_opened_without_typing() {
    let mut rig = rig();
    rig.click("lambert");
    assert_eq!(rig.formula(), "lambert");

    rig.editor().importer.clipboard = || Some("\u{feff}1 − x²\r\n".to_owned());
    rig.click("Paste");
    assert_near(rig.plotted(0.5), 0.75, 1e-5);

    rig.click("Open…");
    rig.choose_file("cube.txt", b"\xff\xfex\0^\x003\0");
    assert_eq!(rig.formula(), "x^3");

    rig.editor().importer.clipboard = || None;
    rig.click("Paste");
    assert_eq!((rig.warning(), &*rig.formula()), ("The clipboard: there is no text in it", "x^3"));
    rig.clicks(&["Undo", "Undo", "Undo"]);
    assert_eq!(rig.formula(), "x");
}

#[test]
fn a_curve_is_assigned_in_the_matrix() {
    let mut rig = rig();
    rig.fill(FIELD, "x^2");
    rig.click("To matrix");
    assert_eq!(rig.shared.patch().curves[CurveSlot::matrix(0).index()], "x^2");
    rig.clicks(&["Slot 1 target", "Filter", "Cutoff"]);
    assert_eq!(rig.shared.values(0).route(0), Some((Source::Velocity, Param::FILTER_CUTOFF, 0.25)));

    rig.clicks(&["Undo", "Undo"]);
    assert_eq!((rig.shared.value(Param::slot_source(0)), &*rig.formula()), (0.0, "x"));
    rig.click("Redo");
    assert_eq!((rig.shared.value(Param::slot_source(0)), &*rig.formula()), (1.0, "x^2"));
}

#[test]
fn a_formula_is_never_baked_in_the_frame_that_types_it() {
    let mut rig = rig();
    rig.click(FIELD);
    rig.ui.input_mut().events.push(Event::Text("/2".to_owned()));
    rig.ui.step();
    assert_eq!((&*rig.formula(), rig.plotted(1.0)), ("x/2", 1.0));
    rig.settle();
    assert_eq!(rig.plotted(1.0), 0.5);
}

#[test]
fn letters_that_arrive_in_the_same_frame_as_enter_are_kept() {
    let mut rig = rig();
    rig.click(FIELD);
    let (key, modifiers) = (Key::Enter, Modifiers::NONE);
    let enter = Event::Key { key, physical_key: None, pressed: true, repeat: false, modifiers };
    rig.ui.input_mut().events.extend([Event::Text("^2".to_owned()), enter]);
    rig.settle();
    assert_eq!((&*rig.formula(), rig.ui.ctx.text_edit_focused()), ("x^2", false));
}

#[test]
fn awkward_formulas_are_drawn_without_a_panic() {
    let mut rig = rig();
    for text in [
        "0",
        "1e38*x",
        "-1e38 + 2e38*x",
        "1e-40*x",
        "1/(x - 0.5)",
        "π²·é(",
        "(",
        " ",
        "abs(x)",
        &"x+".repeat(12_000),
    ] {
        rig.fill(FIELD, text);
        assert!(rig.plotted(0.3).is_finite());
    }
    assert!(rig.ui.state().session.study.fault(CurveSlot::VELOCITY).is_some());
}
