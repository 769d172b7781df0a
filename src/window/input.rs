//! baseview's events as egui's.

use baseview::{DropData, MouseButton, MouseCursor, MouseEvent, ScrollDelta};
use copypasta::{ClipboardContext, ClipboardProvider};
use egui::{
    CursorIcon, Event, HoveredFile, Key, Modifiers, MouseWheelUnit, PointerButton, Pos2, RawInput, vec2,
};
use keyboard_types::{KeyState, KeyboardEvent};

/// A key that has gone down or up.
pub(super) struct Stroke {
    /// By the layout, or else by its place.
    pub key: Option<Key>,
    pub physical: Option<Key>,
    pub is_down: bool,
    pub modifiers: Modifiers,
    pub text: String,
}

impl Stroke {
    pub fn new(event: &KeyboardEvent) -> Self {
        let place = event.code.to_string();
        let physical = Key::from_name(place.strip_prefix("Key").unwrap_or(&place));
        let (key, text) = match &event.key {
            keyboard_types::Key::Character(text) => (Key::from_name(text), text.clone()),
            keyboard_types::Key::Named(name) => (Key::from_name(&name.to_string()), String::new()),
        };
        let is_down = event.state == KeyState::Down;
        Self { key: key.or(physical), physical, is_down, modifiers: modifiers(event.modifiers), text }
    }

    /// A shortcut going down and up, if it is one of those that edit a text.
    pub fn editing(letter: char, shift: bool) -> Option<[Self; 2]> {
        let key = Key::from_name(&letter.to_string());
        let key = key.filter(|key| matches!(key, Key::A | Key::C | Key::V | Key::X | Key::Y | Key::Z))?;
        let is_mac = cfg!(target_os = "macos");
        let modifiers = Modifiers { alt: false, ctrl: !is_mac, shift, mac_cmd: is_mac, command: true };
        Some([true, false].map(|is_down| Self {
            key: Some(key),
            physical: None,
            is_down,
            modifiers,
            text: String::new(),
        }))
    }
}

/// What has happened since the last frame.
#[derive(Default)]
pub(super) struct Input {
    pub raw: RawInput,
    pointer: Option<Pos2>,
    modifiers: Modifiers,
    /// Made at first use. On X11 what was copied lasts as long as this does.
    clipboard: Option<ClipboardContext>,
}

impl Input {
    pub fn hold(&mut self, modifiers: Modifiers) {
        if std::mem::replace(&mut self.modifiers, modifiers) != modifiers {
            self.raw.events.push(Event::ModifiersChanged(modifiers));
        }
    }

    pub fn focus(&mut self, has_focus: bool) {
        self.hold(Modifiers::NONE);
        self.raw.focused = has_focus;
        self.raw.events.push(Event::WindowFocused(has_focus));
    }

    pub fn mouse(&mut self, event: &MouseEvent, pixels_per_point: f32) {
        match *event {
            MouseEvent::CursorMoved { position, modifiers: held } => {
                self.hold(modifiers(held));
                let place = Pos2::new(position.x as f32, position.y as f32) / pixels_per_point;
                self.pointer = Some(place);
                self.raw.events.push(Event::PointerMoved(place));
            }
            MouseEvent::ButtonPressed { button, modifiers: held } => {
                self.click(button, true, modifiers(held))
            }
            MouseEvent::ButtonReleased { button, modifiers: held } => {
                self.click(button, false, modifiers(held))
            }
            MouseEvent::WheelScrolled { delta, modifiers: held } => {
                self.hold(modifiers(held));
                let (unit, mut delta) = match delta {
                    ScrollDelta::Lines { x, y } => (MouseWheelUnit::Line, vec2(x, y)),
                    ScrollDelta::Pixels { x, y } => (MouseWheelUnit::Point, vec2(x, y)),
                };
                delta.x *= if cfg!(target_os = "macos") { -1.0 } else { 1.0 };
                let (phase, source) = (egui::TouchPhase::Move, egui::MouseWheelSource::Unknown);
                self.raw.events.push(Event::MouseWheel {
                    unit,
                    delta,
                    modifiers: self.modifiers,
                    phase,
                    source,
                });
            }
            // The place is kept, as a drag may end outside the window.
            MouseEvent::CursorLeft => self.raw.events.push(Event::PointerGone),
            MouseEvent::DragEntered { data: DropData::Files(ref paths), .. } => {
                let hovered =
                    |path: &std::path::PathBuf| HoveredFile { path: Some(path.clone()), mime: String::new() };
                self.raw.hovered_files = paths.iter().map(hovered).collect();
            }
            MouseEvent::DragLeft | MouseEvent::DragDropped { .. } => self.raw.hovered_files.clear(),
            _ => {}
        }
    }

    fn click(&mut self, button: MouseButton, pressed: bool, modifiers: Modifiers) {
        self.hold(modifiers);
        let button = match button {
            MouseButton::Left => PointerButton::Primary,
            MouseButton::Right => PointerButton::Secondary,
            MouseButton::Middle => PointerButton::Middle,
            _ => return,
        };
        self.raw.events.extend(self.pointer.map(|pos| Event::PointerButton {
            pos,
            button,
            pressed,
            modifiers,
        }));
    }

    pub fn key(&mut self, stroke: Stroke) {
        let Stroke { key, physical: physical_key, is_down: pressed, modifiers, text } = stroke;
        // egui finds the repeats itself.
        self.raw.events.extend(key.map(|key| Event::Key {
            key,
            physical_key,
            pressed,
            repeat: false,
            modifiers,
        }));
        // Windows gives AltGr as Ctrl and Alt.
        let is_command = (modifiers.ctrl || modifiers.command) && !modifiers.alt;
        let event = match (key, is_command, modifiers.shift) {
            _ if !pressed => None,
            (Some(Key::X), true, _) if modifiers.command => Some(Event::Cut),
            (Some(Key::C | Key::Insert), true, _) if modifiers.command => Some(Event::Copy),
            (Some(Key::V), true, _) if modifiers.command => self.paste(),
            (Some(Key::Insert), false, true) => self.paste(),
            _ => (!is_command && !text.is_empty() && !text.contains(char::is_control))
                .then_some(Event::Text(text)),
        };
        self.raw.events.extend(event);
    }

    fn clipboard(&mut self) -> Option<&mut ClipboardContext> {
        self.clipboard = self.clipboard.take().or_else(|| ClipboardContext::new().ok());
        self.clipboard.as_mut()
    }

    fn paste(&mut self) -> Option<Event> {
        Some(Event::Paste(self.clipboard()?.get_contents().ok()?.replace("\r\n", "\n")))
    }

    pub fn copy(&mut self, text: String) {
        let _ = self.clipboard().map(|clipboard| clipboard.set_contents(text));
    }
}

fn modifiers(held: keyboard_types::Modifiers) -> Modifiers {
    let mac_cmd = cfg!(target_os = "macos") && held.meta();
    let command = if cfg!(target_os = "macos") { mac_cmd } else { held.ctrl() };
    Modifiers { alt: held.alt(), ctrl: held.ctrl(), shift: held.shift(), mac_cmd, command }
}

pub(super) fn cursor(icon: CursorIcon) -> MouseCursor {
    match icon {
        CursorIcon::None => MouseCursor::Hidden,
        CursorIcon::Text => MouseCursor::Text,
        CursorIcon::PointingHand | CursorIcon::Grab => MouseCursor::Hand,
        CursorIcon::Grabbing => MouseCursor::HandGrabbing,
        CursorIcon::Crosshair => MouseCursor::Crosshair,
        CursorIcon::Move | CursorIcon::AllScroll => MouseCursor::Move,
        CursorIcon::Copy => MouseCursor::Copy,
        CursorIcon::Alias => MouseCursor::Alias,
        CursorIcon::Help => MouseCursor::Help,
        CursorIcon::Wait | CursorIcon::Progress => MouseCursor::Working,
        CursorIcon::NoDrop | CursorIcon::NotAllowed => MouseCursor::NotAllowed,
        CursorIcon::ResizeHorizontal | CursorIcon::ResizeColumn => MouseCursor::EwResize,
        CursorIcon::ResizeVertical | CursorIcon::ResizeRow => MouseCursor::NsResize,
        CursorIcon::ResizeNwSe => MouseCursor::NwseResize,
        CursorIcon::ResizeNeSw => MouseCursor::NeswResize,
        _ => MouseCursor::Default,
    }
}
