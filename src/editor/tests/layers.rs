use super::*;
use crate::measure::{hertz, level_at};

impl Rig {
    fn layer_names(&self) -> Vec<String> {
        self.shared.patch().layers().map(|layer| layer.layer_name.clone()).collect()
    }

    /// Picks a preset from the menu that the control called `menu` opens.
    fn pick(&mut self, menu: &str, category: &str, preset: &str) {
        self.clicks(&[menu, category, preset]);
        self.until(|rig| rig.shared.is_baked());
    }

    /// Which of the pitches sound when a key is struck alone.
    fn pitches<const N: usize>(&mut self, key: u8, pitches: [u8; N]) -> [bool; N] {
        self.midi(&[0xb0, 120, 0]);
        self.midi(&[0x90, key, 100]);
        let heard = self.listen(0.2);
        pitches.map(|pitch| level_at(&heard, RATE, hertz(pitch.into())) > 0.01)
    }
}

fn at(layer: usize, param: Param) -> Address {
    Address { layer, param }
}

#[test]
fn a_layer_is_added_split_off_and_undone() {
    let sine = Patch::preset("init-sine").unwrap();
    let mut rig = Rig::with(&sine);
    rig.page("Layers");
    rig.pick("Add a layer", "Basic", "Init Sine");
    assert_eq!((rig.layer_names().len(), rig.editor().session.layer()), (2, 1));
    rig.editor().session.set(Param::LAYER_TRANSPOSE, 7.0);
    assert_eq!(rig.pitches(60, [60, 67]), [true, true]);

    let [low, high] = ["Low key of layer 2", "High key of layer 1"].map(|end| rig.place(end).center());
    let keys = (high.x - low.x + 4.0) / 128.0;
    rig.drag_from(low, Vec2::new(60.0 * keys - 2.0, 0.0));
    rig.drag_from(high, Vec2::new(-68.0 * keys + 2.0, 0.0));
    assert_eq!(
        [at(1, Param::LAYER_LOW_KEY), at(0, Param::LAYER_HIGH_KEY)].map(|end| rig.shared.value(end)),
        [60.0, 59.0]
    );
    assert_eq!([rig.pitches(59, [59, 66]), rig.pitches(60, [60, 67])], [[true, false], [false, true]]);
    rig.click("Mute layer 2");
    assert_eq!(rig.pitches(60, [67]), [false]);

    rig.clicks(&["Undo"; 5]);
    assert_eq!(rig.shared.patch(), sine);
}

#[test]
fn the_other_pages_edit_the_chosen_layer_and_the_master_level_is_the_racks() {
    let rack = Patch::preset("piano-and-pad").unwrap();
    let mut rig = Rig::with(&rack);
    rig.click("Edit layer 2: Warm Pad");
    rig.drag("Filter cutoff", Vec2::new(0.0, -20.0));
    rig.drag("Master level", Vec2::new(0.0, 20.0));
    rig.page("Curves");
    rig.fill("Formula of Velocity", "x^3");
    let mut expected = rack.clone();
    expected.others[0].values[Param::FILTER_CUTOFF] = rig.shared.value(at(1, Param::FILTER_CUTOFF));
    expected.others[0].curves[crate::engine::CurveSlot::VELOCITY.index()] = "x^3".to_owned();
    expected.values[Param::MASTER_LEVEL] = rig.shared.value(Param::MASTER_LEVEL);
    assert!(
        rig.shared.patch() == expected && expected.values[Param::MASTER_LEVEL] < -5.0 && rig.shows("unsaved")
    );
    assert!(expected.others[0].values[Param::FILTER_CUTOFF] > 1500.0);

    // Undo finds its way back to the layer that was edited.
    rig.click("Edit layer 1: Grand Piano");
    rig.clicks(&["Undo"; 3]);
    assert_eq!(rig.shared.patch(), rack);
}

#[test]
fn layers_are_reordered_replaced_removed_compared_and_saved() {
    let rack = Patch::preset("bass-and-keys").unwrap();
    let mut rig = Rig::with(&rack);
    rig.page("Layers");
    rig.clicks(&["Sound B", "Move down"]);
    assert_eq!(rig.layer_names(), ["finger-bass", "tine-piano"]);
    rig.pick("Change its sound", "Mallet", "Marimba");
    assert_eq!(
        (rig.layer_names()[1].as_str(), rig.shared.value(at(1, Param::LAYER_LOW_KEY))),
        ("marimba", 55.0)
    );
    rig.clicks(&["Duplicate", "Layer 1: Finger Bass", "Remove"]);
    assert_eq!(rig.layer_names(), ["marimba"; 2]);

    let edited = rig.shared.patch();
    rig.click("Sound A");
    assert_eq!(rig.shared.patch(), rack);
    rig.clicks(&["Sound B", "Layer 2: Marimba", "Save"]);
    rig.type_text("Mallets");
    rig.press(Modifiers::NONE, Key::Enter);
    let saved = crate::files::catalog::open(&rig.folder.path().join("mallets.toml")).unwrap().patch;
    assert!(
        saved
            == Patch {
                name: "Mallets".to_owned(),
                description: "Based on Bass and Keys.".to_owned(),
                ..edited
            }
            && saved == rig.shared.patch()
            && !rig.shows("unsaved")
    );
}

#[test]
fn a_kit_joins_on_channel_10_as_pads_that_play_and_move_together() {
    let mut rig = Rig::with(&Patch::preset("init-sine").unwrap());
    rig.page("Layers");
    rig.pick("Add a layer", "Rack", "Drum Kit");
    let pad = rig.place("Pad: Acoustic bass drum").center();
    rig.button(pad, PointerButton::Primary, true);
    assert!(peak(&rig.listen(0.1)) > 0.05);
    let session = &rig.ui.state().session;
    assert!(session.live.status.is_sounding(session.layer()) && !session.live.status.is_sounding(0));
    rig.button(pad, PointerButton::Primary, false);

    rig.editor().session.set(Param::LAYER_HIGH_CHANNEL, 11.0);
    assert!(rig.shared.patch().others.iter().all(|pad| pad.values[Param::LAYER_HIGH_CHANNEL] == 11.0));
    rig.click("Remove the kit");
    assert_eq!(rig.layer_names(), ["init-sine"]);
}

#[test]
fn a_layer_of_a_large_rack_is_given_room_for_what_is_switched_on() {
    let mut rig = Rig::with(&Patch::preset("drum-kit").unwrap());
    let session = &mut rig.editor().session;
    let clap = session.rack().layers().position(|layer| layer.layer_name == "Hand clap").unwrap();
    session.choose_layer(clap);
    [(Param::DELAY_MIX, 1.0), (Param::DELAY_TIME, 2.0)]
        .into_iter()
        .for_each(|(param, value)| session.set(param, value));
    rig.until(|rig| {
        rig.midi(&[0xb0, 120, 0]);
        rig.midi(&[0x90, 39, 100]);
        peak(&rig.listen(2.1)[91_200..]) > 0.02
    });
}

#[test]
fn the_windows_keys_play_the_chosen_sound_of_the_band() {
    let mut rig = Rig::with(&Patch::preset("general-midi").unwrap());
    rig.editor().session.choose_layer(9);
    rig.ui.key_down(Key::A);
    rig.ui.run_steps(2);
    rig.listen(0.1);
    let status = &rig.ui.state().session.live.status;
    assert!(status.is_sounding(9) && status.voices == 1 && status.hertz > 0.0);
}
