//! What the mixed voices pass through, in order.

use egui::{Color32, Rect, Stroke, Ui, pos2};

use crate::editor::layout::Cut;
use crate::editor::model::Session;
use crate::editor::pictures;
use crate::editor::theme::{self, WIRE};
use crate::editor::widgets::{Panel, choice, knob_height, knobs, wire};
use crate::editor::words;
use crate::engine::Param;

struct Effect {
    colour: Color32,
    menu: Option<Param>,
    /// The last is one that is dimmed while the effect is off.
    knobs: &'static [Param],
    picture: fn(&Ui, &Session, Rect, Color32),
}

const CHAIN: [Effect; 4] = [
    Effect {
        colour: theme::GOLD,
        menu: Some(Param::SYMPATHETIC_CHORD),
        knobs: &[
            Param::SYMPATHETIC_LEVEL,
            Param::SYMPATHETIC_ROOT,
            Param::SYMPATHETIC_DECAY,
            Param::SYMPATHETIC_BRIGHTNESS,
        ],
        picture: pictures::sympathetic,
    },
    Effect {
        colour: theme::CORAL,
        menu: Some(Param::BODY_TYPE),
        knobs: &[Param::BODY_MIX, Param::BODY_SIZE],
        picture: pictures::body,
    },
    Effect {
        colour: theme::TEAL,
        menu: None,
        knobs: &[Param::CHORUS_MIX, Param::CHORUS_RATE, Param::CHORUS_DEPTH],
        picture: pictures::chorus,
    },
    Effect {
        colour: theme::SKY,
        menu: None,
        knobs: &[
            Param::REVERB_MIX,
            Param::REVERB_DECAY,
            Param::REVERB_SIZE,
            Param::REVERB_DAMPING,
            Param::REVERB_PREDELAY,
        ],
        picture: pictures::reverb,
    },
];

pub fn show(ui: &mut Ui, session: &mut Session, rect: Rect) {
    let [upper, lower] = rect.rows([1.0; 2], WIRE + 4.0);
    let [sympathetic, body, chorus] = upper.columns([1.15, 1.0, 0.9], WIRE);
    let [reverb, master] = lower.columns([1.0, 1.3], WIRE);
    for (effect, rect) in CHAIN.iter().zip([sympathetic, body, chorus, reverb]) {
        let last = effect.knobs[effect.knobs.len() - 1];
        let Panel { mut header, mut body, colour } =
            Panel::new(ui, rect, &words::group_title(last), effect.colour, session.is_used(last));
        if let Some(param) = effect.menu {
            choice(ui, session, header.cut_right(108.0, 0.0), param, colour);
        }
        let controls = body.cut_bottom(knob_height(ui), 8.0);
        (effect.picture)(ui, session, body, colour);
        knobs(ui, session, controls, effect.knobs.len(), effect.knobs, effect.colour);
    }
    output(ui, session, master);

    for (from, to) in [(sympathetic, body), (body, chorus), (reverb, master)] {
        wire(ui, from.right_center(), to.left_center(), theme::FAINT, true);
    }
    let (start, end, turn) = (chorus.center_bottom(), reverb.center_top(), upper.bottom() + 10.0);
    ui.painter().circle_filled(start, 3.0, theme::FAINT);
    ui.painter().line(vec![start, pos2(start.x, turn), pos2(end.x, turn)], Stroke::new(2.0, theme::FAINT));
    wire(ui, pos2(end.x, turn), end, theme::FAINT, true);
}

fn output(ui: &mut Ui, session: &mut Session, rect: Rect) {
    let Panel { mut header, mut body, .. } = Panel::new(ui, rect, "Master", theme::SILVER, true);
    choice(ui, session, header.cut_right(80.0, 0.0), Param::MASTER_LIMITER, theme::GOLD);
    body.max.y -= 2.0;
    pictures::analyser(ui, session, body, theme::GOLD);
}
