//! Ordinary programs. Each has its text in a file here, and its answer computed in plain Rust.

mod language;

use super::family::{Family, Group, answer_of, by_depth, family, var};
use super::{Answer, Task};
use crate::workloads::program::{Program, tree, untyped};
use nbe_core::Node::{self, Apply, Lambda};
use nbe_core::Tree;
use nbe_syntax::Language::{Typed, Untyped};

const fn program(family: Family) -> Family {
    Family { group: Group::Program, ..family }
}

#[rustfmt::skip]
pub(super) static UNTYPED: [Family; 6] = [
    program(family(Untyped, "sieve", "the primes among so many numbers, by a lazy sieve", &[150, 500, 1_500], 300,
        |size| run(include_str!("sieve.lam"), size), |size| church((2..size + 2).filter(|&n| is_prime(n)).count()))),
    program(family(Untyped, "sort", "merge sort of so many words of 16 bits", &[20, 200, 2_000], 60,
        |size| run(&include_str!("sort.lam").replace("SEED", &bits(&seed())), size), sort_answer)),
    program(by_depth(family(Untyped, "queens", "the ways to put queens on a board of a width", &[5, 6, 7], 5,
        |size| run(include_str!("queens.lam"), size), |size| church(queens(size, &mut Vec::new()))))),
    program(family(Untyped, "self-interpreter", "an interpreter runs itself, which finds whether the square of a number is odd", &[3, 10, 30], 5,
        self_interpreter, |size| church(size as usize % 2))),
    program(family(Untyped, "language", "so many runs of a program of 30,000 nodes, by an interpreter", &[1, 3, 10], 1,
        |size| run(&language::text(), size), language::answer)),
    program(by_depth(family(Untyped, "live-heap", "two walks of a tree of a depth, all of which stays live", &[11, 14, 17], 10,
        |size| run(include_str!("live-heap.lam"), size), live_heap_answer))),
];

#[rustfmt::skip]
pub(super) static TYPED: [Family; 2] = [
    program(family(Typed, "typed-sort", "insertion sort of a vector of a length", &[30, 100, 300], 40,
        |size| typed(include_str!("typed-sort.tt"), size), typed_sort_answer)),
    program(family(Typed, "automaton", "so many generations of rule 30, on a vector of 64 cells", &[30, 300, 3_000], 40,
        |size| typed(include_str!("typed-automaton.tt"), size), automaton_answer)),
];

/// `SIZE` stands for a binary number.
fn run(program: &str, size: u32) -> Task {
    let binary = (0..=size.ilog2()).rev().fold("end".to_string(), |higher, bit| {
        format!("({} {higher})", if size >> bit & 1 == 1 { "odd" } else { "even" })
    });
    Task::Untyped(vec![untyped(&format!(
        "{}{}",
        include_str!("prelude.lam"),
        program.replace("SIZE", &binary)
    ))])
}

fn typed(program: &str, size: u32) -> Task {
    Task::Typed(Program::new(&program.replace("SIZE", &size.to_string())))
}

fn bits(bits: &[bool]) -> String {
    bits.iter().rev().fold("nil".into(), |rest, &bit| {
        format!("(cons {} {rest})", if bit { "yes" } else { "no" })
    })
}

fn bits_answer(bits: impl IntoIterator<Item = bool>) -> Answer {
    let cell = |bit| [Lambda, Lambda, Apply, Apply, var(0), Lambda, Lambda, var(u32::from(bit))];
    answer_of(bits.into_iter().flat_map(cell).chain([Lambda, Lambda, var(1)]))
}

fn church(value: usize) -> Answer {
    super::untyped::church_answer(value as u32)
}

fn element(index: u32) -> Answer {
    answer_of([Node::Element { index, size: 7 }])
}

fn is_prime(n: u32) -> bool {
    (2..=n.isqrt()).all(|factor| !n.is_multiple_of(factor))
}

fn seed() -> Vec<bool> {
    (0..31).map(|bit| 0x2545_f491_u32 >> bit & 1 == 1).collect()
}

fn sort_answer(count: u32) -> Answer {
    let mut stream = seed();
    (0..16 * count as usize).for_each(|at| stream.push(stream[at] != stream[at + 3]));
    let number = |word: &[bool]| word.iter().fold(0, |high, &bit| high << 1 | u16::from(bit));
    let mut words: Vec<u16> = stream.chunks(16).take(count as usize).map(number).collect();
    words.sort_unstable();
    let sum = words.iter().fold(number(&stream[..16]), |sum, word| sum.rotate_left(1) ^ word);
    bits_answer((0..16).rev().map(|bit| sum >> bit & 1 == 1))
}

fn queens(width: u32, placed: &mut Vec<u32>) -> usize {
    if placed.len() == width as usize {
        return 1;
    }
    let ways = |column: u32| {
        let is_safe = placed
            .iter()
            .rev()
            .zip(1..)
            .all(|(&other, rows)| ![0, rows].contains(&other.abs_diff(column)));
        placed.push(column);
        let ways = if is_safe { queens(width, placed) } else { 0 };
        placed.pop();
        ways
    };
    (0..width).map(ways).sum()
}

fn self_interpreter(size: u32) -> Task {
    const FIX: &str = "let fix = \\f. (\\x. f (x x)) (\\x. f (x x)); ";
    let interpreter = format!(
        "({FIX}nth = fix (\\nth n l. l n (\\h t. n h (\\k. nth k t)))
          in fix (\\run t scope. t (\\n. nth n scope) (\\body x. run body (\\n c. c x scope)) (\\f x. run f scope (run x scope))))"
    );
    let program = format!(
        "{FIX}nought = \\z s. z; next = \\n z s. s n;
             plus = fix (\\plus m n. m n (\\k. next (plus k n)));
             times = fix (\\times m n. m nought (\\k. plus n (times k n)));
             parity = fix (\\parity n. n nought (\\j. j (next nought) parity));
             n = {}nought{} in parity (times n n)",
        "next (".repeat(size as usize),
        ")".repeat(size as usize)
    );
    fn quoted(term: &Tree) -> String {
        nbe_core::deeper(|| match term.parts() {
            (Node::Var(index), _) => format!(
                "(variable {})",
                (0..index.0).fold("nought".to_string(), |n, _| format!("(next {n})"))
            ),
            (Lambda, [body]) => format!("(lambda {})", quoted(body)),
            (_, parts) => format!("(apply {} {})", quoted(&parts[0]), quoted(&parts[1])),
        })
    }
    let [itself, program] = [&interpreter, &program].map(|text| quoted(&tree(&untyped(text))));
    let text = include_str!("self-interpreter.lam").replace("INTERPRETER", &interpreter);
    run(&text.replace("ITSELF", &itself).replace("PROGRAM", &program), size)
}

/// Half of the leaves are odd, and they are counted twice.
fn live_heap_answer(depth: u32) -> Answer {
    let digit = |which| [Lambda, Lambda, Lambda, Apply, var(which)];
    answer_of((0..depth).flat_map(|_| digit(1)).chain(digit(0)).chain([
        Lambda,
        Lambda,
        Lambda,
        var(2),
    ]))
}

fn typed_sort_answer(length: u32) -> Answer {
    let mut numbers: Vec<_> = (0..length).map(|position| 12 * position % 31).collect();
    numbers.sort_unstable();
    element(numbers.iter().rev().fold(0, |rest, number| (3 * rest + number) % 7))
}

fn automaton_answer(generations: u32) -> Answer {
    let rows = std::iter::successors(Some(1u64), |row| Some(row << 1 ^ (row | row >> 1)));
    element(rows.take(generations as usize).map(u64::count_ones).sum::<u32>() % 7)
}
