//! Resolves a foreign key to its parent's columns and index (a *link*), and keeps links up to date as parent
//! tables are created and dropped.

use super::DdlExecutor;
use super::build::value_bytes;
use super::errors;
use crate::catalog::{
    ChildRef, ForeignKey, Index, KeyPart, ParentLink, ReferentialAction, Relation, Schema, TableDef, TableId,
};
use crate::dialect::Rules;
use crate::dialect::schema::ParentKey;
use crate::dialect::{Quirk, Wording};
use crate::error::Result;
use crate::expr::Env;
use crate::value::{Class, Collation, DataType, stored_form};

/// A foreign key with the tables at its two ends.
#[derive(Clone, Copy)]
pub(super) struct Reference<'a> {
    pub child: &'a TableDef,
    pub key: &'a ForeignKey,
    pub parent: &'a TableDef,
}

/// Why a foreign key can't be linked to its parent. A number is the position of a column within the key.
pub(super) enum LinkError {
    NoColumn(usize),
    Virtual(usize),
    Incompatible(usize),
    /// The server accepts these two types and compares their stored bytes, but we don't implement their
    /// storage format.
    UnlikeStoredBytes(usize),
    CascadesNull(usize),
    NoIndex,
    NotUnique,
}

/// The indexes whose first parts are these whole columns. InnoDB appends the primary key's columns to every
/// secondary index, and a foreign key may use those too.
fn indexes_starting_with<'t>(table: &'t TableDef, columns: &'t [usize]) -> impl Iterator<Item = &'t Index> {
    let clustered = table.index_stored_at(0).filter(|_| table.options.engine == "InnoDB");
    table.indexes.iter().filter(move |index| {
        let is_lacking = |part: &&KeyPart| {
            !index.parts.iter().any(|own| own.column == part.column && own.prefix.is_none())
        };
        let parts = index.parts.iter().chain(clustered.iter().flat_map(|key| &key.parts).filter(is_lacking));
        let whole = parts.take_while(|part| part.prefix.is_none()).map(|part| part.column);
        index.stored_at.is_some()
            && !table.is_hashed(index)
            && whole.take(columns.len()).eq(columns.iter().copied())
    })
}

/// The store's number of the first index that finds rows by these columns.
pub(super) fn index_starting_with(table: &TableDef, columns: &[usize]) -> Option<usize> {
    indexes_starting_with(table, columns).filter_map(|index| index.stored_at).min()
}

/// Whether any of the indexes that `is_eligible` finds rows by these columns.
pub(super) fn is_indexed_by(
    table: &TableDef,
    columns: &[usize],
    is_eligible: impl FnMut(&Index) -> bool,
) -> bool {
    indexes_starting_with(table, columns).any(is_eligible)
}

/// The store's number of the index through which a foreign key finds its parent.
pub(super) fn parent_index(parent: &TableDef, columns: &[usize], rules: &Rules) -> Option<usize> {
    let unique = indexes_starting_with(parent, columns).find(|index| is_unique_on(index, columns));
    let preferred = unique
        .filter(|_| rules.foreign_keys.parent_key == ParentKey::Unique)
        .and_then(|index| index.stored_at);
    preferred.or_else(|| index_starting_with(parent, columns))
}

fn is_unique_on(index: &Index, columns: &[usize]) -> bool {
    index.is_unique() && index.parts.len() == columns.len()
}

pub(super) fn is_unique(parent: &TableDef, link: &ParentLink) -> bool {
    is_indexed_by(parent, &link.columns, |index| is_unique_on(index, &link.columns))
}

pub(super) fn sets_null(key: &ForeignKey) -> bool {
    [key.on_delete, key.on_update].contains(&ReferentialAction::SetNull)
}

/// The first of a key's actions that gives its columns another value.
pub(super) fn rewriting_action(
    on_update: ReferentialAction,
    on_delete: ReferentialAction,
) -> Option<&'static str> {
    match (on_update, on_delete) {
        (ReferentialAction::SetNull, _) => Some("ON UPDATE SET NULL"),
        (_, ReferentialAction::SetNull) => Some("ON DELETE SET NULL"),
        (ReferentialAction::Cascade, _) => Some("ON UPDATE CASCADE"),
        (ReferentialAction::SetDefault, _) => Some("ON UPDATE SET DEFAULT"),
        (_, ReferentialAction::SetDefault) => Some("ON DELETE SET DEFAULT"),
        _ => None,
    }
}

/// For a foreign key with ON DELETE CASCADE: a stored generated column that is computed from its columns, if
/// there is one.
pub(super) fn stored_under_cascade<'t>(table: &'t TableDef, key: &ForeignKey) -> Option<&'t str> {
    if key.on_delete != ReferentialAction::Cascade {
        return None;
    }
    let mut computed = table.generated_from(&key.columns).into_iter().map(|at| &table.columns[at]);
    computed.find(|column| !column.is_virtual()).map(|stored| &*stored.name)
}

/// Whether a nullable parent column with a NOT NULL child column is refused, because ON UPDATE CASCADE could
/// copy a NULL.
pub(super) fn forbids_cascading_null(key: &ForeignKey, env: &Env) -> bool {
    env.rules().foreign_keys.kept_by_engine
        && env.values.sql_mode.is_strict()
        && key.on_update == ReferentialAction::Cascade
}

/// Whether InnoDB skips its test for such a NULL, as it does under these ON DELETE actions. The SQL layer's
/// test doesn't.
pub(super) fn innodb_skips_null_test(key: &ForeignKey) -> bool {
    matches!(key.on_delete, ReferentialAction::Cascade | ReferentialAction::NoAction)
}

pub(super) fn check_set_null(
    table: &TableDef,
    key: &ForeignKey,
    is_new: bool,
    wording: Wording,
) -> Result<()> {
    match key
        .columns
        .iter()
        .map(|&column| &table.columns[column])
        .find(|column| sets_null(key) && !column.nullable)
    {
        Some(column) => Err(wording.set_null_on_not_null(table, &column.name, &key.name, is_new)),
        None => Ok(()),
    }
}

/// What a parent must satisfy. An existing foreign key can have looser requirements than a new one.
#[derive(Clone, Copy)]
pub(super) struct LinkRequirements {
    rules: &'static Rules,
    unique_key: bool,
    same_collation: bool,
}

impl LinkRequirements {
    /// `former` is the link before this statement, with the parent as it was.
    pub fn new(env: &Env, former: Option<(&TableDef, &ParentLink)>) -> Self {
        let rules = env.rules();
        let was_unique = former.is_none_or(|(parent, link)| is_unique(parent, link));
        Self {
            rules,
            unique_key: rules.foreign_keys.parent_key == ParentKey::Unique
                && env.restrict_fk_on_non_standard_key
                && was_unique,
            // Under `foreign_key_checks = 0` collations may differ, or two linked tables could never be
            // converted one after the other.
            same_collation: former.is_none() || env.foreign_key_checks,
        }
    }
}

/// The little that InnoDB knows of a type, and compares for a foreign key.
#[derive(PartialEq)]
enum StoredAs {
    Integer { bytes: u64, unsigned: bool },
    Float { bytes: u64 },
    Text(Option<Collation>),
    Bytes,
}

fn stored_as(ty: &DataType, requirements: LinkRequirements) -> StoredAs {
    match (ty, ty.collation()) {
        (DataType::Int { unsigned, .. }, _) => {
            StoredAs::Integer { bytes: value_bytes(ty), unsigned: *unsigned }
        }
        (DataType::Date, _) => StoredAs::Integer { bytes: value_bytes(ty), unsigned: false },
        (DataType::Year | DataType::Enum(_) | DataType::Set(_), _) => {
            StoredAs::Integer { bytes: value_bytes(ty), unsigned: true }
        }
        (DataType::Float { .. } | DataType::Double { .. }, _) => StoredAs::Float { bytes: value_bytes(ty) },
        (_, Some(collation)) if ty.class() == Class::Text => {
            StoredAs::Text(requirements.same_collation.then_some(collation))
        }
        _ => StoredAs::Bytes,
    }
}

/// Whether values of the two types mean the same.
fn same_family(a: &DataType, b: &DataType) -> bool {
    let is_plain = |ty: &DataType| {
        !matches!(ty, DataType::Bool | DataType::Year | DataType::Bit { .. } | DataType::Timestamp { .. })
            && !matches!(ty, DataType::Enum(_) | DataType::Set(_) | DataType::Uuid)
    };
    a.class() == b.class()
        && (is_plain(a) && is_plain(b) || std::mem::discriminant(a) == std::mem::discriminant(b))
}

/// The table that can be the parent of one of `child`'s keys; `child` may not be in the schema yet.
pub(super) fn parent_of<'a>(
    schema: &'a Schema,
    child: &'a TableDef,
    key: &ForeignKey,
) -> Option<&'a TableDef> {
    match schema.find_permanent(&key.parent_database, &key.parent_table) {
        _ if key.parent_database == child.database && key.parent_table == child.name => Some(child),
        Some(Relation::Table(parent)) if parent.options.engine == child.options.engine => Some(parent),
        _ => None,
    }
}

/// The first of a table's own keys that lacks an index, here or in a parent that exists.
pub(super) fn broken_key<'a>(schema: &Schema, table: &'a TableDef) -> Option<&'a ForeignKey> {
    table.foreign_keys.iter().find(|key| {
        table.index_stored_at(key.index).is_none()
            || key.link.is_none() && parent_of(schema, table, key).is_some()
    })
}

/// Links a new foreign key of a table that is being created or copied. `None` if its parent is missing, as
/// `foreign_key_checks = 0` allows.
pub(super) fn link_new(
    schema: &Schema,
    child: &TableDef,
    key: &ForeignKey,
    parent: Option<&TableDef>,
    env: &Env,
) -> Result<Option<ParentLink>> {
    let wording = env.rules().wording;
    check_set_null(child, key, true, wording)?;
    let Some(parent) = parent else {
        return if env.foreign_key_checks {
            Err(errors::parent_not_found(schema, child, key, wording))
        } else {
            Ok(None)
        };
    };
    let reference = Reference { child, key, parent };
    let link = reference
        .link(LinkRequirements::new(env, None))
        .map_err(|problem| reference.refusal(&problem, child, env))?;
    let is_tested = forbids_cascading_null(key, env) && !innodb_skips_null_test(key);
    let takes_null = |&number: &usize| {
        !child.columns[key.columns[number]].nullable && parent.columns[link.columns[number]].nullable
    };
    match (0..key.columns.len()).find(takes_null).filter(|_| is_tested) {
        Some(number) => Err(reference.refusal(&LinkError::CascadesNull(number), child, env)),
        None => Ok(Some(link)),
    }
}

impl Reference<'_> {
    pub fn link(self, requirements: LinkRequirements) -> Result<ParentLink, LinkError> {
        let Self { child, key, parent } = self;
        let rules = requirements.rules;
        let (mut columns, mut compares_stored_bytes) = (Vec::new(), false);
        for (number, (&own, name)) in key.columns.iter().zip(&key.parent_columns).enumerate() {
            let position = parent.find_column(name).ok_or(LinkError::NoColumn(number))?;
            let (own, target) = (&child.columns[own], &parent.columns[position]);
            if target.is_virtual() && !rules.has(Quirk::FOREIGN_KEYS_ON_GENERATED_COLUMNS) {
                return Err(LinkError::Virtual(number));
            }
            if !rules.values.strict_types
                && stored_as(&own.ty, requirements) != stored_as(&target.ty, requirements)
            {
                return Err(LinkError::Incompatible(number));
            }
            if rules.values.strict_types && !same_family(&own.ty, &target.ty) {
                return Err(LinkError::Incompatible(number));
            }
            if !rules.values.strict_types && !stored_form::have_same_format(&own.ty, &target.ty) {
                if !stored_form::is_known(&own.ty) || !stored_form::is_known(&target.ty) {
                    return Err(LinkError::UnlikeStoredBytes(number));
                }
                compares_stored_bytes = true;
            }
            columns.push(position);
        }
        if requirements.unique_key && !is_indexed_by(parent, &columns, |index| is_unique_on(index, &columns))
        {
            return Err(LinkError::NotUnique);
        }
        let index = parent_index(parent, &columns, rules).ok_or(LinkError::NoIndex)?;
        Ok(ParentLink { table: parent.id, columns, index, compares_stored_bytes })
    }
}

impl DdlExecutor<'_> {
    /// The foreign keys of other tables that are linked to this one.
    pub(super) fn other_children(&self, id: TableId) -> Vec<ChildRef> {
        self.catalog.schema.children(id).iter().copied().filter(|child| child.table != id).collect()
    }

    /// The foreign keys of other tables that name this one as their parent, including those left unlinked by
    /// the loss of its index.
    pub(super) fn referring_keys(&self, id: TableId) -> Vec<ChildRef> {
        let schema = &self.catalog.schema;
        let parent = schema.table(id);
        let is_child = |child: &ChildRef| {
            child.table != id
                && !parent.temporary
                && schema.table(child.table).options.engine == parent.options.engine
        };
        let mut keys = self.other_children(id);
        keys.extend(schema.waiting_keys(&parent.database, &parent.name).iter().copied().filter(is_child));
        keys
    }

    pub(super) fn edit_foreign_key(&mut self, child: ChildRef, edit: impl FnOnce(&mut ForeignKey)) {
        self.edit_table(child.table, |table| edit(&mut table.foreign_keys[child.foreign_key]));
    }

    /// Drops foreign keys whose parent is going, as CASCADE asks.
    pub(super) fn drop_foreign_keys(&mut self, mut children: Vec<ChildRef>) {
        // From the back, so that a table's remaining positions stay right.
        children.sort_by_key(|child| std::cmp::Reverse(child.foreign_key));
        for child in children {
            self.edit_table(child.table, |table| drop(table.foreign_keys.remove(child.foreign_key)));
        }
    }

    /// Links the foreign keys that named this table before it existed. With `must_fit`, one that doesn't
    /// match it is an error.
    pub(super) fn link_waiting_keys(&mut self, id: TableId, must_fit: bool) -> Result<()> {
        let parent = self.table(id);
        if parent.temporary {
            return Ok(());
        }
        let must_fit = must_fit && (self.env.foreign_key_checks || !self.rules.foreign_keys.kept_by_engine);
        for orphan in self.catalog.schema.waiting_keys(&parent.database, &parent.name).to_vec() {
            let child = self.table(orphan.table);
            if child.options.engine != parent.options.engine {
                continue;
            }
            let reference =
                Reference { child: &child, key: &child.foreign_keys[orphan.foreign_key], parent: &parent };
            match reference.link(LinkRequirements::new(self.env, None)) {
                Ok(link) => self.edit_foreign_key(orphan, |key| key.link = Some(link)),
                Err(problem) if must_fit => return Err(reference.waiting_key_error(&problem, self.env)),
                Err(_) => {}
            }
        }
        Ok(())
    }
}
