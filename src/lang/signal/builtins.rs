//! The names that every program knows, beside those that it shares with formulas. Most are defined in
//! the language itself.

use super::graph::{Binary, Kernel, Response, Source, Unary};
use crate::lang::vocabulary::{SHARED, Word, words};

/// Every built-in name. A function that takes either of two counts of arguments is listed twice.
pub(crate) fn builtins() -> impl Iterator<Item = &'static Word> + Clone {
    OWN.iter().chain(SHARED)
}

pub(super) fn source(name: &str) -> Option<Source> {
    Some(match name {
        "freq" => Source::Freq,
        "key" => Source::Key,
        "velocity" => Source::Velocity,
        "gate" => Source::Gate,
        "held" => Source::Held,
        "pressure" => Source::Pressure,
        "timbre" => Source::Timbre,
        "wheel" => Source::Wheel,
        "breath" => Source::Breath,
        "bend" => Source::Bend,
        "tempo" => Source::Tempo,
        "beat" => Source::Beat,
        "random" => Source::Random,
        "noise" => Source::Noise,
        "input" => Source::Input,
        "age" => Source::Age,
        "macro1" => Source::Macro(0),
        "macro2" => Source::Macro(1),
        "macro3" => Source::Macro(2),
        "macro4" => Source::Macro(3),
        _ => return None,
    })
}

pub(super) fn unary(name: &str) -> Option<Unary> {
    Some(match name {
        "abs" => Unary::Abs,
        "floor" => Unary::Floor,
        "fract" => Unary::Fract,
        "step" => Unary::Step,
        "sqrt" => Unary::Sqrt,
        "exp" => Unary::Exp,
        "log" => Unary::Log,
        "sin" => Unary::Sin,
        "cos" => Unary::Cos,
        "tanh" => Unary::Tanh,
        "asin" => Unary::Asin,
        "atan" => Unary::Atan,
        _ => return None,
    })
}

pub(super) fn binary(name: &str) -> Option<Binary> {
    Some(match name {
        "min" => Binary::Min,
        "max" => Binary::Max,
        "atan2" => Binary::Atan2,
        _ => return None,
    })
}

/// Adds `ramp(t)` to a definition: a sawtooth at the phase `t`, with its jump rounded over two samples to
/// lessen aliasing.
macro_rules! with_ramp {
    ($body:literal) => {
        concat!(
            $body,
            " where p = phase(hz); n = rate/max(abs(hz), 0.001)
            ramp(t) = 2*t - 1 + max(1 - t*n, 0)^2 - max(1 - (1 - t)*n, 0)^2"
        )
    };
}

/// Adds a two-pole filter's gain `g` and damping `k` to a definition, and then the definitions that use them.
macro_rules! with_tuning {
    ($body:literal, $($definitions:literal),*) => {
        concat!($body, " where g = tan(pi*clamp(hz/rate, 1e-7, 0.49)); k = 1/max(q, 0.01);", $($definitions),*)
    };
}

/// A state-variable filter with trapezoidal integrators, which stays stable while it is swept.
macro_rules! with_filter {
    ($body:literal) => {
        with_tuning!(
            $body,
            "high = (s - (k + g)*u - v)*(1/(1 + g*(g + k)))
            band = g*high + u; u = 0 : g*high + band
            low = g*band + v; v = 0 : g*band + low"
        )
    };
}

/// The filter of `with_filter!`, with its stream `$response` computed by a kernel.
macro_rules! with_filter_kernel {
    ($body:literal, $response:literal) => {
        with_tuning!($body, $response, " = kernel.", $response, "(g, k + g, 1/(1 + g*(g + k)), s)")
    };
}

/// A string's loop: a cubic tap of `n` samples and a symmetric filter, which together keep the share `kept`
/// of the fundamental on each trip. `tap` is the tap's gain at the fundamental. It is raised a little on the
/// shortest loops, which the tap pulls flat to where it loses less. The filter's weight `a` is eased on high
/// notes, so that the loop's gain is under 1 at every mode and at DC.
macro_rules! with_loop {
    ($definitions:literal) => {
        concat!(
            "dcblock(y) where
            y = s + g*a*(d + (0 : 0 : d)) + g*(1 - 2*a)*(0 : d)
            f = clamp(hz, 8, rate/4); c = cos(2*pi*f/rate)
            u = fract(n); e = u*(1 - u)*(1 - c)/3; near = 1 - u + e*(2 - u); far = u + e*(1 + u)
            tap = mix(sqrt(near^2 + far^2 + 2*near*far*c), 1, 0.04*(1 - c)^3)
            wanted = min((1 - clamp(brightness, 0, 1))^2*(rate/48000)^2, 1)/4
            a = min(wanted, (1 - sqrt(kept)/tap)/(2 - 2*c))
            g = kept/(tap*(1 - 2*a*(1 - c)));",
            $definitions
        )
    };
}

const STRING: &str = with_loop!("d = delay(n, y); n = rate/f - 1; kept = 0.001^(1/(f*max(t60, 0.001)))");

/// A stiff string: six equal all-passes, each delaying DC by `D` samples, join the string's loop. If partial
/// `k` of the stiff-string law lies at `r` times the fundamental, their lag there must fall short of `r`
/// times their lag at the fundamental by 2π(r − k). Newton's method solves that near partial 7.
const STIFF_STRING: &str = with_loop!(
    "d = stages(stages(stages(delay(n, y)))); stages(v) = allpass(1, b, allpass(1, b, v)); b = (1 - D)/(1 + D)
    p = rate/f; t = tan(pi/p); B = clamp(stiffness, 0, 0.01)
    n = clamp(p - 1 - 6*p/pi*atan(D*t), 1, p)
    kept = 0.001^((n + 1 + 6*D*(1 + t^2)/(1 + (D*t)^2))/(rate*max(t60, 0.001)))
    r = min(7.1*sqrt((1 + 7.1^2*B)/(1 + B)), max(p/4, 1.2)); high = tan(pi*r/p)
    k = sqrt(2*(1 + B)*r^2/(1 + sqrt(1 + 4*B*(1 + B)*r^2))); short = max(r - k, 0)*pi/6
    D = min(better(better((3*short + high^3)^(1/3) + 1.8*short))/high, (p - 2.5)/10)
    better(w) = clamp(w - (r*atan(w*t/high) - atan(w) - short)/slope(w), high, 2*w)
    slope(w) = max(r*t/high/(1 + (w*t/high)^2) - 1/(1 + w^2), 0.2*w^2/(1 + w^2))"
);

/// Adds `fall(seconds)` to a definition: the share of a level to keep on each sample, for it to fall by 60 dB
/// in that time.
macro_rules! with_fall {
    ($body:literal) => {
        concat!(
            $body,
            "; fall(seconds) = 0.001^(1/samples(seconds)); samples(seconds) = max(rate*seconds, 1)"
        )
    };
}

/// An envelope whose attack is a straight line. The decay comes within 60 dB of the sustain in its time. The
/// release aims just under 0, so that from 1 it reaches 0 in its time.
const ADSR: &str = with_fall!(
    "y where
    y = 0 : if(held, if(rising, min(y + 1/samples(attack), 1), sustain + fall(decay)*(y - sustain)), ending)
    rising = (y < 1)*(1 : max(rising, 1 - held))
    ending = max(fall(min(release, 60))*(y + 1/999) - 1/999, 0)"
);

/// A triangle wave, with its corners rounded over two samples to lessen aliasing.
const TRIANGLE: &str = "1 - 4*u + 4/(3*n)*(max(1 - (0.5 - u)*n, 0)^3 - max(1 - u*n, 0)^3) where
    u = abs(fract(phase(hz) + 0.25) - 0.5); n = rate/clamp(abs(hz), 0.001, rate/2)";

/// The wind part's pulses: `train(a, u)` is the sum of `a^(k−1)·sin(2π·k·u)` up to harmonic `n`, in closed form.
macro_rules! with_train {
    ($body:literal) => {
        concat!(
            $body,
            "; p = phase(hz); f = max(abs(hz), 8); n = max(floor(0.93*min(20000, 0.45*rate)/f), 1)
            a = min(exp(-f/max(brightness, 10)), 0.995); wave(u) = sin(2*pi*fract(u))
            train(r, u) = (wave(u) - r^n*(wave((n + 1)*u) - r*wave(n*u)))/((1 - r)^2 + 4*r*sin(pi*u)^2)"
        )
    };
}

const HOLLOW_WIND: &str = with_train!(
    "(train(a, p) - hollow*train(b, fract(p - reed)))/sqrt(max(power, 0.01)) where
    b = a*exp(-f/4000); c = cos(2*pi*reed)
    power = 1/(1 - a^2) + hollow^2/(1 - b^2) - 2*hollow*(c - a*b)/(1 - 2*a*b*c + (a*b)^2)"
);

/// Adds a resonator's coefficients to a definition. Its state is a point that turns and shrinks, which keeps
/// its level through a bend, as the two-term recurrence would not.
macro_rules! with_turn {
    ($body:literal) => {
        concat!($body, "; along = r*cos(w); across = r*sin(w); w = 2*pi/rate*abs(hz); r = 0.001^(1/(rate*max(t60, 1e-6)))")
    };
}

/// The built-ins that have a second definition, which gives the same samples by calling a [`Kernel`].
pub(super) static WITH_KERNELS: &[Word] = words! {
    "phase(hz)" "" = "kernel.phase(hz*(1/rate))";
    "decay(t60)" "" = "kernel.fall(0.001^(1/(rate*max(t60, 1e-6))))";
    "smooth(hz, s)" "" = "kernel.lag(1 - exp(-2*pi/rate*max(hz, 0)), s)";
    "resonator(hz, t60, s)" "" = with_turn!("step(3 - w)*v where v = kernel.turn(along, across, s)");
    "lowpass(hz, q, s)" "" = with_filter_kernel!("low", "low");
    "highpass(hz, q, s)" "" = with_filter_kernel!("high", "high");
    "bandpass(hz, q, s)" "" = with_filter_kernel!("k*band", "band");
    "notch(hz, q, s)" "" = with_filter_kernel!("s - k*band", "band");
    "adsr(attack, decay, sustain, release)" ""
        = with_fall!("y where y = kernel.envelope(held, 1/samples(attack), sustain, fall(decay), fall(min(release, 60)))");
};

pub(super) fn kernel(name: &str) -> Option<Kernel> {
    Some(match name {
        "kernel.phase" => Kernel::Phase,
        "kernel.fall" => Kernel::Fall,
        "kernel.lag" => Kernel::Lag,
        "kernel.turn" => Kernel::Turn,
        "kernel.high" => Kernel::Filter(Response::High),
        "kernel.band" => Kernel::Filter(Response::Band),
        "kernel.low" => Kernel::Filter(Response::Low),
        "kernel.envelope" => Kernel::Envelope,
        _ => return None,
    })
}

static OWN: &[Word] = words! {
    "freq" "The note's frequency in hertz, with bend, glide and vibrato.";
    "h" "The note's frequency in radians a sample." = "2*pi/rate*freq";
    "period" "The note's period in samples." = "rate/freq";
    "rate" "Samples a second.";
    "key" "The note's key, 0 to 127.";
    "velocity" "How hard the note was struck, 0 to 1.";
    "gate" "1 while the note is held, then a ramp to 0 over about 8 ms.";
    "held" "1 while the note is held, and 0 from the very sample of its release.";
    "release" "1 on the sample at which the note is released, and 0 elsewhere." = "(1 : held) > held";
    "pressure" "The note's aftertouch, 0 to 1.";
    "timbre" "The note's timbre (MPE slide), 0 to 1.";
    "wheel" "The modulation wheel, 0 to 1.";
    "breath" "The breath controller, 0 to 1.";
    "bend" "The pitch wheel's place, −1 to 1.";
    "tempo" "The song's beats a minute, held between 20 and 1000.";
    "beat" "The song's position in beats, which runs on while the song is stopped.";
    "macro1" "The first macro knob, 0 to 1.";
    "macro2" "The second macro knob, 0 to 1.";
    "macro3" "The third macro knob, 0 to 1.";
    "macro4" "The fourth macro knob, 0 to 1.";
    "random" "A number from 0 to 1, drawn once for each note.";
    "noise" "White noise from −1 to 1, different for each note.";
    "input" "The sound that the program is given to work on.";
    "age" "Samples since the note began.";
    "time" "Seconds since the note began." = "age*(1/rate)";
    "impulse" "1, then silence." = "1 : 0";

    "take(n, s)" "The first n samples of s: a prefix for ++, or else followed by silence.";
    "delay(n, s)" "s, n samples late. n may be fractional, and may move.";
    "first(s)" "The first sample of s, held." = "y where y = s : y";
    "decay(t60)" "Falls from 1, by 60 dB every t60 seconds."
        = "y where y = 1 : 0.001^(1/(rate*max(t60, 1e-6)))*y";
    "adsr(attack, decay, sustain, release)" "An envelope from 0 to 1, with times in seconds. Its release keeps the voice alive."
        = ADSR;

    "knob(low, high, start, unit)" "A knob of the program's own, named by its definition. The unit may be left out.";
    "stereo(left, right)" "A stream with two channels. Whatever is made from it has two as well.";
    "left(s)" "The left channel of s.";
    "right(s)" "The right channel of s.";
    "mono(s)" "The mean of the channels of s." = "0.5*(left(s) + right(s))";
    "pan(place, s)" "s at a place from −1, left, to 1, right, with the same power."
        = "stereo(sqrt(1 - p), sqrt(1 + p))*s where p = clamp(place, -1, 1)";

    "phase(hz)" "Rises from 0 to 1, hz times a second." = "fract(p) where p = 0 : fract(p) + hz*(1/rate)";
    "sine(hz)" "A sine wave." = "sin(2*pi*phase(hz))";
    "triangle(hz)" "A triangle wave." = TRIANGLE;
    "saw(hz)" "A rising sawtooth wave." = with_ramp!("ramp(p)");
    "square(hz)" "A square wave." = "pulse(hz, 0.5)";
    "pulse(hz, width)" "A pulse wave with no DC, high for the share width of each period."
        = with_ramp!("ramp(fract(p - width)) - ramp(p)");
    "string(hz, t60, brightness, s)" "A tuned string driven by s. It rings for t60 seconds; brightness is 0 to 1."
        = STRING;
    "string(hz, t60, brightness, stiffness, s)" "A stiff string. Its partials are stretched as by string.stiffness, 0 to 0.01."
        = STIFF_STRING;
    "wind(hz, brightness)" "A wind's tone, as loud as a sine. Its harmonics fall by 8.7 dB in each span of brightness hertz."
        = with_train!("gain*train(a, p) where gain = sqrt(1 - a^2)");
    "wind(hz, brightness, hollow, reed)" "A wind's tone with gaps among its harmonics, as by wind.hollow and wind.reed."
        = HOLLOW_WIND;
    "resonator(hz, t60, s)" "One mode driven by s. An impulse rings as a sine of height 1, for t60 seconds."
        = with_turn!("step(3 - w)*v where u = s + (0 : along*u - across*v); v = 0 : across*u + along*v");

    "lowpass(hz, q, s)" "A two-pole low-pass filter. A q of 0.707 is flat." = with_filter!("low");
    "highpass(hz, q, s)" "A two-pole high-pass filter." = with_filter!("high");
    "bandpass(hz, q, s)" "A band-pass filter with a gain of 1 at hz." = with_filter!("k*band");
    "notch(hz, q, s)" "A filter that removes hz." = with_filter!("s - k*band");
    "smooth(hz, s)" "A one-pole low-pass filter."
        = "y where y = (0 : y) + (1 - exp(-2*pi/rate*max(hz, 0)))*(s - (0 : y))";
    "dcblock(s)" "Removes DC, and what lies under 5 Hz." = "s - smooth(5, s)";
    "allpass(m, b, s)" "An all-pass filter with a delay of m samples and a gain b between −1 and 1."
        = "b*v + d where d = delay(m, v); v = s - b*d";
};
