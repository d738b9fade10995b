//! Functions that a server has and we lack. A call is refused by name, not reported as a typing mistake.

use crate::dialect::Rules;
use crate::dialect::exprs::Systems;

const VOLATILE: &str = "benchmark currval encrypt icu_version lastval load_file master_gtid_wait master_pos_wait nextval \
         ps_current_thread_id ps_thread_id roles_graphml setval source_pos_wait \
         wait_for_executed_gtid_set";

const NAMES: [(Systems, &str); 5] = [
    (
        Systems::MYSQL_FAMILY,
        "aes_decrypt aes_encrypt compress extractvalue geomcollection geometrycollection match uncompress \
         uncompressed_length updatexml weight_string",
    ),
    (
        Systems::MYSQL,
        "format_bytes format_pico_time gtid_subset gtid_subtract json_schema_validation_report \
         json_storage_free json_storage_size statement_digest statement_digest_text \
         validate_password_strength",
    ),
    (
        Systems::MARIADB,
        "area binlog_gtid_pos centroid column_add column_check column_create column_delete column_exists \
         column_get column_json column_list contains crc32c decode decode_histogram des_decrypt \
         des_encrypt distance encode envelope glength intersects json_detailed json_normalize json_pretty \
         median natural_sort_key old_password password percentile_cont percentile_disc rownum sformat to_char \
         within wsrep_last_seen_gtid wsrep_last_written_gtid wsrep_sync_wait_upto_gtid",
    ),
    // The geometry functions under their names without ST_.
    (
        Systems::MARIADB,
        "asbinary aswkb aswkt boundary buffer convexhull crosses dimension disjoint endpoint equals exteriorring \
         geomcollfromtext geomcollfromwkb geometrycollectionfromtext geometrycollectionfromwkb geometryfromwkb \
         geometryn geometrytype geomfromwkb interiorringn isclosed isempty isring issimple linefromtext \
         linefromwkb linestringfromtext linestringfromwkb mlinefromtext mlinefromwkb mpointfromtext \
         mpointfromwkb mpolyfromtext mpolyfromwkb multilinestringfromtext multilinestringfromwkb \
         multipointfromtext multipointfromwkb multipolygonfromtext multipolygonfromwkb numgeometries \
         numinteriorrings numpoints overlaps pointfromwkb pointn pointonsurface polyfromtext polyfromwkb \
         polygonfromwkb srid startpoint touches x y",
    ),
    (
        Systems::COCKROACH,
        "age array_append array_cat array_length array_position array_to_string cardinality convert_from \
         convert_to crc32c crc32ieee current_setting date_part decode encode fnv32 fnv32a fnv64 fnv64a \
         format_type generate_series jsonb_set overlay pg_typeof quote_ident quote_literal quote_nullable \
         set_config string_to_array timezone to_english unnest width_bucket",
    ),
];

const PREFIXES: [(Systems, &str); 3] =
    [(Systems::MYSQL_FAMILY, "st_"), (Systems::MYSQL_FAMILY, "mbr"), (Systems::COCKROACH, "pg_")];

/// For a name, in lower case, that the function table lacks.
pub(in crate::expr) fn is_missing(name: &str, rules: &Rules) -> bool {
    let here = |systems: &Systems| systems.intersects(rules.exprs.functions);
    is_missing_and_volatile(name)
        || (here(&Systems::MARIADB) && name.ends_with("_oracle"))
        || NAMES.iter().any(|(systems, names)| here(systems) && lists(names, name))
        || PREFIXES.iter().any(|(systems, prefix)| here(systems) && name.starts_with(prefix))
}

pub(in crate::expr) fn is_missing_and_volatile(name: &str) -> bool {
    lists(VOLATILE, name)
}

/// The functions that MySQL keeps for the views of its own information_schema, and lets nobody else call.
pub(in crate::expr) fn is_internal(name: &str, rules: &Rules) -> bool {
    const OTHERS: &str =
        "convert_cpu_id_mask convert_interval_to_user_interval is_visible_dd_object remove_dd_property_key";
    rules.exprs.functions == Systems::MYSQL
        && (["can_access_", "get_dd_", "internal_"].iter().any(|prefix| name.starts_with(prefix))
            || lists(OTHERS, name))
}

fn lists(names: &str, name: &str) -> bool {
    names.split_whitespace().any(|listed| listed == name)
}
