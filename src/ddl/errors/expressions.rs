//! Refusals of checks, and of the expressions in defaults, generated columns and keys.

use crate::catalog::TableDef;
use crate::ddl::build::Role;
use crate::dialect::Wording::{self, *};
use crate::error::{Code, Error};
use crate::expr::analysis::{self, Hazard};
use crate::expr::{Env, print};
use crate::syntax::ast::{self, ColumnRef};
use crate::value::DataType;

impl Role<'_> {
    fn name(&self) -> &str {
        let (Self::Check(name) | Self::Default(name) | Self::Generated(name) | Self::KeyPart(name)) = self;
        name
    }

    /// What a server's messages call the place.
    fn clause(self, wording: Wording) -> String {
        match (self, wording) {
            (Self::Check(name), MySql) => return format!("check constraint {name} expression"),
            (Self::Check(_), _) => "CHECK",
            (Self::Default(_), MySql) => "default value expression",
            (Self::Default(_), _) => "DEFAULT",
            (Self::Generated(_), MySql) => "generated column function",
            (Self::Generated(_), MariaDb) => "GENERATED ALWAYS AS",
            (Self::Generated(_), Cockroach) => "computed column",
            (Self::KeyPart(_), _) => "functional index",
        }
        .to_owned()
    }
}

impl Wording {
    pub(crate) fn forbidden(self, role: Role, hazard: &Hazard) -> Error {
        match self {
            MySql => forbidden_in_mysql(role, hazard),
            MariaDb => forbidden_in_mariadb(role, hazard),
            Cockroach => {
                let place = role.clause(self);
                match hazard {
                    Hazard::Aggregate(name) => Error::new(
                        Code::PG_GROUPING_ERROR,
                        format!("{name}(): aggregate functions are not allowed in {place}"),
                    ),
                    Hazard::Window(name) => Error::new(
                        Code::PG_WINDOWING_ERROR,
                        format!("{name}(): window functions are not allowed in {place}"),
                    ),
                    Hazard::NonDeterministic(name) | Hazard::Registered { name, .. } => Error::new(
                        Code::PG_FEATURE_NOT_SUPPORTED,
                        format!("{name}(): impure functions are not allowed in {place}"),
                    ),
                    _ => variable_subexpression(role),
                }
            }
        }
    }

    /// The error for `(a, b)` as the whole expression, where it has one of its own.
    pub(crate) fn row_value(self, role: Role) -> Option<Error> {
        let (code, subject) = match role {
            _ if self != MySql => return None,
            Role::Check(_) => return None,
            Role::Default(_) => (Code::DEFAULT_VAL_GENERATED_ROW_VALUE, "Default value expression of column"),
            Role::Generated(_) => (Code::GENERATED_COLUMN_ROW_VALUE, "Expression of generated column"),
            Role::KeyPart(_) => {
                (Code::FUNCTIONAL_INDEX_ROW_VALUE_IS_NOT_ALLOWED, "Expression of functional index")
            }
        };
        Some(Error::new(code, format!("{subject} '{}' cannot refer to a row value.", role.name())))
    }

    /// `DEFAULT(column)` of a column whose default is an expression.
    pub(crate) fn default_of_expression(self) -> Error {
        match self {
            MySql => Error::new(
                Code::DEFAULT_AS_VAL_GENERATED,
                "DEFAULT function cannot be used with default value expressions",
            ),
            _ => Error::unsupported("DEFAULT() of a default that is an expression"),
        }
    }

    pub(crate) fn unknown_column_in(self, role: Role, column: &str, altered: bool) -> Error {
        match (self, role) {
            (MySql, Role::Check(name)) if !altered => Error::new(
                Code::CHECK_CONSTRAINT_REFERS_UNKNOWN_COLUMN,
                format!("Check constraint '{name}' refers to non-existing column '{column}'."),
            ),
            _ => self.unknown_column_at(column, &role.clause(self)),
        }
    }

    /// CockroachDB meets an unknown column first when it makes up the check's name.
    pub(crate) fn in_unnamed_check(
        self,
        error: Error,
        expr: &ast::Expr,
        table: &TableDef,
        env: &Env,
    ) -> Error {
        match analysis::columns(expr).into_iter().find(|column| table.find_column(&column.name).is_none()) {
            Some(column) if self == Cockroach => {
                let text = print::normal(expr, env.rules());
                error.reword(
                    Code::PG_INVALID_TABLE_DEFINITION,
                    format!("column \"{}\" not found, referenced in \"{text}\"", column.name),
                )
            }
            _ => error,
        }
    }

    pub(crate) fn foreign_column(self, role: Role, column: &ColumnRef) -> Error {
        let parts: Vec<&str> = [&column.database, &column.table]
            .into_iter()
            .flatten()
            .chain([&column.name])
            .map(String::as_str)
            .collect();
        let error = match self {
            MariaDb => cannot_use(&parts.join("."), role),
            _ => self.unknown_column_at(&parts.join("."), &role.clause(self)),
        };
        error.explain("It can read only the columns of its own table.")
    }

    pub(crate) fn reads_auto_increment(self, role: Role, column: &str) -> Error {
        match (self, role) {
            (MariaDb, _) => Error::new(
                Code::MARIADB_GENERATED_COLUMN_FUNCTION_IS_NOT_ALLOWED,
                format!(
                    "Function or expression 'AUTO_INCREMENT' cannot be used in the {} clause of `{column}`",
                    role.clause(self)
                ),
            ),
            (_, Role::Check(name)) => Error::new(
                Code::CHECK_CONSTRAINT_REFERS_AUTO_INCREMENT_COLUMN,
                format!("Check constraint '{name}' cannot refer to an auto-increment column."),
            ),
            (_, Role::Default(name)) => Error::new(
                Code::DEFAULT_VAL_GENERATED_REF_AUTO_INC,
                format!(
                    "Default value expression of column '{name}' cannot refer to an auto-increment column."
                ),
            ),
            (_, Role::Generated(name)) => Error::new(
                Code::GENERATED_COLUMN_REF_AUTO_INC,
                format!("Generated column '{name}' cannot refer to auto-increment column."),
            ),
            (_, Role::KeyPart(name)) => Error::new(
                Code::FUNCTIONAL_INDEX_REF_AUTO_INCREMENT,
                format!("Functional index '{name}' cannot refer to an auto-increment column."),
            ),
        }
    }

    pub(crate) fn reads_later_column(self, role: Role, column: &str) -> Error {
        let name = role.name();
        match (self, role) {
            (Cockroach, _) => Error::new(
                Code::PG_INVALID_TABLE_DEFINITION,
                "computed columns cannot reference other computed columns",
            ),
            (MariaDb, _) => Error::new(
                Code::MARIADB_EXPRESSION_REFERS_TO_UNINIT_FIELD,
                format!("Expression for field `{name}` is referring to uninitialized field `{column}`"),
            ),
            (MySql, Role::Default(_)) => Error::new(
                Code::DEFAULT_VAL_GENERATED_NON_PRIOR,
                format!(
                    "Default value expression of column '{name}' cannot refer to a column defined after it if that column is a \
                     generated column or has an expression as default value."
                ),
            ),
            (MySql, _) => Error::new(
                Code::GENERATED_COLUMN_NON_PRIOR,
                "Generated column can refer only to generated columns defined prior to it.",
            )
            .explain(format!("`{name}` reads `{column}`.")),
        }
    }

    /// Only a dialect with strict types has this error.
    pub(crate) fn mistyped(
        self,
        role: Role,
        expr: &ast::Expr,
        found: &DataType,
        wanted: &DataType,
        env: &Env,
    ) -> Option<Error> {
        let (place, wanted, found) = (role.clause(self), wanted.family_name(), found.family_name());
        let is_mistyped =
            self == Cockroach && !matches!(expr, ast::Expr::Literal { value: ast::Literal::Text { .. }, .. });
        is_mistyped.then(|| {
            let text = print::normal(expr, env.rules());
            Error::new(
                Code::PG_UNCATEGORIZED,
                format!("expected {place} expression to have type {wanted}, but '{text}' has type {found}"),
            )
        })
    }

    /// A column can't be dropped or renamed, because an expression reads it.
    pub(crate) fn column_in_use(self, role: Role, column: &str, table: &str) -> Error {
        let error = match (self, role) {
            (MariaDb, _) => self.unknown_column_at(column, &role.clause(self)),
            (Cockroach, _) => Error::new(
                Code::PG_FEATURE_NOT_SUPPORTED,
                format!("column \"{column}\" is referenced by computed column \"{}\"", role.name()),
            ),
            (MySql, Role::Check(name)) => {
                return Error::new(
                    Code::DEPENDENT_BY_CHECK_CONSTRAINT,
                    format!(
                        "Check constraint '{name}' uses column '{column}', hence column cannot be dropped or renamed."
                    ),
                );
            }
            (MySql, Role::Default(_)) => Error::new(
                Code::DEPENDENT_BY_DEFAULT_GENERATED_VALUE,
                format!(
                    "Column '{column}' of table '{table}' has a default value expression dependency and cannot be dropped or renamed."
                ),
            ),
            (MySql, Role::Generated(_)) => Error::new(
                Code::DEPENDENT_BY_GENERATED_COLUMN,
                format!("Column '{column}' has a generated column dependency."),
            ),
            (MySql, Role::KeyPart(_)) => Error::new(
                Code::DEPENDENT_BY_FUNCTIONAL_INDEX,
                format!(
                    "Column '{column}' has a functional index dependency and cannot be dropped or renamed."
                ),
            ),
        };
        error.explain(format!("The expression of `{}` reads it.", role.name()))
    }

    pub(crate) fn duplicate_check(self, name: &str) -> Error {
        match self {
            MySql => Error::new(
                Code::CHECK_CONSTRAINT_DUP_NAME,
                format!("Duplicate check constraint name '{name}'."),
            ),
            MariaDb => Error::new(Code::FK_DUP_NAME, format!("Duplicate CHECK constraint name '{name}'")),
            Cockroach => {
                Error::new(Code::PG_DUPLICATE_OBJECT, format!("duplicate constraint name: \"{name}\""))
            }
        }
    }
}

fn forbidden_in_mysql(role: Role, hazard: &Hazard) -> Error {
    let function = match hazard {
        Hazard::NonDeterministic(name) => Some(name.clone()),
        Hazard::Registered { name, .. } | Hazard::UnknownFunction(name) => Some(format!("`{name}`")),
        Hazard::InsertedValue => Some("values".to_owned()),
        Hazard::Aggregate(_) => {
            return Error::new(Code::INVALID_GROUP_FUNC_USE, "Invalid use of group function");
        }
        Hazard::Window(name) => {
            return Error::new(
                Code::WINDOW_INVALID_WINDOW_FUNC_USE,
                format!("You cannot use the window function '{name}' in this context.'"),
            );
        }
        Hazard::UserVariable(_) | Hazard::SystemVariable(_) | Hazard::Subquery | Hazard::Placeholder => None,
    };
    let is_variable = matches!(hazard, Hazard::UserVariable(_) | Hazard::SystemVariable(_));
    let (subject, unnamed, named) = match role {
        Role::Check(name) if is_variable => {
            return Error::new(
                Code::CHECK_CONSTRAINT_VARIABLES,
                format!(
                    "An expression of a check constraint '{name}' cannot refer to a user or system variable."
                ),
            );
        }
        Role::Default(name) | Role::Generated(name) if is_variable => {
            return Error::new(
                Code::DEFAULT_VAL_GENERATED_VARIABLES,
                format!("Default value expression of column '{name}' cannot refer user or system variables."),
            );
        }
        Role::KeyPart(name) => {
            return Error::new(
                Code::FUNCTIONAL_INDEX_FUNCTION_IS_NOT_ALLOWED,
                format!("Expression of functional index '{name}' contains a disallowed function."),
            );
        }
        Role::Check(name) => (
            format!("An expression of a check constraint '{name}' contains"),
            Code::CHECK_CONSTRAINT_FUNCTION_IS_NOT_ALLOWED,
            Code::CHECK_CONSTRAINT_NAMED_FUNCTION_IS_NOT_ALLOWED,
        ),
        Role::Default(name) => (
            format!("Default value expression of column '{name}' contains a"),
            Code::DEFAULT_VAL_GENERATED_FUNCTION_IS_NOT_ALLOWED,
            Code::DEFAULT_VAL_GENERATED_NAMED_FUNCTION_IS_NOT_ALLOWED,
        ),
        Role::Generated(name) => (
            format!("Expression of generated column '{name}' contains a"),
            Code::GENERATED_COLUMN_FUNCTION_IS_NOT_ALLOWED,
            Code::GENERATED_COLUMN_NAMED_FUNCTION_IS_NOT_ALLOWED,
        ),
    };
    match function {
        Some(function) => Error::new(named, format!("{subject} disallowed function: {function}.")),
        None => Error::new(unnamed, format!("{subject} disallowed function."))
            .explain("It can't hold a subquery or a parameter."),
    }
}

fn forbidden_in_mariadb(role: Role, hazard: &Hazard) -> Error {
    let text = match hazard {
        Hazard::Subquery if matches!(role, Role::Check(_)) => {
            return Error::new(
                Code::MARIADB_SUBQUERIES_NOT_SUPPORTED,
                "CHECK does not support subqueries or stored functions",
            );
        }
        Hazard::Subquery => "select ...".to_owned(),
        Hazard::NonDeterministic(name)
        | Hazard::Aggregate(name)
        | Hazard::Window(name)
        | Hazard::Registered { name, .. } => {
            format!("{}()", name.trim_end_matches("()"))
        }
        Hazard::UnknownFunction(name) => format!("`{name}`()"),
        Hazard::UserVariable(name) => format!("@{name}"),
        Hazard::SystemVariable(name) => format!("@@{name}"),
        Hazard::Placeholder => "?".to_owned(),
        Hazard::InsertedValue => "value()".to_owned(),
    };
    cannot_use(&text, role)
}

/// MariaDB's error for nearly all that a stored expression may not hold.
pub(crate) fn cannot_use(text: &str, role: Role) -> Error {
    let (clause, name) = (role.clause(MariaDb), role.name());
    Error::new(
        Code::MARIADB_GENERATED_COLUMN_FUNCTION_IS_NOT_ALLOWED,
        format!("Function or expression '{text}' cannot be used in the {clause} clause of `{name}`"),
    )
}

pub(crate) fn no_default(column: &str) -> Error {
    Error::new(Code::NO_DEFAULT_FOR_FIELD, format!("Field '{column}' doesn't have a default value"))
}

pub(crate) fn unsafe_default(column: &str, function: &str) -> Error {
    Error::new(
        Code::BINLOG_UNSAFE_SYSTEM_FUNCTION,
        "Statement is unsafe because it uses a system function that may return a different value on the replica.",
    )
    .explain(format!("A replica would compute its own {}() for the stored rows of `{column}`.", function.to_uppercase()))
    .explain("Add the column without the default, fill it with UPDATE, and then ALTER COLUMN … SET DEFAULT.")
}

pub(crate) fn variable_subexpression(role: Role) -> Error {
    Error::new(
        Code::PG_SYNTAX_ERROR,
        format!("variable sub-expressions are not allowed in {}", role.clause(Cockroach)),
    )
}

pub(crate) fn column_check_reads_others(name: &str, column: &str) -> Error {
    Error::new(
        Code::COLUMN_CHECK_CONSTRAINT_REFERENCES_OTHER_COLUMN,
        format!("Column check constraint '{name}' references other column."),
    )
    .explain(format!(
        "A check in the definition of `{column}` must read that column alone; write it as a table constraint."
    ))
}

pub(crate) fn check_not_boolean(name: &str) -> Error {
    Error::new(
        Code::NON_BOOLEAN_EXPR_FOR_CHECK_CONSTRAINT,
        format!("An expression of non-boolean type specified to a check constraint '{name}'."),
    )
    .explain("The outermost operator must be a comparison or a logical one.")
}
