//! The rest of each server's variables, with its defaults, for the tools that read or set them.
//!
//! None is obeyed. A `Free` one steers only how a server does its work, such as the size of a buffer, so it is
//! remembered. A `Fixed` one could change a verdict, so it refuses any other value.

use super::setting::Domain::{Seconds, Switch, Text};
use super::table::Access::{Fixed, Free, ReadOnly};
use super::table::Scope::{Both, Global, Session};
use super::table::{COUNT, Group};

#[rustfmt::skip]
pub(super) const MYSQL_FAMILY: &[Group] = &[
    (Global, Fixed, COUNT, "default_password_lifetime=0"),
    (Global, Fixed, Switch, "automatic_sp_privileges=ON"),
    (Global, Fixed, Text, "innodb_stats_method=nulls_equal"),
    (Both, Free, COUNT, "optimizer_trace_max_mem_size=1048576 preload_buffer_size=32768 \
        range_alloc_block_size=4096 transaction_alloc_block_size=8192 transaction_prealloc_size=4096"),
    (Both, Free, Switch, "binlog_direct_non_transactional_updates=OFF"),
    (Both, Free, Text, "innodb_tmpdir="),
    (Global, Free, COUNT, "binlog_cache_size=32768 flush_time=0 host_cache_size=279 \
        innodb_autoextend_increment=64 innodb_fill_factor=100 innodb_stats_transient_sample_pages=8 \
        myisam_max_sort_file_size=9223372036853727232 slow_launch_time=2 stored_program_cache=256"),
    (Global, Free, Switch, "flush=OFF innodb_stats_include_delete_marked=OFF"),
    (Global, Free, Text, "binlog_checksum=CRC32 concurrent_insert=AUTO delay_key_write=ON \
        innodb_change_buffering=none"),
    (Global, ReadOnly, COUNT, "ft_max_word_len=84 ft_query_expansion_limit=20 innodb_force_recovery=0 \
        innodb_sort_buffer_size=1048576 max_digest_length=1024"),
    (Global, ReadOnly, Switch, "innodb_read_only=OFF large_files_support=ON locked_in_memory=OFF \
        skip_external_locking=ON skip_show_database=OFF"),
    (Global, ReadOnly, Text, "bind_address=127.0.0.1 have_compress=NO have_dynamic_loading=NO \
        have_geometry=YES have_profiling=NO have_rtree_keys=NO have_symlink=NO init_file= \
        thread_handling=one-thread-per-connection"),
];

#[rustfmt::skip]
pub(super) const MYSQL: &[Group] = &[
    (Both, Fixed, COUNT, "explain_json_format_version=1 generated_random_password_length=20 \
        max_points_in_geometry=65536 parser_max_mem_size=18446744073709551615"),
    (Both, Fixed, Switch, "end_markers_in_json=OFF old_alter_table=OFF print_identified_with_as_hex=OFF"),
    (Both, Fixed, Text, "rbr_exec_mode=STRICT"),
    (Global, Fixed, COUNT, "password_history=0 password_reuse_interval=0"),
    (Global, Fixed, Switch, "activate_all_roles_on_login=OFF offline_mode=OFF partial_revokes=OFF \
        password_require_current=OFF table_encryption_privilege_check=OFF"),
    (Global, Fixed, Text, "authentication_policy=*,, innodb_checksum_algorithm=crc32 innodb_doublewrite=ON \
        mandatory_roles= protocol_compression_algorithms=uncompressed ssl_ca= ssl_capath= ssl_cert= \
        ssl_cipher= ssl_crl= ssl_crlpath= ssl_key= tls_version="),
    (Session, Fixed, Switch, "require_row_format=OFF"),
    (Both, Free, COUNT, "histogram_generation_max_mem_size=20000000 innodb_ddl_buffer_size=1048576 \
        query_alloc_block_size=8192 query_prealloc_size=8192 set_operations_buffer_size=262144"),
    (Both, Free, Switch, "binlog_rows_query_log_events=OFF xa_detach_on_prepare=ON"),
    (Both, Free, Text, "internal_tmp_mem_storage_engine=TempTable terminology_use_previous=NONE"),
    (Global, Free, COUNT, "innodb_commit_concurrency=0 innodb_concurrency_tickets=5000 \
        innodb_fsync_threshold=0 innodb_log_buffer_size=67108864 innodb_thread_concurrency=0 \
        innodb_thread_sleep_delay=10000 max_write_lock_count=18446744073709551615 regexp_stack_limit=8000000 \
        regexp_time_limit=32 schema_definition_cache=256 server_id_bits=32 \
        stored_program_definition_cache=256 tablespace_definition_cache=256"),
    (Global, Free, Switch, "innodb_print_ddl_logs=OFF log_raw=OFF log_statements_unsafe_for_binlog=ON"),
    (Global, Free, Text, "binlog_row_metadata=MINIMAL log_timestamps=UTC"),
    (Session, Free, Switch, "pseudo_replica_mode=OFF show_create_table_skip_secondary_engine=OFF \
        transaction_allow_batching=OFF"),
    (Session, Free, Text, "use_secondary_engine=ON"),
    (Global, ReadOnly, COUNT, "back_log=151 innodb_buffer_pool_chunk_size=134217728 \
        innodb_buffer_pool_instances=1 innodb_open_files=4000 innodb_read_io_threads=4 \
        innodb_write_io_threads=4 ngram_token_size=2 table_open_cache_instances=16 thread_stack=1048576"),
    (Global, ReadOnly, Switch, "disconnect_on_expired_password=ON innodb_force_load_corrupted=OFF \
        log_replica_updates=OFF"),
    (Global, ReadOnly, Text, "disabled_storage_engines= have_statement_timeout=YES \
        innodb_flush_method=O_DIRECT innodb_version=8.4.2 myisam_recover_options=OFF"),
];

#[rustfmt::skip]
pub(super) const MARIADB: &[Group] = &[
    (Both, Fixed, COUNT, "max_session_mem_used=9223372036854775807"),
    (Both, Fixed, Switch, "innodb_snapshot_isolation=OFF old=OFF old_passwords=OFF"),
    (Both, Fixed, Text, "enforce_storage_engine= old_alter_table=DEFAULT"),
    (Global, Fixed, COUNT, "max_password_errors=4294967295"),
    (Global, Fixed, Switch, "disconnect_on_expired_password=OFF innodb_read_only_compressed=OFF \
        mysql56_temporal_format=ON userstat=OFF"),
    (Global, Fixed, Text, "gtid_binlog_state= innodb_checksum_algorithm=full_crc32 \
        innodb_deadlock_report=full innodb_instant_alter_column_allowed=add_drop_reorder \
        wsrep_cluster_name=my_wsrep_cluster wsrep_node_name="),
    (Both, Free, COUNT, "analyze_max_length=4294967295 expensive_subquery_limit=100 histogram_size=254 \
        idle_readonly_transaction_timeout=0 idle_write_transaction_timeout=0 \
        in_predicate_conversion_threshold=1000 innodb_default_encryption_key_id=1 \
        join_buffer_space_limit=2097152 log_warnings=2 max_rowid_filter_size=131072 mrr_buffer_size=262144 \
        optimizer_use_condition_selectivity=4 progress_report_time=5 query_alloc_block_size=32768 \
        query_prealloc_size=32768 rowid_merge_buff_size=8388608 tmp_disk_table_size=18446744073709551615 \
        tmp_memory_table_size=16777216"),
    (Both, Free, Seconds, "analyze_sample_percentage=100.000000"),
    (Both, Free, Switch, "binlog_annotate_row_events=ON query_cache_strip_comments=OFF \
        query_cache_wlock_invalidate=OFF wsrep_causal_reads=OFF"),
    (Both, Free, Text, "histogram_type=DOUBLE_PREC_HB wsrep_osu_method=TOI"),
    (Global, Free, COUNT, "innodb_read_io_threads=4 innodb_stats_modified_counter=0 \
        innodb_write_io_threads=4 max_write_lock_count=4294967295 query_cache_limit=1048576 \
        query_cache_min_res_unit=4096 read_binlog_speed_limit=0"),
    (Global, Free, Seconds, "expire_logs_days=0.000000"),
    (Global, Free, Switch, "gtid_strict_mode=OFF innodb_alter_copy_bulk=ON \
        innodb_prefix_index_cluster_optimization=ON innodb_stats_traditional=ON secure_auth=ON \
        strict_password_validation=ON sync_frm=ON"),
    (Global, Free, Text, "binlog_row_metadata=NO_LOG"),
    (Session, Free, COUNT, "gtid_seq_no=0"),
    (Session, Free, Switch, "skip_replication=OFF"),
    (Session, Free, Text, "default_master_connection="),
    (Global, ReadOnly, COUNT, "back_log=80 innodb_buffer_pool_chunk_size=0 innodb_log_buffer_size=16777216 \
        innodb_open_files=2000 table_open_cache_instances=4 thread_stack=299008"),
    (Global, ReadOnly, Switch, "allow_suspicious_udfs=OFF ignore_builtin_innodb=OFF innodb_doublewrite=ON \
        skip_grant_tables=OFF"),
    (Global, ReadOnly, Text, "gtid_binlog_pos= gtid_current_pos= have_crypt=NO ignore_db_dirs= \
        innodb_flush_method=O_DIRECT myisam_recover_options=BACKUP,QUICK plugin_maturity=gamma \
        secure_timestamp=NO ssl_ca= ssl_capath= ssl_cert= ssl_cipher= ssl_crl= ssl_crlpath= ssl_key= \
        tls_version= wsrep_provider=none"),
    (Session, ReadOnly, Text, "last_gtid="),
];
