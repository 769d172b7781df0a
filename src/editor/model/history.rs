//! Undo and redo.

use std::collections::VecDeque;

use crate::Patch;
use crate::engine::{Address, CurveSlot};
use crate::files::set_list::SetList;

const DEPTH: usize = 200;
/// Seconds within which changes to one field count as one step.
const PAUSE: f64 = 1.5;

/// What takes the patch back over one edit. It holds no more than the edit touched, so undoing
/// leaves the host's automation of other parameters alone.
pub enum Step {
    Values(Vec<(Address, f32)>),
    /// Everything in one layer but its values.
    Texts(usize, Box<Patch>),
    Whole(Box<Patch>),
    SetList(SetList),
    Both(Box<Self>, Box<Self>),
}

/// A thing that changes in many small steps, as when it is typed.
#[derive(Clone, Copy, PartialEq)]
pub enum Field {
    Value(Address),
    LayerName,
    Curve(CurveSlot),
    Program,
    /// One drag on a graph, however slow.
    Stroke,
}

#[derive(Default)]
pub struct History {
    pub past: VecDeque<Step>,
    pub future: Vec<Step>,
    last: Option<(Field, f64)>,
}

impl History {
    /// `run` is the field and the time, for an edit that may continue the one before.
    pub fn record(&mut self, step: Step, run: Option<(Field, f64)>) {
        let continues = |(before, then): (Field, f64)| {
            run.is_some_and(|(field, now)| {
                field == before && (field == Field::Stroke || (0.0..PAUSE).contains(&(now - then)))
            })
        };
        if !std::mem::replace(&mut self.last, run).is_some_and(continues) {
            if self.past.len() == DEPTH {
                self.past.pop_front();
            }
            self.past.push_back(step);
        }
        self.future.clear();
    }

    /// Makes the next edit a step of its own.
    pub fn end_run(&mut self) {
        self.last = None;
    }

    pub fn end_stroke(&mut self) {
        self.last.take_if(|(field, _)| *field == Field::Stroke);
    }

    /// Makes the last two steps one.
    pub fn join_last(&mut self) {
        if let Some(start) = self.past.len().checked_sub(2) {
            let both = self.past.drain(start..).reduce(|older, newer| Step::Both(newer.into(), older.into()));
            self.past.extend(both);
        }
    }
}
