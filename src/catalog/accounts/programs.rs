//! The privileges that concern stored programs.

use super::Rights;
use crate::catalog::{ProgramDetail, StoredProgram};
use crate::dialect::accounts::{Privileges, ROUTINE};
use crate::error::Result;
use crate::expr::Identity;
use crate::syntax::ast::{AccountName, GrantLevel, ProgramHeader, ProgramKind, ProgramStatement, TableName};

impl Rights<'_> {
    /// A CALL is checked when the procedure is entered, as it is inside another program.
    pub(super) fn check_program_statement(self, statement: &ProgramStatement) -> Result<()> {
        match statement {
            ProgramStatement::Create(create) => {
                let database = self.database_of(&create.name)?;
                match &create.header {
                    ProgramHeader::Routine { .. } => {
                        self.check_database(Privileges::CREATE_ROUTINE, database)?
                    }
                    ProgramHeader::Event(_) => self.check_database(Privileges::EVENT, database)?,
                    ProgramHeader::Trigger(trigger) => {
                        self.check_table(Privileges::TRIGGER, database, &trigger.table.name)?
                    }
                }
                let kind = create.header.kind();
                if create.or_replace
                    && self.schema.programs.find(kind, database, &create.name.name, self.rules()).is_some()
                {
                    self.check_program_change(kind, &create.name)?;
                }
                self.check_definer(
                    create.definer.as_ref().map(|(user, host)| AccountName::new(user, host)).as_ref(),
                )
            }
            ProgramStatement::AlterRoutine { kind, name, .. } | ProgramStatement::Drop { kind, name, .. } => {
                self.check_program_change(*kind, name)
            }
            ProgramStatement::AlterEvent(alter) => self.check_program_change(ProgramKind::Event, &alter.name),
            ProgramStatement::Call(_) | ProgramStatement::Anonymous(_) => Ok(()),
        }
    }

    fn check_program_change(self, kind: ProgramKind, name: &TableName) -> Result<()> {
        let database = self.database_of(name)?;
        match kind {
            ProgramKind::Event => self.check_database(Privileges::EVENT, database),
            ProgramKind::Trigger => {
                let found = self.schema.programs.find(kind, database, &name.name, self.rules());
                found.map_or(Ok(()), |trigger| self.check_may_run(trigger))
            }
            _ => self.check_routine(Privileges::ALTER_ROUTINE, kind.keyword(), database, &name.name),
        }
    }

    /// EXECUTE on a routine, TRIGGER on a trigger's table, or EVENT.
    pub fn check_may_run(self, program: &StoredProgram) -> Result<()> {
        let StoredProgram { database, name, .. } = program;
        match &program.detail {
            ProgramDetail::Routine(_) => {
                self.check_routine(Privileges::EXECUTE, program.kind().keyword(), database, name)
            }
            ProgramDetail::Trigger(trigger) => {
                self.check_table(Privileges::TRIGGER, database, &self.schema.table(trigger.table).name)
            }
            ProgramDetail::Event(_) => self.check_database(Privileges::EVENT, database),
        }
    }

    /// Whom a program runs for; `None` if that is the caller. A function's EXECUTE is checked when its call is
    /// bound, since inside a view it is the view's definer who needs it.
    #[inline]
    pub fn to_enter(self, program: &StoredProgram) -> Result<Option<Identity>> {
        let (user, host) = &program.definer;
        let is_own = *user == self.name.user && *host == self.name.host;
        if is_own && self.is_unlimited() {
            return Ok(None);
        }
        if program.kind() == ProgramKind::Procedure {
            self.check_may_run(program)?;
        }
        if program.routine().is_some_and(|routine| routine.security == "INVOKER") {
            return Ok(None);
        }
        let name = AccountName::new(user, host);
        let definer = self.as_definer(&name)?;
        definer.check_may_run(program).map(|()| Some(definer.identity()))
    }

    /// Whether SHOW and information_schema list it.
    pub fn sees_program(self, program: &StoredProgram) -> bool {
        match program.grant_level() {
            _ if self.is_unlimited() => true,
            Some(level) => {
                let telling = self.rules().all_privileges(ROUTINE) | Privileges::CREATE_ROUTINE;
                !(self.privileges(&level) & telling).is_empty()
                    || self.privileges(&GrantLevel::Global).contains(Privileges::SELECT)
            }
            None => self.check_may_run(program).is_ok(),
        }
    }
}

impl StoredProgram {
    /// What a GRANT names it by, if it is a routine.
    pub fn grant_level(&self) -> Option<GrantLevel> {
        self.routine().map(|_| {
            GrantLevel::Routine(self.kind().keyword(), self.database.clone(), self.name.to_lowercase())
        })
    }
}
