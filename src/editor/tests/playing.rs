//! The window as a player first meets it.

use egui::vec2;

use super::*;
use crate::engine::CurveSlot;
use crate::measure::{brightness, level_at};

fn first_sight(preset: &str) -> Rig {
    Rig::at_first_sight(&Patch::preset(preset).unwrap())
}

impl Rig {
    /// Loads the first sound that a search finds, and waits for the engine to have it.
    pub(super) fn find(&mut self, words: &str) {
        self.fill("Search", words);
        self.press(Modifiers::NONE, Key::Enter);
        self.editor().session.audition = Default::default();
        self.until(|rig| rig.shared.is_baked());
        self.listen(0.05);
    }

    fn note(&mut self, key: u8) -> Vec<f32> {
        self.midi(&[0xb0, 120, 0]);
        self.player.play(|engine| engine.midi(&[0x90, key, 110]));
        self.listen(0.3)
    }
}

#[test]
fn an_electric_piano_is_found_and_darkened_on_the_first_page() {
    let mut rig = first_sight(crate::files::catalog::OPENING);
    assert!(rig.has("Picture: Guitar") && rig.ui.query_all_by_role(Role::Slider).count() < 12);
    rig.find("Wurli");
    assert!(
        rig.shared.patch().name == "reed-piano" && rig.has("Picture: ElectricPiano") && rig.draws("bark")
    );
    let before = brightness(&rig.note(60));
    rig.drag("Master tone", vec2(0.0, 100.0));
    assert!(brightness(&rig.note(60)) < 0.8 * before);
}

#[test]
fn a_piano_has_a_pianos_words_and_only_its_own_parts() {
    let mut rig = first_sight("grand-piano");
    rig.page("Sound");
    assert!(["hammer", "Strike", "Unison"].iter().all(|word| rig.draws(word)));
    assert!(["luck", "nut", "Palm", "Bow force", "Cutoff"].iter().all(|word| !rig.draws(word)));
    rig.click("Add Filter");
    assert!(rig.shared.value(Param::FILTER_MODE) > 0.0 && rig.has("Filter cutoff"));
    rig.click("Filter on");
    assert!(rig.has("Filter cutoff"), "a part that is switched off stays in reach");
    rig.click("All controls");
    assert!(rig.draws("Bow force") && View::read(&rig.shared.editor_state()).shows_all);
}

#[test]
fn no_knob_moves_aside_during_a_drag() {
    let mut rig = first_sight("init");
    rig.page("Sound");
    let knob = rig.place("String polarisation");
    rig.pull(knob.center(), vec2(0.0, -60.0));
    rig.ui.run_steps(3);
    assert!(rig.place("String polarisation") == knob && !rig.has("String detune"));
    rig.button(knob.center() - vec2(0.0, 60.0), PointerButton::Primary, false);
    rig.settle();
    assert!(rig.has("String detune"));
}

#[test]
fn a_drum_in_the_picture_is_heard_and_chosen() {
    let mut rig = first_sight("drum-kit");
    rig.button(rig.place("Hit Acoustic snare").center(), PointerButton::Primary, true);
    rig.ui.step();
    assert_eq!(rig.held(), [38]);
    let session = &rig.ui.state().session;
    assert!(session.patch().layer_name == "Acoustic snare" && session.live.energy_of(38) > 0.3);
}

#[test]
fn a_macro_turns_both_ways_from_its_middle_and_any_can_be_made_to() {
    let mut rig = first_sight("trumpet");
    let mut tones = vec![brightness(&rig.note(67))];
    for (by, shown) in [(100.0, "−100%"), (-200.0, "+100%")] {
        rig.drag("Macro 1", vec2(0.0, by));
        assert!(rig.has(&format!("Macro 1: {shown}")));
        tones.push(brightness(&rig.note(67)));
    }
    assert!(tones[1] < 0.9 * tones[0] && tones[2] > 1.1 * tones[0], "{tones:?}");
    rig.right_click("Macro 1");
    rig.click("Reset");
    rig.right_click("Macro 4");
    rig.click("Turn both ways");
    assert!(
        Param::MACROS.map(|knob| rig.shared.value(knob)) == [0.5, 0.0, 0.0, 0.5] && rig.has("Macro 4: 0%")
    );
}

#[test]
fn the_keyboards_curve_and_held_keys_outlast_a_change_of_preset() {
    let mut rig = first_sight("init");
    rig.page("Keyboard");
    rig.click("Firm");
    rig.page("Play");
    rig.key(Key::S, true);
    rig.click("Search");
    // The system repeats a key that is held.
    let repeat = Event::Key {
        key: Key::S,
        physical_key: None,
        pressed: true,
        repeat: true,
        modifiers: Modifiers::NONE,
    };
    rig.ui.input_mut().events.extend([repeat, Event::Text("s".to_owned())]);
    rig.settle();
    assert_eq!(rig.ui.get_by_label("Search").value().as_deref(), Some(""));
    rig.find("init sine");
    assert_eq!(rig.held(), [62]);
    rig.key(Key::S, false);
    assert_eq!(rig.held(), [0; 0]);
    assert!(rig.shared.patch().curves[CurveSlot::KEYBOARD.index()] == "x^2" && rig.has("Preset: Init Sine"));
    let firm = rig.peak_of_note(64);
    rig.page("Keyboard");
    rig.click("Formula…");
    rig.fill("Formula of Your keyboard", "x");
    rig.until(|rig| rig.shared.is_baked());
    assert_near(firm / rig.peak_of_note(32), 1.0, 0.02);
}

#[test]
fn a_curve_is_drawn_first_and_its_formula_is_one_click_away() {
    let mut rig = first_sight("init");
    rig.page("Curves");
    assert!(rig.has("Graph") && !rig.has("Formula of Velocity") && !rig.has("lambert"));
    rig.click("Show the formula");
    assert!(rig.has("Formula of Velocity") && rig.has("lambert"));
}

#[test]
fn ctrl_s_is_the_hosts_unless_the_browser_or_a_field_has_the_keys() {
    let mut rig = first_sight("init");
    let is_ours = |rig: &Rig| rig.ui.state().wants_key(&rig.ui.ctx, Key::S, None, Modifiers::COMMAND);
    assert!(!is_ours(&rig));
    rig.click("Search");
    assert!(is_ours(&rig));
    rig.click("Preset: Init");
    rig.press(Modifiers::NONE, Key::Enter);
    assert!(is_ours(&rig) && !rig.ui.ctx.text_edit_focused());
}

#[test]
fn a_saved_edit_keeps_a_recordings_credit_and_no_description_that_is_untrue() {
    for (preset, start, end) in [("init", "", ""), ("flute", "Based on Flute. Fitted to", "(CC BY 4.0).")] {
        let mut rig = first_sight(preset);
        rig.drag("Master room", vec2(0.0, -40.0));
        rig.click("Save");
        rig.fill("Tags", "airy, late night");
        rig.fill("Name", "Mine");
        rig.press(Modifiers::NONE, Key::Enter);
        let saved = crate::files::catalog::open(&rig.folder.path().join("mine.toml")).unwrap().patch;
        let text = &saved.description;
        assert!(
            text.starts_with(start) && text.ends_with(end) && text.is_empty() == start.is_empty(),
            "{text}"
        );
        assert_eq!(saved.tags, ["airy", "late night"]);
    }
}

#[test]
fn one_guitar_morphs_into_another_and_a_trumpet_is_refused() {
    let spectrum = |rig: &mut Rig| {
        rig.player.play(|engine| engine.reset());
        let note = rig.note(57);
        [1.0, 2.0, 3.0, 5.0, 8.0].map(|partial| 20.0 * level_at(&note, RATE, 220.0 * partial).log10() as f32)
    };
    let mut rig = first_sight("steel-guitar");
    let steel = spectrum(&mut rig);
    rig.click("Sound B");
    rig.find("trumpet");
    rig.page("Explore");
    rig.click("Morph to A");
    assert!(rig.warning().ends_with("only one of them has a string."), "{}", rig.warning());
    rig.page("Play");
    rig.find("nylon guitar");
    let nylon = spectrum(&mut rig);
    rig.page("Explore");
    rig.clicks(&["Sound A", "Morph to B"]);
    rig.until(|rig| rig.shared.is_baked());
    rig.page("Play");
    for end in [steel, nylon] {
        spectrum(&mut rig).into_iter().zip(end).for_each(|(found, wanted)| assert_near(found, wanted, 0.2));
        rig.drag("Morph amount", vec2(0.0, -200.0));
    }
    assert!(steel.into_iter().zip(nylon).any(|(steel, nylon)| (steel - nylon).abs() > 5.0));
    assert!(rig.told().contains(&Told::Changed(Param::MORPH_AMOUNT)));
}
