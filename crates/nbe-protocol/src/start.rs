//! Starting a program as a backend.

use crate::abilities::Abilities;
use crate::adapter::Adapter;
use crate::client::Pool;
use crate::dialogue::Dialogue;
use nbe_core::{Backend, Program};
use std::sync::Arc;
use std::time::Duration;

/// Starts `command` under `sh` as a backend, with so long for each reply. A hasty one gets less once it has hung. An
/// error says what the program did.
pub fn start(
    name: &str,
    command: &str,
    timeout: Duration,
    is_hasty: bool,
) -> Result<Backend, String> {
    let pool = Arc::new(Pool::start(command, timeout, is_hasty)?);
    let abilities = Abilities::declared(pool.greeting())?;
    let shared = pool.clone();
    let make = move || {
        let connection = shared.clone().connect(false, Arc::new(|| false));
        Adapter::new(Dialogue::new(connection, abilities))
    };
    Ok(Backend::new(name, command, make).within(abilities.features).of_program(pool))
}
