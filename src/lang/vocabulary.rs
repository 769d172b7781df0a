//! The names that formulas and programs share.

use std::sync::LazyLock;

use super::syntax::{self, Formula};

/// A built-in name.
pub(crate) struct Word {
    /// The name, with its parameters if it is a function: `delay(n, s)`.
    pub signature: &'static str,
    #[cfg_attr(not(any(test, feature = "editor")), allow(dead_code))]
    pub help: &'static str,
    /// Its meaning in terms of the parameters and the other names, unless a reading has its own.
    pub(super) definition: Option<&'static LazyLock<Formula>>,
}

impl Word {
    pub fn name(&self) -> &'static str {
        self.signature.split('(').next().unwrap_or_default()
    }

    pub fn is_function(&self) -> bool {
        self.signature.contains('(')
    }

    /// An `…` among them stands for any number more.
    pub fn parameters(&self) -> Vec<&'static str> {
        self.signature.split(['(', ',', ' ', ')']).skip(1).filter(|parameter| !parameter.is_empty()).collect()
    }
}

pub(super) fn parsed(definition: &str) -> Formula {
    syntax::parse(definition).expect("the built-in definitions parse")
}

/// A table of words: each one's signature and help, and `= definition` if it has one.
macro_rules! words {
    (@definition) => { None };
    (@definition $text:expr) => {{
        static PARSED: std::sync::LazyLock<$crate::lang::syntax::Formula> =
            std::sync::LazyLock::new(|| $crate::lang::vocabulary::parsed($text));
        Some(&PARSED)
    }};
    ($($signature:literal $help:literal $(= $text:expr)?;)*) => {
        &[$(Word { signature: $signature, help: $help, definition: words!(@definition $($text)?) }),*]
    };
}

pub(super) use words;

pub(super) static SHARED: &[Word] = words! {
    "pi" "Half a turn, in radians.";
    "tau" "A whole turn, in radians." = "2*pi";
    "e" "The base of the natural logarithm." = "exp(1)";

    "sum(k, first, last, u)" "The sum of u for each whole k from first to last.";
    "prod(k, first, last, u)" "The product of u for each whole k from first to last.";
    "if(c, a, b)" "a where c is not 0, and b elsewhere.";
    "length(list)" "The number of entries in a list.";
    "spline(u, x0, y0, …)" "A smooth curve through fixed points, read at u.";
    "factorial(n)" "1·2·…·n, also written n!." = "prod(k, 1, n, k)/(n >= 0)";
    "factorial2(n)" "n·(n − 2)·…, down to 2 or 1, also written n!!." = "prod(k, 1, n, if((n - k) % 2 == 0, k, 1))/(n >= -1)";
    "binomial(n, k)" "The ways to choose k of n." = "(k >= 0)*prod(j, 1, k, (n + 1 - j)/j)";

    "min(a, b, …)" "The smallest.";
    "max(a, b, …)" "The largest.";
    "clamp(u, low, high)" "u, held between low and high." = "min(max(u, low), high)";
    "mix(a, b, t)" "a when t is 0, and b when t is 1." = "a + t*(b - a)";
    "abs(u)" "The size of u." = "max(u, -u)";
    "sign(u)" "−1, 0 or 1." = "step(u) - step(-u)";
    "step(u)" "1 where u is above 0, and 0 elsewhere." = "u > 0";
    "floor(u)" "u rounded down.";
    "ceil(u)" "u rounded up." = "-floor(-u)";
    "round(u)" "The nearest whole number; halves go up." = "floor(u + 0.5)";
    "fract(u)" "u − floor(u)." = "u - floor(u)";
    "mod(a, b)" "a % b." = "a % b";

    "sqr(u)" "The square." = "u*u";
    "recip(u)" "The reciprocal." = "1/u";
    "pow(u, a)" "u^a." = "u^a";
    "sqrt(u)" "The square root.";
    "cbrt(u)" "The cube root, of either sign." = "if(u < 0, -(-u)^(1/3), u^(1/3))";
    "hypot(a, b)" "The distance to the point (a, b)." = "sqrt(a*a + b*b)";
    "exp(u)" "The exponential.";
    "exp2(u)" "2^u." = "2^u";
    "log(u)" "The natural logarithm.";
    "ln(u)" "The natural logarithm." = "log(u)";
    "log2(u)" "The logarithm to base 2." = "log(u)/log(2)";
    "log10(u)" "The logarithm to base 10." = "log(u)/log(10)";

    "sin(u)" "The sine of u radians.";
    "cos(u)" "The cosine of u radians.";
    "tan(u)" "The tangent of u radians." = "sin(u)/cos(u)";
    "sec(u)" "1/cos(u)." = "1/cos(u)";
    "csc(u)" "1/sin(u)." = "1/sin(u)";
    "cot(u)" "1/tan(u)." = "cos(u)/sin(u)";
    "asin(u)" "The inverse sine.";
    "acos(u)" "The inverse cosine." = "pi/2 - asin(u)";
    "atan(u)" "The inverse tangent.";
    "arcsin(u)" "asin(u)." = "asin(u)";
    "arccos(u)" "acos(u)." = "acos(u)";
    "arctan(u)" "atan(u)." = "atan(u)";
    "atan2(b, a)" "The angle of the point (a, b)."
        = "if(abs(a) > abs(b), atan(b/a) + if(a > 0, 0, if(b < 0, -pi, pi)), if(b == 0, 0, sign(b)*pi/2 - atan(a/b)))";
    "sinc(u)" "sin(u)/u, and 1 at 0." = "if(u == 0, 1, sin(u)/u)";

    "sinh(u)" "The hyperbolic sine." = "0.5*(exp(u) - exp(-u))";
    "cosh(u)" "The hyperbolic cosine." = "0.5*(exp(u) + exp(-u))";
    "tanh(u)" "The hyperbolic tangent, which clips softly at ±1.";
    "sech(u)" "1/cosh(u)." = "1/cosh(u)";
    "csch(u)" "1/sinh(u)." = "1/sinh(u)";
    "coth(u)" "1/tanh(u)." = "1/tanh(u)";
    "asinh(u)" "The inverse hyperbolic sine." = "sign(u)*log(abs(u) + sqrt(u*u + 1))";
    "acosh(u)" "The inverse hyperbolic cosine." = "log(u + sqrt(u*u - 1))";
    "atanh(u)" "The inverse hyperbolic tangent." = "0.5*log((1 + u)/(1 - u))";
    "arcsinh(u)" "asinh(u)." = "asinh(u)";
    "arccosh(u)" "acosh(u)." = "acosh(u)";
    "arctanh(u)" "atanh(u)." = "atanh(u)";
};
