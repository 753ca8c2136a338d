//! The list of far variables. It has Myers's jump pointers, so any node is a logarithmic number of steps away.

use super::code::Far;
use super::layout::{self, Field, JUMP, KEPT, KEY_DEPTH, KEY_INDEX, LENGTH, REST};
use super::value::Value;
use super::words::Words;

/// The empty list is no object, and stands for its own fields.
fn get(heap: Words, node: Value, Field(field): Field) -> Option<Value> {
    node.is_object().then(|| Value(heap.get(node.payload() + field)))
}

/// Writes the variables that a block of the closure `this` looks up to `found`.
#[cold]
pub fn look_up(far: &Far, heap: Words, this: Value, found: Words) {
    let key = |node| {
        Some((
            get(heap, node, KEY_DEPTH)?.payload() as u32,
            get(heap, node, KEY_INDEX)?.payload() as u32,
        ))
    };
    let find = |wanted| {
        let mut node = get(heap, this, layout::captured(far.list? as usize))?;
        while key(node)? > wanted {
            let jump = get(heap, node, JUMP)?;
            node = if key(jump) >= Some(wanted) { jump } else { get(heap, node, REST)? };
        }
        get(heap, node, KEPT)
    };
    for (position, &wanted) in far.look_ups.iter().enumerate() {
        found.set(position, find(wanted).expect("the binder of a far variable keeps it").0);
    }
}

/// Fills in the jumps of the nodes that a block has just made, which end at `top`.
#[cold]
pub fn link(far: &Far, heap: Words, top: usize) {
    let length = |node| get(heap, node, LENGTH).map_or(0, Value::payload);
    let jump = |node| get(heap, node, JUMP).unwrap_or(node);
    for later in (1..=far.nodes as usize).rev() {
        let node = heap.from(top - later * layout::built_in_size(layout::FAR));
        let rest = Value(node.get(REST.0));
        let (once, twice) = (jump(rest), jump(jump(rest)));
        let is_even = length(rest) - length(once) == length(once) - length(twice);
        node.set(JUMP.0, if is_even { twice } else { rest }.0);
        node.set(LENGTH.0, Value::numeral(length(rest) as u32 + 1).0);
    }
}
