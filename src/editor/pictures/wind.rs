//! The wind's harmonics and its wave, and the players of a section.

use std::f32::consts::TAU;

use egui::{Align2, Color32, Rect, Stroke, Ui, vec2};

use super::plot::{Octaves, Plot, decibels};
use super::spectra::backdrop;
use crate::dsp::simd::{Cpu, Lanes};
use crate::dsp::wind::{Resonances, Timbre};
use crate::editor::layout::Cut;
use crate::editor::model::Session;
use crate::editor::theme::mix;
use crate::engine::{Param as P, Seat, breath_at};

/// The note that is drawn while none sounds.
const KEY: u8 = 60;
const HERTZ: f32 = 261.63;

/// Decibels from the foot of the picture to the strongest harmonic.
const SPAN: f32 = 60.0;
const AXIS: Octaves = Octaves { low: 50.0, high: 16_000.0 };
const MOST_HARMONICS: usize = 96;

/// The velocities that are drawn, one a lane: the usual one, a soft one and the hardest.
const VELOCITIES: [f32; 3] = [90.0, 35.0, 127.0];

/// Two periods of the reed's pulses, and a stem for each harmonic between the outlines of a soft note and a loud one.
pub fn wind(ui: &Ui, session: &Session, mut rect: Rect, colour: Color32) {
    let (values, cpu) = (session.heard(), Cpu::best());
    let sounding = session.live.sounding().map(|status| status.hertz).filter(|&hertz| hertz > 8.0);
    let (hertz, knob) = (sounding.unwrap_or(HERTZ), |param: P| Lanes::splat(values[param]));
    let breaths = Lanes::from_fn(|lane| breath_at(VELOCITIES[lane % 3] / 127.0).powf(values[P::WIND_BLARE]));
    let fundamental = Lanes::splat(10_f32.powf(values[P::WIND_FUNDAMENTAL] / 20.0));
    let settings =
        [breaths * knob(P::WIND_BRIGHTNESS), fundamental, knob(P::WIND_HOLLOW), knob(P::WIND_REED)];
    let timbre = Timbre::new(cpu, !0, Lanes::splat(hertz), settings);
    wave(&Plot::new(ui, rect.cut_left(0.24 * rect.width(), 6.0), vec2(6.0, 10.0)), &timbre, colour);

    let mut plot = Plot::new(ui, rect, vec2(1.0, 12.0));
    plot.area.max.y -= 4.0;
    AXIS.mark(&plot);
    backdrop(&plot, session, AXIS);
    let tract = [P::WIND_THROAT, P::WIND_VOWEL, P::WIND_MUTE, P::WIND_SIZE].map(knob);
    let resonances = Resonances::new(Lanes::splat(hertz), tract);
    let pitches = (1_u8..).map(|k| f32::from(k) * hertz).take_while(|&hertz| hertz < AXIS.high);
    let harmonics: Vec<_> = (pitches.zip(timbre.powers()).take(MOST_HARMONICS))
        .map(|(hertz, power)| (AXIS.place(hertz), power * resonances.gain(Lanes::splat(hertz))))
        .collect();
    let outline = |lane: usize| {
        let strongest = harmonics.iter().fold(1e-20, |strongest, harmonic| harmonic.1[lane].max(strongest));
        harmonics.iter().map(move |(x, power)| (*x, 1.0 + 0.5 * decibels(power[lane] / strongest) / SPAN))
    };
    for lane in [1, 2] {
        let points = outline(lane).take_while(|point| point.1 > -0.5).map(|(x, height)| plot.at(x, height));
        plot.hairline(points.collect(), colour.gamma_multiply(0.3));
    }
    let is_on = session.is_up(P::WIND_LEVEL);
    let lit = mix(colour, Color32::WHITE, if is_on { 0.3 * session.live.energy() } else { 0.0 });
    for (x, height) in outline(0).filter(|point| point.1 > 0.0) {
        plot.painter
            .line_segment([plot.at(x, 0.0), plot.at(x, height)], Stroke::new(1.5, lit.gamma_multiply(0.6)));
        plot.painter.circle_filled(plot.at(x, height), 1.0 + 1.6 * height, lit);
    }
    plot.note(if is_on { "Harmonics, between soft and loud" } else { "turn Level up to hear it" });
}

fn wave(plot: &Plot, timbre: &Timbre, colour: Color32) {
    let trains = timbre.trains(Lanes::ZERO, Lanes::splat(1.0));
    let at = |turns: f32| -> f32 {
        let pulses = trains.iter().map(|train| {
            let ((sine, cosine), ratio) =
                ((TAU * (turns - train.lag[0])).sin_cos(), train.ratio[0].min(0.93));
            train.gain[0]
                * sine
                * (1.0 / (1.0 - 2.0 * ratio * cosine + ratio * ratio) + train.fundamental[0] - 1.0)
        });
        pulses.sum()
    };
    let peak = (0..200_u8).map(|step| at(f32::from(step) / 200.0).abs()).fold(1e-6, f32::max);
    plot.mark_up(0.5, "");
    plot.fill(plot.graph(|x| 0.5 + 0.5 * at(2.0 * x - 0.4) / peak), 0.5, colour);
}

/// A dot for each player, by place and tuning, in a ring that is wider the later the player is.
pub fn section(ui: &Ui, session: &Session, rect: Rect, colour: Color32) {
    let (plot, values) = (Plot::new(ui, rect, vec2(36.0, 22.0)), session.heard());
    let (players, detune) = (values[P::ENSEMBLE_PLAYERS] as u8, values[P::ENSEMBLE_DETUNE]);
    plot.mark_across(0.5, "");
    plot.mark_up(0.5, "in tune");
    for player in 0..players {
        let seat = Seat::new(player, players, KEY, player.into());
        let sharp = seat.tuning * detune / (detune + 8.0);
        let centre = plot.at(0.5 + 0.5 * seat.place * values[P::ENSEMBLE_WIDTH], 0.5 + 0.45 * sharp);
        let late = (seat.lateness * values[P::ENSEMBLE_TIMING]).sqrt();
        plot.painter.circle_stroke(centre, 8.0 + 1.5 * late, Stroke::new(1.0, colour.gamma_multiply(0.35)));
        plot.dot(centre, colour);
    }
    plot.label(plot.well.left_bottom() + vec2(6.0, -3.0), Align2::LEFT_BOTTOM, "left");
    plot.label(plot.well.right_bottom() + vec2(-6.0, -3.0), Align2::RIGHT_BOTTOM, "right");
    plot.note(if players > 1 { "A wider ring is a later player" } else { "add Players for a section" });
}
