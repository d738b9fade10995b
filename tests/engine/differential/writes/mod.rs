//! Random schemas and streams of valid and invalid statements on them.

mod ddl;
mod dml;
mod model;
mod programs;
mod script;
mod types;

pub use script::{script, script_with_programs};
