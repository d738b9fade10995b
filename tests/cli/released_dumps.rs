//! Dumps that an earlier release wrote, with definitions and rows that are refused today.

use crate::workspace::{Workspace, assert_contains};

const HEADER: &str = "-- Written by tenet in the dialect mysql.

SET NAMES utf8mb4;
SET @old_sql_mode = @@sql_mode, sql_mode = 'NO_AUTO_VALUE_ON_ZERO,ALLOW_INVALID_DATES';
SET @old_time_zone = @@time_zone, time_zone = '+00:00';
SET @old_foreign_key_checks = @@foreign_key_checks, foreign_key_checks = 0;
";

const TABLES: &str = "
CREATE TABLE `place` (
  `p` point /*!80003 SRID 4326 */ DEFAULT NULL
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci TABLESPACE=`maps`;
INSERT INTO `place` (`p`) VALUES
(X'000000000101000000000000000000F03F0000000000000040');

CREATE TABLE `visit` (
  `at` datetime DEFAULT NULL,
  `epoch` bigint GENERATED ALWAYS AS (unix_timestamp(`at`)) STORED,
  `note` tinytext,
  KEY `p` (`note`(100)),
  FULLTEXT KEY `note` (`note` DESC)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci;
INSERT INTO `visit` (`at`, `note`) VALUES
('2020-01-01 00:00:00','hi');
";

const FOOTER: &str = "
SET sql_mode = @old_sql_mode;
SET time_zone = @old_time_zone;
SET foreign_key_checks = @old_foreign_key_checks;
";

const CONTENTS: &str = "SELECT epoch, note, (SELECT COUNT(p) FROM place) FROM visit";

fn workspace() -> Workspace {
    Workspace::new().with("old.sql", format!("{HEADER}{TABLES}{FOOTER}"))
}

#[test]
fn it_loads_whole_and_says_what_a_server_would_refuse() {
    let run = workspace().run(&["-N", "old.sql", "-e", CONTENTS]);
    assert_eq!((run.status, run.stdout.as_str()), (0, "1577836800\thi\t1\n"));
    assert_eq!(run.stderr.matches("Kept from a tenet dump").count(), 5);
    assert_contains(
        &run.stderr,
        &["Tablespace maps", "SRID", "key was too long", "index order", "unix_timestamp"],
    );
}

#[test]
fn it_can_be_saved_and_loaded_again() {
    let workspace = workspace();
    assert_eq!(workspace.run(&["old.sql", "--dump", "new.sql"]).status, 0);
    assert_eq!(workspace.run(&["-N", "new.sql", "-e", CONTENTS]).stdout, "1577836800\thi\t1\n");
}

#[test]
fn the_same_statements_fail_before_the_header_and_after_the_footer() {
    for script in [TABLES.to_owned(), format!("{HEADER}{FOOTER}{TABLES}")] {
        let run = Workspace::new().pipe(&[], &script);
        assert_eq!(run.status, 1);
        assert_contains(&run.stderr, &["ERROR 3510"]);
    }
}
