//! A program as a graph of streams, in an order that computes them.

use serde::{Deserialize, Serialize};

use crate::core::spline::Spline;
use crate::lang::syntax::{Comparison, Span};

/// The knobs that one program may declare.
pub(crate) const KNOBS: usize = 8;

/// An index into [`Graph::nodes`].
pub(super) type NodeId = usize;

pub(super) struct Graph {
    /// The nodes, each after those whose present sample it needs.
    pub nodes: Vec<Node>,
    /// How often each node can change. What is slower than [`Pace::Sample`] is hoisted.
    pub paces: Vec<Pace>,
    /// Where in the text each node was first asked for.
    pub spans: Vec<Span>,
    /// The stream behind each [`Past`]. This is the only way for an edge to point forwards.
    pub pasts: Vec<NodeId>,
    /// The left and right outputs, which are the same node unless the program is stereo.
    pub outputs: [NodeId; 2],
    pub envelopes: Vec<Envelope>,
    pub splines: Vec<Spline>,
}

/// An `adsr`'s level, and the settings that the engine must know.
#[derive(Clone, Copy)]
pub(super) struct Envelope {
    pub level: NodeId,
    pub attack: NodeId,
    pub sustain: NodeId,
    pub release: NodeId,
}

/// The most operands that a node has.
pub(super) const OPERANDS: usize = 5;

/// A stream of which only earlier samples are read, as an index into [`Graph::pasts`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Past(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    Constant(Number),
    Source(Source),
    Unary(Unary, NodeId),
    Binary(Binary, NodeId, NodeId),
    /// One of the patch's curves, by its index.
    Curve(usize, NodeId),
    /// One of [`Graph::splines`].
    Spline(usize, NodeId),
    /// `yes` where `condition` is not 0.
    Select {
        condition: NodeId,
        yes: NodeId,
        no: NodeId,
    },
    /// A feedback loop that is run as one instruction.
    Kernel(Kernel, [NodeId; OPERANDS]),
    /// A control, read on every sample as it ramps, so that what depends on it is not hoisted.
    Sampled(NodeId),
    /// `early` until the note is `length` samples old, then `late`.
    Switch {
        length: NodeId,
        early: NodeId,
        late: NodeId,
    },
    /// `head : past`
    Cons {
        head: NodeId,
        past: Past,
    },
    /// A delay of a whole and constant number of samples.
    Echo {
        samples: usize,
        past: Past,
    },
    /// A delay that is fractional or varies.
    Tap {
        length: NodeId,
        past: Past,
    },
}

impl Node {
    /// The nodes whose present sample this one needs.
    pub fn operands(self) -> impl Iterator<Item = NodeId> {
        let (operands, count) = match self {
            Self::Constant(_) | Self::Source(_) | Self::Echo { .. } => ([0; OPERANDS], 0),
            Self::Unary(_, a)
            | Self::Curve(_, a)
            | Self::Spline(_, a)
            | Self::Sampled(a)
            | Self::Cons { head: a, .. }
            | Self::Tap { length: a, .. } => ([a; OPERANDS], 1),
            Self::Binary(_, a, b) => ([a, b, 0, 0, 0], 2),
            Self::Kernel(kernel, operands) => (operands, kernel.operands()),
            Self::Select { condition: a, yes: b, no: c } | Self::Switch { length: a, early: b, late: c } => {
                ([a, b, c, 0, 0], 3)
            }
        };
        operands.into_iter().take(count)
    }

    /// How often this node can change, given the `paces` of the nodes before it.
    pub fn pace(self, paces: &[Pace]) -> Pace {
        let own = match self {
            Self::Constant(_)
            | Self::Unary(..)
            | Self::Binary(..)
            | Self::Spline(..)
            | Self::Select { .. } => Pace::Never,
            Self::Source(source) => source.pace(),
            Self::Curve(..) => Pace::Tick,
            _ => Pace::Sample,
        };
        self.operands().map(|operand| paces[operand]).fold(own, Pace::max)
    }

    pub fn past(self) -> Option<Past> {
        match self {
            Self::Cons { past, .. } | Self::Echo { past, .. } | Self::Tap { past, .. } => Some(past),
            _ => None,
        }
    }
}

/// The commonest feedback loops of one sample, on the operands `a` to `e`. Their state stays in the
/// processor's registers through a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) enum Kernel {
    /// `fract(p) where p = 0 : fract(p) + a`
    Phase,
    /// `y where y = 1 : a*y`
    Fall,
    /// `y where y = (0 : y) + a*(b - (0 : y))`
    Lag,
    /// `v where u = c + (0 : a*u - b*v); v = 0 : b*u + a*v`
    Turn,
    /// `high = (d - b*u - v)*c; band = a*high + u; low = a*band + v`, with `u = 0 : a*high + band` and
    /// `v = 0 : a*band + low`
    Filter(Response),
    /// `adsr`. Its operands are `held`, the attack's step, the sustain, and the shares of the level that the
    /// decay and the release keep on each sample.
    Envelope,
}

/// Which stream of a [`Kernel::Filter`] is its result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) enum Response {
    High,
    Band,
    Low,
}

impl Kernel {
    pub fn operands(self) -> usize {
        match self {
            Self::Phase | Self::Fall => 1,
            Self::Lag => 2,
            Self::Turn => 3,
            Self::Filter(_) => 4,
            Self::Envelope => 5,
        }
    }

    /// The kernel's state as a note starts.
    pub fn start(self) -> &'static [f64] {
        match self {
            Self::Phase | Self::Lag => &[0.0],
            Self::Fall => &[1.0],
            Self::Turn | Self::Filter(_) => &[0.0, 0.0],
            Self::Envelope => &[0.0, 1.0],
        }
    }
}

/// A float that is compared by its bits, so that it can be hashed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Number(u64);

impl Number {
    pub fn new(value: f64) -> Self {
        Self(value.to_bits())
    }

    pub fn value(self) -> f64 {
        f64::from_bits(self.0)
    }
}

/// A stream that a program is given, and does not define.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) enum Source {
    Key,
    Velocity,
    Random,
    Freq,
    Gate,
    Pressure,
    Timbre,
    Wheel,
    Breath,
    Bend,
    Tempo,
    Macro(u8),
    Knob(u8),
    Held,
    Beat,
    Input,
    /// The mix's right channel, of which `Input` is the left.
    InputRight,
    Noise,
    Age,
}

impl Source {
    /// Whether the runner writes this source's register. Instructions compute the other sources.
    pub fn is_supplied(self) -> bool {
        self == Self::Held || self.pace() < Pace::Sample
    }

    pub fn pace(self) -> Pace {
        match self {
            Self::Key | Self::Velocity | Self::Random => Pace::Note,
            Self::Held | Self::Beat | Self::Input | Self::InputRight | Self::Noise | Self::Age => {
                Pace::Sample
            }
            _ => Pace::Tick,
        }
    }
}

/// How often a stream can change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Pace {
    Never,
    Note,
    Tick,
    Sample,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) enum Unary {
    Abs,
    Floor,
    Fract,
    Step,
    Sqrt,
    Exp,
    Log,
    Sin,
    Cos,
    Tanh,
    Asin,
    Atan,
}

impl Unary {
    pub fn apply(self, x: f64) -> f64 {
        match self {
            Self::Abs => x.abs(),
            Self::Floor => x.floor(),
            Self::Fract => x - x.floor(),
            Self::Step => f64::from(x > 0.0),
            Self::Sqrt => x.sqrt(),
            Self::Exp => x.exp(),
            Self::Log => x.ln(),
            Self::Sin => x.sin(),
            Self::Cos => x.cos(),
            Self::Tanh => x.tanh(),
            Self::Asin => x.asin(),
            Self::Atan => x.atan(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
    Atan2,
    Remainder,
    Compare(Comparison),
}

impl Binary {
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Power => a.powf(b),
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Atan2 => a.atan2(b),
            Self::Remainder => a - b * (a / b).floor(),
            Self::Compare(comparison) => comparison.holds(a, b).into(),
        }
    }
}
