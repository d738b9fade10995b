//! From the flags to a running server, and from its end to an exit status.

use std::io::{self, ErrorKind};
use std::mem::ManuallyDrop;
use std::net::{Ipv4Addr, SocketAddr};
use std::path::Path;
use std::process::{Command, ExitCode};
use std::sync::Arc;
use std::{env, fs};

use tempfile::TempDir;
use tenetdb::{Database, Server, ServerOptions};

use super::signals::Signals;
use super::{ServeArgs, load, log};
use crate::cli::args::EngineArgs;
use crate::cli::client::save;
use crate::cli::files::check_folder_of;
use crate::cli::output::Console;

const USUAL_PORT: u16 = 3306;

pub fn run(args: &ServeArgs, engine: &EngineArgs, console: &Console) -> io::Result<ExitCode> {
    args.dump.as_deref().map_or(Ok(()), check_folder_of)?;
    let mut options = server_options(args, engine, console)?;
    // The system takes the memory back at exit far sooner than dropping every table would.
    let database = ManuallyDrop::new(Database::new(engine.dialect.unwrap_or_default()).into_shared());
    let new_session = || database.session_with_options(engine.options()).map_err(io::Error::other);

    let mut session = new_session()?;
    if !load::load(&mut session, args, engine, console)? {
        return Ok(ExitCode::FAILURE);
    }
    let current = session.current_database().unwrap_or_default().to_owned();
    drop(session);

    let mut signals = Signals::catch()?;
    let needs_socket = cfg!(unix) && !args.command.is_empty() && args.socket.is_none();
    let folder = needs_socket.then(private_folder).transpose()?;
    options.socket = options.socket.or(folder.as_ref().map(|folder| folder.path().join("mysql.sock")));
    let server = Server::start(&database, options.clone()).map_err(with_advice)?;
    let status = match args.command.split_first() {
        Some((program, arguments)) => {
            let mut command = Command::new(program);
            tell_where(command.args(arguments), &server, &options, &current);
            match command.spawn() {
                Ok(child) => signals.wait_for(child)?,
                Err(error) => {
                    console.aside(format!("tenet: cannot run '{}': {error}\n", program.display()))?;
                    // As a shell has it.
                    return Ok(ExitCode::from(if error.kind() == ErrorKind::NotFound { 127 } else { 126 }));
                }
            }
        }
        None => {
            let text = how_to_connect(&server, &options, &current);
            // Standard output is the dump's, if that goes there.
            if args.dump.as_deref() == Some(Path::new("-")) {
                console.aside(text)?
            } else {
                console.print(text)?
            }
            console.flush()?;
            signals.wait();
            0
        }
    };
    drop(server);
    if let Some(path) = &args.dump {
        let mut session = new_session()?;
        save(console, path, |out| session.dump(out))?;
    }
    Ok(ExitCode::from(status))
}

fn server_options(args: &ServeArgs, engine: &EngineArgs, console: &Console) -> io::Result<ServerOptions> {
    let mut options = ServerOptions::default();
    let is_private = !args.command.is_empty();
    let port = args.port.unwrap_or(if is_private { 0 } else { USUAL_PORT });
    options.address = SocketAddr::new(args.bind.unwrap_or(Ipv4Addr::LOCALHOST.into()), port);
    options.socket = args.socket.as_deref().map(std::path::absolute).transpose()?;
    options.session = engine.options();
    options.password = match env::var("TENET_PASSWORD") {
        Ok(password) if !password.is_empty() => password,
        Err(env::VarError::NotUnicode(_)) => {
            return Err(io::Error::other("TENET_PASSWORD is not valid UTF-8"));
        }
        _ if is_private => random_password()?,
        _ => String::new(),
    };
    if let Some(address) = args.bind.filter(|address| !address.is_loopback()) {
        if options.password.is_empty() {
            return Err(io::Error::other(format!(
                "--bind {address} needs a password for root: set TENET_PASSWORD"
            )));
        }
        console.aside(format!(
            "tenet: warning: other machines can reach {address}, and traffic is plain text: there is no TLS\n"
        ))?;
    }
    let (verbose, explain) = (args.verbose, args.explain);
    if verbose || explain {
        options.log = Some(Arc::new(move |entry| log::write(entry, verbose, explain)));
    }
    Ok(options)
}

fn random_password() -> io::Result<String> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).map_err(|error| io::Error::other(error.to_string()))?;
    Ok(format!("{:032x}", u128::from_le_bytes(bytes)))
}

/// A folder that no other user can enter. A socket's path may have only about 100 bytes.
fn private_folder() -> io::Result<TempDir> {
    let parent =
        Some(env::temp_dir()).filter(|folder| folder.as_os_str().len() < 70 && fs::metadata(folder).is_ok());
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
    builder.prefix("tenet-").tempdir_in(parent.unwrap_or("/tmp".into()))
}

fn with_advice(error: io::Error) -> io::Error {
    if error.kind() != ErrorKind::AddrInUse {
        return error;
    }
    io::Error::other(format!(
        "{error}. Stop the other server, or choose another place with --port or --socket."
    ))
}

fn host_of(server: &Server) -> String {
    match server.address().ip() {
        ip if !ip.is_unspecified() => ip.to_string(),
        ip => if ip.is_ipv4() { "127.0.0.1" } else { "::1" }.to_owned(),
    }
}

fn tell_where(command: &mut Command, server: &Server, options: &ServerOptions, database: &str) {
    command
        .env("DATABASE_URL", server.url(database))
        .env("MYSQL_HOST", host_of(server))
        .env("MYSQL_TCP_PORT", server.address().port().to_string())
        .env("MYSQL_PWD", &options.password)
        .envs(options.socket.iter().map(|socket| ("MYSQL_UNIX_PORT", socket)));
}

/// The password is not shown, as this may end up in a log.
fn how_to_connect(server: &Server, options: &ServerOptions, database: &str) -> String {
    let (host, port, url) = (host_of(server), server.address().port(), server.url(database));
    let (url, prompt) = match url.split_once('@') {
        Some((_, place)) if !options.password.is_empty() => {
            (format!("mysql://root:$TENET_PASSWORD@{place}"), " -p")
        }
        _ => (url, ""),
    };
    let socket =
        options.socket.as_ref().map(|socket| format!(" and {}", socket.display())).unwrap_or_default();
    format!(
        "Listening on {}{socket}. Ctrl-C stops the server.\n  mysql -h {host} -P {port} -u root{prompt} {database}\n  {url}\n",
        server.address()
    )
}
