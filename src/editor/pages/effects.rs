//! What the mixed voices pass through, in order.

use egui::{Align2, Color32, Rect, Stroke, Ui, pos2};

use crate::editor::layout::{self, Cut};
use crate::editor::model::Session;
use crate::editor::pictures::{self, inserts};
use crate::editor::theme::{self, WIRE};
use crate::editor::widgets::{
    Fold, Panel, choice, fitted, folds, knob_height, knobs, labelled_choice, remembered, tab, wire,
};
use crate::engine::Param;

struct Effect {
    colour: Color32,
    switch: Param,
    menu: Option<Param>,
    knobs: &'static [Param],
    picture: fn(&Ui, &Session, Rect, Color32),
}

impl Effect {
    /// The width that its knobs and its header need, counted in knobs.
    fn weight(&self) -> f32 {
        let menus = usize::from(self.menu.is_some()) + usize::from(self.switch == Param::SYMPATHETIC_LEVEL);
        (self.knobs.len() as f32).max([4.2, 4.8, 6.2][menus])
    }
}

const INSERTS: [Effect; 6] = [
    Effect {
        colour: theme::LIME,
        switch: Param::COMPRESSOR_MIX,
        menu: None,
        knobs: &[
            Param::COMPRESSOR_MIX,
            Param::COMPRESSOR_THRESHOLD,
            Param::COMPRESSOR_RATIO,
            Param::COMPRESSOR_ATTACK,
            Param::COMPRESSOR_RELEASE,
            Param::COMPRESSOR_GAIN,
        ],
        picture: inserts::compressor,
    },
    Effect {
        colour: theme::CORAL,
        switch: Param::AMPLIFIER_MIX,
        menu: Some(Param::AMPLIFIER_CABINET),
        knobs: &[
            Param::AMPLIFIER_MIX,
            Param::AMPLIFIER_DRIVE,
            Param::AMPLIFIER_BIAS,
            Param::AMPLIFIER_TONE,
            Param::AMPLIFIER_LEVEL,
        ],
        picture: inserts::amplifier,
    },
    Effect {
        colour: theme::GOLD,
        switch: Param::EQUALISER_MIX,
        menu: None,
        knobs: &[
            Param::EQUALISER_MIX,
            Param::EQUALISER_LOW,
            Param::EQUALISER_LOW_FREQUENCY,
            Param::EQUALISER_MID,
            Param::EQUALISER_MID_FREQUENCY,
            Param::EQUALISER_MID_WIDTH,
            Param::EQUALISER_HIGH,
            Param::EQUALISER_HIGH_FREQUENCY,
        ],
        picture: inserts::equaliser,
    },
    Effect {
        colour: theme::VIOLET,
        switch: Param::PHASER_MIX,
        menu: None,
        knobs: &[
            Param::PHASER_MIX,
            Param::PHASER_RATE,
            Param::PHASER_DEPTH,
            Param::PHASER_CENTRE,
            Param::PHASER_FEEDBACK,
        ],
        picture: inserts::phaser,
    },
    Effect {
        colour: theme::TEAL,
        switch: Param::TREMOLO_DEPTH,
        menu: Some(Param::TREMOLO_SYNC),
        knobs: &[Param::TREMOLO_DEPTH, Param::TREMOLO_RATE, Param::TREMOLO_SHAPE, Param::TREMOLO_PAN],
        picture: inserts::tremolo,
    },
    Effect {
        colour: theme::SKY,
        switch: Param::ROTARY_MIX,
        menu: None,
        knobs: &[Param::ROTARY_MIX, Param::ROTARY_SPEED, Param::ROTARY_WHEEL, Param::ROTARY_DEPTH],
        picture: inserts::rotary,
    },
];

/// The inserts stand between the body and the chorus.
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

/// The most panels that share the page. More are shown a tab at a time.
const MOST_PANELS: usize = 6;

pub fn show(ui: &mut Ui, session: &mut Session, mut rect: Rect) {
    let all: Vec<_> = CHAIN[..2].iter().chain(&INSERTS).chain(&CHAIN[2..]).collect();
    let parts: Vec<_> =
        all.iter().map(|effect| Fold::switched(session, effect.switch, effect.colour)).collect();
    let open = folds(ui, session, &mut rect, &parts);
    let mut effects: Vec<_> =
        all.into_iter().zip(open).filter_map(|(effect, is_open)| is_open.then_some(effect)).collect();
    let tab = (effects.len() >= MOST_PANELS).then(|| tabs(ui, session, rect.cut_top(22.0, 6.0)));
    effects.retain(|effect| {
        tab.is_none_or(|tab| tab == INSERTS.iter().any(|insert| insert.switch == effect.switch))
    });
    let has_output = tab != Some(true);
    let weights = effects.iter().map(|effect| effect.weight());
    let places = layout::tiles(rect, &weights.chain(has_output.then_some(4.0)).collect::<Vec<_>>(), WIRE);
    effects.iter().zip(&places).for_each(|(effect, &rect)| panel(ui, session, effect, rect));
    places.last().into_iter().filter(|_| has_output).for_each(|&rect| output(ui, session, rect));
    for (from, to) in places.iter().zip(places.iter().skip(1)) {
        if from.top() == to.top() {
            wire(ui, from.right_center(), to.left_center(), theme::FAINT, true);
            continue;
        }
        let (start, end, turn) = (from.center_bottom(), to.center_top(), from.bottom() + 7.0);
        ui.painter().circle_filled(start, 3.0, theme::FAINT);
        ui.painter()
            .line(vec![start, pos2(start.x, turn), pos2(end.x, turn)], Stroke::new(2.0, theme::FAINT));
        wire(ui, pos2(end.x, turn), end, theme::FAINT, true);
    }
}

fn has_any(session: &Session, effects: &[Effect]) -> bool {
    effects.iter().any(|effect| session.is_up(effect.switch))
}

pub fn has_inserts(session: &Session) -> bool {
    has_any(session, &INSERTS)
}

/// Whether the inserts are shown after `choice`, as they are at first for a sound that has one on.
pub fn shows_inserts(ui: &Ui, session: &Session, choice: Option<bool>) -> bool {
    remembered(ui, session, "effects", has_inserts(session), choice)
}

/// Says whether the inserts are shown.
fn tabs(ui: &Ui, session: &Session, mut rect: Rect) -> bool {
    let remember = |choice| shows_inserts(ui, session, choice);
    for (is_inserts, title, effects) in
        [(false, "Body and room", &CHAIN[..]), (true, "Amplifier and pedals", &INSERTS)]
    {
        if tab(
            ui,
            rect.cut_left(150.0, 4.0),
            title,
            remember(None) == is_inserts,
            has_any(session, effects),
            theme::GOLD,
        ) {
            remember(Some(is_inserts));
        }
    }
    let order = "The amplifier and the pedals come after the body, and before the chorus.";
    fitted(ui.painter(), rect, Align2::RIGHT_CENTER, order, theme::text(11.0), theme::FAINT);
    remember(None)
}

fn panel(ui: &mut Ui, session: &mut Session, effect: &Effect, rect: Rect) {
    let Panel { mut header, mut body, colour } =
        Panel::switched(ui, session, rect, effect.colour, effect.switch);
    if let Some(param) = effect.menu {
        let menu = if param.id().ends_with(".sync") { labelled_choice } else { choice };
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

fn output(ui: &mut Ui, session: &mut Session, rect: Rect) {
    let Panel { mut header, mut body, .. } = Panel::new(ui, rect, "Master", theme::SILVER, true);
    choice(ui, session, header.cut_right(80.0, 0.0), Param::MASTER_LIMITER, theme::GOLD);
    body.max.y -= 2.0;
    pictures::analyser(ui, session, body, theme::GOLD);
}
