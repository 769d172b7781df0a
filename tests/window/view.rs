//! The plugin's window inside a small VST3 host.

use vst3::Steinberg::Vst::RestartFlags_::kParamValuesChanged;
use vst3::Steinberg::{IPlugViewContentScaleSupport, IPlugViewContentScaleSupportTrait};
use x11rb::protocol::xproto::{AtomEnum, PropMode};
use x11rb::wrapper::ConnectionExt;

use crate::clap::number;
use crate::frames::{Frame, PROGRAM_FIELD, SOUND_PAGE, STRING_DECAY, View, on_a_desktop, state};
use crate::vst3_desk::{Desk, Told};
use crate::vst3_host::Host;
use crate::wait_for;

/// All that the plugin says, until it has said `last`.
fn hear_until(desk: &Desk, last: Told) -> Vec<Told> {
    let mut heard = Vec::new();
    wait_for(&format!("{last:?}"), || {
        heard.extend(desk.idle());
        heard.contains(&last).then_some(())
    });
    heard
}

#[test]
fn a_gesture_reaches_the_host_on_its_ui_thread_and_a_late_echo_does_not_undo_it() {
    on_a_desktop(|desktop| {
        let (frame, desk, host) = (Frame::at(0), Desk::new(), Host::playing(&state(SOUND_PAGE)));
        let view = View::new(&host, &desk).open(&frame);
        desktop.wait_for_editor();
        desk.idle();
        let (decay, [x, y]) = (number("string.decay"), STRING_DECAY);
        desktop.act(&format!("mousemove {x} {y}"), [x - 4, y - 4, 8, 8]);
        desktop.act("mousedown 1", [x - 24, y + 22, 48, 12]);
        desktop.input(&format!("mousemove {x} {}", y - 200));
        assert_eq!(hear_until(&desk, Told::Value(decay, 1.0))[0], Told::Begin(decay));
        host.block(64, &[], &[(decay, 0, 0.2)]);
        desktop.input("mouseup 1");
        assert_eq!(hear_until(&desk, Told::End(decay)), [Told::End(decay)]);
        assert!(host.parameters().iter().any(|parameter| (parameter.0, parameter.2) == (decay, 1.0)));
        drop(view);
        assert!(desk.timers().is_empty());
    });
}

#[test]
fn a_typed_program_and_another_preset_mark_the_project_as_changed() {
    on_a_desktop(|desktop| {
        let (frame, desk, host) = (Frame::at(0), Desk::new(), Host::playing(&state("page = 'program'")));
        let _view = View::new(&host, &desk).open(&frame);
        desktop.wait_for_editor();
        assert!(!desk.idle().contains(&Told::Dirty));
        desktop.input(&format!("mousemove {PROGRAM_FIELD} click 1 type 1"));
        hear_until(&desk, Told::Dirty);
        // The arrow to the left of the preset's name.
        wait_for("another preset", || {
            desktop.input("mousemove 21 53 click 1 sleep 0.5");
            let told = desk.idle();
            let has_values =
                |told: &Told| matches!(told, Told::Restart(flags) if flags & kParamValuesChanged != 0);
            (told.iter().any(has_values) && told.contains(&Told::Dirty)).then_some(())
        });
    });
}

#[test]
fn on_a_scaled_screen_the_host_knows_the_real_size_from_the_start() {
    on_a_desktop(|_| {
        let (frame, desk, host) = (Frame::at(0), Desk::new(), Host::playing(&state("size = [1160, 660]")));
        let check = |host_scale: Option<f32>| {
            let view = View::new(&host, &desk);
            let scaled = view.0.cast::<IPlugViewContentScaleSupport>().unwrap();
            // SAFETY: the view is live.
            host_scale.inspect(|&scale| _ = unsafe { scaled.setContentScaleFactor(scale) });
            assert_eq!(view.size(), [1740, 990]);
            let view = view.open(&frame);
            assert_eq!([view.size(), frame.child_size()], [[1740, 990]; 2]);
        };
        // The host's word alone, and then the desktop's, with the host's and without.
        check(Some(1.5));
        let (resources, text) = (AtomEnum::RESOURCE_MANAGER, AtomEnum::STRING);
        let set =
            frame.server.change_property8(PropMode::REPLACE, frame.root, resources, text, b"Xft.dpi:\t144\n");
        set.unwrap().check().unwrap();
        [Some(1.5), None].into_iter().for_each(check);
    });
}

#[test]
fn a_zoom_that_is_too_large_fits_the_screen_and_ctrl_0_goes_back() {
    on_a_desktop(|desktop| {
        let (frame, desk, host) = (Frame::at(0), Desk::new(), Host::playing(&state("zoom = 2.0")));
        let view = View::new(&host, &desk).open(&frame);
        let [width, height] = frame.child_size();
        assert!((1500..=1920).contains(&width) && height <= 1200 && view.size() == [width, height]);
        wait_for("the first frame", || {
            (desktop.pixels([100, height as usize - 20, 1, 1])[0] > 0).then_some(())
        });
        desktop.input("mousemove 40 30 click 1 key ctrl+0");
        hear_until(&desk, Told::Resize([1160, 740]));
        assert_eq!(frame.child_size(), [1160, 740]);
    });
}
