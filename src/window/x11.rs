//! What baseview 0.4 leaves undone on X11, done through a connection of our own.

use std::collections::VecDeque;
use std::error::Error;

use baseview::WindowContext;
use egui::{Key, vec2};
use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::present::ConnectionExt as _;
use x11rb::protocol::randr::ConnectionExt as _;
use x11rb::protocol::xproto::{
    AtomEnum, ChangeWindowAttributesAux, ConnectionExt as _, EventMask, KEY_PRESS_EVENT, KeyPressEvent,
    PropMode,
};
use x11rb::wrapper::ConnectionExt as _;
use x11rb::xcb_ffi::XCBConnection;

use super::input::Stroke;
use super::layout::Layout;
use super::system::Screen;
use crate::editor::icon;

/// A failure only leaves the window as baseview made it.
type Attempt<T = ()> = Result<T, Box<dyn Error>>;

const ICON_SIZES: [u32; 2] = [32, 128];

impl Screen {
    pub fn at_pointer() -> Self {
        Server::connect().map(|server| server.screen()).unwrap_or_default()
    }
}

struct Server {
    connection: XCBConnection,
    screen: usize,
}

impl Server {
    fn connect() -> Attempt<Self> {
        x11rb::xcb_ffi::load_libxcb()?;
        XCBConnection::connect(None)
            .map(|(connection, screen)| Self { connection, screen })
            .map_err(Into::into)
    }

    fn screen(&self) -> Screen {
        let whole = &self.connection.setup().roots[self.screen];
        let monitor = || -> Attempt<_> {
            let pointer = self.connection.query_pointer(whole.root)?.reply()?;
            let covers = |start: i16, length: u16, at: i16| {
                (0..length.into()).contains(&(i32::from(at) - i32::from(start)))
            };
            let mut monitors =
                self.connection.randr_get_monitors(whole.root, true)?.reply()?.monitors.into_iter();
            Ok(monitors.find(|one| {
                covers(one.x, one.width, pointer.root_x) && covers(one.y, one.height, pointer.root_y)
            }))
        };
        let (width, height) = match monitor() {
            Ok(Some(monitor)) => (monitor.width, monitor.height),
            _ => (whole.width_in_pixels, whole.height_in_pixels),
        };
        // The same setting that baseview scales by.
        let resources = x11rb::resource_manager::new_from_default(&self.connection).ok();
        let dpi = resources.and_then(|resources| resources.get_value::<u32>("Xft.dpi", "").ok()?);
        Screen { size: Some(vec2(width.into(), height.into())), scale: dpi.map(|dpi| f64::from(dpi) / 96.0) }
    }
}

/// baseview's window, as the server has it.
pub(super) struct Native {
    server: Option<Server>,
    window: u32,
    is_embedded: bool,
    has_painted: bool,
    layout: Option<Layout>,
    /// The server sends us each key that it sends baseview, with what baseview leaves out.
    waiting: VecDeque<KeyPressEvent>,
    current: Option<KeyPressEvent>,
}

impl Native {
    pub fn new(window: &WindowContext, is_embedded: bool) -> Self {
        let window = match window.window_handle().map(|handle| handle.as_raw()) {
            Ok(RawWindowHandle::Xlib(handle)) => handle.window as u32,
            Ok(RawWindowHandle::Xcb(handle)) => handle.window.get(),
            _ => x11rb::NONE,
        };
        let server = Server::connect().ok();
        let layout = server.as_ref().and_then(|server| Layout::new(&server.connection));
        let native = Self {
            server,
            window,
            is_embedded,
            has_painted: false,
            layout,
            waiting: VecDeque::new(),
            current: None,
        };
        let _ = native.change(
            ChangeWindowAttributesAux::new().event_mask(EventMask::KEY_PRESS | EventMask::KEY_RELEASE),
        );
        if !is_embedded {
            let _ = native.introduce();
        }
        native
    }

    fn connection(&self) -> Attempt<&XCBConnection> {
        Ok(&self.server.as_ref().ok_or("no server")?.connection)
    }

    fn change(&self, attributes: ChangeWindowAttributesAux) -> Attempt {
        Ok(self.connection()?.change_window_attributes(self.window, &attributes)?.check()?)
    }

    /// Gives the window a class and an icon, for task bars.
    fn introduce(&self) -> Attempt {
        let (server, replace) = (self.connection()?, PropMode::REPLACE);
        server
            .change_property8(replace, self.window, AtomEnum::WM_CLASS, AtomEnum::STRING, b"ouro\0Ouro\0")?
            .check()?;
        let icons = ICON_SIZES.map(|size| [vec![size, size], icon(size)].concat()).concat();
        let name = server.intern_atom(false, b"_NET_WM_ICON")?.reply()?.atom;
        Ok(server.change_property32(replace, self.window, name, AtomEnum::CARDINAL, &icons)?.check()?)
    }

    pub fn screen(&self) -> Screen {
        self.server.as_ref().map(Server::screen).unwrap_or_default()
    }

    /// baseview draws when the server answers its Present request, and asks again only after an answer.
    /// It starts to listen when the window is mapped, so the answer to any earlier request is lost and
    /// the window stays blank for good. A host that is slow to show the window causes such a request,
    /// and so does a window manager that resizes it first. Asking again, under that first request's
    /// serial number, brings the answer; a window that is not waiting ignores it.
    pub fn tick(&self) {
        if let (false, Ok(server)) = (self.has_painted, self.connection()) {
            // A server with no Present extension refuses, and there baseview draws on a timer.
            let _ = server.present_notify_msc(self.window, 0, 0, 1, 0).map(|request| request.check());
        }
    }

    /// A parent that intercepts its child's requests, as Ardour's does, would keep it from resizing.
    pub fn painted(&mut self) {
        if !std::mem::replace(&mut self.has_painted, true) && self.is_embedded {
            let _ = self.change(ChangeWindowAttributesAux::new().override_redirect(1));
        }
    }

    /// Reads the key that baseview has just reported by the user's layout. Says whether it is the
    /// release that X11 puts before each repeat.
    pub fn correct(&mut self, stroke: &mut Stroke) -> bool {
        let Some(Server { connection, .. }) = &self.server else { return false };
        // After an answer, all that the server sent before it has arrived.
        let _ = connection.get_input_focus().map(|request| request.reply());
        let is_down = |key: &KeyPressEvent| key.response_type & 0x7f == KEY_PRESS_EVENT;
        while let Ok(Some(event)) = connection.poll_for_event() {
            if let Event::KeyPress(key) | Event::KeyRelease(key) = event {
                // A window's second listener gets that release before every press, repeated or not.
                let is_twin = |last: &KeyPressEvent| (last.detail, last.time) == (key.detail, key.time);
                self.waiting.pop_back_if(|last| is_down(&key) && !is_down(last) && is_twin(last));
                self.waiting.push_back(key);
            }
        }
        while self.waiting.pop_front_if(|key| stroke.is_down && !is_down(key)).is_some() {}
        self.current = self.waiting.pop_front_if(|key| is_down(key) == stroke.is_down);
        // With none waiting, the host has sent baseview a key that we do not get.
        let Some(key) = self.current else { return !self.waiting.is_empty() };
        if let Some(layout) = &mut self.layout {
            if stroke.is_down {
                layout.read(connection);
            }
            if let Some(text) = layout.press(key.detail, key.state.into()) {
                (stroke.key, stroke.text) = (Key::from_name(&text).or(stroke.key), text);
            }
        }
        false
    }

    /// Applies dead keys to the text of the key that was last corrected.
    pub fn compose(&mut self, stroke: &mut Stroke) {
        if let Some(layout) = self.layout.as_mut().filter(|_| stroke.is_down && self.current.is_some()) {
            stroke.text = layout.compose(std::mem::take(&mut stroke.text));
        }
    }

    /// Sends that key to the nearest of the host's windows that listens. X11 gives it to one window alone.
    pub fn pass_key_on(&self) {
        let attempt = || -> Attempt {
            // A key that the host itself sent would come straight back.
            let key = self.current.filter(|key| key.response_type & 0x80 == 0).ok_or("no key")?;
            let (server, mut window) = (self.connection()?, self.window);
            let listeners = loop {
                let parent = server.query_tree(window)?.reply()?.parent;
                // Toolkits that read keys through XInput still take those sent to their own windows.
                if parent == key.root || parent == x11rb::NONE {
                    break EventMask::NO_EVENT;
                }
                window = parent;
                if server
                    .get_window_attributes(window)?
                    .reply()?
                    .all_event_masks
                    .contains(EventMask::KEY_PRESS)
                {
                    break EventMask::KEY_PRESS;
                }
                if is_top_level(server, window)? {
                    break EventMask::NO_EVENT;
                }
            };
            if window != self.window {
                server
                    .send_event(
                        false,
                        window,
                        listeners,
                        KeyPressEvent { event: window, child: x11rb::NONE, ..key },
                    )?
                    .check()?;
            }
            Ok(())
        };
        let _ = attempt();
    }
}

/// A window manager marks the windows that it has put a frame around.
fn is_top_level(server: &XCBConnection, window: u32) -> Attempt<bool> {
    let state = server.intern_atom(false, b"WM_STATE")?.reply()?.atom;
    Ok(server.get_property(false, window, state, AtomEnum::ANY, 0, 0)?.reply()?.type_ != x11rb::NONE)
}
