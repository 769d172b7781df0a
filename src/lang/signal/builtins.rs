//! The names that every program knows. Most are defined in the language itself.

use std::sync::LazyLock;

use super::graph::{Binary, Source, Unary};
use crate::lang::syntax::{self, Formula};

pub(crate) struct Builtin {
    /// The name, with its parameters if it is a function: `delay(n, s)`.
    pub signature: &'static str,
    #[cfg(any(test, feature = "editor"))]
    pub help: &'static str,
    pub(super) meaning: Meaning,
}

#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Number(f64),
    SampleRate,
    Source(Source),
    Unary(Unary),
    Binary(Binary),
    Take,
    Delay,
    /// A text in which the parameters and the other built-in names are known.
    Defined(&'static str),
}

impl Builtin {
    pub fn name(&self) -> &'static str {
        self.signature.split('(').next().unwrap_or_default()
    }

    pub fn parameters(&self) -> impl Iterator<Item = &'static str> {
        self.signature.split(['(', ',', ' ', ')']).skip(1).filter(|parameter| !parameter.is_empty())
    }
}

/// The tree of each built-in that is [`Meaning::Defined`].
pub(super) static DEFINITIONS: LazyLock<Vec<Option<Formula>>> = LazyLock::new(|| {
    let parse = |builtin: &Builtin| match builtin.meaning {
        Meaning::Defined(text) => Some(syntax::parse(text).expect("the built-in definitions parse")),
        _ => None,
    };
    BUILTINS.iter().map(parse).collect()
});

/// A sawtooth at the phase `t`, with its jump rounded over two samples to lessen aliasing.
macro_rules! with_ramp {
    ($body:literal) => {
        concat!(
            $body,
            " where p = phase(hz); n = rate/max(abs(hz), 0.001)
            ramp(t) = 2*t - 1 + max(1 - t*n, 0)^2 - max(1 - (1 - t)*n, 0)^2"
        )
    };
}

/// A state-variable filter with trapezoidal integrators, which stays stable while it is swept.
macro_rules! with_filter {
    ($body:literal) => {
        concat!(
            $body,
            " where g = tan(pi*clamp(hz/rate, 1e-7, 0.49)); k = 1/max(q, 0.01)
            high = (s - (k + g)*u - v)*(1/(1 + g*(g + k)))
            band = g*high + u; u = 0 : g*high + band
            low = g*band + v; v = 0 : g*band + low"
        )
    };
}

/// A loop of a cubic tap and a symmetric filter. `tap` is the tap's gain at the fundamental, raised a
/// little on the shortest loops, which the tap pulls flat to where it loses less. `a` is eased on high
/// notes, so that the loop's gain is under 1 at every mode and at DC.
const STRING: &str = "dcblock(y) where
    y = s + g*a*(d + (0 : 0 : d)) + g*(1 - 2*a)*(0 : d); d = delay(n, y)
    f = clamp(hz, 8, rate/4); n = rate/f - 1; c = cos(2*pi*f/rate)
    u = fract(n); e = u*(1 - u)*(1 - c)/3; near = 1 - u + e*(2 - u); far = u + e*(1 + u)
    tap = mix(sqrt(near^2 + far^2 + 2*near*far*c), 1, 0.04*(1 - c)^3)
    kept = 0.001^(1/(f*max(t60, 0.001)))
    wanted = min((1 - clamp(brightness, 0, 1))^2*(rate/48000)^2, 1)/4
    a = min(wanted, (1 - sqrt(kept)/tap)/(2 - 2*c))
    g = kept/(tap*(1 - 2*a*(1 - c)))";

/// Its corners are rounded over two samples.
const TRIANGLE: &str = "1 - 4*u + 4/(3*n)*(max(1 - (0.5 - u)*n, 0)^3 - max(1 - u*n, 0)^3) where
    u = abs(fract(phase(hz) + 0.25) - 0.5); n = rate/clamp(abs(hz), 0.001, rate/2)";

/// A point that turns and shrinks. Unlike the two-term recurrence, it keeps its level through a bend.
const RESONATOR: &str = "step(3 - w)*v where
    u = s + (0 : along*u - across*v); v = 0 : across*u + along*v
    along = r*cos(w); across = r*sin(w); w = 2*pi/rate*abs(hz); r = 0.001^(1/(rate*max(t60, 1e-6)))";

macro_rules! builtins {
    ($($signature:literal $help:literal $kind:ident $(($value:expr))?;)*) => {
        pub(crate) const BUILTINS: &[Builtin] = &[$(Builtin {
            signature: $signature,
            #[cfg(any(test, feature = "editor"))]
            help: $help,
            meaning: Meaning::$kind $(($value))?,
        }),*];
    };
}

builtins! {
    "freq" "The note's frequency in hertz, with bend, glide and vibrato." Source(Source::Freq);
    "h" "The note's frequency in radians a sample." Defined("2*pi/rate*freq");
    "period" "The note's period in samples." Defined("rate/freq");
    "rate" "Samples a second." SampleRate;
    "key" "The note's key, 0 to 127." Source(Source::Key);
    "velocity" "How hard the note was struck, 0 to 1." Source(Source::Velocity);
    "gate" "1 while the note is held, then 0." Source(Source::Gate);
    "pressure" "The note's aftertouch, 0 to 1." Source(Source::Pressure);
    "timbre" "The note's timbre (MPE slide), 0 to 1." Source(Source::Timbre);
    "macro1" "The first macro knob, 0 to 1." Source(Source::Macro1);
    "macro2" "The second macro knob, 0 to 1." Source(Source::Macro2);
    "macro3" "The third macro knob, 0 to 1." Source(Source::Macro3);
    "macro4" "The fourth macro knob, 0 to 1." Source(Source::Macro4);
    "random" "A number from 0 to 1, drawn once for each note." Source(Source::Random);
    "noise" "White noise from −1 to 1, different for each note." Source(Source::Noise);
    "input" "The sound that the program is given to work on." Source(Source::Input);
    "age" "Samples since the note began." Source(Source::Age);
    "time" "Seconds since the note began." Defined("age*(1/rate)");
    "impulse" "1, then silence." Defined("1 : 0");
    "pi" "Half a turn, in radians." Number(std::f64::consts::PI);

    "take(n, s)" "The first n samples of s: a prefix for ++, or else followed by silence." Take;
    "delay(n, s)" "s, n samples late. n may be fractional, and may move." Delay;
    "first(s)" "The first sample of s, held." Defined("y where y = s : y");
    "decay(t60)" "Falls from 1, by 60 dB every t60 seconds."
        Defined("y where y = 1 : 0.001^(1/(rate*max(t60, 1e-6)))*y");

    "phase(hz)" "Rises from 0 to 1, hz times a second." Defined("fract(p) where p = 0 : fract(p) + hz*(1/rate)");
    "sine(hz)" "A sine wave." Defined("sin(2*pi*phase(hz))");
    "triangle(hz)" "A triangle wave." Defined(TRIANGLE);
    "saw(hz)" "A rising sawtooth wave." Defined(with_ramp!("ramp(p)"));
    "square(hz)" "A square wave." Defined("pulse(hz, 0.5)");
    "pulse(hz, width)" "A pulse wave with no DC, high for the share width of each period."
        Defined(with_ramp!("ramp(fract(p - width)) - ramp(p)"));
    "string(hz, t60, brightness, s)" "A tuned string driven by s. It rings for t60 seconds; brightness is 0 to 1."
        Defined(STRING);
    "resonator(hz, t60, s)" "One mode driven by s. An impulse rings as a sine of height 1, for t60 seconds."
        Defined(RESONATOR);

    "lowpass(hz, q, s)" "A two-pole low-pass filter. A q of 0.707 is flat." Defined(with_filter!("low"));
    "highpass(hz, q, s)" "A two-pole high-pass filter." Defined(with_filter!("high"));
    "bandpass(hz, q, s)" "A band-pass filter with a gain of 1 at hz." Defined(with_filter!("k*band"));
    "notch(hz, q, s)" "A filter that removes hz." Defined(with_filter!("s - k*band"));
    "smooth(hz, s)" "A one-pole low-pass filter."
        Defined("y where y = (0 : y) + (1 - exp(-2*pi/rate*max(hz, 0)))*(s - (0 : y))");
    "dcblock(s)" "Removes DC, and what lies under 5 Hz." Defined("s - smooth(5, s)");
    "allpass(m, b, s)" "An all-pass filter with a delay of m samples and a gain b between −1 and 1."
        Defined("b*v + d where d = delay(m, v); v = s - b*d");

    "min(a, b)" "The smaller of a and b." Binary(Binary::Min);
    "max(a, b)" "The larger of a and b." Binary(Binary::Max);
    "clamp(s, low, high)" "s, held between low and high." Defined("min(max(s, low), high)");
    "mix(a, b, t)" "a when t is 0, and b when t is 1." Defined("a + t*(b - a)");
    "abs(s)" "The size of s." Unary(Unary::Abs);
    "sign(s)" "−1, 0 or 1." Defined("step(s) - step(-s)");
    "step(s)" "1 where s is above 0, and 0 elsewhere." Unary(Unary::Step);
    "floor(s)" "s rounded down." Unary(Unary::Floor);
    "ceil(s)" "s rounded up." Defined("-floor(-s)");
    "round(s)" "The nearest whole number; halves go up." Defined("floor(s + 0.5)");
    "fract(s)" "s − floor(s)." Unary(Unary::Fract);
    "sqr(s)" "The square." Defined("s*s");
    "recip(s)" "The reciprocal." Defined("1/s");
    "sqrt(s)" "The square root." Unary(Unary::Sqrt);
    "exp(s)" "The exponential." Unary(Unary::Exp);
    "log(s)" "The natural logarithm." Unary(Unary::Log);
    "ln(s)" "The natural logarithm." Unary(Unary::Log);
    "sin(s)" "The sine of s radians." Unary(Unary::Sin);
    "cos(s)" "The cosine of s radians." Unary(Unary::Cos);
    "tan(s)" "The tangent of s radians." Defined("sin(s)/cos(s)");
    "asin(s)" "The inverse sine." Unary(Unary::Asin);
    "acos(s)" "The inverse cosine." Defined("pi/2 - asin(s)");
    "atan(s)" "The inverse tangent." Unary(Unary::Atan);
    "atan2(b, a)" "The angle of the point (a, b)." Binary(Binary::Atan2);
    "sinh(s)" "The hyperbolic sine." Defined("0.5*(exp(s) - exp(-s))");
    "cosh(s)" "The hyperbolic cosine." Defined("0.5*(exp(s) + exp(-s))");
    "tanh(s)" "The hyperbolic tangent, which clips softly at ±1." Unary(Unary::Tanh);
    "asinh(s)" "The inverse hyperbolic sine." Defined("sign(s)*log(abs(s) + sqrt(s*s + 1))");
    "acosh(s)" "The inverse hyperbolic cosine." Defined("log(s + sqrt(s*s - 1))");
    "atanh(s)" "The inverse hyperbolic tangent." Defined("0.5*log((1 + s)/(1 - s))");
}
