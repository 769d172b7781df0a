//! The sympathetic strings, the body, the chorus, the delay and the reverb.

use std::f32::consts::{PI, TAU};

use egui::{Align2, Color32, Rect, Stroke, Ui, pos2, vec2};

use super::plot::{Octaves, Plot, decibels, scatter};
use crate::dsp::pitch;
use crate::editor::model::Session;
use crate::editor::theme::{self, mix};
use crate::editor::units;
use crate::engine::{BodyKind, Chord, Param, performing};

/// A harp of the strings, which swell when the newest note shares a partial with them.
pub fn sympathetic(ui: &Ui, session: &Session, rect: Rect, colour: Color32) {
    let mut plot = Plot::new(ui, rect, vec2(14.0, 12.0));
    plot.area.max.y -= 12.0;
    let values = session.heard();
    let semitones = values.choice::<Chord>(Param::SYMPATHETIC_CHORD).semitones();
    let played = session.live.sounding().filter(|_| session.is_up(Param::SYMPATHETIC_LEVEL));
    let played = played.map(|status| pitch::key(status.hertz.into()) as f32);
    let pitch = plot.area.width() / semitones.len() as f32;
    for (index, &step) in semitones.iter().enumerate() {
        let key = values[Param::SYMPATHETIC_ROOT] + f32::from(step);
        let is_near =
            |played: f32| [0.0, 12.0, 19.02, 24.0].iter().any(|gap| ((played - key).abs() - gap).abs() < 0.3);
        let stir = if played.is_some_and(is_near) { session.live.energy() } else { 0.0 };
        let (x, length) =
            ((index as f32 + 0.5) / semitones.len() as f32, 0.25 + 0.75 * (-f32::from(step) / 24.0).exp2());
        let swell = pitch.min(44.0) * (0.07 + 0.15 * values[Param::SYMPATHETIC_LEVEL] + 0.25 * stir);
        for strand in [-1.0, -0.5, 0.5, 1.0] {
            let point = |t: f32| plot.at(x, t * length) + vec2(strand * swell * (PI * t).sin(), 0.0);
            plot.hairline(
                (0..=16).map(|step| point(step as f32 / 16.0)).collect(),
                colour.gamma_multiply(0.2 + 0.4 * stir),
            );
        }
        plot.trace(vec![plot.at(x, 0.0), plot.at(x, length)], mix(colour, Color32::WHITE, 0.5 * stir));
        for end in [0.0, length] {
            plot.painter.circle_filled(plot.at(x, end), 2.5, theme::MUTED);
        }
        let name = units::key_name(key.round() as i32);
        let name = if pitch < 28.0 { name.trim_end_matches(char::is_numeric) } else { &name };
        plot.label(plot.at(x, 0.0) + vec2(0.0, 7.0), Align2::CENTER_TOP, name);
    }
}

/// Its frequency response.
pub fn body(ui: &Ui, session: &Session, rect: Rect, colour: Color32) {
    let mut plot = Plot::new(ui, rect, vec2(1.0, 6.0));
    plot.area.max.y = rect.bottom();
    let (axis, values) = (Octaves { low: 40.0, high: 10_000.0 }, session.heard());
    let build = values.choice::<BodyKind>(Param::BODY_TYPE).build();
    let gain = |hertz| {
        build.map_or(1.0, |build| build.gain(values[Param::BODY_SIZE], values[Param::BODY_MIX], hertz))
    };
    axis.mark(&plot);
    plot.mark_up(0.55, "0 dB");
    plot.fill(plot.graph(|x| (0.55 + decibels(gain(axis.frequency(x))) / 36.0).max(0.0)), 0.0, colour);
}

/// A sketch of how its copies sway about the dry sound.
pub fn chorus(ui: &Ui, session: &Session, rect: Rect, colour: Color32) {
    let plot = Plot::new(ui, rect, vec2(1.0, 14.0));
    let values = session.heard();
    let cycles = 0.7 + 3.3 * Param::CHORUS_RATE.info().travel(values[Param::CHORUS_RATE]).powi(2);
    let depth = 0.08 + 0.42 * values[Param::CHORUS_DEPTH];
    plot.mark_up(0.5, "");
    for copy in [0.0, 1.0, 2.0] {
        let graph = plot.graph(|x| 0.5 + depth * (TAU * (cycles * x + copy / 3.0)).sin());
        plot.fill(graph, 0.5, colour.gamma_multiply(1.0 - 0.28 * copy));
    }
}

/// The echoes of one click, the left side's above the line and the right side's below.
pub fn delay(ui: &Ui, session: &Session, rect: Rect, colour: Color32) {
    const ECHOES: usize = 8;
    let (plot, values) = (Plot::new(ui, rect, vec2(24.0, 10.0)), session.heard());
    // Only the ratio of the times shows, so any tempo does.
    let settings = performing::delay(&values, 120.0).settings;
    let gaps = settings.seconds.map(|seconds| seconds / settings.seconds[0] / ECHOES as f32);
    plot.mark_up(0.5, "");
    (1..=ECHOES).for_each(|echo| plot.mark_across(echo as f32 / ECHOES as f32, ""));
    for (height, side) in [(0.85, "L"), (0.15, "R")] {
        plot.label(plot.at(0.0, height) - vec2(12.0, 0.0), Align2::CENTER_CENTER, side);
    }
    let mut echoes = [(gaps[0], 1.0), (gaps[1], 1.0 - settings.bounce)];
    for number in 0..2 * ECHOES as i32 {
        let ink = colour.gamma_multiply(0.35 + 0.65 * (1.0 - 0.5 * settings.damping).powi(number));
        for ((x, level), way) in echoes.into_iter().zip([0.5, -0.5]).filter(|((x, _), _)| *x <= 1.01) {
            let height = way * (level * (0.25 + 0.75 * values[Param::DELAY_MIX])).sqrt();
            plot.painter.line_segment([plot.at(x, 0.5), plot.at(x, 0.5 + height)], Stroke::new(3.0, ink));
        }
        echoes = [0, 1].map(|side| {
            let from = echoes[if settings.bounce > 0.5 { 1 - side } else { side }].0;
            (
                from + gaps[side],
                settings.feedback * egui::lerp(echoes[side].1..=echoes[1 - side].1, settings.bounce),
            )
        });
    }
    plot.trace(vec![plot.at(0.0, 0.0), plot.at(0.0, 1.0)], theme::MUTED);
}

/// A sketch of its echoes, in decibels over time, with the treble's shorter life drawn brighter.
pub fn reverb(ui: &Ui, session: &Session, rect: Rect, colour: Color32) {
    let mut plot = Plot::new(ui, rect, vec2(12.0, 12.0));
    plot.area.max.y -= 6.0;
    let values = session.heard();
    let (decay, gap) = (values[Param::REVERB_DECAY], values[Param::REVERB_PREDELAY]);
    // Time is drawn by its square root, to show both the gap and the longest tail.
    let span = 1.3 * decay + 1.5;
    for seconds in [0.1, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0]
        .into_iter()
        .filter(|seconds| (0.012 * span..span).contains(seconds))
    {
        plot.mark_across((seconds / span).sqrt(), &format!("{seconds} s"));
    }
    let (top, treble) = (0.55 + 0.4 * values[Param::REVERB_MIX], 1.0 - 0.8 * values[Param::REVERB_DAMPING]);
    let level = |x: f32, life: f32| top * (1.0 - (x * x * span - gap) / life).clamp(0.0, 1.0);
    let (mut x, mut echo) = (((gap + 0.003) / span).sqrt(), 0.0);
    while level(x, decay) > 0.0 && x < 1.0 {
        let (foot, share) = (plot.at(x, 0.0), 0.8 + 0.2 * scatter(echo));
        for (life, strength) in [(decay, 0.35), (decay * treble, 0.9)] {
            let head = pos2(foot.x, plot.at(x, share * level(x, life)).y);
            plot.painter.line_segment([foot, head], Stroke::new(1.5, colour.gamma_multiply(strength)));
        }
        x += (3.0 + (3.0 + 16.0 * values[Param::REVERB_SIZE]) * (-0.2 * echo).exp()) / plot.area.width();
        echo += 1.0;
    }
    plot.trace(vec![plot.at(0.0, 0.0), plot.at(0.0, 1.0)], theme::MUTED);
}
