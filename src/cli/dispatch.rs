//! From arguments to an exit status.
//!
//! Each mode returns whether all went well (status 0 or 1), or an I/O error that ends the run (status 2).

use std::io::{self, IsTerminal, Write};
use std::mem::ManuallyDrop;
use std::process::ExitCode;

use clap::CommandFactory;
use clap::error::ErrorKind;

use super::args::{Cli, ClientArgs, EngineArgs, Tool};
use super::client::Client;
use super::files::check_folder_of;
use super::input::{Flow, Source};
use super::mysql_flags::{self, CommandLine};
use super::output::Console;
use super::{audit, compare, serve, shell, slt};

pub fn main() -> ExitCode {
    let CommandLine { cli: Cli { tool, client, engine }, host } =
        mysql_flags::parse(std::env::args_os().collect());
    if let Some(host) = host {
        let _ = writeln!(
            io::stderr(),
            "tenet: not connecting to {host:?}: the SQL runs in memory, in a new database"
        );
    }
    // If the output pipe closes, a plain script can stop. The other modes must still produce their exit
    // status or their file.
    let console = Console::new(tool.is_none() && client.dump.is_none());
    let mut status_if_well = ExitCode::SUCCESS;
    let result = match tool {
        None => run_client(&client, &engine, &console),
        Some(_) if client != ClientArgs::default() => {
            usage_error("a subcommand takes its options after its name")
        }
        Some(Tool::Serve(args)) => serve::run(&args, &engine, &console).map(|status| {
            status_if_well = status;
            true
        }),
        Some(Tool::Test(args)) => slt::run(&args, &engine, &console),
        Some(Tool::Audit(args)) => audit::run(&args, &engine, &console),
        Some(Tool::Compare(args)) if args.dialects.len() < 2 || engine.dialect.is_some() => {
            usage_error("compare takes two or more dialects, as in --dialects mysql,mariadb")
        }
        Some(Tool::Compare(args)) => compare::run(&args, &engine, &console),
        Some(Tool::Completions { shell }) => {
            clap_complete::generate(shell, &mut Cli::command(), "tenet", &mut *console.buffer());
            Ok(true)
        }
    };
    let flushed = unless_pipe_closed(console.flush());
    match result.and_then(|all_well| flushed.map(|()| all_well)) {
        Ok(true) => status_if_well,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            let _ = writeln!(io::stderr(), "tenet: {error}");
            ExitCode::from(2)
        }
    }
}

fn usage_error(message: &str) -> ! {
    Cli::command().error(ErrorKind::ArgumentConflict, message).exit()
}

/// A closed pipe is not an error: a reader such as `head` has seen enough.
fn unless_pipe_closed(result: io::Result<()>) -> io::Result<()> {
    result.or_else(|error| if error.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(error) })
}

fn run_client(args: &ClientArgs, engine: &EngineArgs, console: &Console) -> io::Result<bool> {
    args.dump.as_deref().map_or(Ok(()), check_folder_of)?;
    let mut sources = Source::open_all(&args.files)?;
    sources.extend(args.execute.iter().map(|sql| Source::text(sql.as_encoded_bytes())));
    let on_terminal = || io::stdin().is_terminal() && io::stdout().is_terminal();
    let opens_shell = args.interactive || (sources.is_empty() && !args.batch && on_terminal());
    if sources.is_empty() && !opens_shell {
        sources.push(Source::stdin());
    }

    // The system takes the memory back at exit far sooner than dropping every table would.
    let mut client = ManuallyDrop::new(Client::new(args, engine, console)?);
    let mut run = || {
        if client.start(&args.startup)? == Flow::Stop {
            return Ok(());
        }
        let flow = client.run_sources(std::mem::take(&mut sources))?;
        if opens_shell && flow != Flow::Quit {
            if flow == Flow::Stop && args.dump.is_some() {
                console.aside(
                    "The load stopped early, so --dump will write nothing. \\dump FILE still saves.\n",
                )?;
            }
            shell::run(&mut client)?;
        }
        match &args.dump {
            Some(path) if flow != Flow::Stop => client.dump(path),
            _ => Ok(()),
        }
    };
    unless_pipe_closed(run())?;
    Ok(!client.has_failed())
}
