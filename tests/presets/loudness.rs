//! Integrated loudness by ITU-R BS.1770, at 48 kHz.

/// The standard's shelf and high-pass: numerator, then denominator without its leading 1.
const K_WEIGHTING: [([f64; 3], [f64; 2]); 2] = [
    (
        [1.535_124_859_586_97, -2.691_696_189_406_38, 1.198_392_810_852_85],
        [-1.690_659_293_182_41, 0.732_480_774_215_85],
    ),
    ([1.0, -2.0, 1.0], [-1.990_047_454_833_98, 0.990_072_250_366_21]),
];

/// A gating block is four of these.
const HOP: usize = 4800;

fn weighted(channel: &[f32]) -> Vec<f64> {
    let mut states = [[0.0; 2]; 2];
    let filter = |&sample: &f32| {
        K_WEIGHTING.iter().zip(&mut states).fold(f64::from(sample), |x, ((b, a), state)| {
            let y = b[0] * x + state[0];
            *state = [b[1] * x - a[0] * y + state[1], b[2] * x - a[1] * y];
            y
        })
    };
    channel.iter().map(filter).collect()
}

/// In LUFS.
pub fn integrated(left: &[f32], right: &[f32]) -> f64 {
    let squares: Vec<f64> = weighted(left).iter().zip(weighted(right)).map(|(l, r)| l * l + r * r).collect();
    let hops: Vec<f64> = squares.chunks_exact(HOP).map(|hop| hop.iter().sum()).collect();
    let blocks: Vec<f64> = hops.windows(4).map(|hops| hops.iter().sum::<f64>() / (4 * HOP) as f64).collect();
    let lufs = |power: f64| -0.691 + 10.0 * power.log10();
    let above = |gate: f64| {
        let kept: Vec<f64> = blocks.iter().copied().filter(|&power| lufs(power) > gate).collect();
        lufs(kept.iter().sum::<f64>() / kept.len() as f64)
    };
    above((above(-70.0) - 10.0).max(-70.0))
}

fn tone(amplitude: f64, seconds: usize) -> Vec<f32> {
    let angle = std::f64::consts::TAU * 997.0 / 48e3;
    (0..48_000 * seconds).map(|time| (amplitude * (angle * time as f64).sin()) as f32).collect()
}

#[test]
fn a_full_scale_tone_in_one_channel_reads_as_the_standard_says() {
    assert!((integrated(&tone(1.0, 1), &tone(0.0, 1)) + 3.01).abs() < 0.02);
}

#[test]
fn quiet_passages_are_gated_out() {
    let channel = [tone(0.1, 8), tone(0.003, 8)].concat();
    assert!((integrated(&channel, &channel) + 20.0).abs() < 0.15);
}
