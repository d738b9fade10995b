//! Counts what a statement's triggers do, for EXPLAIN CASCADE.

use crate::catalog::{Catalog, TableDef};
use crate::expr::{Env, TracedWork};

/// Runs a statement that is going to be undone, and gives a line for each trigger and for each table that one
/// writes. It also puts back what the undo log doesn't cover: user variables and AUTO_INCREMENT counters.
pub(super) fn traced<T>(
    catalog: &mut Catalog,
    env: &mut Env,
    run: impl FnOnce(&mut Catalog, &mut Env) -> T,
) -> (T, Vec<String>) {
    let variables = env.user_variables.clone();
    env.programs.trace = Some(Vec::new());
    let outcome = run(catalog, env);
    env.user_variables = variables;
    let trace = env.programs.trace.take().unwrap_or_default();
    for (table, counter) in trace.iter().rev().filter_map(|work| work.counter) {
        *catalog.store.counter_mut(table) = counter;
    }
    let line = |TracedWork { depth, subject, verb, count, .. }: &TracedWork| {
        let (indent, plural) = ("   ".repeat(*depth), if *count == 1 { "" } else { "s" });
        format!("{indent}{subject}: {count} row{plural} {verb}")
    };
    (outcome, trace.iter().map(line).collect())
}

/// Adds `count` to the line about `subject`.
pub(super) fn note<'e>(
    subject: String,
    verb: &'static str,
    count: u64,
    env: &'e mut Env,
) -> Option<&'e mut TracedWork> {
    let (running, trace) = (&env.programs.running, env.programs.trace.as_mut()?);
    let is_it = |work: &TracedWork| (&work.subject, work.verb, &work.within) == (&subject, verb, running);
    let position = trace.iter().position(is_it).unwrap_or_else(|| {
        // After all that its caller has done so far, and before what the caller's next trigger does.
        let position = trace
            .iter()
            .rposition(|work| work.within.starts_with(running))
            .map_or(trace.len(), |last| last + 1);
        let depth = running.len() + usize::from(!running.is_empty() && verb == "seen");
        trace.insert(
            position,
            TracedWork { within: running.clone(), depth, subject, verb, count: 0, counter: None },
        );
        position
    });
    trace[position].count += count;
    Some(&mut trace[position])
}

/// For a trigger's statement: with 0 before it writes to `table`, and with its count of rows afterwards.
#[cold]
pub(super) fn note_write(
    table: &TableDef,
    verb: &'static str,
    count: u64,
    catalog: &mut Catalog,
    env: &mut Env,
) {
    if let Some(work) = note(table.name.clone(), verb, count, env).filter(|_| !table.temporary) {
        work.counter.get_or_insert((table.storage, *catalog.store.counter_mut(table.storage)));
    }
}
