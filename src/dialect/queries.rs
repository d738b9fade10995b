//! How queries are resolved and ordered.

/// Which columns a grouped query may read outside its aggregates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum GroupedColumns {
    /// Under ONLY_FULL_GROUP_BY, those that keys and equalities make depend on the groups.
    Dependent,
    /// Under ONLY_FULL_GROUP_BY, those that GROUP BY lists; only the select list is checked.
    Listed,
    /// Always only those listed, and those of a table whose primary key is listed.
    ByPrimaryKey,
}

/// The names of the columns of `VALUES (7, 8)`.
#[derive(Clone, Copy, Debug)]
pub(crate) enum ValuesColumnNames {
    /// `column_0`, `column_1`
    FromZero,
    /// `column1`, `column2`
    FromOne,
    /// `7`, `8`
    FirstRow,
}

#[derive(Debug)]
pub(crate) struct QueryRules {
    pub grouped_columns: GroupedColumns,
    pub values_column_names: ValuesColumnNames,
    /// GROUP BY sorts its result, and so WITH ROLLUP can't have an ORDER BY.
    pub group_by_sorts: bool,
    /// There are GROUPING() and ANY_VALUE().
    pub grouping_functions: bool,
    /// Names resolve as in standard SQL. An alias can't be used inside an expression, HAVING reads the tables rather
    /// than the select list, and `SELECT a + b + 1 … GROUP BY a + b` is valid.
    pub standard_name_resolution: bool,
    /// What stands between the elements that JSON_ARRAYAGG gives.
    pub json_array_separator: &'static str,
}
