//! Command lines and scripts that were written for the mysql client.

use crate::workspace::{Workspace, assert_contains, tenet};

const WHERE_AM_I: &str = "SELECT DATABASE() AS d";

#[test]
fn a_line_for_mysql_runs_its_script_and_says_that_the_host_is_unused() {
    let run = tenet(&["-h", "127.0.0.1", "-u", "root", "shop"], "SELECT DATABASE() AS d; SELEC 1");
    assert_eq!((run.stdout.as_str(), run.status), ("d\nshop\n", 1));
    assert_contains(&run.stderr, &["not connecting to \"127.0.0.1\"", "ERROR 1064"]);
}

#[test]
fn login_flags_are_ignored_in_every_spelling() {
    let lines: [&[&str]; 5] = [
        &["-uroot", "-psecret", "-P3306", "shop"],
        &["-u", "root", "-p", "shop"],
        &["--user=root", "--password=", "--port", "3306", "--protocol=tcp", "--skip-ssl", "shop"],
        &["--no-defaults", "--max_allowed_packet=1G", "-ABnuroot", "-Dshop"],
        &["shop", "-f", "-f", "--force"],
    ];
    for args in lines {
        assert_eq!(tenet(args, WHERE_AM_I).ok(), "d\nshop\n", "{args:?}");
    }
}

#[test]
fn a_bare_h_is_help_unless_it_stands_beside_a_login() {
    assert_contains(&tenet(&["-h"], "").ok(), &["Usage: tenet"]);
    assert_contains(&tenet(&["audit", "-h"], "").ok(), &["Usage: tenet audit"]);
    assert_eq!(tenet(&["-h", "-u", "root"], "SELECT 1").status, 2);
}

#[test]
fn a_database_may_have_the_name_of_a_subcommand_or_a_folder() {
    assert_eq!(tenet(&["-N", "-uroot", "audit"], WHERE_AM_I).ok(), "audit\n");
    assert_eq!(tenet(&["test"], WHERE_AM_I).ok(), "d\ntest\n");
    assert_eq!(tenet(&["test", "-Ne", WHERE_AM_I], "").ok(), "test\n");
    assert_eq!(Workspace::new().with("db/a.sql", "").pipe(&["-N", "db"], WHERE_AM_I).ok(), "db\n");
}

#[test]
fn a_mistyped_file_is_never_taken_for_a_database() {
    let workspace = Workspace::new().with("schema", "SELECT 2");
    for (args, stdin) in
        [(&["shop.sql"][..], "SELECT 1"), (&["shop"], ""), (&["test"], ""), (&["schema", "dta"], "SELECT 1")]
    {
        assert_eq!(workspace.pipe(args, stdin).status, 2, "{args:?}");
    }
    assert_eq!(workspace.pipe(&["-N", "schema"], "SELECT 1").ok(), "2\n");
}

#[test]
fn silent_drops_only_the_header_of_tab_separated_rows() {
    assert_eq!(tenet(&["-se", "SELECT 1 AS a"], "").ok(), "1\n");
    assert_eq!(tenet(&["-Nse", "SELECT '-p'", "shop"], "").ok(), "-p\n");
    assert_contains(&tenet(&["-st"], "SELECT 1 AS a").ok(), &["| a |"]);
}

#[test]
fn flags_set_up_the_session() {
    let args = ["-N", "--default-character-set=latin1", "--init-command=SET @a = 7"];
    assert_eq!(tenet(&args, "SELECT @a, @@character_set_client").ok(), "7\tlatin1\n");
    let failed = tenet(&["-f", "--init-command", "SELEC"], "SELECT 1");
    assert_eq!((failed.stdout.as_str(), failed.status), ("", 1));
    assert_contains(&tenet(&["-U"], "CREATE TABLE t (a INT); DELETE FROM t").stderr, &["ERROR 1175"]);
}

#[test]
fn local_infile_can_be_turned_off() {
    let workspace = Workspace::new().with("a.txt", "5\n");
    let script = "CREATE TABLE t (a INT); LOAD DATA LOCAL INFILE 'a.txt' INTO TABLE t; TABLE t";
    assert_eq!(workspace.pipe(&["-N", "--local-infile", "shop"], script).ok(), "5\n");
    assert_contains(&workspace.pipe(&["--local-infile=0"], script).stderr, &["--local-infile=0"]);
}

#[test]
fn the_clients_commands_do_not_stop_a_script() {
    let workspace = Workspace::new();
    let script = "pager less -S\nprompt \\u@\\h>\ncharset latin1\ntee log.txt\nSELECT @@character_set_client;\nnotee\nnopager\nSELECT 2;";
    assert_eq!(workspace.pipe(&["-N"], script).ok(), "latin1\n2\n");
    assert_eq!(workspace.read("log.txt"), "latin1\n");
    assert_contains(&workspace.pipe(&["--sandbox"], "tee other.txt\n").stderr, &["--sandbox refuses"]);
}
