//! There is no conversation with a program off Unix.

use nbe_meter::ClientFault;
use std::time::Instant;

#[expect(missing_docs)]
pub enum Conversation {}

#[expect(missing_docs)]
impl Conversation {
    pub fn start(_: &str) -> std::io::Result<Self> {
        Err(std::io::Error::other("external backends need a Unix system"))
    }

    pub fn is_ahead(&self) -> bool {
        match *self {}
    }

    pub fn exchange(
        &mut self,
        _: &[u8],
        _: Instant,
        _: usize,
        _: &dyn Fn() -> bool,
    ) -> Result<String, ClientFault> {
        match *self {}
    }

    pub fn complaints(&mut self) -> String {
        match *self {}
    }

    pub fn end(self, _: bool) -> (Option<String>, String) {
        match self {}
    }
}
