//! Choosing the instruction set at run time.

use fearless_simd::{Level, Simd, f32x4};
#[cfg(target_arch = "x86_64")]
use fearless_simd::{f32x8, f32x16};

use super::{LANES, Mask, Vector};

/// An instruction set that this machine runs.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Cpu {
    #[cfg(target_arch = "x86_64")]
    Avx512(fearless_simd::Avx512, fearless_simd::Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx2(fearless_simd::Avx2),
    /// The target's baseline: SSE2, NEON or WebAssembly's SIMD128.
    Baseline(Baseline),
}

#[cfg(target_arch = "x86_64")]
type Baseline = fearless_simd::Sse2;
#[cfg(target_arch = "aarch64")]
type Baseline = fearless_simd::Neon;
#[cfg(target_arch = "wasm32")]
type Baseline = fearless_simd::WasmSimd128;

impl Cpu {
    /// Every instruction set this machine runs, widest first.
    pub fn all() -> impl Iterator<Item = Self> {
        let level = Level::new();
        #[cfg(target_arch = "x86_64")]
        let found = [
            level.as_avx512().zip(level.as_avx2()).map(|(wide, narrow)| Self::Avx512(wide, narrow)),
            level.as_avx2().map(Self::Avx2),
            level.as_sse2().map(Self::Baseline),
        ];
        #[cfg(target_arch = "aarch64")]
        let found = [level.as_neon().map(Self::Baseline)];
        #[cfg(target_arch = "wasm32")]
        let found = [level.as_wasm_simd128().map(Self::Baseline)];
        found.into_iter().flatten()
    }

    /// The widest instruction set, or the one named by the variable `OURO_SIMD`.
    pub fn best() -> Self {
        let wanted = std::env::var("OURO_SIMD").unwrap_or_default();
        let named = Self::all().find(|cpu| cpu.name().eq_ignore_ascii_case(&wanted));
        named.or_else(|| Self::all().next()).expect("every supported target has a baseline")
    }

    /// The lanes in its widest vector.
    pub fn width(self) -> usize {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(..) => 16,
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => 8,
            Self::Baseline(_) => 4,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(..) => "avx512",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "avx2",
            Self::Baseline(_) if cfg!(target_arch = "x86_64") => "sse2",
            Self::Baseline(_) if cfg!(target_arch = "wasm32") => "simd128",
            Self::Baseline(_) => "neon",
        }
    }
}

/// Work on the lanes `at..at + V::WIDTH` of a bank.
///
/// Mark `run`, and everything it calls with a `V`, `#[inline(always)]`: only inlined code is
/// compiled for the chosen instruction set. That includes closures.
pub(crate) trait Kernel {
    fn run<V: Vector>(&mut self, simd: V::Simd, at: usize);
}

/// Runs `kernel` on each group of lanes that holds a lane of `active`.
///
/// Idle lanes that share a group run too, so their state must stay finite.
#[inline]
pub(crate) fn for_groups(cpu: Cpu, active: Mask, kernel: &mut impl Kernel) {
    match cpu {
        // A few voices cost less in a narrow vector, and give the same samples. With AVX-512 those have twice the registers.
        #[cfg(target_arch = "x86_64")]
        Cpu::Avx512(wide, simd) if active < 1 << 4 => groups::<f32x4<_>>(wide, simd, active, kernel),
        #[cfg(target_arch = "x86_64")]
        Cpu::Avx512(wide, simd) if active < 1 << 8 => groups::<f32x8<_>>(wide, simd, active, kernel),
        #[cfg(target_arch = "x86_64")]
        Cpu::Avx2(simd) if active < 1 << 4 => groups::<f32x4<_>>(simd, simd, active, kernel),
        _ => widest_groups(cpu, active, kernel),
    }
}

/// Runs a kernel once, in the widest vectors. It is for kernels whose lanes are consecutive samples, or that
/// loop over the groups of lanes themselves.
#[inline(always)]
pub(crate) fn along_time(cpu: Cpu, kernel: &mut impl Kernel) {
    widest_groups(cpu, 1, kernel);
}

#[inline(always)]
fn widest_groups(cpu: Cpu, active: Mask, kernel: &mut impl Kernel) {
    match cpu {
        #[cfg(target_arch = "x86_64")]
        Cpu::Avx512(simd, _) => groups::<f32x16<_>>(simd, simd, active, kernel),
        #[cfg(target_arch = "x86_64")]
        Cpu::Avx2(simd) => groups::<f32x8<_>>(simd, simd, active, kernel),
        Cpu::Baseline(simd) => groups::<f32x4<_>>(simd, simd, active, kernel),
    }
}

/// Runs the groups in code that is `compiled` for an instruction set which includes `simd`.
#[inline(always)]
fn groups<V: Vector>(compiled: impl Simd, simd: V::Simd, active: Mask, kernel: &mut impl Kernel) {
    compiled.vectorize(
        #[inline(always)]
        || {
            for group in 0..LANES / V::WIDTH {
                let at = group * V::WIDTH;
                if active & V::lanes(at) != 0 {
                    kernel.run::<V>(simd, at);
                }
            }
        },
    );
}

/// Runs `work` compiled for `cpu`, so that the compiler can vectorise its plain loops. Mark `work` `#[inline(always)]`.
#[inline(always)]
pub(crate) fn vectorized<R>(cpu: Cpu, work: impl FnOnce() -> R) -> R {
    match cpu {
        #[cfg(target_arch = "x86_64")]
        Cpu::Avx512(simd, _) => simd.vectorize(work),
        #[cfg(target_arch = "x86_64")]
        Cpu::Avx2(simd) => simd.vectorize(work),
        Cpu::Baseline(_) => work(),
    }
}

/// Hints that `place` will soon be read. It may be any address.
#[inline(always)]
pub(crate) fn prefetch<T>(place: *const T) {
    #[cfg(target_arch = "x86_64")]
    #[allow(unsafe_code)]
    // SAFETY: every x86-64 processor has the instruction, which reads nothing and cannot fault.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(place.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = place;
}
