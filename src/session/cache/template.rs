//! The tree that is kept for a shape, and the plans that were made from it.

use std::ops::Range;
use std::sync::Arc;

use super::parameters::parameterise;
use super::{DEEPEST, Kept, MOST_VARIANTS, Table};
use crate::expr::{Folder, Lifting};
use crate::session::Session;
use crate::session::planned::{Params, Planned};
use crate::syntax::ast::Statement;
use crate::syntax::literals::{Literals, Shape};
use crate::syntax::{self, Parsed, Quoting};

/// The templates of one shape, which differ in what stays in their trees. With none, the shape is always parsed.
pub(super) type Templates = Vec<Template>;

pub(super) struct Template {
    parsed: Parsed,
    /// The number and the text of each literal, and of each comment, that stays in the tree.
    fixed_literals: Vec<(usize, Box<[u8]>)>,
    fixed_comments: Vec<(usize, Box<[u8]>)>,
    /// The latest first.
    plans: Vec<Arc<Kept<Planned>>>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Keep {
    OnRepeat,
    AtOnce,
    /// Use only a template that is there.
    Never,
}

impl Session {
    /// The template for a statement of this shape, if it has one or should get one now.
    #[inline]
    pub(super) fn template_for<'t>(
        &self,
        table: &'t mut Table<Templates>,
        shape: &Shape,
        sql: &[u8],
        literals: &Literals,
        keep: Keep,
    ) -> Option<&'t mut Template> {
        if let Some(entry) = table.find(&shape.key) {
            let templates = table.at(entry);
            match templates.iter().position(|template| template.fits(shape, sql)) {
                Some(found) => return Some(&mut table.at(entry)[found]),
                // So many differences show that a fixed part changes all the time.
                None if matches!(templates.len(), 0 | MOST_VARIANTS) => return None,
                None => {}
            }
        } else if keep == Keep::OnRepeat && !table.is_repeat(&shape.key) {
            return None;
        }
        if keep == Keep::Never {
            return None;
        }
        let (entry, template) = (
            self.stack_for(DEEPEST).run(|| table.make_room(&shape.key)),
            Template::new(shape, sql, literals, self),
        );
        table.at(entry).push(template?);
        table.at(entry).last_mut()
    }
}

impl Template {
    #[cold]
    fn new(shape: &Shape, sql: &[u8], literals: &Literals, session: &Session) -> Option<Self> {
        let (mut text, options) = (shape.text(sql), session.parse_options(session.client_charset));
        let parsed = syntax::parse(&text, &options).ok()?;
        session.stack_for(parsed.depth).run(move || {
            let mut parsed = Some(parsed).filter(is_keepable)?;
            let fixed = |places: &[Range<usize>], number: usize| (number, sql[places[number].clone()].into());

            // A comment can be part of a column's name. The parser is asked whether these are.
            let are_comments = shape.comments.is_empty()
                || shape.has_true_comments(&text, Quoting::new(options.rules, options.sql_mode));
            shape.comments.iter().for_each(|comment| text[shape.in_text(comment)].fill(b' '));
            let can_drop_comments = shape.comments.is_empty()
                || are_comments
                    && syntax::parse(&text, &options).is_ok_and(|bare| bare.statement == parsed.statement);
            let comments = (0..shape.comments.len()).filter(|_| !can_drop_comments);
            let fixed_comments = comments.map(|number| fixed(&shape.comments, number)).collect();

            let starts: Vec<_> = shape.literals.iter().map(|place| shape.in_text(place).start).collect();
            let staying = parameterise(&mut parsed.statement, &starts, literals);
            let fixed_literals = staying.map(|number| fixed(&shape.literals, number)).collect();
            Some(Self { parsed, fixed_literals, fixed_comments, plans: Vec::new() })
        })
    }

    #[inline]
    fn fits(&self, shape: &Shape, sql: &[u8]) -> bool {
        let are_same = |fixed: &[(usize, Box<[u8]>)], places: &[Range<usize>]| {
            fixed.iter().all(|(number, text)| sql[places[*number].clone()] == **text)
        };
        are_same(&self.fixed_literals, &shape.literals) && are_same(&self.fixed_comments, &shape.comments)
    }

    /// Other statements, such as COMMIT, have no lifted literals, and run from their trees.
    #[inline]
    pub fn has_plan(&self) -> bool {
        self.parsed.statement.is_query_or_write()
    }

    /// Changes when a plan is made.
    pub fn latest_plan(&self) -> Option<*const Kept<Planned>> {
        self.plans.first().map(Arc::as_ptr)
    }

    pub fn parsed(&self) -> &Parsed {
        &self.parsed
    }

    /// A plan for the current literals, and which of `literals.values` are now its parameters. `None` if planning
    /// fails: the error is left to the parser's tree, which can point into the statement's own text.
    #[inline]
    pub fn plan_for(
        &mut self,
        literals: &mut Literals,
        session: &Session,
        folder: &mut Folder,
    ) -> Option<(&Arc<Kept<Planned>>, Range<usize>)> {
        // A plan with no lifted literal numbers its own parameters from 0, as INSERT … SELECT does for an upsert.
        let takes_params = self.fixed_literals.len() < literals.current().len();
        let mut serves = |kept: &Arc<Kept<Planned>>| {
            kept.holds(session, &[])
                && !session.is_outgrown(&kept.plan)
                && kept.literals.admit(literals, folder)
        };
        let found = match self.plans.iter().position(&mut serves) {
            Some(found) => found,
            None => self.plan(literals, session, folder).map(|()| 0)?,
        };
        Some((&self.plans[found], if takes_params { literals.start..literals.values.len() } else { 0..0 }))
    }

    #[cold]
    fn plan(&mut self, literals: &mut Literals, session: &Session, folder: &mut Folder) -> Option<()> {
        let Parsed { statement, depth, .. } = &self.parsed;
        session.stack_for(*depth).run(|| {
            let plan = || session.plan_statement(statement, *depth, Params::default());
            let kept = session.plan_lifted(Lifting::new(literals), plan).ok()?;
            // Only the first value of a list was planned with, so this can fail.
            kept.literals
                .admit(literals, folder)
                .then(|| session.add_plan(&mut self.plans, Arc::new(kept), |kept| kept))
        })
    }
}

impl Session {
    /// Puts a plan first, and drops those that are of no more use.
    pub(super) fn add_plan<P>(&self, plans: &mut Vec<P>, new: P, kept: impl Fn(&P) -> &Kept<Planned>) {
        self.stack_for(DEEPEST).run(|| {
            plans.retain(|old| {
                let old = kept(old);
                old.is_current(self) && !old.is_for_one_run() && !self.is_outgrown(&old.plan)
            });
            plans.truncate(MOST_VARIANTS - 1);
        });
        plans.insert(0, new);
    }
}

fn is_keepable(Parsed { statement, depth, placeholders, .. }: &Parsed) -> bool {
    let is_frequent = matches!(statement, Statement::Transaction(_) | Statement::Set(_) | Statement::Do(_));
    *depth <= DEEPEST && *placeholders == 0 && (statement.is_query_or_write() || is_frequent)
}
