//! Entering and leaving a stored program: the one place where the connection takes on a program's settings.

use std::mem;

use super::{Host, errors};
use crate::catalog::StoredProgram;
use crate::catalog::show::is_server_database;
use crate::error::Result;
use crate::syntax::ast::ProgramKind;

/// Runs `work` in the program's own database, for its definer, and under the `sql_mode` and collation of its creation. A
/// `SET sql_mode` in the body ends with it.
pub(super) fn within<T>(
    program: &StoredProgram,
    host: &mut dyn Host,
    work: impl FnOnce(&mut dyn Host) -> Result<T>,
) -> Result<T> {
    let definer = host.rights().to_enter(program)?;
    let env = host.env();
    let address = std::ptr::from_ref(program).addr();
    let depth = env.programs.running.iter().filter(|&&running| running == address).count() as u64;
    match program.kind() {
        ProgramKind::Procedure if depth > env.programs.max_recursion => {
            return Err(errors::recursion_limit(env.programs.max_recursion, &program.name));
        }
        ProgramKind::Function | ProgramKind::Trigger if depth > 0 => return Err(errors::recursive_function()),
        _ => {}
    }
    env.programs.running.push(address);
    let is_elsewhere = env.database.as_ref() != Some(&program.database);
    let database = is_elsewhere.then(|| env.database.replace(program.database.clone()));
    let sql_mode = mem::replace(&mut env.values.sql_mode, program.settings.sql_mode);
    let collation = mem::replace(&mut env.connection_collation, program.settings.connection_collation);

    let caller = definer.map(|definer| mem::replace(&mut env.identity, definer));

    let outcome = work(host);

    // A procedure may have dropped its caller's database.
    let database = database.map(|name| name.filter(|name| is_there(name, host)));
    let env = host.env();
    (env.values.sql_mode, env.connection_collation) = (sql_mode, collation);
    if let Some(database) = database {
        env.database = database;
    }
    if let Some(caller) = caller {
        env.identity = caller;
    }
    env.programs.running.pop();
    outcome
}

fn is_there(database: &str, host: &dyn Host) -> bool {
    host.catalog().schema.find_database(database).is_some()
        || is_server_database(database, host.catalog().schema.rules)
}
