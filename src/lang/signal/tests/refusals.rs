//! What the compiler refuses, and what it says.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;

use super::*;
use crate::lang::Error;
use crate::lang::signal::Cost;

fn refusal(text: &str) -> Error {
    compile(text, RATE).err().unwrap_or_else(|| panic!("{text} compiles"))
}

fn cost(text: &str) -> Cost {
    compile(text, RATE).unwrap().cost()
}

#[test]
fn a_cycle_is_named_and_its_mend_works() {
    for (text, cycle) in [
        ("y where y = 0.5*y + noise", "y → y"),
        ("y where y = (0 : y) + y/2", "y → y"),
        ("y where y = u + 1; u = v/2; v = sin(y)", "y → u → v → y"),
        ("y where y = noise + lowpass(900, 1, y)", "y → lowpass(…) → y"),
        ("y where y = noise + delay(0.5, y)", "y → y"),
        ("y where y = take(9, y) ++ y", "y → y"),
        ("0 : f(noise) where f(s) = s + f(s)/2", "f(…) → f(…)"),
    ] {
        let error = refusal(text);
        assert!(error.message.contains(cycle) && error.fix.as_ref().unwrap().contains("(0 : "), "{error}");
        let (start, end) = (error.span.start, error.span.end);
        let mended = format!("{}(0 : {}){}", &text[..start], &text[start..end], &text[end..]);
        assert!(compile(&mended, RATE).is_ok(), "{mended}");
    }
}

#[test]
fn each_fault_is_named_at_its_place() {
    for (text, words, place) in [
        ("sin(frq)", "did you mean `freq`", "frq"),
        ("0.5*x", "`input`", "x"),
        ("1 where unused = nonsense", "unknown name", "nonsense"),
        ("1 + delay(noise)", "write `delay(n, s)`", "delay(noise)"),
        ("2*[1, 2]", "round brackets", "[1, 2]"),
        ("[1, 2][2]", "numbered 0 to 1", "2"),
        ("sum(k, 1, key, k)", "fixed whole number", "key"),
        ("sum(1, 2, 3, 4)", "the name that counts", "1"),
        ("min(1)", "2 arguments or more", "min(1)"),
        ("2*knob(0, 1, 0)", "a definition of its own", "knob(0, 1, 0)"),
        ("k = knob(0, 1, 2)", "hold its start", "knob(0, 1, 2)"),
        ("spline(time, 0, key)", "fixed numbers", "key"),
        ("gain*noise", "where gain =", "gain"),
        ("2*saw", "write `saw(hz)`", "saw"),
        ("h(1 + noise)", "write `h*(…)`", "h(1 + noise)"),
        ("curve.square", "takes 1 argument", "curve.square"),
        ("1 + (noise ++ 0)", "never ends", "(noise ++ 0)"),
        ("1 + delay(-3, noise)", "negative", "delay(-3, noise)"),
        ("noise + 1/0", "no finite value", "1/0"),
        ("1 + allpass(0, 0.5, noise)", "at least 1 sample", "allpass(0, 0.5, noise)"),
        ("delay(9, noise) + delay(1e12, noise)", "the limit is 524288", "delay(1e12, noise)"),
        ("1 + delay(1e300*period, noise)", "over 10^9", "delay(1e300*period, noise)"),
        ("f(1) where f(n) = 0 : f(n + 1)", "with the same arguments", "f(n + 1)"),
    ] {
        let error = refusal(text);
        assert!(error.to_string().contains(words), "{error}");
        assert_eq!(&text[error.span], place);
    }
}

#[test]
fn rings_are_as_long_as_their_delays_can_get() {
    for (text, samples) in [
        ("delay(8, noise)", 0),
        ("delay(100, noise)", 100),
        ("delay(period, noise)", 6000),
        ("delay(period, noise) + delay(period/2, noise)", 6000),
        ("take(period, noise)", 0),
        ("delay(100 + 20*sine(3) + 5*macro1, noise)", 125),
        ("delay(100*2^(-noise), noise)", 200),
        ("delay(10*(0 : noise)^2, noise)", 10),
        ("delay(input, noise)", 48_000),
        ("delay(min(input, 70), noise)", 70),
    ] {
        assert_eq!(cost(text).bytes, 4 * samples, "{text}");
    }
}

#[test]
fn slow_and_repeated_work_is_nearly_free() {
    let plain = cost("noise*macro1").operations;
    assert!(cost("noise*(sin(h)*exp(velocity) + tanh(macro1))").operations <= plain + 4);
    assert!(cost("noise*(sin(time)*exp(time) + tanh(time))").operations >= plain + 27);
    assert_eq!(cost("f(noise) + f(noise) where f(s) = sin(s)"), cost("s + s where s = sin(noise)"));
    for term in ["sine(k*freq)/k*decay(9/k)", "resonator(k*freq, 2/k, impulse)/k"] {
        assert!(cost(&format!("sum(k, 1, 128, {term})")).operations < Cost::limit(Stage::Voice).operations);
    }
    assert!(refusal("sum(k, 1, 500, sine(k*freq))").message.contains("operations a sample"));
}

#[test]
fn huge_programs_end_quickly_on_a_small_stack() {
    let chain = |count: usize, start: &str, link: fn(usize) -> String, end: &str| {
        format!("{start} where {}{end}", (0..count).map(link).collect::<String>())
    };
    let cases = [
        (chain(1400, "a0", |k| format!("a{k}=a{};", k + 1), "a1400=noise"), true),
        (chain(1400, "a0", |k| format!("a{k}=a{};", k + 1), "a1400=a0"), false),
        (chain(500, "a0++1", |k| format!("a{k}=a{0}*a{0};", k + 1), "a500=take(3,noise)"), true),
        (chain(1200, "a0", |k| format!("a{k}=0:a{};", k + 1), "a1200=a0"), true),
        ("sum(k, 1, 1e14, k)".into(), false),
        ("sum(k, 1, 9000, k*noise)".into(), false),
        (chain(60, "f0(noise)", |k| format!("f{k}(s)=f{0}(s)+f{0}(s);", k + 1), "f60(s)=s"), true),
        (chain(60, "f0(noise)", |k| format!("f{k}(s)=f{0}(s+1)+f{0}(s*2);", k + 1), "f60(s)=s"), false),
        (chain(60, "f0(noise)", |k| format!("f{k}(s)=f{0}(f{0}(s));", k + 1), "f60(s)=0:s"), false),
        (format!("f(1) where f(s) = {}f(s + 1){}", "sin(".repeat(190), ")".repeat(190)), false),
        ("(".repeat(50_000), false),
    ];
    let check = move || {
        for (text, compiles) in cases {
            let error = compile(&text, RATE).err().map(|error| error.to_string());
            assert_eq!(error.is_none(), compiles, "{}: {error:?}", &text[..60]);
            assert!(error.unwrap_or_default().len() < 500);
        }
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(check).unwrap().join().unwrap();
}

#[test]
fn whatever_compiles_stays_under_the_ceiling() {
    fn write(random: &mut Pcg32, depth: usize) -> String {
        const LEAVES: [&str; 12] = [
            "y",
            "(0:y)",
            "0",
            "-1",
            "0.5",
            "1e300",
            "1e-300",
            "noise",
            "age",
            "period",
            "macro1",
            "(1/macro2)",
        ];
        let builtins: Vec<_> = crate::lang::signal::builtins().collect();
        let builtin = &builtins[random.random_range(0..builtins.len())];
        let operator = ["+", "*", "/", "^", ":", "++", "%", "<"].get(random.random_range(0..16));
        match (depth, operator, builtin.parameters().len()) {
            (0, ..) => LEAVES[random.random_range(0..LEAVES.len())].into(),
            (_, Some(operator), _) => {
                format!("({}{operator}{})", write(random, depth - 1), write(random, depth - 1))
            }
            (_, None, 0) => builtin.name().into(),
            (_, None, count) => {
                let arguments: Vec<_> = (0..count).map(|_| write(random, depth - 1)).collect();
                format!("{}({})", builtin.name(), arguments.join(","))
            }
        }
    }
    let (mut random, mut played) = (Pcg32::seed_from_u64(1), 0);
    let freq = Lanes::from_fn(|lane| [f32::NAN, 0.0, -5.0, 1e30, 440.0][lane % 5]);
    for cpu in Cpu::all().collect::<Vec<_>>().into_iter().cycle().take(900) {
        let Ok(program) = compile(&format!("y where y = {}", write(&mut random, 2)), 2000.0) else {
            continue;
        };
        let mut samples = [Lanes::splat(f32::INFINITY); 2 * TICK];
        play(&mut Runner::new(program, 1, SEED, cpu), &mut samples, |_| Controls { freq, ..held(0.0) });
        assert!(samples.iter().flat_map(|sample| sample.0).all(|sample| sample.abs() <= 4.0));
        played += 1;
    }
    assert!(played > 400, "{played}");
}
