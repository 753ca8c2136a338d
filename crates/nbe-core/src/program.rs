//! A backend that is a program of its own, as the tester needs it: line by line, and not through a [`Normaliser`](crate::Normaliser).

use crate::{Meter, Result};
use std::sync::Arc;

/// Says whether to stop waiting for a reply.
pub type Impatience = Arc<dyn Fn() -> bool + Send + Sync>;

/// The processes of one program that speaks the protocol.
pub trait Program: Send + Sync {
    /// Its reply to `hello`.
    fn greeting(&self) -> &str;

    /// A process with an empty context. Unless it `must_be_new`, it may have served others.
    fn connect(self: Arc<Self>, must_be_new: bool, gives_up: Impatience) -> Box<dyn Connection>;
}

/// One process at a time, and the context that it should have. One that goes wrong is replaced.
pub trait Connection {
    /// Sends a line that extends the context.
    fn push(&mut self, request: String, meter: &mut Meter) -> Result<()>;

    /// Drops the newest entry of the context.
    fn pop(&mut self);

    /// Sends a line, and gives the words after `ok`, or `None` for `decline`.
    fn ask(&mut self, request: &str, meter: &mut Meter) -> Result<Option<String>>;
}
