//! Colours, sizes of text, and the style of egui's own widgets.

use egui::{
    Color32, Context, CornerRadius, FontFamily, FontId, Margin, Shadow, Stroke, Style, TextStyle, Theme, vec2,
};

use super::fonts::{self, BOLD};

const fn hex(rgb: u32) -> Color32 {
    Color32::from_rgb((rgb >> 16) as u8, (rgb >> 8) as u8, rgb as u8)
}

// Surfaces, from the deepest to the highest.
pub const WELL: Color32 = hex(0x0c0f14);
pub const BACKDROP: Color32 = hex(0x101319);
pub const PANEL: Color32 = hex(0x1b2029);
pub const RAISED: Color32 = hex(0x282f3b);
pub const HOVERED: Color32 = hex(0x353e4e);
pub const GRID: Color32 = hex(0x1b212b);

pub const TEXT: Color32 = hex(0xe9ecf1);
pub const MUTED: Color32 = hex(0xa3adbd);
pub const FAINT: Color32 = hex(0x727d90);

// Each part of the instrument keeps its colour on every page.
pub const GOLD: Color32 = hex(0xf4bf57);
pub const CORAL: Color32 = hex(0xff8d6b);
pub const TEAL: Color32 = hex(0x4fd8c2);
pub const LIME: Color32 = hex(0xb3e069);
pub const ROSE: Color32 = hex(0xff83b2);
pub const SKY: Color32 = hex(0x62b8ff);
pub const SILVER: Color32 = hex(0xc5d0e0);
/// Modulation and curves.
pub const VIOLET: Color32 = hex(0xb49bff);
pub const ALARM: Color32 = hex(0xff6b6b);
pub const FOCUS: Color32 = hex(0xf8faff);

/// Space between panels that no wire joins.
pub const GAP: f32 = 8.0;
/// Space between panels that a wire joins.
pub const WIRE: f32 = 20.0;

/// Neighbouring layers differ in colour.
pub fn layer_colour(layer: usize) -> Color32 {
    const COLOURS: [Color32; 6] = [GOLD, TEAL, CORAL, SKY, LIME, ROSE];
    COLOURS[layer % COLOURS.len()]
}

pub fn text(size: f32) -> FontId {
    FontId::proportional(size)
}

pub fn bold(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name(BOLD.into()))
}

pub fn mono(size: f32) -> FontId {
    FontId::monospace(size)
}

/// The colour `share` of the way from `from` to `to`.
pub fn mix(from: Color32, to: Color32, share: f32) -> Color32 {
    from.lerp_to_gamma(to, share.clamp(0.0, 1.0))
}

/// Takes effect from the next frame.
pub fn install(ctx: &Context) {
    fonts::install(ctx);
    ctx.set_theme(Theme::Dark);
    ctx.all_styles_mut(style);
    ctx.options_mut(|options| options.zoom_with_keyboard = false);
}

fn style(style: &mut Style) {
    style.text_styles = [
        (TextStyle::Small, text(11.0)),
        (TextStyle::Body, text(12.5)),
        (TextStyle::Button, text(12.5)),
        (TextStyle::Heading, bold(17.0)),
        (TextStyle::Monospace, mono(13.5)),
    ]
    .into();
    style.animation_time = 0.0;
    style.interaction.selectable_labels = false;
    style.interaction.tooltip_delay = 0.4;

    let spacing = &mut style.spacing;
    spacing.item_spacing = vec2(6.0, 6.0);
    spacing.button_padding = vec2(10.0, 4.0);
    spacing.interact_size = vec2(24.0, 24.0);
    spacing.menu_margin = Margin::same(6);
    spacing.tooltip_width = 720.0;
    spacing.scroll = egui::style::ScrollStyle::thin();
    (spacing.scroll.floating_width, spacing.scroll.floating_allocated_width, spacing.scroll.bar_width) =
        (4.0, 9.0, 7.0);
    (spacing.scroll.foreground_color, spacing.scroll.dormant_handle_opacity) = (true, 0.25);
    spacing.scroll.active_handle_opacity = 0.35;

    let visuals = &mut style.visuals;
    visuals.panel_fill = BACKDROP;
    visuals.window_fill = hex(0x212733);
    visuals.window_stroke = Stroke::new(1.0, HOVERED);
    visuals.menu_corner_radius = CornerRadius::same(7);
    visuals.popup_shadow =
        Shadow { offset: [0, 6], blur: 18, spread: 0, color: Color32::from_black_alpha(130) };
    visuals.extreme_bg_color = WELL;
    visuals.weak_text_color = Some(FAINT);
    visuals.selection.bg_fill = mix(PANEL, GOLD, 0.25);
    visuals.selection.stroke = Stroke::new(1.0, GOLD);
    visuals.text_cursor.stroke = Stroke::new(1.5, GOLD);
    // A blinking cursor would keep an idle window repainting.
    visuals.text_cursor.blink = false;

    let widgets = &mut visuals.widgets;
    for (widget, fill, ink) in [
        (&mut widgets.noninteractive, PANEL, MUTED),
        (&mut widgets.inactive, RAISED, TEXT),
        (&mut widgets.hovered, HOVERED, Color32::WHITE),
        (&mut widgets.active, HOVERED, Color32::WHITE),
        (&mut widgets.open, HOVERED, TEXT),
    ] {
        (widget.bg_fill, widget.weak_bg_fill) = (fill, fill);
        (widget.bg_stroke, widget.fg_stroke) = (Stroke::NONE, Stroke::new(1.0, ink));
        (widget.corner_radius, widget.expansion) = (CornerRadius::same(5), 0.0);
    }
    widgets.noninteractive.bg_stroke = Stroke::new(1.0, HOVERED);
}
