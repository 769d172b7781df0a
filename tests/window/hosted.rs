//! The plugin's window inside a small CLAP host.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicIsize, Ordering::Relaxed};

use clack_extensions::gui::{GuiApiType, GuiConfiguration, GuiSize, HostGui, HostGuiImpl, PluginGui, Window};
use clack_extensions::params::PluginParams;
use clack_host::entry::EntryDescriptor;
use clack_host::events::spaces::CoreEventSpace;
use clack_host::prelude::*;
use x11rb::protocol::xproto::{ChangeWindowAttributesAux, ConnectionExt, EventMask};

use crate::desktop::Desktop;
use crate::wait_for;

const STRING_DECAY: [usize; 2] = [341, 257];

static HEAP: AtomicIsize = AtomicIsize::new(0);

struct Counting;

// SAFETY: the system's allocator does all the work.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        HEAP.fetch_add(layout.size() as isize, Relaxed);
        // SAFETY: the caller's promises are passed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        HEAP.fetch_sub(layout.size() as isize, Relaxed);
        // SAFETY: as above.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// A plugin finds its display in the environment, so each test runs again in a process of its own.
fn on_a_desktop(test: &str, body: fn(Host)) {
    if std::env::var_os("OURO_TEST_IS_HOST").is_some() {
        return body(Host::new(Desktop::inherited()));
    }
    let desktop = Desktop::start();
    let mut command = desktop.command(std::env::current_exe().unwrap());
    let output =
        command.env("OURO_TEST_IS_HOST", "1").args(["--exact", "--nocapture", test]).output().unwrap();
    let report =
        [output.stdout, output.stderr].map(|text| String::from_utf8_lossy(&text).into_owned()).concat();
    println!("{report}");
    assert!(output.status.success() && report.contains("1 passed"), "{}", output.status);
}

/// The host's side of the window, which grants whatever is asked.
struct Frame;

impl HostHandlers for Frame {
    type Shared<'a> = Self;
    type MainThread<'a> = ();
    type AudioProcessor<'a> = ();

    fn declare_extensions(extensions: &mut HostExtensions<Self>, _: &Self) {
        extensions.register::<HostGui>();
    }
}

impl SharedHandler<'_> for Frame {
    fn request_restart(&self) {}
    fn request_process(&self) {}
    fn request_callback(&self) {}
}

impl HostGuiImpl for Frame {
    fn resize_hints_changed(&self) {}
    fn closed(&self, _: bool) {}

    fn request_resize(&self, _: GuiSize) -> Result<(), HostError> {
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }
}

fn graphics_driver_is_running() -> bool {
    let mut threads = std::fs::read_dir("/proc/self/task").unwrap().flatten();
    threads.any(|thread| {
        std::fs::read_to_string(thread.path().join("comm")).is_ok_and(|name| name.starts_with("llvmpipe"))
    })
}

struct Host {
    desktop: Desktop,
    plugin: PluginInstance<Frame>,
    gui: PluginGui,
    root: u64,
}

impl Host {
    fn new(desktop: Desktop) -> Self {
        unsafe extern "C" {
            safe static clap_entry: EntryDescriptor;
        }
        // SAFETY: this is Ouro's own entry.
        let entry = unsafe { PluginEntry::load_from_raw(&clap_entry, c"Ouro.clap") }.unwrap();
        let info = HostInfo::new("Ouro's tests", "", "", "1").unwrap();
        let mut plugin =
            PluginInstance::<Frame>::new(|_| Frame, |_| (), &entry, c"ouro.synth", &info).unwrap();
        let gui = plugin.plugin_handle().get_extension().unwrap();
        let root = desktop.input("search --maxdepth 0 --name .*").trim().parse().unwrap();
        Self { desktop, plugin, gui, root }
    }

    /// Opens the editor in the screen's corner, and returns the size that it asked for.
    fn open(&mut self) -> GuiSize {
        let plugin = self.plugin.plugin_handle();
        self.gui.create(&plugin, GuiConfiguration { api_type: GuiApiType::X11, is_floating: false }).unwrap();
        let size = self.gui.get_size(&plugin).unwrap();
        // SAFETY: the root window lasts as long as the display.
        unsafe { self.gui.set_parent(&plugin, Window::from_x11_handle(self.root)) }.unwrap();
        // A host may take its time, and the window must still come to draw.
        std::thread::sleep(std::time::Duration::from_millis(60));
        self.gui.show(&plugin).unwrap();
        self.desktop.wait_for_editor();
        size
    }

    fn close(&mut self) {
        assert!(graphics_driver_is_running());
        self.gui.destroy(&self.plugin.plugin_handle());
        assert!(!graphics_driver_is_running(), "a host that quit now would crash");
        wait_for("the window to go", || (!self.desktop.shows_editor()).then_some(()));
    }

    /// Gives the plugin parameter events, and returns those that it has for the host.
    fn exchange(&mut self, events: &EventBuffer) -> EventBuffer {
        let params: PluginParams = self.plugin.plugin_handle().get_extension().unwrap();
        let mut answer = EventBuffer::new();
        params.flush(
            &mut self.plugin.inactive_plugin_handle().unwrap(),
            &events.as_input(),
            &mut answer.as_output(),
        );
        self.plugin.call_on_main_thread_callback();
        answer
    }
}

#[test]
fn the_host_hears_a_gesture_moves_the_knob_and_keeps_the_size() {
    on_a_desktop("hosted::the_host_hears_a_gesture_moves_the_knob_and_keeps_the_size", |mut host| {
        assert_eq!(host.open(), GuiSize { width: 1160, height: 740 });
        let value = [STRING_DECAY[0] - 24, STRING_DECAY[1] + 22, 48, 12];
        host.desktop.turn(STRING_DECAY, 200);
        let mut heard = Vec::new();
        let id = wait_for("the gesture's end", || {
            host.exchange(&EventBuffer::new()).iter().find_map(|event| {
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

        let (turned, mut automation) = (host.desktop.pixels(value), EventBuffer::new());
        automation.push(&clack_host::events::event_types::ParamValueEvent::new(
            0,
            id,
            Pckn::match_all(),
            0.0,
        ));
        host.exchange(&automation);
        wait_for("the automation to show", || (host.desktop.pixels(value) != turned).then_some(()));

        let (larger, corner) = (GuiSize { width: 1240, height: 780 }, [1200, 740, 30, 30]);
        host.gui.set_size(&host.plugin.plugin_handle(), larger).unwrap();
        wait_for("the larger window", || {
            host.desktop.pixels(corner).chunks(4).any(|pixel| pixel[0] > 100).then_some(())
        });
        host.close();
        assert_eq!(host.open(), larger);
        host.close();
    });
}

#[test]
fn the_corner_resizes_inside_a_parent_that_ignores_requests() {
    on_a_desktop("hosted::the_corner_resizes_inside_a_parent_that_ignores_requests", |mut host| {
        host.open();
        let (parent, _) = x11rb::connect(None).unwrap();
        let intercept = ChangeWindowAttributesAux::new().event_mask(EventMask::SUBSTRUCTURE_REDIRECT);
        parent.change_window_attributes(host.root as u32, &intercept).unwrap().check().unwrap();
        wait_for("the window to grow", || {
            host.desktop.input(
                "mousemove 1154 734 sleep 0.2 mousedown 1 sleep 0.4 mousemove 1234 774 sleep 0.4 mouseup 1",
            );
            Some(host.gui.get_size(&host.plugin.plugin_handle())?).filter(|size| size.width > 1160)
        });
        host.close();
    });
}

/// Bytes that the C allocator has lent, to the graphics driver among others.
#[cfg(target_env = "gnu")]
fn c_heap() -> Option<usize> {
    #[repr(C)]
    struct Totals([usize; 10]);
    unsafe extern "C" {
        safe fn mallinfo2() -> Totals;
    }
    let Totals([_, _, _, _, mapped, _, _, in_arenas, ..]) = mallinfo2();
    Some(mapped + in_arenas)
}

#[cfg(not(target_env = "gnu"))]
fn c_heap() -> Option<usize> {
    None
}

#[test]
fn fifty_openings_leave_nothing_behind() {
    on_a_desktop("hosted::fifty_openings_leave_nothing_behind", |mut host| {
        let held =
            || ["task", "fd"].map(|kind| std::fs::read_dir(format!("/proc/self/{kind}")).unwrap().count());
        let at_first = held();
        let mut heap_after = |openings: usize| {
            for _ in 0..openings {
                host.open();
                host.close();
            }
            wait_for("every thread and file to be let go", || (held() == at_first).then_some(()));
            println!("after {openings} more: Rust heap {HEAP:?}, whole heap {:?}", c_heap());
            HEAP.load(Relaxed)
        };
        let (before, after) = (heap_after(3), heap_after(50));
        // One window holds several megabytes; a list of presets that is yet to be shown, less than one.
        assert!(after - before < 1 << 20, "memory was kept");
    });
}
