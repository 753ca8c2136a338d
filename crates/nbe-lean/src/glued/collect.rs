//! Collecting what one run of the machine has made and no longer needs.
//!
//! Values from before the run neither move nor die, so the rules and the engine can hold handles without registering them.
//! A live value keeps its items and its head, and a thunk its value, as in a lazy language. Other memos keep nothing.

use super::heap::{Form, Heap, Node, Value};
use nbe_meter::{Meter, Result};

/// What a value has been computed to.
fn result(node: &Node) -> Option<Value> {
    if matches!(node.form, Form::Suspended(..)) { node.next } else { node.head }
}

impl Heap {
    /// Drops each value from the index `old` on that neither an older one nor a root needs, and updates the roots.
    pub fn collect(
        &mut self,
        old: usize,
        roots: &mut [&mut Value],
        meter: &mut Meter,
    ) -> Result<()> {
        meter.reserve(12 * self.len())?;
        meter.spend(self.len() as u32)?;
        let is_live = self.mark(old, roots.iter().map(|root| **root).collect());
        let mut count = old;
        let places = Vec::from_iter(is_live.into_iter().map(|is_live| {
            count += usize::from(is_live);
            is_live.then(|| count as u32 - 1)
        }));
        let moved = |value: Value| match value.index().checked_sub(old) {
            Some(young) => places[young].map(|place| value.moved_to(place as usize)),
            None => Some(value),
        };
        let live = |value: Value| moved(value).expect("it has been marked");
        roots.iter_mut().for_each(|root| **root = live(**root));

        let numbers = self.take_numbers();
        let mut end = 0;
        for index in 0..self.len() {
            let Some(value) = moved(self.value_at(index)) else { continue };
            let mut node = self.nodes[index];
            for item in 0..node.length as usize {
                self.items[end + item] = live(self.items[node.start as usize + item]);
            }
            node.start = end as u32;
            end += node.length as usize;
            [node.next, node.head, node.ty] =
                [node.next, node.head, node.ty].map(|memo| memo.and_then(moved));
            if let Form::Big(place) = node.form {
                node.form = self.form_of_number(numbers[place as usize].clone());
            }
            self.nodes[value.index()] = node;
        }
        self.nodes.truncate(count);
        self.items.truncate(end);
        self.index_again();
        Ok(())
    }

    /// For each value from the index `old` on, whether it is live.
    fn mark(&self, old: usize, mut pending: Vec<Value>) -> Vec<bool> {
        let results = self.nodes[..old].iter().filter_map(result);
        pending.extend(results.filter(|result| result.index() >= old));
        let mut is_live = vec![false; self.len() - old];
        while let Some(value) = pending.pop() {
            if let Some(young) = value.index().checked_sub(old)
                && !std::mem::replace(&mut is_live[young], true)
            {
                pending.extend(self.items(value));
                pending.extend(result(&self[value]));
            }
        }
        is_live
    }
}
