use std::f64::consts::PI;

use super::*;
use crate::dsp::effects::probe::{impulse, noise, roughness, sine, transform};
use crate::dsp::simd::{LANES, TICK};
use crate::dsp::{iir, prefix};

const RESPONSES: [Response; 5] =
    [Response::Low, Response::High, Response::Band, Response::Notch, Response::Low24];

/// Filters `input` in pieces of at most `piece` samples, with `settings(tick)`, and returns each lane's output.
fn run(
    cpu: Cpu,
    input: &[f32],
    piece: usize,
    settings: impl Fn(usize) -> (Response, Lanes, Lanes),
) -> Vec<Vec<f32>> {
    let mut filter = Filter::default();
    let mut samples: Vec<_> = input.iter().map(|&sample| Lanes::splat(sample)).collect();
    for (tick, samples) in samples.chunks_mut(TICK).enumerate() {
        let (response, cutoff, resonance) = settings(tick);
        filter.update(cpu, if tick == 0 { Mask::MAX } else { 0 }, true, response, &cutoff, &resonance);
        samples.chunks_mut(piece).for_each(|samples| filter.process(cpu, Mask::MAX, samples));
    }
    (0..LANES).map(|lane| samples.iter().map(|lanes| lanes[lane]).collect()).collect()
}

fn spread() -> (Lanes, Lanes) {
    (Lanes::from_fn(|lane| 0.01 * 1.28_f32.powi(lane as i32)), Lanes::from_fn(|lane| (lane % 5) as f32 / 4.0))
}

/// The analogue prototype through the bilinear transform, as direct-form generators.
fn reference(response: Response, cutoff: f64, resonance: f64, input: &[f32]) -> Vec<f64> {
    let (g, q) = ((PI * cutoff).tan(), 0.5 * 40_f64.powf(resonance));
    let section = |[low, band, high]: [f64; 3], k: f64, x| {
        let terms = |[low, band, high]: [f64; 3]| {
            [low * g * g + band * g + high, 2.0 * (low * g * g - high), low * g * g - band * g + high]
        };
        let [first, second, third] = terms([1.0, k, 1.0]);
        iir(&terms([low, band, high]).map(|b| b / first), &[-second / first, -third / first], x)
    };
    let x = prefix(input.iter().map(|&sample| f64::from(sample)), 0.0);
    let calm = 2.0 * (PI / 8.0).cos();
    let output = match response {
        Response::Low => section([1.0, 0.0, 0.0], 1.0 / q, x),
        Response::High => section([0.0, 0.0, 1.0], 1.0 / q, x),
        Response::Band => section([0.0, q.powf(-0.5), 0.0], 1.0 / q, x),
        Response::Notch => section([1.0, 0.0, 1.0], 1.0 / q, x),
        Response::Low24 => section([1.0, 0.0, 0.0], calm, section([1.0, 0.0, 0.0], 1.0 / (q * calm), x)),
    };
    output.into_iter().take(input.len()).collect()
}

#[test]
fn every_width_matches_the_direct_form_generators() {
    let (input, (cutoff, resonance)) = (noise(1, 1.0, 300), spread());
    for (cpu, response) in Cpu::all().flat_map(|cpu| RESPONSES.map(|response| (cpu, response))) {
        for (lane, output) in run(cpu, &input, TICK, |_| (response, cutoff, resonance)).iter().enumerate() {
            let wanted = reference(response, cutoff[lane].into(), resonance[lane].into(), &input);
            for (&got, wanted) in output.iter().zip(wanted) {
                assert!((f64::from(got) - wanted).abs() < 2e-4, "{response:?}, {}, lane {lane}", cpu.name());
            }
        }
    }
}

#[test]
fn the_stated_gain_is_the_measured_gain() {
    let (cutoff, resonance) = spread();
    for response in RESPONSES {
        let outputs = run(Cpu::best(), &impulse(6000), TICK, |_| (response, cutoff, resonance));
        for (lane, frequency) in
            (0..LANES).flat_map(|lane| [0.003, 0.1, 0.4, cutoff[lane]].map(|f| (lane, f)))
        {
            let stated = f64::from(response.gain(cutoff[lane], resonance[lane], frequency));
            let measured = transform(&outputs[lane], frequency.into());
            assert!((measured - stated).abs() < 1e-3 * stated.max(1.0), "{response:?}: {measured}, {stated}");
        }
    }
}

#[test]
fn wild_sweeps_stay_bounded_however_a_tick_is_split() {
    let input = noise(2, 1.0, 300 * TICK);
    let settings = |tick: usize| {
        let random = noise(tick as u64, 1.0, 2 * LANES);
        // On every tick the cutoff leaps anywhere from far below hearing to past Nyquist. The response changes too.
        let cutoff = Lanes::from_fn(|lane| 0.003 * 400_f32.powf(random[lane]));
        let resonance = Lanes::from_fn(|lane| if lane % 2 == 0 { 1.0 } else { random[LANES + lane].abs() });
        (RESPONSES[tick / 5 % 5], cutoff, resonance)
    };
    for cpu in Cpu::all() {
        let whole = run(cpu, &input, TICK, settings);
        assert!(whole.iter().flatten().all(|sample| sample.abs() < 40.0));
        assert!(whole == run(cpu, &input, 7, settings));
    }
}

#[test]
fn changing_the_response_does_not_click() {
    let input = sine(0.002, 1.0, 120 * TICK);
    let settings = |tick: usize| (RESPONSES[tick / 20 % 5], Lanes::splat(0.01), Lanes::splat(0.1));
    let output = &run(Cpu::best(), &input, TICK, settings)[0];
    assert!(roughness(&output[500..]) < 2e-3, "{}", roughness(&output[500..]));
}

#[test]
fn a_starting_lane_forgets_its_past_and_leaves_the_others_ringing() {
    let (cpu, mut filter, mut samples) = (Cpu::best(), Filter::default(), [Lanes::splat(1.0); 10]);
    let (cutoff, resonance) = spread();
    filter.update(cpu, 0b11, false, Response::Low24, &cutoff, &resonance);
    filter.process(cpu, 0b11, &mut samples);
    filter.update(cpu, 0b01, false, Response::Low24, &cutoff, &resonance);
    samples.fill(Lanes::ZERO);
    filter.process(cpu, 0b11, &mut samples);
    assert!(samples.iter().all(|lanes| lanes[0] == 0.0 && lanes[1] > 0.0));
}
