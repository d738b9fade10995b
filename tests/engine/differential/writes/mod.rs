//! Random schemas and streams of valid and invalid statements on them.

mod programs;
mod ddl;
mod dml;
mod model;
mod script;
mod types;

pub use script::{script, script_with_programs};
