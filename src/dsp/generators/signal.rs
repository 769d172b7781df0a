//! Streams as equations, before they are run.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// An endless stream of samples, described by an equation.
///
/// Signals combine sample by sample with `+`, `-` and `*`, with each other and with numbers. A clone
/// is the same stream, and is computed once. Iterating over a signal makes its
/// [`Generator`](super::Generator).
///
/// ```
/// use ouro::dsp::{feedback, prefix};
///
/// // n = 1 : n + 1
/// let n = feedback(|n| prefix([1.0], n + 1.0));
/// let squares: Vec<f64> = (&n * &n).into_iter().take(4).collect();
/// assert_eq!(squares, [1.0, 4.0, 9.0, 16.0]);
/// ```
#[derive(Clone, Debug)]
pub struct Signal(pub(super) Arc<Node>);

/// A stream that needs the present sample of a [`feedback`] loop.
///
/// It has the arithmetic of a [`Signal`], and becomes one only through [`prefix`] or [`delay`].
#[derive(Clone, Debug)]
pub struct Feedback(pub(super) Arc<Node>);

/// What can stand behind a prefix: a [`Signal`], a [`Feedback`] or a number.
#[derive(Clone, Debug)]
pub struct Delayable(pub(super) Arc<Node>);

pub(super) struct Node {
    /// The order in which nodes were made, so a node's operands have lower serials than it has.
    pub serial: u64,
    /// Whether this is part of a [`Feedback`].
    pub is_open: bool,
    pub rule: Rule,
    pub operands: Vec<Arc<Node>>,
}

#[derive(Clone)]
pub(super) enum Rule {
    Constant(f64),
    Input,
    Noise(u64),
    Add,
    Subtract,
    Multiply,
    Map(Arc<dyn Fn(f64) -> f64 + Send + Sync>),
    Prefix(Vec<f64>),
    /// The argument of a `feedback` closure.
    Unknown,
    /// Equates its first operand, an `Unknown`, with its second.
    Knot,
}

impl Node {
    pub fn new(rule: Rule, operands: Vec<Arc<Self>>) -> Arc<Self> {
        static MADE: AtomicU64 = AtomicU64::new(0);
        let is_open = match rule {
            Rule::Unknown => true,
            Rule::Prefix(_) | Rule::Knot => false,
            _ => operands.iter().any(|operand| operand.is_open),
        };
        Arc::new(Self { serial: MADE.fetch_add(1, Ordering::Relaxed), is_open, rule, operands })
    }
}

impl Drop for Node {
    // A long filter is a long chain of nodes, which would overflow the stack if dropped recursively.
    fn drop(&mut self) {
        while let Some(operand) = self.operands.pop() {
            if let Some(mut unshared) = Arc::into_inner(operand) {
                self.operands.append(&mut unshared.operands);
            }
        }
    }
}

impl fmt::Debug for Node {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "#{}", self.serial)
    }
}

impl Signal {
    /// Applies `function` to each sample.
    ///
    /// ```
    /// let clipped = ouro::dsp::prefix([0.5, 3.0], 0.0).map(|x| x.min(1.0));
    /// assert!(clipped.into_iter().take(3).eq([0.5, 1.0, 0.0]));
    /// ```
    pub fn map(&self, function: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        Self(Node::new(Rule::Map(Arc::new(function)), vec![self.0.clone()]))
    }
}

impl Feedback {
    /// Applies `function` to each sample.
    pub fn map(&self, function: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        Self(Node::new(Rule::Map(Arc::new(function)), vec![self.0.clone()]))
    }
}

/// `head ++ rest`: the samples of `head`, then the stream `rest`. Its ring is as long as `head`.
///
/// ```
/// let impulse = ouro::dsp::prefix([1.0], 0.0);
/// assert!(impulse.into_iter().take(3).eq([1.0, 0.0, 0.0]));
/// ```
///
/// # Panics
///
/// If `head` is empty and `rest` is a [`Feedback`].
pub fn prefix(head: impl IntoIterator<Item = f64>, rest: impl Into<Delayable>) -> Signal {
    let (head, Delayable(rest)) = (Vec::from_iter(head), rest.into());
    if head.is_empty() {
        assert!(!rest.is_open, "feedback needs a delay of at least one sample");
        return Signal(rest);
    }
    Signal(Node::new(Rule::Prefix(head), vec![rest]))
}

/// `stream` behind a prefix of `samples` zeros.
///
/// ```
/// assert!(ouro::dsp::delay(2, 1.0).into_iter().take(4).eq([0.0, 0.0, 1.0, 1.0]));
/// ```
///
/// # Panics
///
/// If `samples` is 0 and `stream` is a [`Feedback`].
pub fn delay(samples: usize, stream: impl Into<Delayable>) -> Signal {
    prefix(std::iter::repeat_n(0.0, samples), stream)
}

/// The stream `y` for which `y = equation(y)`.
///
/// ```
/// use ouro::dsp::{delay, feedback, prefix};
///
/// let x = prefix([1.0], 0.0);
/// let echoes = feedback(|y| x + 0.5 * delay(2, y));
/// assert!(echoes.into_iter().take(5).eq([1.0, 0.0, 0.5, 0.0, 0.25]));
/// ```
///
/// A loop with no delay in it does not compile:
///
/// ```compile_fail,E0308
/// let y = ouro::dsp::feedback(|y| 0.5 * y + 1.0);
/// ```
pub fn feedback(equation: impl FnOnce(Feedback) -> Signal) -> Signal {
    let unknown = Node::new(Rule::Unknown, Vec::new());
    let Signal(solution) = equation(Feedback(unknown.clone()));
    Signal(Node::new(Rule::Knot, vec![unknown, solution]))
}

/// The samples that are passed to [`Generator::step`](super::Generator::step).
///
/// ```
/// use ouro::dsp::{delay, input};
///
/// let mut difference = (input() - delay(1, input())).into_iter();
/// assert_eq!([1.0, 4.0, 9.0].map(|x| difference.step(x)), [1.0, 3.0, 5.0]);
/// ```
pub fn input() -> Signal {
    Signal(Node::new(Rule::Input, Vec::new()))
}

/// White noise, uniform from −1 to 1. A seed gives the same samples on every machine.
///
/// ```
/// use ouro::dsp::noise;
///
/// assert!((noise(7) - noise(7)).into_iter().take(100).all(|sample| sample == 0.0));
/// ```
pub fn noise(seed: u64) -> Signal {
    Signal(Node::new(Rule::Noise(seed), Vec::new()))
}
