//! What was wrong with a file, gathered into one warning for each kind of fault.

#[derive(Default)]
pub(super) struct Repairs(Vec<Repair>);

struct Repair {
    what: &'static str,
    /// Where it was first made, counted from 0; `None` outside the tracks.
    track: Option<usize>,
    count: usize,
}

impl Repairs {
    pub fn add(&mut self, track: Option<usize>, what: &'static str) {
        match self.0.iter_mut().find(|repair| repair.what == what) {
            Some(repair) => repair.count += 1,
            None => self.0.push(Repair { what, track, count: 1 }),
        }
    }

    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.0.iter().map(|Repair { what, track, count }| match (track, count) {
            (None, 1) => (*what).to_owned(),
            (None, _) => format!("{what} ({count} times)"),
            (Some(track), 1) => format!("{what} (track {})", track + 1),
            (Some(track), _) => format!("{what} ({count} times, first in track {})", track + 1),
        })
    }
}
