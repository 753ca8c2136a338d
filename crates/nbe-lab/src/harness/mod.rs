//! What every experiment is built from.
//!
//! | To | Use |
//! |---|---|
//! | time things side by side | a `bench`, the one loop of interleaved rounds |
//! | run one of our backends, or any program, in a process of its own | `probe`, `process`; and `toolchains` for compiled peers |
//! | keep what was measured | `record` |
//! | say who is ahead | `ratios`; and `standing`, `axes` and `summary` for the question of each axis |
//! | show it | `table`, `plot`, `heat_map`, `fit` |

pub(crate) mod axes;
pub(crate) mod bench;
pub(crate) mod files;
pub(crate) mod fit;
pub(crate) mod heat_map;
pub(crate) mod instructions;
pub(crate) mod plot;
pub(crate) mod probe;
pub(crate) mod process;
pub(crate) mod ratios;
pub(crate) mod record;
pub(crate) mod standing;
pub(crate) mod summary;
pub(crate) mod table;
pub(crate) mod toolchains;
