//! The matrix, for parameters that act before a note has a voice to be modulated in.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;

use crate::engine::globals::Globals;
use crate::engine::{Choice, CurveSlot, Event, Expression, Param, Source};

/// The last value of each source that the player sends, on any channel. The envelope stays at 0.
pub(super) struct Controls {
    sources: [f32; Source::LABELS.len()],
    random: Pcg32,
}

impl Controls {
    pub fn new(seed: u64) -> Self {
        Self { sources: Default::default(), random: Pcg32::seed_from_u64(!seed) }
    }

    pub fn follow(&mut self, event: &Event) {
        let mut set = |source: Source, value: f32| self.sources[source as usize] = value.clamp(-1.0, 1.0);
        match *event {
            Event::NoteOn(note, velocity) => {
                set(Source::Velocity, velocity);
                set(Source::Key, f32::from(note.key) / 127.0);
                set(Source::Random, self.random.random());
            }
            Event::Controller { number: 1, value, .. } => set(Source::Wheel, f32::from(value) / 127.0),
            Event::Controller { number: 2, value, .. } => set(Source::Breath, f32::from(value) / 127.0),
            Event::Controller { number: 74, value, .. } => set(Source::Timbre, f32::from(value) / 127.0),
            Event::Pressure { value, .. } | Event::Expression(_, Expression::Pressure, value) => {
                set(Source::Pressure, value)
            }
            Event::Bend { value, .. } => set(Source::Bend, value),
            _ => {}
        }
    }

    fn source(&self, globals: &Globals, source: Source) -> f32 {
        match (source, source.knob()) {
            (_, Some(knob)) => globals.values()[knob],
            (Source::Lfo1, _) => globals.lfos[0],
            (Source::Lfo2, _) => globals.lfos[1],
            _ => self.sources[source as usize],
        }
    }

    /// A parameter as the matrix moves it.
    pub fn value(&self, globals: &Globals, param: Param) -> f32 {
        let (info, values) = (param.info(), globals.values());
        let routes = globals.matrix.routes().iter().filter(|route| route.target == param);
        let moves = routes.map(|route| {
            let x = self.source(globals, route.source);
            let shaped = globals.tables.curve(CurveSlot::matrix(route.slot)).at(x.abs());
            values[Param::slot_amount(route.slot)] * if x < 0.0 { -shaped } else { shaped }
        });
        match moves.sum() {
            0.0 => values[param],
            offset => info.turned(values[param], offset),
        }
    }
}
