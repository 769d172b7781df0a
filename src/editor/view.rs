//! How the user has arranged the window, which a project remembers.

use serde::{Deserialize, Serialize};

/// Sizes are in points, before the zoom.
pub const USUAL_SIZE: [f32; 2] = [1160.0, 740.0];
pub const SMALLEST_SIZE: [f32; 2] = [1000.0, 660.0];
pub const LARGEST_SIZE: [f32; 2] = [3840.0, 2400.0];
pub const ZOOMS: [f32; 5] = [1.0, 1.25, 1.5, 1.75, 2.0];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Page {
    Effects,
    Modulation,
    Curves,
    Program,
    Setup,
    Presets,
    #[default]
    #[serde(other)]
    Sound,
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
}

impl Default for View {
    fn default() -> Self {
        Self { version: 1, size: USUAL_SIZE, zoom: 1.0, page: Page::Sound, base_key: 60, computer_keys: true }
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
    fn nonsense_gives_a_usable_window() {
        assert_eq!(View::read("not a view"), View::default());
        let view = View::read("size = [nan, 1e30]\nzoom = 0\npage = 'unheard of'\nbase_key = 255");
        assert_eq!((view.size, view.zoom), ([SMALLEST_SIZE[0], LARGEST_SIZE[1]], 1.0));
        assert_eq!((view.page, view.base_key), (Page::Sound, 108));
    }
}
