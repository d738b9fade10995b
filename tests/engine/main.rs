//! Tests of the library through its public API.

mod api;
mod copies;
#[cfg(unix)]
mod differential;
mod dumps;
mod fast_paths;
mod invariants;
mod limits;
mod load;
mod programs;
mod queries;
mod reshaping;
mod scripts;
#[cfg(feature = "server")]
mod server;
mod sessions;
mod support;
mod violations;
