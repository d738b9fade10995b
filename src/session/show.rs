//! SHOW: the subjects that are the session's own, and the LIKE or WHERE of them all.

use super::Session;
use super::planned::Params;
use crate::catalog::Relation;
use crate::catalog::show::{self, Listing, ListingBuilder};
use crate::error::{Level, Result};
use crate::expr::{self, Env, Expr, Frame, Scope};
use crate::syntax::ast::{self, Show, ShowFilter, ShowSubject};

impl Session {
    pub(super) fn show(&mut self, statement: &Show, params: Params) -> Result<Listing> {
        let Show { subject, filter } = statement;
        if let ShowSubject::CreateTable(table) = subject {
            self.check_accessible(table)?;
        }
        if let ShowSubject::Columns { table, .. } = subject {
            self.check_if_view(table)?;
        }
        let mut listing = match subject {
            ShowSubject::Variables(scope) => self.show_variables(*scope),
            ShowSubject::Server(subject) => self.show_server_state(subject)?,
            ShowSubject::Variable(name) => self.show_variable(name)?,
            ShowSubject::Warnings { errors_only, offset, limit } => {
                self.show_warnings(*errors_only, *offset, *limit)
            }
            ShowSubject::Violations(table) => self.show_violations(table.as_ref())?,
            _ => show::show(statement, &self.engine.catalog, &self.env)?.unwrap_or_default(),
        };
        match filter {
            None => {}
            Some(ShowFilter::Where(condition)) => self.retain(&mut listing, condition, params)?,
            Some(ShowFilter::Like(pattern)) => {
                let column = match subject {
                    ShowSubject::StoredPrograms { kind: ast::ProgramKind::Trigger, .. } => "Table",
                    ShowSubject::StoredPrograms { .. } => "Name",
                    ShowSubject::Server(ast::ServerSubject::OpenTables(_)) => &listing.columns[1].name,
                    _ => &listing.columns[0].name,
                };
                let condition = like(column, pattern);
                self.retain(&mut listing, &condition, params)?;
                if matches!(subject, ShowSubject::Databases | ShowSubject::Tables { .. }) {
                    listing.columns[0].name += &format!(" ({pattern})");
                }
            }
        }
        self.env.found_rows = listing.rows.len() as u64;
        Ok(listing)
    }

    fn check_if_view(&self, name: &ast::TableName) -> Result<()> {
        match self.engine.catalog.schema.relation(
            name.database.as_deref(),
            &name.name,
            self.env.database.as_deref(),
        ) {
            Ok(Relation::View(view)) if view.described.is_empty() => self.plan_view(view).map(drop),
            _ => Ok(()),
        }
    }

    fn show_warnings(&mut self, errors_only: bool, offset: u64, limit: Option<u64>) -> Listing {
        self.keeps_diagnostics = true;
        let count = |number: u64| usize::try_from(number).unwrap_or(usize::MAX);
        let listed =
            self.diagnostics.kept().iter().filter(|warning| !errors_only || warning.level() == Level::Error);
        let listed: Vec<_> = listed.skip(count(offset)).take(limit.map_or(usize::MAX, count)).collect();
        ListingBuilder::new(&listed, self.env.rules())
            .add("Level", |warning| warning.level().to_string())
            .add("Code", |warning| i64::from(warning.cause().number().unwrap_or(0)))
            .add("Message", |warning| warning.cause().message())
            .finish()
    }

    fn retain(&mut self, listing: &mut Listing, condition: &ast::Expr, params: Params) -> Result<()> {
        let condition =
            expr::bind_condition(condition, &mut ListingScope { session: self, listing, params }, "WHERE")?;
        for row in std::mem::take(&mut listing.rows) {
            let slots = row.iter().map(|value| value.borrowed()).collect();
            if condition.test(&mut Frame::new(slots, &[], &mut self.env))? == Some(true) {
                listing.rows.push(row);
            }
        }
        Ok(())
    }
}

fn like(column: &str, pattern: &str) -> ast::Expr {
    ast::Expr::Like {
        op: ast::LikeOp::Like,
        operand: Box::new(ast::Expr::column(column)),
        pattern: Box::new(ast::Expr::literal(ast::Literal::Text { text: pattern.to_owned(), charset: None })),
        escape: None,
        negated: false,
    }
}

/// Slot i is the listing's column i.
struct ListingScope<'a> {
    session: &'a Session,
    listing: &'a Listing,
    params: Params<'a>,
}

impl Scope for ListingScope<'_> {
    fn env(&self) -> &Env {
        &self.session.env
    }

    fn intercept(&mut self, node: &ast::Expr) -> Result<Option<Expr>> {
        Ok(match node {
            ast::Expr::Column(wanted) => (self.listing.columns.iter().enumerate())
                .find(|(_, column)| column.name.eq_ignore_ascii_case(&wanted.name))
                .map(|(slot, column)| Expr::slot(slot, column.ty.clone(), column.nullable)),
            ast::Expr::Placeholder(index) => (self.params.values.iter().zip(self.params.types).nth(*index))
                .map(|(value, ty)| Expr::constant(value.borrowed().into_owned(), ty.clone())),
            ast::Expr::SystemVariable(variable) => {
                let (value, ty) = self.session.read_variable(variable)?;
                Some(Expr::constant(value, ty))
            }
            _ => None,
        })
    }
}
