//! Keeps the plans of a connection's stored programs from one run of a statement to the next.

use std::any::Any;
use std::sync::Arc;

use super::Variables;
use crate::catalog::Catalog;
use crate::error::Result;
use crate::expr::{Assumption, Env, KeptPlan, Lifting, Typed};
use crate::syntax::ast::{Sql, SystemVariable};

/// A full table is emptied: the statements in use come back at the price of one planning each.
const MOST_PLANS: usize = 4096;
/// A deeper statement is planned afresh, so that no kept plan needs much stack to be dropped.
const DEEPEST: usize = 64;

/// How a host plans a statement.
pub(crate) trait Planner {
    type Plan: Any + Send + Sync;

    fn catalog_and_env(&self) -> (&Catalog, &Env);

    fn env_mut(&mut self) -> &mut Env;

    /// The version of the session's settings; `None` if it keeps no plans.
    fn settings_version(&self) -> Option<u64>;

    fn read_setting(&self, variable: &SystemVariable) -> Result<Typed>;

    fn plan_afresh(&self, sql: &Sql, variables: &Variables) -> Result<Self::Plan>;

    fn is_outgrown(&self, plan: &Self::Plan) -> bool;
}

/// The plan that is kept for the statement, or else a new one.
pub(crate) fn plan<P: Planner>(planner: &mut P, sql: &Sql, variables: &Variables) -> Result<Arc<P::Plan>> {
    let (Some(id), Some(settings)) =
        (sql.id.filter(|_| sql.parsed.depth <= DEEPEST), planner.settings_version())
    else {
        return planner.plan_afresh(sql, variables).map(Arc::new);
    };
    let (catalog, env) = planner.catalog_and_env();
    let versions = (catalog.schema.version(), settings);
    let kept = env
        .programs
        .plans
        .get(&id)
        .filter(|kept| kept.versions == versions && holds(kept, planner, variables));
    let kept = kept.and_then(|kept| Arc::clone(&kept.plan).downcast().ok());
    if let Some(plan) = kept.filter(|plan: &Arc<P::Plan>| !planner.is_outgrown(plan)) {
        return Ok(plan);
    }
    let (plan, record) = env.assumptions.record(Lifting::default(), || planner.plan_afresh(sql, variables));
    let plan = Arc::new(plan?);
    let kept = KeptPlan {
        plan: plan.clone(),
        versions,
        assumptions: record.assumptions,
        sql_mode: env.values.sql_mode,
        identity: env.identity.clone(),
        database: env.database.clone(),
        types: Arc::clone(&variables.types),
    };
    let plans = &mut planner.env_mut().programs.plans;
    if plans.len() >= MOST_PLANS {
        plans.clear();
    }
    plans.insert(id, kept);
    Ok(plan)
}

fn holds(kept: &KeptPlan, planner: &impl Planner, variables: &Variables) -> bool {
    let (_, env) = planner.catalog_and_env();
    let is_true = |assumption: &Assumption| match assumption {
        Assumption::UserVariable(name, ty) => env.user_variable_type(name) == ty.as_ref(),
        Assumption::SystemVariable(variable, held) => {
            planner.read_setting(variable).is_ok_and(|now| now == *held)
        }
        Assumption::Parameter(index, value) => variables.values.get(*index) == Some(value),
        Assumption::ThisRunOnly => false,
    };
    (Arc::ptr_eq(&kept.types, &variables.types) || kept.types == variables.types)
        && kept.sql_mode == env.values.sql_mode
        && kept.identity == env.identity
        && kept.database == env.database
        && kept.assumptions.iter().all(is_true)
}
