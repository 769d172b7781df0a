//! Random programs, compiled and read directly.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;

use super::lazy::{Reader, Scope};
use super::*;
use crate::core::Stream;
use crate::lang::syntax;

const SAMPLES: usize = 100;

struct Writer(Pcg32);

impl Writer {
    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.0.random_range(0..choices.len())]
    }

    fn program(&mut self) -> String {
        let (outer, inner) = (["a", "b", "c"], ["p", "q", "z"]);
        let [body, a, b, c] = [(); 4].map(|()| self.expression(3, &outer, true));
        let [result, z] = [(); 2].map(|()| self.expression(2, &inner, false));
        format!(
            "sin(a + {body}) where a = 0.7*tanh({a}); b = 0.6*sin({b}); c = 0.2 : 0.5*tanh({c})
            f(p, q) = ({result} where z = 0.1 : 0.5*tanh({z}))"
        )
    }

    fn expression(&mut self, depth: usize, names: &[&str], may_call: bool) -> String {
        if depth == 0 {
            return match self.0.random_range(0..8) {
                0 => self.pick(names).into(),
                1..4 => format!("(0 : {})", self.pick(names)),
                _ => self
                    .pick(&["noise", "input", "h", "velocity", "macro2", "0", "1", "0.3", "age/99"])
                    .into(),
            };
        }
        let [a, b] = [(); 2].map(|()| self.expression(depth - 1, names, may_call));
        let whole = self.pick(&["1", "2", "3", "8", "9", "21"]);
        let length = self.pick(&[whole, whole, "0.25", "1.5", "6.3", "period", "(9 + 8*input)"]);
        // Rounding must not decide a test, so each is made on what both readings have exactly.
        let exact = self.pick(&["input", "noise", "velocity", "age % 7/8"]);
        let comparison = self.pick(&["<", "<=", ">", ">=", "==", "!="]);
        match self.0.random_range(0..22) {
            16 => format!("if({exact} {comparison} 0.25, {a}, {b})"),
            17 => format!("(({exact} {comparison} 0.5)*{a} + if({exact} > 0.5, log(2*({exact})), {b}))"),
            18 => format!("[{a}, 0.4, {b}][{}]", self.pick(&["0", "2", "age/4", "8*input", "16*velocity"])),
            19 => format!(
                "{}(k, {}, 3, sin(k + {a})/k)",
                self.pick(&["sum", "prod"]),
                self.pick(&["1", "2", "4"])
            ),
            20 => format!("{}(stereo({a}, {b}))", self.pick(&["left", "right"])),
            21 => format!("({a} + 4*input % 0.75)"),
            0..5 => format!("({a} {} {b})", self.pick(&["+", "-", "*"])),
            5 => format!("({a} : {b})"),
            6 => format!("(take({whole}, {a}) ++ {b})"),
            7 => format!("((0.5 : 0.5*take({whole}, {a}) ++ take(2, noise)) ++ {b})"),
            8 | 9 => format!("delay({length}, {a})"),
            10 => format!("allpass({}, 0.4*sin({a}), {b})", if length == "0.25" { "4" } else { length }),
            11 => format!("{}({a}, {b})", self.pick(&["min", "max"])),
            12 => format!("({a}/(2 + sin({b})^{}))", self.pick(&["2", "3"])),
            13 if may_call => format!("f({a}, {b})"),
            _ => format!("{}({a})", self.pick(&["sin", "cos", "tanh", "atan", "abs", "curve.square", "-"])),
        }
    }
}

#[test]
fn random_programs_agree_with_their_direct_reading_on_every_instruction_set() {
    let controls = Controls {
        freq: Lanes::from_fn(|lane| 1000.0 + 713.0 * lane as f32),
        velocity: Lanes::from_fn(|lane| lane as f32 / 16.0),
        macros: [0.1, 0.6, 0.2, 0.3].map(Lanes::splat),
        ..Controls::default()
    };
    let input: Vec<_> =
        (0..SAMPLES).map(|n| Lanes::from_fn(|lane| (0.2 * (n + 3 * lane) as f32).sin())).collect();
    let run = |text: &str, cpu| {
        let mut samples = input.clone();
        play(&mut runner(text, RATE, cpu), &mut samples, |_| controls.clone());
        samples
    };
    let noise = run("noise", Cpu::best());
    let read = |text: &str, voice: usize| {
        let (formula, mut scope) = (syntax::parse(text).unwrap(), Scope::default());
        let period = f64::from(RATE) / f64::from(controls.freq[voice]);
        scope.streams.extend([
            ("noise", Stream::from_items(lane(&noise, voice))),
            ("input", Stream::from_items(lane(&input, voice))),
            ("age", Stream::progression(0.0, 1.0)),
            ("period", Stream::repeat(period)),
            ("h", Stream::repeat(TAU / period)),
            ("velocity", Stream::repeat(controls.velocity[voice].into())),
            ("macro2", Stream::repeat(controls.macros[1][voice].into())),
        ]);
        let samples = Reader::default().formula(&formula, &scope).terms(SAMPLES);
        samples.ok().filter(|samples| samples.iter().all(|sample| sample.is_finite()))
    };

    let (mut played, mut refused, mut refused_needlessly) = (0, 0, 0);
    for seed in 0..500 {
        let (text, voice) = (Writer(Pcg32::seed_from_u64(seed)).program(), seed as usize % 16);
        let wanted = read(&text, voice);
        if let Err(error) = compile(&text, RATE) {
            assert!(error.message.contains("has no prefix or delay"), "{text}\n{error}");
            refused += 1;
            // A cycle may lie where the direct reading never looks, as under the head of a `:`.
            refused_needlessly += usize::from(wanted.is_some());
            continue;
        }
        let (wanted, got) = (wanted.expect(&text), run(&text, Cpu::best()));
        assert_eq!(wanted.len(), SAMPLES);
        for (n, (got, wanted)) in lane(&got, voice).into_iter().zip(wanted).enumerate() {
            assert!((got - wanted).abs() < 2e-5, "seed {seed}, sample {n}: {got} for {wanted} in\n{text}");
        }
        Cpu::all().for_each(|cpu| assert!(run(&text, cpu) == got, "{} differs on\n{text}", cpu.name()));
        played += 1;
    }
    assert!(played > 200 && refused > 20, "{played} played and {refused} refused");
    assert!(refused_needlessly * 5 < refused, "{refused_needlessly} of {refused}");
}
