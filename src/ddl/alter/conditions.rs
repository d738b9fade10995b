//! IF EXISTS and IF NOT EXISTS on the clauses of an ALTER TABLE.

use super::Edit;
use crate::catalog::IndexKind;
use crate::error::Error;
use crate::syntax::ast::{AlterAction, IndexDef, KeySource, TableElement};

/// The name that IF NOT EXISTS looks for: the index's own, or else that of its first column.
fn written_name(index: &IndexDef) -> Option<&str> {
    match (index.kind, index.name.as_ref().or(index.constraint.as_ref()), &index.parts.first()?.key) {
        (IndexKind::Primary, ..) => Some("PRIMARY"),
        (_, Some(name), _) | (_, None, KeySource::Column { name, .. }) => Some(name),
        _ => None,
    }
}

impl Edit<'_> {
    /// The clauses whose conditions hold; each of the others leaves a note.
    pub fn applicable<'c>(&mut self, actions: &'c [AlterAction]) -> Vec<&'c AlterAction> {
        let mut kept = Vec::new();
        for action in actions {
            match self.reason_to_skip(action, &kept) {
                Some(note) => self.env.values.note(note),
                None => kept.push(action),
            }
        }
        kept
    }

    fn reason_to_skip(&self, action: &AlterAction, earlier: &[&AlterAction]) -> Option<Error> {
        use AlterAction::*;
        let (draft, wording) = (&self.draft, self.wording);
        let same = |a: &str, b: &str| draft.same_name(a, b);
        let before = |found: &dyn Fn(&AlterAction) -> bool| earlier.iter().any(|action| found(action));
        match action {
            AddColumn { column, if_not_exists: true, .. } => {
                let added = before(
                    &|other| matches!(other, AddColumn { column: other, .. } if same(&other.name, &column.name)),
                );
                (added || draft.find_column(&column.name).is_some())
                    .then(|| wording.duplicate_column(&column.name, None))
            }
            ChangeColumn { name, if_exists: true, .. }
            | AlterColumn { name, if_exists: true, .. }
            | RenameColumn { name, if_exists: true, .. } => {
                draft.find_column(name).is_none().then(|| wording.unknown_column(name, self.old))
            }
            DropColumn { name, if_exists: true, .. } => {
                let dropped =
                    before(&|other| matches!(other, DropColumn { name: other, .. } if same(other, name)));
                (dropped || draft.find_column(name).is_none()).then(|| wording.cannot_drop("COLUMN", name))
            }
            DropIndex { name, if_exists: true } => (earlier.contains(&action)
                || draft.find_index(name).is_none())
            .then(|| wording.cannot_drop("INDEX", name)),
            DropForeignKey { name, if_exists: true } => (earlier.contains(&action)
                || draft.find_foreign_key(name).is_none())
            .then(|| wording.cannot_drop("FOREIGN KEY", name)),
            DropConstraint { name, if_exists: true, .. } => (earlier.contains(&action)
                || self.constraints_named(name).is_empty())
            .then(|| wording.cannot_drop("CONSTRAINT", name)),
            RenameIndex { name, if_exists: true, .. } | SetIndexVisible { name, if_exists: true, .. } => {
                draft.find_index(name).is_none().then(|| wording.unknown_index(name, self.old))
            }
            Add(TableElement::Index(index)) if index.if_not_exists => {
                let name = written_name(index)?;
                let dropped = before(&|other| match other {
                    DropIndex { name: other, .. } => same(other, name),
                    other => *other == DropPrimaryKey && index.kind == IndexKind::Primary,
                });
                let added = before(
                    &|other| matches!(other, Add(TableElement::Index(other)) if written_name(other).is_some_and(|other| same(other, name))),
                );
                (added || !dropped && draft.find_index(name).is_some())
                    .then(|| wording.existing_key(name, index.kind))
            }
            Add(TableElement::ForeignKey(key)) if key.if_not_exists => {
                let name = key.name.as_ref().or(key.index_name.as_ref())?;
                draft.find_foreign_key(name).map(|_| wording.existing_key(name, IndexKind::Plain))
            }
            Add(TableElement::Check(check)) if check.if_not_exists => {
                let name = check.name.as_ref()?;
                draft.find_check(name).map(|_| wording.duplicate_check(name))
            }
            _ => None,
        }
    }
}
