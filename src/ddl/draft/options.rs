//! Table options: the engine, the collation, the comment and physical hints.

use super::Draft;
use crate::ddl::errors::Commented;
use crate::dialect::{Quirk, Rules};
use crate::error::{Code, Error, Level, Result};
use crate::expr::Env;
use crate::syntax::ast::TableOption;
use crate::value::{Charset, Collation, SqlMode};

/// Engines that exist, but that don't keep rows as a table does.
const UNSUPPORTED_ENGINES: &[&str] = &["ARCHIVE", "BLACKHOLE", "MERGE", "MRG_MYISAM", "PERFORMANCE_SCHEMA"];

/// In printed order, each with the value that resets it as DEFAULT does.
const HINTS: &[(&str, &str)] = &[
    ("MIN_ROWS", "0"),
    ("MAX_ROWS", "0"),
    ("AVG_ROW_LENGTH", "0"),
    ("PACK_KEYS", "DEFAULT"),
    ("STATS_PERSISTENT", "DEFAULT"),
    ("STATS_AUTO_RECALC", "DEFAULT"),
    ("STATS_SAMPLE_PAGES", "DEFAULT"),
    ("CHECKSUM", "0"),
    ("PAGE_CHECKSUM", "DEFAULT"),
    ("DELAY_KEY_WRITE", "0"),
    ("ROW_FORMAT", "DEFAULT"),
    ("TRANSACTIONAL", "DEFAULT"),
    ("KEY_BLOCK_SIZE", "0"),
];

/// The collation that a CHARACTER SET and a COLLATE clause mean together, if either is there.
pub(crate) fn collation_named(
    charset: Option<&str>,
    collation: Option<&str>,
    rules: &Rules,
) -> Result<Option<Collation>> {
    let charset = charset.map(|name| Charset::from_name(name, rules)).transpose()?;
    let collation = collation.map(|name| Collation::from_name(name, rules)).transpose()?;
    match (charset, collation) {
        (Some(charset), Some(collation)) if collation.charset() != charset => {
            let message = format!(
                "COLLATION '{}' is not valid for CHARACTER SET '{}'",
                collation.name(),
                charset.name()
            );
            Err(Error::new(Code::COLLATION_CHARSET_MISMATCH, message))
        }
        _ => Ok(collation.or_else(|| charset.map(|charset| charset.default_collation(rules)))),
    }
}

pub(crate) fn conflicting_charsets(first: Charset, second: Charset) -> Error {
    let (first, second) = (first.name(), second.name());
    let message = format!("Conflicting declarations: 'CHARACTER SET {first}' and 'CHARACTER SET {second}'");
    Error::new(Code::CONFLICTING_DECLARATIONS, message)
}

/// A comment that is too long is an error, or outside strict mode is cut.
pub(crate) fn fit_comment(text: &str, of: Commented, owner: &str, env: &mut Env) -> Result<String> {
    // The data dictionary holds utf8mb3.
    let text = &*Charset::Utf8mb3.restrict(text.into());
    let Some((end, _)) = text.char_indices().nth(of.longest()) else { return Ok(text.to_owned()) };
    if env.values.sql_mode.is_strict() {
        return Err(of.too_long(owner));
    }
    env.values.warnings.push(Level::Warning, of.too_long(owner));
    Ok(text[..end].to_owned())
}

/// DATA DIRECTORY and INDEX DIRECTORY take an absolute path. `value` is quoted.
fn check_directory(option: &str, value: &str, env: &mut Env) -> Result<()> {
    let path = value.trim_matches('\'');
    if !option.ends_with(" DIRECTORY") || path.starts_with('/') || path.get(1..2) == Some(":") {
        return Ok(());
    }
    let refusal = Error::new(Code::WRONG_VALUE, format!("Incorrect path value: '{path:.128}'"));
    env.refuse_unless_restoring(refusal.explain(format!("{option} takes an absolute path.")))
}

impl Draft {
    pub fn is_innodb(&self) -> bool {
        self.options.engine == "InnoDB"
    }

    /// Other engines parse a foreign key, make its index and forget it.
    pub fn keeps_foreign_keys(&self) -> bool {
        self.is_innodb() || self.rules.schema.engines.is_empty()
    }

    /// `inherited` is the database's collation, which DEFAULT stands for.
    pub fn set_options<'o>(
        &mut self,
        options: impl Iterator<Item = &'o TableOption>,
        inherited: Collation,
        env: &mut Env,
    ) -> Result<()> {
        let (mut charset, mut collation) = (None, None);
        for option in options {
            match option {
                TableOption::Engine(name) => self.set_engine(name, env)?,
                TableOption::AutoIncrement(next) => self.auto_increment = Some(*next),
                TableOption::Charset(name) if name == "default" => self.options.collation = inherited,
                TableOption::Charset(name) => {
                    let named = Charset::from_name(name, env.rules())?;
                    if let Some(earlier) = charset.replace(named).filter(|&earlier| earlier != named) {
                        return Err(conflicting_charsets(earlier, named));
                    }
                }
                TableOption::Collate(name) => {
                    collation = Some(name.as_str()).filter(|&name| name != "default")
                }
                TableOption::Comment(text) => {
                    self.options.comment = fit_comment(text, Commented::Table, &self.name, env)?
                }
                TableOption::Hint { name, value } => {
                    check_directory(name, value, env)?;
                    self.set_hint(name, value)
                }
            }
        }
        if let Some(collation) = collation_named(charset.map(Charset::name), collation, env.rules())? {
            self.options.collation = collation;
        }
        Ok(())
    }

    pub(super) fn set_engine(&mut self, written: &str, env: &mut Env) -> Result<()> {
        if let Some(engine) = self.rules.schema.engine(written) {
            self.options.engine = engine;
            return Ok(());
        }
        if let Some(name) = UNSUPPORTED_ENGINES.iter().find(|name| name.eq_ignore_ascii_case(written)) {
            return Err(Error::unsupported(format_args!("the {name} storage engine")));
        }
        let unknown = Error::new(Code::UNKNOWN_STORAGE_ENGINE, format!("Unknown storage engine '{written}'"));
        if env.values.sql_mode.contains(SqlMode::NO_ENGINE_SUBSTITUTION) {
            return Err(unknown.suggest(written, self.rules.schema.engines));
        }
        env.values.warnings.push(Level::Warning, unknown);
        if self.base.is_none() {
            let message = format!("Using storage engine {} for table '{}'", self.options.engine, self.name);
            env.values.warnings.push(Level::Warning, Error::new(Code::WARN_USING_OTHER_HANDLER, message));
        }
        Ok(())
    }

    fn set_hint(&mut self, name: &str, value: &str) {
        let hints = &mut self.options.hints;
        hints.retain(|(hint, _)| hint != name);
        let is_forgotten = match name {
            "PASSWORD" | "INSERT_METHOD" => true,
            "ENCRYPTION" => value.eq_ignore_ascii_case("'N'"),
            "TABLESPACE" | "STORAGE" => self.rules.has(Quirk::IGNORES_TABLESPACES),
            _ => value == "DEFAULT",
        };
        if !is_forgotten && !HINTS.contains(&(name, value)) {
            hints.push((name.to_owned(), value.to_owned()));
            hints.sort_by_key(|(name, _)| {
                HINTS.iter().position(|(hint, _)| hint == name).unwrap_or(HINTS.len())
            });
        }
    }
}
