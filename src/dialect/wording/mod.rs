//! Each server's words for a refused row, and its codes for errors.

mod cockroach;
mod mariadb;
mod mysql;
mod sqlstates;

pub(super) use cockroach::word as cockroach;
pub(super) use mariadb::{word as mariadb, word_10_2 as mariadb_10_2};
pub(super) use mysql::word as mysql;
