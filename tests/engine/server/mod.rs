//! The server, through the `mysql` crate and through packets written by hand.

mod accounts;
mod driver;
mod limits;
mod mutations;
mod protocol;
mod wire;

use mysql::{Conn, Opts, OptsBuilder};
use tenetdb::{Database, Dialect, Server, ServerOptions, SharedDatabase};

const PASSWORD: &str = "p@ss/wörd";

struct Served {
    server: Server,
    database: SharedDatabase,
}

/// A server on a free loopback port, whose database has run `script`.
fn serve(dialect: Dialect, script: &str) -> Served {
    serve_database(Database::new(dialect), script)
}

fn serve_database(database: Database, script: &str) -> Served {
    let database = database.into_shared();
    database.session().unwrap().execute_script(script).unwrap();
    let mut options = ServerOptions::default();
    options.password = PASSWORD.into();
    options.session.max_memory = Some(256 << 20);
    Served { server: Server::start(&database, options).unwrap(), database }
}

impl Served {
    fn options(&self) -> OptsBuilder {
        OptsBuilder::from_opts(Opts::from_url(&self.server.url("test")).unwrap()).prefer_socket(false)
    }

    fn connect(&self) -> Conn {
        Conn::new(self.options()).unwrap()
    }
}

#[track_caller]
fn number<T: std::fmt::Debug>(result: mysql::Result<T>) -> u16 {
    match result {
        Err(mysql::Error::MySqlError(error)) => error.code,
        other => panic!("not the server's refusal: {other:?}"),
    }
}
