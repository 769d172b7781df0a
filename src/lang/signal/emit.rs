//! Turning a graph into instructions: hoisting what is slow, sizing rings and checking the limits.

use std::collections::HashMap;

use super::code::{Code, Instruction, Operation, Ramp, Register, register_of};
use super::graph::{Binary, Graph, Node, NodeId, Pace, Source};
use super::usage::{count_readers, fused_products, paces};
use super::{Cost, range};
use crate::lang::Error;

/// Hoisted work counts once in this many samples. That is more often than each tick, because it is
/// also done whenever a note starts.
const HOISTED_SHARE: usize = 16;
/// The ring of a delay whose length has no bound, in seconds.
const UNBOUNDED_SECONDS: f64 = 1.0;

struct Emitter<'a> {
    graph: &'a Graph,
    code: Code,
    paces: Vec<Pace>,
    /// Whether a node is needed after a note's first sample.
    is_lasting: Vec<bool>,
    /// Whether a node is a product that its only reader computes.
    is_fused: Vec<bool>,
    registers: Vec<Register>,
    ramped: HashMap<NodeId, Register>,
    /// The line that holds each stream that is tapped.
    lines: HashMap<NodeId, usize>,
    one: Register,
    /// What ends a sample, with whether each is lasting: all that reads the state, then all that moves it.
    reads: Vec<(Instruction, bool)>,
    moves: Vec<(Instruction, bool)>,
}

pub(super) fn emit(graph: &Graph, sample_rate: f64) -> Result<Code, Error> {
    let (readers, paces) = (count_readers(graph, true), paces(graph));
    let mut emitter = Emitter {
        graph,
        code: Code { registers: Source::COUNT, ..Code::default() },
        is_lasting: count_readers(graph, false).iter().map(|&count| count > 0).collect(),
        is_fused: fused_products(graph, &readers, &paces),
        paces,
        registers: vec![0; graph.nodes.len()],
        ramped: HashMap::new(),
        lines: HashMap::new(),
        one: 0,
        reads: Vec::new(),
        moves: Vec::new(),
    };
    let live: Vec<_> = (0..graph.nodes.len()).filter(|&id| readers[id] > 0).collect();
    emitter.allocate(&live);
    emitter.size_rings(&live, sample_rate)?;
    live.iter().for_each(|&id| emitter.compute(id));
    emitter.finish()
}

impl Emitter<'_> {
    fn register(&mut self) -> Register {
        self.code.registers += 1;
        self.code.registers as Register - 1
    }

    fn constant(&mut self, value: f64) -> Register {
        let register = self.register();
        self.code.constants.push((register, value));
        register
    }

    fn allocate(&mut self, live: &[NodeId]) {
        self.one = self.constant(1.0);
        for &id in live {
            self.registers[id] = match self.graph.nodes[id] {
                Node::Constant(number) => self.constant(number.value()),
                Node::Source(source) => {
                    self.code.sources.push(source);
                    register_of(source)
                }
                _ if self.is_fused[id] => continue,
                _ => self.register(),
            };
        }
    }

    /// Gives each tapped stream one line, as long as its longest tap, and checks the memory.
    fn size_rings(&mut self, live: &[NodeId], sample_rate: f64) -> Result<(), Error> {
        let bounds = range::upper_bounds(self.graph, sample_rate);
        let (mut total, mut longest) = (0_usize, (0, 0));
        for &id in live {
            let (samples, shared) = match self.graph.nodes[id] {
                Node::Echo { samples, .. } => (samples, 0),
                Node::Tap { length, past } => {
                    let bound = Some(bounds[length]).filter(|&bound| bound < f64::INFINITY);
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
        if self.code.cost.bytes <= Cost::LIMIT.bytes {
            return Ok(());
        }
        let limit = Cost::LIMIT.bytes / size_of::<f32>();
        let total = if total < 1 << 40 { total.to_string() } else { "over 10^12".into() };
        let seconds = limit as f64 / sample_rate;
        let message = format!(
            "the delays can add up to {total} samples; the limit is {limit}, or {seconds:.1} s at this rate"
        );
        Err(Error::new(self.graph.spans[longest.1].clone(), message)
            .with_fix("shorten this one, the longest; `min(n, …)` bounds a length that moves"))
    }

    /// The register from which something of this pace reads `id`.
    fn read(&mut self, id: NodeId, pace: Pace) -> Register {
        let target = self.registers[id];
        if pace < Pace::Sample || matches!(self.paces[id], Pace::Never | Pace::Sample) {
            return target;
        }
        if let Some(&value) = self.ramped.get(&id) {
            return value;
        }
        let (value, step) = (self.register(), self.register());
        self.code.ramps.push(Ramp { target, value, step });
        self.ramped.insert(id, value);
        value
    }

    fn compute(&mut self, id: NodeId) {
        let (node, pace, out) = (self.graph.nodes[id], self.paces[id], self.registers[id]);
        let (operation, operands, table) = match node {
            _ if self.is_fused[id] => return,
            Node::Source(Source::Input) => (Operation::Input, vec![], None),
            Node::Source(Source::Noise) => (Operation::Noise, vec![], None),
            Node::Constant(_) | Node::Source(_) => return,
            Node::Unary(function, a) => (Operation::Unary(function), vec![a], None),
            Node::Binary(function, a, b) if self.is_fused[a] || self.is_fused[b] => {
                let (operation, product, other) = match (function, self.is_fused[a]) {
                    (Binary::Add, true) => (Operation::ProductPlus, a, b),
                    (Binary::Add, false) => (Operation::ProductPlus, b, a),
                    (_, true) => (Operation::ProductMinus, a, b),
                    (_, false) => (Operation::MinusProduct, b, a),
                };
                (operation, self.graph.nodes[product].operands().chain([other]).collect(), None)
            }
            Node::Binary(function, a, b) => (Operation::of(function), vec![a, b], None),
            Node::Curve(curve, a) => (Operation::Curve, vec![a], Some(curve)),
            Node::Switch { length, early, late } => (Operation::Switch, vec![length, early, late], None),
            Node::Cons { head, past } => return self.cons(id, head, self.graph.pasts[past.0]),
            Node::Echo { samples, past } => {
                let echo = self.code.echoes.len();
                self.code.echoes.push(samples);
                let source = self.read(self.graph.pasts[past.0], pace);
                let write = Instruction::new(Operation::WriteEcho, 0, &[source, echo as Register]);
                self.reads.push((write, self.is_lasting[id]));
                // Its first operand is unused.
                (Operation::ReadEcho, vec![id], Some(echo))
            }
            Node::Tap { length, past } => {
                (Operation::ReadLine, vec![length], Some(self.lines[&self.graph.pasts[past.0]]))
            }
        };
        let mut operands: Vec<_> = operands.into_iter().map(|operand| self.read(operand, pace)).collect();
        operands.extend(table.map(|index| index as Register));
        if operation == Operation::ReadLine {
            operands.push(self.code.taps as Register);
            self.code.taps += 1;
        }
        let instruction = Instruction::new(operation, out, &operands);
        match pace {
            Pace::Never | Pace::Note => self.code.each_note.push(instruction),
            Pace::Tick => self.code.each_tick.push(instruction),
            Pace::Sample => self.push(instruction, self.is_lasting[id]),
        }
    }

    /// `head : tail` is a register that is set to `head` as a note starts, and to `tail` after each sample.
    fn cons(&mut self, id: NodeId, head: NodeId, tail: NodeId) {
        let (state, head) = (self.registers[id], self.read(head, Pace::Sample));
        self.push(Instruction::new(Operation::Switch, state, &[self.one, head, state]), false);
        let next = self.settled(tail, self.is_lasting[id]);
        self.moves.push((Instruction::new(Operation::Copy, state, &[next]), self.is_lasting[id]));
    }

    /// A register that holds this sample of `id` even once the state has begun to move on.
    fn settled(&mut self, id: NodeId, is_lasting: bool) -> Register {
        let register = self.read(id, Pace::Sample);
        if !matches!(self.graph.nodes[id], Node::Cons { .. } | Node::Source(Source::Age)) {
            return register;
        }
        let copy = self.register();
        self.reads.push((Instruction::new(Operation::Copy, copy, &[register]), is_lasting));
        copy
    }

    fn push(&mut self, instruction: Instruction, is_lasting: bool) {
        self.code.first_sample.push(instruction);
        self.code.each_sample.extend(is_lasting.then_some(instruction));
    }

    fn finish(mut self) -> Result<Code, Error> {
        let mut lines: Vec<_> = self.lines.iter().map(|(&source, &line)| (line, source)).collect();
        lines.sort_unstable();
        for (line, source) in lines {
            let operands = [self.read(source, Pace::Sample), line as Register];
            self.push(Instruction::new(Operation::WriteLine, 0, &operands), self.is_lasting[source]);
        }
        // The machine reads the output after the state has moved on.
        self.code.output = self.settled(self.graph.output, true);
        let age = register_of(Source::Age);
        self.moves.push((Instruction::new(Operation::Add, age, &[age, self.one]), true));
        for (instruction, is_lasting) in [self.reads.as_slice(), &self.moves].concat() {
            self.push(instruction, is_lasting);
        }

        let mut code = self.code;
        let weigh = |list: &[Instruction]| list.iter().map(|step| step.operation.weight()).sum::<usize>();
        let lasting = weigh(&code.each_sample);
        let hoisted = weigh(&code.each_note) + weigh(&code.each_tick) + weigh(&code.first_sample) - lasting;
        code.cost.operations = lasting + code.ramps.len() + hoisted.div_ceil(HOISTED_SHARE);
        let (operations, limit) = (code.cost.operations, Cost::LIMIT.operations);
        if operations > limit {
            let message = format!("the program takes {operations} operations a sample; the limit is {limit}");
            let fix = "work on controls alone is nearly free, so keep `noise`, `time` and feedback out of coefficients";
            return Err(Error::new(self.graph.spans[self.graph.output].clone(), message).with_fix(fix));
        }
        Ok(code)
    }
}
