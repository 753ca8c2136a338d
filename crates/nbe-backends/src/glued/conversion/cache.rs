//! Verdicts that have been reached, kept by the names of their two sides.
//!
//! A name belongs to one value, or to one head with the same arguments, and is never used again. So a
//! verdict holds for good, whatever is popped, and the cache keeps no value alive. A key needs no
//! type, as a value has only one, apart from singletons, at which nothing is compared.

use super::Pair;
use crate::glued::evaluator::{Elimination, Name, Shape, Thunk, Value};
use nbe_core::{Counter, Meter, Result, deeper};
use rustc_hash::FxHashMap;

/// The cache is emptied between questions if it has grown past this.
const MOST_KEPT: usize = 1 << 20;
/// The names of constants are their packed nodes, below this. Two more stand for the projections.
const FST: u64 = 1 << 33;
const SND: u64 = FST + 1;

pub(in crate::glued) type Key = (Name, Name);

#[derive(Default)]
pub(in crate::glued) struct Cache {
    drawn: u64,
    /// The name of an elimination, by those of its subject and its argument.
    calls: FxHashMap<Key, Name>,
    verdicts: FxHashMap<Key, bool>,
}

fn name(number: u64) -> Name {
    Name::MIN.saturating_add(number)
}

impl Cache {
    pub fn trim(&mut self) {
        if self.calls.len() + self.verdicts.len() > MOST_KEPT {
            *self = Self { drawn: self.drawn, ..Self::default() };
        }
    }

    fn draw(&mut self) -> Name {
        self.drawn += 1;
        name(SND + self.drawn)
    }

    fn name_of(&mut self, value: &Value) -> Name {
        if let Some(name) = value.name().get() {
            return name;
        }
        let argument = match value.last() {
            Some((_, Elimination::Apply(argument))) => Some(self.name_of_argument(argument)),
            Some((_, Elimination::Fst)) => Some(name(FST)),
            Some((_, Elimination::Snd)) => Some(name(SND)),
            _ => None,
        };
        let new = match (value.last().zip(argument), value.shape()) {
            (Some(((subject, _), argument)), _) => {
                let (call, spare) = ((deeper(|| self.name_of(subject)), argument), self.draw());
                *self.calls.entry(call).or_insert(spare)
            }
            (_, Shape::Constant(node)) if let Ok(packed) = node.pack() => name(packed.into()),
            _ => self.draw(),
        };
        value.name().set(Some(new));
        new
    }

    /// An argument is not evaluated to be named. If it has been, it shares the name of its value.
    pub fn name_of_argument(&mut self, argument: &Thunk) -> Name {
        let name = argument.name().get().unwrap_or_else(|| match argument.ready() {
            Some(value) => deeper(|| self.name_of(&value)),
            None => self.draw(),
        });
        argument.name().set(Some(name));
        name
    }

    /// The verdict on a pair if it is known, and otherwise the key to record it under.
    pub fn look_up(&mut self, pair: &Pair, meter: &mut Meter) -> Result<Result<bool, Key>> {
        meter.spend(4)?;
        let (left, right) = (self.name_of(&pair.left), self.name_of(&pair.right));
        let key = (left.min(right), left.max(right));
        let verdict = if left == right { Some(true) } else { self.verdicts.get(&key).copied() };
        meter.count(Counter::CacheHits, verdict.is_some().into());
        Ok(verdict.ok_or(key))
    }

    /// Only for a verdict on the pair itself: a guess that fails or is cut short shows nothing.
    pub fn record(&mut self, key: Key, is_equal: bool) {
        self.verdicts.insert(key, is_equal);
    }
}
