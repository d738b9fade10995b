//! Works out where each field of a record goes, and binds the SET clause.

use crate::catalog::TableDef;
use crate::error::{Error, Result};
use crate::exec::write::Target;
use crate::expr::{Env, Expr, build};
use crate::plan::{PlanContext, SourceBuilder, SourcePlan};
use crate::syntax::ast::{self, Load, LoadFormat, LoadTarget};
use crate::value::{Charset, DataType, Datum};

pub(crate) struct LoadPlan<'s> {
    pub(super) load: &'s Load,
    /// Its columns are those that a field or an assignment gives a value.
    pub(super) target: Target,
    /// The type of the value that each of them is given.
    pub(super) types: Vec<DataType>,
    pub(super) fields: Vec<Destination<'s>>,
    pub(super) assignments: Option<Assignments>,
    pub(super) charset: Charset,
}

impl LoadPlan<'_> {
    /// The stored table that gets the rows.
    pub fn table(&self) -> &TableDef {
        &self.target.table
    }
}

pub(super) enum Destination<'s> {
    /// `place` is its position among the target's columns; `None` if SET gives it its default.
    Column {
        column: usize,
        place: Option<usize>,
    },
    Variable(&'s str),
}

pub(super) struct Assignments {
    /// The expressions see the row from `first_slot` on.
    pub source: SourcePlan,
    pub first_slot: usize,
    /// Each with its position among the target's columns.
    pub values: Vec<(usize, Expr)>,
}

pub(crate) fn plan<'s>(load: &'s Load, context: &PlanContext) -> Result<LoadPlan<'s>> {
    let (schema, current) = (&context.catalog.schema, context.env.database.as_deref());
    let resolve =
        |names| Target::resolve((&load.table, &load.partitions), names, ("LOAD", load.replace), context);
    let first_named = load.targets.iter().find_map(|target| match target {
        LoadTarget::Column(name) => Some(std::slice::from_ref(name)),
        LoadTarget::Variable(_) => None,
    });
    let target = resolve(first_named)?;
    let table = &target.table;
    if matches!(&load.format, LoadFormat::Delimited(d) if d.field_end.is_empty() && d.enclosure.is_none()) {
        return Err(Error::unsupported("LOAD DATA with fixed-width fields"));
    }
    let column_named = |name: &'s String| {
        let named = resolve(Some(std::slice::from_ref(name)))?;
        match named.table.id == table.id {
            true => Ok(named.columns[0]),
            false => Err(Error::unsupported("LOAD DATA into several tables of a view")),
        }
    };
    let mut fields = Vec::new();
    for target in &load.targets {
        fields.push(match target {
            LoadTarget::Column(name) => Destination::Column { column: column_named(name)?, place: None },
            LoadTarget::Variable(name) => Destination::Variable(name),
        });
    }
    if fields.is_empty() {
        fields.extend(target.columns.iter().map(|&column| Destination::Column { column, place: None }));
    }
    let assigned = load.assignments.iter().map(|set| Ok((column_named(&set.column.name)?, &set.value)));
    let (defaulted, assigned): (Vec<_>, Vec<_>) = assigned
        .collect::<Result<Vec<_>>>()?
        .into_iter()
        .partition(|(_, value)| **value == ast::Expr::Default);

    let mut columns = Vec::new();
    for field in &mut fields {
        if let Destination::Column { column, place } = field
            && !defaulted.iter().any(|(other, _)| other == column)
        {
            *place = Some(place_of(*column, &mut columns));
        }
    }
    let assignments =
        (!assigned.is_empty()).then(|| bind(&target, &assigned, &mut columns, context)).transpose()?;
    let mut types = vec![DataType::Null; columns.len()];
    for (place, value) in assignments.iter().flat_map(|assignments| &assignments.values) {
        types[*place] = value.ty.clone();
    }
    let charset = match &load.charset {
        Some(name) => Charset::from_name(name, context.env.rules())?,
        None if current.is_some() && !context.env.rules().syntax.postgres_grammar => {
            let variable = ast::SystemVariable { scope: None, name: "character_set_database".to_owned() };
            let (name, _) = (context.system_variables)(&variable)?;
            Charset::from_name(name.as_str().unwrap_or_default(), context.env.rules())?
        }
        None => schema.database(&table.database)?.collation.charset(),
    };
    Ok(LoadPlan { load, target: target.with_columns(columns), types, fields, assignments, charset })
}

/// Makes each variable of the column list a string, which is the type that the SET clause must be bound with.
pub(crate) fn declare_variables(load: &Load, env: &mut Env) {
    for target in &load.targets {
        if let LoadTarget::Variable(name) = target {
            env.set_user_variable(
                name,
                Datum::Text("".into()),
                &DataType::longtext(env.connection_collation),
            );
        }
    }
}

fn place_of(column: usize, columns: &mut Vec<usize>) -> usize {
    columns.iter().position(|&other| other == column).unwrap_or_else(|| {
        columns.push(column);
        columns.len() - 1
    })
}

fn bind(
    target: &Target,
    assigned: &[(usize, &ast::Expr)],
    columns: &mut Vec<usize>,
    context: &PlanContext,
) -> Result<Assignments> {
    let mut source = SourceBuilder::new(context, None, &[])?;
    let first_slot = target.add_row(None, &mut source)?;
    let mut values = Vec::new();
    for &(column, value) in assigned {
        let definition = &target.table.columns[column];
        let value = build::for_column(source.bind(value)?, &definition.ty, &definition.name, context.env)?;
        values.push((place_of(column, columns), value));
    }
    Ok(Assignments { source: source.finish(None, &[], None)?, first_slot, values })
}
