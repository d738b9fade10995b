//! The refusals of partitioning.

use crate::catalog::TableDef;
use crate::dialect::Wording;
use crate::error::{Code, Error};
use crate::syntax::ast::{self, PartitionMethod};

/// The errors whose text is always the same.
#[derive(Clone, Copy)]
pub(crate) enum PartitionFault {
    UnstableFunction,
    UnknownColumn,
    BlobColumn,
    TooManyColumns,
    ColumnsTooLong,
    TooManyPartitions,
    MisplacedSubpartitions,
    WrongSubpartitionCount,
    WrongName,
    MaxValueNotLast,
    NotIncreasing,
    ListedTwice,
    TwoDefaults,
    NullBound,
    NegativeBound,
    UnevenColumnLists,
    TooManyBoundValues,
    WrongColumnValue,
    NotPartitioned,
    NothingAdded,
    NothingCoalesced,
    DropsAll,
    DropFromHash,
    CoalesceNeedsHash,
    ReorganizeNeedsNames,
    ReorganizesTooMany,
    ReorganizeChangesCount,
    NotConsecutive,
    RangeChanges,
    ExchangeNeedsSubpartition,
    ExchangeOfUnlikeTables,
    ExchangeOfStrayRow,
}

impl PartitionFault {
    pub fn error(self) -> Error {
        use PartitionFault::*;
        let (code, message) = match self {
            UnstableFunction => (Code::WRONG_EXPR_IN_PARTITION_FUNC_ERROR, ast::UNSTABLE_PARTITION_FUNCTION),
            UnknownColumn => (
                Code::FIELD_NOT_FOUND_PART_ERROR,
                "Field in list of fields for partition function not found in table",
            ),
            BlobColumn => {
                (Code::BLOB_FIELD_IN_PART_FUNC_ERROR, "A BLOB field is not allowed in partition function")
            }
            TooManyColumns => {
                (Code::TOO_MANY_PARTITION_FUNC_FIELDS_ERROR, "Too many fields in 'list of partition fields'")
            }
            ColumnsTooLong => {
                (Code::PARTITION_FIELDS_TOO_LONG, "The total length of the partitioning fields is too large")
            }
            TooManyPartitions => (
                Code::TOO_MANY_PARTITIONS_ERROR,
                "Too many partitions (including subpartitions) were defined",
            ),
            MisplacedSubpartitions => (
                Code::SUBPARTITION_ERROR,
                "It is only possible to mix RANGE/LIST partitioning with HASH/KEY partitioning for subpartitioning",
            ),
            WrongSubpartitionCount => (
                Code::ADD_PARTITION_SUBPART_ERROR,
                "Trying to Add partition(s) with wrong number of subpartitions",
            ),
            WrongName => (Code::WRONG_PARTITION_NAME, "Incorrect partition name"),
            MaxValueNotLast => {
                (Code::PARTITION_MAXVALUE_ERROR, "MAXVALUE can only be used in last partition definition")
            }
            NotIncreasing => (
                Code::RANGE_NOT_INCREASING_ERROR,
                "VALUES LESS THAN value must be strictly increasing for each partition",
            ),
            ListedTwice => (
                Code::MULTIPLE_DEF_CONST_IN_LIST_PART_ERROR,
                "Multiple definition of same constant in list partitioning",
            ),
            TwoDefaults => (Code::MARIADB_PARTITION_DEFAULT_ERROR, "Only one DEFAULT partition allowed"),
            NullBound => {
                (Code::NULL_IN_VALUES_LESS_THAN, "Not allowed to use NULL value in VALUES LESS THAN")
            }
            NegativeBound => {
                (Code::PARTITION_CONST_DOMAIN_ERROR, "Partition constant is out of partition function domain")
            }
            UnevenColumnLists => (Code::PARTITION_COLUMN_LIST_ERROR, ast::UNEVEN_COLUMN_LISTS),
            TooManyBoundValues => (
                Code::TOO_MANY_VALUES_ERROR,
                "Cannot have more than one value for this type of RANGE partitioning",
            ),
            WrongColumnValue => {
                (Code::WRONG_TYPE_COLUMN_VALUE_ERROR, "Partition column values of incorrect type")
            }
            NotPartitioned => (
                Code::PARTITION_MGMT_ON_NONPARTITIONED,
                "Partition management on a not partitioned table is not possible",
            ),
            NothingAdded => (Code::ADD_PARTITION_NO_NEW_PARTITION, "At least one partition must be added"),
            NothingCoalesced => {
                (Code::COALESCE_PARTITION_NO_PARTITION, "At least one partition must be coalesced")
            }
            DropsAll => (Code::DROP_LAST_PARTITION, "Cannot remove all partitions, use DROP TABLE instead"),
            DropFromHash => (
                Code::ONLY_ON_RANGE_LIST_PARTITION,
                "DROP PARTITION can only be used on RANGE/LIST partitions",
            ),
            CoalesceNeedsHash => (
                Code::COALESCE_ONLY_ON_HASH_PARTITION,
                "COALESCE PARTITION can only be used on HASH/KEY partitions",
            ),
            ReorganizeNeedsNames => (
                Code::REORG_NO_PARAM_ERROR,
                "REORGANIZE PARTITION without parameters can only be used on auto-partitioned tables using HASH PARTITIONs",
            ),
            ReorganizesTooMany => {
                (Code::REORG_PARTITION_NOT_EXIST, "More partitions to reorganize than there are partitions")
            }
            ReorganizeChangesCount => (
                Code::REORG_HASH_ONLY_ON_SAME_NO,
                "REORGANIZE PARTITION can only be used to reorganize partitions not to change their numbers",
            ),
            NotConsecutive => (
                Code::CONSECUTIVE_REORG_PARTITIONS,
                "When reorganizing a set of partitions they must be in consecutive order",
            ),
            RangeChanges => (
                Code::REORG_OUTSIDE_RANGE,
                "Reorganize of range partitions cannot change total ranges except for last partition where it can extend the range",
            ),
            ExchangeNeedsSubpartition => (
                Code::PARTITION_INSTEAD_OF_SUBPARTITION,
                "Subpartitioned table, use subpartition instead of partition",
            ),
            ExchangeOfUnlikeTables => (Code::TABLES_DIFFERENT_METADATA, "Tables have different definitions"),
            ExchangeOfStrayRow => {
                (Code::ROW_DOES_NOT_MATCH_PARTITION, "Found a row that does not match the partition")
            }
        };
        Error::new(code, message)
    }

    pub fn explain(self, why: impl Into<String>) -> Error {
        self.error().explain(why)
    }
}

pub(crate) fn partition_function_not_allowed(part: &str) -> Error {
    Error::new(Code::PARTITION_FUNCTION_IS_NOT_ALLOWED, "This partition function is not allowed").explain(format!(
        "It can't have {part}: only + - * DIV and MOD, ABS, CEILING, FLOOR and the functions that take a date apart."
    ))
}

pub(crate) fn partition_function_not_integer(is_subfunction: bool) -> Error {
    let message =
        format!("The {}PARTITION function returns the wrong type", if is_subfunction { "SUB" } else { "" });
    Error::new(Code::PARTITION_FUNC_NOT_ALLOWED_ERROR, message).explain("It must return an integer.")
}

pub(crate) fn partition_column_type(column: &str) -> Error {
    let message = format!("Field '{column}' is of a not allowed type for this type of partitioning");
    Error::new(Code::FIELD_TYPE_NOT_ALLOWED_AS_PARTITION_FIELD, message).explain(
        "RANGE, LIST and HASH take integers. COLUMNS also takes DATE, DATETIME, CHAR and VARCHAR; KEY takes more.",
    )
}

pub(crate) fn partition_column_twice(column: &str) -> Error {
    Error::new(Code::SAME_NAME_PARTITION_FIELD, format!("Duplicate partition field name '{column}'"))
}

pub(crate) fn partition_name_twice(name: &str) -> Error {
    Error::new(Code::SAME_NAME_PARTITION, format!("Duplicate partition name {name}"))
}

pub(crate) fn partitions_undefined(method: PartitionMethod) -> Error {
    let message = format!("For {} partitions each partition must be defined", method.keyword());
    Error::new(Code::PARTITIONS_MUST_BE_DEFINED_ERROR, message)
}

pub(crate) fn partition_value_not_integer(partition: &str) -> Error {
    let message = format!("VALUES value for partition '{partition}' must have type INT");
    Error::new(Code::VALUES_IS_NOT_INT_TYPE_ERROR, message)
}

/// A partition has the values of the method `written`, or none, in a table of the method `wanted`.
pub(crate) fn wrong_partition_values(written: Option<PartitionMethod>, wanted: PartitionMethod) -> Error {
    let method = written.unwrap_or(wanted);
    let (name, keywords) =
        (method.keyword(), if method == PartitionMethod::Range { "LESS THAN" } else { "IN" });
    match written {
        Some(_) => Error::new(
            Code::PARTITION_WRONG_VALUES_ERROR,
            format!("Only {name} PARTITIONING can use VALUES {keywords} in partition definition"),
        ),
        None => Error::new(
            Code::PARTITION_REQUIRES_VALUES_ERROR,
            format!(
                "Syntax error: {name} PARTITIONING requires definition of VALUES {keywords} for each partition"
            ),
        ),
    }
}

pub(crate) fn partitioned_table_lacks(feature: &str) -> Error {
    Error::new(
        Code::CHECK_NOT_IMPLEMENTED,
        format!("The storage engine for the table doesn't support {feature}"),
    )
}

pub(crate) fn partitioned_fulltext() -> Error {
    Error::new(Code::TABLE_CANT_HANDLE_FT, "The used table type doesn't support FULLTEXT indexes")
        .explain("A partitioned table can't have one.")
}

pub(crate) fn partition_column_in_use(column: &str) -> Error {
    let message =
        format!("Column '{column}' has a partitioning function dependency and cannot be dropped or renamed.");
    Error::new(Code::DEPENDENT_BY_PARTITION_FUNC, message)
}

/// Why a table can't be exchanged with a partition.
pub(crate) fn unfit_for_exchange(table: &TableDef) -> Error {
    let (code, why) = match table {
        _ if table.partitioning.is_some() => (Code::PARTITION_EXCHANGE_PART_TABLE, "is partitioned"),
        _ if table.temporary => (Code::PARTITION_EXCHANGE_TEMP_TABLE, "is temporary"),
        _ => (Code::PARTITION_EXCHANGE_FOREIGN_KEY, "has foreign key references"),
    };
    Error::new(code, format!("Table to exchange with partition {why}: '{}'", table.name))
}

impl Wording {
    pub(in crate::ddl) fn unknown_partition_column(self, column: &str) -> Error {
        let clause = if self == Self::MariaDb { "PARTITION BY" } else { "partition function" };
        Error::new(Code::BAD_FIELD_ERROR, format!("Unknown column '{column}' in '{clause}'"))
    }

    /// `verb` is DROP, REORGANIZE or REBUILD.
    pub(in crate::ddl) fn wrong_partition_list(self, verb: &str) -> Error {
        match self {
            Self::MariaDb => {
                Error::new(Code::MARIADB_PARTITION_DOES_NOT_EXIST, "Wrong partition name or partition list")
            }
            _ => Error::new(
                Code::DROP_PARTITION_NON_EXISTENT,
                format!("Error in list of partitions to {verb}"),
            ),
        }
    }

    pub(in crate::ddl) fn mixed_partition_engines(self) -> Error {
        let server = if self == Self::MariaDb { "MariaDB" } else { "MySQL" };
        let message =
            format!("The mix of handlers in the partitions is not allowed in this version of {server}");
        Error::new(Code::MIX_HANDLER_ERROR, message)
    }

    pub(in crate::ddl) fn key_lacks_partition_column(
        self,
        is_primary: bool,
        key: &str,
        column: &str,
    ) -> Error {
        let kind = if is_primary { "PRIMARY KEY" } else { "UNIQUE INDEX" };
        let end = if self == Self::MariaDb { "" } else { " (prefixed columns are not considered)." };
        let message = format!("A {kind} must include all columns in the table's partitioning function{end}");
        Error::new(Code::UNIQUE_KEY_NEED_ALL_FIELDS_IN_PF, message).explain(format!(
            "The key `{key}` lacks `{column}`. Each partition has its own index, so rows with equal keys must be in the same one."
        ))
    }

    pub(in crate::ddl) fn temporary_partitions(self) -> Error {
        match self {
            Self::MariaDb => mariadb_partitions_lack("CREATE TEMPORARY TABLE"),
            _ => Error::new(Code::PARTITION_NO_TEMPORARY, "Cannot create temporary table with partitions"),
        }
    }

    /// `is_new` unless the foreign key was there before the statement.
    pub(in crate::ddl) fn partitioned_foreign_key(self, is_new: bool) -> Error {
        let error = match self {
            Self::MariaDb if is_new => mariadb_partitions_lack("FOREIGN KEY"),
            Self::MariaDb => Error::new(
                Code::ROW_IS_REFERENCED,
                "Cannot delete or update a parent row: a foreign key constraint fails",
            ),
            _ => Error::new(
                Code::FOREIGN_KEY_ON_PARTITIONED,
                "Foreign keys are not yet supported in conjunction with partitioning",
            ),
        };
        error.explain("A partitioned table can neither have a foreign key nor be the parent of one.")
    }

    /// A foreign key of `table` names a partitioned parent.
    pub(in crate::ddl) fn partitioned_parent(self, table: &TableDef) -> Error {
        let error = self.partitioned_foreign_key(true);
        if self != Self::MariaDb {
            return error;
        }
        let (database, name) = (&table.database, &table.name);
        let message = format!(
            "Can't create table `{database}`.`{name}` (errno: 150 \"Foreign key constraint is incorrectly formed\")"
        );
        error.reword(Code::CANT_CREATE_TABLE, message)
    }
}

fn mariadb_partitions_lack(feature: &str) -> Error {
    let message = format!("Partitioned tables do not support {feature}");
    Error::new(Code::MARIADB_FEATURE_NOT_SUPPORTED_WITH_PARTITIONING, message)
}
