//! Aggregates in the wrong place, and columns that a group doesn't determine.

use super::Errors;
use crate::dialect::Wording;
use crate::error::{Code, Error};
use crate::expr::Env;
use crate::plan::bind::Clause;
use crate::value::DataType;

/// A column that is read after grouping, in expression `number` of `clause`.
pub(in crate::plan) struct Ungrouped<'a> {
    pub clause: Clause,
    pub number: usize,
    pub full_name: &'a str,
    pub name: &'a str,
    /// Whether the query has a GROUP BY.
    pub has_keys: bool,
}

impl Errors {
    pub(in crate::plan) fn ungrouped(
        self,
        Ungrouped { clause, number, full_name, name, has_keys }: Ungrouped,
    ) -> Error {
        const MODE: &str = "this is incompatible with sql_mode=only_full_group_by";
        let place = match clause {
            Clause::Select => "SELECT list",
            Clause::Having => "HAVING clause",
            Clause::OrderBy => "ORDER BY clause",
            _ => "PARTITION BY or ORDER BY clause of window",
        };
        let message = match (self.0, has_keys) {
            (Wording::MariaDb, true) => format!("'{full_name}' isn't in GROUP BY"),
            (Wording::MariaDb, false) => {
                "Mixing of GROUP columns (MIN(),MAX(),COUNT(),...) with no GROUP columns \
                 is illegal if there is no GROUP BY clause"
                    .to_owned()
            }
            (_, true) => format!(
                "Expression #{number} of {place} is not in GROUP BY clause and contains nonaggregated column \
                 '{full_name}' which is not functionally dependent on columns in GROUP BY clause; {MODE}"
            ),
            (_, false) => format!(
                "In aggregated query without GROUP BY, expression #{number} of {place} contains nonaggregated \
                 column '{full_name}'; {MODE}"
            ),
        };
        let error = Error::new(
            if has_keys { Code::WRONG_FIELD_WITH_GROUP } else { Code::MIX_OF_GROUP_FUNC_AND_FIELDS },
            message,
        );
        let message = format!(
            "column \"{name}\" must appear in the GROUP BY clause or be used in an aggregate function"
        );
        self.or_postgres(error, Code::PG_GROUPING_ERROR, message).explain(format!(
            "The rows of one group can differ in `{name}`: group by it too, or aggregate it."
        ))
    }

    pub(in crate::plan) fn misplaced_aggregate(self, clause: Clause) -> Error {
        let error = Error::new(Code::INVALID_GROUP_FUNC_USE, "Invalid use of group function");
        let error = self.or_postgres(
            error,
            Code::PG_GROUPING_ERROR,
            format!("aggregate functions are not allowed in {}", clause.keyword()),
        );
        if clause == Clause::Where {
            error.explain("WHERE is tested before rows are grouped; use HAVING.")
        } else {
            error
        }
    }

    pub(in crate::plan) fn nested_aggregate(self) -> Error {
        let error = self.misplaced_aggregate(Clause::Select);
        self.or_postgres(error, Code::PG_GROUPING_ERROR, "aggregate function calls cannot be nested")
    }

    pub(in crate::plan) fn cannot_group_on(self, name: &str) -> Error {
        let error = Error::new(Code::WRONG_GROUP_FIELD, format!("Can't group on '{name}'"));
        self.or_postgres(error, Code::PG_GROUPING_ERROR, "aggregate functions are not allowed in GROUP BY")
    }

    pub(in crate::plan) fn reference_to_aggregate(self, name: &str) -> Error {
        Error::new(
            Code::ILLEGAL_REFERENCE,
            format!("Reference '{name}' not supported (reference to group function)"),
        )
    }

    pub(in crate::plan) fn aggregate_orders_plain_query(self, number: usize) -> Error {
        let message = format!(
            "Expression #{number} of ORDER BY contains aggregate function and applies to the result of a \
             non-aggregated query"
        );
        Error::new(Code::AGGREGATE_ORDER_NON_AGG_QUERY, message)
    }

    pub(in crate::plan) fn aggregate_orders_union(self, number: usize) -> Error {
        let what = if self.0 == Wording::MariaDb { "UNION" } else { "UNION, EXCEPT or INTERSECT" };
        let message =
            format!("Expression #{number} of ORDER BY contains aggregate function and applies to a {what}");
        Error::new(Code::AGGREGATE_ORDER_FOR_UNION, message)
    }

    /// `column` is `None` for an aggregate.
    pub(in crate::plan) fn order_not_distinct(self, number: usize, column: Option<&str>) -> Error {
        let (code, fault) = match column {
            Some(column) => (
                Code::FIELD_IN_ORDER_NOT_SELECT,
                format!("references column '{column}' which is not in SELECT list"),
            ),
            None => (Code::AGGREGATE_IN_ORDER_NOT_SELECT, "contains aggregate function".to_owned()),
        };
        let message = format!(
            "Expression #{number} of ORDER BY clause is not in SELECT list, {fault}; this is incompatible with DISTINCT"
        );
        let in_postgres = "for SELECT DISTINCT, ORDER BY expressions must appear in select list";
        self.or_postgres(Error::new(code, message), Code::PG_INVALID_COLUMN_REFERENCE, in_postgres)
    }

    pub(in crate::plan) fn rollup_with_order(self) -> Error {
        Error::new(Code::WRONG_USAGE, "Incorrect usage of CUBE/ROLLUP and ORDER BY")
    }

    pub(in crate::plan) fn grouping_of_no_key(self, number: usize) -> Error {
        Error::new(
            Code::FIELD_IN_GROUPING_NOT_GROUP_BY,
            format!("Argument #{number} of GROUPING function is not in GROUP BY"),
        )
    }

    /// The servers' grammars fix these counts, so to them it is a syntax error.
    pub(in crate::plan) fn argument_count(self, function: &str) -> Error {
        let message =
            format!("You have an error in your SQL syntax; wrong number of arguments to {function}()");
        self.or_postgres(
            Error::new(Code::PARSE_ERROR, message),
            Code::PG_UNDEFINED_FUNCTION,
            format!("unknown signature: {function}()"),
        )
    }

    pub(in crate::plan) fn unknown_signature(self, function: &str, argument: &DataType, env: &Env) -> Error {
        Error::new(
            Code::PG_UNDEFINED_FUNCTION,
            format!("unknown signature: {function}({})", argument.keyword(env.rules())),
        )
    }

    pub fn concat_cut(self, row: u64) -> Error {
        Error::new(Code::CUT_VALUE_GROUP_CONCAT, format!("Row {row} was cut by GROUP_CONCAT()"))
            .explain("The result is longer than group_concat_max_len.")
    }

    pub fn sum_overflow(self, ty: &str) -> Error {
        Error::new(Code::DATA_OUT_OF_RANGE, format!("{ty} value is out of range in 'sum'"))
    }
}
