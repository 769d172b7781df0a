//! The plugin's window inside a small CLAP host.

use std::sync::atomic::Ordering::Relaxed;

use clack_extensions::gui::{GuiSize, PluginGui};
use clack_host::events::spaces::CoreEventSpace;
use x11rb::protocol::xproto::{ChangeWindowAttributesAux, ConnectionExt, EventMask};

use crate::allocations::HEAP;
use crate::clap::{Cue, Host};
use crate::clap_desk::Told;
use crate::desktop::Desktop;
use crate::frames::{Frame, PROGRAM_FIELD, SOUND_PAGE, STRING_DECAY, close_clap, on_a_desktop, state};
use crate::wait_for;

fn graphics_driver_is_running() -> bool {
    let mut threads = std::fs::read_dir("/proc/self/task").unwrap().flatten();
    threads.any(|thread| {
        std::fs::read_to_string(thread.path().join("comm")).is_ok_and(|name| name.starts_with("llvmpipe"))
    })
}

fn open(host: &mut Host, frame: &Frame, desktop: &Desktop) -> [u32; 2] {
    let size = frame.open_clap(host);
    desktop.wait_for_editor();
    size
}

fn close(host: &mut Host, desktop: &Desktop) {
    assert!(graphics_driver_is_running());
    close_clap(host);
    assert!(!graphics_driver_is_running(), "a host that quit now would crash");
    wait_for("the window to go", || (!desktop.shows_editor()).then_some(()));
}

#[test]
fn the_host_hears_a_gesture_moves_the_knob_and_keeps_the_size() {
    on_a_desktop(|desktop| {
        let (frame, mut host) = (Frame::at(0), Host::new());
        assert!(host.load(&state(SOUND_PAGE)));
        assert_eq!(open(&mut host, &frame, desktop), [1160, 740]);
        let value = [STRING_DECAY[0] - 24, STRING_DECAY[1] + 22, 48, 12];
        desktop.turn(STRING_DECAY, 200);
        assert!(host.idle().contains(&Told::Flush));
        let mut heard = Vec::new();
        wait_for("the gesture's end", || {
            host.flush(&[]).iter().find_map(|event| {
                match event.as_core_event()? {
                    CoreEventSpace::ParamGestureBegin(_) => heard.push(None),
                    CoreEventSpace::ParamValue(change) => heard.push(Some(change.value())),
                    CoreEventSpace::ParamGestureEnd(end) => return end.param_id(),
                    _ => {}
                }
                None
            })
        });
        assert_eq!(heard, [None, Some(1.0)]);

        let turned = desktop.pixels(value);
        host.flush(&[Cue::Set("string.decay", 0.0)]);
        wait_for("the automation to show", || (desktop.pixels(value) != turned).then_some(()));

        let (larger, corner) = (GuiSize { width: 1240, height: 780 }, [1200, 740, 30, 30]);
        host.extension::<PluginGui>().set_size(&host.instance.plugin_handle(), larger).unwrap();
        wait_for("the larger window", || {
            desktop.pixels(corner).chunks(4).any(|pixel| pixel[0] > 100).then_some(())
        });
        close(&mut host, desktop);
        assert_eq!(open(&mut host, &frame, desktop), [1240, 780]);
        close(&mut host, desktop);
    });
}

#[test]
fn typing_a_program_marks_the_project_as_changed() {
    on_a_desktop(|desktop| {
        let (frame, mut host) = (Frame::at(0), Host::new());
        assert!(host.load(&state("page = 'program'")));
        open(&mut host, &frame, desktop);
        assert!(!host.idle().contains(&Told::Dirty));
        desktop.input(&format!("mousemove {PROGRAM_FIELD} click 1 type noise"));
        wait_for("the host to be told", || host.idle().contains(&Told::Dirty).then_some(()));
        close(&mut host, desktop);
    });
}

#[test]
fn the_corner_resizes_inside_a_parent_that_ignores_requests() {
    on_a_desktop(|desktop| {
        let (frame, mut host) = (Frame::at(0), Host::new());
        open(&mut host, &frame, desktop);
        let intercept = ChangeWindowAttributesAux::new().event_mask(EventMask::SUBSTRUCTURE_REDIRECT);
        frame.server.change_window_attributes(frame.id, &intercept).unwrap().check().unwrap();
        let asked = wait_for("the window to ask for room", || {
            desktop.input(
                "mousemove 1154 734 sleep 0.2 mousedown 1 sleep 0.4 mousemove 1234 774 sleep 0.4 mouseup 1",
            );
            host.idle()
                .into_iter()
                .find_map(|told| if let Told::Resize(size) = told { Some(size) } else { None })
        });
        assert!(asked[0] > 1160 && frame.child_size() == asked);
        close(&mut host, desktop);
    });
}

/// Bytes that the C allocator has lent, to the graphics driver among others.
#[cfg(target_env = "gnu")]
fn c_heap() -> usize {
    // SAFETY: it only reads the allocator's totals.
    let totals = unsafe { libc::mallinfo2() };
    totals.hblkhd + totals.uordblks
}

/// The first thread-local key that is free. A process has about a thousand.
fn free_key() -> libc::pthread_key_t {
    let mut key = 0;
    // SAFETY: the key is made and deleted with no use between.
    assert_eq!(unsafe { [libc::pthread_key_create(&mut key, None), libc::pthread_key_delete(key)] }, [0; 2]);
    key
}

/// It prints the figures in `docs/editor.md`.
#[test]
fn fifty_openings_leave_nothing_behind() {
    on_a_desktop(|desktop| {
        let (frame, mut host) = (Frame::at(0), Host::new());
        let held =
            || ["task", "fd"].map(|kind| std::fs::read_dir(format!("/proc/self/{kind}")).unwrap().count());
        let at_first = held();
        let mut kept_after = |openings: usize| {
            for _ in 0..openings {
                open(&mut host, &frame, desktop);
                close(&mut host, desktop);
            }
            wait_for("every thread and file to be let go", || (held() == at_first).then_some(()));
            #[cfg(target_env = "gnu")]
            println!("after {openings} more openings: Rust heap {HEAP:?}, whole heap {}", c_heap());
            (HEAP.load(Relaxed), free_key())
        };
        let ((before, first_key), (after, last_key)) = (kept_after(3), kept_after(50));
        assert_eq!(last_key, first_key, "an unloaded library left keys, whose destructors crash");
        // One window holds several megabytes.
        assert!(after - before < 1 << 20, "{} bytes were kept", after - before);
    });
}
