//! How a stream finds, keeps and frees its elements.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use crate::core::budget::{self, Held};
use crate::core::{Error, Result};

/// Roughly what a node and its closure occupy, and the work of making and freeing them.
const NODE_BYTES: usize = 320;
const NODE_WORK: u64 = 150;
const READ_WORK: u64 = 20;
const TERM_WORK: u64 = 60;

thread_local! {
    /// Counts the elements, and the ends of streams, found on this thread.
    static PROGRESS: Cell<u64> = const { Cell::new(0) };
}

/// A lazy sequence, finite or not. A clone shares its elements with the original.
///
/// Arithmetic works element by element, and ends with the shorter stream.
///
/// ```
/// use ouro::core::Stream;
///
/// // f = 0 : t;  t = 1 : f + t
/// let [fibonacci, _] = Stream::fix_all(|[f, t]| [Stream::cons(0, t), Stream::cons(1, &(f + t))]);
/// assert_eq!(fibonacci.terms(8)?, [0, 1, 1, 2, 3, 5, 8, 13]);
/// # Ok::<(), ouro::core::Error>(())
/// ```
pub struct Stream<T>(pub(super) Option<Rc<Node<T>>>);

pub(super) struct Node<T> {
    kind: Kind<T>,
    held: Held,
}

/// Gives the element at an index, or `None` past the end.
type Rule<T> = dyn FnMut(usize) -> Result<Option<T>>;

enum Kind<T> {
    Dropped,
    Cons(T, Stream<T>),
    Deferred(OnceCell<Stream<T>>, Box<dyn Fn() -> Result<Stream<T>>>),
    View(Box<dyn Fn(usize) -> Result<Option<T>>>),
    Memo(Memo<T>),
}

struct Memo<T> {
    known: RefCell<Vec<T>>,
    has_ended: Cell<bool>,
    /// The progress at which the next element was last found to be circular. It stays so until
    /// there is more, and products that each try two factors would take exponential time to see it.
    stuck_at: Cell<Option<u64>>,
    /// Borrowed while it runs, which is how a circular definition is caught.
    rule: RefCell<Box<Rule<T>>>,
    heap_bytes: fn(&T) -> usize,
}

impl<T> Drop for Node<T> {
    fn drop(&mut self) {
        let kind = std::mem::replace(&mut self.kind, Kind::Dropped);
        budget::with_stack(|| drop(kind));
    }
}

impl<T: Clone + 'static> Stream<T> {
    fn new(kind: Kind<T>) -> Self {
        budget::charge(NODE_WORK);
        let held = Held::default();
        held.add(NODE_BYTES);
        Self(Some(Rc::new(Node { kind, held })))
    }

    /// `head : tail`
    pub fn cons(head: T, tail: &Self) -> Self {
        Self::new(Kind::Cons(head, tail.clone()))
    }

    /// The stream that `make` gives when it is first read. A failure is tried again.
    pub(crate) fn try_defer(make: impl Fn() -> Result<Self> + 'static) -> Self {
        Self::new(Kind::Deferred(OnceCell::new(), Box::new(make)))
    }

    /// A stream that keeps nothing, for rules that only pass on another stream's elements.
    pub(crate) fn view(rule: impl Fn(usize) -> Result<Option<T>> + 'static) -> Self {
        Self::new(Kind::View(Box::new(rule)))
    }

    /// A stream that keeps its elements. `rule` is asked for each index in turn, and asked again
    /// if it fails: what is circular from inside a definition may be fine from outside.
    pub(crate) fn memo(
        heap_bytes: fn(&T) -> usize,
        rule: impl FnMut(usize) -> Result<Option<T>> + 'static,
    ) -> Self {
        let rule = RefCell::new(Box::new(rule) as Box<Rule<T>>);
        Self::new(Kind::Memo(Memo {
            known: RefCell::default(),
            has_ended: Cell::new(false),
            stuck_at: Cell::new(None),
            rule,
            heap_bytes,
        }))
    }

    /// The same elements behind a memo, which every loop needs both for speed and to be caught if
    /// it is circular. The usual `head : tail` has one already.
    pub(super) fn remembered(self) -> Self {
        let rest = match self.0.as_deref().map(|node| &node.kind) {
            Some(Kind::Cons(_, tail)) => tail,
            _ => &self,
        };
        if rest.0.as_ref().is_some_and(|node| matches!(node.kind, Kind::Memo(_))) {
            return self;
        }
        Self::memo(|_| 0, move |index| self.get(index))
    }

    /// The element at `index`, counted from 0, or `None` if the stream ends before it.
    pub fn get(&self, mut index: usize) -> Result<Option<T>> {
        let mut stream = self;
        let mut deferrals = 0;
        loop {
            budget::spend(READ_WORK)?;
            let Some(node) = &stream.0 else { return Ok(None) };
            match &node.kind {
                Kind::Dropped => return Ok(None),
                Kind::Cons(head, _) if index == 0 => return Ok(Some(head.clone())),
                Kind::Cons(_, tail) => (stream, index, deferrals) = (tail, index - 1, 0),
                Kind::Deferred(made, make) => {
                    deferrals += 1;
                    budget::allow_depth(deferrals)?;
                    stream = match made.get() {
                        Some(stream) => stream,
                        None => {
                            let stream = budget::descend(make)??;
                            made.get_or_init(|| stream)
                        }
                    };
                }
                Kind::View(rule) => return budget::descend(|| rule(index))?,
                Kind::Memo(memo) => {
                    if index >= memo.known.borrow().len() && !memo.has_ended.get() {
                        budget::descend(|| memo.fill(index, &node.held))??;
                    }
                    return Ok(memo.known.borrow().get(index).cloned());
                }
            }
        }
    }
}

impl<T> Memo<T> {
    fn fill(&self, last: usize, held: &Held) -> Result<()> {
        let mut rule = self.rule.try_borrow_mut().map_err(|_| Error::Circular)?;
        if self.stuck_at.get() == Some(PROGRESS.get()) {
            return Err(Error::Circular);
        }
        let first = self.known.borrow().len();
        for index in first..=last {
            budget::spend(TERM_WORK)?;
            let found = rule(index).inspect_err(|&error| {
                self.stuck_at.set((error == Error::Circular).then(|| PROGRESS.get()));
            })?;
            PROGRESS.set(PROGRESS.get() + 1);
            let Some(element) = found else {
                self.has_ended.set(true);
                break;
            };
            let heap_bytes = (self.heap_bytes)(&element);
            // The vector may have twice the room that it uses.
            held.add(2 * size_of::<T>() + heap_bytes);
            self.known.borrow_mut().push(element);
            budget::allow_number(heap_bytes)?;
        }
        Ok(())
    }
}
