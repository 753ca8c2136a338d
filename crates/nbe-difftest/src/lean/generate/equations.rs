//! Equations that hold by construction, and near misses that differ in one place.
//!
//! The two sides are made together, from the outside in. At each step they have the same constructor or the same variable
//! at their head, or are equal by one rule such as eta. Each side is then *disguised* as something that reduces to it.

use super::{Case, Expected, pick};
use crate::paper::cases::generate::{Choose, Random};
use nbe_lean::Premise;
use std::fmt;

#[derive(Clone)]
enum Type {
    Atom,
    Nat,
    Bool,
    String,
    /// It has one element.
    One,
    /// An atom with a proof.
    Such,
    List(Box<Type>),
    Pair(Box<[Type; 2]>),
    Function(Box<[Type; 2]>),
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Atom => write!(f, "A"),
            Self::Nat => write!(f, "Nat"),
            Self::Bool => write!(f, "Bool"),
            Self::String => write!(f, "String"),
            Self::One => write!(f, "One"),
            Self::Such => write!(f, "(Such A P)"),
            Self::List(element) => write!(f, "(List.{{0}} {element})"),
            Self::Pair(parts) => write!(f, "(Pair.{{0, 0}} {} {})", parts[0], parts[1]),
            Self::Function(parts) => write!(f, "({} → {})", parts[0], parts[1]),
        }
    }
}

/// The edges of machine words.
const NUMBERS: [u128; 12] =
    [0, 1, 2, 3, 7, 64, 255, (1 << 32) - 1, 1 << 32, 1 << 63, (1 << 64) - 1, 1 << 64];

type Sides = [String; 2];

struct Maker<'r> {
    random: &'r mut Random,
    /// What is declared before the equation.
    declarations: String,
    /// The variables that it binds.
    binders: String,
    /// The variables of type `A` that are in scope.
    atoms: Vec<String>,
    names: u32,
    /// Whether there is arithmetic. Lean does none where the other side has a variable, so all that is assumed is an axiom.
    is_closed: bool,
}

impl Maker<'_> {
    fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    /// A new variable or axiom.
    fn assume(&mut self, ty: impl fmt::Display) -> String {
        let name = self.name("x");
        if self.is_closed {
            self.declarations += &format!("axiom {name} : {ty}\n");
        } else {
            self.binders += &format!(" ({name} : {ty})");
        }
        name
    }

    /// A type with elements that differ. `One` is only ever the first of two parts.
    fn ty(&mut self, depth: u32) -> Type {
        let kind = self.random.weighted(&[4, 4, 1, 1, 1, depth, 2 * depth, 2 * depth]);
        let mut parts = || {
            Box::new([
                if self.random.percent(25) { Type::One } else { self.ty(depth - 1) },
                self.ty(depth - 1),
            ])
        };
        match kind {
            0 => Type::Atom,
            1 => Type::Nat,
            2 => Type::Bool,
            3 => Type::String,
            4 => Type::Such,
            5 => Type::List(self.ty(depth - 1).into()),
            6 => Type::Pair(parts()),
            _ => Type::Function(parts()),
        }
    }

    /// Two terms of a type, which are equal unless they are to `differ`.
    fn sides(&mut self, ty: &Type, depth: u32, differ: bool) -> Sides {
        let sides =
            match self.random.below(if depth == 0 || matches!(ty, Type::One) { 1 } else { 8 }) {
                0..=5 => self.canonical(ty, depth, differ),
                6 => {
                    let domain = self.ty(1);
                    let function = self.assume(format!("{domain} → {ty}"));
                    self.sides(&domain, depth - 1, differ)
                        .map(|argument| format!("({function} {argument})"))
                }
                _ => {
                    let function = self.assume(format!("∀ (x : A), P x → {ty}"));
                    let [left, right] = self.sides(&Type::Atom, depth - 1, differ);
                    [
                        format!("({function} {left} (p {left}))"),
                        format!("({function} {right} (q {right}))"),
                    ]
                }
            };
        let mut sides =
            sides.map(|side| if self.random.percent(45) { self.disguised(side, ty) } else { side });
        if self.random.percent(50) {
            sides.reverse();
        }
        sides
    }

    fn canonical(&mut self, ty: &Type, depth: u32, differ: bool) -> Sides {
        let (lower, is_by_eta) = (depth.saturating_sub(1), self.random.percent(30));
        match ty {
            Type::Atom if differ => ["a".into(), self.stuck()],
            Type::Atom => {
                let atom = self.atoms[self.random.below(self.atoms.len() as u32) as usize].clone();
                [atom.clone(), atom]
            }
            Type::Nat => self.numbers(depth, differ),
            Type::Bool => self.booleans(differ),
            Type::String => self.texts(differ),
            Type::One => {
                [self.assume(ty), if is_by_eta { "One.star".into() } else { self.assume(ty) }]
            }
            Type::Such | Type::Pair(_) | Type::Function(_) if is_by_eta => {
                self.expanded(ty, differ)
            }
            Type::Such => {
                let [left, right] = self.sides(&Type::Atom, lower, differ);
                [
                    format!("(Such.mk A P {left} (p {left}))"),
                    format!("(Such.mk A P {right} (q {right}))"),
                ]
            }
            Type::List(element) => {
                let tail =
                    if is_by_eta { self.assume(ty) } else { format!("(List.nil.{{0}} {element})") };
                self.sides(element, lower, differ)
                    .map(|head| format!("(List.cons.{{0}} {element} {head} {tail})"))
            }
            Type::Pair(parts) => {
                let [first, second] = &**parts;
                let is_in_first = differ && !matches!(first, Type::One) && self.random.percent(50);
                let (firsts, seconds) = (
                    self.sides(first, lower, is_in_first),
                    self.sides(second, lower, differ && !is_in_first),
                );
                [0, 1].map(|side| {
                    format!(
                        "(Pair.mk.{{0, 0}} {first} {second} {} {})",
                        firsts[side], seconds[side]
                    )
                })
            }
            Type::Function(parts) => {
                let (name, scope) = (self.name("y"), self.atoms.len());
                self.atoms.extend(matches!(parts[0], Type::Atom).then(|| name.clone()));
                let bodies = self.sides(&parts[1], lower, differ);
                self.atoms.truncate(scope);
                bodies.map(|body| format!("(fun ({name} : {}) => {body})", parts[0]))
            }
        }
    }

    /// A variable, and its expansion by eta or that of another.
    fn expanded(&mut self, ty: &Type, differ: bool) -> Sides {
        let whole = self.assume(ty);
        let other = if differ { self.assume(ty) } else { whole.clone() };
        let expansion = match ty {
            Type::Pair(parts) => format!(
                "(Pair.mk.{{0, 0}} {} {} (proj Pair 0 {whole}) (proj Pair 1 {other}))",
                parts[0], parts[1]
            ),
            Type::Function(parts) => format!("(fun (z : {}) => {other} z)", parts[0]),
            _ => format!("(Such.mk A P (proj Such 0 {other}) (p (proj Such 0 {other})))"),
        };
        [whole, expansion]
    }

    /// An atom that is not `a`, and most often nearly reduces to it.
    fn stuck(&mut self) -> String {
        match self.random.below(7) {
            0 => "(hidden.{1} A a)".into(),
            1 => format!("(Bool.rec.{{1}} (fun (_ : Bool) => A) a a {})", self.assume("Bool")),
            2 => format!(
                "(Eq.rec.{{1, 1}} A a (fun (z : A) (_ : Eq.{{1}} A a z) => A) a b {})",
                self.assume("Eq.{1} A a b")
            ),
            3 => format!(
                "(Both.rec.{{1}} True True (fun (_ : Both True True) => A) (fun (_ _ : True) => a) {})",
                self.assume("Both True True")
            ),
            4 => self.atoms[1 + self.random.below(self.atoms.len() as u32 - 1) as usize].clone(),
            _ => "b".into(),
        }
    }

    fn numbers(&mut self, depth: u32, differ: bool) -> Sides {
        let (left, right, off) =
            (pick(self.random, &NUMBERS), pick(self.random, &NUMBERS), u128::from(differ));
        match self.random.below(if self.is_closed { 8 } else { 3 }) {
            0 if depth > 0 => {
                self.sides(&Type::Nat, depth - 1, differ).map(|side| format!("(Nat.succ {side})"))
            }
            1 => [format!("(Nat.succ {left})"), (left + 1 + off).to_string()],
            0 | 2 => {
                let (variable, count) = (self.assume("Nat"), self.random.below(4));
                let successors =
                    (0..count).fold(variable.clone(), |term, _| format!("(Nat.succ {term})"));
                [format!("(Nat.add {variable} {})", u128::from(count) + off), successors]
            }
            _ => {
                let (operation, right, result) = self.operation(left, right);
                let [left, right] = [left, right].map(|number| self.numeral(number));
                [format!("(Nat.{operation} {left} {right})"), (result ^ off).to_string()]
            }
        }
    }

    fn numeral(&mut self, number: u128) -> String {
        match self.random.below(6) {
            0 if number == 0 => "Nat.zero".into(),
            0 => format!("(Nat.succ {})", number - 1),
            1 => format!("(same.{{1}} Nat {number})"),
            _ => number.to_string(),
        }
    }

    /// The name of an operation, a right operand with which its result fits, and that result.
    fn operation(&mut self, left: u128, right: u128) -> (&'static str, u128, u128) {
        let small = right % 61;
        let gcd =
            std::iter::successors(Some((left, right)), |&(a, b)| Some((b, a.checked_rem(b)?)))
                .last()
                .map_or(0, |pair| pair.0);
        let operations = [
            ("add", right, Some(left + right)),
            ("sub", right, Some(left.saturating_sub(right))),
            ("mul", right, left.checked_mul(right)),
            ("div", right, Some(left.checked_div(right).unwrap_or(0))),
            ("mod", right, Some(left.checked_rem(right).unwrap_or(left))),
            ("gcd", right, Some(gcd)),
            ("pow", small % 4, left.checked_pow(small as u32 % 4)),
            ("land", right, Some(left & right)),
            ("lor", right, Some(left | right)),
            ("xor", right, Some(left ^ right)),
            ("shiftLeft", small, Some(left << small)),
            ("shiftRight", right % 67, Some(left >> (right % 67))),
        ];
        pick(
            self.random,
            &Vec::from_iter(
                operations
                    .into_iter()
                    .filter_map(|(name, right, result)| Some((name, right, result?))),
            ),
        )
    }

    fn booleans(&mut self, differ: bool) -> Sides {
        if !self.is_closed {
            return ["Bool.true".into(), format!("Bool.{}", !differ)];
        }
        let left = pick(self.random, &NUMBERS);
        let right = (left + u128::from(self.random.below(3))).saturating_sub(1);
        let (test, result) = pick(self.random, &[("beq", left == right), ("ble", left <= right)]);
        [
            format!("(Nat.{test} {} {})", self.numeral(left), self.numeral(right)),
            format!("Bool.{}", result != differ),
        ]
    }

    fn texts(&mut self, differ: bool) -> Sides {
        let text = pick(self.random, &["", "a", "ab", "é", "\\n", "𝔸→"]);
        let other = if differ { format!("{text}a") } else { text.into() };
        let nil = "(List.nil.{0} Char)".to_string();
        let list = other.chars().rev().fold(nil, |list, letter| {
            format!("(List.cons.{{0}} Char (Char.ofNat {}) {list})", u32::from(letter))
        });
        let spellings = [
            format!("\"{other}\""),
            format!("(String.ofList {list})"),
            // The Arena's judge declares what spells a literal only once it meets those names.
            format!(
                "(first.{{1}} String Char (String.ofList (proj String 0 \"{other}\")) (Char.ofNat 0))"
            ),
        ];
        [format!("\"{text}\""), pick(self.random, &spellings)]
    }

    /// Something that reduces to a term, by one rule or by several.
    fn disguised(&mut self, term: String, ty: &Type) -> String {
        let z = self.name("z");
        let disguised = match self.random.below(14) {
            0 => format!("((fun ({z} : {ty}) => {z}) {term})"),
            1 => format!("(let {z} : {ty} := {term}; {z})"),
            2 => format!("(same.{{1}} {ty} {term})"),
            3 => format!("(first.{{1}} {ty} A {term} {})", pick(self.random, &["a", "b"])),
            4 => format!("(second.{{1}} A {ty} {} {term})", pick(self.random, &["a", "b"])),
            5 => format!(
                "(Bool.rec.{{1}} (fun (_ : Bool) => {ty}) {} {term} (same.{{1}} Bool Bool.true))",
                self.assume(ty)
            ),
            6 => {
                format!("(iterate {ty} (fun ({z} : {ty}) => {z}) {term} {})", self.random.below(3))
            }
            7 => format!(
                "(proj Pair 1 (same.{{1}} (Pair.{{0, 0}} A {ty}) (Pair.mk.{{0, 0}} A {ty} a {term})))"
            ),
            8 => format!(
                "(Eq.rec.{{1, 1}} A a (fun ({z} : A) (_ : Eq.{{1}} A a {z}) => {ty}) {term} (same.{{1}} A a) {})",
                self.assume("Eq.{1} A a a")
            ),
            9 => format!(
                "(Such.rec.{{1}} A P (fun (_ : Such A P) => {ty}) (fun ({z} : A) (_ : P {z}) => {term}) {})",
                self.assume(Type::Such)
            ),
            // The Arena's judge declares quotients only once it meets `Quot` itself.
            10 => format!(
                "(Quot.lift.{{1, 1}} {ty} (Eq.{{1}} {ty}) {ty} (fun ({z} : {ty}) => {z}) (fun (l r : {ty}) (h : Eq.{{1}} {ty} l r) => h) (same.{{1}} (Quot.{{1}} {ty} (Eq.{{1}} {ty})) (Quot.mk.{{1}} {ty} (Eq.{{1}} {ty}) {term})))"
            ),
            11 => format!(
                "(List.rec.{{1, 0}} {ty} (fun (_ : List.{{0}} {ty}) => {ty}) {} (fun ({z} : {ty}) (_ : List.{{0}} {ty}) (_ : {ty}) => {z}) (List.cons.{{0}} {ty} {term} (List.nil.{{0}} {ty})))",
                self.assume(ty)
            ),
            12 => format!("((fun (α : Type) ({z} : α) (_ : A) => {z}) {ty} {term} b)"),
            _ => {
                let (keyword, name) = (pick(self.random, &["def", "abbrev"]), self.name("d"));
                self.declarations += &format!(
                    "{keyword} {name} (x : {ty}) (y : A) : {ty} := first.{{1}} {ty} A x y\n"
                );
                format!("({name} {term} {})", pick(self.random, &["a", "b"]))
            }
        };
        if self.random.percent(25) { self.disguised(disguised, ty) } else { disguised }
    }

    /// A declaration that asks whether two terms are equal, and the premise that does.
    fn question(&mut self, ty: &Type, [left, right]: &Sides) -> (String, Premise) {
        let (name, binders) = (self.name("t"), &self.binders);
        let start = format!("{name}{binders} (F : {ty} → Type) (x : F {left})");
        match self.random.below(4) {
            0 => (format!("def {start} (g : F {right} → A) : A := g x\n"), Premise::Argument),
            1 => (format!("def {start} : A := let y : F {right} := x; a\n"), Premise::LetValue),
            2 => (format!("def {start} : F {right} := x\n"), Premise::Value),
            _ => (
                format!(
                    "theorem {name}{binders} : Eq.{{1}} {ty} {left} {right} := Eq.refl.{{1}} {ty} {left}\n"
                ),
                Premise::Value,
            ),
        }
    }
}

fn maker(random: &mut Random) -> Maker<'_> {
    Maker {
        is_closed: random.percent(50),
        random,
        declarations: String::new(),
        binders: String::new(),
        atoms: vec!["a".into(), "b".into()],
        names: 0,
    }
}

/// Lean has no eta for a major premise that is a proof. It would be sound, and some checkers have it.
fn near_miss(sides: &Sides, premise: Premise) -> Expected {
    if sides.concat().contains("Both.rec") {
        Expected::Contested(Some(premise))
    } else {
        Expected::Invalid(premise)
    }
}

pub(super) fn equation(random: &mut Random) -> Case {
    let (differ, depth) = (random.percent(40), random.below(4));
    let mut maker = maker(random);
    let ty = maker.ty(depth.min(2));
    let sides = maker.sides(&ty, depth, differ);
    let (question, premise) = maker.question(&ty, &sides);
    Case {
        family: "equation",
        text: maker.declarations + &question,
        expected: if differ { near_miss(&sides, premise) } else { Expected::Valid },
    }
}

/// Questions about the same terms, each way round and in any order. A wrong pair is among the arguments of a guess that fails,
/// in a question that holds. It may then be asked outright, of a cache that has seen it.
pub(super) fn sequence(random: &mut Random) -> Case {
    let mut maker = maker(random);
    let ty = maker.ty(1);
    let ([left, right], [this, that]) = (maker.sides(&ty, 1, false), maker.sides(&ty, 1, true));
    let guess = |used: &str, unused: &str| format!("(second.{{1}} {ty} {ty} {unused} {used})");
    let valid = [
        [left.clone(), right.clone()],
        [guess(&left, &this), guess(&right, &that)],
        [guess(&this, &this), guess(&this, &that)],
        [right.clone(), left.clone()],
    ];
    let mut text = String::new();
    for _ in 0..2 + maker.random.below(4) {
        let sides = pick(maker.random, &valid);
        text += &maker.question(&ty, &sides).0;
    }
    let mut expected = Expected::Valid;
    if maker.random.percent(60) {
        let pair =
            |first: &str, second: &str| format!("(Pair.mk.{{0, 0}} {ty} {ty} {first} {second})");
        // Both in one question, since some caches last no longer.
        let sides =
            [pair(&valid[1][0], &guess(&this, &left)), pair(&valid[1][1], &guess(&that, &right))];
        let (question, premise) = maker.question(&Type::Pair(Box::new([ty.clone(), ty])), &sides);
        text += &question;
        expected = near_miss(&sides, premise);
    }
    Case { family: "sequence", text: maker.declarations + &text, expected }
}
