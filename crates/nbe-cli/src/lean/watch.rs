//! What is shown while an export is being checked: a bar that names a slow declaration, and each rejection as it is found.

use super::problems::rejection;
use crate::console::progress;
use indicatif::{ProgressBar, ProgressState};
use nbe_lean::{Export, Outcome, Progress, Verdict};
use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// A declaration is named once it has taken so long.
const LONG: Duration = Duration::from_secs(2);
/// Later rejections wait for the end, since each takes a walk over what it needs.
const MOST_TOLD_EARLY: usize = 100;

/// When each declaration that is in hand was begun, and its name.
type InHand = BTreeMap<usize, (Instant, String)>;

pub struct Watch<'a> {
    export: &'a Export,
    /// The name of the file, if rejections are to be printed.
    file: Option<&'a str>,
    bar: ProgressBar,
    in_hand: Arc<Mutex<InHand>>,
    rejections: Mutex<Rejections>,
}

/// A declaration that rests on a rejected one will be called undecided. So a rejection is told only once all that it needs
/// has passed.
#[derive(Default)]
struct Rejections {
    /// For each declaration, whether it is to be checked and has not passed.
    is_open: Vec<bool>,
    /// Each that has not been told: its number, its message, and what it needs that may still be open.
    waiting: Vec<(usize, String, Vec<usize>)>,
    told: BTreeSet<usize>,
}

fn locked<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

fn slowest(in_hand: &InHand, now: Instant) -> String {
    match in_hand.values().min() {
        Some((begun, name)) if now - *begun >= LONG => {
            format!("`{name}`, for {} s", (now - *begun).as_secs())
        }
        _ => String::new(),
    }
}

impl<'a> Watch<'a> {
    pub fn new(export: &'a Export, file: Option<&'a str>, chosen: &[usize]) -> Self {
        let (bar, in_hand) = (progress(Some(chosen.len() as u64)), Arc::default());
        let shared = Arc::clone(&in_hand);
        let name_it = move |_: &ProgressState, out: &mut dyn std::fmt::Write| {
            _ = out.write_str(&slowest(&locked(&shared), Instant::now()));
        };
        let style =
            bar.style().template("{bar:30} {human_pos}/{human_len} {eta} checking {slowest:60!}");
        bar.set_style(style.expect("a valid template").with_key("slowest", name_it));
        let mut is_open = vec![false; export.declarations()];
        chosen.iter().for_each(|&declaration| is_open[declaration] = true);
        let rejections = Mutex::new(Rejections { is_open, ..Rejections::default() });
        Self { export, file, bar, in_hand, rejections }
    }

    pub fn see(&self, progress: Progress) {
        if let Progress::Ended(outcome) = progress {
            self.tell_rejections(outcome);
        }
        match progress {
            _ if self.bar.is_hidden() => {}
            Progress::Begun(declaration) => {
                let name = self.export.name(declaration).into();
                locked(&self.in_hand).insert(declaration, (Instant::now(), name));
            }
            Progress::Ended(outcome) => {
                locked(&self.in_hand).remove(&outcome.declaration);
                self.bar.inc(1);
            }
        }
    }

    fn tell_rejections(&self, &Outcome { declaration, ref verdict, .. }: &Outcome) {
        let Some(file) = self.file else { return };
        let Rejections { is_open, waiting, told } = &mut *locked(&self.rejections);
        is_open[declaration] = verdict.decision() != Some(true);
        if let Verdict::Rejected(refusal) = verdict
            && waiting.len() + told.len() < MOST_TOLD_EARLY
        {
            let line = format!(
                "error: {file}:{}: {}\n",
                self.export.line(declaration),
                rejection(refusal)
            );
            let mut needs = self.export.with_needs([declaration]);
            needs.retain(|&needed| needed != declaration && is_open[needed]);
            waiting.push((declaration, line, needs));
        }
        waiting.retain_mut(|(rejected, line, needs)| {
            while needs.pop_if(|needed| !is_open[*needed]).is_some() {}
            if needs.is_empty() {
                told.insert(*rejected);
                self.bar.suspend(|| _ = std::io::stderr().write_all(line.as_bytes()));
            }
            !needs.is_empty()
        });
    }

    /// The declarations whose rejections have been printed.
    pub fn finish(self) -> BTreeSet<usize> {
        self.rejections.into_inner().unwrap_or_else(PoisonError::into_inner).told
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_oldest_declaration_is_named_once_it_is_slow() {
        let (start, second) = (Instant::now(), Duration::from_secs(1));
        let in_hand =
            InHand::from([(1, (start + second, "late".into())), (2, (start, "early".into()))]);
        assert_eq!(slowest(&in_hand, start + second), "");
        assert_eq!(slowest(&in_hand, start + 5 * second), "`early`, for 5 s");
    }
}
