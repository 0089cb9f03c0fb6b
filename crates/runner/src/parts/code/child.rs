//! An interpreter's process, which cannot outlive the program.

use std::io;
use std::process::{self, Command, ExitStatus};
use std::time::{Duration, Instant};

pub(super) struct Child {
    pub process: process::Child,
    /// A shell that leads the worker's process group, and kills the group when its own input ends.
    /// That happens however the program ends, and whatever the worker is busy with. A group of its
    /// own also keeps the terminal's Ctrl-C from the worker.
    guard: Option<process::Child>,
}

impl Child {
    #[cfg(unix)]
    pub fn spawn(command: &mut Command) -> io::Result<Self> {
        use std::os::unix::process::CommandExt;
        use std::process::Stdio;
        let mut guard = Command::new("/bin/sh")
            .args(["-c", "read _; kill -s KILL 0"])
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .process_group(0)
            .spawn()?;
        match command.process_group(guard.id() as i32).spawn() {
            Ok(process) => Ok(Self { process, guard: Some(guard) }),
            Err(error) => guard.wait().and(Err(error)),
        }
    }

    /// Here a worker ends when it next finds its connection closed.
    #[cfg(not(unix))]
    pub fn spawn(command: &mut Command) -> io::Result<Self> {
        Ok(Self { process: command.spawn()?, guard: None })
    }

    /// How it ended, if it does so within `patience`.
    pub fn ending(&mut self, patience: Duration) -> Option<ExitStatus> {
        let began = Instant::now();
        loop {
            let status = self.process.try_wait().ok()?;
            if status.is_some() || began.elapsed() >= patience {
                return status;
            }
            std::thread::sleep(Duration::from_millis(2));
        }
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
        // Waiting closes its input, so that it ends whatever the worker has started.
        let _ = self.guard.as_mut().map(process::Child::wait);
    }
}
