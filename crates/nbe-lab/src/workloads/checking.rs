//! Files that are easy to check with the right shortcut, and slow or hopeless without it.
//!
//! Several restate reports in the bug trackers of Agda, Lean and Rocq. The answer of each is that all
//! its commands hold.

use super::family::{Family, Group, Scale, near_factors};
use super::{Answer, Task};
use crate::workloads::program::source;
use nbe_syntax::Language;

const fn problem(
    name: &'static str,
    about: &'static str,
    scale: Scale,
    task: fn(u32) -> Task,
) -> Family {
    let (sizes, quick): (&[u32], u32) = match scale {
        Scale::Exponential => (&[6, 12, 25, 50, 100], 10),
        _ => (&[1_000, 10_000, 100_000], 300),
    };
    let (language, group, answer) = (Language::Typed, Group::Checking, |_| Answer::default());
    Family { name, about, language, group, scale, sizes, quick, task, answer }
}

const fn exponential(name: &'static str, about: &'static str, task: fn(u32) -> Task) -> Family {
    problem(name, about, Scale::Exponential, task)
}

const fn long(name: &'static str, about: &'static str, task: fn(u32) -> Task) -> Family {
    problem(name, about, Scale::Linear, task)
}

#[rustfmt::skip]
pub(super) static FAMILIES: [Family; 26] = [
    exponential("head-of-type", "a projection from a nested record type, of which only the head is needed",
        |n| file(format!("{}def left : T{n} -> T{} = \\x. fst x", tower("T", n), n - 1))),
    exponential("huge-mismatch", "a plain type error, where one type has a huge normal form",
        |n| file(format!("def Tree : Nat -> U = \\d. natrec U Nat (\\_ T. T * T) d\nassume t : Tree {n}\nreject t : Nat\nreject t 0 : Nat"))),
    exponential("hierarchy", "structures that each extend the last by an operation and a law", hierarchy),
    exponential("shared-lets", "a type whose local definitions each use the two before, against an alias", shared_lets),
    exponential("nested-record", "a variable of a nested record type against itself",
        |n| file(format!("{}assume Q : T{n} -> U\nassume x : T{n}\nassume q : Q x\ndef keep : T{n} -> T{n} = \\y. y\ndef r : Q (keep x) = q", tower("T", n)))),
    exponential("twin-towers", "two towers of types, equal floor by floor, with no name in common",
        |n| file(format!("{}{}assume x : T{n}\ndef y : V{n} = x", tower("T", n), tower("V", n)))),
    exponential("same-call", "one huge call on both sides, once behind an identity",
        |n| powers(format!("assume P : Nat -> U\nassume p : P (power {n})\ndef q : P (same (power {n})) = p"))),
    exponential("computed-argument", "one huge call, on arguments that are equal after a little computing",
        |n| powers(format!("assert power {n} = power (plus {} 1) : Nat", n - 1))),
    exponential("ignored-argument", "one call, on huge unequal arguments that it ignores",
        |n| powers(format!("def ignore : Nat -> Nat = \\_. 0\nassert ignore (power {n}) = ignore (power {}) : Nat", n + 1))),
    exponential("alias-of-slow", "unfolding one side ends the question, and unfolding the other never does",
        |n| file(format!("def early : Nat -> Nat = \\n. n\n{SPIN}assert early (spin {n} x) = spin {n} x : Nat\nassert spin {n} x = early (spin {n} x) : Nat"))),
    exponential("eta-first", "two sides that differ by eta alone, and are huge when unfolded",
        |n| file(format!("assume S : U\nassume tick : S -> S\ndef walk : Nat -> S -> S = \\d. natrec (S -> S) tick (\\_ sub s. sub (sub s)) d\nassert walk {n} = \\s. walk {n} s : S -> S"))),
    exponential("early-difference", "two pairs that differ in a small component, before a huge one",
        |n| powers(format!("assert (0, power {n}) != (1, power {n}) : Nat * Nat"))),
    exponential("late-difference", "two pairs that differ in a small component, after a huge one",
        |n| powers(format!("assert (power {n}, 0) != (power {}, 1) : Nat * Nat", n + 1))),
    exponential("nested-calls", "nested calls of one function, which differ at the bottom",
        |n| powers(format!("assume a b : Nat\nassert {} != {} : Nat", nest("same (", "a", ")", n), nest("same (", "b", ")", n)))),
    long("derivation", "a long derivation over a term whose every part has a name", derivation),
    long("last-field", "the last field of a long record",
        |n| file(format!("assume A : U\nassume r : {}A\ndef last : A = {}", "A * ".repeat(n as usize), nest("snd (", "r", ")", n)))),
    long("vector-literal", "a vector written out, whose type is computed from its length", vector_literal),
    exponential("worst-eager", "one huge call against itself",
        |n| powers(format!("assert power {n} = power {n} : Nat"))),
    exponential("worst-speculative", "nested calls that double their argument, with one unfolding needed at the bottom",
        |n| file(format!("assume mix : Nat -> Nat -> Nat\nassume x : Nat\ndef same : Nat -> Nat = \\n. n\ndef double : Nat -> Nat = \\n. mix n n\nassert {} = {} : Nat",
            nest("double (", "x", ")", n), nest("double (", "same x", ")", n)))),
    exponential("worst-backtracking", "nested calls whose second arguments differ and are ignored; despite its name, every strategy solves it",
        |n| file(format!("assume x a b : Nat\ndef first : Nat -> Nat -> Nat = \\m _. m\nassert {} = {} : Nat",
            nest("first (", "x", ") a", n), nest("first (", "x", ") b", n)))),
    exponential("worst-height", "a low definition that only calls a high, slow one",
        |n| file(format!("def call : (Nat -> Nat) -> Nat -> Nat = \\f n. f n\n{SPIN}def slow : Nat -> Nat = \\n. spin {n} n\nassert call slow x = slow x : Nat"))),
    exponential("worst-interleaved", "a long proof about the arguments, while unfolding makes ever more goals", worst_interleaved),
    exponential("worst-glued", "nested calls that must be guessed and unfolded by turns", worst_glued),
    exponential("twin-functions", "two towers of functions, each the last one twice, with no name in common", twin_functions),
    Family { sizes: &[10_000, 100_000, 1_000_000], quick: 2_500,
        ..long("no-shortcut", "a * b = b * a, which has to be computed; the size is the product", no_shortcut) },
    Family { sizes: &[10, 30, 100], quick: 10,
        ..long("development", "algebra up to semirings, with a proof by reflection about the numbers below a bound",
            |bound| file(include_str!("development.tt").replace("def bound : Nat = 10", &format!("def bound : Nat = {}", bound.max(3))))) },
];

const PLUS: &str = "def plus : Nat -> Nat -> Nat = \\m n. natrec Nat n (\\_ r. suc r) m\n";
/// The identity, in exponential time.
const SPIN: &str = "assume x : Nat
def spin : Nat -> Nat -> Nat = \\d. natrec (Nat -> Nat) (\\y. y) (\\_ r y. r (r y)) d\n";

fn file(text: String) -> Task {
    Task::Check(source(&text))
}

fn powers(commands: String) -> Task {
    file(format!(
        "{PLUS}def power : Nat -> Nat = \\n. natrec Nat 1 (\\_ r. plus r r) n\ndef same : Nat -> Nat = \\n. n\n{commands}"
    ))
}

fn nest(open: &str, middle: &str, close: &str, depth: u32) -> String {
    format!("{}{middle}{}", open.repeat(depth as usize), close.repeat(depth as usize))
}

/// A line for each number from 1 to `count`, which is also given the one before.
fn lines(count: u32, line: impl Fn(u32, u32) -> String) -> String {
    (1..=count).map(|this| line(this, this - 1) + "\n").collect()
}

fn tower(name: &str, height: u32) -> String {
    format!(
        "def {name}0 : U = Nat\n{}",
        lines(height, |i, j| format!("def {name}{i} : U = {name}{j} * {name}{j}"))
    )
}

fn hierarchy(height: u32) -> Task {
    file(format!(
        "assume Eq : (A : U) -> A -> A -> U\ndef S0 : U -> U = \\A. A -> A\ndef op0 : (A : U) -> S0 A -> A -> A = \\A s. s\n{}",
        lines(height, |i, j| format!(
            "def S{i} : U -> U = \\A. (l : S{j} A) * (r : S{j} A) * ((a : A) -> Eq A (op{j} A l a) (op{j} A r a))\n\
             def op{i} : (A : U) -> S{i} A -> A -> A = \\A s. op{j} A (fst s)"
        ))
    ))
}

fn shared_lets(count: u32) -> Task {
    file(format!(
        "assume A : U\nassume mix : A -> A -> A\nassume P : A -> U\nassume w0 w1 : A\ndef T : U =\n{}P w{}\n\
         def Alias : U = T\ndef same : T -> Alias = \\t. t\nreject w0 : T",
        lines(count, |i, j| format!("let w{} : A = mix w{j} w{i} in", i + 1)),
        count + 1
    ))
}

fn derivation(length: u32) -> Task {
    file(format!(
        "assume Tm : U\nassume t0 : Tm\nassume wrap : Tm -> Tm\nassume Ok : Tm -> U\nassume base : Ok t0\n\
         assume step : (t : Tm) -> Ok t -> Ok (wrap t)\n{}def proof : Ok t{length} = {}base{}",
        lines(length, |i, j| format!("def t{i} : Tm = wrap t{j}")),
        lines(length, |i, _| format!("step t{} (", length - i)),
        ")".repeat(length as usize)
    ))
}

fn vector_literal(length: u32) -> Task {
    file(format!(
        "def Vec : Nat -> U = \\n. natrec U Nat (\\_ V. Nat * V) n\n\
         def cons : (n : Nat) -> Nat -> Vec n -> Vec (suc n) = \\n a v. (a, v)\ndef v0 : Vec 0 = 0\n{}",
        lines(length, |i, j| format!("def v{i} : Vec {i} = cons {j} 0 v{j}"))
    ))
}

fn worst_interleaved(depth: u32) -> Task {
    file(format!(
        "{PLUS}assume mix : Nat -> Nat -> Nat\nassume l r : Nat -> Nat\n\
         def grow : Nat -> Nat = \\d. natrec (Nat -> Nat) (\\y. y) (\\_ t y. mix (t (l y)) (t (r y))) d 0\n\
         assert grow {depth} = grow (plus {} 1) : Nat",
        depth - 1
    ))
}

fn worst_glued(depth: u32) -> Task {
    let side =
        |power: u32| nest(&format!("spin {depth} (second (power {power}) ("), "x", "))", depth);
    powers(format!(
        "{SPIN}def second : Nat -> Nat -> Nat = \\_ n. n\nassert {} = {} : Nat",
        side(depth),
        side(depth + 1)
    ))
}

fn twin_functions(height: u32) -> Task {
    let tower = |f: &str| {
        format!("def {f}0 : Nat -> Nat = \\n. tick n\n")
            + &lines(height, |i, j| format!("def {f}{i} : Nat -> Nat = \\n. {f}{j} ({f}{j} n)"))
    };
    file(format!(
        "assume tick : Nat -> Nat\n{}{}assert f{height} 0 = g{height} 0 : Nat",
        tower("f"),
        tower("g")
    ))
}

fn no_shortcut(size: u32) -> Task {
    let (smaller, larger) = near_factors(size / 2);
    file(format!(
        "{PLUS}def times : Nat -> Nat -> Nat = \\m n. natrec Nat 0 (\\_ r. plus n r) m\n\
         assert times {smaller} {0} = times {0} {smaller} : Nat",
        2 * larger
    ))
}
