//! Arithmetic on streams. A result is a [`Feedback`] if either operand is.

use std::ops::{Add, Mul, Neg, Sub};

use super::signal::{Delayable, Feedback, Node, Rule, Signal};

impl From<f64> for Signal {
    fn from(value: f64) -> Self {
        Self(Node::new(Rule::Constant(value), Vec::new()))
    }
}

impl From<&Signal> for Signal {
    fn from(signal: &Signal) -> Self {
        signal.clone()
    }
}

impl From<f64> for Delayable {
    fn from(value: f64) -> Self {
        Signal::from(value).into()
    }
}

macro_rules! streams {
    ($($stream:ty => $negated:ident),*) => {$(
        impl From<$stream> for Delayable {
            fn from(stream: $stream) -> Self {
                Self(stream.0.clone())
            }
        }

        impl Neg for $stream {
            type Output = $negated;

            fn neg(self) -> $negated {
                self * -1.0
            }
        }
    )*};
}

streams!(Signal => Signal, &Signal => Signal, Feedback => Feedback, &Feedback => Feedback);

macro_rules! arithmetic {
    ([$($left:ty),*] with $rights:tt => $result:ident) => {
        $(arithmetic!(@each $left, $rights, $result);)*
    };
    (@each $left:ty, [$($right:ty),*], $result:ident) => {$(
        arithmetic!(@one Add add Add, $left, $right, $result);
        arithmetic!(@one Sub sub Subtract, $left, $right, $result);
        arithmetic!(@one Mul mul Multiply, $left, $right, $result);
    )*};
    (@one $operator:ident $method:ident $rule:ident, $left:ty, $right:ty, $result:ident) => {
        impl $operator<$right> for $left {
            type Output = $result;

            fn $method(self, right: $right) -> $result {
                $result(Node::new(Rule::$rule, vec![Delayable::from(self).0, Delayable::from(right).0]))
            }
        }
    };
}

arithmetic!([Signal, &Signal] with [Signal, &Signal, f64] => Signal);
arithmetic!([f64] with [Signal, &Signal] => Signal);
arithmetic!([Feedback, &Feedback] with [Feedback, &Feedback, Signal, &Signal, f64] => Feedback);
arithmetic!([Signal, &Signal, f64] with [Feedback, &Feedback] => Feedback);
