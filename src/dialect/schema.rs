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
    /// A table without a primary key gets one on a hidden `rowid` column.
    pub hidden_rowid: bool,
    /// The storage engines; the first is the default. Without any, rows and keys have no size limits.
    pub engines: &'static [&'static str],
    pub constraint_names: Namespace,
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
    pub max_varchar_bytes: u64,
    /// Only a default in parentheses is an expression, and TEXT, BLOB and JSON take no other.
    pub parenthesised_defaults: bool,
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
    pub max_parts: usize,
    /// A key that is too long becomes a hash if it is unique, and is otherwise cut to a prefix.
    pub adapts_long_keys: bool,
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
    /// A column check is part of its column: named after it, evaluated first, and replaced by MODIFY.
    pub owned_by_columns: bool,
    pub volatile_functions: bool,
    /// The foreign-key actions that are refused on a column which a check reads.
    pub barred_actions: BarredActions,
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
    pub default_action: ReferentialAction,
    /// What ON DELETE or ON UPDATE SET DEFAULT is stored as.
    pub set_default: ReferentialAction,
    pub omitted_columns: OmittedColumns,
    pub parent_key: ParentKey,
    pub order: ForeignKeyOrder,
    /// Only InnoDB knows of foreign keys, as before MySQL 8's data dictionary. So it validates them late in an ALTER
    /// and with its own errors, their columns can't change type, and `foreign_key_checks = 0` lets DDL break them.
    pub kept_by_engine: bool,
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
    /// A DROP of several objects removes those that it can, even if it fails.
    pub partial_drops: bool,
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
        if matches!(self, Self::Exact) {
            return a == b;
        }
        // The first bytes that differ decide, unless they are part of a character beyond ASCII.
        let alike =
            a.bytes().zip(b.bytes()).take_while(|(a, b)| a.is_ascii() && a.eq_ignore_ascii_case(b)).count();
        match [a, b].map(|name| name.as_bytes().get(alike)) {
            [None, None] => true,
            [Some(0x80..), _] | [_, Some(0x80..)] => self.fold(a) == self.fold(b),
            _ => false,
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
