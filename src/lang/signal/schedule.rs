//! Turning the planned nodes into instructions, with few registers so that they stay in the cache.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::Cost;
use super::code::{BLOCK, Code, Instruction, Operation, Pass, Register, SPARE_ROWS};
use super::emit::Layout;
use super::graph::{Node, NodeId};
use super::plan::{Age, Placement, Plan};
use crate::lang::Error;

/// In a program's cost, hoisted work counts once in this many samples. That is more often than each tick,
/// because it is also done whenever a note starts.
const HOISTED_SHARE: usize = 16;

/// Registers for values that do not outlast a block. All passes share them.
#[derive(Clone, Default)]
struct Pool {
    single: Vec<Register>,
    blocks: Vec<Register>,
}

struct Scheduler<'a, 'b> {
    layout: &'a mut Layout<'b>,
    age: Age,
    plan: Plan,
    pass: Pass,
    registers: Vec<Register>,
    /// How many reads of each node are still to come.
    reads: Vec<usize>,
    /// For each `:` that shares the rows of its tail: that tail, and how many spare rows are then in use.
    tails: HashMap<NodeId, (NodeId, usize)>,
    /// The tails whose spare row is taken. Only one `:` can have it.
    lent: HashSet<NodeId>,
    /// Tails whose `:` has been read for the last time, but whose rows cannot be written to yet.
    returned: Vec<NodeId>,
    free: Pool,
    all: &'a mut Pool,
}

pub(super) fn schedule(mut layout: Layout, limit: Cost) -> Result<Code, Error> {
    let (graph, mut all) = (layout.graph, Pool::default());
    let [first, young, mature] = [Age::First, Age::Young, Age::Mature].map(|age| {
        let (plan, free, count) = (layout.plan(age), all.clone(), graph.nodes.len());
        let (pass, registers, reads) =
            (Pass { longest_block: BLOCK, ..Pass::default() }, vec![0; count], vec![0; count]);
        let (layout, all, (tails, lent, returned)) = (&mut layout, &mut all, Default::default());
        Scheduler { layout, age, plan, pass, registers, reads, tails, lent, returned, free, all }.run()
    });
    let youth =
        (0..graph.nodes.len()).filter_map(|id| layout.prefix_length(id)).fold(0.0, f64::max) as usize + 2;
    let mut code =
        Code { first, young, mature, youth, is_stereo: graph.outputs[0] != graph.outputs[1], ..layout.code };

    let weigh =
        |lists: &[&[Instruction]]| lists.concat().iter().map(|step| step.operation.weight()).sum::<usize>();
    let lasting = weigh(&[&code.young.before, &code.young.each_sample, &code.young.after]);
    let hoisted = weigh(&[&code.each_note, &code.each_tick])
        + weigh(&[&code.first.each_sample]).saturating_sub(lasting);
    code.cost.operations = lasting + code.ramps.len() + hoisted.div_ceil(HOISTED_SHARE);
    let (operations, limit) = (code.cost.operations, limit.operations);
    if operations > limit {
        let message = format!("the program takes {operations} operations a sample; the limit is {limit}");
        let fix =
            "work on controls alone is nearly free, so keep `noise`, `time` and feedback out of coefficients";
        return Err(Error::new(graph.spans[graph.outputs[0]].clone(), message).with_fix(fix));
    }
    Ok(code)
}

impl Scheduler<'_, '_> {
    fn run(mut self) -> Pass {
        let (graph, order) = (self.layout.graph, std::mem::take(&mut self.plan.order));
        // The delays to write. The key is whether one is a line, and its number; the value is its stream and
        // placement.
        let mut writes = BTreeMap::new();
        // Whether each node is read after the loop over samples, and whether it is the tail of a `:`, which
        // is read once the states have begun to move on.
        let (mut is_read_after, mut is_read_late) =
            (vec![false; graph.nodes.len()], vec![false; graph.nodes.len()]);
        for &id in &order {
            let ((operation, operands, own), placement) =
                (self.layout.operation(id), self.plan.placements[id]);
            for operand in operands.into_iter().chain(self.head(id)) {
                let operand = self.layout.stand_in(operand, self.age);
                self.reads[operand] += 1;
                is_read_after[operand] |= placement == Placement::After;
                is_read_late[operand] |= operation == Operation::Shift;
            }
            if let Some(source) = self.layout.ring_source(id) {
                let placement = if placement == Placement::EachSample { placement } else { Placement::After };
                writes.insert((operation == Operation::ReadLine, own), (source, placement));
            }
        }
        for (source, placement) in
            writes.values().copied().chain(graph.outputs.map(|output| (output, Placement::After)))
        {
            let source = self.layout.stand_in(source, self.age);
            self.reads[source] += 1;
            is_read_after[source] |= placement == Placement::After;
        }

        for placement in [Placement::Before, Placement::EachSample, Placement::After] {
            let (mut list, mut moves) = (Vec::new(), Vec::new());
            for &id in &order {
                match self.layout.operation(id) {
                    _ if self.plan.placements[id] != placement => {}
                    (Operation::Shift, source, state) if placement == Placement::EachSample => {
                        let is_copied = is_read_after[id] || is_read_late[id];
                        self.recall(id, state, is_read_after[id], is_copied, &mut list);
                        moves.push((id, self.layout.stand_in(source[0], self.age)));
                    }
                    (Operation::Shift, source, state)
                        if let Some(step) = self.prepend(id, source[0], state) =>
                    {
                        list.push(step);
                    }
                    _ => {
                        let is_block = placement != Placement::EachSample || is_read_after[id];
                        let step = self.compute(id, placement, is_block, &mut moves);
                        list.push(step);
                    }
                }
                // A `:` reads its tail's rows a sample late, so no loop that reads it may write to them.
                while let Some(tail) = self.returned.pop_if(|_| placement != Placement::EachSample) {
                    self.read(tail);
                }
            }
            for (&(is_line, own), &(source, _)) in writes.iter().filter(|(_, write)| write.1 == placement) {
                let operation = if is_line { Operation::WriteLine } else { Operation::WriteEcho };
                list.push(Instruction::new(operation, 0, &[self.read(source)], own));
            }
            list.extend(moves.into_iter().map(|(cons, next)| {
                Instruction::new(Operation::Copy, self.layout.homes[cons], &[self.read(next)], 0)
            }));
            match placement {
                Placement::Before => self.pass.before = list,
                Placement::EachSample => self.pass.each_sample = list,
                Placement::After => self.pass.after = list,
            }
        }
        self.pass.outputs = graph.outputs.map(|output| self.read(output));
        self.pass
    }

    /// The head of a `:`, which only the pass for a note's first sample reads.
    fn head(&self, id: NodeId) -> Option<NodeId> {
        let Node::Cons { head, .. } = self.layout.graph.nodes[id] else { return None };
        (self.age == Age::First).then_some(head)
    }

    /// Reads `head : tail` inside the loop over samples. There it is its state, which is set to `tail` after
    /// each sample.
    fn recall(
        &mut self,
        id: NodeId,
        state: Register,
        is_read_after: bool,
        is_copied: bool,
        list: &mut Vec<Instruction>,
    ) {
        if let Some(head) = self.head(id) {
            let operands = [self.layout.one, self.read(head), state];
            list.push(Instruction::new(Operation::Switch, state, &operands, 0));
        }
        self.registers[id] = if is_copied { self.allocate(is_read_after) } else { state };
        list.extend(is_copied.then(|| Instruction::new(Operation::Copy, self.registers[id], &[state], 0)));
    }

    /// Lets `head : tail` share the rows of `tail`, if that has a row for each sample and a spare one before
    /// them.
    fn prepend(&mut self, id: NodeId, tail: NodeId, state: Register) -> Option<Instruction> {
        let tail = self.layout.stand_in(tail, self.age);
        let spares = self.tails.get(&tail).map_or(1, |&(_, spares)| spares + 1);
        if spares > SPARE_ROWS || self.layout.given(tail).is_some() || !self.lent.insert(tail) {
            return None;
        }
        self.tails.insert(id, (tail, spares));
        self.registers[id] = self.registers[tail] - 1;
        Some(Instruction::new(Operation::Prepend, self.registers[id], &[self.registers[tail]], state))
    }

    /// The instruction for a node. `moves` has each `:` whose state is still to be set, with its tail.
    fn compute(
        &mut self,
        id: NodeId,
        placement: Placement,
        is_block: bool,
        moves: &mut Vec<(NodeId, NodeId)>,
    ) -> Instruction {
        let (operation, operands, own) = self.layout.operation(id);
        let mut operands: Vec<_> = operands.into_iter().map(|operand| self.read(operand)).collect();
        match self.layout.graph.nodes[id] {
            Node::Echo { samples, .. } => self.pass.longest_block = self.pass.longest_block.min(samples),
            Node::Tap { length, .. } => {
                if placement == Placement::Before {
                    self.pass.tap_lengths.extend([operands[0], self.layout.homes[length]]);
                }
                operands.push(self.layout.homes[id]);
            }
            _ => {}
        }
        // The tail of a `:` can be computed straight into its state, if nothing more is read from that.
        let is_vacant =
            |cons: NodeId| self.reads[cons] == 0 || self.registers[cons] != self.layout.homes[cons];
        self.registers[id] =
            match moves.iter().position(|&(cons, next)| next == id && !is_block && is_vacant(cons)) {
                // The copy's read of this node is never made, so the state is never taken for a free
                // register.
                Some(place) => self.layout.homes[moves.swap_remove(place).0],
                None => self.allocate(is_block),
            };
        Instruction::new(operation, self.registers[id], &operands, own)
    }

    /// Counts one read of a node, and gives its register, which is free again after the last read.
    fn read(&mut self, id: NodeId) -> Register {
        let id = self.layout.stand_in(id, self.age);
        if let Some(register) = self.layout.given(id) {
            return register;
        }
        let register = self.registers[id];
        self.reads[id] -= 1;
        let is_state =
            register == self.layout.homes[id] && matches!(self.layout.graph.nodes[id], Node::Cons { .. });
        match self.layout.code.spans[register as usize] {
            _ if self.reads[id] > 0 || is_state => {}
            _ if let Some(&(tail, _)) = self.tails.get(&id) => self.returned.push(tail),
            0 => self.free.single.push(register),
            _ => self.free.blocks.push(register),
        }
        register
    }

    fn allocate(&mut self, is_block: bool) -> Register {
        let code = &mut self.layout.code;
        let (free, all) = match is_block {
            true => (&mut self.free.blocks, &mut self.all.blocks),
            false => (&mut self.free.single, &mut self.all.single),
        };
        free.pop().unwrap_or_else(|| {
            all.push(if is_block { code.rows_with_spares() } else { code.row() });
            all[all.len() - 1]
        })
    }
}
