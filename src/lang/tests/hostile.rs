//! Formulas arrive in saved state, and are baked on threads with small stacks.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::core::budget;
use crate::lang::{bake_curve, uneven_modes};

fn on_a_small_stack(job: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(128 << 10).spawn(job).unwrap().join().unwrap();
}

/// `count` definitions, each made from its own number and the next.
fn chain(count: usize, link: impl Fn(usize, usize) -> String) -> String {
    (0..count).map(|index| link(index, index + 1) + ";").collect()
}

#[test]
fn runaway_formulas_are_refused_and_leave_nothing_behind() {
    on_a_small_stack(|| {
        for (formula, words) in [
            (format!("a0 where {} a30 = 3 + x", chain(30, |i, j| format!("a{i} = a{j}*a{j}"))), "size"),
            (
                format!("a0 where {} a60 = 1 + a0", chain(60, |i, j| format!("a{i} = a{j}*(a{j} + x)"))),
                "next term",
            ),
            (format!("a0 where {} a1200 = x", chain(1200, |i, j| format!("a{i}=sin(a{j})"))), "chain"),
            (
                format!(
                    "f0(x) where {} f40(u) = u + 1",
                    chain(40, |i, j| format!("f{i}(u) = f{j}(f{j}(u))"))
                ),
                "parts",
            ),
            ("sum(k, 1, 1e14, x^k)".into(), "parts"),
            ("f(1) where f(n) = f(n + 1)".into(), "calls itself"),
            ("f(x) where f(u) = 1 + x*f(u + 1)*f(2u)".into(), "parts"),
            (format!("{}x{}", "unit(".repeat(60), ")".repeat(60)), "memory"),
            ("w where w = unit(w)".into(), "chain"),
            ("pade(exp(x), 200, 200)".into(), "work"),
            ("y where y = integral(1, -1e9y)".into(), "work"),
        ] {
            let message = bake_curve(&formula).unwrap_err().message;
            assert!(message.contains(words), "{formula:.60}: {message}");
            assert_eq!(budget::used().1, 0);
        }
    });
}

fn random_formula(random: &mut Pcg64, depth: usize) -> String {
    const LEAVES: [&str; 12] =
        ["x", "x", "x", "w", "0", "1", "2", "0.3", "pi", "1e300", "lambert", "partitions"];
    const SHAPES: [&str; 30] = [
        "(@ + @)",
        "(@ - @)",
        "(@*@)",
        "(@/@)",
        "(@^@)",
        "(1 : @)",
        "(-@)",
        "exp(@)",
        "log(@)",
        "sqrt(@)",
        "sin(@)",
        "tan(@)",
        "acos(@)",
        "abs(@)",
        "min(@, @)",
        "diff(@)",
        "integral(1, @)",
        "compose(@, x*@)",
        "revert(x*@)",
        "pade(@, 2, 3)",
        "unit(@)",
        "lambert(@)",
        "w(@)",
        "f(@)",
        "(@ < @)",
        "(@ % @)",
        "if(@, @, @)",
        "[@, @][@]",
        "sum(k, 1, 3, k*@)",
        "spline(@, 0, 1, 2, 3)",
    ];
    if depth == 0 || random.random_range(0..5) == 0 {
        return LEAVES[random.random_range(0..LEAVES.len())].into();
    }
    let mut pieces = SHAPES[random.random_range(0..SHAPES.len())].split('@');
    let start = pieces.next().unwrap().to_owned();
    pieces.fold(start, |text, piece| text + &random_formula(random, depth - 1) + piece)
}

#[test]
fn random_formulas_bake_to_finite_curves_or_fail_in_place() {
    on_a_small_stack(|| {
        let (mut random, mut baked) = (Pcg64::seed_from_u64(3), 0);
        for _ in 0..200 {
            let formula = [3, 2, 1].map(|depth| random_formula(&mut random, depth));
            let formula = format!("{} where w = {}; f(x) = {}", formula[0], formula[1], formula[2]);
            match bake_curve(&formula) {
                Err(error) => assert!(formula.get(error.span).is_some(), "{formula}"),
                Ok(curve) => {
                    baked += 1;
                    assert!(curve.turning_points().all(|x| curve.at(x).is_finite()), "{formula}");
                    if let Ok(modes) = uneven_modes(&formula) {
                        assert!(modes[63].is_finite() && modes.is_sorted_by(|a, b| a < b), "{formula}");
                    }
                }
            }
            assert_eq!(budget::used().1, 0, "{formula}");
        }
        assert!(baked > 50, "{baked}");
    });
}
