//! Queries of the wrong width or size, and recursion that can't be run.

use super::Errors;
use crate::dialect::Wording;
use crate::error::{Code, Error};
use crate::plan::bind::Clause;

#[derive(Clone, Copy)]
pub(in crate::plan) enum RecursionFault {
    NoUnion,
    NoAnchor,
    Aggregated,
    OuterJoined,
    ReadTwice,
    Ordered,
}

impl Errors {
    pub(in crate::plan) fn operand_columns(self, wanted: usize) -> Error {
        let error = Error::new(Code::OPERAND_COLUMNS, format!("Operand should contain {wanted} column(s)"));
        let columns = if wanted == 1 { "only one column".to_owned() } else { format!("{wanted} columns") };
        self.or_postgres(error, Code::PG_SYNTAX_ERROR, format!("subquery must return {columns}"))
    }

    pub fn too_many_rows(self) -> Error {
        let error = Error::new(Code::SUBQUERY_NO_1_ROW, "Subquery returns more than 1 row");
        self.or_postgres(
            error,
            Code::PG_CARDINALITY_VIOLATION,
            "more than one row returned by a subquery used as an expression",
        )
    }

    pub(in crate::plan) fn different_widths(self, first: usize, other: usize) -> Error {
        let error = Error::new(
            Code::WRONG_NUMBER_OF_COLUMNS_IN_SELECT,
            "The used SELECT statements have a different number of columns",
        );
        let message = format!("each UNION query must have the same number of columns: {first} vs {other}");
        self.or_postgres(error, Code::PG_SYNTAX_ERROR, message)
            .explain(format!("The first has {first}, and a later one {other}."))
    }

    pub(in crate::plan) fn values_width(self, row: usize, wanted: usize, found: usize) -> Error {
        let error = Error::new(
            Code::WRONG_VALUE_COUNT_ON_ROW,
            format!("Column count doesn't match value count at row {row}"),
        );
        let error = self.or_mariadb(
            error,
            Code::MARIADB_WRONG_NUMBER_OF_VALUES_IN_TVC,
            "The used table value constructor has a different number of values",
        );
        let message =
            format!("VALUES lists must all be the same length, expected {wanted} columns, found {found}");
        self.or_postgres(error, Code::PG_SYNTAX_ERROR, message)
    }

    pub(in crate::plan) fn column_list_length(self, table: &str, columns: usize, names: usize) -> Error {
        let message = "In definition of view, derived table or common table expression, SELECT list and column \
                       names list have different column counts";
        let error = Error::new(Code::VIEW_WRONG_LIST, message);
        let error = self.or_mariadb(
            error,
            Code::MARIADB_WITH_COL_WRONG_LIST,
            "WITH column list and SELECT field list have different column counts",
        );
        let message =
            format!("source \"{table}\" has {columns} columns available but {names} columns specified");
        self.or_postgres(error, Code::PG_INVALID_COLUMN_REFERENCE, message)
    }

    pub(in crate::plan) fn limit_in_subquery(self) -> Error {
        self.server_lacks("LIMIT & IN/ALL/ANY/SOME subquery")
            .explain("Put the limited query in a derived table.")
    }

    pub(in crate::plan) fn variable_count(self, clause: Clause) -> Error {
        if clause == Clause::Window && self.0 != Wording::MySql {
            return Error::unsupported("a count in a window function that depends on the row");
        }
        let message = format!("variable sub-expressions are not allowed in {}", clause.keyword());
        self.or_postgres(self.bad_count(clause.keyword()), Code::PG_SYNTAX_ERROR, message)
    }

    /// A number of rows that is negative, or otherwise of no use to `what`.
    pub fn bad_count(self, what: &str) -> Error {
        let error = Error::new(Code::WRONG_ARGUMENTS, format!("Incorrect arguments to {what}"));
        match what {
            "ntile" => self.or_mariadb(
                error,
                Code::MARIADB_INVALID_NTILE_ARGUMENT,
                "Argument of NTILE must be greater than 0",
            ),
            _ => self.or_postgres(
                error,
                Code::PG_INVALID_PARAMETER_VALUE,
                format!("negative value for {what}"),
            ),
        }
    }

    pub(in crate::plan) fn nested_too_deeply(self) -> Error {
        Error::new(Code::TOO_HIGH_LEVEL_OF_NESTING_FOR_SELECT, "Too high level of nesting for select")
    }

    pub(in crate::plan) fn too_many_tables(self, most: usize) -> Error {
        Error::new(
            Code::TOO_MANY_TABLES,
            format!("Too many tables; tenet can only use {most} tables in a join"),
        )
    }

    pub(in crate::plan) fn too_many_references(self) -> Error {
        Error::new(Code::TOO_MANY_TABLES, "Too many tables in one statement")
            .explain("A view counts with all its tables each time that it is named.")
    }

    pub(in crate::plan) fn too_many_columns(self) -> Error {
        Error::new(Code::TOO_MANY_FIELDS, "Too many columns")
    }

    pub(in crate::plan) fn recursion(self, fault: RecursionFault, name: &str) -> Error {
        let in_block = format!(
            "In recursive query block of Recursive Common Table Expression '{name}', the recursive table"
        );
        let (code, message) = match fault {
            RecursionFault::NoUnion => (
                Code::CTE_RECURSIVE_REQUIRES_UNION,
                format!("Recursive Common Table Expression '{name}' should contain a UNION"),
            ),
            RecursionFault::NoAnchor => (
                Code::CTE_RECURSIVE_REQUIRES_NONRECURSIVE_FIRST,
                format!(
                    "Recursive Common Table Expression '{name}' should have one or more non-recursive query blocks \
                     followed by one or more recursive ones"
                ),
            ),
            RecursionFault::Ordered => {
                return self.server_lacks(
                    "ORDER BY / LIMIT / SELECT DISTINCT in recursive query block of Common Table Expression",
                );
            }
            RecursionFault::Aggregated => (
                Code::CTE_RECURSIVE_FORBIDS_AGGREGATION,
                format!(
                    "Recursive Common Table Expression '{name}' can contain neither aggregation nor window \
                     functions in recursive query block"
                ),
            ),
            RecursionFault::OuterJoined => (
                Code::CTE_RECURSIVE_FORBIDDEN_JOIN_ORDER,
                format!(
                    "{in_block} must neither be in the right argument of a LEFT JOIN, nor be forced to be \
                     non-first with join order hints"
                ),
            ),
            RecursionFault::ReadTwice => (
                Code::CTE_RECURSIVE_REQUIRES_SINGLE_REFERENCE,
                format!("{in_block} must be referenced only once, and not in any subquery"),
            ),
        };
        let (other_code, in_mariadb) = match fault {
            RecursionFault::NoUnion | RecursionFault::NoAnchor => (
                Code::MARIADB_RECURSIVE_WITHOUT_ANCHORS,
                format!("No anchors for recursive WITH element '{name}'"),
            ),
            _ => (
                Code::MARIADB_NOT_STANDARD_COMPLIANT_RECURSIVE,
                format!("Restrictions imposed on recursive definitions are violated for table '{name}'"),
            ),
        };
        self.or_mariadb(Error::new(code, message), other_code, in_mariadb)
    }

    pub fn recursion_too_deep(self, limit: u64) -> Error {
        if self.0 == Wording::MariaDb {
            let message = format!(
                "Query execution was interrupted. The query exceeded max_recursive_iterations = {limit}. The query \
                 result may be incomplete"
            );
            return Error::new(Code::MARIADB_QUERY_RESULT_INCOMPLETE, message);
        }
        let message = format!(
            "Recursive query aborted after {} iterations. Try increasing @@cte_max_recursion_depth to a larger value.",
            limit + 1
        );
        Error::new(Code::CTE_MAX_RECURSION_DEPTH, message)
    }
}
