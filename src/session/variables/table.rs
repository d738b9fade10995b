//! The system variables of each server, in groups that behave alike.

use memchr::memmem;

use super::setting::Domain::{
    self, Charset, Choice, Collation, Engine, Flags, Mode, Number, Seconds, Switch, Text, Zone,
};
use super::{errors, tuning};
use crate::dialect::Rules;
use crate::dialect::sessions::SystemVariables;
use crate::error::Result;
use Access::{Fixed, Free, ReadOnly};
use Scope::{Both, Global, Inherited, Session};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Scope {
    Both,
    Session,
    Global,
    /// A session has the value, but can't set it.
    Inherited,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Access {
    Free,
    /// Any value but the default would change verdicts in a way that we don't implement.
    Fixed,
    ReadOnly,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Variable {
    pub name: &'static str,
    pub scope: Scope,
    pub access: Access,
    pub domain: Domain,
    /// `None` if it follows from the dialect or the session's state.
    pub default: Option<&'static str>,
}

/// The variables are separated by spaces, each as `name` or `name=default`.
pub(super) type Group = (Scope, Access, Domain, &'static str);

pub(super) const COUNT: Domain = Number(0, u64::MAX);
const ISOLATION: Domain = Choice(&["READ-UNCOMMITTED", "READ-COMMITTED", "REPEATABLE-READ", "SERIALIZABLE"]);

#[rustfmt::skip]
const MYSQL_FAMILY: &[Group] = &[
    // Obeyed.
    (Both, Free, Switch, "autocommit=ON foreign_key_checks=ON innodb_strict_mode=ON sql_notes=ON \
        sql_safe_updates=OFF"),
    (Both, Free, Engine, "default_storage_engine=InnoDB default_tmp_storage_engine=InnoDB"),
    (Both, Free, Mode, "sql_mode"),
    (Both, Free, Zone, "time_zone=SYSTEM"),
    (Both, Free, Charset, "character_set_client=utf8mb4 character_set_connection character_set_server \
        character_set_database"),
    (Both, Free, Collation, "collation_connection collation_server collation_database"),
    (Both, Free, Choice(&["NO", "YES"]), "updatable_views_with_limit=YES"),
    (Both, Free, Number(0, 30), "div_precision_increment=4"),
    (Both, Free, COUNT, "sql_select_limit=18446744073709551615"),
    (Session, Free, COUNT, "last_insert_id=0 identity=0 insert_id=0"),
    (Both, Free, Number(1, 65_535), "auto_increment_increment=1 auto_increment_offset=1"),
    (Both, Free, Choice(&["TRADITIONAL", "JSON", "TREE"]), "explain_format=TREE"),
    (Session, Free, Seconds, "timestamp=0"),
    // Refused, unless they keep their default.
    (Both, Fixed, Switch, "explicit_defaults_for_timestamp=ON sql_auto_is_null=OFF sql_quote_show_create=ON"),
    (Both, Fixed, COUNT, "default_week_format=0"),
    (Both, Fixed, Choice(&["NO_CHAIN", "CHAIN", "RELEASE"]), "completion_type=NO_CHAIN"),
    (Both, Fixed, Text, "lc_time_names=en_US lc_messages=en_US"),
    (Global, Free, Number(0, 4_194_304), "max_prepared_stmt_count=16382"),
    (Global, Free, Switch, "local_infile=ON"),
    (Global, Fixed, Text, "init_connect= innodb_default_row_format=dynamic"),
    (Global, Fixed, Switch, "event_scheduler=OFF"),
    // Remembered.
    (Both, Free, Charset, "character_set_results=utf8mb4 character_set_filesystem=binary"),
    (Both, Free, Switch, "big_tables=OFF innodb_table_locks=ON low_priority_updates=OFF \
        profiling=OFF session_track_schema=ON session_track_state_change=OFF sql_big_selects=ON \
        sql_buffer_result=OFF sql_log_off=OFF sql_warnings=OFF unique_checks=ON"),
    (Both, Free, COUNT, "bulk_insert_buffer_size=8388608 eq_range_index_dive_limit=200 \
        innodb_lock_wait_timeout=50 interactive_timeout=28800 join_buffer_size=262144 \
        lock_wait_timeout=31536000 max_error_count=1024 max_heap_table_size=16777216 \
        max_join_size=18446744073709551615 max_length_for_sort_data=4096 max_sort_length=1024 \
        max_sp_recursion_depth=0 max_seeks_for_key=18446744073709551615 myisam_sort_buffer_size=8388608 \
        net_read_timeout=30 net_write_timeout=60 optimizer_prune_level=1 optimizer_search_depth=62 \
        read_buffer_size=131072 read_rnd_buffer_size=262144 sort_buffer_size=262144 \
        tmp_table_size=16777216 wait_timeout=28800"),
    (Both, Free, Seconds, "long_query_time=10"),
    (Both, Free, Choice(&["MIXED", "STATEMENT", "ROW"]), "binlog_format=ROW"),
    (Both, Free, Text, "binlog_row_image=FULL optimizer_switch= optimizer_trace=enabled=off \
        session_track_system_variables= session_track_transaction_info=OFF"),
    (Session, Free, Switch, "sql_log_bin=ON pseudo_slave_mode=OFF"),
    (Session, Free, COUNT, "pseudo_thread_id=1"),
    (Inherited, Free, COUNT, "max_allowed_packet=67108864 max_user_connections=0 net_buffer_length=16384"),
    (Global, Free, Switch, "general_log=OFF innodb_file_per_table=ON innodb_stats_auto_recalc=ON \
        innodb_stats_on_metadata=OFF innodb_stats_persistent=ON log_bin_trust_function_creators=OFF \
        read_only=OFF require_secure_transport=OFF slow_query_log=OFF"),
    (Global, Free, COUNT, "connect_timeout=10 innodb_buffer_pool_size=134217728 \
        innodb_flush_log_at_trx_commit=1 innodb_io_capacity=200 key_buffer_size=8388608 max_connections=151 \
        max_connect_errors=100 server_id=1 sync_binlog=1 table_definition_cache=2000 table_open_cache=4000 \
        thread_cache_size=9"),
    (Global, Free, Text, "general_log_file= log_output=FILE slow_query_log_file="),
    (Both, Free, Switch, "innodb_ft_enable_stopword=ON keep_files_on_create=OFF"),
    (Both, Free, COUNT, "min_examined_row_limit=0 net_retry_count=10 profiling_history_size=15"),
    (Global, Free, Switch, "innodb_adaptive_hash_index=OFF innodb_deadlock_detect=ON \
        innodb_optimize_fulltext_only=OFF innodb_print_all_deadlocks=OFF log_queries_not_using_indexes=OFF"),
    (Global, Free, COUNT, "innodb_fast_shutdown=1 innodb_io_capacity_max=2000 \
        innodb_online_alter_log_max_size=134217728 innodb_stats_persistent_sample_pages=20 \
        max_binlog_size=1073741824"),
    // Facts about the server.
    (Session, ReadOnly, COUNT, "error_count warning_count"),
    (Global, ReadOnly, Text, "basedir= datadir= have_query_cache=NO hostname=localhost license=MIT \
        log_error= secure_file_priv= socket= system_time_zone=UTC tmpdir= version version_comment=tenet \
        version_compile_machine= version_compile_os="),
    (Global, ReadOnly, Charset, "character_set_system=utf8mb3"),
    (Global, ReadOnly, COUNT, "ft_min_word_len=4 innodb_ft_min_token_size=3 innodb_log_file_size=50331648 \
        innodb_page_size=16384 lower_case_table_names=0 open_files_limit=5000 port=0 protocol_version=10"),
    (Global, ReadOnly, Switch, "innodb_rollback_on_timeout=OFF log_slave_updates=OFF \
        lower_case_file_system=OFF performance_schema=OFF skip_name_resolve=OFF skip_networking=ON"),
];

#[rustfmt::skip]
const MYSQL: &[Group] = &[
    (Both, Free, Switch, "restrict_fk_on_non_standard_key=ON sql_require_primary_key=OFF transaction_read_only=OFF"),
    (Both, Free, Number(0, u32::MAX as u64), "cte_max_recursion_depth=1000"),
    (Both, Free, Number(4, u64::MAX), "group_concat_max_len=1024"),
    (Both, Fixed, Switch, "sql_generate_invisible_primary_key=OFF default_table_encryption=OFF"),
    (Both, Fixed, Collation, "default_collation_for_utf8mb4"),
    (Both, Fixed, Text, "block_encryption_mode=aes-128-ecb"),
    (Global, Fixed, Switch, "super_read_only=OFF"),
    (Both, Free, ISOLATION, "transaction_isolation=REPEATABLE-READ"),
    (Both, Free, Switch, "show_create_table_verbosity=OFF show_gipk_in_create_table_and_information_schema=ON \
        windowing_use_high_precision=ON"),
    (Both, Free, COUNT, "information_schema_stats_expiry=86400 innodb_ddl_threads=4 \
        innodb_parallel_read_threads=4 max_execution_time=0 range_optimizer_max_mem_size=8388608"),
    (Global, Free, COUNT, "binlog_expire_logs_seconds=2592000 innodb_redo_log_capacity=104857600"),
    (Both, Free, Text, "session_track_gtids=OFF"),
    (Session, Free, Text, "gtid_next=AUTOMATIC"),
    (Global, Free, Text, "enforce_gtid_consistency=OFF gtid_mode=OFF gtid_purged="),
    (Global, ReadOnly, Text, "gtid_executed= server_uuid="),
    (Global, ReadOnly, Switch, "log_bin=ON"),
    (Global, ReadOnly, COUNT, "innodb_autoinc_lock_mode=2"),
];

#[rustfmt::skip]
const MARIADB: &[Group] = &[
    (Both, Free, Switch, "check_constraint_checks=ON tx_read_only=OFF"),
    (Both, Free, Number(0, u32::MAX as u64), "max_recursive_iterations=1000"),
    (Both, Free, Engine, "storage_engine=InnoDB"),
    (Both, Free, Number(4, u32::MAX as u64), "group_concat_max_len=1048576"),
    (Both, Fixed, Switch, "sql_if_exists=OFF standard_compliant_cte=ON"),
    (Both, Fixed, Text, "alter_algorithm=DEFAULT default_regex_flags= old_mode=UTF8_IS_UTF8MB3"),
    (Global, Fixed, Switch, "innodb_force_primary_key=OFF"),
    (Both, Free, ISOLATION, "tx_isolation=REPEATABLE-READ"),
    (Both, Free, Switch, "system_versioning_insert_history=OFF wsrep_on=OFF"),
    (Both, Free, COUNT, "gtid_domain_id=0 idle_transaction_timeout=0 join_cache_level=2 wsrep_sync_wait=0"),
    (Both, Free, Seconds, "max_statement_time=0"),
    (Both, Free, Flags(&["basic", "unusable_keys", "explain"]), "note_verbosity=basic,explain"),
    (Both, Free, Text, "query_cache_type=OFF \
        system_versioning_alter_history=ERROR use_stat_tables=PREFERABLY_FOR_QUERIES"),
    (Global, Free, COUNT, "query_cache_size=1048576"),
    (Global, Free, Text, "gtid_slave_pos="),
    (Session, ReadOnly, COUNT, "in_transaction"),
    (Global, ReadOnly, Text, "have_openssl=NO have_ssl=NO"),
    (Global, ReadOnly, Switch, "log_bin=OFF"),
    (Global, ReadOnly, COUNT, "innodb_autoinc_lock_mode=1"),
];

#[rustfmt::skip]
const POSTGRES: &[Group] = &[
    (Session, Free, Zone, "timezone=UTC"),
    (Session, Free, Switch, "default_transaction_read_only=OFF transaction_read_only=OFF"),
    (Session, Fixed, Switch, "sql_safe_updates=OFF standard_conforming_strings=ON"),
    (Session, Fixed, Text, "bytea_output=hex database default_int_size=8 intervalstyle=postgres search_path=public"),
    (Session, Free, Choice(&["UTF8", "UTF-8", "UNICODE"]), "client_encoding=UTF8"),
    (Session, Free, Choice(&["ISO", "ISO, MDY"]), "datestyle=ISO"),
    (Session, Free, Switch, "enable_zigzag_join=ON row_security=OFF synchronize_seqscans=ON"),
    (Session, Free, Text, "application_name= client_min_messages=notice default_tablespace= \
        default_transaction_isolation=serializable distsql=auto extra_float_digits=0 \
        idle_in_transaction_session_timeout=0 lock_timeout=0 statement_timeout=0 \
        transaction_isolation=serializable vectorize=auto"),
    (Session, ReadOnly, Text, "crdb_version integer_datetimes=on max_identifier_length=128 server_encoding=UTF8 \
        server_version=9.5.0 server_version_num=90500 session_user=root"),
];

impl Variable {
    pub fn all(rules: &Rules) -> impl Iterator<Item = Self> + use<> {
        groups(rules).flat_map(|group| group.3.split_ascii_whitespace().map(|entry| Self::new(group, entry)))
    }

    /// `name` is in lower case.
    pub fn find(name: &str, rules: &Rules) -> Result<Self> {
        Self::known(name, rules).ok_or_else(|| errors::unknown(name, rules))
    }

    pub fn known(name: &str, rules: &Rules) -> Option<Self> {
        // Searching the lists' text is far quicker than splitting them, and needs no table to be built at start-up.
        let finder = memmem::Finder::new(name);
        let find_in = |group @ &(.., entries): &'static Group| {
            let is_start = |&at: &usize| at == 0 || entries.as_bytes()[at - 1].is_ascii_whitespace();
            let starts = finder.find_iter(entries.as_bytes()).filter(is_start);
            let candidates = starts.filter_map(|at| entries[at..].split_ascii_whitespace().next());
            candidates.map(|entry| Self::new(group, entry)).find(|variable| variable.name == name)
        };
        groups(rules).find_map(find_in)
    }

    fn new(&(scope, access, domain, _): &Group, entry: &'static str) -> Self {
        let (name, default) =
            entry.split_once('=').map_or((entry, None), |(name, default)| (name, Some(default)));
        Self { name, scope, access, domain, default }
    }
}

fn groups(rules: &Rules) -> impl Iterator<Item = &'static Group> + use<> {
    let lists: &[&[Group]] = match rules.sessions.variables {
        SystemVariables::MySql => &[MYSQL, MYSQL_FAMILY, tuning::MYSQL, tuning::MYSQL_FAMILY],
        SystemVariables::MariaDb => &[MARIADB, MYSQL_FAMILY, tuning::MARIADB, tuning::MYSQL_FAMILY],
        SystemVariables::Postgres => &[POSTGRES],
    };
    lists.iter().copied().flatten()
}

#[cfg(test)]
mod tests {
    use super::Variable;
    use crate::dialect::Dialect;

    #[test]
    fn every_listed_variable_is_found_by_its_whole_name_only() {
        for rules in [Dialect::MySql, Dialect::MariaDb, Dialect::Cockroach].map(Dialect::rules) {
            for listed in Variable::all(rules) {
                let first = Variable::all(rules).find(|other| other.name == listed.name).unwrap();
                let found = Variable::find(listed.name, rules).unwrap();
                assert_eq!((found.name, found.default), (first.name, first.default));
            }
            assert!(["", "ql_mod", "sql_mode="].iter().all(|name| Variable::find(name, rules).is_err()));
        }
    }
}
