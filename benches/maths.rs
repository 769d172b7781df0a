//! The maths core's costs, in CPU time. Each run builds its equation afresh, as terms are memoised.

use std::hint::black_box;
use std::time::Duration;

use cpu_time::ThreadTime;
use criterion::{Criterion, SamplingMode};
use ouro::core::{self, Basis, Dif, Expansion, Number, Rational, Series, Stream, qft};

fn bench<T: Number, B: Basis>(
    criterion: &mut Criterion,
    name: &str,
    counts: &[usize],
    build: impl Fn() -> Expansion<T, B>,
) {
    let mut group = criterion.benchmark_group(name);
    group.sampling_mode(SamplingMode::Flat);
    for &count in counts {
        group.bench_function(count.to_string(), |bencher| {
            bencher.iter_custom(|runs| {
                let start = ThreadTime::now();
                (0..runs).for_each(|_| drop(black_box(build().terms(count).expect("the terms exist"))));
                start.elapsed()
            });
        });
    }
}

/// 1 + x/2 + x²/3 + …, in which no term is zero.
fn dense() -> Series<f64> {
    Stream::progression(1.0, 1.0).map(f64::recip).into()
}

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1))
        .configure_from_args();
    let c = &mut criterion;

    // Twice the terms should take four times as long.
    let doubling = [2000, 4000, 8000];
    bench(c, "float product", &doubling, || dense() * dense());
    bench(c, "float quotient", &doubling, || dense() / (dense() + 1.0));
    bench(c, "float exp", &doubling, || dense().exp());

    bench(c, "exact derivatives", &[200], || {
        let x = Dif::variable(Rational::from(0));
        x.sin() * (-&x).exp()
    });
    bench(c, "float derivatives", &[200], || {
        let x = Dif::variable(1.0);
        x.sin() * (-&x).exp()
    });
    bench(c, "partitions", &[1000], core::partitions::<Rational>);
    bench(c, "green(2)", &[61], || qft::green::<Rational>(2));

    let x = Series::<Rational>::x;
    bench(c, "exact exp", &[100, 300], || x().sin().exp());
    bench(c, "exact quotient", &[100, 300], || x().sin() / x().cos());
    bench(c, "exact reversion", &[100], || (x() * x().exp()).revert());
    criterion.final_summary();
}
