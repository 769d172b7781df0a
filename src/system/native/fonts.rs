//! The system's fonts, for the scripts that the built-in ones lack.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use egui::epaint::text::{FallbackRequest, FontInsert, FontProvider};
use egui::{Context, FontData};
use fontdb::{Database, FaceInfo, ID, Style};
use skrifa::{FontRef, MetadataProvider};

pub(crate) fn fall_back_on_fonts(ctx: &Context) {
    ctx.set_font_providers(vec![Arc::new(SystemFonts::default())]);
}

/// Looks at the system's fonts only once a letter is missing.
#[derive(Default)]
struct SystemFonts {
    database: OnceLock<Database>,
    /// A font for Chinese is large, so the families share one copy.
    loaded: Mutex<HashMap<ID, FontData>>,
}

impl FontProvider for SystemFonts {
    fn font_for(&self, request: &FallbackRequest<'_>) -> Option<FontInsert> {
        let letter = request.cluster.chars().next()?;
        let database = self.database.get_or_init(|| {
            let mut database = Database::new();
            database.load_system_fonts();
            database
        });
        let has_letter = |data: &[u8], index| {
            let font = FontRef::from_index(data, index).ok()?;
            font.outline_glyphs().get(font.charmap().map(letter)?).map(drop)
        };
        // The last-resort font of macOS has a box for every letter.
        let mut faces: Vec<_> =
            database.faces().filter(|face| !face.post_script_name.contains("LastResort")).collect();
        faces.sort_by_key(|face| unlikeness(face));
        let face = faces
            .into_iter()
            .find(|face| database.with_face_data(face.id, has_letter).flatten().is_some())?;
        let mut loaded = self.loaded.lock().unwrap_or_else(PoisonError::into_inner);
        let read = || {
            database
                .with_face_data(face.id, |data, index| FontData::from_blob(Arc::new(data.to_vec()), index))
        };
        let data = loaded.get(&face.id).cloned().or_else(read)?;
        loaded.insert(face.id, data.clone());
        Some(FontInsert::new(&face.post_script_name, data, Vec::new()))
    }
}

/// How far a face is from the window's own upright, medium sans-serif.
fn unlikeness(face: &FaceInfo) -> impl Ord + use<> {
    let name = face.post_script_name.to_lowercase();
    let is_sans = ["sans", "gothic", "hei", "segoe", "pingfang"].iter().any(|sign| name.contains(sign));
    (face.style != Style::Normal, face.monospaced, !is_sans, face.weight.0.abs_diff(470), name.len())
}
