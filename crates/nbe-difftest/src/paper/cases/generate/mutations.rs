//! Small changes to a term.

use super::{Choose, Random};
use crate::paper::cases::trees::{Edit, element, leaf};
use nbe_core::{Node, Tree};

/// The term with one subterm changed. It is well scoped, and has no more reason to be well typed.
pub(crate) fn mutated(term: &Tree, context: u32, typed: bool, random: &mut Random) -> Option<Tree> {
    term.edited(random.below(term.size() as u32) as usize, |old, depth| {
        let variable = |random: &mut Random| {
            (context + depth > 0).then(|| Tree::var(random.below(context + depth)))
        };
        match old.parts() {
            (Node::Numeral(value), _) if random.percent(70) => Some(leaf(Node::Numeral(value ^ 1))),
            (Node::Element { index, size }, _) if random.percent(70) => {
                Some(element((index + 1) % size, size))
            }
            (Node::Fst, [pair]) => Some(Tree::new(Node::Snd, [pair.clone()])),
            (Node::Apply | Node::Pair, [first, second]) if random.percent(40) => {
                Some(old.with_children([second.clone(), first.clone()]))
            }
            _ if !typed || random.percent(60) => variable(random),
            _ => Some(leaf(
                [
                    Node::Nat,
                    Node::Universe,
                    Node::Enum(1),
                    Node::Enum(2),
                    Node::Numeral(0),
                    Node::Star,
                ][random.below(6) as usize],
            )),
        }
    })
}
