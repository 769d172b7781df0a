//! The editor in a host's window on Windows. It needs OpenGL 3.2, so these run only when asked for.

use std::ptr::{null, null_mut};
use std::time::{Duration, Instant};

use clack_extensions::gui::{GuiApiType, GuiConfiguration, PluginGui, Window};
use serde_json::json;
use windows_sys::Win32::Foundation::HWND;
use windows_sys::Win32::UI::WindowsAndMessaging::*;
use windows_sys::core::w;

use crate::clap::Host;
use crate::stored::patch_in;

/// Each key's virtual code and scan code.
const SPACE: (usize, isize) = (0x20, 0x39);
const ONE: (usize, isize) = (0x31, 0x02);

/// A place in the Program page's field.
const FIELD: isize = 300 << 16 | 300;

/// Runs a host's message loop until `is_done`, and returns the keys that went down in `frame`.
fn pump(frame: HWND, mut is_done: impl FnMut(&[usize], Duration) -> bool) -> Vec<usize> {
    let (start, mut keys) = (Instant::now(), Vec::new());
    while !is_done(&keys, start.elapsed()) {
        assert!(start.elapsed() < Duration::from_secs(120), "gave up waiting");
        // SAFETY: the message is only handed back to Windows.
        unsafe {
            let mut message = MSG::default();
            if PeekMessageW(&mut message, null_mut(), 0, 0, PM_REMOVE) == 0 {
                std::thread::sleep(Duration::from_millis(5));
                continue;
            }
            keys.extend((message.hwnd == frame && message.message == WM_KEYDOWN).then_some(message.wParam));
            TranslateMessage(&message);
            DispatchMessageW(&message);
        }
    }
    keys
}

#[test]
#[ignore = "needs OpenGL 3.2"]
fn the_space_bar_reaches_the_host_unless_a_text_is_being_typed() {
    let mut host = Host::new();
    let state = json!({ "params": {}, "fields": { "patch": "version = 1", "editor": "page = 'program'" } });
    assert!(host.load(state.to_string().as_bytes()));
    let gui = host.extension::<PluginGui>();
    // SAFETY: the frame outlasts the editor.
    let (frame, editor) = unsafe {
        let (style, none) = (WS_POPUP | WS_VISIBLE, null_mut());
        let frame =
            CreateWindowExW(0, w!("STATIC"), w!("Host"), style, 0, 0, 1160, 740, none, none, none, null());
        let plugin = host.instance.plugin_handle();
        gui.create(&plugin, GuiConfiguration { api_type: GuiApiType::WIN32, is_floating: false }).unwrap();
        gui.set_parent(&plugin, Window::from_win32_hwnd(frame)).unwrap();
        gui.show(&plugin).unwrap();
        (frame, GetWindow(frame, GW_CHILD))
    };
    // SAFETY: these messages carry no pointers.
    let post =
        |message, first, second| assert_ne!(unsafe { PostMessageW(editor, message, first, second) }, 0);
    let settle = || pump(frame, |_, spent| spent > Duration::from_secs(1));
    let press = |(key, scan): (usize, isize)| {
        post(WM_KEYDOWN, key, scan << 16 | 1);
        let keys = settle();
        post(WM_KEYUP, key, scan << 16 | 0xc000_0001);
        keys
    };
    settle();
    assert_eq!(press(SPACE), [SPACE.0]);

    for message in [WM_MOUSEMOVE, WM_LBUTTONDOWN, WM_LBUTTONUP] {
        post(message, 0, FIELD);
    }
    settle();
    assert!([ONE, SPACE, ONE].map(press).concat().is_empty());
    pump(frame, |_, _| patch_in(&host.save()).to_string().contains("1 1"));
    gui.destroy(&host.instance.plugin_handle());
}
