//! Interval arithmetic on a graph, to find how long each delay can get.

use std::f64::consts::PI;

use super::graph::{Binary, Graph, Kernel, Node, Source, Unary};
use super::setting::LOWEST_HERTZ;

/// Times that the graph is gone through. The bounds hold after each, and each carries them through one more
/// delay.
const PASSES: usize = 4;
/// The greatest ratio of a cubic tap's output to the samples that it reads.
const OVERSHOOT: f64 = 1.25;

/// The least and greatest sample of a stream.
type Range = [f64; 2];

const ANY: Range = [f64::NEG_INFINITY, f64::INFINITY];

/// An upper bound for each node; infinity where the text implies none.
pub(super) fn upper_bounds(graph: &Graph, sample_rate: f64) -> Vec<f64> {
    let mut ranges = vec![ANY; graph.nodes.len()];
    for _ in 0..PASSES {
        for (id, &node) in graph.nodes.iter().enumerate() {
            let [low, high] = node.past().map_or(ANY, |past| ranges[graph.pasts[past.0]]);
            ranges[id] = match node {
                Node::Constant(number) => [number.value(); 2],
                Node::Source(source) => of_source(source, sample_rate),
                Node::Unary(function, a) => of_unary(function, ranges[a]),
                Node::Binary(Binary::Multiply, a, b) if a == b => {
                    of_unary(Unary::Abs, ranges[a]).map(|x| x * x)
                }
                Node::Binary(Binary::Remainder, _, b) => hull(&[0.0, ranges[b][0], ranges[b][1]]),
                Node::Binary(function, a, b) => of_binary(function, ranges[a], ranges[b]),
                // A curve can be edited while the program runs.
                Node::Curve(..) => ANY,
                Node::Kernel(Kernel::Phase, _) => [0.0, 1.0],
                Node::Kernel(Kernel::Fall, [a, ..]) if is_share(ranges[a]) => [0.0, 1.0],
                Node::Kernel(Kernel::Lag, [a, b, ..]) if is_share(ranges[a]) => {
                    hull(&[0.0, ranges[b][0], ranges[b][1]])
                }
                Node::Kernel(..) => ANY,
                Node::Sampled(a) => ranges[a],
                Node::Spline(spline, _) => graph.splines[spline].bounds(),
                Node::Select { yes: early, no: late, .. } | Node::Switch { early, late, .. } => {
                    hull([ranges[early], ranges[late]].as_flattened())
                }
                Node::Cons { head, .. } => hull([ranges[head], [low, high]].as_flattened()),
                Node::Echo { .. } => hull(&[0.0, low, high]),
                Node::Tap { .. } => [-OVERSHOOT, OVERSHOOT].map(|gain| gain * low.abs().max(high.abs())),
            };
        }
    }
    ranges.into_iter().map(|[_, high]| high).collect()
}

/// The range of a source. The runner clamps each control to its range.
pub(super) fn of_source(source: Source, sample_rate: f64) -> Range {
    match source {
        Source::Freq => [LOWEST_HERTZ, (sample_rate / 2.0).max(LOWEST_HERTZ)],
        Source::Key => [0.0, 127.0],
        Source::Tempo => [20.0, 1000.0],
        Source::Noise | Source::Bend => [-1.0, 1.0],
        Source::Age => [0.0, f64::INFINITY],
        Source::Input | Source::InputRight | Source::Beat => ANY,
        _ => [0.0, 1.0],
    }
}

fn of_unary(function: Unary, [low, high]: Range) -> Range {
    let rising = |ends: Range| hull(&ends.map(|end| function.apply(end)));
    match function {
        Unary::Abs => [low.max(-high).max(0.0), high.max(-low)],
        Unary::Fract => [0.0, 1.0],
        Unary::Sin | Unary::Cos => [-1.0, 1.0],
        Unary::Sqrt | Unary::Log => rising([low.max(0.0), high]),
        Unary::Asin => rising([low.max(-1.0), high.min(1.0)]),
        Unary::Floor | Unary::Step | Unary::Exp | Unary::Tanh | Unary::Atan => rising([low, high]),
    }
}

fn of_binary(function: Binary, a: Range, b: Range) -> Range {
    let corners = [(a[0], b[0]), (a[0], b[1]), (a[1], b[0]), (a[1], b[1])].map(|(a, b)| function.apply(a, b));
    match function {
        Binary::Add => hull(&[corners[0], corners[3]]),
        Binary::Subtract => hull(&[corners[1], corners[2]]),
        Binary::Divide if b[0] <= 0.0 && b[1] >= 0.0 => ANY,
        Binary::Power if a[0] < 0.0 => ANY,
        Binary::Compare(_) => [0.0, 1.0],
        Binary::Atan2 => [-PI, PI],
        // 0·∞ stands for zero times a finite number.
        Binary::Multiply => hull(&corners.map(|corner| if corner.is_nan() { 0.0 } else { corner })),
        _ => hull(&corners),
    }
}

fn is_share([low, high]: Range) -> bool {
    low >= 0.0 && high <= 1.0
}

fn hull(values: &[f64]) -> Range {
    if values.iter().any(|value| value.is_nan()) {
        return ANY;
    }
    values.iter().fold([ANY[1], ANY[0]], |[low, high], &value| [low.min(value), high.max(value)])
}
