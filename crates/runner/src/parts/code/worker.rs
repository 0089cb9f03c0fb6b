//! One interpreter that runs the worker's script, and the connection to it.
//!
//! The connection is a socket on the loopback interface, which base R can open and no `print` can reach.

use super::child::Child;
use super::language::{ENVIRONMENT, Language};
use super::value::Value;
use crate::observer::Cancellation;
use rand::TryRng;
use rand::rngs::SysRng;
use std::collections::HashSet;
use std::io::{self, BufReader, ErrorKind, Read, Write};
use std::net::{Ipv4Addr, Shutdown, TcpListener, TcpStream};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

/// How often a wait looks at the process, the clock and the cancellation.
const GLANCE: Duration = Duration::from_millis(50);
/// How long an interpreter may take to start, on a cluster's slow disks too.
const STARTING: Duration = Duration::from_secs(300);
/// How long an idle worker is given to tidy up, and a dying one to die.
const PARTING: Duration = Duration::from_secs(2);

pub(super) struct Worker {
    pub language: &'static Language,
    /// The functions that it knows.
    pub defined: HashSet<usize>,
    connection: BufReader<Connection>,
    is_idle: bool,
}

/// A socket whose reads give up when the worker has died, time is up or the run is cancelled.
struct Connection {
    socket: TcpStream,
    vigil: Vigil,
}

struct Vigil {
    child: Child,
    cancellation: Cancellation,
    began: Instant,
    limit: Option<Duration>,
}

impl Vigil {
    /// Fails if there is no more point in waiting.
    fn glance(&mut self) -> io::Result<()> {
        if self.cancellation.is_cancelled() {
            return Err(io::Error::other("the run was interrupted"));
        }
        if self.child.ending(Duration::ZERO).is_some() {
            return Err(ErrorKind::UnexpectedEof.into());
        }
        match self.limit.filter(|&limit| self.began.elapsed() > limit) {
            Some(limit) => Err(io::Error::other(format!(
                "it passed the time limit of {} s",
                limit.as_secs_f64()
            ))),
            None => Ok(()),
        }
    }

    /// Why an exchange has failed.
    fn cause(&mut self, language: &Language, error: &io::Error) -> String {
        let is_own = matches!(error.kind(), ErrorKind::Other | ErrorKind::InvalidData);
        match (!is_own).then(|| self.child.ending(PARTING)).flatten() {
            Some(status) if status.code().is_none() => {
                let memory = status.to_string().contains("SIGKILL");
                let hint = if memory { ", as happens when memory runs out" } else { "" };
                format!("{} was ended by {status}{hint}", language.name)
            }
            Some(status) => format!("{} ended with {status}", language.name),
            None if is_own => error.to_string(),
            None => format!("the connection to {} is lost: {error}", language.name),
        }
    }
}

impl Read for Connection {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.socket.read(buffer) {
                Err(error) if is_delay(&error) => self.vigil.glance()?,
                done => return done,
            }
        }
    }
}

impl Write for Connection {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        loop {
            match self.socket.write(bytes) {
                Err(error) if is_delay(&error) => self.vigil.glance()?,
                done => return done,
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn is_delay(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted)
}

impl Worker {
    /// Starts an interpreter, and waits until it is ready. What it prints goes to standard error.
    pub fn start(
        language: &'static Language,
        interpreter: &Path,
        cancellation: &Cancellation,
    ) -> Result<Self, String> {
        let Language { name, flag, .. } = language;
        let unconnected = |error| format!("cannot listen on 127.0.0.1 for {name}: {error}");
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).map_err(unconnected)?;
        let mut secret = [0; 16];
        SysRng
            .try_fill_bytes(&mut secret)
            .map_err(|error| format!("cannot start {name}: {error}"))?;
        let token = format!("{:032x}", u128::from_le_bytes(secret));
        let mut command = Command::new(interpreter);
        command
            .args(language.arguments)
            .envs(ENVIRONMENT)
            .env("RUNNER_PORT", listener.local_addr().map_err(unconnected)?.port().to_string())
            .env("RUNNER_TOKEN", &token)
            .stdin(Stdio::piped())
            .stdout(io::stderr());
        let unstarted = |cause: String| {
            let interpreter = interpreter.display();
            format!(
                "cannot start `{interpreter}`: {cause}; install {name}, or name its interpreter with {flag}"
            )
        };
        let mut child = Child::spawn(&mut command).map_err(|error| match error.kind() {
            ErrorKind::NotFound => unstarted("it is not found".into()),
            _ => unstarted(error.to_string()),
        })?;
        // An interpreter that does not take the script ends, which is reported below.
        let _ = child.process.stdin.take().map(|mut own| own.write_all(language.script.as_bytes()));
        let cancellation = cancellation.clone();
        let mut vigil = Vigil { child, cancellation, began: Instant::now(), limit: Some(STARTING) };
        let socket = accept(&listener, &token, &mut vigil)
            .map_err(|error| unstarted(vigil.cause(language, &error)))?;
        let connection = BufReader::new(Connection { socket, vigil });
        let mut worker = Self { language, defined: HashSet::new(), connection, is_idle: false };
        match worker.ask(&[], Some(STARTING)).map_err(unstarted)?.take("error") {
            Some(Value::Text(problem)) => Err(problem),
            _ => Ok(worker),
        }
    }

    /// Sends a request, and waits for the reply. After an error the worker is of no more use.
    pub fn ask(&mut self, request: &[u8], limit: Option<Duration>) -> Result<Value, String> {
        let connection = self.connection.get_mut();
        (connection.vigil.began, connection.vigil.limit) = (Instant::now(), limit);
        let sent = connection.vigil.glance().and_then(|()| connection.write_all(request));
        let reply = sent.and_then(|()| Value::read(&mut self.connection));
        self.is_idle = reply.is_ok();
        reply.map_err(|error| self.connection.get_mut().vigil.cause(self.language, &error))
    }
}

/// The first connection that gives the token. Any user of the machine could make another.
fn accept(listener: &TcpListener, token: &str, vigil: &mut Vigil) -> io::Result<TcpStream> {
    listener.set_nonblocking(true)?;
    loop {
        match listener.accept() {
            Ok((mut socket, _)) => {
                socket.set_nonblocking(false)?;
                socket.set_read_timeout(Some(5 * PARTING))?;
                let mut given = vec![0; token.len()];
                if socket.read_exact(&mut given).is_ok() && given == token.as_bytes() {
                    socket.set_nodelay(true)?;
                    socket.set_read_timeout(Some(GLANCE))?;
                    socket.set_write_timeout(Some(GLANCE))?;
                    return Ok(socket);
                }
            }
            Err(error) if is_delay(&error) => std::thread::sleep(GLANCE / 10),
            Err(error) => return Err(error),
        }
        vigil.glance()?;
    }
}

impl Drop for Worker {
    /// An idle worker ends by itself, so that it removes its temporary files.
    fn drop(&mut self) {
        let Connection { socket, vigil } = self.connection.get_mut();
        if self.is_idle && socket.shutdown(Shutdown::Write).is_ok() {
            vigil.child.ending(PARTING);
        }
    }
}
