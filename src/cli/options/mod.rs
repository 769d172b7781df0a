//! The options that several commands share.

mod band;
mod song;

use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use clap::builder::RangedI64ValueParser;
use clap::{Args, ValueHint};

pub(super) use self::song::{Performance, Selection};
use super::console::{warn, warning_of};
use crate::engine::layering::SHARED_TWINS;
use crate::engine::{Address, Exciter, Loader, Param, Plan, SAMPLE_RATES, Tuning};
use crate::files::catalog::{self, Preset};
use crate::files::{scala, text};
use crate::{Engine, Error, Patch};

#[derive(Args)]
#[command(next_help_heading = "Sound")]
pub(super) struct Sound {
    /// A preset's name, file or link [default: steel-guitar]
    #[arg(short, long, value_name = "NAME|FILE|LINK")]
    preset: Option<PathBuf>,
    /// Set a parameter, in plain units, or a curve, in every layer or as in layer2.level; may be repeated
    #[arg(long = "set", value_name = "ID=VALUE", value_parser = setting)]
    settings: Vec<(String, String)>,
    /// A signal program; with no preset it plays alone and dry
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    program: Option<PathBuf>,
    /// A program that runs once, on the sum of the voices
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    mix_program: Option<PathBuf>,
    /// A Scala scale
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    scl: Option<PathBuf>,
    /// A Scala keyboard map
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    kbm: Option<PathBuf>,
}

/// A sound for the commands that can repeat themselves exactly.
#[derive(Args)]
pub(super) struct SeededSound {
    #[command(flatten)]
    pub sound: Sound,
    /// The same seed gives the same noise
    #[arg(long, default_value_t = 0, value_name = "N", help_heading = "Sound")]
    pub seed: u64,
}

impl Sound {
    /// Whether any option chooses a sound.
    pub fn is_given(&self) -> bool {
        let files = [&self.preset, &self.program, &self.mix_program, &self.scl, &self.kbm];
        !self.settings.is_empty() || files.iter().any(|file| file.is_some())
    }

    /// The patch that the options describe.
    pub fn patch(&self) -> Result<Patch, Error> {
        self.applied_to(&self.unset_patch()?.0)
    }

    /// `patch` with the options' tuning and settings.
    pub fn applied_to(&self, patch: &Patch) -> Result<Patch, Error> {
        let mut patch = patch.clone();
        self.adjust(&mut patch, Vec::new()).map(|()| patch)
    }

    /// The patch before its tuning and settings, and the files that the options name.
    fn unset_patch(&self) -> Result<(Patch, Vec<PathBuf>), Error> {
        let preset = self.preset.as_deref().map(find_preset).transpose()?;
        let preset_file = preset.as_ref().and_then(|preset| preset.path.clone());
        let program = self.program.as_deref().map(read_program).transpose()?;
        let mut patch = match (preset, program) {
            (Some(mut preset), Some(program)) => {
                preset.patch.set_program(&program);
                preset.patch
            }
            (Some(preset), None) => preset.patch,
            (None, Some(program)) => Patch::from_program(&program),
            (None, None) => catalog::opening(),
        };
        if let Some(path) = &self.mix_program {
            patch.set_mix_program(&read_program(path)?);
        }
        let files =
            [preset_file, self.program.clone(), self.mix_program.clone(), self.scl.clone(), self.kbm.clone()];
        Ok((patch, files.into_iter().flatten().collect()))
    }

    /// Gives the tuning and the settings to a song's `default` preset, and to its `others`.
    fn adjust<'a>(&self, default: &'a mut Patch, mut others: Vec<&'a mut Patch>) -> Result<(), Error> {
        if self.scl.is_some() || self.kbm.is_some() {
            let (scl, kbm) = (self.scl.as_deref(), self.kbm.as_deref());
            let tuning = warning_of(|warnings| scala::read(scl, kbm, default.tuning.as_ref(), warnings))?;
            default.retune(Some(&tuning));
            others.iter_mut().for_each(|patch| patch.retune(Some(&tuning)));
        }
        others.insert(0, default);
        for (id, value) in &self.settings {
            // A numbered layer need be in only one of the presets.
            let number = Address::split(id).map_or(0, |(number, _)| number);
            let most = others.iter().map(|patch| patch.layer_count()).max().unwrap_or(0);
            for patch in others.iter_mut().filter(|patch| patch.layer_count() >= number.min(most)) {
                set(patch, id, value).map_err(|error| self.blame(error))?;
            }
        }
        Ok(())
    }

    /// A fault in a program that came from a file names the file.
    fn blame(&self, problem: impl ToString) -> Error {
        let problem = problem.to_string();
        match (&self.program, problem.strip_prefix("program: ")) {
            (Some(path), Some(fault)) => Error::new(fault).within(path.display()),
            _ => Error::new(problem),
        }
    }

    /// Gives `other` the tuning that the options gave their `own` patch.
    #[cfg(feature = "play")]
    pub fn tune(&self, other: &mut Patch, own: Option<&Tuning>) {
        if self.scl.is_some() || self.kbm.is_some() {
            other.retune(own);
        }
    }
}

/// [`Patch::set`], but for two kinds of layer. A drum keeps its pitch, and one whose only reverb is the
/// shared one takes `reverb.*` for that.
fn set(patch: &mut Patch, id: &str, value: &str) -> Result<(), Error> {
    let before: Vec<_> = patch.layers().map(|layer| layer.values).collect();
    patch.set(id, value)?;
    let Some(param) = Param::by_id(id) else { return Ok(()) };
    let (mut before, mut is_shared) = (before.into_iter(), false);
    let number = patch.values[param];
    patch.for_each_layer(|layer| {
        let Some(before) = before.next() else { return };
        let shares_reverb = before.is_on(Param::LAYER_REVERB) && !before.is_on(Param::REVERB_MIX);
        is_shared |= shares_reverb;
        match param {
            Param::VOICE_TRANSPOSE if before.is_on(Param::LAYER_FIXED) => layer.values[param] = before[param],
            Param::REVERB_MIX if shares_reverb => {
                (layer.values[param], layer.values[Param::LAYER_REVERB]) = (0.0, number)
            }
            _ => {}
        }
    });
    if let Some((_, shared)) =
        SHARED_TWINS.into_iter().find(|twins| twins.0 == param && param.group() == "reverb" && is_shared)
    {
        patch.values[shared] = number;
    }
    Ok(())
}

impl SeededSound {
    /// An engine for the plan, with the way to load other patches into it.
    pub fn engine(&self, plan: &Plan, sample_rate: u32) -> Result<(Engine, Loader), Error> {
        let (engine, loader, _) = Engine::planned(plan, sample_rate, self.seed)?;
        let warnings = plan.layers.iter().flat_map(|placed| placed.patch.warnings(placed.index, sample_rate));
        warnings.map(|warning| warning.to_string()).collect::<BTreeSet<_>>().into_iter().for_each(warn);
        let problem = loader.problems().first().map(|problem| self.sound.blame(problem));
        problem.map_or(Ok((engine, loader)), Err)
    }
}

/// The preset that an option names, with its warnings printed.
pub(super) fn find_preset(wanted: &Path) -> Result<Preset, Error> {
    catalog::find(wanted).inspect(|preset| preset.warnings.iter().for_each(warn))
}

fn read_program(path: &Path) -> Result<String, Error> {
    let program = warning_of(|warnings| text::read(path, warnings))?;
    if program.trim().is_empty() {
        return Err(Error::new("the program is empty").within(path.display()));
    }
    Ok(program)
}

/// Warns if the layers and the side chain do not meet.
pub(super) fn check_side_chain(plan: &Plan, has_input: bool) {
    let mut patches = plan.layers.iter().map(|placed| &placed.patch);
    let is_excited =
        patches.clone().any(|patch| patch.values.choice::<Exciter>(Param::EXCITER_TYPE) == Exciter::Input);
    if is_excited && !has_input {
        warn("this sound is excited by the side chain, and there is none; give one with `render --input`");
    } else if has_input && !is_excited && !patches.any(|patch| patch.program.contains("input")) {
        warn("this sound does not use the side chain; add `--set exciter.type=input`");
    }
}

/// Warns of voices that a runaway program had silenced.
pub(super) fn report_blow_ups(count: u64) {
    if count > 0 {
        warn(format_args!("the program blew up, and was silenced, on {count} of the notes"));
    }
}

pub(super) fn sample_rate() -> RangedI64ValueParser<u32> {
    clap::value_parser!(u32).range(i64::from(*SAMPLE_RATES.start())..=i64::from(*SAMPLE_RATES.end()))
}

pub(super) fn block_size() -> RangedI64ValueParser<u32> {
    clap::value_parser!(u32).range(1..=1 << 20)
}

fn setting(text: &str) -> Result<(String, String), &'static str> {
    let (id, value) = text.split_once('=').ok_or("write it as in string.decay=2.5")?;
    Ok((id.trim().to_owned(), value.to_owned()))
}

fn range(text: &str, most: u16) -> Result<RangeInclusive<u16>, String> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    match [first, last].map(|number| number.trim().parse()) {
        [Ok(first @ 1..), Ok(last)] if first <= last && last <= most => Ok(first..=last),
        _ => Err(format!("expected a number from 1 to {most}, or a range such as 3-5")),
    }
}
