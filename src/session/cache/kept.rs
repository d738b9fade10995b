//! A plan that is kept for later, with all that it relies on.

use crate::error::Result;
use crate::expr::{Assumption, Lifting, LiteralChecks};
use crate::session::Session;
use crate::value::Datum;

pub(in crate::session) struct Kept<T> {
    /// Good for the run that it was made for. Before any other, ask [`holds`](Self::holds).
    pub plan: T,
    /// Of the schema and of the settings.
    versions: (u64, u64),
    assumptions: Vec<Assumption>,
    pub(super) literals: LiteralChecks,
}

impl<T> Kept<T> {
    /// Whether planning again would give a plan that means the same. `params` are the placeholders' values.
    #[inline]
    pub fn holds(&self, session: &Session, params: &[Datum]) -> bool {
        self.is_current(session)
            && self.assumptions.iter().all(|assumption| session.is_true(assumption, params))
    }

    /// Once this is false it stays so.
    #[inline]
    pub(super) fn is_current(&self, session: &Session) -> bool {
        self.versions == session.plan_versions()
    }

    pub(super) fn is_for_one_run(&self) -> bool {
        self.assumptions.iter().any(|assumption| matches!(assumption, Assumption::ThisRunOnly))
    }
}

impl Session {
    /// Runs `plan`, and records what it assumes.
    pub(in crate::session) fn plan_to_keep<T>(&self, plan: impl FnOnce() -> Result<T>) -> Result<Kept<T>> {
        self.plan_lifted(Lifting::default(), plan)
    }

    pub(super) fn plan_lifted<T>(
        &self,
        lifting: Lifting,
        plan: impl FnOnce() -> Result<T>,
    ) -> Result<Kept<T>> {
        let (plan, record) = self.env.assumptions.record(lifting, plan);
        let (assumptions, literals) = (record.assumptions, record.lifting.finish());
        Ok(Kept { plan: plan?, versions: self.plan_versions(), assumptions, literals })
    }

    #[inline]
    fn plan_versions(&self) -> (u64, u64) {
        (self.engine.catalog.schema.version(), self.settings_version)
    }

    fn is_true(&self, assumption: &Assumption, params: &[Datum]) -> bool {
        match assumption {
            Assumption::UserVariable(name, ty) => self.env.user_variable_type(name) == ty.as_ref(),
            Assumption::SystemVariable(variable, held) => {
                self.read_variable(variable).is_ok_and(|now| now == *held)
            }
            Assumption::Parameter(index, value) => params.get(*index) == Some(value),
            Assumption::ThisRunOnly => false,
        }
    }
}
