use egui::{MouseWheelUnit, TouchPhase, vec2};
use egui_kittest::kittest::NodeT;

use super::*;
use crate::editor::words;
use crate::engine::Source;

const BRIGHTNESS: Param = Param::STRING_BRIGHTNESS;

fn rig() -> Rig {
    let mut rig = Rig::with(&Patch::default());
    rig.shared.set_value(BRIGHTNESS, 0.5);
    rig.settle();
    rig
}

#[test]
fn a_drag_is_one_gesture_and_one_step_of_undo() {
    let mut rig = rig();
    rig.drag("String brightness", vec2(0.0, -50.0));
    assert_near(rig.shared.value(BRIGHTNESS), 0.75, 1e-4);
    let mut told = rig.told();
    told.dedup();
    assert_eq!(told, [Told::Begin(BRIGHTNESS), Told::Changed(BRIGHTNESS), Told::End(BRIGHTNESS)]);

    rig.click("Undo");
    assert_eq!(rig.shared.value(BRIGHTNESS), 0.5);
    assert_eq!(rig.told(), told);
    rig.press(Modifiers::COMMAND, Key::Y);
    assert_near(rig.shared.value(BRIGHTNESS), 0.75, 1e-4);
}

#[test]
fn shift_drags_ten_times_finer() {
    let mut rig = rig();
    rig.ui.event(Event::ModifiersChanged(Modifiers::SHIFT));
    rig.drag("String brightness", vec2(0.0, -50.0));
    assert_near(rig.shared.value(BRIGHTNESS), 0.525, 1e-4);
}

#[test]
fn a_double_click_resets() {
    let mut rig = rig();
    let place = rig.place("String brightness").center();
    [true, false, true, false]
        .into_iter()
        .for_each(|pressed| rig.button(place, PointerButton::Primary, pressed));
    assert_eq!(rig.shared.value(BRIGHTNESS), BRIGHTNESS.info().default);
}

#[test]
fn notches_of_the_wheel_are_undone_together() {
    let mut rig = rig();
    rig.ui.hover_at(rig.place("String brightness").center());
    for _ in 0..3 {
        let (unit, phase, modifiers) = (MouseWheelUnit::Line, TouchPhase::Move, Modifiers::NONE);
        rig.ui.event(Event::MouseWheel {
            unit,
            delta: vec2(0.0, 1.0),
            phase,
            modifiers,
            source: egui::MouseWheelSource::Unknown,
        });
    }
    rig.settle();
    assert_near(rig.shared.value(BRIGHTNESS), 0.56, 1e-4);
    rig.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(rig.shared.value(BRIGHTNESS), 0.5);
}

#[test]
fn a_typed_value_is_taken_refused_or_dropped() {
    let mut rig = Rig::new();
    let mut enter = |text: &str, key: Key| {
        rig.right_click("String decay");
        rig.click("Type a value");
        rig.type_text(text);
        rig.press(Modifiers::NONE, key);
        (rig.shared.value(Param::STRING_DECAY), rig.warning().to_owned())
    };
    assert_eq!(enter("750 ms", Key::Enter), (0.75, String::new()));
    assert_eq!(enter("9", Key::Escape), (0.75, String::new()));
    assert_eq!(
        enter("long", Key::Enter),
        (0.75, "String decay takes 50.0 ms to 60.0 s, not “long”.".to_owned())
    );

    rig.click("String decay: 750 ms");
    rig.type_text("2");
    rig.press(Modifiers::NONE, Key::Enter);
    assert!(rig.has("String decay: 2.00 s"));
}

#[test]
fn automation_shows_and_is_neither_echoed_nor_undone() {
    let mut rig = rig();
    rig.drag("String brightness", vec2(0.0, -20.0));
    rig.told();
    rig.shared.set_value(Param::FILTER_CUTOFF, 5000.0);
    rig.settle();
    assert!(rig.has("Filter cutoff: 5.00 kHz"));
    assert_eq!(rig.told(), []);
    rig.click("Undo");
    assert_eq!((rig.shared.value(BRIGHTNESS), rig.shared.value(Param::FILTER_CUTOFF)), (0.5, 5000.0));
}

#[test]
fn resting_on_a_knob_shows_its_help() {
    let mut rig = rig();
    rig.ui.hover_at(rig.place("String buzz").center());
    rig.ui.run_steps(60);
    assert!(rig.has(Param::STRING_BUZZ.info().help));
}

#[test]
fn the_points_of_the_string_follow_the_pointer() {
    let mut rig = Rig::new();
    let (pluck, pickup) = (rig.place("Pluck point on the string"), rig.place("Pickup point on the string"));
    rig.drag_from(pluck.center() - vec2(90.0, 0.0), vec2(90.0, 0.0));
    assert_near(rig.shared.value(Param::STRING_POSITION), 0.5, 1e-3);
    rig.drag_from(pickup.center(), vec2(-0.25 * (pickup.width() - 48.0), 0.0));
    assert_near(rig.shared.value(Param::STRING_PICKUP), 0.25, 1e-3);
}

#[test]
fn the_filter_picture_sets_cutoff_and_resonance_in_one_step() {
    let mut rig = Rig::new();
    rig.clicks(&["Filter mode", "Low 24"]);
    let before = rig.shared.values(0);
    rig.drag_from(rig.place("Filter response").center() + vec2(40.0, 0.0), vec2(-40.0, -200.0));
    assert_near(rig.shared.value(Param::FILTER_CUTOFF), (20.0f32 * 20_000.0).sqrt(), 1.0);
    assert_eq!(rig.shared.value(Param::FILTER_RESONANCE), 1.0);
    rig.click("Undo");
    assert_eq!(rig.shared.values(0), before);
}

#[test]
fn a_learnt_controller_turns_the_knob_until_it_is_forgotten() {
    let mut rig = rig();
    rig.right_click("String brightness");
    rig.click("MIDI learn");
    rig.midi(&[0xb0, 21, 3]);
    assert_eq!(rig.shared.patch().controllers, [(21, BRIGHTNESS)].into());
    rig.until(|rig| {
        rig.midi(&[0xb0, 21, 127]);
        rig.has("String brightness: 100%")
    });
    rig.click("Next preset");
    assert_eq!(rig.shared.patch().controllers, [(21, BRIGHTNESS)].into());
    rig.page("General");
    rig.click("Forget CC 21");
    assert!(rig.shared.patch().controllers.is_empty());
}

#[test]
fn a_route_made_from_a_knob_moves_its_ring() {
    let mut rig = rig();
    rig.right_click("String brightness");
    rig.clicks(&["Modulate with", "Velocity"]);
    assert_eq!(rig.shared.values(0).route(0), Some((Source::Velocity, BRIGHTNESS, 0.25)));
    assert_eq!(rig.editor().session.reach(BRIGHTNESS), Some((0.0..=0.25).into()));
    rig.midi(&[0x90, 60, 127]);
    assert_near(rig.editor().session.heard()[BRIGHTNESS], 0.75, 1e-3);

    rig.page("Modulation");
    rig.clicks(&["Slot 1 source", "LFO 1"]);
    assert_eq!(rig.editor().session.reach(BRIGHTNESS), Some((-0.25..=0.25).into()));
    rig.click("Clear slot 1");
    assert_eq!(rig.editor().session.reach(BRIGHTNESS), None);
}

#[test]
fn every_parameter_has_a_control() {
    let (mut rig, mut missing) = (Rig::new(), Param::all().collect::<Vec<_>>());
    // The matrix shows a slot once those before it are in use.
    missing.retain(|param| param.slot().is_none_or(|slot| slot == 0));
    // A program's knob shows once it is declared, and the mix's level with the program on the mix.
    missing.retain(|param| !param.id().contains(".knob") && param.group() != "mix");
    // Each layer's row has these, under the layer's number.
    missing.retain(|param| ![Param::LAYER_MUTE, Param::LAYER_SOLO].contains(param));
    let pages = GROUPS.into_iter().flat_map(|(_, pages)| pages).map(|page| page.1);
    let tabs = [("Sound", "the wind"), ("Sound", "the noise"), ("Effects", "the amplifier and pedals")];
    for (page, tab) in pages.map(|page| (page, None)).chain(tabs.map(|(page, tab)| (page, Some(tab)))) {
        rig.page(page);
        tab.into_iter().for_each(|tab| rig.click(&format!("Show {tab}")));
        let labels: Vec<_> =
            rig.ui.root().children_recursive().filter_map(|node| node.accesskit_node().label()).collect();
        missing.retain(|&param| {
            !labels.iter().any(|label| label.split(':').next() == Some(&words::full_name(param)))
        });
    }
    assert_eq!(missing.into_iter().map(Param::id).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn a_wind_opens_on_its_own_panel_which_stays_while_it_is_switched_off() {
    let mut rig = Rig::with(&Patch::preset("trumpet").unwrap());
    rig.drag("Wind growl", vec2(0.0, -50.0));
    assert_near(rig.shared.value(Param::WIND_GROWL), 0.25, 1e-4);
    rig.click("Wind on");
    assert_eq!(rig.shared.value(Param::WIND_LEVEL), 0.0);
    assert!(
        rig.ui.query_by_label("Wind brightness").is_some() && rig.ui.query_by_label("String decay").is_none()
    );
    rig.click("Show the string");
    assert!(
        rig.ui.query_by_label("Wind brightness").is_none() && rig.ui.query_by_label("String decay").is_some()
    );
}
