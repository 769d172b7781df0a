use egui::vec2;

use super::*;
use crate::engine::{SLOTS, Source};

const CUTOFF: Param = Param::FILTER_CUTOFF;

impl Rig {
    fn carry(&mut self, source: &str, to: &str) {
        let from = self.place(source).center();
        self.drag_from(from, self.place(to).center() - from);
    }
}

#[test]
fn a_source_is_dropped_on_a_knob_and_its_depth_set_at_the_ring() {
    let mut rig = Rig::with(&Patch::default());
    rig.carry("Source: LFO 1", "Filter cutoff");
    rig.carry("Source: LFO 1", "Filter cutoff");
    rig.carry("Source: Velocity", "Partials count");
    assert_eq!(
        [0, 1].map(|slot| rig.shared.values(0).route(slot)),
        [Some((Source::Lfo1, CUTOFF, 0.25)), None]
    );
    rig.drag("Depth of LFO 1 on Filter cutoff", vec2(0.0, 70.0));
    assert_near(rig.shared.value(Param::slot_amount(0)), -0.1, 1e-4);
    assert_eq!(rig.shared.value(CUTOFF), CUTOFF.info().default);

    rig.carry("Source: Wheel", "Filter cutoff");
    rig.wait(1.0);
    rig.ui.hover_at(rig.place("Filter cutoff").center() + vec2(2.0, 2.0));
    rig.ui.run_steps(60);
    assert!(rig.has("Moved by LFO 1 −10%, Wheel +25%"));
    rig.click("Source: LFO 1");
    rig.wait(1.0);
    let ring = rig.place("Depth of LFO 1 on Filter cutoff").center();
    [true, false, true, false]
        .into_iter()
        .for_each(|pressed| rig.button(ring, PointerButton::Primary, pressed));
    assert_eq!([0, 1].map(|slot| rig.shared.values(0).route(slot).is_some()), [false, true]);
}

#[test]
fn a_source_is_carried_through_a_tab_to_another_page() {
    let mut rig = Rig::with(&Patch::default());
    let from = rig.place("Source: Macro 2").center();
    rig.pull(from, rig.ui.get_by_role_and_label(Role::Tab, "Effects").rect().center() - from);
    rig.ui.run_steps(2);
    rig.button(rig.place("Delay mix").center(), PointerButton::Primary, false);
    assert_eq!(rig.shared.values(0).route(0), Some((Source::Macro2, Param::DELAY_MIX, 0.25)));
}

#[test]
fn a_full_matrix_says_so_and_its_last_slot_can_be_reached() {
    let mut rig = Rig::with(&Patch::default());
    (0..SLOTS).for_each(|slot| rig.shared.set_value(Param::slot_source(slot), 1.0));
    rig.carry("Source: Key", "Filter cutoff");
    assert!(rig.warning().contains("slots of the matrix are in use"));
    rig.click("Dismiss");
    rig.page("Modulation");
    let last = format!("Clear slot {SLOTS}");
    rig.ui.get_by_label(&last).scroll_to_me();
    rig.ui.run_steps(40);
    rig.click(&last);
    assert_eq!(rig.editor().session.free_slot(), Some(SLOTS - 1));
}

#[test]
fn an_envelopes_point_follows_the_pointer_and_is_one_step_of_undo() {
    let mut rig = Rig::with(&Patch::default());
    rig.page("Modulation");
    let (from, by) = (rig.place("Point of Amp decay").center(), vec2(12.0, 40.0));
    rig.drag_from(from, by);
    assert!(rig.place("Point of Amp decay").center().distance(from + by) < 1.0);
    assert!(rig.shared.value(Param::AMP_DECAY) > 2.0 && rig.shared.value(Param::AMP_SUSTAIN) < 0.8);
    rig.click("Undo");
    assert_eq!(rig.shared.patch(), Patch::default());
}

#[test]
fn a_lamp_switches_its_part_off_and_back_as_it_was() {
    let mut rig = Rig::with(&Patch::default());
    rig.clicks(&["Filter mode", "Band", "Filter on"]);
    assert_eq!(rig.shared.patch(), Patch::default());
    rig.clicks(&["Filter on", "String on"]);
    assert_eq!(Param::FILTER_MODE.info().format(rig.shared.value(Param::FILTER_MODE)), "band");
    assert_eq!(rig.peak_of_note(100), 0.0);
    rig.click("Partials on");
    assert!(rig.peak_of_note(100) > 1e-3);
}
