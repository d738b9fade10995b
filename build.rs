//! Makes the binary start sooner on Linux with glibc, where a small script would spend most of its time being loaded.
//!
//! - It is linked at a fixed address. Otherwise the loader patches some 25,000 pointers in our tables at every start.
//!   Libraries, heap and stack keep their random addresses.
//! - In a release build, the functions in `link/functions.txt` are put side by side. The kernel maps code in
//!   pieces of 64 kB or more, so scattered among the others they would bring in nearly all of it.
//! - A release build has its own copy of the unwinder, as with `gcc -static-libgcc`, and so loads one library less.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs, io};

const FUNCTIONS: &str = "link/functions.txt";
const STATIC_UNWINDER: &str = "-Wl,--whole-archive,-lgcc_eh,--no-whole-archive";

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed={FUNCTIONS}");
    let is_static = variable("CARGO_CFG_TARGET_FEATURE").contains("crt-static");
    if variable("CARGO_CFG_TARGET_OS") != "linux" || variable("CARGO_CFG_TARGET_ENV") != "gnu" || is_static {
        return Ok(());
    }
    println!("cargo::rustc-link-arg-bins=-no-pie");
    if variable("PROFILE") == "release" && env::var_os("CARGO_FEATURE_CLI").is_some() {
        let folder = PathBuf::from(variable("OUT_DIR"));
        let script = folder.join("order.ld");
        fs::write(&script, linker_script(&fs::read_to_string(FUNCTIONS)?))?;
        for argument in [&format!("-T{}", script.display()), STATIC_UNWINDER] {
            if linker_takes(argument, &folder)? {
                println!("cargo::rustc-link-arg-bins={argument}");
            }
        }
    }
    Ok(())
}

fn variable(name: &str) -> String {
    env::var(name).unwrap_or_default()
}

/// Each function is in a section that is named after its symbol. A Rust symbol ends in a hash, which another compiler
/// may make differently. So the listed functions are followed by all that differ from them only in that.
fn linker_script(symbols: &str) -> String {
    let sections =
        |symbol| ["", "unlikely.", "startup.", "exit."].map(|kind| format!(".text.{kind}{symbol}")).join(" ");
    let listed: String = symbols.lines().map(|symbol| format!("*({})\n", sections(symbol))).collect();
    let names = symbols.lines().filter_map(|symbol| symbol.strip_prefix("_ZN")?.rsplit_once("17h"));
    let alike: String = names.map(|(name, _)| format!(".text._ZN{name}17h*\n")).collect();
    format!("SECTIONS {{ .text.start_up : {{\n*(.text)\n{listed}*({alike}) }} }} INSERT BEFORE .text;\n")
}

/// Tries an argument on an empty program. For one, gold and mold take no such script as GNU ld and LLD do.
fn linker_takes(argument: &str, folder: &Path) -> io::Result<bool> {
    let source = folder.join("empty.rs");
    fs::write(&source, "fn main() {}")?;
    let mut rustc = Command::new(variable("RUSTC"));
    rustc.arg(source).arg("--out-dir").arg(folder).args(["--target", &variable("TARGET")]);
    rustc.args(variable("CARGO_ENCODED_RUSTFLAGS").split('\x1f').filter(|flag| !flag.is_empty()));
    rustc.args(env::var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")));
    Ok(rustc.arg(format!("-Clink-arg={argument}")).stderr(Stdio::null()).status()?.success())
}
