//! The system tables of objects that can't exist here: tablespace files, plugins, histograms, and the like.

use super::directory::{FAMILY, information, mysql, performance};
use super::system_table::Definition;
use super::system_table::Source::Empty;
use crate::dialect::exprs::Systems;

const MYSQL: Systems = Systems::MYSQL;
const MARIADB: Systems = Systems::MARIADB;

#[rustfmt::skip]
pub(super) const TABLES: &[Definition] = &[
    information("COLUMN_STATISTICS", MYSQL, Empty("SCHEMA_NAME TABLE_NAME COLUMN_NAME HISTOGRAM:json")),
    information("FILES", FAMILY, Empty("FILE_ID:int FILE_NAME FILE_TYPE TABLESPACE_NAME TABLE_CATALOG TABLE_SCHEMA \
        TABLE_NAME LOGFILE_GROUP_NAME LOGFILE_GROUP_NUMBER:int ENGINE FULLTEXT_KEYS DELETED_ROWS:int UPDATE_COUNT:int \
        FREE_EXTENTS:int TOTAL_EXTENTS:int EXTENT_SIZE:int INITIAL_SIZE:int MAXIMUM_SIZE:int AUTOEXTEND_SIZE:int \
        CREATION_TIME:time LAST_UPDATE_TIME:time LAST_ACCESS_TIME:time RECOVER_TIME:int TRANSACTION_COUNTER:int \
        VERSION:int ROW_FORMAT TABLE_ROWS:int AVG_ROW_LENGTH:int DATA_LENGTH:int MAX_DATA_LENGTH:int INDEX_LENGTH:int \
        DATA_FREE:int CREATE_TIME:time UPDATE_TIME:time CHECK_TIME:time CHECKSUM:int STATUS EXTRA")),
    information("TABLESPACES", MARIADB, Empty("TABLESPACE_NAME ENGINE TABLESPACE_TYPE LOGFILE_GROUP_NAME EXTENT_SIZE:int \
        AUTOEXTEND_SIZE:int MAXIMUM_SIZE:int NODEGROUP_ID:int TABLESPACE_COMMENT")),
    information("TABLESPACES_EXTENSIONS", MYSQL, Empty("TABLESPACE_NAME ENGINE_ATTRIBUTE:json")),
    information("PLUGINS", MYSQL, Empty("PLUGIN_NAME PLUGIN_VERSION PLUGIN_STATUS PLUGIN_TYPE PLUGIN_TYPE_VERSION \
        PLUGIN_LIBRARY PLUGIN_LIBRARY_VERSION PLUGIN_AUTHOR PLUGIN_DESCRIPTION PLUGIN_LICENSE LOAD_OPTION")),
    information("PLUGINS", MARIADB, Empty(MARIADB_PLUGINS)),
    information("ALL_PLUGINS", MARIADB, Empty(MARIADB_PLUGINS)),
    information("OPTIMIZER_TRACE", FAMILY, Empty("QUERY TRACE MISSING_BYTES_BEYOND_MAX_MEM_SIZE:int \
        INSUFFICIENT_PRIVILEGES:int")),
    information("PROFILING", FAMILY, Empty("QUERY_ID:int SEQ:int STATE DURATION:real CPU_USER:real CPU_SYSTEM:real \
        CONTEXT_VOLUNTARY:int CONTEXT_INVOLUNTARY:int BLOCK_OPS_IN:int BLOCK_OPS_OUT:int MESSAGES_SENT:int \
        MESSAGES_RECEIVED:int PAGE_FAULTS_MAJOR:int PAGE_FAULTS_MINOR:int SWAPS:int SOURCE_FUNCTION SOURCE_FILE \
        SOURCE_LINE:int")),
    // Roles and privileges on columns are refused.
    information("COLUMN_PRIVILEGES", FAMILY, Empty("GRANTEE TABLE_CATALOG TABLE_SCHEMA TABLE_NAME COLUMN_NAME \
        PRIVILEGE_TYPE IS_GRANTABLE")),
    information("APPLICABLE_ROLES", MARIADB, Empty("GRANTEE ROLE_NAME IS_GRANTABLE IS_DEFAULT")),
    information("APPLICABLE_ROLES", MYSQL, Empty(GRANTED_ROLES)),
    information("ADMINISTRABLE_ROLE_AUTHORIZATIONS", MYSQL, Empty(GRANTED_ROLES)),
    information("ENABLED_ROLES", MARIADB, Empty("ROLE_NAME")),
    information("ENABLED_ROLES", MYSQL, Empty("ROLE_NAME ROLE_HOST IS_DEFAULT IS_MANDATORY")),
    information("ROLE_COLUMN_GRANTS", MYSQL, Empty("GRANTOR GRANTOR_HOST GRANTEE GRANTEE_HOST TABLE_CATALOG TABLE_SCHEMA \
        TABLE_NAME COLUMN_NAME PRIVILEGE_TYPE IS_GRANTABLE")),
    information("ROLE_ROUTINE_GRANTS", MYSQL, Empty("GRANTOR GRANTOR_HOST GRANTEE GRANTEE_HOST SPECIFIC_CATALOG \
        SPECIFIC_SCHEMA SPECIFIC_NAME ROUTINE_CATALOG ROUTINE_SCHEMA ROUTINE_NAME PRIVILEGE_TYPE IS_GRANTABLE")),
    information("ROLE_TABLE_GRANTS", MYSQL, Empty("GRANTOR GRANTOR_HOST GRANTEE GRANTEE_HOST TABLE_CATALOG TABLE_SCHEMA \
        TABLE_NAME PRIVILEGE_TYPE IS_GRANTABLE")),
    // MariaDB fills these only while `userstat` is on.
    information("CLIENT_STATISTICS", MARIADB, Empty("CLIENT TOTAL_CONNECTIONS:int CONCURRENT_CONNECTIONS:int \
        CONNECTED_TIME:int BUSY_TIME:real CPU_TIME:real BYTES_RECEIVED:int BYTES_SENT:int BINLOG_BYTES_WRITTEN:int \
        ROWS_READ:int ROWS_SENT:int ROWS_DELETED:int ROWS_INSERTED:int ROWS_UPDATED:int SELECT_COMMANDS:int \
        UPDATE_COMMANDS:int OTHER_COMMANDS:int COMMIT_TRANSACTIONS:int ROLLBACK_TRANSACTIONS:int DENIED_CONNECTIONS:int \
        LOST_CONNECTIONS:int ACCESS_DENIED:int EMPTY_QUERIES:int TOTAL_SSL_CONNECTIONS:int MAX_STATEMENT_TIME_EXCEEDED:int")),
    information("USER_STATISTICS", MARIADB, Empty("USER TOTAL_CONNECTIONS:int CONCURRENT_CONNECTIONS:int \
        CONNECTED_TIME:int BUSY_TIME:real CPU_TIME:real BYTES_RECEIVED:int BYTES_SENT:int BINLOG_BYTES_WRITTEN:int \
        ROWS_READ:int ROWS_SENT:int ROWS_DELETED:int ROWS_INSERTED:int ROWS_UPDATED:int SELECT_COMMANDS:int \
        UPDATE_COMMANDS:int OTHER_COMMANDS:int COMMIT_TRANSACTIONS:int ROLLBACK_TRANSACTIONS:int DENIED_CONNECTIONS:int \
        LOST_CONNECTIONS:int ACCESS_DENIED:int EMPTY_QUERIES:int TOTAL_SSL_CONNECTIONS:int MAX_STATEMENT_TIME_EXCEEDED:int")),
    information("INDEX_STATISTICS", MARIADB, Empty("TABLE_SCHEMA TABLE_NAME INDEX_NAME ROWS_READ:int")),
    information("TABLE_STATISTICS", MARIADB, Empty("TABLE_SCHEMA TABLE_NAME ROWS_READ:int ROWS_CHANGED:int \
        ROWS_CHANGED_X_INDEXES:int")),

    mysql("component", MYSQL, Empty("component_id:int component_group_id:int component_urn")),
    mysql("func", FAMILY, Empty("name ret:int dl type")),
    mysql("plugin", FAMILY, Empty("name dl")),
    mysql("servers", FAMILY, Empty("Server_name Host Db Username Password Port:int Socket Wrapper Owner")),
    mysql("gtid_executed", MYSQL, Empty("source_uuid interval_start:int interval_end:int gtid_tag")),
    mysql("gtid_slave_pos", MARIADB, Empty("domain_id:int sub_id:int server_id:int seq_no:int")),
    mysql("help_keyword", FAMILY, Empty("help_keyword_id:int name")),
    mysql("help_topic", FAMILY, Empty("help_topic_id:int name help_category_id:int description example url")),
    mysql("general_log", FAMILY, Empty("event_time:time user_host thread_id:int server_id:int command_type argument")),

    performance("persisted_variables", MYSQL, Empty("VARIABLE_NAME VARIABLE_VALUE")),
    performance("replication_group_members", MYSQL, Empty("CHANNEL_NAME MEMBER_ID MEMBER_HOST MEMBER_PORT:int \
        MEMBER_STATE MEMBER_ROLE MEMBER_VERSION MEMBER_COMMUNICATION_STACK")),
    // A server fills these only while `performance_schema` is on.
    performance("session_connect_attrs", FAMILY, Empty(CONNECT_ATTRIBUTES)),
    performance("session_account_connect_attrs", FAMILY, Empty(CONNECT_ATTRIBUTES)),
];

const GRANTED_ROLES: &str =
    "USER HOST GRANTEE GRANTEE_HOST ROLE_NAME ROLE_HOST IS_GRANTABLE IS_DEFAULT IS_MANDATORY";

const CONNECT_ATTRIBUTES: &str = "PROCESSLIST_ID:int ATTR_NAME ATTR_VALUE ORDINAL_POSITION:int";

const MARIADB_PLUGINS: &str = "PLUGIN_NAME PLUGIN_VERSION PLUGIN_STATUS PLUGIN_TYPE PLUGIN_TYPE_VERSION PLUGIN_LIBRARY \
    PLUGIN_LIBRARY_VERSION PLUGIN_AUTHOR PLUGIN_DESCRIPTION PLUGIN_LICENSE LOAD_OPTION PLUGIN_MATURITY \
    PLUGIN_AUTH_VERSION";
