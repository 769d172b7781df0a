//! The built-in fonts.

use std::sync::Arc;

use egui::{Context, FontData, FontDefinitions, FontFamily};

use crate::system::desktop;

pub const BOLD: &str = "bold";

pub fn install(ctx: &Context) {
    ctx.set_fonts(built_in());
    desktop::fall_back_on_fonts(ctx);
}

fn built_in() -> FontDefinitions {
    let files: [(&str, &'static [u8]); 3] = [
        ("text", include_bytes!("../../assets/fonts/Inter-Medium.otf")),
        (BOLD, include_bytes!("../../assets/fonts/Inter-SemiBold.otf")),
        ("mono", include_bytes!("../../assets/fonts/JetBrainsMono-Regular.ttf")),
    ];
    let mut fonts = FontDefinitions::empty();
    fonts
        .font_data
        .extend(files.map(|(name, file)| (name.to_owned(), Arc::new(FontData::from_static(file)))));
    let families = [
        (FontFamily::Proportional, ["text", "mono"]),
        (FontFamily::Name(BOLD.into()), [BOLD, "mono"]),
        (FontFamily::Monospace, ["mono", "text"]),
    ];
    fonts.families.extend(families.map(|(family, names)| (family, names.map(str::to_owned).into())));
    fonts
}
