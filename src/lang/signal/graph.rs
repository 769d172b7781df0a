//! A program as a graph of streams, in an order that computes them.

use crate::lang::syntax::Span;

/// A place in [`Graph::nodes`].
pub(super) type NodeId = usize;

pub(super) struct Graph {
    /// Each comes after the nodes whose present sample it needs.
    pub nodes: Vec<Node>,
    /// Where in the text each node was first asked for.
    pub spans: Vec<Span>,
    /// The stream behind each [`Past`]. This is the only way for an edge to point forwards.
    pub pasts: Vec<NodeId>,
    pub output: NodeId,
}

/// A stream of which only earlier samples are read: a place in [`Graph::pasts`].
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
        let operands = match self {
            Self::Constant(_) | Self::Source(_) | Self::Echo { .. } => [None; 3],
            Self::Unary(_, a)
            | Self::Curve(_, a)
            | Self::Cons { head: a, .. }
            | Self::Tap { length: a, .. } => [Some(a), None, None],
            Self::Binary(_, a, b) => [Some(a), Some(b), None],
            Self::Switch { length, early, late } => [length, early, late].map(Some),
        };
        operands.into_iter().flatten()
    }

    pub fn past(self) -> Option<Past> {
        match self {
            Self::Cons { past, .. } | Self::Echo { past, .. } | Self::Tap { past, .. } => Some(past),
            _ => None,
        }
    }
}

/// A float that can be a key.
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

/// A stream that the runner supplies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Source {
    Key,
    Velocity,
    Random,
    Freq,
    Gate,
    Pressure,
    Timbre,
    Macro1,
    Macro2,
    Macro3,
    Macro4,
    Input,
    Noise,
    Age,
}

impl Source {
    pub const COUNT: usize = Self::Age as usize + 1;

    pub fn pace(self) -> Pace {
        match self {
            Self::Key | Self::Velocity | Self::Random => Pace::Note,
            Self::Input | Self::Noise | Self::Age => Pace::Sample,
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
    Atan2,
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
        }
    }
}
