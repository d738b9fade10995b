//! Waiting for a signal, or for a command while its signals are passed on.

#[cfg(not(unix))]
pub use elsewhere::Signals;
#[cfg(unix)]
pub use unix::Signals;

#[cfg(unix)]
mod unix {
    use std::io;
    use std::os::unix::process::ExitStatusExt;
    use std::process::Child;

    use nix::sys::signal::{Signal, kill};
    use nix::unistd::Pid;
    use signal_hook::consts::{SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2};
    use signal_hook::iterator::SignalsInfo;
    use signal_hook::iterator::exfiltrator::WithOrigin;

    pub struct Signals(SignalsInfo<WithOrigin>);

    impl Signals {
        /// From now on these signals don't end the process.
        pub fn catch() -> io::Result<Self> {
            SignalsInfo::new([SIGINT, SIGTERM, SIGCHLD]).map(Self)
        }

        pub fn wait(&mut self) {
            self.0.forever().find(|origin| origin.signal != SIGCHLD);
        }

        /// Returns the exit status as a shell has it: 128 and the signal's number, if one ended the command.
        pub fn wait_for(&mut self, mut child: Child) -> io::Result<u8> {
            [SIGHUP, SIGQUIT, SIGUSR1, SIGUSR2]
                .into_iter()
                .try_for_each(|signal| self.0.add_signal(signal))?;
            loop {
                if let Some(status) = child.try_wait()? {
                    return Ok(
                        status.code().or(status.signal().map(|signal| 128 + signal)).unwrap_or(1) as u8
                    );
                }
                for origin in self.0.wait() {
                    // The terminal sends its Ctrl-C to the command too, and a second would cut its cleanup short.
                    let is_from_keyboard =
                        origin.process.is_none() && matches!(origin.signal, SIGINT | SIGQUIT);
                    if origin.signal != SIGCHLD && !is_from_keyboard {
                        let _ = kill(Pid::from_raw(child.id() as i32), Signal::try_from(origin.signal).ok());
                    }
                }
            }
        }
    }
}

#[cfg(not(unix))]
mod elsewhere {
    use std::io;
    use std::process::Child;
    use std::sync::mpsc::{Receiver, channel};

    pub struct Signals(Receiver<()>);

    impl Signals {
        /// From now on Ctrl-C doesn't end the process.
        pub fn catch() -> io::Result<Self> {
            let (sender, receiver) = channel();
            ctrlc::set_handler(move || drop(sender.send(()))).map_err(io::Error::other)?;
            Ok(Self(receiver))
        }

        pub fn wait(&mut self) {
            let _ = self.0.recv();
        }

        /// The console sends its Ctrl-C to the command too.
        pub fn wait_for(&mut self, mut child: Child) -> io::Result<u8> {
            Ok(child.wait()?.code().and_then(|code| u8::try_from(code).ok()).unwrap_or(1))
        }
    }
}
