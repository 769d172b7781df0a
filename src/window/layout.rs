//! The user's keyboard layout and dead keys on X11, through libxkbcommon.
#![allow(unsafe_code)]

use std::cell::OnceCell;
use std::ffi::CString;
use std::ptr::null_mut;

use x11rb::xcb_ffi::XCBConnection;
use xkbcommon_dl::x11::xkb_x11_setup_xkb_extension_flags::XKB_X11_SETUP_XKB_EXTENSION_NO_FLAGS;
use xkbcommon_dl::x11::{XkbCommonX11, xkbcommon_x11_option};
use xkbcommon_dl::xkb_compose_feed_result::XKB_COMPOSE_FEED_IGNORED;
use xkbcommon_dl::xkb_compose_status::*;
use xkbcommon_dl::*;

/// The key symbols of dead keys, and of the Compose key.
const DEAD: std::ops::RangeInclusive<u32> = keysyms::dead_grave..=keysyms::dead_longsolidusoverlay;
const COMPOSE: u32 = keysyms::Multi_key;

pub(super) struct Layout {
    xkb: &'static XkbCommon,
    x11: &'static XkbCommonX11,
    context: *mut xkb_context,
    /// Null until the first key.
    state: *mut xkb_state,
    /// Read at the first dead key, as that takes a while.
    composer: OnceCell<Option<Composer>>,
    /// The last key's.
    symbol: u32,
    /// The dead key that is waiting for its letter.
    accent: Option<u32>,
}

impl Layout {
    pub fn new(server: &XCBConnection) -> Option<Self> {
        let (xkb, x11, server) =
            (xkbcommon_option()?, xkbcommon_x11_option()?, server.get_raw_xcb_connection());
        let (flags, no_number, no_code) = (XKB_X11_SETUP_XKB_EXTENSION_NO_FLAGS, null_mut(), null_mut());
        // SAFETY: the connection is live, and null declines an answer.
        let context = unsafe {
            ((x11.xkb_x11_setup_xkb_extension)(
                server.cast(),
                1,
                0,
                flags,
                no_number,
                no_number,
                no_code,
                no_code,
            ) == 1)
                .then(|| (xkb.xkb_context_new)(xkb_context_flags::XKB_CONTEXT_NO_FLAGS))
        };
        let context = context.filter(|context| !context.is_null())?;
        Some(Self {
            xkb,
            x11,
            context,
            state: null_mut(),
            composer: OnceCell::new(),
            symbol: 0,
            accent: None,
        })
    }

    /// Takes the layout that the server has now.
    pub fn read(&mut self, server: &XCBConnection) {
        let (server, flags) =
            (server.get_raw_xcb_connection().cast(), xkb_keymap_compile_flags::XKB_KEYMAP_COMPILE_NO_FLAGS);
        // SAFETY: the connection and context are live, a state keeps its own map, and null may be let go.
        unsafe {
            let device = (self.x11.xkb_x11_get_core_keyboard_device_id)(server);
            let map = (self.x11.xkb_x11_keymap_new_from_device)(self.context, server, device, flags);
            if !map.is_null() {
                (self.xkb.xkb_state_unref)(std::mem::replace(&mut self.state, (self.xkb.xkb_state_new)(map)));
                (self.xkb.xkb_keymap_unref)(map);
            }
        }
    }

    /// What a key types, by the modifiers and the group in its event's `state`.
    pub fn press(&mut self, code: u8, state: u16) -> Option<String> {
        let (modifiers, group) = (u32::from(state & 0xff), u32::from(state >> 13 & 3));
        // SAFETY: the state is live.
        let character = (!self.state.is_null()).then(|| unsafe {
            (self.xkb.xkb_state_update_mask)(self.state, modifiers, 0, 0, 0, 0, group);
            self.symbol = (self.xkb.xkb_state_key_get_one_sym)(self.state, code.into());
            (self.xkb.xkb_keysym_to_utf32)(self.symbol)
        })?;
        Some(
            char::from_u32(character)
                .filter(|character| !character.is_control())
                .map(String::from)
                .unwrap_or_default(),
        )
    }

    /// What the last key, whose own text this is, types after those before it.
    pub fn compose(&mut self, text: String) -> String {
        let (symbol, is_dead) = (self.symbol, DEAD.contains(&self.symbol));
        if is_dead || symbol == COMPOSE {
            self.composer.get_or_init(|| Composer::new(self.context));
        }
        let Some(Some(composer)) = self.composer.get() else {
            return if symbol == keysyms::dead_circumflex { "^".to_owned() } else { text };
        };
        let Some(status) = composer.feed(symbol) else { return text };
        let accent = std::mem::replace(
            &mut self.accent,
            Some(symbol).filter(|_| is_dead && status == XKB_COMPOSE_COMPOSING),
        );
        let composed = composer.text();
        // In a formula `^2` and `^(` must stay as they are typed, and not become `²` and `⁽`.
        let is_wanted = accent.is_none() || is_dead || text == " " || composed.contains(char::is_alphabetic);
        match status {
            XKB_COMPOSE_NOTHING => text,
            XKB_COMPOSE_COMPOSING => String::new(),
            XKB_COMPOSE_COMPOSED if is_wanted => composed,
            _ if text.is_empty() => text,
            _ => accent.map(|accent| composer.alone(accent)).unwrap_or_default() + &text,
        }
    }
}

impl Drop for Layout {
    fn drop(&mut self) {
        // SAFETY: these are ours, and null may be let go.
        unsafe {
            (self.xkb.xkb_state_unref)(self.state);
            (self.xkb.xkb_context_unref)(self.context);
        }
    }
}

/// The locale's table of key sequences.
struct Composer {
    xkb: &'static XkbCommonCompose,
    state: *mut xkb_compose_state,
}

impl Composer {
    fn new(context: *mut xkb_context) -> Option<Self> {
        let xkb = xkbcommon_compose_option()?;
        let chosen = ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().filter_map(|name| std::env::var(name).ok());
        let locales = chosen.filter(|locale| locale.contains('_')).take(1).chain(["en_US.UTF-8".to_owned()]);
        // SAFETY: the context is live, and a state keeps its own table.
        locales.filter_map(|locale| CString::new(locale).ok()).find_map(|locale| unsafe {
            let flags = xkb_compose_compile_flags::XKB_COMPOSE_COMPILE_NO_FLAGS;
            let table = Some((xkb.xkb_compose_table_new_from_locale)(context, locale.as_ptr(), flags))
                .filter(|table| !table.is_null())?;
            let state =
                (xkb.xkb_compose_state_new)(table, xkb_compose_state_flags::XKB_COMPOSE_STATE_NO_FLAGS);
            (xkb.xkb_compose_table_unref)(table);
            (!state.is_null()).then(|| Self { xkb, state })
        })
    }

    /// `None` for a modifier, which is no part of a sequence.
    fn feed(&self, symbol: u32) -> Option<xkb_compose_status> {
        // SAFETY: the state is live.
        unsafe {
            let is_ignored =
                (self.xkb.xkb_compose_state_feed)(self.state, symbol) == XKB_COMPOSE_FEED_IGNORED;
            (!is_ignored).then(|| (self.xkb.xkb_compose_state_get_status)(self.state))
        }
    }

    /// What the sequence that has just ended types.
    fn text(&self) -> String {
        let mut bytes = [0u8; 64];
        // SAFETY: the state is live, and the buffer has this size.
        let length = unsafe {
            (self.xkb.xkb_compose_state_get_utf8)(self.state, bytes.as_mut_ptr().cast(), bytes.len())
        };
        String::from_utf8_lossy(bytes.get(..length as usize).unwrap_or_default()).into_owned()
    }

    /// What a dead key types before a space.
    fn alone(&self, accent: u32) -> String {
        self.feed(accent);
        self.feed(keysyms::space);
        self.text()
    }
}

impl Drop for Composer {
    fn drop(&mut self) {
        // SAFETY: it is ours.
        unsafe { (self.xkb.xkb_compose_state_unref)(self.state) };
    }
}
