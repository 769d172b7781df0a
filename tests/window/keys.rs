//! Who gets the keys: the editor, its host, or another application.

use vst3::Steinberg::{IPlugViewTrait, KeyModifier_, kResultTrue};
use x11rb::CURRENT_TIME;
use x11rb::protocol::xproto::{ConnectionExt, InputFocus};

use crate::desktop::Desktop;
use crate::frames::{Frame, PROGRAM_FIELD, SOUND_PAGE, STRING_DECAY, View, on_a_desktop, state};
use crate::stored::patch_in;
use crate::vst3_desk::Desk;
use crate::vst3_host::Host;
use crate::wait_for;

/// X11's codes for keys, by their places.
const SPACE: u8 = 65;
const Q: u8 = 24;
const S: u8 = 39;

fn with_editor(view: &str, test: impl FnOnce(&Desktop, &Frame, &Host)) {
    on_a_desktop(|desktop| {
        let (frame, desk, host) = (Frame::at(0), Desk::new(), Host::playing(&state(view)));
        let _view = View::new(&host, &desk).open(&frame);
        desktop.wait_for_editor();
        test(desktop, &frame, &host);
    });
}

#[track_caller]
fn wait_for_key(frame: &Frame, code: u8) {
    wait_for("the key", || frame.keys().contains(&code).then_some(()));
}

#[track_caller]
fn wait_for_program(host: &Host, expected: &str) {
    let typed = wait_for("the text", || {
        let text = patch_in(&host.save()).get("program")?.get("text")?.as_str()?.to_owned();
        text.ends_with(expected.chars().last()?).then_some(text)
    });
    assert_eq!(typed, expected);
}

#[test]
fn the_space_bar_ctrl_q_and_ctrl_s_reach_the_host_after_a_knob_is_dragged() {
    with_editor(SOUND_PAGE, |desktop, frame, _| {
        desktop.turn(STRING_DECAY, 100);
        desktop.input("key space");
        wait_for_key(frame, SPACE);
        desktop.input("key ctrl+q");
        wait_for_key(frame, Q);
        desktop.input("key ctrl+s");
        wait_for_key(frame, S);
        desktop.turn([STRING_DECAY[0] + 82, STRING_DECAY[1]], 100);
    });
}

#[test]
fn a_field_keeps_its_keys_from_the_host_and_ctrl_q_does_not_close_it() {
    with_editor("page = 'program'", |desktop, frame, host| {
        desktop.input(&format!("mousemove {PROGRAM_FIELD} click 1 key 1 space ctrl+q space 2"));
        wait_for_program(host, "1  2");
        assert!(!frame.keys().contains(&SPACE));
    });
}

#[test]
fn a_field_with_the_cursor_leaves_another_application_its_keys() {
    with_editor("page = 'program'", |desktop, _, host| {
        desktop.input(&format!("mousemove {PROGRAM_FIELD} click 1 key 1"));
        wait_for_program(host, "1");
        let other = Frame::at(1500);
        other
            .server
            .set_input_focus(InputFocus::POINTER_ROOT, other.id, CURRENT_TIME)
            .unwrap()
            .check()
            .unwrap();
        // The editor draws again while the field is still its own choice.
        desktop.act("mousemove 175 53", [100, 44, 150, 18]);
        desktop.input("key space");
        wait_for_key(&other, SPACE);
        wait_for_program(host, "1");
    });
}

#[test]
fn dead_keys_type_powers_and_accents_on_a_german_layout() {
    with_editor("page = 'program'", |desktop, _, host| {
        // The server forgets a layout that is set before its test keyboard has been used.
        desktop.input(&format!("mousemove {PROGRAM_FIELD} click 1 key shift"));
        assert!(desktop.command("setxkbmap").arg("de").status().unwrap().success());
        desktop.input("key x dead_circumflex 2 plus e dead_circumflex x plus y dead_circumflex space 3");
        desktop.input("key numbersign dead_acute e z");
        wait_for_program(host, "x^2+e^x+y^3#éz");
    });
}

#[test]
fn text_is_cut_and_pasted() {
    with_editor("page = 'program'", |desktop, _, host| {
        desktop.input(&format!("mousemove {PROGRAM_FIELD} click 1 key 1 2"));
        wait_for_program(host, "12");
        desktop.input("key ctrl+a ctrl+x");
        wait_for("the cut", || (!patch_in(&host.save()).contains_key("program")).then_some(()));
        desktop.input("key ctrl+v ctrl+v 3");
        wait_for_program(host, "12123");
    });
}

#[test]
fn a_shortcut_that_the_host_offers_is_taken_only_for_a_text() {
    on_a_desktop(|desktop| {
        let (frame, desk, host) = (Frame::at(0), Desk::new(), Host::playing(&state("page = 'program'")));
        let view = View::new(&host, &desk).open(&frame);
        desktop.wait_for_editor();
        // SAFETY: the view is live.
        let takes = |letter: u8| unsafe { view.0.onKeyDown(letter.into(), 0, KeyModifier_::kCommandKey as i16) } == kResultTrue;
        assert!(!takes(b'z'));
        desktop.input(&format!("mousemove {PROGRAM_FIELD} click 1 key 1 2"));
        wait_for_program(&host, "12");
        wait_for("the field to have the cursor", || takes(b'a').then_some(()));
        assert!(takes(b'x') && !takes(b'q'));
        wait_for("the cut", || (!patch_in(&host.save()).contains_key("program")).then_some(()));
        assert!(takes(b'v'));
        wait_for_program(&host, "12");
    });
}
