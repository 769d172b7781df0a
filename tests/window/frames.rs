//! A host's window on a test's desktop, and the editor in it by either format.

use clack_extensions::gui::{GuiApiType, GuiConfiguration, PluginGui, Window};
use serde_json::json;
use vst3::Steinberg::Vst::{IEditControllerTrait, ViewType};
use vst3::Steinberg::{IPlugView, IPlugViewTrait, ViewRect, kPlatformTypeX11EmbedWindowID, kResultOk};
use vst3::{ComPtr, ComWrapper};
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{ConnectionExt, CreateWindowAux, EventMask, WindowClass};
use x11rb::rust_connection::RustConnection;

use crate::desktop::Desktop;
use crate::vst3_desk::Desk;
use crate::vst3_host::pointer;
use crate::{alone, clap, vst3_host};

/// Places in the window at its usual size.
/// The view in which [`STRING_DECAY`] is where it is said to be.
pub const SOUND_PAGE: &str = "page = 'sound'\nshows_all = true";
pub const STRING_DECAY: [usize; 2] = [341, 270];
pub const PROGRAM_FIELD: &str = "300 300";

/// A plugin finds its display in the environment, so each test runs again in a process of its own.
pub fn on_a_desktop(test: impl FnOnce(&Desktop)) {
    if alone::is_alone() {
        return test(&Desktop::inherited());
    }
    let desktop = Desktop::start();
    alone::run(desktop.command(std::env::current_exe().unwrap()));
}

/// A plain patch, and the editor's view of it.
pub fn state(view: &str) -> Vec<u8> {
    json!({ "params": {}, "fields": { "patch": "version = 1", "editor": view } }).to_string().into_bytes()
}

/// A window that listens for keys.
pub struct Frame {
    pub server: RustConnection,
    pub root: u32,
    pub id: u32,
}

impl Frame {
    /// It fills the screen to the right of `left`.
    pub fn at(left: i16) -> Self {
        let (server, screen) = x11rb::connect(None).unwrap();
        let (root, id) = (server.setup().roots[screen].root, server.generate_id().unwrap());
        let keys = CreateWindowAux::new().event_mask(EventMask::KEY_PRESS).background_pixel(0);
        server
            .create_window(0, id, root, left, 0, 1920, 1200, 0, WindowClass::INPUT_OUTPUT, 0, &keys)
            .unwrap();
        server.map_window(id).unwrap().check().unwrap();
        Self { server, root, id }
    }

    /// The codes of the keys pressed since the last call.
    pub fn keys(&self) -> Vec<u8> {
        let events = std::iter::from_fn(|| self.server.poll_for_event().unwrap());
        events
            .filter_map(|event| if let Event::KeyPress(key) = event { Some(key.detail) } else { None })
            .collect()
    }

    /// The size of the window in it, as the server has it.
    pub fn child_size(&self) -> [u32; 2] {
        let child = self.server.query_tree(self.id).unwrap().reply().unwrap().children[0];
        let geometry = self.server.get_geometry(child).unwrap().reply().unwrap();
        [geometry.width.into(), geometry.height.into()]
    }

    /// Opens the editor, and returns the size that it asked for.
    pub fn open_clap(&self, host: &mut clap::Host) -> [u32; 2] {
        let (gui, plugin) = (host.extension::<PluginGui>(), host.instance.plugin_handle());
        gui.create(&plugin, GuiConfiguration { api_type: GuiApiType::X11, is_floating: false }).unwrap();
        let size = gui.get_size(&plugin).unwrap();
        // SAFETY: the tests close the editor before its frame.
        unsafe { gui.set_parent(&plugin, Window::from_x11_handle(self.id.into())) }.unwrap();
        // A host may take its time, and the window must still come to draw.
        std::thread::sleep(std::time::Duration::from_millis(60));
        gui.show(&plugin).unwrap();
        [size.width, size.height]
    }
}

pub fn close_clap(host: &mut clap::Host) {
    host.extension::<PluginGui>().destroy(&host.instance.plugin_handle());
}

/// A VST3 editor, which closes on being dropped.
pub struct View(pub ComPtr<IPlugView>);

impl View {
    pub fn new(host: &vst3_host::Host, desk: &ComWrapper<Desk>) -> Self {
        host.report_to(desk);
        // SAFETY: the view keeps a reference to its frame.
        unsafe {
            let view = ComPtr::from_raw(host.controller.createView(ViewType::kEditor)).unwrap();
            view.setFrame(pointer(desk));
            Self(view)
        }
    }

    pub fn size(&self) -> [u32; 2] {
        let mut rect = ViewRect { left: 0, top: 0, right: 0, bottom: 0 };
        // SAFETY: the rectangle outlives the call.
        assert_eq!(unsafe { self.0.getSize(&mut rect) }, kResultOk);
        [rect.right as u32, rect.bottom as u32]
    }

    pub fn open(self, frame: &Frame) -> Self {
        let parent = std::ptr::without_provenance_mut(frame.id as usize);
        // SAFETY: the tests close the editor before its frame.
        assert_eq!(unsafe { self.0.attached(parent, kPlatformTypeX11EmbedWindowID) }, kResultOk);
        self
    }
}

impl Drop for View {
    fn drop(&mut self) {
        // SAFETY: these are the calls that the standard lays down, in its order.
        unsafe {
            self.0.removed();
            self.0.setFrame(std::ptr::null_mut());
        }
    }
}
