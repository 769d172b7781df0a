//! Criterion benchmarks of the engine, each beside FunDSP doing the same work.

#[path = "../tests/support/mod.rs"]
mod support;
mod work;

use criterion::{BatchSize, Criterion, Throughput};
use work::*;

/// A second of sound, from the strike on.
const BLOCKS: usize = RATE as usize / BLOCK;

type Load = (&'static str, fn() -> Work);

fn main() {
    let groups: [(&str, &[Load]); 2] = [
        (
            "64 strings",
            &[
                ("plain", || held(&string(""), KEYS)),
                ("stiff", || held(&stiff_string(), KEYS)),
                ("bent and modulated", moving),
                ("typed as a program", || held(&program(), KEYS)),
                ("FunDSP pluck", fundsp_strings),
            ],
        ),
        (
            "64 voices of 64 partials",
            &[("Ouro", || held(&partials(), KEYS)), ("FunDSP biquad_bank", fundsp_partials)],
        ),
    ];
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    for (name, loads) in groups {
        let mut group = criterion.benchmark_group(name);
        group.throughput(Throughput::Elements((BLOCKS * BLOCK * KEYS.len()) as u64));
        for &(name, make) in loads {
            group.bench_function(name, |bencher| {
                let play = |work: &mut Work| (0..BLOCKS).map(|_| work()).sum::<f32>();
                bencher.iter_batched_ref(make, play, BatchSize::PerIteration);
            });
        }
    }
    criterion.final_summary();
}
