use egui::{pos2, vec2};

use super::*;
use crate::editor::view::Page;
use crate::engine::CurveSlot;

impl Rig {
    /// The place of shares across and up the graph, inside its margins.
    fn on_graph(&self, x: f32, y: f32) -> Pos2 {
        let graph = self.place("Graph");
        Rect::from_min_max(graph.min + vec2(46.0, 24.0), graph.max - vec2(20.0, 24.0))
            .lerp_inside([x, 1.0 - y])
    }
}

#[test]
fn a_velocity_curve_is_drawn_heard_and_stays_a_formula() {
    let mut rig = Rig::with(&Patch::default());
    rig.page("Curves");
    let before = rig.peak_of_note(64);
    let from = rig.on_graph(0.3, 0.3);
    rig.pull(from, vec2(20.0, 0.0));
    rig.wait(3.0);
    rig.ui.hover_at(rig.on_graph(0.5, 0.9));
    rig.button(rig.on_graph(0.5, 0.9), PointerButton::Primary, false);
    rig.settle();
    assert_eq!(rig.formula(), "spline(x, 0, 0, 0.5, 0.9, 1, 1)");
    assert_near(rig.plotted(0.5), 0.9, 1e-3);
    rig.until(|rig| rig.peak_of_note(64) > 1.5 * before);

    // A point cannot pass its neighbour.
    let (middle, end) = (rig.on_graph(0.5, 0.9), rig.on_graph(1.0, 0.5));
    rig.drag_from(middle, pos2(end.x + 10.0, end.y) - middle);
    assert_eq!(rig.formula(), "spline(x, 0, 0, 0.992, 0.5, 1, 1)");
    rig.click("Undo");
    [true, false].into_iter().for_each(|pressed| rig.button(middle, PointerButton::Secondary, pressed));
    assert_eq!(rig.formula(), "spline(x, 0, 0, 1, 1)");
    rig.clicks(&["Undo", "Undo"]);
    assert_eq!(rig.formula(), "x");
}

#[test]
fn each_slot_offers_its_own_shapes_before_the_named_curves() {
    let mut rig = Rig::with(&Patch::default());
    rig.page("Curves");
    assert!(rig.place("Firm").top() < rig.place("lambert").top() && !rig.has("Snappy"));
    rig.click("Firm");
    assert_near(rig.plotted(0.5), 0.25, 1e-4);
    rig.click("Amp envelope");
    assert!(rig.has("Snappy") && !rig.has("Firm"));
}

#[test]
fn a_knob_gets_a_key_curve_from_its_menu() {
    let mut rig = Rig::with(&Patch::default());
    rig.right_click("String brightness");
    rig.click("Vary it by key");
    assert_eq!(
        (rig.editor().view.page, rig.editor().curve),
        (Page::Curves, CurveSlot::key(Param::STRING_BRIGHTNESS))
    );
    rig.click("Rising");
    rig.until(|rig| {
        rig.midi(&[0x90, 108, 100]);
        (rig.editor().session.heard()[Param::STRING_BRIGHTNESS] - 0.9).abs() < 0.01
    });
    assert_near(rig.plotted(1.0), 0.3, 1e-4);
    rig.click("Remove");
    assert_eq!(rig.shared.patch(), Patch::default());
}
