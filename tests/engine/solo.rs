//! One note at a time: returns, slurs, breath and expression.

use crate::playing::SINE;
use crate::support::*;

const BOW: &str = "exciter.type=bow voice.mode=legato";
const REED: &str = "string.level=0 partials.level=1 partials.mode=sustained voice.mode=legato";

#[test]
fn two_keys_that_are_lifted_together_strike_no_note() {
    for (mode, gap) in [("mono", 0.0), ("mono", 0.005), ("legato", 0.0)] {
        let events = [on(0.0, 53, 100), on(0.1, 60, 100), off(0.6, 60), off(0.6 + gap, 53)];
        let audio = play(&format!("voice.mode={mode} string.decay=1"), &events, 0.7);
        assert!(peak(audio.between(0.6, 0.7)) < peak(audio.between(0.55, 0.6)), "{mode}");
    }
}

#[test]
fn hammer_ons_and_pull_offs_keep_a_plucked_line_going_more_softly_than_the_pick() {
    let keys = [45, 48, 52, 50].into_iter().cycle().zip(0..12);
    let events: Vec<_> = keys
        .flat_map(|(key, step)| {
            [on(0.25 * f64::from(step), key, 100), off(0.25 * f64::from(step) + 0.26, key)]
        })
        .collect();
    let audio = play("voice.mode=legato string.decay=1.5", &events, 3.0);
    for step in 1..12 {
        let slurred = audio.between(0.25 * f64::from(step) + 0.03, 0.25 * f64::from(step) + 0.2);
        assert_near(decibels(rms(slurred)) - audio.level(0.03, 0.2), -6.0, 3.0);
        assert!(brightness(slurred) < brightness(audio.between(0.03, 0.2)) * 1.5);
    }
}

#[test]
fn a_slur_does_not_start_the_filter_envelope_again() {
    let settings = "voice.mode=legato string.decay=1 mod1.source=envelope mod1.target=voice.tune mod1.amount=0.5 envelope.decay=0.2";
    let audio = play(settings, &[on(0.0, 69, 100), on(0.3, 81, 100)], 0.4);
    assert!(audio.level(0.32, 0.4) > audio.level(0.22, 0.3));
    assert_near(cents(audio.fundamental(0.32, 0.4, 880.0).hertz, 880.0), 0.0, 0.1);
}

#[test]
fn a_sustained_note_follows_the_velocity_of_a_slur() {
    for (settings, from, to) in [(BOW, 20, 127), (BOW, 127, 40), (REED, 20, 127)] {
        let tied = play(settings, &[on(0.0, 60, from), on(0.2, 62, to), off(0.21, 60)], 0.6);
        let apart = play(settings, &[on(0.2, 62, to)], 0.6);
        assert_near(tied.level(0.4, 0.6), apart.level(0.4, 0.6), 1.5);
    }
}

#[test]
fn breath_and_expression_play_level_and_tone_without_a_click() {
    for (settings, number) in [BOW, REED, "exciter.type=bow"].into_iter().flat_map(|s| [(s, 2), (s, 11)]) {
        let audio =
            play(settings, &[control(0.0, number, 30), on(0.0, 57, 100), control(0.3, number, 127)], 0.6);
        let (soft, loud) = (audio.between(0.1, 0.3), audio.between(0.4, 0.6));
        assert!(rms(loud) > 10.0 * rms(soft) && brightness(loud) > 1.3 * brightness(soft), "{settings}");
        assert!(peak(&bends(audio.between(0.29, 0.33))) < 1.3 * peak(&bends(loud)), "{settings}");
    }
}

#[test]
fn breath_takes_the_place_of_velocity_until_the_controllers_are_reset() {
    let blown = |velocity| play(BOW, &[control(0.0, 2, 127), on(0.0, 57, velocity)], 0.1);
    assert!(blown(10) == blown(127) && blown(10) == play(BOW, &[on(0.0, 57, 127)], 0.1));
    let reset = play(BOW, &[control(0.0, 2, 0), control(0.0, 121, 0), on(0.0, 57, 90)], 0.1);
    assert!(reset == play(BOW, &[on(0.0, 57, 90)], 0.1));
}

#[test]
fn breath_plays_only_the_sounds_that_are_meant_for_it() {
    let routed = format!("{BOW} mod1.source=breath mod1.target=amp.pan");
    let (off, on_demand) = (format!("{BOW} breath.mode=off"), format!("{SINE} breath.mode=on"));
    for (settings, plays) in [("", false), (SINE, false), (&routed, false), (&off, false), (&on_demand, true)]
    {
        let blown = play(settings, &[control(0.0, 2, 20), on(0.0, 57, 100)], 0.05);
        assert_eq!(blown != play(settings, &[on(0.0, 57, 100)], 0.05), plays, "{settings}");
    }
}
