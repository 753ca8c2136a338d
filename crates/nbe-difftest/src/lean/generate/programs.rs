//! Closed programs, with a claim about their result. That is worked out here, by what each form means.

use super::{Case, Expected, pick};
use crate::paper::cases::generate::{Choose, Random};
use nbe_lean::Premise;

const DEEPEST: u32 = 3;
const MODULUS: u64 = 1009;

/// The value of a part of a form, by its place, on the numbers that it binds.
type Parts<'a> = &'a dyn Fn(usize, &[u64]) -> u64;

/// A term of the type `Nat`. `$0`, `$1` and so on are its parts, each a function of so many numbers.
struct Form {
    text: &'static str,
    parts: &'static [usize],
    value: fn(Parts) -> u64,
}

/// `step` from `first`, on each number below the part `$0` modulo four.
fn counted(part: Parts, first: u64, step: impl Fn(u64, u64) -> u64) -> u64 {
    (0..part(0, &[]) % 4).fold(first, |earlier, k| step(k, earlier))
}

fn either(part: Parts, holds: bool) -> u64 {
    part(if holds { 2 } else { 3 }, &[])
}

#[rustfmt::skip]
const FORMS: &[Form] = &[
    // Arithmetic: through instances, and on either side of 2^61 and 2^64.
    Form { text: "Magma.op Nat (proj Rig 0 rig) $0 $1", parts: &[0, 0], value: |p| (p(0, &[]) + p(1, &[])) % MODULUS },
    Form { text: "Magma.op Nat (proj Rig 2 rig) $0 $1", parts: &[0, 0], value: |p| p(0, &[]) * p(1, &[]) % MODULUS },
    Form { text: "Magma.op Nat (Magma.mk Nat $0) $1 $2", parts: &[2, 0, 0], value: |p| p(0, &[p(1, &[]), p(2, &[])]) },
    Form { text: "Nat.sub $0 $1", parts: &[0, 0], value: |p| p(0, &[]).saturating_sub(p(1, &[])) },
    Form { text: "Nat.div $0 $1", parts: &[0, 0], value: |p| p(0, &[]).checked_div(p(1, &[])).unwrap_or(0) },
    Form { text: "Nat.succ $0", parts: &[0], value: |p| p(0, &[]) + 1 },
    Form {
        text: "Nat.mod (Nat.mul (Nat.pred (Nat.add $0 2305843009213693950)) $1) 1009",
        parts: &[0, 0],
        value: |p| (u128::from(p(0, &[]) + (1 << 61) - 3) * u128::from(p(1, &[])) % 1009) as u64,
    },
    // Functions, on too few arguments and on too many.
    Form { text: "let n : Nat := $0; $1 n", parts: &[0, 1], value: |p| p(1, &[p(0, &[])]) },
    Form { text: "twice ($0 $1) $2", parts: &[2, 0, 0], value: |p| { let n = p(1, &[]); p(0, &[n, p(0, &[n, p(2, &[])])]) } },
    Form { text: "let f : Nat → Nat → Nat := $0; f (f $1 2) 3", parts: &[2, 0], value: |p| p(0, &[p(0, &[p(1, &[]), 2]), 3]) },
    Form {
        text: "same.{1} (Nat → Nat → Nat) (Bool.rec.{1} (fun (_ : Bool) => Nat → Nat → Nat) Nat.sub $0 (Nat.ble $1 2)) $2 1",
        parts: &[2, 0, 0],
        value: |p| if p(1, &[]) <= 2 { p(0, &[p(2, &[]), 1]) } else { p(2, &[]).saturating_sub(1) },
    },
    // Decisions, and the rule K on what they show.
    Form {
        text: "let m : Nat := $0; let n : Nat := $1; dite (Eq.{1} Nat m n) (decideBy (Eq.{1} Nat m n) (Nat.beq m n)) \
            (fun (h : Eq.{1} Nat m n) => castOver.{1} Nat m n h $2) (fun (_ : Eq.{1} Nat m n → False) => $3)",
        parts: &[0, 0, 0, 0],
        value: |p| either(p, p(0, &[]) == p(1, &[])),
    },
    Form {
        text: "dite True (decideBy True (negation (Nat.ble $0 $1))) (fun (_ : True) => $2) (fun (_ : True → False) => $3)",
        parts: &[0, 0, 0, 0],
        value: |p| either(p, p(0, &[]) > p(1, &[])),
    },
    Form { text: "let n : Nat := $0; castBy.{1} Tree (Tree.of n 1 n) (Tree.of n 1 (Nat.add n 0)) $1", parts: &[0, 0], value: |p| p(1, &[]) },
    Form { text: "let n : Nat := $0; castBy.{1} (Such Nat Small) (small n) (small (Nat.mul n 1)) $1", parts: &[0, 0], value: |p| p(1, &[]) },
    Form { text: "castBy.{2} Type (Same.{1} Nat) Nat $0", parts: &[0], value: |p| p(0, &[]) },
    // Structures, quotients, texts and proofs.
    Form { text: "Such.rec.{1} Nat Small (fun (_ : Such Nat Small) => Nat) (fun (n : Nat) (_ : Small n) => $0 n) (small $1)", parts: &[1, 0], value: |p| p(0, &[p(1, &[])]) },
    Form { text: "let d : Duo Nat Nat := Duo.mk Nat Nat $0 $1; $2 (proj Duo 1 d) (proj Duo 0 d)", parts: &[0, 0, 2], value: |p| p(2, &[p(1, &[]), p(0, &[])]) },
    Form { text: "lifted $0 (Quot.mk.{1} Nat Related $1)", parts: &[1, 0], value: |p| p(0, &[p(1, &[])]) },
    Form { text: "afterBoth (Both.intro True True (assumed True) True.intro) $0", parts: &[0], value: |p| p(0, &[]) },
    Form {
        text: "List.rec.{1, 0} Char (fun (_ : List.{0} Char) => Nat) $0 (fun (c : Char) (_ : List.{0} Char) (r : Nat) => $1 (proj Char 0 c) r) (proj String 0 \"éa\")",
        parts: &[0, 2],
        value: |p| p(1, &[233, p(1, &[97, p(0, &[])])]),
    },
    // What is never needed.
    Form { text: "proj Duo 1 (Duo.mk Nat Nat (iterate Nat Nat.pred 0 4000000000) $0)", parts: &[0], value: |p| p(0, &[]) },
    Form { text: "second.{1} Nat Nat hiddenAt.{0} $0", parts: &[0], value: |p| p(0, &[]) },
    Form {
        text: "Duo.rec.{1} Nat Nat (fun (_ : Duo Nat Nat) => Nat) (fun (_ _ : Nat) => $0) (hidden.{1} (Duo Nat Nat) (Duo.mk Nat Nat 1 2))",
        parts: &[0],
        value: |p| p(0, &[]),
    },
    // Recursion on a number: bare, through a table, with an accumulator, two steps back, and well founded.
    Form { text: "Nat.rec.{1} (fun (_ : Nat) => Nat) $1 $2 (Nat.mod $0 4)", parts: &[0, 0, 2], value: |p| counted(p, p(1, &[]), |k, r| p(2, &[k, r])) },
    Form {
        text: "Nat.brecOn Nat (Nat.mod $0 4) (fun (n : Nat) => Nat.match (fun (k : Nat) => Nat.below Nat k → Nat) n \
            (fun (_ _ : One) => $1) (fun (k : Nat) (t : Nat.below Nat (Nat.succ k)) => $2 (Nat.succ k) (proj Duo 0 t)))",
        parts: &[0, 0, 2],
        value: |p| counted(p, p(1, &[]), |k, r| p(2, &[k + 1, r])),
    },
    Form {
        text: "Nat.brecOn (Nat → Nat → Nat) (Nat.mod $0 4) (fun (n : Nat) (u : Nat.below (Nat → Nat → Nat) n) (x y : Nat) => \
            Nat.match (fun (k : Nat) => Nat.below (Nat → Nat → Nat) k → Nat) n (fun (_ _ : One) => x) \
            (fun (k : Nat) (t : Nat.below (Nat → Nat → Nat) (Nat.succ k)) => (proj Duo 0 t) ($2 k y) x) u) $1 1",
        parts: &[0, 0, 2],
        value: |p| (0..p(0, &[]) % 4).rfold((p(1, &[]), 1), |(x, y), k| (p(2, &[k, y]), x)).0,
    },
    Form {
        text: "Nat.brecOn Nat (Nat.mod $0 5) (fun (n : Nat) => Nat.match (fun (k : Nat) => Nat.below Nat k → Nat) n (fun (_ _ : One) => 2) \
            (fun (m : Nat) => Nat.match (fun (k : Nat) => Nat.below Nat (Nat.succ k) → Nat) m (fun (_ : One) (_ : Nat.below Nat 1) => $1) \
            (fun (k : Nat) (t : Nat.below Nat (Nat.succ (Nat.succ k))) => $2 (proj Duo 0 (proj Duo 1 t)) (proj Duo 0 t))))",
        parts: &[0, 0, 2],
        value: |p| (0..p(0, &[]) % 5).fold((2, p(1, &[])), |(x, y), _| (y, p(2, &[x, y]))).0,
    },
    Form {
        text: "let n : Nat := Nat.mod $0 4; fixBy n (accessible n) (fun (m : Nat) => Nat.match (fun (k : Nat) => (∀ (j : Nat), Before j k → Nat) → Nat) m \
            (fun (_ : One) (_ : ∀ (j : Nat), Before j 0 → Nat) => $1) \
            (fun (k : Nat) (r : ∀ (j : Nat), Before j (Nat.succ k) → Nat) => $2 k (r k (Eq.refl.{1} Nat (Nat.succ k)))))",
        parts: &[0, 0, 2],
        value: |p| counted(p, p(1, &[]), |k, r| p(2, &[k, r])),
    },
    // Recursion on lists and trees, and on mutual, nested and reflexive types.
    Form {
        text: "List.rec.{1, 0} Nat (fun (_ : List.{0} Nat) => Nat → Nat) (fun (x : Nat) => x) \
            (fun (k : Nat) (_ : List.{0} Nat) (r : Nat → Nat) (x : Nat) => r ($2 k x)) (countDown (Nat.mod $0 4)) $1",
        parts: &[0, 0, 2],
        value: |p| (0..p(0, &[]) % 4).rfold(p(1, &[]), |x, k| p(2, &[k, x])),
    },
    Form {
        text: "Tree.brecOn Nat (Tree.of $0 4 $1) (fun (s : Tree) => Tree.casesOn (fun (t : Tree) => Tree.below Nat t → Nat) s (fun (_ : One) => 1) \
            (fun (l : Tree) (n : Nat) (r : Tree) (t : Tree.below Nat (Tree.node l n r)) => \
            $2 (proj Duo 0 (proj Duo 0 t)) (Tree.label (Tree.node l n r)) (proj Duo 0 (proj Duo 1 t))))",
        parts: &[0, 0, 3],
        value: |p| p(2, &[p(2, &[1, p(0, &[]), 1]), 4, p(2, &[1, p(1, &[]), 1])]),
    },
    Form {
        text: "Ping.rec.{1, 0} Nat (fun (_ : Ping.{0} Nat) => Nat) (fun (_ : Pong.{0} Nat) => Nat) $1 \
            (fun (k : Nat) (_ : Pong.{0} Nat) => $2 k) (fun (_ : Ping.{0} Nat) => Nat.succ) (rally (Nat.mod $0 4))",
        parts: &[0, 0, 2],
        value: |p| counted(p, p(1, &[]), |k, r| p(2, &[k, r + 1])),
    },
    Form {
        text: "Bush.rec.{1} (fun (_ : Bush) => Nat) (fun (_ : List.{0} Bush) => Nat) (fun (k : Nat) (_ : List.{0} Bush) => $1 k) 3 \
            (fun (_ : Bush) (_ : List.{0} Bush) => Nat.add) (Bush.of (Nat.mod $0 4))",
        parts: &[0, 2],
        value: |p| counted(p, p(1, &[5, 3]), |k, r| p(1, &[k, r + 3])),
    },
    Form {
        text: "Fan.rec.{1} (fun (_ : Fan) => Nat) Nat.succ (fun (_ : Nat → Fan) (r : Nat → Nat) => r $0) (Fan.spread (fun (n : Nat) => Fan.stop ($1 n)))",
        parts: &[0, 1],
        value: |p| p(1, &[p(0, &[])]) + 1,
    },
];

/// Each would come to `$0`, and is stuck.
const STUCK: &[&str] = &[
    "castBy.{1} Nat 1 2 $0",
    "castBy.{1} Tree (Tree.of 1 2 3) (Tree.of 1 2 4) $0",
    "castBy.{1} (Decidable True) (decideBy True Bool.true) (decideBy True Bool.false) $0",
    "castBy.{1} (Such Nat Small) (small 1) (small 2) $0",
    "castBy.{1} (Nat → Nat) Nat.succ Nat.pred $0",
    "castBy.{2} Type Nat Bool $0",
    "castBy.{2} Packed (Packed.mk Nat 1) (Packed.mk Bool 1) $0",
    "castBy.{1} Nat hiddenAt.{0} hiddenAt.{1} $0",
    "afterBoth (assumed (Both True True)) $0",
    "fixBy 0 (assumed (Acc 0)) (fun (k : Nat) (_ : ∀ (m : Nat), Before m k → Nat) => $0)",
    "lifted (fun (_ : Nat) => $0) (hidden.{1} (Quot.{1} Nat Related) (Quot.mk.{1} Nat Related 0))",
    "lifted (fun (n : Nat) => choose (Nat.ble (iterate Nat Nat.pred 2 2) 0) $0 n) \
        (Nat.rec.{1} (fun (_ : Nat) => Quot.{1} Nat Related) (Quot.mk.{1} Nat Related 0) (fun (k : Nat) (r : Quot.{1} Nat Related) => \
        Quot.mk.{1} Nat Related (lifted Nat.succ r)) hiddenAt.{0})",
    "let n : Nat := $0; choose (hidden.{1} Bool Bool.true) n n",
    "proj Magma 0 (hidden.{1} (Magma Nat) (Magma.mk Nat Nat.add)) 0 $0",
];

enum Program {
    Number(u64),
    /// By its level.
    Variable(usize),
    Form(&'static Form, Vec<Program>),
}

impl Program {
    fn value(&self, variables: &[u64]) -> u64 {
        match self {
            Self::Number(number) => *number,
            Self::Variable(level) => variables[*level],
            Self::Form(form, parts) => {
                (form.value)(&|place, bound| parts[place].value(&[variables, bound].concat()))
            }
        }
    }
}

fn names(levels: std::ops::Range<usize>) -> String {
    levels.map(|level| format!(" x{level}")).collect()
}

struct Writer<'a> {
    random: &'a mut Random,
    definitions: Vec<String>,
}

impl Writer<'_> {
    /// A program with so many variables in scope, and its text.
    fn program(&mut self, depth: u32, scope: usize) -> (Program, String) {
        if depth == 0 || depth < DEEPEST && self.random.below(3) == 0 {
            // The nearest variables are the likeliest.
            return match scope.checked_sub(1 + self.random.below(4) as usize) {
                Some(level) => (Program::Variable(level), format!("x{level}")),
                None => {
                    let number = self.random.below(8).into();
                    (Program::Number(number), number.to_string())
                }
            };
        }
        let form = &FORMS[self.random.below(FORMS.len() as u32) as usize];
        let (mut text, mut parts) = (format!("({})", form.text), Vec::new());
        for (place, &bound) in form.parts.iter().enumerate() {
            let (part, mut written) = self.program(depth - 1, scope + bound);
            if bound > 0 {
                written =
                    format!("(fun ({} : Nat) => {written})", names(scope..scope + bound).trim());
            }
            text = text.replace(&format!("${place}"), &written);
            parts.push(part);
        }
        if self.random.below(2) == 0 {
            let (name, variables) = (format!("d{}", self.definitions.len()), names(0..scope));
            let binders =
                if scope == 0 { String::new() } else { format!(" ({} : Nat)", variables.trim()) };
            self.definitions.push(format!("def {name}{binders} : Nat := {text}\n"));
            text = format!("({name}{variables})");
        }
        (Program::Form(form, parts), text)
    }
}

pub(super) fn program(random: &mut Random) -> Case {
    let mut writer = Writer { random, definitions: Vec::new() };
    let (program, mut text) = writer.program(DEEPEST, 0);
    let (mut claimed, mut expected) = (program.value(&[]), Expected::Invalid(Premise::Value));
    match writer.random.below(6) {
        0 => text = format!("({})", pick(writer.random, STUCK).replace("$0", &text)),
        1 => claimed ^= 1,
        _ => expected = Expected::Valid,
    }
    let claim = match writer.random.below(2) {
        0 => format!("Eq.{{1}} Nat {text} {claimed} := Eq.refl.{{1}} Nat {claimed}"),
        _ => format!(
            "Eq.{{1}} Bool (Nat.beq {text} {claimed}) Bool.true := Eq.refl.{{1}} Bool Bool.true"
        ),
    };
    Case {
        family: "program",
        text: format!("{}theorem claim : {claim}\n", writer.definitions.concat()),
        expected,
    }
}
