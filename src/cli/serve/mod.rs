//! `tenet serve`: loads files, then serves the database until a command ends or a signal comes.

mod args;
mod load;
mod log;
mod run;
mod signals;

pub use args::ServeArgs;
pub use run::run;
