//! Pitches that are set from outside the patch, by the MIDI Tuning Standard or by MTS-ESP.

/// How many tuning programs are kept. One more takes the place of the oldest.
const PROGRAMS: usize = 32;

/// Each key's pitch, if it has been set.
type Pitches = [Option<f32>; 128];

pub(in crate::engine) struct Tunings {
    /// The tuning programs, each with its number, the newest first.
    programs: Box<[(u16, Pitches); PROGRAMS]>,
    /// The program that each channel has selected.
    pub selected: [u16; 16],
    /// Semitones added to each channel's twelve degrees.
    pub octaves: [[f32; 12]; 16],
    /// Each channel's pitches from MTS-ESP, which override all else.
    imposed: Box<[Pitches; 16]>,
    /// Whether either table may hold a pitch. They are large, and are seldom worth copying.
    is_used: bool,
}

impl Default for Tunings {
    fn default() -> Self {
        Self {
            programs: Box::new([(0, [None; 128]); PROGRAMS]),
            selected: [0; 16],
            octaves: [[0.0; 12]; 16],
            imposed: Box::new([[None; 128]; 16]),
            is_used: false,
        }
    }
}

impl Tunings {
    /// Forgets what MIDI has set.
    pub fn reset(&mut self) {
        self.programs.fill((0, [None; 128]));
        (self.selected, self.octaves) = Default::default();
    }

    pub fn adopt(&mut self, other: &Self) {
        if std::mem::replace(&mut self.is_used, other.is_used) || other.is_used {
            (*self.programs, *self.imposed) = (*other.programs, *other.imposed);
        }
        (self.selected, self.octaves) = (other.selected, other.octaves);
    }

    fn find(&self, program: u16) -> Option<usize> {
        self.programs.iter().position(|&(number, _)| number == program)
    }

    pub fn tune_key(&mut self, program: u16, key: u8, pitch: f32) {
        let index = self.find(program).unwrap_or_else(|| {
            self.programs.rotate_right(1);
            self.programs[0] = (program, [None; 128]);
            0
        });
        self.programs[index].1[key as usize] = Some(pitch);
        self.is_used = true;
    }

    pub fn impose(&mut self, channel: u8, key: u8, pitch: Option<f32>) {
        (self.imposed[channel as usize][key as usize], self.is_used) = (pitch, true);
    }

    /// A key's pitch, which is `scale` unless it has been set. `leader` selects the channel's program.
    pub fn pitch(&self, channel: u8, leader: u8, key: u8, scale: Option<f32>) -> Option<f32> {
        let (channel, key) = (channel as usize, key as usize);
        self.imposed[channel][key].or_else(|| {
            let program = self.find(self.selected[leader as usize]);
            let pitch = program.and_then(|index| self.programs[index].1[key]).or(scale)?;
            Some(pitch + self.octaves[channel][key % 12])
        })
    }
}
