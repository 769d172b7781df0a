//! Expands a formula about any point, and says which part of it is at fault when that fails.

mod approximants;
mod build;
mod continuation;
mod paths;
mod pieces;
mod summation;
mod tangent;

use std::cell::{Cell, RefCell};
use std::collections::HashSet;
use std::rc::Rc;

use super::Error;
use super::series::{FIRST_DEPTH, Graph, Id, MAX_NODES, Op};
use crate::core::{self, Arithmetic, Basis, Coefficients, Expansion, Real, Stream};

type Terms<B> = Expansion<Real, B>;

/// Lazy terms hold this, and it holds only numbers, so there is no cycle of owners.
pub(super) struct Evaluator {
    graph: Graph,
    plain_steps: Option<Vec<Id>>,
    /// Room for those steps' results.
    tangents: RefCell<Vec<Option<tangent::Tangent>>>,
    /// Definitions that are found to be circular anywhere but at the origin.
    formal: RefCell<HashSet<Id>>,
    /// Whether a divisor that waits for its own quotient is taken not to start with 0.
    presumes: Cell<bool>,
    /// Definitions such as `a = x + a^2`, which leave their first term open and allow 0.
    from_zero: RefCell<Vec<Id>>,
    cancels_poles: Cell<bool>,
    /// The last horizon that was read, and whether an error has been put down to one.
    horizon_met: Cell<Option<Id>>,
    is_too_shallow: Cell<bool>,
    approximants: approximants::Approximants,
    paths: paths::Paths,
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
    /// What `job` makes of a formula. It starts again, with recursion written out twice as deep, for
    /// as long as that is what it lacks.
    pub fn with<R>(text: &str, mut job: impl FnMut(&Rc<Self>) -> Result<R, Error>) -> Result<R, Error> {
        let (mut depth, mut last) = (FIRST_DEPTH, None);
        loop {
            let mut graph = Graph::default();
            let error = match graph.compile(text, depth) {
                Err(error) if !graph.is_cut_off || graph.nodes.len() >= MAX_NODES || depth > MAX_NODES => {
                    return Err(last.unwrap_or(error));
                }
                Err(error) => last.unwrap_or(error),
                Ok(()) => {
                    let evaluator = Self::new(graph);
                    match job(&evaluator) {
                        Err(error) if evaluator.is_too_shallow() => error,
                        outcome => return outcome,
                    }
                }
            };
            (depth, last) = (2 * depth, Some(error));
        }
    }

    fn new(graph: Graph) -> Rc<Self> {
        Rc::new(Self {
            plain_steps: tangent::plain_steps(&graph),
            graph,
            tangents: RefCell::default(),
            formal: RefCell::default(),
            presumes: Cell::new(false),
            from_zero: RefCell::default(),
            cancels_poles: Cell::new(false),
            horizon_met: Cell::new(None),
            is_too_shallow: Cell::new(false),
            approximants: Default::default(),
            paths: Default::default(),
            blame: Cell::new(None),
        })
    }

    pub fn is_too_shallow(&self) -> bool {
        self.is_too_shallow.get()
    }

    /// The value and the slope at `x`, if the chain rule is enough to give them.
    pub fn tangent(&self, x: f64) -> Option<(f64, f64)> {
        tangent::at(&self.graph, self.plain_steps.as_ref()?, x, &mut self.tangents.borrow_mut())
    }

    pub fn is_constant(&self) -> bool {
        self.graph.nodes[self.graph.root].is_constant
    }

    pub fn may_jump(&self) -> bool {
        self.graph.nodes.iter().any(|node| matches!(node.op, Op::Floor(_) | Op::Compare(..) | Op::If { .. }))
    }

    /// A warning for each definition that is 0 throughout only because its open first term was taken as 0.
    pub fn idle_definitions(self: &Rc<Self>) -> Vec<Error> {
        const TERMS: usize = 40;
        let origin = Real::integer(0);
        // Reading the first term is what finds the definitions that leave it open.
        let _ = self.read::<Coefficients, _>(&origin, |series| series.term(0));
        let open = self.from_zero.borrow().clone();
        let warning = |id: Id| {
            let (node, series) = (&self.graph.nodes[id], self.expand_one::<Coefficients>(id, &origin));
            let Op::Recursive { name, .. } = &node.op else { return None };
            (0..TERMS).all(|n| series.term(n).is_ok_and(|term| term.vanishes())).then(|| {
                let message = format!("the equation leaves the first term of `{name}` open, and with 0 there all its terms are 0");
                Error::new(node.span.clone(), message).with_fix("for another solution, write its first term apart from the rest, as in `1 + x*(…)`")
            })
        };
        open.into_iter().filter_map(warning).collect()
    }

    /// What `reader` makes of the formula's expansion about `at`. It may be asked more than once.
    pub fn read<B: Basis, R>(
        self: &Rc<Self>,
        at: &Real,
        mut reader: impl FnMut(&Terms<B>) -> core::Result<R>,
    ) -> core::Result<R> {
        match self.read_loops(at, &mut reader) {
            Err(core::Error::ZeroDivisor) => {}
            outcome => return outcome,
        }
        // One fraction for a whole sum is slower and less lazy, so it is the second choice.
        self.cancels_poles.set(true);
        let outcome = self.read_loops(at, &mut reader);
        self.cancels_poles.set(false);
        match outcome {
            // The plain reading knows better which part is to blame.
            Err(core::Error::ZeroDivisor | core::Error::Circular) => self.read_loops(at, &mut reader),
            outcome => outcome,
        }
    }

    /// Tries each way of reading the definitions that use themselves.
    fn read_loops<B: Basis, R>(
        self: &Rc<Self>,
        at: &Real,
        reader: &mut impl FnMut(&Terms<B>) -> core::Result<R>,
    ) -> core::Result<R> {
        loop {
            self.blame.set(None);
            self.horizon_met.set(None);
            let outcome = reader(&self.expand_one(self.graph.root, at));
            let is_worth_retrying = match (&outcome, self.blame.get()) {
                (Err(core::Error::Circular), Some(Blame { node, cause: Cause::AwayFromOrigin, .. })) => {
                    self.formal.borrow_mut().insert(node)
                }
                (Err(core::Error::Circular), _) => self.presume(),
                _ => false,
            };
            if !is_worth_retrying {
                return outcome;
            }
            self.paths.forget();
        }
    }

    /// Starts to presume what a circular definition leaves open, and says whether it had not yet.
    fn presume(self: &Rc<Self>) -> bool {
        if self.presumes.replace(true) {
            return false;
        }
        let first = |id: Id| self.expand_one::<Coefficients>(id, &Real::integer(0)).term(0);
        let body =
            |id: Id| if let Op::Recursive { body, .. } = self.graph.nodes[id].op { Some(body) } else { None };
        let is_open = |&id: &Id| body(id).is_some() && matches!(first(id), Err(core::Error::Circular));
        let open: Vec<_> = (0..self.graph.nodes.len()).filter(is_open).collect();
        self.from_zero.replace(open.clone());
        if !open.into_iter().filter_map(body).all(|body| first(body).is_ok_and(|term| term.vanishes())) {
            self.from_zero.take();
        }
        true
    }

    fn starts_at_zero(&self, id: Id) -> bool {
        self.from_zero.borrow().binary_search(&id).is_ok()
    }

    /// Describes the error that [`Evaluator::read`] has just given.
    pub fn explain(&self, error: core::Error) -> Error {
        if let (core::Error::Circular, Some(horizon)) = (error, self.horizon_met.get()) {
            self.is_too_shallow.set(true);
            return Error::new(
                self.graph.nodes[horizon].span.clone(),
                "this calls itself deeper than the limits allow",
            )
            .with_fix("put each call behind a `:` or a factor of `x`, or end the calls with an `if`");
        }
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

    fn operands(&self, id: Id, at_origin: bool) -> [Option<Id>; 3] {
        if !at_origin && self.is_formal(id) { [None; 3] } else { self.graph.nodes[id].op.operands(at_origin) }
    }

    /// Whether a node is known only by its series at the origin.
    fn is_formal(&self, id: Id) -> bool {
        match self.graph.nodes[id].op {
            Op::Partitions | Op::Green(_) | Op::Connected(_) | Op::Endless(_) => true,
            Op::Recursive { .. } => self.formal.borrow().contains(&id),
            _ => false,
        }
    }
}
