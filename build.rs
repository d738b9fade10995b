//! Links the binary at a fixed address on Linux with glibc.
//!
//! Otherwise the loader patches some 25,000 pointers in our tables at every start, which takes longer than a small
//! script does. Libraries, heap and stack keep their random addresses.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let setting = |name: &str| env::var(format!("CARGO_CFG_TARGET_{name}")).unwrap_or_default();
    let is_static = setting("FEATURE").contains("crt-static");
    if setting("OS") == "linux" && setting("ENV") == "gnu" && !is_static {
        println!("cargo::rustc-link-arg-bins=-no-pie");
    }
}
