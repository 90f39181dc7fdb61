//! The `sequency` command.

mod listing;
mod patch;
mod play;
mod progress;
mod render;
mod tape;

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, bail};
use clap::error::ErrorKind;
use clap::{Parser, Subcommand};

use crate::engine::key_pitch;
use crate::formats::progress::Progress;
use crate::formats::{file, trace, wavetable};
use crate::sound::source_named;
use patch::PatchArgs;

/// A hybrid synthesizer. With no command it plays as a standalone instrument.
#[derive(Parser)]
#[command(name = "sequency", version, args_conflicts_with_subcommands = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    play: play::PlayArgs,
}

#[derive(Subcommand)]
enum Command {
    /// Play as a standalone instrument
    Play(play::PlayArgs),
    /// Render a MIDI file to a WAV file
    Render(render::RenderArgs),
    /// Render the demo piece
    Demo {
        /// The .wav file to write, or a .mid file for the notes themselves
        #[arg(short, long, value_name = "FILE", default_value = "sequency-demo.wav")]
        output: PathBuf,
    },
    /// List the parameters
    Params {
        /// Print them as JSON
        #[arg(long)]
        json: bool,
        /// Print them as the manual's reference page
        #[arg(long, conflicts_with = "json")]
        markdown: bool,
    },
    /// List the factory and user presets
    Presets {
        /// Only those with all these words in their name, category, description, author or tags
        words: Vec<String>,
        /// Put each one's MIDI bank and program before its name
        #[arg(long)]
        programs: bool,
    },
    /// Write a preset
    #[command(subcommand, arg_required_else_help = false)]
    Preset(PresetCommand),
    /// Inspect or export a wavetable
    #[command(subcommand, arg_required_else_help = false)]
    Table(TableCommand),
    /// Record every signal inside a source's circuit over one cycle
    Trace {
        /// The .svg or .csv file to write
        #[arg(short, long, value_name = "FILE")]
        output: PathBuf,
        /// The source: a, b or sub
        #[arg(long, default_value = "a")]
        source: String,
        /// The MIDI note that sets the time scale
        #[arg(long, default_value_t = 69, value_parser = clap::value_parser!(u8).range(0..=127))]
        note: u8,
        #[command(flatten)]
        patch: PatchArgs,
    },
}

#[derive(Subcommand)]
enum PresetCommand {
    /// Save the patch, with all that it has loaded, as a preset file
    Save {
        file: PathBuf,
        /// Replace the file if it exists
        #[arg(long)]
        force: bool,
        #[command(flatten)]
        patch: PatchArgs,
    },
    /// Write the patch and its large samples into a new folder, which opens on any computer
    Export {
        folder: PathBuf,
        #[command(flatten)]
        patch: PatchArgs,
    },
}

#[derive(Subcommand)]
enum TableCommand {
    /// Show a wavetable file's frames, and how they were found
    Info {
        file: PathBuf,
        /// Use this frame size instead of finding one
        #[arg(long, value_name = "N")]
        frame_size: Option<usize>,
    },
    /// Write a source's table as a Serum-style .wav or a Surge .wt
    Export {
        /// The .wav or .wt file to write
        #[arg(short, long, value_name = "FILE")]
        output: PathBuf,
        /// The source, a or b
        #[arg(long, default_value = "a")]
        source: String,
        #[command(flatten)]
        patch: Box<PatchArgs>,
    },
}

/// Runs the command line of the `sequency` binary.
pub fn main() -> ExitCode {
    let cli = match Cli::try_parse() {
        Ok(cli) => cli,
        Err(error)
            if matches!(error.kind(), ErrorKind::DisplayHelp | ErrorKind::DisplayVersion) =>
        {
            error.exit()
        }
        Err(error) => {
            let text = error.to_string();
            let lines = text
                .lines()
                .map(str::trim)
                .take_while(|line| !line.starts_with("Usage:") && !line.starts_with("For more"));
            eprintln!("{}", lines.filter(|line| !line.is_empty()).collect::<Vec<_>>().join(" "));
            return ExitCode::from(2);
        }
    };
    match run(cli.command.unwrap_or(Command::Play(cli.play))) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

/// A reader that stops early, such as `head`, is no failure.
fn print(text: &str) -> Result<()> {
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(file::cause(error).context("cannot print"))
        }
        _ => Ok(()),
    }
}

fn run(command: Command) -> Result<()> {
    match command {
        Command::Play(args) => play::play(&args),
        Command::Render(args) => render::render(&args),
        Command::Demo { output } => render::demo(&output),
        Command::Params { json: true, .. } => print(&listing::json()),
        Command::Params { markdown: true, .. } => print(&listing::markdown()),
        Command::Params { .. } => print(&listing::table()),
        Command::Presets { words, programs } => {
            print(&listing::presets(&words.join(" "), programs))
        }
        Command::Preset(PresetCommand::Export { folder, patch }) => {
            patch.sound()?.export(&folder, &Progress::default())
        }
        Command::Preset(PresetCommand::Save { file, force, patch }) => {
            let sound = patch.sound()?;
            if file.exists() && !force {
                bail!("{} already exists; add --force to replace it", file::shown(&file));
            }
            sound.assets.complaint().iter().for_each(|complaint| eprintln!("warning: {complaint}"));
            sound.save(file)
        }
        Command::Table(TableCommand::Info { file, frame_size }) => {
            let import = file::read(&file, wavetable::MAX_BYTES, |bytes| {
                wavetable::import(bytes, frame_size)
            })?;
            let frames = &import.frames;
            let unused = import.frames.samples().len() - import.frames.whole().len();
            let unused =
                if unused > 0 { format!("samples left over: {unused}\n") } else { String::new() };
            let other =
                import.runner_up.map(|size| format!("nearly as likely: --frame-size {size}\n"));
            let other = other.unwrap_or_default();
            print(&format!(
                "frames: {}\nframe size: {}\nfound by: {}\n{other}{unused}",
                frames.count(),
                frames.size(),
                import.found_by
            ))
        }
        Command::Table(TableCommand::Export { output, source, patch }) => {
            file::spare_inputs(&output, patch.files())?;
            patch.sound()?.export_table(source_named(&source)?, &output)
        }
        Command::Trace { output, source, note, patch } => {
            let sound = patch.sound()?;
            let (signals, octaves) = match source.eq_ignore_ascii_case("sub") {
                true => (sound.trace_sub(), sound.patch[crate::patch::Sub::Octave]),
                false => (sound.trace(source_named(&source)?), 0.0),
            };
            let pitch = 12.0 * octaves
                + key_pitch(note, &sound.patch, &sound.assets.dry_content()).unwrap_or(note.into());
            let write = match file::extension(&output).as_str() {
                "svg" => trace::svg,
                "csv" => trace::csv,
                _ => bail!("{}: the name must end in .svg or .csv", file::shown(&output)),
            };
            file::write(
                &output,
                write(&signals, crate::dsp::math::pitch_to_hz(pitch).into()).as_bytes(),
            )
        }
    }
}
