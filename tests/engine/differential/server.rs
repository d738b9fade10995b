//! A throw-away MariaDB server on a private socket, driven through its command-line client.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::fs::MetadataExt;
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};
use std::{env, thread};

use tempfile::TempDir;

use super::answer::{Answer, readable};

/// With `-vv` the client prints each statement between two of these lines, before its result.
const ECHO_RULE: &str = "--------------";

const SERVER_SETTINGS: &[&str] = &[
    "--skip-networking",
    "--character-set-server=utf8mb4",
    "--collation-server=utf8mb4_general_ci",
    // A statement that runs away becomes a mismatch, rather than a test that hangs.
    "--max-statement-time=20",
    // The rest only saves time: nothing here has to survive a crash.
    "--innodb-flush-log-at-trx-commit=0",
    "--innodb-doublewrite=0",
    "--innodb-file-per-table=0",
    "--innodb-stats-persistent=0",
    "--sync-frm=0",
];

pub struct Server {
    process: Child,
    home: TempDir,
    databases_made: AtomicU64,
}

impl Server {
    /// Starts a server, or says that `test` is left out because none is installed.
    pub fn start(test: &str) -> Option<Self> {
        let Some(daemon) = find_daemon() else {
            // Not `eprintln!`, which the test harness would swallow.
            let notice = format!("LEFT OUT: {test} needs a MariaDB server (Debian: mariadb-server)\n");
            io::stderr().write_all(notice.as_bytes()).unwrap();
            return None;
        };
        let home = tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir()).unwrap();
        let installed = server_command("mariadb-install-db", home.path())
            .args(["--auth-root-authentication-method=normal", "--skip-test-db"])
            .output()
            .unwrap();
        assert!(installed.status.success(), "{}", String::from_utf8_lossy(&installed.stderr));
        let process = server_command(daemon, home.path())
            .arg(format!("--socket={}", home.path().join("socket").display()))
            .args(SERVER_SETTINGS)
            .stderr(File::create(home.path().join("log")).unwrap())
            .spawn()
            .unwrap();
        let mut server = Self { process, home, databases_made: AtomicU64::new(0) };
        server.wait_until_ready();
        Some(server)
    }

    /// Runs the statements, each of one line, in a new session on an empty database.
    pub fn run(&self, statements: &[String]) -> Vec<Answer> {
        let database = format!("test{}", self.databases_made.fetch_add(1, Ordering::Relaxed));
        let set_up = [format!("CREATE DATABASE {database}"), format!("USE {database}")];
        let tear_down = [format!("DROP DATABASE {database}")];
        let script: Vec<&String> = set_up.iter().chain(statements).chain(&tear_down).collect();

        let path = self.home.path().join(&database);
        fs::write(&path, script.iter().flat_map(|sql| [sql, " ;;\n"]).collect::<String>()).unwrap();
        let output = Command::new("mariadb")
            .args(["--no-defaults", "--user=root", "--protocol=socket", "--default-character-set=utf8mb4"])
            .arg(format!("--socket={}", self.socket().display()))
            .args(["--batch", "--binary-mode", "--force", "--skip-column-names", "--skip-reconnect", "-vv"])
            // The body of a stored program holds `;`.
            .arg("--delimiter=;;")
            .stdin(Stdio::from(File::open(&path).unwrap()))
            .output()
            .unwrap();
        fs::remove_file(path).unwrap();

        let answers = read_answers(&output);
        assert_eq!(
            answers.len(),
            script.len(),
            "the client stopped early; the server's log:\n{}",
            self.log()
        );
        answers.into_iter().skip(set_up.len()).take(statements.len()).collect()
    }

    fn wait_until_ready(&mut self) {
        let deadline = Instant::now() + Duration::from_secs(120);
        while UnixStream::connect(self.socket()).is_err() {
            let running = self.process.try_wait().unwrap().is_none();
            assert!(running && Instant::now() < deadline, "the server didn't start:\n{}", self.log());
            thread::sleep(Duration::from_millis(50));
        }
    }

    pub fn socket(&self) -> PathBuf {
        self.home.path().join("socket")
    }

    fn log(&self) -> String {
        fs::read_to_string(self.home.path().join("log")).unwrap_or_default()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

/// Debian installs the server in `/usr/sbin`, which only root has on the path.
fn find_daemon() -> Option<PathBuf> {
    let path = env::var_os("PATH").unwrap_or_default();
    let folders = env::split_paths(&path).chain([PathBuf::from("/usr/sbin")]);
    folders.map(|folder| folder.join("mariadbd")).find(|daemon| daemon.exists())
}

fn server_command(program: impl AsRef<Path>, home: &Path) -> Command {
    let mut command = Command::new(program.as_ref());
    command.arg("--no-defaults").arg(format!("--datadir={}", home.join("data").display()));
    // A starting server deletes the temporary tables that it finds, those of other servers too.
    command.arg(format!("--tmpdir={}", home.display()));
    command.arg("--innodb-log-file-size=16M");
    // The server runs as root only when told to.
    if home.metadata().unwrap().uid() == 0 {
        command.arg("--user=root");
    }
    command
}

/// One answer for each statement that the client echoed.
fn read_answers(output: &Output) -> Vec<Answer> {
    let stderr = String::from_utf8_lossy(&output.stderr);
    let mut errors: HashMap<usize, Answer> = stderr.lines().filter_map(read_error).collect();
    let stdout = readable(&output.stdout);
    let lines: Vec<&str> = stdout.split('\n').collect();
    // The rules cut the output into: nothing, statement, result, statement, result, ...
    let results = lines.split(|line| *line == ECHO_RULE).skip(2).step_by(2);
    (1..)
        .zip(results)
        .map(|(line, result)| errors.remove(&line).unwrap_or_else(|| read_result(&result[1..])))
        .collect()
}

/// Reads `ERROR 1062 (23000) at line 7: Duplicate entry`.
fn read_error(text: &str) -> Option<(usize, Answer)> {
    let (number, rest) = text.strip_prefix("ERROR ")?.split_once(' ')?;
    let (line, message) = rest.split_once("at line ")?.1.split_once(": ")?;
    Some((line.parse().ok()?, Answer::Error { number: number.parse().ok()?, message: message.to_owned() }))
}

fn read_result(lines: &[&str]) -> Answer {
    if let Some(summary) = lines[0].strip_prefix("Query OK, ") {
        return Answer::Affected(summary.split(' ').next().unwrap().parse().unwrap());
    }
    let summary = lines.iter().rposition(|line| line.contains(" in set") || line.starts_with("Empty set"));
    let rows = &lines[..summary.unwrap_or_else(|| panic!("no result in {lines:?}"))];
    Answer::rows(rows.iter().map(|row| (*row).to_owned()).collect())
}
