//! `sequency play`: the standalone instrument.

use anyhow::{Result, ensure};
use clap::{Args, value_parser};

use super::patch::PatchArgs;
use crate::plugin::standalone::{STANDALONE, Shell, Standalone};

/// The system's own audio interface.
const NATIVE: &str = cfg_select! {
    target_os = "windows" => "wasapi",
    target_os = "macos" => "core-audio",
    _ => "alsa",
};

#[derive(Args)]
pub struct PlayArgs {
    /// `auto` takes JACK if its server is running
    #[arg(short, long, default_value = "auto", value_parser = ["auto", "jack", NATIVE, "dummy"])]
    backend: String,
    /// The sample rate in Hz (JACK sets its own)
    #[arg(short = 'r', long, default_value_t = 48_000, value_parser = value_parser!(u32).range(8000..=768_000))]
    sample_rate: u32,
    /// The buffer size in samples (JACK sets its own)
    #[arg(short, long, default_value_t = 512, value_parser = value_parser!(u32).range(16..=16_384))]
    period_size: u32,
    /// The sound card, instead of the default one
    #[arg(long, value_name = "NAME")]
    output_device: Option<String>,
    /// The MIDI port to listen to, instead of the first hardware port
    #[arg(long, value_name = "PORT", alias = "connect-jack-midi-input")]
    midi_input: Option<String>,
    /// The tempo that synced rates follow (JACK's transport overrides it)
    #[arg(long, default_value_t = 120, value_parser = value_parser!(u32).range(1..=1000))]
    tempo: u32,
    /// Play without a window, until interrupted
    #[arg(long)]
    no_editor: bool,
    #[command(flatten)]
    patch: PatchArgs,
}

/// The first port that is not the system's loop-back.
fn hardware_port(ports: Vec<String>) -> Option<String> {
    ports.into_iter().find(|port| !port.to_lowercase().replace('-', " ").contains("midi through"))
}

/// The hardware MIDI ports of the JACK server, if one is running.
fn jack_ports() -> Option<Vec<String>> {
    // Its library prints several lines when there is none.
    jack::jack_sys::library().ok()?;
    jack::set_logger(jack::LoggerType::None);
    let (client, _) =
        jack::Client::new("sequency-probe", jack::ClientOptions::NO_START_SERVER).ok()?;
    let ports =
        client.ports(None, Some("midi"), jack::PortFlags::IS_OUTPUT | jack::PortFlags::IS_PHYSICAL);
    // JACK numbers its ports, and only an alias says which is the loop-back.
    let aliases = |port: &String| {
        client.port_by_name(port).and_then(|port| port.aliases().ok()).unwrap_or_default().join(" ")
    };
    Some(ports.into_iter().filter(|port| hardware_port(vec![aliases(port)]).is_some()).collect())
}

fn native_ports() -> Vec<String> {
    midir::MidiInput::new("Sequency").map_or_else(
        |_| Vec::new(),
        |input| input.ports().iter().filter_map(|port| input.port_name(port).ok()).collect(),
    )
}

pub fn play(args: &PlayArgs) -> Result<()> {
    let has_display = cfg!(any(target_os = "windows", target_os = "macos"))
        || std::env::var_os("DISPLAY").is_some_and(|display| !display.is_empty());
    let sound = (args.patch != PatchArgs::default()).then(|| args.patch.sound()).transpose()?;
    let standalone =
        STANDALONE.get_or_init(|| Standalone::new(sound, has_display && !args.no_editor));

    let jack = matches!(args.backend.as_str(), "auto" | "jack").then(jack_ports).flatten();
    ensure!(args.backend != "jack" || jack.is_some(), "no JACK server is running");
    let (backend, midi_flag, ports) = match (args.backend.as_str(), jack) {
        (_, Some(ports)) => ("jack", "--connect-jack-midi-input", ports),
        ("dummy", _) => ("dummy", "--midi-input", Vec::new()),
        _ => (NATIVE, "--midi-input", native_ports()),
    };
    let port = args.midi_input.clone().or_else(|| hardware_port(ports));
    eprintln!(
        "Playing through {backend}, {}",
        port.as_ref()
            .map_or("with no MIDI keyboard found".into(), |port| format!("with MIDI from {port}"))
    );

    let options = [
        ("--backend", Some(backend.into())),
        ("--sample-rate", Some(args.sample_rate.to_string())),
        ("--period-size", Some(args.period_size.to_string())),
        ("--tempo", Some(args.tempo.to_string())),
        // Only JACK can feed a side-chain.
        ("--audio-layout", (backend != "jack").then(|| "2".into())),
        ("--output-device", args.output_device.clone()),
        (midi_flag, port),
    ];
    let options =
        options.into_iter().filter_map(|(flag, value)| Some(format!("{flag}={}", value?)));
    let played = nice_plug::prelude::nice_export_standalone_with_args::<Shell, _>(
        ["sequency".into()].into_iter().chain(options),
    );
    ensure!(
        played,
        "cannot play through {backend}; choose another --backend or --output-device, or try `--backend dummy` to look around"
    );
    standalone.end()
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_keyboard_is_chosen_over_the_loop_back() {
        let ports = ["Midi Through:Midi Through Port-0 14:0", "USB Keys:USB Keys MIDI 1 24:0"]
            .map(String::from);
        assert_eq!(super::hardware_port(ports.to_vec()).as_ref(), Some(&ports[1]));
        assert_eq!(super::hardware_port(ports[..1].to_vec()), None);
    }
}
