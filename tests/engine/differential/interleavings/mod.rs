//! Random transactions of two to four sessions, interleaved in the same order here and on MariaDB. Both must give
//! the same rows and errors, make the same statements wait, and end those waits at the same step.

mod generator;
mod players;

use std::env;
use std::path::{Path, PathBuf};
use std::time::Duration;

use tenetdb::Dialect;

use generator::Generator;
use players::{Player, RealServer, Tenet};

use super::harness::setting;
use super::server::Server;

/// A schedule has about so many statements, and then a COMMIT for each session.
const STEPS: usize = 28;

/// InnoDB purges in the background a moment after a commit, and purging moves gap locks. So the server gets
/// time for that. When one commit wakes several sessions they race, so a schedule that differs is played again.
const PURGE_PAUSES: [Duration; 3] =
    [Duration::from_millis(25), Duration::from_millis(80), Duration::from_millis(200)];

struct Step {
    session: usize,
    sql: String,
    /// What each session's statement gave during this step. This step's own is missing if it waits.
    answers: Vec<(usize, String)>,
}

fn show(session: usize, answers: &[(usize, String)]) -> String {
    let own = answers.iter().find(|(other, _)| *other == session).map_or("waits", |(_, answer)| answer);
    let others = answers.iter().filter(|(other, _)| *other != session);
    others.fold(own.to_owned(), |text, (other, answer)| format!("{text}; {}: {answer}", name(*other)))
}

fn name(session: usize) -> char {
    char::from(b'A' + session as u8)
}

/// Makes up a schedule while it plays it on tenet, since a session that waits can't be given a statement.
fn play_ours(dialect: Dialect, generator: &mut Generator, set_up: &[String]) -> Vec<Step> {
    let (mut tenet, mut steps) = (Tenet::new(dialect, set_up, generator.sessions), Vec::new());
    let mut uncommitted: Vec<usize> = (0..generator.sessions).collect();
    loop {
        let is_ending = steps.len() >= STEPS;
        let free: Vec<usize> =
            uncommitted.iter().copied().filter(|&session| !tenet.is_waiting(session)).collect();
        // Waits for a row and for a table can form a cycle, which only a timeout would end.
        let Some(session) = generator.pick(&free) else { return steps };
        let sql = if is_ending { "COMMIT".to_owned() } else { generator.statement(session) };
        uncommitted.retain(|&other| !is_ending || other != session);
        let last_reads = uncommitted.is_empty().then(Generator::last_reads).into_iter().flatten();
        for sql in [sql].into_iter().chain(last_reads) {
            steps.push(Step { answers: tenet.play(session, &sql, &[]), session, sql });
        }
    }
}

/// The schedule up to the first step at which the server differs.
fn first_difference(
    socket: &Path,
    set_up: &[String],
    sessions: usize,
    steps: &[Step],
    pause: Duration,
) -> Option<String> {
    let (mut theirs, mut text) = (RealServer::new(socket, set_up, sessions, pause), set_up.join("\n"));
    for Step { session, sql, answers } in steps {
        let given = theirs.play(*session, sql, answers);
        text += &format!("\n{}: {sql}  -> {}", name(*session), show(*session, &given));
        if given != *answers {
            return Some(format!("{text}\n# tenet: {}", show(*session, answers)));
        }
    }
    None
}

#[test]
fn interleavings_agree() {
    if let Some(socket) = env::var_os("TENET_MYSQL_SOCKET") {
        compare(Dialect::MySql, socket.into());
    } else if let Some(server) = Server::start("interleavings_agree") {
        compare(Dialect::MariaDb, server.socket());
    }
}

fn compare(dialect: Dialect, socket: PathBuf) {
    // The default seeds are a regression test: they are known to agree. docs/testing.md has the rate on others.
    let (first, count) = (setting("TENET_SEED", 5000), setting("TENET_SCHEDULES", 5));
    let (mut differing, mut statements, mut waits, mut deadlocks) = (0, 0, 0, 0);
    for seed in first..first + count {
        let mut generator = Generator::new(seed);
        let set_up = generator.set_up();
        let steps = play_ours(dialect, &mut generator, &set_up);
        statements += steps.len();
        waits += steps
            .iter()
            .filter(|step| step.answers.iter().all(|(session, _)| *session != step.session))
            .count();
        deadlocks +=
            steps.iter().flat_map(|step| &step.answers).filter(|(_, answer)| answer == "ERROR 1213").count();
        let play = |&pause| first_difference(&socket, &set_up, generator.sessions, &steps, pause);
        let differences: Option<Vec<String>> = PURGE_PAUSES.iter().map(play).collect();
        if let Some(difference) = differences.and_then(|mut all| all.pop()) {
            differing += 1;
            println!("== seed {seed}\n{difference}\n");
        }
    }
    println!(
        "{count} schedules, with {statements} statements, {waits} waits and {deadlocks} deadlocks; {differing} differ"
    );
    assert_eq!(differing, 0, "schedules differ from the server");
}
