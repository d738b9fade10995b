//! The fast paths round the parser change nothing but the speed.

mod kept_plans;
mod literals;
mod repeats;
mod updates;

use std::sync::LazyLock;

use regex::Regex;
use tenetdb::{Database, Dialect, Options, Session};

/// Two sessions that get the same statements, one with the fast paths and one without.
struct Twins {
    sessions: [Session; 2],
    /// What the statements are, for a failure's message.
    origin: String,
}

impl Twins {
    fn new(dialect: Dialect, origin: impl std::fmt::Display) -> Self {
        let sessions = [true, false].map(|fast_paths| {
            let mut options = Options::default();
            (options.fast_paths, options.sandbox) = (fast_paths, true);
            Session::with_options(Database::new(dialect), options)
        });
        Self { sessions, origin: format!("{origin}, {dialect}") }
    }

    /// Runs a statement on both, and requires the same answer. Tells whether it succeeded.
    #[track_caller]
    fn run(&mut self, sql: &str) -> bool {
        let [fast, plain] = self.sessions.each_mut().map(|session| observe(session, sql));
        assert_eq!(fast, plain, "with and without the fast paths; {}: {sql}", self.origin);
        fast.0.is_ok()
    }
}

/// All that a client could see of a statement: its outcome, with the columns' exact types, and its warnings.
fn observe(session: &mut Session, sql: &str) -> (Result<String, String>, Vec<String>) {
    /// The order of a hash table, and CockroachDB's row ids, which come from the clock.
    static ARBITRARY: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"positions: \{.*?\} \}|\b[1-8][0-9]{18}\b").unwrap());
    let is_cockroach = session.dialect() == Dialect::Cockroach;
    let fixed = |text: String| match is_cockroach || text.contains("positions: ") {
        true => ARBITRARY.replace_all(&text, "").into_owned(),
        false => text,
    };
    let outcome = session.execute(sql).map_err(|error| fixed(format!("{error:?}"))).map(|outcome| {
        let mut rows: Vec<_> = outcome.rows().iter().map(|row| format!("{row:?}")).collect();
        // A plan that was made for smaller tables may find the rows in another order.
        if !sql.contains("ORDER BY") {
            rows.sort();
        }
        fixed(format!("{:?} {:?}", outcome.summary(), outcome.columns())) + &fixed(rows.concat())
    });
    (outcome, session.warnings().iter().map(|warning| fixed(warning.cause().message().to_owned())).collect())
}
