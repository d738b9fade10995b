//! The SHOW statements about the server itself. It has no binary log, no replicas and no plugins.

use super::Session;
use crate::catalog::Relation;
use crate::catalog::show::{Listing, ListingBuilder};
use crate::dialect::accounts::{DATABASE, GLOBAL, ROUTINE, TABLE};
use crate::error::{Code, Error, Result};
use crate::syntax::ast::ServerSubject;

/// The columns of SHOW REPLICA STATUS that clients read to learn whether a server is a replica, and how far behind.
const REPLICA_STATUS: &str = "Replica_IO_State Source_Host Source_User Source_Port:int Connect_Retry:int \
    Source_Log_File Read_Source_Log_Pos:int Relay_Log_File Relay_Log_Pos:int Relay_Source_Log_File Replica_IO_Running \
    Replica_SQL_Running Last_Errno:int Last_Error Exec_Source_Log_Pos:int Seconds_Behind_Source:int";

impl Session {
    pub(super) fn show_server_state(&self, subject: &ServerSubject) -> Result<Listing> {
        let no_rows = |columns| Ok(Listing::declared(columns));
        match subject {
            ServerSubject::Status(scope) => Ok(self.show_status(*scope)),
            ServerSubject::OpenTables(database) => Ok(self.show_open_tables(database.as_deref())),
            ServerSubject::Engine { name, has_status } => self.show_engine(name, *has_status),
            ServerSubject::Processes { full } => Ok(self.show_processes(*full)),
            ServerSubject::Privileges => Ok(self.show_privileges()),
            ServerSubject::Packages => no_rows(
                "Db Name Type Definer Modified:time Created:time Security_type Comment character_set_client \
                 collation_connection",
            ),
            ServerSubject::Plugins => no_rows("Name Status Type Library License"),
            ServerSubject::Profiles => no_rows("Query_ID:int Duration:real Query"),
            ServerSubject::Profile => no_rows("Status Duration:real"),
            ServerSubject::BinaryLogStatus => no_rows("File Position:int Binlog_Do_DB Binlog_Ignore_DB"),
            ServerSubject::LogEvents => {
                no_rows("Log_name Pos:int Event_type Server_id:int End_log_pos:int Info")
            }
            ServerSubject::Replicas => no_rows("Server_Id:int Host Port:int Source_Id:int"),
            ServerSubject::ReplicaStatus => no_rows(REPLICA_STATUS),
            ServerSubject::BinaryLogs => {
                Err(Error::new(Code::NO_BINARY_LOGGING, "You are not using binary logging"))
            }
        }
    }

    /// Every table is open. In_use says whether this session has it under LOCK TABLES.
    fn show_open_tables(&self, only: Option<&str>) -> Listing {
        let schema = &self.engine.catalog.schema;
        let databases = schema.databases().filter(|database| only.is_none_or(|only| database.name == only));
        let tables: Vec<_> = (databases.flat_map(|database| schema.relations(database)))
            .filter_map(|relation| if let Relation::Table(table) = relation { Some(table) } else { None })
            .collect();
        ListingBuilder::new(&tables, self.env.rules())
            .add_exact("Database", |table| table.database.as_str())
            .add_exact("Table", |table| table.name.as_str())
            .add("In_use", |table| i64::from(self.has_locked(&table.database, &table.name)))
            .add("Name_locked", |_| 0_i64)
            .finish()
    }

    /// What GRANT can give, and on what.
    fn show_privileges(&self) -> Listing {
        let privileges: Vec<_> = self.env.rules().privileges().collect();
        let levels = [(DATABASE, "Databases"), (TABLE, "Tables"), (ROUTINE, "Functions,Procedures")];
        ListingBuilder::new(&privileges, self.env.rules())
            .add("Privilege", |privilege| match privilege.is_dynamic {
                true => privilege.name.to_owned(),
                false => privilege.name[..1].to_owned() + &privilege.name[1..].to_lowercase(),
            })
            .add("Context", |privilege| {
                let own =
                    levels.iter().filter(|(level, _)| privilege.levels & level != 0).map(|(_, name)| *name);
                if privilege.levels == GLOBAL {
                    "Server Admin".to_owned()
                } else {
                    own.collect::<Vec<_>>().join(",")
                }
            })
            .add("Comment", |_| "")
            .finish()
    }

    fn show_engine(&self, name: &str, has_status: bool) -> Result<Listing> {
        let rules = self.env.rules();
        let unknown = || Error::new(Code::UNKNOWN_STORAGE_ENGINE, format!("Unknown storage engine '{name}'"));
        let engine = rules.schema.engine(name).ok_or_else(unknown)?;
        let reports = Vec::from_iter((has_status && engine == "InnoDB").then_some(engine));
        let store = &self.engine.catalog.store;
        Ok(ListingBuilder::new(&reports, rules)
            .add("Type", |engine| *engine)
            .add("Name", |_| "")
            .add("Status", |_| format!("tenet holds its tables in {} bytes of memory.\n", store.memory()))
            .finish())
    }
}
