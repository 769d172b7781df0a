//! Elementary functions of `f32` that give the same bits on every system.
//!
//! Each system's maths library rounds these in its own way, and one last bit in a filter's coefficient
//! grows in a long decay or under a bow. Worked out in `f64` and then rounded, they agree but for about
//! one argument in a billion. `clippy.toml` keeps the others out of the code that makes sound.
//! `powi` is no better past a cube: the compiler rounds it differently when it can work it out itself.

macro_rules! functions {
    ($($name:ident = $wide:ident($($argument:ident)?),)*) => {
        pub(crate) trait Portable: Copy + Into<f64> {
            $(
                #[inline]
                fn $name(self $(, $argument: f32)?) -> f32 {
                    self.into().$wide($($argument.into())?) as f32
                }
            )*

            #[inline]
            fn portable_sin_cos(self) -> (f32, f32) {
                (self.portable_sin(), self.portable_cos())
            }
        }
    };
}

functions! {
    portable_atan = atan(),
    portable_atan2 = atan2(other),
    portable_cbrt = cbrt(),
    portable_cos = cos(),
    portable_exp = exp(),
    portable_exp2 = exp2(),
    portable_exp_m1 = exp_m1(),
    portable_hypot = hypot(other),
    portable_ln = ln(),
    portable_log = log(base),
    portable_log10 = log10(),
    portable_log2 = log2(),
    portable_powf = powf(power),
    portable_sin = sin(),
    portable_tan = tan(),
}

impl Portable for f32 {}
