//! Collecting what one run of the machine has made and no longer needs.
//!
//! Values from before the run neither move nor die, so the rules and the engine can hold handles without registering them.
//! A live value keeps its items, and as in a lazy language all that it has been computed to. Other memos keep nothing.

use super::heap::{Form, Heap, Node, Value};
use nbe_meter::{Meter, Result};

/// What a value has been computed to.
fn result(node: &Node) -> Option<Value> {
    if matches!(node.form, Form::Suspended(..)) { node.next } else { node.head.or(node.later) }
}

/// A value on the way from a call to its head.
fn onward(node: &Node) -> Option<Value> {
    let is_call = matches!(node.form, Form::Constant(..) | Form::Projection(..));
    node.later.or(node.next).filter(|_| is_call && node.head.is_none())
}

impl Heap {
    /// Drops each value from the index `old` on that neither an older one nor a root needs, and updates the roots.
    /// Says of each of those values whether it was kept.
    pub fn collect(
        &mut self,
        old: usize,
        roots: &mut [&mut Value],
        meter: &mut Meter,
    ) -> Result<Vec<bool>> {
        meter.reserve(12 * self.len())?;
        meter.spend(self.len() as u32)?;
        self.shorten_ways(meter)?;
        let is_live = self.mark(old, roots.iter().map(|root| **root).collect());
        let mut count = old;
        let places = Vec::from_iter(is_live.iter().map(|&is_live| {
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
            [node.next, node.later, node.head, node.ty] =
                [node.next, node.later, node.head, node.ty].map(|memo| memo.and_then(moved));
            if let Form::Big(place) = node.form {
                node.form = self.form_of_number(numbers[place as usize].clone());
            }
            self.nodes[value.index()] = node;
        }
        self.nodes.truncate(count);
        self.items.truncate(end);
        self.index_again();
        Ok(is_live)
    }

    /// Points each call straight at the farthest value that it has come to, so that those between can go.
    fn shorten_ways(&mut self, meter: &mut Meter) -> Result<()> {
        let mut way = Vec::new();
        for index in (0..self.len()).rev() {
            let mut end = self.value_at(index);
            while let Some(next) = onward(&self[end]) {
                // An unsafe definition may come back to itself.
                meter.spend(u32::from(way.len() > 1))?;
                meter.make_room(&mut way, 1)?;
                way.push(std::mem::replace(&mut end, next));
            }
            way.drain(..).for_each(|call| self[call].later = Some(end));
        }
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
