//! `ouro vst-presets`.

use std::io::Write;
use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::console::{warn, write_failure};
use super::outputs;
use crate::Error;
use crate::files::catalog;
use crate::plugin::vst_presets;

#[derive(Args)]
pub(super) struct VstPresets {
    /// Where to write them [default: the folder that VST3 hosts look in]
    #[arg(value_hint = ValueHint::DirPath)]
    folder: Option<PathBuf>,
    /// Leave out your own presets
    #[arg(long)]
    factory: bool,
}

impl VstPresets {
    pub fn run(self, out: &mut dyn Write) -> Result<(), Error> {
        let folder = self.folder.or_else(vst_presets::usual_folder);
        let folder =
            folder.ok_or_else(|| Error::new("there is no home folder; name a folder for the presets"))?;
        let own_folder = catalog::user_folder().ok().filter(|_| !self.factory);
        let (own, errors) = own_folder.as_deref().map(catalog::user_in).unwrap_or_default();
        errors.iter().for_each(warn);
        // As with `--preset`, the user's hide the factory's of the same name.
        let mut all = catalog::factory();
        all.retain(|preset| own.iter().all(|own| own.name != preset.name));
        all.extend(own);

        let mut count = 0;
        for preset in &all {
            match vst_presets::write(preset, &folder)? {
                Some(path) => {
                    outputs::note_written(path);
                    count += 1;
                }
                None => warn(format_args!("kept {}.vstpreset, which a host saved", preset.name)),
            }
        }
        writeln!(out, "Wrote {count} presets to {}", folder.display()).map_err(write_failure)
    }
}
