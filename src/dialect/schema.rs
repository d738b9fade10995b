//! What DDL allows, and the names it generates.

use icu_normalizer::DecomposingNormalizerBorrowed;

/// What a foreign key does to the children when their parent goes or changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ReferentialAction {
    NoAction,
    Restrict,
    Cascade,
    SetNull,
    SetDefault,
}

impl ReferentialAction {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::NoAction => "NO ACTION",
            Self::Restrict => "RESTRICT",
            Self::Cascade => "CASCADE",
            Self::SetNull => "SET NULL",
            Self::SetDefault => "SET DEFAULT",
        }
    }
}

#[derive(Debug)]
pub(crate) struct SchemaRules {
    /// How the names of columns, indexes and foreign keys compare. Table names always compare exactly.
    pub name_case: NameCase,
    pub check_name_case: NameCase,
    /// A name has at most 64 characters, and doesn't end in a space.
    pub restricts_names: bool,
    /// A table in an unknown database gives "unknown database" rather than "no such table".
    pub table_lookup_reports_database: bool,
    /// A table without a primary key gets one on a hidden `rowid` column.
    pub hidden_rowid: bool,
    /// The storage engines; the first is the default. Without any, rows and keys have no size limits.
    pub engines: &'static [&'static str],
    /// Constraints written in a column come after those of the table.
    pub column_constraints_last: bool,
    pub constraint_names: Namespace,
    pub columns: ColumnRules,
    pub keys: KeyRules,
    pub checks: CheckRules,
    pub foreign_keys: ForeignKeyRules,
    pub changes: ChangeRules,
}

impl SchemaRules {
    /// The server's spelling of a storage engine that it has.
    pub fn engine(&self, written: &str) -> Option<&'static str> {
        let aliases = [("HEAP", "MEMORY"), ("INNOBASE", "InnoDB")];
        let name = aliases
            .iter()
            .find(|(alias, _)| alias.eq_ignore_ascii_case(written))
            .map_or(written, |(_, name)| name);
        self.engines.iter().copied().find(|engine| engine.eq_ignore_ascii_case(name))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Namespace {
    /// Checks have one name space in each database, and foreign keys another.
    PerKind,
    /// A check differs from its table's other constraints; a foreign key, from those of its database.
    ChecksPerTable,
    /// All of a table's constraints share one.
    PerTable,
}

#[derive(Debug)]
pub(crate) struct ColumnRules {
    /// SERIAL is an INT8 that defaults to `unique_rowid()`, and DECIMAL and strings need no size.
    pub postgres_types: bool,
    pub max_varchar_bytes: u64,
    /// An odd size, as in `BIT(0)` or `YEAR(3)`, is an error rather than corrected.
    pub refuses_odd_sizes: bool,
    /// Display widths, ZEROFILL, `FLOAT(M, D)` and unsigned fractions draw warning 1681.
    pub warns_of_deprecated_types: bool,
    pub float_auto_increment: bool,
    /// Only a default in parentheses is an expression, and TEXT, BLOB and JSON take no other.
    pub parenthesised_defaults: bool,
    /// The precision of CURRENT_TIMESTAMP must equal the column's, rather than take it.
    pub exact_now_precision: bool,
    /// A default is tested against the column's limits when a row takes it.
    pub defaults_checked_late: bool,
    /// A default may read other columns.
    pub defaults_read_columns: bool,
    /// A default may read variables; so may a virtual column that nothing depends on, and the clock too.
    pub volatile_virtual_columns: bool,
    pub invisible_needs_default: bool,
    /// A stored or indexed generated column can't have a value that depends on `sql_mode`.
    pub refuses_mode_dependence: bool,
    /// In CREATE TABLE … SELECT, a computed NOT NULL column defaults to its type's zero.
    pub selected_default_to_zero: bool,
    /// In CREATE TABLE … SELECT, columns keep NOT NULL and their defaults.
    pub selected_keep_attributes: bool,
    /// How InnoDB counts a long value in its limit on the size of a record.
    pub off_page: OffPage,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OffPage {
    /// Any value of variable length counts for 40 bytes at most.
    AnyColumn,
    /// Only a column of more than 255 bytes may leave the page; what stays depends on the row format.
    LongColumns,
}

#[derive(Debug)]
pub(crate) struct KeyRules {
    pub names: KeyNames,
    /// Keys are listed by kind, unique ones first, rather than as created.
    pub sorted_by_kind: bool,
    pub max_parts: usize,
    /// A key column that was declared NULL is an error, rather than made NOT NULL.
    pub refuses_null_in_primary_key: bool,
    pub generated_primary_key: bool,
    /// A key that is too long becomes a hash if it is unique, and is otherwise cut to a prefix.
    pub adapts_long_keys: bool,
    /// A plain key on a geometry is SPATIAL.
    pub geometry_keys_are_spatial: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum KeyNames {
    /// `PRIMARY`, `a`, `a_2`; foreign keys are `t_ibfk_1`.
    FirstColumn,
    /// `primary`, `t_a_key`, `t_a_idx1`; foreign keys are `fk_a_ref_p`.
    TableAndColumns,
}

#[derive(Debug)]
pub(crate) struct CheckRules {
    pub names: CheckNames,
    /// Checks are evaluated and printed in order of name, rather than as written.
    pub sorted_by_name: bool,
    /// A column check is part of its column: named after it, evaluated first, and replaced by MODIFY.
    pub owned_by_columns: bool,
    /// A column check must read its column, and no other.
    pub column_checks_stay_local: bool,
    /// The top node must be a predicate.
    pub needs_predicate: bool,
    pub volatile_functions: bool,
    /// A deterministic function registered through the library may stand in a stored expression.
    pub registered_functions: bool,
    /// A stored expression spells a column as its definition does, rather than as written.
    pub respells_columns: bool,
    /// The foreign-key actions that a checked column can't be subject to.
    pub barred_actions: BarredActions,
    /// The bar goes by the names that columns had before an ALTER TABLE too, and reaches those that a checked
    /// generated column is computed from.
    pub bars_actions_on_bases: bool,
    /// ALTER TABLE tests the stored rows against a check that it adds or enforces.
    pub tests_stored_rows: bool,
    /// Rows can get in past an enforced check, so a copy of the table may find that it no longer holds.
    pub can_be_bypassed: bool,
    pub dropped_with: DroppedWith,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CheckNames {
    /// `t_chk_1`
    TableAndNumber,
    /// `CONSTRAINT_1`
    Number,
    /// `check_a_b`
    Columns,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BarredActions {
    None,
    /// Those that change the column's value.
    Rewriting,
    /// ON DELETE CASCADE too.
    All,
}

/// Which dropped columns take a check along.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DroppedWith {
    ItsOnlyColumn,
    AllItsColumns,
    AnyOfItsColumns,
}

#[derive(Debug)]
pub(crate) struct ForeignKeyRules {
    /// REFERENCES in a column's definition makes a foreign key, rather than being ignored.
    pub inline_references: bool,
    /// CREATE TABLE … SELECT may define one.
    pub with_select: bool,
    pub default_action: ReferentialAction,
    /// What ON DELETE or ON UPDATE SET DEFAULT is stored as.
    pub set_default: ReferentialAction,
    pub omitted_columns: OmittedColumns,
    pub parent_key: ParentKey,
    pub order: ForeignKeyOrder,
    /// In `FOREIGN KEY x (…)`, x names the constraint as well as its index.
    pub index_name_names_constraint: bool,
    /// Types match if they are of one family, whatever their sizes.
    pub matches_type_families: bool,
    pub virtual_columns: bool,
    /// ON DELETE CASCADE is refused too on a column that a stored one is computed from, though it rewrites nothing.
    pub bars_cascade_on_stored_base: bool,
    /// In strict mode, a NOT NULL column can't follow a nullable parent with ON UPDATE CASCADE.
    pub refuses_cascading_null: bool,
    /// With `foreign_key_checks = 0`, DDL may take away a key's index or make an unfit parent.
    pub breakable: bool,
    /// The engine judges the keys of an altered table, once the server has chosen whether to copy it.
    pub judged_by_engine: bool,
    /// Only an empty table gets an index made for a foreign key, and it stays for good.
    pub indexes_only_empty_tables: bool,
}

/// What REFERENCES without a column list means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OmittedColumns {
    Error,
    SameNames,
    PrimaryKey,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ParentKey {
    /// A whole unique key, unless `restrict_fk_on_non_standard_key` is off.
    Unique,
    /// The start of any index.
    AnyIndex,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ForeignKeyOrder {
    ByName(NameCase),
    AsCreated,
}

#[derive(Debug)]
pub(crate) struct ChangeRules {
    /// Each clause of an ALTER TABLE sees the result of the one before; otherwise all see the old table.
    pub clauses_in_turn: bool,
    /// DDL takes part in transactions, and constraints change at COMMIT.
    pub transactional: bool,
    /// Expressions follow a renamed column; otherwise they prevent the renaming.
    pub renames_in_expressions: bool,
    pub dropped_key_column: DroppedKeyColumn,
    /// DROP CONSTRAINT can remove a UNIQUE key.
    pub drops_unique_constraints: bool,
    /// MODIFY and ALTER COLUMN may name a column that the same statement adds.
    pub modifies_added_columns: bool,
    /// After DROP DEFAULT a nullable column has no default at all, not even NULL.
    pub drops_null_default: bool,
    /// SET DEFAULT and DROP DEFAULT act on an AUTO_INCREMENT column, though no SHOW tells.
    pub counter_takes_default: bool,
    /// A column's expression that reads a dropped column is refused only after all faults in keys.
    pub binds_column_expressions_last: bool,
    /// The keys are sorted anew only if one is added, or the clustered key is spoilt.
    pub keeps_key_order: bool,
    /// A foreign key's columns keep their types, even where both ends would still match.
    pub freezes_foreign_key_types: bool,
    /// A duplicate that turns up in the copy of a parent table is refused as a deletion, under IGNORE too.
    pub copies_keep_parent_rows: bool,
    /// A DROP of several objects removes those that it can, even if it fails.
    pub partial_drops: bool,
    /// RENAME TABLE finds a temporary table, as ALTER TABLE does.
    pub renames_temporary_tables: bool,
    /// A table can't be dropped or renamed while a view reads it.
    pub views_protect_tables: bool,
    pub online: OnlineDdl,
}

/// Whose list of the changes that need no copy of the table applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OnlineDdl {
    MySql,
    MariaDb,
    /// No change copies the table.
    Always,
}

/// What becomes of a key of several columns when one is dropped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DroppedKeyColumn {
    Shrinks,
    ShrinksUnlessUnique,
    /// It is refused, or with CASCADE the key goes too.
    NeedsCascade,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NameCase {
    Exact,
    IgnoreCase,
    IgnoreAccents,
}

impl NameCase {
    pub fn same(self, a: &str, b: &str) -> bool {
        match self {
            Self::Exact => a == b,
            Self::IgnoreCase if a.is_ascii() && b.is_ascii() => a.eq_ignore_ascii_case(b),
            _ => self.fold(a) == self.fold(b),
        }
    }

    /// The form in which equal names are identical.
    pub fn fold(self, name: &str) -> String {
        match self {
            Self::Exact => name.to_owned(),
            Self::IgnoreCase => name.to_lowercase(),
            Self::IgnoreAccents => {
                let decomposed = DecomposingNormalizerBorrowed::new_nfd().normalize(name);
                decomposed.chars().filter(|c| !('\u{300}'..='\u{36f}').contains(c)).collect()
            }
        }
    }
}
