//! `ouro presets`, `params`, `notes` and `tuning`.

use std::io::Write;
use std::path::PathBuf;

use clap::{ArgGroup, Args, ValueHint};

use super::console::{say, warn, warning_of, write_failure};
use super::options::{Selection, find_preset};
use super::{reference, table};
use crate::Error;
use crate::engine::{CurveSlot, Param, Scale};
use crate::files::catalog::{self, Preset};
use crate::files::midi::{Parts, programs};
use crate::files::scala;

#[derive(Args)]
pub(super) struct Presets {
    /// Print CSV, for scripts
    #[arg(long)]
    csv: bool,
    /// Print this preset as TOML instead, to copy and edit
    #[arg(long, value_name = "NAME|FILE|LINK", conflicts_with = "csv")]
    show: Option<PathBuf>,
    /// Print the bank and program that select each preset, counted from 0, as CSV
    #[arg(long, conflicts_with_all = ["csv", "show"])]
    programs: bool,
}

impl Presets {
    pub fn run(self, out: &mut dyn Write) -> Result<(), Error> {
        if let Some(name) = &self.show {
            return out.write_all(find_preset(name)?.patch.to_toml().as_bytes()).map_err(write_failure);
        }
        let folder = catalog::user_folder().ok();
        let (user, errors) = folder.as_deref().map(catalog::user_in).unwrap_or_default();
        errors.iter().chain(user.iter().flat_map(|preset| &preset.warnings)).for_each(warn);
        if self.programs {
            let rows =
                programs::numbered(user.into_iter().map(|preset| preset.name)).map(|(number, name)| {
                    [
                        (number / programs::BANK).to_string(),
                        (number % programs::BANK).to_string(),
                        table::inert(&name),
                    ]
                });
            return table::csv(out, ["bank", "program", "name"], rows);
        }
        let mut all = catalog::factory();
        all.extend(user);
        all.sort_by_cached_key(|preset| (preset.path.is_some(), preset.patch.category.to_lowercase()));

        let rows = all.into_iter().map(|Preset { name, path, patch, .. }| {
            [name, patch.category, if path.is_some() { "user" } else { "factory" }.into(), patch.description]
        });
        let header = ["name", "category", "source", "description"];
        if self.csv {
            return table::csv(out, header, rows.map(|row| row.map(|field| table::inert(&field))));
        }
        table::columns(out, header, rows)?;
        out.flush().map_err(write_failure)?;
        folder.iter().for_each(|folder| say(format_args!("\nYour own presets go in {}", folder.display())));
        Ok(())
    }
}

#[derive(Args)]
pub(super) struct Params {
    /// Only the IDs that contain this, such as `string`
    #[arg(value_name = "TEXT")]
    filter: Option<String>,
    /// Print CSV, for scripts
    #[arg(long)]
    csv: bool,
    /// Print the reference page, in Markdown
    #[arg(long, conflicts_with_all = ["csv", "filter"])]
    markdown: bool,
}

impl Params {
    pub fn run(self, out: &mut dyn Write) -> Result<(), Error> {
        if self.markdown {
            return out.write_all(reference::page().as_bytes()).map_err(write_failure);
        }
        let filter = self.filter.unwrap_or_default().to_lowercase();
        let params: Vec<_> = Param::all().filter(|param| param.id().contains(&filter)).collect();
        let curves: Vec<_> = CurveSlot::all().filter(|slot| slot.id().contains(&filter)).collect();
        if params.is_empty() && curves.is_empty() {
            let hint = crate::error::suggestion(&filter, Param::all().flat_map(|p| [p.group(), p.id()]));
            return Err(Error::new(format!("no parameter's ID contains `{filter}`{hint}")));
        }
        if self.csv {
            let header = ["id", "name", "type", "min", "max", "default", "unit", "choices", "description"];
            let rows = params.into_iter().map(param_record).chain(curves.into_iter().map(curve_record));
            return table::csv(out, header, rows);
        }
        let rows =
            params.into_iter().map(reference::param_row).chain(curves.into_iter().map(reference::curve_row));
        table::columns(out, ["id", "default", "takes", "description"], rows)
    }
}

fn param_record(param: Param) -> [String; 9] {
    let info = param.info();
    let (min, max, default) = (&info.min.to_string(), &info.max.to_string(), &info.format(info.default));
    match info.scale {
        Scale::Choice(labels) => {
            [info.id, info.name, "choice", "", "", default, "", &labels.join(" "), info.help]
                .map(str::to_owned)
        }
        scale => {
            let kind = if scale == Scale::Whole { "whole" } else { "number" };
            [info.id, info.name, kind, min, max, default, info.unit, "", info.help].map(str::to_owned)
        }
    }
}

fn curve_record(slot: CurveSlot) -> [String; 9] {
    [slot.id(), slot.name(), "curve", "", "", slot.default_formula(), "", "", slot.help()].map(str::to_owned)
}

#[derive(Args)]
pub(super) struct Notes {
    /// The MIDI file [default: the built-in piece]
    #[arg(value_name = "IN.mid", value_hint = ValueHint::FilePath)]
    file: Option<PathBuf>,
    #[command(flatten)]
    selection: Selection,
}

impl Notes {
    pub fn run(self, out: &mut dyn Write) -> Result<(), Error> {
        let rows =
            self.selection.score(self.file.as_deref(), Parts::default())?.notes.into_iter().map(|note| {
                let [start, end] = [note.start, note.end].map(|seconds| format!("{seconds:.6}"));
                [start, end, (note.channel + 1).to_string(), note.key.to_string(), note.velocity.to_string()]
            });
        table::csv(out, ["start", "end", "channel", "key", "velocity"], rows)
    }
}

#[derive(Args)]
#[command(group = ArgGroup::new("files").args(["scl", "kbm"]).required(true).multiple(true))]
pub(super) struct Tuning {
    /// The scale [default: twelve-tone equal temperament]
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    scl: Option<PathBuf>,
    /// The keyboard map [default: a degree a key, with degree 0 on middle C]
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    kbm: Option<PathBuf>,
}

impl Tuning {
    pub fn run(self, out: &mut dyn Write) -> Result<(), Error> {
        let tuning =
            warning_of(|warnings| scala::read(self.scl.as_deref(), self.kbm.as_deref(), None, warnings))?;
        let rows = tuning.hertz.iter().enumerate().map(|(key, hertz)| {
            [key.to_string(), hertz.map(|hertz| format!("{hertz:?}")).unwrap_or_default()]
        });
        table::csv(out, ["key", "hz"], rows)
    }
}
