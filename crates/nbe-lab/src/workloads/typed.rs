//! The typed families. Building the context is part of the time.

use super::family::{Family, answer_of, by_depth, family, near_factors, var};
use super::{Answer, Task};
use crate::workloads::program::{Program, source};
use nbe_core::Node::{self, Apply, Fst, Lambda, Nat, NatRec, Numeral, Pair, Snd, Suc};
use nbe_syntax::Language::Typed;

#[rustfmt::skip]
pub(super) static FAMILIES: [Family; 6] = [
    family(Typed, "natrec", "a * b modulo 7 by primitive recursion; the size is the product", &[10_000, 100_000, 1_000_000], 10_000,
        natrec, |size| answer_of([Node::Element { index: size % 7, size: 7 }])),
    family(Typed, "lookup", "the last element of a vector of a length, with a proof of the bound", &[1_000, 10_000, 100_000], 1_000,
        lookup, |_| answer_of([Numeral(0)])),
    by_depth(family(Typed, "eta", "a variable, expanded at function and pair types nested to a depth", &[8, 11, 15], 9,
        eta, eta_answer)),
    family(Typed, "singletons", "a chain of variables, each of the singleton type of the last one's successor", &[1_000, 10_000, 100_000], 5_000,
        singletons, |size| answer_of([Numeral(size)])),
    family(Typed, "stuck", "a number of nested additions, each stuck on a variable", &[1_000, 10_000, 100_000], 2_000,
        stuck, stuck_answer),
    family(Typed, "definitions", "checking a file of this many definitions, with computed types", &[1_000, 10_000, 100_000], 1_000,
        definitions, |_| Answer::default()),
];

const PLUS: &str = "def plus : Nat -> Nat -> Nat = \\m n. natrec Nat n (\\_ r. suc r) m";
const VEC: &str = "def Vec : U -> Nat -> U = \\A n. natrec U (Enum 1) (\\_ V. A * V) n";

fn natrec(size: u32) -> Task {
    let (a, b) = near_factors(size);
    Task::Typed(Program::new(&format!(
        "{PLUS}
         def times : Nat -> Nat -> Nat = \\m n. natrec Nat 0 (\\_ r. plus n r) m
         def next : Enum 7 -> Enum 7 = \\d. case (Enum 7) {{#1/7 | #2/7 | #3/7 | #4/7 | #5/7 | #6/7 | #0/7}} d
         normalise natrec (Enum 7) #0/7 (\\_ r. next r) (times {a} {b}) : Enum 7"
    )))
}

fn lookup(length: u32) -> Task {
    Task::Typed(Program::new(&format!(
        "{VEC}
         def Below : Nat -> Nat -> U = \\m n.
           natrec (Nat -> U) (\\_. Enum 0) (\\_ below m. natrec U (Enum 1) (\\k _. below k) m) n m
         def lookup : (A : U) -> (n m : Nat) -> Prf (Below m n) -> Vec A n -> A = \\A n.
           natrec (k. (m : Nat) -> Prf (Below m k) -> Vec A k -> A)
             (\\_ p _. case A {{}} no where [no] <- p)
             (\\k rest m. natrec (j. Prf (Below j (suc k)) -> Vec A (suc k) -> A)
               (\\_ v. fst v) (\\j _ p v. rest j p (snd v)) m)
             n
         def countdown : (n : Nat) -> Vec Nat n = \\n. natrec (k. Vec Nat k) #0/1 (\\k v. (k, v)) n
         normalise lookup Nat {length} {} [#0/1] (countdown {length}) : Nat",
        length - 1
    )))
}

fn eta(depth: u32) -> Task {
    Task::Typed(Program::new(&format!(
        "def Big : Nat -> U = \\n. natrec U Nat (\\_ T. T * (Nat -> T)) n
         assume big : Big {depth}
         normalise big : Big {depth}"
    )))
}

fn eta_answer(depth: u32) -> Answer {
    /// `path` says for each step from the variable whether it went into the function.
    fn expand(path: &mut Vec<bool>, depth: u32, nodes: &mut Vec<Node>) {
        if depth == 0 {
            let binders = path.iter().filter(|&&applied| applied).count() as u32;
            nodes.extend(
                path.iter()
                    .rev()
                    .flat_map(|&applied| if applied { &[Apply, Snd][..] } else { &[Fst] }),
            );
            return nodes.extend((0..=binders).rev().map(var));
        }
        for (applied, opening) in [(false, Pair), (true, Lambda)] {
            nodes.push(opening);
            path.push(applied);
            expand(path, depth - 1, nodes);
            path.pop();
        }
    }
    let mut nodes = Vec::new();
    expand(&mut Vec::new(), depth, &mut nodes);
    answer_of(nodes)
}

fn singletons(length: u32) -> Task {
    let chain: String =
        (0..length).map(|i| format!("assume x{} : {{suc x{i} : Nat}}\n", i + 1)).collect();
    Task::Typed(Program::new(&format!("assume x0 : {{0 : Nat}}\n{chain}normalise x{length} : Nat")))
}

fn stuck(additions: u32) -> Task {
    Task::Typed(Program::new(&format!(
        "{PLUS} assume x : Nat normalise natrec Nat 0 (\\_ r. plus x r) {additions} : Nat"
    )))
}

fn stuck_answer(additions: u32) -> Answer {
    let closing = (0..additions).flat_map(|_| [Lambda, Lambda, Suc, var(0), var(0)]);
    answer_of((0..additions).flat_map(|_| [NatRec, Nat]).chain([Numeral(0)]).chain(closing))
}

/// Each definition uses an early one and a recent one, and has a type that must be computed.
fn definitions(count: u32) -> Task {
    let define = |i: u32| match i % 2 {
        0 => format!("def v{} : Vec Nat 2 = (plus 1 (fst w{i}), (fst (snd w{i}), #0/1))\n", i + 1),
        _ => format!("def w{} : Vec Nat (plus 1 1) = swap Nat v{i}\n", i + 1),
    };
    Task::Check(source(&format!(
        "{PLUS} {VEC}
         def swap : (A : U) -> Vec A 2 -> Vec A 2 = \\A v. (fst (snd v), (fst v, #0/1))
         assume w0 : Vec Nat 2\n{}",
        (0..count).map(define).collect::<String>()
    )))
}
