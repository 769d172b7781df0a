//! Laying a graph out: its registers and delays, and the hoisted instructions for what depends only on
//! controls.

use std::collections::HashMap;

use super::code::{Code, EnvelopeRegisters, Instruction, Operation, Ramp, Register};
use super::graph::{Binary, Envelope, Graph, Kernel, Node, NodeId, Pace, Source};
use super::usage::{count_readers, fused};
use super::{Cost, Setting, range};
use crate::lang::Error;
use crate::lang::error::MAX_WARNINGS;

/// The longest that a delay can be, in seconds, if the text gives it no bound.
const UNBOUNDED_SECONDS: f64 = 1.0;
/// The most seconds that `adsr` takes for its release.
const LONGEST_RELEASE: f64 = 60.0;

pub(super) struct Layout<'a> {
    pub graph: &'a Graph,
    pub code: Code,
    /// The greatest value of each node.
    pub bounds: Vec<f64>,
    /// Whether a node is computed by its only reader.
    pub is_fused: Vec<bool>,
    /// For each node: its register if it is hoisted or supplied, the first register of its state if it has
    /// any, or the number of its echo or tap.
    pub homes: Vec<Register>,
    /// The line that holds each stream that is tapped.
    pub lines: HashMap<NodeId, usize>,
    /// A register that holds 1.
    pub one: Register,
    /// The register of the ramp that follows each hoisted node.
    ramped: HashMap<NodeId, Register>,
    limit: Cost,
}

pub(super) fn emit<'a>(graph: &'a Graph, setting: Setting) -> Result<Layout<'a>, Error> {
    let readers = count_readers(graph);
    let mut layout = Layout {
        graph,
        code: Code { spans: vec![0], splines: graph.splines.clone(), ..Code::default() },
        bounds: range::upper_bounds(graph, setting.sample_rate),
        is_fused: fused(graph, &readers),
        homes: vec![0; graph.nodes.len()],
        lines: HashMap::new(),
        one: 0,
        ramped: HashMap::new(),
        limit: Cost::limit(setting.stage),
    };
    let live: Vec<_> = (0..graph.nodes.len()).filter(|&id| readers[id] > 0).collect();
    layout.one = layout.constant(1.0);
    live.iter().for_each(|&id| layout.place(id));
    layout.size_rings(&live, setting.sample_rate)?;
    let slow = |id: NodeId| (graph.paces[id] != Pace::Sample).then_some(layout.homes[id]);
    let registers = |envelope: &Envelope| EnvelopeRegisters {
        level: layout.homes[envelope.level],
        attack: slow(envelope.attack),
        sustain: slow(envelope.sustain),
    };
    layout.code.envelopes = graph.envelopes.iter().map(registers).collect();
    let phases = live.iter().copied().filter(|&id| matches!(graph.nodes[id], Node::Kernel(Kernel::Phase, _)));
    layout.code.carried = graph
        .envelopes
        .iter()
        .map(|envelope| envelope.level)
        .chain(phases)
        .map(|id| layout.homes[id])
        .collect();
    Ok(layout)
}

impl Layout<'_> {
    fn constant(&mut self, value: f64) -> Register {
        let register = self.code.row();
        self.code.constants.push((register, value));
        register
    }

    /// Gives a node its entry in `homes`, and its instruction if it is hoisted.
    fn place(&mut self, id: NodeId) {
        let (code, pace) = (&mut self.code, self.graph.paces[id]);
        self.homes[id] = match self.graph.nodes[id] {
            Node::Constant(number) => self.constant(number.value()),
            Node::Source(source) if source.is_supplied() => {
                let register = code.row();
                code.sources.push((source, register));
                register
            }
            Node::Cons { .. } => code.row(),
            Node::Kernel(kernel, _) => {
                let first = code.spans.len() as Register;
                for &value in kernel.start() {
                    let register = code.row();
                    code.starts.push((register, value));
                }
                first
            }
            Node::Echo { samples, .. } => {
                code.echoes.push(samples);
                code.echoes.len() as Register - 1
            }
            Node::Tap { .. } => {
                code.taps += 1;
                code.taps as Register - 1
            }
            _ if pace == Pace::Sample || self.is_fused[id] => return,
            _ => {
                let (out, (operation, operands, own)) = (code.row(), self.operation(id));
                let operands: Vec<_> = operands.into_iter().map(|operand| self.homes[operand]).collect();
                let list =
                    if pace == Pace::Tick { &mut self.code.each_tick } else { &mut self.code.each_note };
                list.push(Instruction::new(operation, out, &operands, own));
                out
            }
        };
    }

    /// Gives each tapped stream one line, as long as its longest tap, and refuses delays that take too much
    /// memory.
    fn size_rings(&mut self, live: &[NodeId], sample_rate: f64) -> Result<(), Error> {
        let releases =
            self.graph.envelopes.iter().map(|envelope| self.bounds[envelope.release].min(LONGEST_RELEASE));
        self.code.release = releases.fold(0.0, f64::max);
        let (mut total, mut longest) = (0_usize, (0, 0));
        for &id in live {
            let (samples, shared) = match self.graph.nodes[id] {
                Node::Echo { samples, .. } => (samples, 0),
                Node::Tap { length, past } => {
                    let bound = Some(self.bounds[length]).filter(|&bound| bound < f64::INFINITY);
                    if bound.is_none() {
                        self.warn_of_no_bound(id);
                    }
                    let samples = bound.unwrap_or(UNBOUNDED_SECONDS * sample_rate).max(1.0).ceil() as usize;
                    let line = *self.lines.entry(self.graph.pasts[past.0]).or_insert_with(|| {
                        self.code.lines.push(0);
                        self.code.lines.len() - 1
                    });
                    let shared = self.code.lines[line];
                    self.code.lines[line] = shared.max(samples);
                    (samples, shared)
                }
                _ => continue,
            };
            total = total.saturating_add(samples.saturating_sub(shared));
            longest = longest.max((samples, id));
        }
        self.code.cost.bytes = total.saturating_mul(size_of::<f32>());
        if self.code.cost.bytes <= self.limit.bytes {
            return Ok(());
        }
        let limit = self.limit.bytes / size_of::<f32>();
        let total = if total <= 1_000_000_000 { total.to_string() } else { "over 10^9".into() };
        let seconds = limit as f64 / sample_rate;
        let message = format!(
            "the delays can add up to {total} samples; the limit is {limit}, or {seconds:.1} s at this rate"
        );
        Err(Error::new(self.graph.spans[longest.1].clone(), message)
            .with_fix("shorten this one, the longest; `min(n, …)` bounds a length that moves"))
    }

    fn warn_of_no_bound(&mut self, tap: NodeId) {
        let (span, warnings) = (&self.graph.spans[tap], &mut self.code.warnings);
        if warnings.len() < MAX_WARNINGS && warnings.iter().all(|known| known.span != *span) {
            let warning = Error::new(
                span.clone(),
                "no bound on this delay follows from the text, so it is held to one second",
            );
            warnings.push(warning.with_fix("set the bound yourself, as in `delay(min(n, 2*rate), s)`"));
        }
    }

    /// The register from which a pass reads a constant, a control or a hoisted node. `None` if the pass
    /// computes the node itself.
    pub fn given(&mut self, id: NodeId) -> Option<Register> {
        let (target, code) = (self.homes[id], &mut self.code);
        match (self.graph.paces[id], self.graph.nodes[id]) {
            (Pace::Never, _) | (_, Node::Source(Source::Held)) => Some(target),
            (Pace::Sample, _) => None,
            _ => Some(*self.ramped.entry(id).or_insert_with(|| {
                let (value, step) = (code.rows(), code.row());
                code.spans[value as usize] = 0;
                code.ramps.push(Ramp { target, value, step });
                value
            })),
        }
    }

    /// The operation that computes a node, with its operands and its [`Instruction::own`].
    pub fn operation(&self, id: NodeId) -> (Operation, Vec<NodeId>, u32) {
        let (node, home) = (self.graph.nodes[id], self.homes[id]);
        let (operation, own) = match node {
            Node::Binary(function, a, b) if self.is_fused[a] || self.is_fused[b] => {
                let (operation, inner, other) = match (function, self.is_fused[a]) {
                    (Binary::Min, _) => (Operation::Clamp, a, b),
                    (Binary::Multiply, true) => (Operation::SumTimes, a, b),
                    (Binary::Multiply, false) => (Operation::SumTimes, b, a),
                    (Binary::Add, true) => (Operation::ProductPlus, a, b),
                    (Binary::Add, false) => (Operation::ProductPlus, b, a),
                    (_, true) => (Operation::ProductMinus, a, b),
                    (_, false) => (Operation::MinusProduct, b, a),
                };
                return (operation, self.graph.nodes[inner].operands().chain([other]).collect(), 0);
            }
            Node::Cons { past, .. } => return (Operation::Shift, vec![self.graph.pasts[past.0]], home),
            Node::Source(Source::Input) => (Operation::Input, 0),
            Node::Source(Source::InputRight) => (Operation::InputRight, 0),
            Node::Source(Source::Beat) => (Operation::Beat, 0),
            Node::Source(Source::Noise) => (Operation::Noise, 0),
            Node::Source(Source::Age) => (Operation::Age, 0),
            Node::Constant(_) | Node::Source(_) | Node::Sampled(_) => (Operation::Copy, 0),
            Node::Unary(function, _) => (Operation::Unary(function), 0),
            Node::Binary(function, ..) => (Operation::of(function), 0),
            Node::Curve(curve, _) => (Operation::Curve, curve as u32),
            Node::Spline(spline, _) => (Operation::Spline, spline as u32),
            Node::Select { .. } => (Operation::Select, 0),
            Node::Switch { .. } => (Operation::Switch, 0),
            Node::Kernel(kernel, _) => (Operation::Kernel(kernel), home),
            Node::Echo { .. } => (Operation::ReadEcho, home),
            Node::Tap { past, .. } => (Operation::ReadLine, self.lines[&self.graph.pasts[past.0]] as u32),
        };
        (operation, node.operands().collect(), own)
    }
}
