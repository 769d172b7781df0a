//! Memoised lazy streams, and the fixed point that ties them to themselves.

mod node;

use std::cell::OnceCell;
use std::fmt;
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::rc::Rc;

pub use self::node::Stream;
use super::{Error, Result};

impl<T> Clone for Stream<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> fmt::Debug for Stream<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Stream").finish_non_exhaustive()
    }
}

impl<T: Clone + 'static> Stream<T> {
    /// The stream with no elements.
    pub fn empty() -> Self {
        Self(None)
    }

    /// `s = value : s`
    pub fn repeat(value: T) -> Self {
        Self::view(move |_| Ok(Some(value.clone())))
    }

    /// The items of an iterator, each drawn once, when it is first needed.
    pub fn from_items(items: impl IntoIterator<Item = T, IntoIter: 'static>) -> Self {
        let mut items = items.into_iter();
        Self::memo(|_| 0, move |_| Ok(items.next()))
    }

    /// `start`, `start + step`, `start + 2·step` and so on.
    pub fn progression(start: T, step: T) -> Self
    where
        T: Add<Output = T>,
    {
        Self::fix(|s| Self::cons(start, &(s + Self::repeat(step))))
    }

    /// The stream that `make` gives, which is not called until an element is read. With this a
    /// function can describe an endless family of streams, each in terms of the next.
    pub fn defer(make: impl Fn() -> Self + 'static) -> Self {
        Self::try_defer(move || Ok(make()))
    }

    /// The stream `s` for which `s = define(s)`.
    ///
    /// The argument of `define` does not own the stream, so dropping the result frees everything.
    /// Reading the argument before `fix` returns, or after that drop, gives [`Error::Unbound`].
    pub fn fix(define: impl FnOnce(&Self) -> Self) -> Self {
        let [stream] = Self::fix_all(|[stream]| [define(stream)]);
        stream
    }

    /// Like [`Stream::fix`], for streams that are defined by one another. Each keeps all alive.
    pub fn fix_all<const N: usize>(define: impl FnOnce(&[Self; N]) -> [Self; N]) -> [Self; N] {
        let knot = Knot::new();
        let definitions = define(&std::array::from_fn(|member| knot.reference(member)));
        knot.tie(definitions);
        std::array::from_fn(|member| knot.member(member))
    }

    /// The first `count` elements, or all of them if there are fewer.
    pub fn terms(&self, count: usize) -> Result<Vec<T>> {
        (0..count).map_while(|index| self.get(index).transpose()).collect()
    }

    /// The finite stream of the first `count` elements.
    pub fn take(&self, count: usize) -> Self {
        let stream = self.clone();
        Self::view(move |index| if index < count { stream.get(index) } else { Ok(None) })
    }

    /// All but the first `count` elements.
    pub fn skip(&self, count: usize) -> Self {
        let stream = self.clone();
        Self::view(move |index| stream.get(index.saturating_add(count)))
    }

    /// `self ++ rest`
    pub fn chain(&self, rest: &Self) -> Self {
        let (prefix, rest) = (self.clone(), rest.clone());
        let mut length = 0;
        let rule = move |index| {
            if length == index
                && let Some(element) = prefix.get(index)?
            {
                length += 1;
                return Ok(Some(element));
            }
            rest.get(index - length)
        };
        Self::memo(|_| 0, rule)
    }

    /// `function` of each element.
    pub fn map<U: Clone + 'static>(&self, function: impl Fn(T) -> U + 'static) -> Stream<U> {
        let stream = self.clone();
        Stream::memo(|_| 0, move |index| Ok(stream.get(index)?.map(&function)))
    }

    /// `function` of each pair of elements, until either stream ends.
    pub fn zip_with<U: Clone + 'static, V: Clone + 'static>(
        &self,
        other: &Stream<U>,
        function: impl Fn(T, U) -> V + 'static,
    ) -> Stream<V> {
        let (left, right) = (self.clone(), other.clone());
        let rule = move |index| match left.get(index)? {
            Some(left) => Ok(right.get(index)?.map(|right| function(left, right))),
            None => Ok(None),
        };
        Stream::memo(|_| 0, rule)
    }

    /// Whether this is known to be empty without computing anything.
    pub(super) fn is_plainly_empty(&self) -> bool {
        self.0.is_none()
    }
}

/// Owns streams that refer to one another, weakly, so that they form no cycle of owners.
pub(crate) struct Knot<T>(Rc<OnceCell<Vec<Stream<T>>>>);

impl<T: Clone + 'static> Knot<T> {
    pub fn new() -> Self {
        Self(Rc::default())
    }

    /// A member, for use inside the definitions.
    pub fn reference(&self, member: usize) -> Stream<T> {
        let members = Rc::downgrade(&self.0);
        Stream::view(move |index| read(&*members.upgrade().ok_or(Error::Unbound)?, member, index))
    }

    pub fn tie(&self, definitions: impl IntoIterator<Item = Stream<T>>) {
        self.0.get_or_init(|| definitions.into_iter().map(Stream::remembered).collect());
    }

    /// A member, for use outside the definitions.
    pub fn member(&self, member: usize) -> Stream<T> {
        let members = self.0.clone();
        Stream::view(move |index| read(&members, member, index))
    }
}

fn read<T: Clone + 'static>(
    members: &OnceCell<Vec<Stream<T>>>,
    member: usize,
    index: usize,
) -> Result<Option<T>> {
    members.get().and_then(|members| members.get(member)).ok_or(Error::Unbound)?.get(index)
}

macro_rules! elementwise {
    ($($operator:ident $method:ident),*) => {$(
        impl<T: Clone + $operator<Output = T> + 'static> $operator for &Stream<T> {
            type Output = Stream<T>;
            fn $method(self, other: Self) -> Stream<T> {
                self.zip_with(other, T::$method)
            }
        }
        by_value!([T: Clone + $operator<Output = T> + 'static] Stream<T>, $operator $method);
    )*};
}

elementwise!(Add add, Sub sub, Mul mul, Div div);

impl<T: Clone + Neg<Output = T> + 'static> Neg for &Stream<T> {
    type Output = Stream<T>;
    fn neg(self) -> Stream<T> {
        self.map(T::neg)
    }
}

impl<T: Clone + Neg<Output = T> + 'static> Neg for Stream<T> {
    type Output = Self;
    fn neg(self) -> Self {
        -&self
    }
}
