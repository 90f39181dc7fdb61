//! Builds, installs, tests and packages Sequency. Run it as `cargo xtask`.

mod bundle;
mod checks;
mod cross;
mod install;
mod licences;
mod package;
mod platforms;
mod setup;
mod shell;
mod wine;

use anyhow::{Result, bail};

const USAGE: &str = "\
cargo xtask install            build, copy to your plugin folders and render the demo
cargo xtask uninstall          remove what install copied
cargo xtask test [DATA]        every check and test; DATA is the folder of public test files
cargo xtask compare [SECTION]  measure beside FluidSynth and Vital, and update docs/performance.md
cargo xtask screenshots        redraw the editor's pictures
cargo xtask docs               regenerate the parameter reference and the circuit traces
cargo xtask dist [--check]     make the archive; --check also tries each way to install
cargo xtask dist --target x86_64-pc-windows-gnu    make the archive and the installer for Windows
cargo xtask platforms [NAME]   build and try linux, windows under Wine, and arm under qemu
cargo xtask bundle sequency --release";

fn main() -> Result<()> {
    std::env::set_current_dir(shell::root())?;
    let args: Vec<String> = std::env::args().skip(1).collect();
    match args.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["install"] => install::install(),
        ["uninstall"] => install::uninstall(),
        ["test"] => checks::test(None),
        ["test", data] => checks::test(Some(data.as_ref())),
        ["compare", ref sections @ ..] => checks::compare(sections),
        ["screenshots"] => checks::screenshots(),
        ["docs"] => checks::docs(),
        ["dist"] => package::dist(&shell::host()?).map(drop),
        ["dist", "--check"] => package::check(&package::dist(&shell::host()?)?.archive),
        ["dist", "--target", triple] => package::dist(triple).map(drop),
        ["platforms", ref names @ ..] => platforms::try_out(names),
        ["bundle" | "bundle-universal", ..] => {
            setup::system(setup::Purpose::Build)?;
            nice_plug_xtask::main_with_args("cargo xtask", args)
        }
        _ => bail!("usage:\n{USAGE}"),
    }
}
