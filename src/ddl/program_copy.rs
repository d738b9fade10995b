//! Makes a program in a TEMPLATE copy work on the copy, where its body names the original database.

use crate::catalog::{Schema, StoredProgram};
use crate::error::{Error, Result};
use crate::expr::{Env, print};
use crate::syntax::ast::{ProgramStatement, Statement};
use crate::syntax::{self, ParseOptions};
use crate::value::Charset;

/// `program.database` is the copy already. The text is rewritten and parsed again, so that SHOW CREATE and dumps
/// say what the program does.
pub(super) fn requalify(
    program: &mut StoredProgram,
    original: &str,
    schema: &Schema,
    env: &Env,
) -> Result<()> {
    let options =
        ParseOptions { rules: env.rules(), sql_mode: program.settings.sql_mode, charset: Charset::Utf8mb4 };
    let copy = print::identifier(&program.database, env.rules());
    let Some(body) = syntax::replace_qualifier(&program.body.text, original, &copy, &options) else {
        return Ok(());
    };
    if schema.find_permanent(original, original).is_some() {
        let feature =
            "TEMPLATE of a database that has a table of its own name, which a stored program mentions";
        return Err(Error::unsupported(feature).explain(format!("The program is `{}`.", program.name)));
    }
    let header = crate::catalog::show::program_header(program, schema, env.rules());
    if let Statement::Program(statement) =
        syntax::parse(format!("{header}{body}").as_bytes(), &options)?.statement
        && let ProgramStatement::Create(create) = *statement
    {
        program.body = create.body;
    }
    Ok(())
}
