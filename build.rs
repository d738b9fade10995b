//! Makes the binary start sooner on Linux with glibc, where a small script would spend most of its time being loaded.
//!
//! - It is linked at a fixed address. Otherwise the loader patches some 25,000 pointers in our tables at every start.
//!   Libraries, heap and stack keep their random addresses.
//! - In a release build, the functions in `link/functions.txt` are put side by side. The kernel maps code in
//!   pieces of 64 kB or more, so scattered among the others they would bring in nearly all of it.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs, io};

const FUNCTIONS: &str = "link/functions.txt";
/// How the symbols start of the entry point, the allocator and Rust's own library. They are small, and taken whole.
const RUNTIME: [&str; 4] = ["main", "mi_", "_mi_", "_R"];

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
        let argument = format!("-T{}", script.display());
        if linker_takes(&argument, &folder)? {
            println!("cargo::rustc-link-arg-bins={argument}");
        }
    }
    Ok(())
}

fn variable(name: &str) -> String {
    env::var(name).unwrap_or_default()
}

/// Each function is in a section that is named after its symbol.
fn linker_script(symbols: &str) -> String {
    let pattern = |symbol| format!("    .text.{symbol}* .text.unlikely.{symbol}*\n");
    let patterns: String = symbols.lines().chain(RUNTIME).map(pattern).collect();
    format!("SECTIONS {{\n  .text.start_up : {{ *(.text\n{patterns}  ) }}\n}} INSERT BEFORE .text;\n")
}

/// GNU ld and LLD take such a script, but gold and mold don't. So it is tried on an empty program.
fn linker_takes(argument: &str, folder: &Path) -> io::Result<bool> {
    let source = folder.join("empty.rs");
    fs::write(&source, "fn main() {}")?;
    let mut rustc = Command::new(variable("RUSTC"));
    rustc.arg(source).arg("--out-dir").arg(folder).args(["--target", &variable("TARGET")]);
    rustc.args(variable("CARGO_ENCODED_RUSTFLAGS").split('\x1f').filter(|flag| !flag.is_empty()));
    rustc.args(env::var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")));
    Ok(rustc.arg(format!("-Clink-arg={argument}")).stderr(Stdio::null()).status()?.success())
}
