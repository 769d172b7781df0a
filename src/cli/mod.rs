//! The command line.

#[cfg(feature = "play")]
mod alsa;
#[cfg(feature = "play")]
mod audio;
#[cfg(feature = "play")]
mod closing;
mod console;
#[cfg(feature = "gui")]
mod desktop;
#[cfg(feature = "gui")]
mod gui;
mod interrupts;
mod link;
mod listings;
mod matching;
mod maths;
#[cfg(feature = "play")]
mod midi_in;
mod options;
mod outputs;
mod play;
mod reference;
mod render;
mod table;
#[cfg(feature = "plugin")]
mod vst_presets;

use std::io::Write;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::Error;

/// A string synthesizer made of co-recursive streams
#[derive(Parser)]
#[command(name = "ouro", version, after_help = "To hear it: ouro play --demo, or ouro render -o demo.wav")]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Render a MIDI file to a WAV file
    Render(render::Render),
    /// Play a MIDI file, or live MIDI, through the speakers
    Play(play::Play),
    /// Open the editor, and play it from the screen or a MIDI keyboard
    #[cfg(feature = "gui")]
    Gui(gui::Gui),
    #[cfg(not(feature = "gui"))]
    #[command(hide = true)]
    Gui {
        #[arg(allow_hyphen_values = true)]
        _options: Vec<String>,
    },
    /// Make a preset that sounds like recordings of single notes
    Match(matching::Match),
    /// Print a link that holds a sound, for a browser, the editor or --preset
    Link(link::Link),
    /// List the presets
    Presets(listings::Presets),
    /// Write the presets as .vstpreset files, for a VST3 host's own browser
    #[cfg(feature = "plugin")]
    VstPresets(vst_presets::VstPresets),
    /// List the parameters and curves
    Params(listings::Params),
    /// Print a MIDI file's notes as CSV
    Notes(listings::Notes),
    /// Print each key's frequency in a Scala tuning as CSV
    Tuning(listings::Tuning),
    #[command(flatten)]
    Maths(maths::Command),
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
}

pub fn main() -> ExitCode {
    let command = Arguments::parse().command;
    let mut out = console::Results::new();
    let outcome = run(command, &mut out).and_then(|()| out.flush().map_err(console::write_failure));
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        // The reader, such as `head`, has all that it wants.
        Err(_) if out.is_closed() => ExitCode::SUCCESS,
        Err(error) => {
            // What was worked out before the error comes before it.
            let _ = out.flush();
            console::say(format_args!("error: {error}"));
            outputs::account().into_iter().for_each(console::say);
            ExitCode::from(if interrupts::is_interrupted() { interrupts::EXIT_STATUS } else { 1 })
        }
    }
}

/// `ouro gui`, with nobody to read its messages.
#[cfg(feature = "gui")]
pub fn desktop_main() -> ExitCode {
    let words = ["ouro", "gui"].map(Into::into).into_iter().chain(std::env::args_os().skip(1));
    let arguments = Arguments::try_parse_from(words).map_err(Error::new);
    let Err(error) = arguments.and_then(|arguments| run(arguments.command, &mut std::io::sink())) else {
        return ExitCode::SUCCESS;
    };
    desktop::show_error(&error);
    ExitCode::FAILURE
}

fn run(command: Command, out: &mut dyn Write) -> Result<(), Error> {
    match command {
        Command::Render(render) => render.run(out),
        Command::Play(play) => play.run(out),
        #[cfg(feature = "gui")]
        Command::Gui(gui) => gui.run(),
        #[cfg(not(feature = "gui"))]
        Command::Gui { .. } => {
            Err(Error::new("this ouro was built without the editor; build it with `--features gui`"))
        }
        Command::Match(matching) => matching.run(out),
        Command::Link(link) => link.run(out),
        Command::Presets(presets) => presets.run(out),
        #[cfg(feature = "plugin")]
        Command::VstPresets(presets) => presets.run(out),
        Command::Params(params) => params.run(out),
        Command::Notes(notes) => notes.run(out),
        Command::Tuning(tuning) => tuning.run(out),
        Command::Maths(command) => maths::run(command, out),
        Command::Completions { shell } => {
            // The generator panics if a write fails.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "ouro", &mut script);
            out.write_all(&script).map_err(console::write_failure)
        }
    }
}
