//! Faults of windows and their functions.

use super::Errors;
use crate::error::{Code, Error};

pub(in crate::plan) enum WindowFault {
    Undefined,
    DefinedTwice,
    Circular,
    InheritsAndPartitions,
    InheritsFrame,
    /// Holds the name of the window that inherits.
    OrderedTwice(String),
    Position,
    StartsAtEnd,
    EndsAtStart,
    BadFrame,
    RowsInterval,
    RangeKeyCount,
    RangeKeyType,
    TimeNeedsInterval,
    NumberWithInterval,
    /// For these three the name is a function's.
    Misplaced,
    RankWithoutOrder,
    RankWithFrame,
}

impl WindowFault {
    fn in_mysql(&self, name: &str) -> (Code, String) {
        let with_range = format!("Window '{name}' with RANGE frame has ORDER BY expression of");
        match self {
            Self::Undefined => (Code::WINDOW_NO_SUCH_WINDOW, format!("Window name '{name}' is not defined.")),
            Self::Circular => (
                Code::WINDOW_CIRCULARITY_IN_WINDOW_GRAPH,
                "There is a circularity in the window dependency graph.".into(),
            ),
            Self::InheritsAndPartitions => (
                Code::WINDOW_NO_CHILD_PARTITIONING,
                "A window which depends on another cannot define partitioning.".into(),
            ),
            Self::InheritsFrame => (
                Code::WINDOW_NO_INHERIT_FRAME,
                format!("Window '{name}' has a frame definition, so cannot be referenced by another window."),
            ),
            Self::OrderedTwice(heir) => (
                Code::WINDOW_NO_REDEFINE_ORDER_BY,
                format!("Window '{heir}' cannot inherit '{name}' since both contain an ORDER BY clause."),
            ),
            Self::StartsAtEnd => (
                Code::WINDOW_FRAME_START_ILLEGAL,
                format!("Window '{name}': frame start cannot be UNBOUNDED FOLLOWING."),
            ),
            Self::EndsAtStart => (
                Code::WINDOW_FRAME_END_ILLEGAL,
                format!("Window '{name}': frame end cannot be UNBOUNDED PRECEDING."),
            ),
            Self::BadFrame => (
                Code::WINDOW_FRAME_ILLEGAL,
                format!("Window '{name}': frame start or end is negative, NULL or of non-integral type"),
            ),
            Self::RangeKeyCount | Self::RangeKeyType => (
                Code::WINDOW_RANGE_FRAME_ORDER_TYPE,
                format!(
                    "Window '{name}' with RANGE N PRECEDING/FOLLOWING frame requires exactly one ORDER BY \
                     expression, of numeric or temporal type"
                ),
            ),
            Self::TimeNeedsInterval => (
                Code::WINDOW_RANGE_FRAME_TEMPORAL_TYPE,
                format!("{with_range} datetime type. Only INTERVAL bound value allowed."),
            ),
            Self::NumberWithInterval => (
                Code::WINDOW_RANGE_FRAME_NUMERIC_TYPE,
                format!("{with_range} numeric type, INTERVAL bound value not allowed."),
            ),
            Self::DefinedTwice => (Code::WINDOW_DUPLICATE_NAME, format!("Window '{name}' is defined twice.")),
            Self::Position => (
                Code::WINDOW_ILLEGAL_ORDER_BY,
                format!(
                    "Window '{name}': ORDER BY or PARTITION BY uses legacy position indication which is not \
                     supported, use expression."
                ),
            ),
            Self::Misplaced => (
                Code::WINDOW_INVALID_WINDOW_FUNC_USE,
                format!("You cannot use the window function '{name}' in this context.'"),
            ),
            Self::RowsInterval => (
                Code::WINDOW_ROWS_INTERVAL_USE,
                format!("Window '{name}': INTERVAL can only be used with RANGE frames."),
            ),
            Self::RankWithFrame => {
                (Code::MARIADB_NOT_ALLOWED_WINDOW_FRAME, format!("Window frame is not allowed with '{name}'"))
            }
            Self::RankWithoutOrder => (
                Code::MARIADB_NO_ORDER_LIST_IN_WINDOW_SPEC,
                format!("No order list in window specification for '{name}'"),
            ),
        }
    }

    fn in_mariadb(&self, name: &str) -> (Code, String) {
        match self {
            Self::Undefined | Self::Circular => (
                Code::MARIADB_WRONG_WINDOW_SPEC_NAME,
                format!("Window specification with name '{name}' is not defined"),
            ),
            Self::DefinedTwice => (
                Code::MARIADB_DUP_WINDOW_NAME,
                format!("Multiple window specifications with the same name '{name}'"),
            ),
            Self::InheritsAndPartitions => (
                Code::MARIADB_PARTITION_LIST_IN_REFERENCING_WINDOW_SPEC,
                format!(
                    "Window specification referencing another one '{name}' cannot contain partition list"
                ),
            ),
            Self::OrderedTwice(_) => (
                Code::MARIADB_ORDER_LIST_IN_REFERENCING_WINDOW_SPEC,
                format!("Referenced window specification '{name}' already contains order list"),
            ),
            Self::InheritsFrame => (
                Code::MARIADB_WINDOW_FRAME_IN_REFERENCED_WINDOW_SPEC,
                format!("Referenced window specification '{name}' cannot contain window frame"),
            ),
            Self::StartsAtEnd | Self::EndsAtStart | Self::BadFrame => (
                Code::MARIADB_BAD_COMBINATION_OF_WINDOW_FRAME_BOUND_SPECS,
                "Unacceptable combination of window frame bound specifications".into(),
            ),
            Self::Misplaced => (
                Code::MARIADB_WRONG_PLACEMENT_OF_WINDOW_FUNCTION,
                "Window function is allowed only in SELECT list and ORDER BY clause".into(),
            ),
            Self::RangeKeyCount => (
                Code::MARIADB_RANGE_FRAME_NEEDS_SIMPLE_ORDERBY,
                "RANGE-type frame requires ORDER BY clause with single sort key".into(),
            ),
            Self::RangeKeyType | Self::TimeNeedsInterval => (
                Code::MARIADB_WRONG_TYPE_FOR_RANGE_FRAME,
                "Numeric datatype is required for RANGE-type frame".into(),
            ),
            _ => self.in_mysql(name),
        }
    }
}

impl Errors {
    pub(in crate::plan) fn window(self, fault: WindowFault, name: &str) -> Error {
        let ((code, message), (other_code, other_message)) = (fault.in_mysql(name), fault.in_mariadb(name));
        let error = self.or_postgres(Error::new(code, &message), Code::PG_WINDOWING_ERROR, message);
        self.or_mariadb(error, other_code, other_message)
    }

    pub(in crate::plan) fn too_many_windows(self, most: usize) -> Error {
        Error::new(Code::TOO_MANY_WINDOWS, format!("Too many windows in SELECT. Maximum allowed is {most}."))
    }

    pub(in crate::plan) fn window_in_aggregate(self) -> Error {
        let error = Error::new(
            Code::WINDOW_INVALID_WINDOW_FUNC_USE,
            "You cannot use a window function in this context.",
        );
        let error = self.or_mariadb(
            error,
            Code::MARIADB_SUM_FUNC_WITH_WINDOW_FUNC_AS_ARG,
            "Window functions can not be used as arguments to group functions.",
        );
        self.or_postgres(error, Code::PG_GROUPING_ERROR, "window functions are not allowed in aggregate")
    }

    pub(in crate::plan) fn window_alias_misplaced(self, alias: &str) -> Error {
        let message = format!(
            "You cannot use the alias '{alias}' of an expression containing a window function in this context.'"
        );
        let (code, in_mariadb) = WindowFault::Misplaced.in_mariadb(alias);
        self.or_mariadb(Error::new(Code::WINDOW_INVALID_WINDOW_FUNC_ALIAS_USE, message), code, in_mariadb)
    }

    pub(in crate::plan) fn needs_window(self, function: &str) -> Error {
        let error = Error::new(
            Code::PARSE_ERROR,
            format!("You have an error in your SQL syntax; {function}() needs OVER"),
        );
        self.or_postgres(
            error,
            Code::PG_WRONG_OBJECT_TYPE,
            format!("window function {function}() requires an OVER clause"),
        )
    }

    pub(in crate::plan) fn no_window_function(self, function: &str) -> Error {
        let error = Error::new(
            Code::PARSE_ERROR,
            format!("You have an error in your SQL syntax; {function}() takes no OVER"),
        );
        let message = format!(
            "OVER specified, but {function}() is neither a window function nor an aggregate function"
        );
        self.or_postgres(error, Code::PG_WRONG_OBJECT_TYPE, message)
    }
}
