//! The on-screen keyboard and wheels, and the computer's keys.

use std::ops::Range;

use egui::{
    Align2, Color32, CornerRadius, Event as Input, Id, Key, Pos2, Rect, Role, Sense, TouchId, TouchPhase, Ui,
    WidgetInfo, pos2, remap_clamp, vec2,
};

use super::layer_strip;
use super::layout::Cut;
use super::model::Session;
use super::theme::{self, mix};
use super::units;
use super::view::View;
use super::widgets::{self, Icon};
use crate::engine::{Event, Note, Notes, Param};

/// The computer's keys, a semitone apart from C, named for their places on a QWERTY keyboard.
pub const PIANO: [Key; 16] = {
    use Key::*;
    [A, W, S, E, D, F, T, G, Y, H, U, J, K, O, L, P]
};
const TYPED_VELOCITY: f32 = 0.8;
const HIGHEST_BASE: u8 = 108;

#[derive(Default)]
pub struct Keyboard {
    /// Bit `k` is set while the engine holds key `k` for us.
    sent: u128,
    /// The channel that they, and the wheels, are on.
    channel: u8,
    /// The key of a pad that is pressed in this frame.
    pub pad: Option<u8>,
    /// The computer's keys that are down, with the notes that they started.
    typed: Vec<(Key, u8)>,
    /// The touches that began on the keys, and where they are.
    fingers: Vec<(TouchId, Pos2)>,
    /// −1 to 1.
    bend: f32,
    /// 0 to 1.
    wheel: f32,
}

pub fn is_black(key: u8) -> bool {
    matches!(key % 12, 1 | 3 | 6 | 8 | 10)
}

/// White keys below `key`.
fn whites_below(key: u8) -> f32 {
    (0..key).filter(|&key| !is_black(key)).count() as f32
}

/// The keys of `range` laid over `rect`, white ones first.
fn lay_out(rect: Rect, range: Range<u8>) -> Vec<(u8, Rect)> {
    let first = whites_below(range.start);
    let width = rect.width() / (whites_below(range.end) - first);
    let place = |key: u8| {
        let left = rect.left() + width * (whites_below(key) - first);
        if is_black(key) {
            Rect::from_min_size(
                pos2(left - 0.33 * width - 0.5, rect.top()),
                vec2(0.66 * width, 0.6 * rect.height()),
            )
        } else {
            rect.with_min_x(left).with_max_x(left + width)
        }
    };
    let mut keys: Vec<_> = range.map(|key| (key, place(key))).collect();
    keys.sort_by_key(|&(key, _)| is_black(key));
    keys
}

impl Keyboard {
    /// Shows as many octaves as have `octave_width` each.
    pub fn show(
        &mut self,
        ui: &Ui,
        session: &Session,
        view: &mut View,
        mut rect: Rect,
        octave_width: f32,
        is_covered: bool,
    ) {
        if self.sent == 0 && self.bend == 0.0 {
            self.channel = session.channel();
        }
        self.wheels(ui, session, [rect.cut_left(16.0, 5.0), rect.cut_left(16.0, 3.0)]);
        let [up, down] = rect.cut_left(20.0, 3.0).rows([1.0; 2], 2.0);
        let mut octaves =
            i32::from(widgets::icon_button(ui, up, Icon::Right, "Octave up", view.base_key < HIGHEST_BASE));
        octaves -= i32::from(widgets::icon_button(ui, down, Icon::Left, "Octave down", view.base_key > 0));

        let lanes = rect.cut_top(layer_strip::lanes_height(session), 0.0);
        let response = ui.interact(rect, Id::unique("keyboard"), Sense::CLICK | Sense::DRAG);
        response.widget_info(|| WidgetInfo::labeled(Role::Group, true, "Keyboard"));
        // A chord that is held goes on while the browser's search has the keys.
        let takes_keys = view.computer_keys && !is_covered && !ui.ctx().text_edit_focused();
        let mut wanted = self.read_keys(ui, view.base_key, takes_keys, &mut octaves);
        view.base_key = (i32::from(view.base_key) + 12 * octaves).clamp(0, HIGHEST_BASE.into()) as u8;

        let span = 12 * (rect.width() / octave_width).clamp(1.0, 8.0) as u8;
        let lowest = view.base_key.saturating_sub(span / 24 * 12).min(120 - span);
        let keys = lay_out(rect, lowest..lowest + span + 1);
        let is_pressed =
            response.is_pointer_button_down_on() && ui.input(|input| input.pointer.primary_down());
        let pointer = response.interact_pointer_pos().filter(|_| is_pressed || response.clicked());
        let strike = |point: Pos2| {
            let &(key, place) = keys.iter().rfind(|(_, place)| place.contains(point))?;
            Some((key, remap_clamp(point.y, place.y_range(), 0.25..=1.0)))
        };
        let fingers = self.read_fingers(ui, rect, is_covered);
        let struck: Vec<_> = fingers.into_iter().chain(pointer).filter_map(strike).collect();
        wanted |= struck.iter().fold(0, |keys, (key, _)| keys | 1 << key)
            | self.pad.take().map_or(0, |key| 1 << key);
        let [low, high] = [Param::LAYER_LOW_KEY, Param::LAYER_HIGH_KEY].map(|end| session.value(end) as u8);
        let auditioned = u128::from(session.audition.is_sounding()) << view.base_key.min(high).max(low);
        self.play(session, wanted | auditioned, &struck);
        // A tap that began and ended within this frame is released in the next.
        if self.sent != wanted | auditioned
            || response.clicked()
            || wanted.count_ones() as usize > self.typed.len() + self.fingers.len().max(is_pressed.into())
        {
            ui.ctx().request_repaint_after_secs(0.05);
        }
        layer_strip::lanes(ui, session, lanes, &keys);
        paint(ui, &keys, wanted | session.live.status.keys, view);
    }

    /// Drops the repeats of the keys that are playing, and the letters that those would type into a field.
    pub fn drop_repeats(&self, ui: &Ui) {
        let (mut down, mut is_repeat): (Vec<_>, _) = (self.typed.iter().map(|held| held.0).collect(), false);
        let mut is_kept = |event: &Input| match *event {
            Input::Key { key, physical_key, pressed, modifiers, .. } => {
                let key = physical_key.unwrap_or(key);
                down.retain(|&held| pressed || held != key);
                is_repeat = modifiers.is_none() && down.contains(&key);
                !is_repeat
            }
            Input::Text(_) => !std::mem::take(&mut is_repeat),
            _ => true,
        };
        ui.input_mut(|input| input.events.retain(&mut is_kept));
    }

    /// Returns the notes of the keys that are down, or that were tapped since the last frame.
    fn read_keys(&mut self, ui: &Ui, base: u8, takes_keys: bool, octaves: &mut i32) -> u128 {
        let mut tapped = 0;
        for event in ui.input(|input| input.events.clone()) {
            match event {
                Input::Key { key, physical_key, pressed: true, modifiers, repeat }
                    if modifiers.is_none() && takes_keys =>
                {
                    let key = physical_key.unwrap_or(key);
                    *octaves += i32::from(!repeat) * (i32::from(key == Key::X) - i32::from(key == Key::Z));
                    let note = PIANO.iter().position(|&known| known == key).map(|step| base + step as u8);
                    if let Some(note) = note.filter(|_| self.typed.iter().all(|held| held.0 != key)) {
                        self.typed.push((key, note));
                        tapped |= 1 << note;
                    }
                }
                Input::Key { key, physical_key, pressed: false, .. } => {
                    self.typed.retain(|held| held.0 != physical_key.unwrap_or(key))
                }
                // The release of a key may never come once the focus has gone, or while Shift is down.
                Input::WindowFocused(false) => self.typed.clear(),
                Input::ModifiersChanged(modifiers) if modifiers.shift || modifiers.mac_cmd => {
                    self.typed.clear()
                }
                _ => {}
            }
        }
        self.typed.iter().fold(tapped, |notes, held| notes | 1 << held.1)
    }

    /// Returns where fingers are on the `keys`, or have tapped since the last frame.
    fn read_fingers(&mut self, ui: &Ui, keys: Rect, is_covered: bool) -> Vec<Pos2> {
        let mut tapped = Vec::new();
        for event in ui.input(|input| input.events.clone()) {
            let Input::Touch { id, phase, pos, .. } = event else { continue };
            match phase {
                TouchPhase::Start if keys.contains(pos) && !is_covered => {
                    self.fingers.push((id, pos));
                    tapped.push((id, pos));
                }
                TouchPhase::Start => {}
                TouchPhase::Move => {
                    self.fingers.iter_mut().filter(|finger| finger.0 == id).for_each(|finger| finger.1 = pos)
                }
                TouchPhase::End | TouchPhase::Cancel => self.fingers.retain(|finger| finger.0 != id),
            }
        }
        tapped.retain(|(id, _)| self.fingers.iter().all(|finger| finger.0 != *id));
        self.fingers.iter().chain(&tapped).map(|finger| finger.1).collect()
    }

    fn play(&mut self, session: &Session, wanted: u128, struck: &[(u8, f32)]) {
        for key in (0..128).filter(|key| (wanted ^ self.sent) >> key & 1 == 1).collect::<Vec<u8>>() {
            let velocity =
                struck.iter().find(|struck| struck.0 == key).map_or(TYPED_VELOCITY, |struck| struck.1);
            let event = match wanted >> key & 1 {
                1 => Event::NoteOn(Note { channel: self.channel, key, id: None }, velocity),
                _ => Event::NoteOff(Notes { channel: Some(self.channel), key: Some(key), id: None }),
            };
            // An event that finds the queue full is sent again, so that no note sticks.
            if session.play(event) || !session.live.is_running {
                self.sent ^= 1 << key;
            }
        }
    }

    /// Lets go of everything, as the window closes.
    pub fn release(&mut self, session: &Session) {
        self.typed.clear();
        self.fingers.clear();
        self.play(session, 0, &[]);
        if std::mem::take(&mut self.bend) != 0.0 {
            session.play(Event::Bend { channel: self.channel, value: 0.0 });
        }
    }

    fn wheels(&mut self, ui: &Ui, session: &Session, [bend, modulation]: [Rect; 2]) {
        let bent =
            wheel(ui, bend, "Pitch wheel", 0.5 + 0.5 * self.bend, 0.5).map_or(0.0, |place| 2.0 * place - 1.0);
        if bent != self.bend {
            self.bend = bent;
            session.play(Event::Bend { channel: self.channel, value: bent });
            ui.ctx().request_repaint();
        }
        if let Some(place) =
            wheel(ui, modulation, "Mod wheel", self.wheel, 0.0).filter(|&place| place != self.wheel)
        {
            self.wheel = place;
            session.play(Event::Controller {
                channel: self.channel,
                number: 1,
                value: (127.0 * place).round() as u8,
            });
            ui.ctx().request_repaint();
        }
    }

    /// The computer's keys, drawn over the notes that they play.
    pub fn legend(&self, ui: &Ui, rect: Rect, view: &View, colour: Color32) {
        ui.painter().rect_filled(rect, 5, theme::WELL);
        let pitch = ((rect.width() - 24.0) / 9.5).min(0.42 * rect.height());
        for (step, key) in (0..).zip(PIANO) {
            let across = whites_below(step) - 4.25 - if is_black(step) { 0.5 } else { 0.0 };
            let centre = rect.center() + pitch * vec2(across, if is_black(step) { -0.55 } else { 0.55 });
            let cap = Rect::from_center_size(centre, vec2(pitch - 4.0, 1.1 * pitch - 4.0));
            let is_down = self.typed.iter().any(|held| held.0 == key);
            let fill = if is_black(step) { theme::PANEL } else { theme::HOVERED };
            ui.painter().rect_filled(cap, 5, mix(fill, colour, 0.5 * f32::from(is_down)));
            ui.painter().text(
                centre + vec2(0.0, 1.0),
                Align2::CENTER_BOTTOM,
                key.name(),
                theme::bold(13.0),
                theme::TEXT,
            );
            let note = units::key_name((view.base_key + step).into());
            ui.painter().text(centre + vec2(0.0, 2.0), Align2::CENTER_TOP, note, theme::text(10.0), colour);
        }
    }
}

/// Returns where it is being held, from 0 at the bottom to 1.
fn wheel(ui: &Ui, rect: Rect, name: &str, place: f32, rest: f32) -> Option<f32> {
    let response = ui.interact(rect, Id::unique(name), Sense::DRAG).on_hover_text(name);
    response.widget_info(|| WidgetInfo::slider(true, place.into(), name));
    let track = rect.shrink2(vec2(3.0, 6.0));
    let mark =
        |place: f32| Rect::from_center_size(track.lerp_inside([0.5, 1.0 - place]), vec2(track.width(), 6.0));
    ui.painter().rect_filled(rect, 5, theme::WELL);
    ui.painter().rect_filled(mark(place).union(mark(rest)), 2, mix(theme::WELL, theme::VIOLET, 0.3));
    ui.painter().rect_filled(mark(place), 2, theme::VIOLET);
    let pointer = response.interact_pointer_pos().filter(|_| response.dragged())?;
    Some(1.0 - remap_clamp(pointer.y, track.y_range(), 0.0..=1.0))
}

fn paint(ui: &Ui, keys: &[(u8, Rect)], down: u128, view: &View) {
    let (painter, foot) = (ui.painter(), CornerRadius { sw: 3, se: 3, ..CornerRadius::ZERO });
    for &(key, rect) in keys {
        let is_down = down >> key & 1 == 1;
        if is_black(key) {
            painter.rect_filled(rect, foot, theme::WELL);
            let top = Rect::from_min_max(
                rect.min + vec2(1.5, 0.0),
                rect.max - vec2(1.5, if is_down { 1.5 } else { 4.0 }),
            );
            painter.rect_filled(top, foot, if is_down { theme::GOLD } else { theme::RAISED });
            continue;
        }
        let is_typed =
            view.computer_keys && (view.base_key..view.base_key + PIANO.len() as u8).contains(&key);
        let ivory = mix(theme::MUTED, theme::TEXT, if is_typed { 0.95 } else { 0.55 });
        painter.rect_filled(
            rect.with_max_x(rect.right() - 1.0),
            foot,
            if is_down { theme::GOLD } else { ivory },
        );
        if key % 12 == 0 {
            let name = units::key_name(key.into());
            painter.text(
                rect.center_bottom() - vec2(0.5, 3.0),
                Align2::CENTER_BOTTOM,
                name,
                theme::bold(8.5),
                theme::HOVERED,
            );
        }
    }
}
