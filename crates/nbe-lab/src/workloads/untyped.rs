//! The untyped families. The numerals and trees follow Kovács's normalization-bench.

use super::family::{Family, answer_of, by_depth, family, near_factors, var};
use super::{Answer, Task};
use crate::workloads::program::untyped;
use nbe_core::Node::{self, Apply, Lambda};
use nbe_syntax::Language::Untyped;

#[rustfmt::skip]
pub(super) static FAMILIES: [Family; 7] = [
    family(Untyped, "church", "a Church numeral, built by multiplication", &[100_000, 1_000_000, 10_000_000], 100_000,
        |size| normalise(&church(size, false)), church_answer),
    family(Untyped, "church-convert", "are two such numerals, multiplied in other orders, equal?", &[10_000, 100_000, 1_000_000], 50_000,
        |size| convert(&church(size, false), &church(size, true)), |_| Answer::EQUAL),
    by_depth(family(Untyped, "tree", "the full Church tree of a depth", &[15, 19, 22], 14,
        |depth| normalise(&tree(depth, false)), tree_answer)),
    by_depth(family(Untyped, "tree-convert", "are two such trees, over numerals built in other orders, equal?", &[12, 16, 19], 13,
        |depth| convert(&tree(depth, false), &tree(depth, true)), |_| Answer::EQUAL)),
    by_depth(family(Untyped, "paths", "a tree of a depth whose leaves count their left turns, so no call repeats", &[10, 13, 17], 11,
        |depth| normalise(&paths(depth)), paths_answer)),
    family(Untyped, "scott", "is a * b = b * a, for Scott numerals through a fixed point? The size is the product", &[2_500, 25_000, 250_000], 2_500,
        |size| normalise(&scott(size)), |_| answer_of([Lambda, Lambda, var(1)])),
    family(Untyped, "binders", "nested lambdas that each use the outermost variable", &[1_000, 10_000, 100_000], 2_000,
        |depth| normalise(&binders(depth)), binders_answer),
];

fn normalise(text: &str) -> Task {
    Task::Untyped(vec![untyped(text)])
}

fn convert(left: &str, right: &str) -> Task {
    Task::Convert(untyped(left), untyped(right))
}

fn numeral(value: u32) -> String {
    format!("(\\s z. {}z{})", "s (".repeat(value as usize), ")".repeat(value as usize))
}

fn times(left: &str, right: &str, swapped: bool) -> String {
    if swapped { format!("(mul {right} {left})") } else { format!("(mul {left} {right})") }
}

const MUL: &str = "mul = \\a b s z. a (b s) z";

fn church(size: u32, swapped: bool) -> String {
    let (mut rest, mut factors) = (size, Vec::new());
    for (factor, name) in
        [(1_000_000, "n1M"), (10_000, "n10k"), (100, "n100"), (10, "n10"), (5, "n5"), (2, "n2")]
    {
        while rest.is_multiple_of(factor) {
            rest /= factor;
            factors.push(name.to_string());
        }
    }
    factors.extend((rest > 1 || factors.is_empty()).then(|| numeral(rest)));
    let product = factors
        .into_iter()
        .reduce(|product, factor| times(&product, &factor, swapped))
        .unwrap_or_default();
    let (two, five, ten, million) =
        (numeral(2), numeral(5), times("n2", "n5", swapped), times("n10k", "n100", swapped));
    format!(
        "let {MUL}; n2 = {two}; n5 = {five}; n10 = {ten}; n100 = mul n10 n10; n10k = mul n100 n100; n1M = {million} in {product}"
    )
}

pub(super) fn church_answer(size: u32) -> Answer {
    answer_of(
        [Lambda, Lambda].into_iter().chain((0..size).flat_map(|_| [Apply, var(1)])).chain([var(0)]),
    )
}

fn tree(depth: u32, swapped: bool) -> String {
    let tens = times(&numeral(depth / 10), &times(&numeral(2), &numeral(5), swapped), swapped);
    let depth = (0..depth % 10).fold(tens, |smaller, _| format!("(suc {smaller})"));
    format!(
        "let {MUL}; suc = \\a s z. s (a s z); leaf = \\l n. l; node = \\t u l n. n (t l n) (u l n);
             full = \\d. d (\\t. node t t) leaf in full {depth}"
    )
}

fn tree_answer(depth: u32) -> Answer {
    let mut pending = vec![depth];
    let level_by_level = std::iter::from_fn(move || {
        let below = pending.pop()?.checked_sub(1);
        pending.extend(below.into_iter().flat_map(|below| [below; 2]));
        Some(if below.is_some() {
            &[Apply, Apply, Node::Var(nbe_core::Index(0))][..]
        } else {
            &[Node::Var(nbe_core::Index(1))]
        })
    });
    answer_of([Lambda, Lambda].into_iter().chain(level_by_level.flatten().copied()))
}

fn paths(depth: u32) -> String {
    format!("\\n s z. {} (\\t x. n (t (s x)) (t x)) (\\x. x) z", numeral(depth))
}

fn paths_answer(depth: u32) -> Answer {
    let (mut nodes, mut pending) = (vec![Lambda; 3], vec![(depth, 0)]);
    while let Some((depth, turns)) = pending.pop() {
        if depth == 0 {
            nodes.extend((0..turns).flat_map(|_| [Apply, var(1)]).chain([var(0)]));
        } else {
            nodes.extend([Apply, Apply, var(2)]);
            pending.extend([(depth - 1, turns), (depth - 1, turns + 1)]);
        }
    }
    answer_of(nodes)
}

fn scott(size: u32) -> String {
    let (a, b) = near_factors(size);
    let literal = |value: u32| {
        format!("{}nought{}", "next (".repeat(value as usize), ")".repeat(value as usize))
    };
    format!(
        "let yes = \\t f. t; no = \\t f. f; nought = \\z s. z; next = \\n z s. s n;
             fix = \\f. (\\x. f (x x)) (\\x. f (x x));
             plus = fix (\\plus m n. m n (\\k. next (plus k n)));
             times = fix (\\times m n. m nought (\\k. plus n (times k n)));
             same = fix (\\same m n. m (n yes (\\j. no)) (\\k. n no (\\j. same k j)));
             a = {}; b = {} in same (times a b) (times b a)",
        literal(a),
        literal(b)
    )
}

fn binders(depth: u32) -> String {
    format!(
        "\\f. {}f{}",
        "(\\y. y) f (\\x. x (".repeat(depth as usize),
        "))".repeat(depth as usize)
    )
}

fn binders_answer(depth: u32) -> Answer {
    let levels = (0..depth).flat_map(|outer| [Apply, var(outer), Lambda, Apply, var(0)]);
    answer_of([Lambda].into_iter().chain(levels).chain([var(depth)]))
}
