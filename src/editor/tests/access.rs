use std::collections::HashSet;

use egui::epaint::Shape;
use egui_kittest::kittest::NodeT;

use super::*;

#[test]
fn every_tab_stop_has_a_name_and_a_ring_in_view() {
    let mut rig = Rig::with(&crate::files::catalog::opening());
    for &(_, page) in GROUPS.into_iter().flat_map(|(_, pages)| pages) {
        rig.page(page);
        let mut seen = HashSet::new();
        loop {
            rig.ui.key_press(Key::Tab);
            rig.ui.run_steps(3);
            let focused = rig.ui.ctx.memory(|memory| memory.focused()).unwrap();
            let node =
                rig.ui.root().children_recursive().find(|node| node.accesskit_node().is_focused()).unwrap();
            let name = node.accesskit_node().label().or(node.accesskit_node().value()).unwrap_or_default();
            let is_ring = |shape: &Shape| matches!(shape, Shape::Rect(ring) if ring.stroke.color == theme::FOCUS && ring.rect.size().min_elem() > 8.0);
            assert!(
                !name.is_empty() && rig.ui.output().shapes.iter().any(|shape| is_ring(&shape.shape)),
                "{page}: “{name}”"
            );
            if !seen.insert(focused) {
                break;
            }
        }
        // These pages have few controls by design.
        let fewest = if matches!(page, "Guitar" | "Keyboard") { 20 } else { 25 };
        assert!(seen.len() > fewest, "{page} has {} stops", seen.len());
    }
}

#[test]
fn a_knob_tells_a_screen_reader_its_value_in_words() {
    let rig = Rig::with(&Patch::default());
    let knob = rig.ui.get_by_label("Filter cutoff");
    assert_eq!(
        (knob.value().as_deref(), knob.accesskit_node().max_numeric_value()),
        (Some("2.00 kHz"), Some(20_000.0))
    );
}

#[test]
fn the_computers_keys_go_by_place() {
    let mut rig = Rig::new();
    // On a French keyboard, Q lies where A does on an English one.
    for (pressed, keys) in [(true, 1 << 60), (false, 0)] {
        rig.ui.event(Event::Key {
            key: Key::Q,
            physical_key: Some(Key::A),
            pressed,
            repeat: false,
            modifiers: Modifiers::NONE,
        });
        rig.ui.run_steps(2);
        rig.listen(0.05);
        assert_eq!(rig.editor().session.live.status.keys, keys);
    }
}

#[test]
fn cyrillic_and_chinese_are_drawn_from_the_systems_fonts() {
    let mut rig = Rig::new();
    for name in ["Струна", "琴弦", "ことば", "가야금"] {
        rig.shared.edit(|patch| patch.name = name.to_owned());
        rig.settle();
        let is_drawn = rig.ui.ctx.fonts_mut(|fonts| fonts.has_glyphs(&theme::bold(13.0), name));
        assert!(is_drawn, "{name}: this test needs a font for it, such as Debian's fonts-wqy-microhei");
    }
}

#[test]
fn only_zooms_that_fit_are_offered_and_ctrl_0_goes_back() {
    let mut rig = Rig::new();
    rig.editor().screen = Some(Vec2::new(1920.0, 1080.0));
    rig.clicks(&["Zoom", "200%"]);
    assert_eq!(rig.editor().view.zoom, 1.0);
    rig.press(Modifiers::NONE, Key::Escape);
    rig.press(Modifiers::COMMAND, Key::Minus);
    assert_eq!(rig.editor().view.zoom, 0.75);
    (0..5).for_each(|_| rig.press(Modifiers::COMMAND, Key::Plus));
    assert_eq!(rig.editor().view.zoom, 1.5);
    rig.press(Modifiers::COMMAND, Key::Num0);
    assert_eq!(rig.editor().view.zoom, 1.0);
}

#[test]
fn help_shows_the_version() {
    let mut rig = Rig::new();
    rig.click("Help");
    assert!(rig.has(concat!("Ouro ", env!("CARGO_PKG_VERSION"))) && rig.has("Open the manual"));
}
