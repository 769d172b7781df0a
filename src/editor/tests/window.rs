use egui::epaint::Shape;
use egui_kittest::kittest::NodeT;

use super::*;
use crate::editor::model::Watcher;
use crate::editor::view::SMALLEST_SIZE;

fn pages() -> impl Iterator<Item = Page> + Clone {
    GROUPS.into_iter().flat_map(|(_, pages)| pages).map(|page| page.0).chain([Page::Presets])
}

/// The harness puts a margin around the window.
const MARGIN: Vec2 = Vec2::splat(16.0);

#[test]
fn at_the_smallest_size_no_text_is_cut_and_no_controls_overlap() {
    for name in [crate::files::catalog::OPENING, "octave-guitars", "choir"] {
        fits_the_smallest_window(Rig::with(&Patch::preset(name).unwrap()));
    }
}

#[test]
fn nor_are_they_when_only_the_parts_in_use_are_shown() {
    for name in
        ["grand-piano", "trumpet", "drum-kit", "funk-chords", "rock-organ", "arp-gated-pad", "program-roll"]
    {
        fits_the_smallest_window(Rig::at_first_sight(&Patch::preset(name).unwrap()));
    }
}

fn fits_the_smallest_window(mut rig: Rig) {
    rig.ui.set_size(Vec2::from(SMALLEST_SIZE) + MARGIN);
    let mut cut = Vec::new();
    for page in pages() {
        rig.editor().view.page = page;
        rig.settle();
        assert_eq!(rig.editor().view.size, SMALLEST_SIZE);
        rig.ui.check_accessibility();
        for shape in &rig.ui.output().shapes {
            if let Shape::Text(text) = &shape.shape {
                let is_path = text.galley.text().contains(&*rig.folder.path().to_string_lossy());
                cut.extend((text.galley.elided && !is_path).then(|| (page, text.galley.text().to_owned())));
            }
        }
        let is_control = |role| matches!(role, Role::Slider | Role::ComboBox | Role::CheckBox | Role::Tab);
        let nodes =
            rig.ui.root().children_recursive().filter(|node| is_control(node.accesskit_node().role()));
        let controls: Vec<_> =
            nodes.map(|node| (node.rect().shrink(0.5), node.accesskit_node().label())).collect();
        for (index, (place, name)) in controls.iter().enumerate() {
            assert!(
                place.size().min_elem() >= 14.0 && rig.ui.ctx.content_rect().contains_rect(*place),
                "{name:?}"
            );
            assert_eq!(controls[..index].iter().find(|other| other.0.intersects(*place)), None, "{name:?}");
        }
    }
    assert_eq!(cut, [], "{}", rig.shared.patch().name);
}

#[test]
fn the_window_comes_to_rest_after_a_note_and_with_a_cursor_in_a_field() {
    let mut rig = Rig::new();
    let delay = |rig: &Rig| rig.ui.output().viewport_output[&egui::ViewportId::ROOT].repaint_delay;
    rig.midi(&[0x90, 60, 100]);
    assert_eq!(delay(&rig), Duration::ZERO);
    rig.midi(&[0xb0, 120, 0]);
    rig.page("Curves");
    rig.click("Formula of Velocity");
    for page in [Page::Curves].into_iter().chain(pages()) {
        rig.editor().view.page = page;
        rig.wait(3.0);
        rig.settle();
        assert_eq!(delay(&rig), Duration::MAX, "{page:?}: {:?}", rig.ui.ctx.repaint_causes());
    }
}

#[test]
fn the_engine_sends_nothing_to_a_closed_window() {
    let mut rig = Rig::new();
    drop(Watcher::start(rig.shared.clone(), RepaintNotifier::new()));
    rig.player.play(|engine| {
        engine.midi(&[0x90, 60, 100]);
        engine.process(&mut [0.0; 4800], &mut [0.0; 4800]);
    });
    let mut monitor = rig.shared.monitor();
    let monitor = monitor.as_mut().unwrap();
    assert!(!monitor.has_changes() && monitor.scope().next().is_none());
}

#[test]
fn the_project_remembers_page_and_zoom() {
    let mut rig = Rig::new();
    rig.page("Effects");
    rig.clicks(&["Zoom", "150%"]);
    let stored = View::read(&rig.shared.editor_state());
    assert_eq!((stored.page, stored.zoom), (Page::Effects, 1.5));
}

#[test]
fn the_soundboard_is_named_among_a_sounds_parts_and_leads_to_its_page() {
    let tags = |preset: &str| {
        let mut rig = Rig::with(&Patch::preset(preset).unwrap());
        rig.editor().open_page(Page::Presets);
        rig.settle();
        ["Knock", "Soundboard", "Mix program"].map(|tag| {
            let is_tag = |shape: &Shape| matches!(shape, Shape::Text(text) if text.galley.text() == tag);
            rig.ui.output().shapes.iter().any(|clipped| is_tag(&clipped.shape))
        })
    };
    assert_eq!(
        ["harp", "program-hall", "init"].map(tags),
        [[true, true, false], [false, false, true], [false; 3]]
    );
    for (part, page) in [("Go to Board", Page::Acoustics), ("Go to Reverb", Page::Effects)] {
        let mut rig = Rig::new();
        rig.click(part);
        assert_eq!(rig.editor().view.page, page);
    }
    let mut rig = Rig::new();
    rig.click("Go to Pedals");
    let is_rotary = |shape: &Shape| matches!(shape, Shape::Text(text) if text.galley.text().eq_ignore_ascii_case("rotary"));
    assert!(rig.ui.output().shapes.iter().any(|clipped| is_rotary(&clipped.shape)));
}

#[test]
fn a_key_curve_marks_its_knob_and_not_the_strings_picture() {
    let white_keys = |patch: &Patch| {
        let is_key =
            |shape: &Shape| matches!(shape, Shape::Rect(key) if key.rect.size() == Vec2::new(3.0, 8.0));
        Rig::with(patch).ui.output().shapes.iter().filter(|clipped| is_key(&clipped.shape)).count()
    };
    let mut keyed = Patch::default();
    keyed.set("keys.string.position", "x/4").unwrap();
    assert_eq!(white_keys(&keyed), white_keys(&Patch::default()) + 3);
}
