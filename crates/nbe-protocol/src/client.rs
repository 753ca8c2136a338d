//! Requests and replies. A process that goes wrong is ended, and the next request starts another and
//! replays the context. One that is done with is kept for the next normaliser.

use nbe_core::{ClientFault, Connection, Error, Impatience, Meter, Program, ReplyTime, Result};
use nbe_host::Conversation;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

/// A program may have to compile itself before it can say hello.
const LEAST_TIME_TO_START: Duration = Duration::from_secs(20);
const LEAST_TIMEOUT: Duration = Duration::from_millis(150);
const LONGEST_REPLY: u64 = 1 << 28;

/// What all normalisers of one backend share.
pub(crate) struct Pool {
    command: String,
    greeting: String,
    timeout: Duration,
    is_hasty: bool,
    has_hung: AtomicBool,
    slowest_nanoseconds: AtomicU64,
    /// Each has an empty context.
    idle: Mutex<Vec<Conversation>>,
}

/// Ends a process, and says what it did and what its last words were.
fn obituary(process: Conversation, fault: ClientFault, detail: Option<String>) -> String {
    let (status, complaints) = process.end(fault == ClientFault::Died);
    let complaints = (!complaints.is_empty()).then(|| format!("its standard error: {complaints}"));
    [detail, status, complaints].into_iter().flatten().collect::<Vec<_>>().join("; ")
}

fn greet(
    command: &str,
    timeout: Duration,
    gives_up: &dyn Fn() -> bool,
) -> Result<(Conversation, String), (ClientFault, String)> {
    let mut process =
        Conversation::start(command).map_err(|error| (ClientFault::Died, error.to_string()))?;
    match process.exchange(
        b"hello 1\n",
        Instant::now() + timeout.max(LEAST_TIME_TO_START),
        1 << 16,
        gives_up,
    ) {
        Ok(line) if line.split_ascii_whitespace().next() == Some("ok") => Ok((process, line)),
        Ok(line) => Err((
            ClientFault::Nonsense,
            obituary(process, ClientFault::Nonsense, Some(format!("it said `{line:.80}`"))),
        )),
        Err(fault) => Err((fault, obituary(process, fault, None))),
    }
}

impl Pool {
    pub(crate) fn start(command: &str, timeout: Duration, is_hasty: bool) -> Result<Self, String> {
        let one_line = |text: String| text.replace(char::is_control, " ");
        let (process, hello) = greet(command, timeout, &|| false).map_err(|(fault, why)| {
            one_line(format!("did not answer `hello 1` with `ok`: it {fault}. {why}"))
        })?;
        Ok(Self {
            command: command.into(),
            greeting: one_line(hello),
            timeout,
            is_hasty,
            has_hung: AtomicBool::new(false),
            slowest_nanoseconds: AtomicU64::new(0),
            idle: Mutex::new(vec![process]),
        })
    }

    fn patience(&self) -> Duration {
        let hasty = Duration::from_nanos(self.slowest_nanoseconds.load(Relaxed))
            .saturating_mul(5)
            .max(LEAST_TIMEOUT);
        if self.is_hasty && self.has_hung.load(Relaxed) {
            hasty.min(self.timeout)
        } else {
            self.timeout
        }
    }
}

/// One process at a time, and the context that it should have.
struct Client {
    pool: Arc<Pool>,
    process: Option<Conversation>,
    /// The request that pushed each entry.
    context: Vec<String>,
    /// The process still has this many entries that were popped. A pop cannot fail, so it waits for a call that can.
    unpopped: usize,
    /// Whether its process is started for it, and ends with it.
    is_new: bool,
    gives_up: Impatience,
}

impl Program for Pool {
    fn greeting(&self) -> &str {
        &self.greeting
    }

    fn connect(self: Arc<Self>, is_new: bool, gives_up: Impatience) -> Box<dyn Connection> {
        Box::new(Client {
            pool: self,
            process: None,
            context: Vec::new(),
            unpopped: 0,
            is_new,
            gives_up,
        })
    }
}

impl Connection for Client {
    fn push(&mut self, request: String, meter: &mut Meter) -> Result<()> {
        self.catch_up(meter)?;
        self.exchange(&request, meter)?.ok_or(Error::Unsupported)?;
        self.context.push(request);
        Ok(())
    }

    fn pop(&mut self) {
        self.context.pop();
        self.unpopped += 1;
    }

    /// The meter is told how long the client says that it took, to count in place of all this.
    fn ask(&mut self, request: &str, meter: &mut Meter) -> Result<Option<String>> {
        self.catch_up(meter)?;
        let Some((words, time)) = self.exchange(request, meter)? else { return Ok(None) };
        meter.note_outside_time(time);
        Ok(Some(words))
    }
}

impl Client {
    fn catch_up(&mut self, meter: &mut Meter) -> Result<()> {
        let mut requests = vec!["pop\n".to_string(); std::mem::take(&mut self.unpopped)];
        if self.process.is_none() {
            let idle =
                self.pool.idle.lock().ok().filter(|_| !self.is_new).and_then(|mut idle| idle.pop());
            let started = idle.map_or_else(
                || {
                    greet(&self.pool.command, self.pool.timeout, &*self.gives_up)
                        .map(|(process, _)| process)
                },
                Ok,
            );
            self.process = Some(started.map_err(|(fault, why)| fail(fault, why, meter))?);
            requests = self.context.clone();
        }
        for request in requests {
            let done = self.exchange(&request, meter);
            if !matches!(done, Ok(Some(_))) {
                self.process = None;
                return done.and(Err(Error::Unsupported));
            }
        }
        Ok(())
    }

    /// The words after `ok` and the time that they took, or `None` for `decline`.
    fn exchange(
        &mut self,
        request: &str,
        meter: &mut Meter,
    ) -> Result<Option<(String, ReplyTime)>> {
        let mut process = self.process.take().ok_or(Error::Unsupported)?;
        let (began, patience) = (Instant::now(), self.pool.patience());
        // No word of a term is longer than a dozen bytes, and a node costs any backend fuel.
        let longest = meter.left().saturating_mul(12).clamp(1 << 20, LONGEST_REPLY) as usize;
        let mut read = |request: &str| {
            process.exchange(request.as_bytes(), began + patience, longest, &*self.gives_up)
        };
        let line = read(request);
        let own_time = line
            .as_ref()
            .ok()
            .and_then(|line| line.strip_prefix("time ")?.trim().parse().ok())
            .map(Duration::from_nanos);
        let line = if own_time.is_some() { read("") } else { line };
        let (fault, detail) = match line
            .as_deref()
            .map(|line| line.split_once(' ').unwrap_or((line, "")))
        {
            Ok((word @ ("ok" | "decline" | "exhausted" | "error"), rest))
                if !process.is_ahead() =>
            {
                let (round_trip, complaints) = (began.elapsed(), process.complaints());
                self.pool.slowest_nanoseconds.fetch_max(round_trip.as_nanos() as u64, Relaxed);
                self.process = Some(process);
                if !complaints.is_empty() {
                    meter.remark(format!("its standard error: {complaints}"));
                }
                return match word {
                    "ok" => Ok(Some((
                        rest.into(),
                        own_time.map_or(ReplyTime::RoundTrip(round_trip), ReplyTime::Own),
                    ))),
                    "decline" => Ok(None),
                    "exhausted" => Err(Error::Client(ClientFault::GaveUp)),
                    _ => {
                        Err(fail(ClientFault::Refused, format!("{rest:.300} {complaints}"), meter))
                    }
                };
            }
            Ok(_) if process.is_ahead() => {
                (ClientFault::Nonsense, Some("it wrote more lines than one reply".into()))
            }
            Ok((word, rest)) => {
                (ClientFault::Nonsense, Some(format!("it said `{word:.40} {rest:.40}`")))
            }
            Err(&ClientFault::Hung) => {
                (ClientFault::Hung, Some(format!("it had {patience:.1?}, which --timeout sets")))
            }
            Err(&fault) => (fault, None),
        };
        self.pool.has_hung.fetch_or(fault == ClientFault::Hung, Relaxed);
        Err(fail(fault, obituary(process, fault, detail), meter))
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        self.unpopped += std::mem::take(&mut self.context).len();
        if !self.is_new && self.process.is_some() && self.catch_up(&mut Meter::default()).is_ok() {
            self.pool.idle.lock().into_iter().for_each(|mut idle| idle.extend(self.process.take()));
        }
    }
}

pub(crate) fn fail(fault: ClientFault, why: String, meter: &mut Meter) -> Error {
    meter.remark(why);
    Error::Client(fault)
}
