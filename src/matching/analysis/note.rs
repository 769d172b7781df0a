//! All that one sound says by itself.

use super::contour::{self, LevelContour, PitchContour};
use super::cutting::Sound;
use super::pitch::Pitch;
use super::series::Series;
use super::signal::{self, samples_in};
use super::spectrum::{CLEAR, Peak, Spectrum};
use super::take::{LEAD_IN, Partial, Take, USUAL_VELOCITY, Vibrato};
use super::{chord, partials};

/// As many as a voice has.
const MOST_PARTIALS: usize = 64;
const MOST_MODES: usize = 32;

/// A pitch that travels further, in cents, is a voice's or a slide's.
const STEADY: f32 = 110.0;

/// A held note whose pitch travels further than this, in cents, is given this many seconds to settle.
const SCOOP: f32 = 50.0;
const SETTLING: f32 = 0.5;

/// A sound that falls by this many dB is over too soon for its pitch to be followed.
const FLEETING: f32 = 14.0;

/// Seconds that a note needs before the next one, or the recording's end.
const SHORTEST: f32 = 0.15;

/// Why a sound is not a note.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Fault {
    Short,
    Noise,
    Hum,
    /// Its pitch or its tone moves as a voice's does.
    Restless,
    /// With the pitches of some of its notes.
    Chord(Vec<f32>),
}

/// A sound with a pitch. Its partials wait until the instrument's kind is known.
pub(super) struct Note {
    pub sound: Sound,
    pub pitch: Pitch,
    /// The key that the user gave it.
    pub named_key: Option<u8>,
    pub course: LevelContour,
    pub is_clipped: bool,
    /// Whether it is more of a knock than a tone.
    pub is_knock: bool,
    spectrum: Spectrum,
    /// Of the first moment.
    stroke: Spectrum,
    peaks: Vec<Peak>,
    vibrato: Option<Vibrato>,
}

impl Note {
    /// `ceiling` is the level at which the recording clips, if it does. A sound whose key is named is
    /// taken on trust to be one steady note.
    pub fn hear(sound: Sound, named_key: Option<u8>, ceiling: Option<f32>) -> Result<Self, Fault> {
        if sound.room < samples_in(SHORTEST) {
            return Err(Fault::Short);
        }
        let samples = &sound.samples[LEAD_IN..];
        let clipped =
            ceiling.and_then(|ceiling| samples.iter().rposition(|sample| sample.abs() > 0.97 * ceiling));
        // Clipping adds overtones, which would make a string of a bar.
        let clean = &samples[clipped.filter(|&end| end < samples.len() / 2).unwrap_or(0)..];
        let (stroke, course) = (moment(samples), LevelContour::new(samples));
        let near = named_key.map(|key| signal::hertz_of(key.into()));
        let listen = |part: &[f32], whole: &[f32]| {
            let spectrum = Spectrum::new(&part[..ring_length(part)]);
            let (pitch, peaks) = pitch_and_peaks(whole, [&spectrum, &stroke], course, near)?;
            Some((PitchContour::new(whole, pitch.hertz, &peaks), pitch, peaks, spectrum))
        };
        let mut heard = listen(clean, samples);
        // A singer slides up to a note, so one that is held long enough is judged by where it settles.
        let is_unsettled =
            heard.as_ref().is_none_or(|(curve, pitch, ..)| pitch.harmonicity < 0.5 || curve.wander() > SCOOP);
        if course.is_sustained && is_unsettled && samples.len() > samples_in(3.0 * SETTLING) {
            let settled = &samples[samples_in(SETTLING)..];
            heard = listen(settled, settled).or(heard);
        }
        let (curve, mut pitch, peaks, spectrum) = heard.ok_or(Fault::Noise)?;
        let smear = spectrum.between(peaks.iter().map(|peak| peak.hertz));
        if named_key.is_none() {
            if sound.onset < samples_in(0.02) && course.is_sustained && is_mains(samples, &peaks) {
                return Err(Fault::Hum);
            }
            if is_syllable(signal::seconds_of(samples.len()), course, curve.wander(), smear) {
                return Err(Fault::Restless);
            }
            if let Some(notes) = chord::notes(&peaks, &pitch) {
                return Err(Fault::Chord(notes));
            }
            if curve.wander() > STEADY && course.fall < FLEETING {
                return Err(Fault::Restless);
            }
        }
        let vibrato = curve.vibrato().filter(|_| pitch.harmonicity > 0.5);
        if vibrato.is_some() {
            // Each partial's long spectrum peaks somewhere else in the swing, so true harmonics are followed.
            let harmonic = |peak: &Peak| Peak {
                hertz: pitch.hertz * (peak.hertz / pitch.hertz).round().max(1.0),
                ..*peak
            };
            let harmonics: Vec<Peak> = peaks.iter().map(harmonic).collect();
            pitch.hertz *= (PitchContour::new(samples, pitch.hertz, &harmonics).middle() / 1200.0).exp2();
            pitch.series = Series::through(pitch.hertz, 1, 0.0);
        } else if pitch.harmonicity > 0.5 {
            pitch.hertz = pitch.series.follow(&spectrum, MOST_PARTIALS).0.hertz();
        }
        let is_clipped = clipped.is_some();
        let is_vague = smear > -1.5 || !peaks.iter().any(is_distinct) && pitch.harmonicity < 0.5;
        // The end of a note, as by a damper, is far softer than what it ends.
        let is_knock = (is_vague && pitch.harmonicity < 0.7 || sound.rise < -15.0) && course.fall > 12.0;
        Ok(Self { sound, pitch, named_key, course, is_clipped, is_knock, spectrum, stroke, peaks, vibrato })
    }

    /// The note as it was recorded, with the partials of a series or of free modes.
    pub fn into_take(self, key: u8, is_harmonic: bool) -> Take {
        let samples = &self.sound.samples[LEAD_IN..];
        let hertz = self.pitch.hertz;
        let (partials, stiffness, position) =
            if is_harmonic { self.series(samples) } else { (self.modes(samples), 0.0, None) };
        let start = Spectrum::new(&samples[..samples.len().min(samples_in(0.25))]);
        Take {
            key,
            hertz,
            velocity: USUAL_VELOCITY,
            stiffness,
            position,
            vibrato: self.vibrato,
            attack: contour::attack(samples, hertz),
            noise_db: start.between(partials.iter().map(|partial| partial.hertz)),
            partials,
            samples: self.sound.samples,
            noise: self.sound.background,
        }
    }

    /// The partials, the stiffness and the pluck point.
    fn series(&self, samples: &[f32]) -> (Vec<Partial>, f32, Option<f32>) {
        let (series, found) = self.pitch.series.follow(&self.spectrum, MOST_PARTIALS);
        let highest = found.last().map_or(1, |&(number, _)| number);
        let peak = |number: usize| found.iter().find(|found| found.0 == number).map(|found| found.1.hertz);
        let measure = |number: usize| {
            let hertz = match self.vibrato {
                Some(_) => self.pitch.hertz * number as f32,
                None => peak(number).unwrap_or(series.partial(number)),
            };
            partials::measure(samples, number as u16, hertz, series.hertz())
        };
        // The missing partials are what shows the pluck point.
        let mut all: Vec<Partial> = (1..=highest).map(measure).collect();
        let position = partials::pluck_point(&all.iter().map(|partial| partial.level_db).collect::<Vec<_>>());
        all.retain(|partial| found.is_empty() || peak(partial.number.into()).is_some());
        (all, if self.vibrato.is_some() { 0.0 } else { series.stiffness }, position)
    }

    fn modes(&self, samples: &[f32]) -> Vec<Partial> {
        partials::modes(
            samples,
            self.peaks.iter().copied().take(MOST_MODES).collect(),
            &self.stroke,
            MOST_MODES + 8,
        )
    }
}

fn is_distinct(peak: &Peak) -> bool {
    peak.prominence > CLEAR + 6.0
}

/// Hum is at full level from the first cycle, and only at multiples of the mains.
fn is_mains(samples: &[f32], peaks: &[Peak]) -> bool {
    let is_harmonic =
        |peak: &Peak, mains: f32| signal::cents(peak.hertz, mains * (peak.hertz / mains).round()).abs() < 8.0;
    let is_of = |mains: f32| {
        peaks.iter().take(3).all(|peak| is_harmonic(peak, mains))
            && peaks.iter().any(|peak| peak.hertz < 2.5 * mains && is_harmonic(peak, mains))
    };
    contour::attack(samples, 50.0) < 0.02 && (is_of(50.0) || is_of(60.0))
}

fn moment(samples: &[f32]) -> Spectrum {
    Spectrum::new(&samples[..samples.len().min(samples_in(0.06))])
}

fn pitch_and_peaks(
    samples: &[f32],
    [spectrum, stroke]: [&Spectrum; 2],
    course: LevelContour,
    near: Option<f32>,
) -> Option<(Pitch, Vec<Peak>)> {
    let with_pitch = |peaks: Vec<Peak>| Some((Pitch::find(&peaks, stroke, near)?, peaks));
    let mut peaks = spectrum.peaks(CLEAR);
    if !peaks.iter().any(is_distinct) {
        // A knock on a table has modes too, but they are broad.
        peaks = if course.fall > 12.0 { spectrum.peaks(4.0) } else { Vec::new() };
    }
    let found = with_pitch(peaks);
    if !course.is_sustained || found.as_ref().is_some_and(|(pitch, _)| pitch.harmonicity > 0.8) {
        return found;
    }
    // Wide vibrato smears a long spectrum, but not that of a moment.
    let brief = with_pitch(moment(&samples[samples.len() / 4..]).peaks(CLEAR + 4.0));
    brief.filter(|(pitch, _)| pitch.harmonicity > 0.85).or(found)
}

/// A syllable is brief, and smears its spectrum by gliding, by changing its tone or by stopping dead.
/// `wander` is in cents, and `smear` is the power between the peaks, in dB.
fn is_syllable(seconds: f32, course: LevelContour, wander: f32, smear: f32) -> bool {
    let glides = wander > 30.0 && course.fall < FLEETING;
    let stops_dead = seconds < 0.45 && course.fall < 10.0 && wander > 8.0;
    course.unrest > 0.16 || seconds < 1.0 && smear > -12.0 && (glides || stops_dead || course.unrest > 0.12)
}

/// Samples to take the spectrum of: more of a long note, for sharper peaks, and less of a short one,
/// for less noise.
fn ring_length(samples: &[f32]) -> usize {
    (contour::loud_length(samples) * 3 / 2).clamp(samples_in(0.15), samples_in(0.8)).min(samples.len())
}
