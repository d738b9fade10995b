//! `tenet serve`.

use std::io::{BufRead, BufReader, Read};
use std::net::TcpListener;
use std::process::{Child, ChildStdout, Command, Stdio};

use mysql::prelude::Queryable;
use mysql::{Conn, OptsBuilder};

use crate::workspace::{BINARY, Workspace, assert_contains, tenet};

const SCHEMA: &str = "CREATE TABLE t (a INT CHECK (a > 0)); INSERT INTO t VALUES (1); SELECT * FROM t;";

/// A running `tenet serve`, which is killed if the test fails.
struct Running {
    child: Child,
    stdout: BufReader<ChildStdout>,
}

impl Running {
    fn start(workspace: &Workspace, args: &[&str]) -> Self {
        let mut command = Command::new(BINARY);
        command.current_dir(workspace.path("")).arg("serve").args(args).env_remove("TENET_PASSWORD");
        let mut child =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        Self { stdout: BufReader::new(child.stdout.take().unwrap()), child }
    }

    fn line(&mut self) -> String {
        let mut line = String::new();
        self.stdout.read_line(&mut line).unwrap();
        line.trim().to_owned()
    }

    /// Sends SIGTERM, and gives the exit status and standard error.
    fn terminate(&mut self) -> (Option<i32>, String) {
        assert!(
            Command::new("sh").args(["-c", &format!("kill {}", self.child.id())]).status().unwrap().success()
        );
        let mut stderr = String::new();
        self.child.stderr.take().unwrap().read_to_string(&mut stderr).unwrap();
        (self.child.wait().unwrap().code(), stderr)
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

#[test]
fn it_ends_with_the_commands_status_and_prints_nothing() {
    let workspace = Workspace::new().with("schema.sql", SCHEMA);
    assert_eq!(
        workspace.run(&["serve", "schema.sql", "--", "sh", "-c", "echo ran; exit 7"]).parts(),
        ("ran\n", "", 7)
    );
    assert_eq!(workspace.run(&["serve", "--", "sh", "-c", "kill -9 $$"]).status, 137);
    let absent = workspace.run(&["serve", "--", "./absent"]);
    assert_eq!(absent.status, 127);
    assert_contains(&absent.stderr, &["cannot run './absent'"]);
}

#[test]
fn the_command_does_not_run_if_a_file_fails() {
    let run =
        Workspace::new().with("bad.sql", "DO 1;\nSELECT x;").run(&["serve", "bad.sql", "--", "echo", "ran"]);
    assert_eq!((&*run.stdout, run.status), ("", 1));
    assert_contains(&run.stderr, &["ERROR 1054 (42S22) at line 2 in file: 'bad.sql'"]);
}

#[test]
fn the_command_finds_a_private_server_and_gets_the_signals() {
    let workspace = Workspace::new().with("schema.sql", format!("CREATE DATABASE shop; USE shop; {SCHEMA}"));
    let script = "echo $DATABASE_URL $MYSQL_HOST $MYSQL_TCP_PORT $MYSQL_UNIX_PORT $MYSQL_PWD; exec cat";
    let mut running = Running::start(&workspace, &["schema.sql", "--", "sh", "-c", script]);
    let line = running.line();
    let [url, host, port, socket, password] = line.split(' ').collect::<Vec<_>>()[..] else {
        panic!("{line}")
    };
    assert_eq!(url, format!("mysql://root:{password}@{host}:{port}/shop"));
    assert_eq!((host, password.len()), ("127.0.0.1", 32));
    let folder = std::path::Path::new(socket).parent().unwrap();
    assert_eq!(
        std::os::unix::fs::PermissionsExt::mode(&folder.metadata().unwrap().permissions()) & 0o777,
        0o700
    );

    assert_eq!(Conn::new(url).unwrap().query_first("SELECT a FROM t").unwrap(), Some(1));
    let by_socket = OptsBuilder::new().socket(Some(socket)).user(Some("root"));
    assert!(Conn::new(by_socket.clone()).is_err());
    assert!(Conn::new(by_socket.pass(Some(password))).is_ok());
    assert_eq!(running.terminate(), (Some(128 + 15), String::new()));
    assert!(!folder.exists());
}

#[test]
fn alone_it_serves_until_a_signal_then_dumps_what_was_committed() {
    let workspace = Workspace::new().with("schema.sql", SCHEMA);
    let mut running =
        Running::start(&workspace, &["schema.sql", "--port", "0", "--explain", "--dump", "out.sql"]);
    assert_contains(&running.line(), &["Listening on 127.0.0.1:"]);
    assert_contains(&running.line(), &["mysql -h 127.0.0.1 -P "]);
    let mut connection = Conn::new(&*running.line()).unwrap();
    connection.query_drop("INSERT INTO t VALUES (2); BEGIN; INSERT INTO t VALUES (3)").unwrap();
    let refusal = connection.exec_drop("INSERT INTO t VALUES (?)", (-4,)).unwrap_err().to_string();
    assert_contains(&refusal, &["ERROR 3819 (HY000): Check constraint 't_chk_1' is violated."]);

    let (status, log) = running.terminate();
    assert_eq!(status, Some(0));
    assert_contains(&log, &["] INSERT INTO t VALUES (?)\n    with -4\n    ERROR 3819", "a = -4"]);
    assert!(!log.contains("BEGIN"), "{log}");
    assert_eq!(workspace.run(&["out.sql", "-Ne", "SELECT a FROM test.t"]).ok(), "1\n2\n");
}

#[test]
fn what_cannot_be_served_is_a_clear_error() {
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = taken.local_addr().unwrap().port().to_string();
    for (args, message) in [
        (["--port", &port], "it is already in use"),
        // An address that is reserved for documentation, so that nothing could listen on it.
        (["--bind", "192.0.2.1"], "needs a password for root: set TENET_PASSWORD"),
        (["--dialect", "cockroach"], "can't be served"),
    ] {
        let run = tenet(&["serve", args[0], args[1]], "");
        assert_eq!((&*run.stdout, run.status), ("", 2));
        assert_contains(&run.stderr, &[message]);
    }
}
