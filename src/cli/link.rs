//! `ouro link`.

use std::io::Write;

use clap::{Args, ValueHint};

use super::console::write_failure;
use super::options::Sound;
use crate::Error;
use crate::files::link;

#[derive(Args)]
pub(super) struct Link {
    /// The copy of Ouro's site that the link opens
    #[arg(long, default_value = link::SITE, value_name = "URL", value_hint = ValueHint::Url)]
    site: String,
    #[command(flatten)]
    sound: Sound,
}

impl Link {
    pub fn run(self, out: &mut dyn Write) -> Result<(), Error> {
        writeln!(out, "{}", link::write(&self.sound.patch()?, &self.site)?).map_err(write_failure)
    }
}
