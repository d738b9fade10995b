//! The faults of a definition that a server finds as it parses, and so before it commits the open transaction.

use std::mem;

use super::draft::TypeResolver;
use crate::error::{Code, Result};
use crate::expr::Env;
use crate::syntax::ast::{AlterAction, ColumnDef, Ddl, TableElement, TypeKind};
use crate::value::Collation;

/// Refuses a type with an impossible size. The limit of a VARCHAR depends on its table, and so comes later.
pub(crate) fn check_sizes(ddl: &Ddl, env: &mut Env) -> Result<()> {
    let warnings = mem::take(&mut env.values.warnings);
    let mut sized = columns_of(ddl)
        .into_iter()
        .filter(|column| !matches!(column.ty.kind, TypeKind::VarChar | TypeKind::VarBinary));
    let outcome = sized.try_for_each(|column| {
        let collation = Collation::default_for(env.rules());
        TypeResolver::new(&column.name, &column.ty, env).column(None, collation).map(drop)
    });
    env.values.warnings = warnings;
    outcome.or_else(|error| {
        if [
            Code::WRONG_FIELD_SPEC,
            Code::TOO_BIG_FIELDLENGTH,
            Code::TOO_BIG_SCALE,
            Code::TOO_BIG_PRECISION,
            Code::M_BIGGER_THAN_D,
            Code::TOO_BIG_DISPLAYWIDTH,
        ]
        .iter()
        .any(|&number| error.is(number))
        {
            Err(error)
        } else {
            Ok(())
        }
    })
}

fn columns_of(ddl: &Ddl) -> Vec<&ColumnDef> {
    let mut columns: Vec<&ColumnDef> = Vec::new();
    match ddl {
        Ddl::CreateTable(table) => {
            for element in &table.elements {
                if let TableElement::Column(column) = element {
                    columns.push(column);
                }
            }
        }
        Ddl::AlterTable(alter) => {
            for action in &alter.actions {
                if let AlterAction::AddColumn { column, .. } | AlterAction::ChangeColumn { column, .. } =
                    action
                {
                    columns.push(column);
                }
            }
        }
        _ => {}
    }
    columns
}
