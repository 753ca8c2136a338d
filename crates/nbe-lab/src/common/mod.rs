//! What every job needs: files, exit codes, tables, plots and a little statistics.

pub(crate) mod files;
pub(crate) mod fit;
pub(crate) mod heat_map;
pub(crate) mod plot;
pub(crate) mod process;
pub(crate) mod status;
pub(crate) mod table;
