//! Running a signal, one sample at a time.

use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;

use super::signal::{Node, Rule, Signal};

/// A running [`Signal`]: an endless iterator that never allocates.
///
/// All that it keeps of the past is one ring for each prefix or delay.
#[derive(Clone)]
pub struct Generator {
    steps: Vec<Step>,
    /// The present sample of each step.
    values: Vec<f64>,
    rings: Vec<Ring>,
    output: usize,
}

/// One operation of a running signal. Its operands are places in `Generator::values`.
#[derive(Clone)]
enum Step {
    Constant(f64),
    Input,
    Noise(Pcg32),
    Add(usize, usize),
    Subtract(usize, usize),
    Multiply(usize, usize),
    Map(Arc<dyn Fn(f64) -> f64 + Send + Sync>, usize),
    Copy(usize),
    Oldest { ring: usize },
}

#[derive(Clone)]
struct Ring {
    samples: Vec<f64>,
    oldest: usize,
    source: usize,
}

impl Generator {
    /// The next sample, with `input` as the next sample of [`input`](super::input).
    /// Iterating does the same with an input of zero.
    pub fn step(&mut self, input: f64) -> f64 {
        let values = &mut self.values;
        for (place, step) in self.steps.iter_mut().enumerate() {
            values[place] = match step {
                Step::Constant(value) => *value,
                Step::Input => input,
                Step::Noise(random) => 2.0 * random.random::<f64>() - 1.0,
                Step::Add(a, b) => values[*a] + values[*b],
                Step::Subtract(a, b) => values[*a] - values[*b],
                Step::Multiply(a, b) => values[*a] * values[*b],
                Step::Map(function, a) => function(values[*a]),
                Step::Copy(a) => values[*a],
                Step::Oldest { ring } => self.rings[*ring].samples[self.rings[*ring].oldest],
            };
        }
        for ring in &mut self.rings {
            ring.samples[ring.oldest] = values[ring.source];
            ring.oldest = if ring.oldest + 1 == ring.samples.len() { 0 } else { ring.oldest + 1 };
        }
        values[self.output]
    }
}

impl Iterator for Generator {
    type Item = f64;

    fn next(&mut self) -> Option<f64> {
        Some(self.step(0.0))
    }
}

impl fmt::Debug for Generator {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Generator").finish_non_exhaustive()
    }
}

impl IntoIterator for Signal {
    type Item = f64;
    type IntoIter = Generator;

    /// # Panics
    ///
    /// If the signal was carried out of a [`feedback`](super::feedback) closure without that loop.
    fn into_iter(self) -> Generator {
        let nodes = in_order(&self.0);
        let places: HashMap<_, _> = nodes.iter().zip(0..).map(|(node, place)| (node.serial, place)).collect();
        let knots = nodes.iter().filter(|node| matches!(node.rule, Rule::Knot));
        let solutions: HashMap<_, _> = knots.map(|knot| (knot.operands[0].serial, knot.serial)).collect();
        let mut rings = Vec::new();
        let step = |node: &&Node| {
            let operand = |index: usize| places[&node.operands[index].serial];
            match &node.rule {
                Rule::Constant(value) => Step::Constant(*value),
                Rule::Input => Step::Input,
                Rule::Noise(seed) => Step::Noise(Pcg32::seed_from_u64(*seed)),
                Rule::Add => Step::Add(operand(0), operand(1)),
                Rule::Subtract => Step::Subtract(operand(0), operand(1)),
                Rule::Multiply => Step::Multiply(operand(0), operand(1)),
                Rule::Map(function) => Step::Map(function.clone(), operand(0)),
                Rule::Knot => Step::Copy(operand(1)),
                Rule::Unknown => {
                    Step::Copy(places[solutions.get(&node.serial).expect("feedback left its loop")])
                }
                Rule::Prefix(head) => {
                    rings.push(Ring { samples: head.clone(), oldest: 0, source: operand(0) });
                    Step::Oldest { ring: rings.len() - 1 }
                }
            }
        };
        let steps = nodes.iter().map(step).collect();
        Generator { steps, values: vec![0.0; nodes.len()], rings, output: places[&self.0.serial] }
    }
}

/// Every node under `root`, in an order that computes them. Signals need only rings and older
/// signals, so they come first; feedback needs signals, and only rings need it.
fn in_order(root: &Node) -> Vec<&Node> {
    let (mut found, mut waiting) = (BTreeMap::new(), vec![root]);
    while let Some(node) = waiting.pop() {
        if found.insert((node.is_open, node.serial), node).is_none() {
            waiting.extend(node.operands.iter().map(Arc::as_ref));
        }
    }
    found.into_values().collect()
}
