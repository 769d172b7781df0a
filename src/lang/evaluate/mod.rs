//! Expands a formula about any point, and says which part of it is at fault when that fails.

mod build;
mod continuation;
mod summation;
mod tangent;

use std::cell::{Cell, RefCell};
use std::collections::HashSet;
use std::rc::Rc;

use super::Error;
use super::graph::{Graph, Id, Op};
use crate::core::{self, Basis, Expansion, Real, Stream};

type Terms<B> = Expansion<Real, B>;

/// Lazy terms hold this, and it holds only numbers, so there is no cycle of owners.
pub(super) struct Evaluator {
    graph: Graph,
    plain_steps: Option<Vec<Id>>,
    /// Definitions that are found to be circular anywhere but at the origin.
    formal: RefCell<HashSet<Id>>,
    approximants: summation::Approximants,
    paths: continuation::Paths,
    blame: Cell<Option<Blame>>,
}

/// The innermost node through which the last error passed.
#[derive(Clone, Copy)]
struct Blame {
    node: Id,
    error: core::Error,
    cause: Cause,
}

#[derive(Clone, Copy, PartialEq)]
enum Cause {
    AtOrigin,
    AwayFromOrigin,
    /// The node's series has no sum here.
    Unsettled,
    /// The node's differential equation cannot be followed this far.
    Stuck,
}

impl Evaluator {
    pub fn new(text: &str) -> Result<Rc<Self>, Error> {
        let graph = Graph::compile(text)?;
        Ok(Rc::new(Self {
            plain_steps: tangent::plain_steps(&graph),
            graph,
            formal: RefCell::default(),
            approximants: Default::default(),
            paths: Default::default(),
            blame: Cell::new(None),
        }))
    }

    pub fn is_constant(&self) -> bool {
        self.graph.nodes[self.graph.root].is_constant
    }

    /// What `reader` makes of the formula's expansion about `at`. It may be asked more than once.
    pub fn read<B: Basis, R>(
        self: &Rc<Self>,
        at: &Real,
        mut reader: impl FnMut(&Terms<B>) -> core::Result<R>,
    ) -> core::Result<R> {
        loop {
            self.blame.set(None);
            let outcome = reader(&self.expand_one(self.graph.root, at));
            let is_newly_formal = match (&outcome, self.blame.get()) {
                (Err(core::Error::Circular), Some(Blame { node, cause: Cause::AwayFromOrigin, .. })) => {
                    self.formal.borrow_mut().insert(node)
                }
                _ => false,
            };
            if !is_newly_formal {
                return outcome;
            }
            self.paths.forget();
        }
    }

    /// Describes the error that [`Evaluator::read`] has just given.
    pub fn explain(&self, error: core::Error) -> Error {
        let blame = self.blame.get().filter(|blame| blame.error == error && !error.is_limit());
        let node = &self.graph.nodes[blame.map_or(self.graph.root, |blame| blame.node)];
        let span = node.span.clone();
        match (blame.map(|blame| blame.cause), &node.op) {
            (Some(Cause::Unsettled), _) => Error::new(span, "this series does not settle on a sum")
                .with_fix("stay nearer to 0, or choose an approximant with `pade(u, m, n)`"),
            (Some(Cause::Stuck), _) => {
                Error::new(span, "this meets a pole or a branch point on its way from 0")
            }
            (_, Op::Recursive { name, .. }) if error == core::Error::Circular => {
                Error::new(span, format!("`{name}` needs its own next term")).with_fix(format!(
                    "give it a prefix, as in `{name} = 1 : …` or `{name} = integral(1, …)`"
                ))
            }
            _ => Error::maths(span, error),
        }
    }

    /// Blames `node` for errors that come through `terms` with no nearer culprit.
    fn watch<B: Basis>(self: &Rc<Self>, node: Id, cause: Cause, terms: Terms<B>) -> Terms<B> {
        let evaluator = self.clone();
        let is_definition = matches!(self.graph.nodes[node].op, Op::Recursive { .. });
        let watched = Stream::view(move |n| {
            let term = terms.stream().get(n);
            match term {
                // A product recovers from some errors, and their blame must not linger.
                Ok(_) => evaluator.blame.set(evaluator.blame.get().filter(|blame| blame.node != node)),
                Err(core::Error::Circular) if !is_definition => {}
                Err(error) if evaluator.blame.get().is_some_and(|blame| blame.error == error) => {}
                Err(error) => evaluator.blame.set(Some(Blame { node, error, cause })),
            }
            term
        });
        watched.into()
    }

    /// An error of the language's own, in a form that can travel through the core.
    fn fail(&self, node: Id, cause: Cause) -> core::Error {
        let error = core::Error::Undefined;
        self.blame.set(Some(Blame { node, error, cause }));
        error
    }

    fn operands(&self, id: Id, at_origin: bool) -> [Option<Id>; 2] {
        if !at_origin && self.is_formal(id) { [None; 2] } else { self.graph.nodes[id].op.operands(at_origin) }
    }

    /// Whether a node is known only by its series at the origin.
    fn is_formal(&self, id: Id) -> bool {
        match self.graph.nodes[id].op {
            Op::Partitions | Op::Green(_) | Op::Connected(_) => true,
            Op::Recursive { .. } => self.formal.borrow().contains(&id),
            _ => false,
        }
    }
}
