//! How the user has arranged the window, which a project remembers.

use std::ops::Not;

use egui::Vec2;
use serde::{Deserialize, Serialize};

/// Sizes are in points, before the zoom.
pub const USUAL_SIZE: [f32; 2] = [1160.0, 740.0];
pub const SMALLEST_SIZE: [f32; 2] = [1000.0, 660.0];
pub const LARGEST_SIZE: [f32; 2] = [3840.0, 2400.0];
pub const ZOOMS: [f32; 6] = [0.75, 1.0, 1.25, 1.5, 1.75, 2.0];
/// What a title bar and a task bar take from the screen.
const FURNITURE: [f32; 2] = [0.0, 80.0];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Page {
    Layers,
    Acoustics,
    Effects,
    Modulation,
    Curves,
    Perform,
    Explore,
    Match,
    Program,
    Setup,
    Presets,
    Sound,
    Guitar,
    SetList,
    Keyboard,
    #[default]
    #[serde(other)]
    Play,
}

/// The tabs along the top, each with its pages and their names.
pub const GROUPS: [(&str, &[(Page, &str)]); 5] = [
    ("Play", &[(Page::Play, "Play")]),
    (
        "Edit",
        &[
            (Page::Sound, "Sound"),
            (Page::Acoustics, "Acoustics"),
            (Page::Modulation, "Modulation"),
            (Page::Curves, "Curves"),
            (Page::Effects, "Effects"),
            (Page::Layers, "Layers"),
        ],
    ),
    ("Perform", &[(Page::Perform, "Arpeggiator"), (Page::Guitar, "Guitar"), (Page::SetList, "Set list")]),
    ("Create", &[(Page::Explore, "Explore"), (Page::Match, "Match"), (Page::Program, "Program")]),
    ("Setup", &[(Page::Setup, "General"), (Page::Keyboard, "Keyboard")]),
];

impl Page {
    /// Its place in [`GROUPS`]. The browser has none.
    pub fn group(self) -> Option<usize> {
        GROUPS.iter().position(|(_, pages)| pages.iter().any(|&(page, _)| page == self))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct View {
    version: u32,
    pub size: [f32; 2],
    pub zoom: f32,
    pub page: Page,
    /// The C that the computer's A key plays.
    pub base_key: u8,
    pub computer_keys: bool,
    /// Whether the pages show the controls that a sound does not use, and a curve's formula.
    #[serde(skip_serializing_if = "Not::not")]
    pub shows_all: bool,
    #[serde(skip_serializing_if = "Not::not")]
    pub shows_formula: bool,
}

impl Default for View {
    fn default() -> Self {
        Self {
            version: 1,
            size: USUAL_SIZE,
            zoom: 1.0,
            page: Page::Play,
            base_key: 60,
            computer_keys: true,
            shows_all: false,
            shows_formula: false,
        }
    }
}

impl View {
    /// Whatever the text, the view is one that fits a window.
    pub fn read(text: &str) -> Self {
        let view: Self = toml::from_str(text).unwrap_or_default();
        let within = |value: f32, min, max| if value.is_nan() { min } else { value.clamp(min, max) };
        Self {
            version: 1,
            size: [0, 1].map(|axis| within(view.size[axis], SMALLEST_SIZE[axis], LARGEST_SIZE[axis])),
            zoom: within(view.zoom, ZOOMS[0], ZOOMS[ZOOMS.len() - 1]),
            base_key: view.base_key.min(108) / 12 * 12,
            ..view
        }
    }

    pub fn zoomed(self, zoom: f32) -> Self {
        Self { zoom, ..self }
    }

    /// Shrinks the size, and if that is not enough the zoom, to fit a screen of so many points.
    pub fn fitted(self, screen: impl Into<Option<Vec2>>) -> Self {
        let Some(room) = screen.into().map(|screen| screen - FURNITURE.into()) else { return self };
        let fits = |zoom: &f32| (room - *zoom * Vec2::from(SMALLEST_SIZE)).min_elem() >= 0.0;
        let smaller = ZOOMS.into_iter().rev().filter(|&zoom| zoom < self.zoom);
        let zoom = [self.zoom].into_iter().chain(smaller).find(fits).unwrap_or(ZOOMS[0]);
        let size = Vec2::from(self.size).min((room / zoom).floor()).max(SMALLEST_SIZE.into());
        Self { size: size.into(), zoom, ..self }
    }

    pub fn write(&self) -> String {
        toml::to_string(self).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_version_1_view_opens_whole() {
        let stored = "version = 1\nsize = [1200.0, 800.0]\nzoom = 1.5\npage = \"curves\"\nbase_key = 48\n\
            computer_keys = false\n";
        let view = View::read(stored);
        assert_eq!((view.size, view.zoom, view.page), ([1200.0, 800.0], 1.5, Page::Curves));
        assert_eq!(view.write(), stored);
    }

    #[test]
    fn a_view_gives_up_size_before_zoom_to_fit_the_screen() {
        for (zoom, screen, fitted) in [
            (1.25, [1920.0, 1080.0], (1.25, USUAL_SIZE)),
            (2.0, [1920.0, 1080.0], (1.5, [1160.0, 666.0])),
            (1.0, [1280.0, 720.0], (0.75, USUAL_SIZE)),
            (1.0, [640.0, 480.0], (0.75, SMALLEST_SIZE)),
        ] {
            let view = View::default().zoomed(zoom).fitted(Vec2::from(screen));
            assert_eq!((view.zoom, view.size), fitted);
        }
    }

    #[test]
    fn nonsense_gives_a_usable_window() {
        assert_eq!(View::read("not a view"), View::default());
        let view = View::read("size = [nan, 1e30]\nzoom = 0\npage = 'unheard of'\nbase_key = 255");
        assert_eq!((view.size, view.zoom), ([SMALLEST_SIZE[0], LARGEST_SIZE[1]], 0.75));
        assert_eq!((view.page, view.base_key), (Page::Play, 108));
    }
}
