//! What the mixed voices pass through, in order.

use egui::{Color32, Rect, Stroke, Ui, pos2};

use crate::editor::layout::Cut;
use crate::editor::model::Session;
use crate::editor::pictures;
use crate::editor::theme::{self, WIRE};
use crate::editor::widgets::{Panel, choice, knob_height, knobs, labelled_choice, wire};
use crate::engine::Param;

struct Effect {
    colour: Color32,
    switch: Param,
    menu: Option<Param>,
    knobs: &'static [Param],
    picture: fn(&Ui, &Session, Rect, Color32),
}

const CHAIN: [Effect; 5] = [
    Effect {
        colour: theme::GOLD,
        switch: Param::SYMPATHETIC_LEVEL,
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
        switch: Param::BODY_TYPE,
        menu: Some(Param::BODY_TYPE),
        knobs: &[Param::BODY_MIX, Param::BODY_SIZE],
        picture: pictures::body,
    },
    Effect {
        colour: theme::TEAL,
        switch: Param::CHORUS_MIX,
        menu: None,
        knobs: &[Param::CHORUS_MIX, Param::CHORUS_RATE, Param::CHORUS_DEPTH],
        picture: pictures::chorus,
    },
    Effect {
        colour: theme::ROSE,
        switch: Param::DELAY_MIX,
        menu: Some(Param::DELAY_SYNC),
        knobs: &[
            Param::DELAY_MIX,
            Param::DELAY_TIME,
            Param::DELAY_FEEDBACK,
            Param::DELAY_DAMPING,
            Param::DELAY_BOUNCE,
            Param::DELAY_OFFSET,
        ],
        picture: pictures::delay,
    },
    Effect {
        colour: theme::SKY,
        switch: Param::REVERB_MIX,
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
    let [delay, reverb, master] = lower.columns([1.25, 1.05, 0.85], WIRE);
    for (effect, rect) in CHAIN.iter().zip([sympathetic, body, chorus, delay, reverb]) {
        let Panel { mut header, mut body, colour } =
            Panel::switched(ui, session, rect, effect.colour, effect.switch);
        if let Some(param) = effect.menu {
            let menu = if param == Param::DELAY_SYNC { labelled_choice } else { choice };
            menu(ui, session, header.cut_right(108.0, 0.0), param, colour);
        }
        if effect.switch == Param::SYMPATHETIC_LEVEL {
            header.max.x -= 4.0;
            choice(ui, session, header.cut_right(88.0, 0.0), Param::SYMPATHETIC_FOLLOW, colour);
        }
        let controls = body.cut_bottom(knob_height(ui), 8.0);
        (effect.picture)(ui, session, body, colour);
        knobs(ui, session, controls, effect.knobs.len(), effect.knobs, effect.colour);
    }
    output(ui, session, master);

    for (from, to) in [(sympathetic, body), (body, chorus), (delay, reverb), (reverb, master)] {
        wire(ui, from.right_center(), to.left_center(), theme::FAINT, true);
    }
    let (start, end, turn) = (chorus.center_bottom(), delay.center_top(), upper.bottom() + 10.0);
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
