//! Verdicts that have been reached. A guess that fails, or is cut short, is no verdict on its pair.

use crate::Settings;
use nbe_meter::{Meter, Result};
use rustc_hash::FxHashMap;
use std::hash::Hash;

pub(crate) struct Cache<K> {
    verdicts: FxHashMap<K, bool>,
    /// The epoch of the calculus in which the keys were made.
    epoch: u64,
}

impl<K: Eq + Hash> Cache<K> {
    pub fn new() -> Self {
        Self { verdicts: FxHashMap::default(), epoch: 0 }
    }

    pub fn clear(&mut self) {
        self.verdicts = FxHashMap::default();
    }

    /// Forgets the keys of any other epoch.
    #[inline]
    pub fn enter(&mut self, epoch: u64) {
        if epoch != self.epoch {
            self.clear();
            self.epoch = epoch;
        }
    }

    pub fn get(&self, key: &K) -> Option<bool> {
        self.verdicts.get(key).copied()
    }

    pub fn record(
        &mut self,
        key: K,
        is_equal: bool,
        settings: &Settings,
        meter: &mut Meter,
    ) -> Result<()> {
        let is_wanted = if is_equal { settings.caches_successes } else { settings.caches_failures };
        if !is_wanted {
            return Ok(());
        }
        meter.make_room_in(&self.verdicts)?;
        self.verdicts.insert(key, is_equal);
        if settings.cache_size.is_some_and(|most| self.verdicts.len() as u64 > most) {
            self.clear();
        }
        Ok(())
    }
}
