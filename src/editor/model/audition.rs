//! The note that lets a sound be heard as it is stepped to.

/// Seconds for which the key is held.
const LENGTH: f64 = 0.7;
/// Seconds before it, in which the last note ends and the engine takes up the sound.
const PAUSE: f64 = 0.08;

#[derive(Clone, Copy, Default)]
pub enum Audition {
    #[default]
    Silent,
    Wanted,
    WaitingUntil(f64),
    SoundingUntil(f64),
}

impl Audition {
    /// `is_ready` says that the sound has reached the engine. Returns the seconds until the next call is due.
    pub fn advance(&mut self, now: f64, is_ready: bool) -> Option<f64> {
        *self = match *self {
            Self::Wanted => Self::WaitingUntil(now + PAUSE),
            Self::WaitingUntil(end) if now >= end && is_ready => Self::SoundingUntil(now + LENGTH),
            Self::SoundingUntil(end) if now >= end => Self::Silent,
            same => same,
        };
        match *self {
            Self::WaitingUntil(end) | Self::SoundingUntil(end) => Some((end - now).max(0.02)),
            _ => None,
        }
    }

    pub fn is_sounding(self) -> bool {
        matches!(self, Self::SoundingUntil(_))
    }
}
