use egui::vec2;

use super::*;

impl Rig {
    pub(super) fn held(&mut self) -> Vec<u8> {
        self.listen(0.05);
        (0..128).filter(|key| self.ui.state().session.live.status.keys >> key & 1 == 1).collect()
    }

    pub(super) fn key(&mut self, key: Key, is_down: bool) {
        if is_down {
            self.ui.key_down(key)
        } else {
            self.ui.key_up(key)
        }
        self.ui.run_steps(2);
    }
}

#[test]
fn a_drawn_key_sounds_slides_and_lets_go() {
    let mut rig = Rig::new();
    // Four octaves about middle C.
    let keys = rig.place("Keyboard");
    let (middle_c, white) = (keys.center_bottom() - vec2(0.0, 5.0), vec2(keys.width() / 29.0, 0.0));
    rig.button(middle_c, PointerButton::Primary, true);
    assert_eq!(rig.held(), [60]);
    assert!(peak(&rig.listen(0.1)) > 0.01 && rig.has("1 voice"));
    let live = &rig.ui.state().session.live;
    assert_near(live.status.hertz, 261.626, 0.01);
    assert!(live.peaks[0] > 0.01 && peak(&live.samples) > 0.01);

    rig.ui.hover_at(middle_c + white);
    rig.ui.step();
    assert_eq!(rig.held(), [62]);
    rig.ui.hover_at(keys.center_top() + 0.5 * white + vec2(0.0, 5.0));
    rig.ui.step();
    assert_eq!(rig.held(), [61]);
    rig.button(middle_c, PointerButton::Primary, false);
    rig.ui.step();
    assert_eq!(rig.held(), [0; 0]);
}

#[test]
fn the_computers_keys_play_chords_in_any_octave() {
    let mut rig = Rig::new();
    [Key::A, Key::E, Key::G].into_iter().for_each(|key| rig.key(key, true));
    assert_eq!(rig.held(), [60, 63, 67]);
    rig.press(Modifiers::NONE, Key::Z);
    rig.key(Key::A, false);
    rig.key(Key::S, true);
    assert_eq!(rig.held(), [50, 63, 67]);
    rig.ui.event(Event::WindowFocused(false));
    rig.ui.step();
    assert_eq!(rig.held(), [0; 0]);
}

#[test]
fn a_tap_within_one_frame_still_sounds_and_ends() {
    let mut rig = Rig::new();
    let event = |pressed| Event::Key {
        key: Key::H,
        physical_key: None,
        pressed,
        repeat: false,
        modifiers: Modifiers::NONE,
    };
    rig.ui.input_mut().events.extend([event(true), event(false)]);
    rig.ui.step();
    assert_eq!(rig.held(), [69]);
    assert_eq!(rig.held(), [0; 0]);
}

#[test]
fn typing_plays_nothing_and_only_typing_takes_the_space_bar() {
    let mut rig = Rig::new();
    let captures = |rig: &Rig, name: &str| {
        rig.ui.state().wants_key(&rig.ui.ctx, Key::from_name(name).unwrap(), None, Modifiers::NONE)
    };
    rig.drag("String buzz", vec2(0.0, -40.0));
    assert!(captures(&rig, "a") && !captures(&rig, " "));
    let commands = [Key::Z, Key::S, Key::Q]
        .map(|key| rig.ui.state().wants_key(&rig.ui.ctx, key, None, Modifiers::COMMAND));
    assert_eq!(commands, [true, false, false]);
    rig.page("Curves");
    rig.click("Formula of Velocity");
    rig.key(Key::A, true);
    assert!(rig.held().is_empty() && captures(&rig, " "));
    rig.key(Key::A, false);
    rig.press(Modifiers::NONE, Key::Enter);
    rig.key(Key::A, true);
    assert_eq!(
        (rig.held(), &*rig.shared.patch().curves[crate::engine::CurveSlot::VELOCITY.index()]),
        (vec![60], "x")
    );
    rig.key(Key::A, false);

    rig.page("Keyboard");
    rig.click("Computer keys");
    rig.key(Key::A, true);
    assert!(rig.held().is_empty() && !captures(&rig, "a"));
}

#[test]
fn the_pitch_wheel_bends_and_springs_back() {
    let mut rig = Rig::new();
    rig.key(Key::H, true);
    let wheel = rig.place("Pitch wheel").center();
    rig.pull(wheel, vec2(0.0, -80.0));
    rig.listen(0.2);
    assert_near(rig.editor().session.live.status.hertz, 493.883, 0.1);
    rig.button(wheel, PointerButton::Primary, false);
    rig.listen(0.2);
    assert_near(rig.editor().session.live.status.hertz, 440.0, 0.1);
}

#[test]
fn closing_lets_go_of_notes_and_gestures() {
    let mut rig = Rig::new();
    rig.key(Key::A, true);
    rig.pull(rig.place("String buzz").center(), vec2(0.0, -40.0));
    assert_eq!(rig.held(), [60]);
    rig.editor().close();
    assert_eq!(rig.told().last(), Some(&Told::End(Param::STRING_BUZZ)));
    assert_eq!(rig.held(), [0; 0]);
}

#[test]
fn a_phone_shows_the_play_page_and_each_finger_holds_a_key() {
    use egui::TouchPhase::{Cancel, End, Move, Start};
    let mut rig = Rig::new();
    rig.editor().has_own_size = false;
    rig.ui.set_size(vec2(390.0, 660.0));
    rig.settle();
    // One octave, from middle C.
    let keys = rig.place("Keyboard");
    assert!(keys.right() < 390.0 && !rig.has("Edit"));
    let mut touch = |finger: u64, phase, white: f32| {
        let (id, pos) = (egui::TouchId(finger), keys.lerp_inside([(white + 0.5) / 8.0, 0.9]));
        let device_id = egui::TouchDeviceId(0);
        rig.ui.input_mut().events.push(egui::Event::Touch { device_id, id, phase, pos, force: None });
        rig.ui.run_steps(2);
        rig.held()
    };
    assert_eq!(touch(1, Start, 0.0), [60]);
    assert_eq!(touch(2, Start, 2.0), [60, 64]);
    assert_eq!(touch(2, Move, 4.0), [60, 67]);
    assert_eq!(touch(1, End, 0.0), [67]);
    assert_eq!(touch(2, Cancel, 4.0), [0; 0]);
}
