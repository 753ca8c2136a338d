//! Blocks of inductive families: mutual, nested and reflexive, with one flaw or one forgery or none.

use super::{Case, Expected, pick};
use crate::paper::cases::generate::{Choose, Random};
use nbe_lean::Premise;

/// The types that a block can be nested in. `%` is the parameter, and `$` the level. The later ones are as the elaborator
/// writes them, with lambdas for families and levels that are not tidy. Lean tells them apart by how they are written.
const CONTAINERS: [&str; 17] = [
    "(List.{$} %)",
    "(Pair.{$, $} % %)",
    "(Vector.{$} % 2)",
    "(Ping.{$} %)",
    "(Pong.{$} %)",
    "(Stream.{$} %)",
    "(List.{$} (Nat → %))",
    "(Sigma.{0, $} Nat (fun (j : Nat) => Vector.{0} A j → %))",
    "(Sigma.{$, 0} % (fun (_ : %) => Nat))",
    "(Subtype.{$} % (fun (_ : %) => True))",
    "(Table.{0, $} Nat (fun (_ : Nat) => %))",
    "(Pair.{$, $} (Table.{0, $} Nat (fun (_ : Nat) => %)) (List.{$} (Sigma.{0, $} Nat (fun (_ : Nat) => %))))",
    "(Pair.{$, $} (List.{max $ 0} %) (List.{max 0 $} %))",
    "(Pair.{$, $} (List.{$} %) (List.{$} ((fun (γ : Sort ($+1)) => γ) %)))",
    "(Pair.{$, $} (Crate.{$, $} %) (List.{$} %))",
    "(Pair.{$, $} (Crate.{0, $} %) (List.{$} %))",
    "(Stream.{$} ((fun (_ : Nat) => Nat → %) 0))",
];

struct Maker<'r> {
    random: &'r mut Random,
    /// The level parameters, as in `.{u}`.
    levels: &'static str,
    /// Unless the types are propositions, they are in `Sort (level+1)`.
    level: Option<&'static str>,
    /// The binders of the parameters, and their names.
    parameters: (String, &'static str),
    /// The number of indices of each type.
    indices: Vec<u32>,
    nestings: u32,
    /// Whether there is a field that is no proof.
    has_data: bool,
}

/// A field of a constructor.
struct Field {
    ty: String,
    is_proof: bool,
}

impl Maker<'_> {
    /// A type of the block at its parameters, and at indices among these.
    fn occurrence(&mut self, ty: usize, numbers: &[String]) -> String {
        let indices = String::from_iter(
            (0..self.indices[ty]).map(|_| format!(" {}", pick(self.random, numbers))),
        );
        format!("(T{ty}{}{}{indices})", self.levels, self.parameters.1)
    }

    fn any_occurrence(&mut self, numbers: &[String]) -> String {
        let ty = self.random.below(self.indices.len() as u32);
        self.occurrence(ty as usize, numbers)
    }

    fn nested(&mut self, inner: String) -> String {
        self.nestings += 1;
        let Some(level) = self.level else {
            return format!("({} True {inner})", pick(self.random, &["Both", "Either"]));
        };
        // Some containers double the members, so those are never round another.
        let is_plain =
            inner.starts_with("(T") && !inner.starts_with("(Table") && !inner.starts_with("(Test");
        let containers = if is_plain { &CONTAINERS[..] } else { &CONTAINERS[..11] };
        let outer = pick(self.random, containers).replace('$', level).replace('%', &inner);
        if self.nestings < 3 && self.random.percent(15) { self.nested(outer) } else { outer }
    }

    fn field(&mut self, numbers: &[String]) -> Field {
        let is_proof = self.level.is_none();
        let sort = self.level.map_or("0".into(), |level| format!("{level}+1"));
        let (ty, is_proof) = match self.random.weighted(&[
            4,
            2,
            2,
            1,
            4,
            2,
            1,
            if self.nestings < 3 { 2 } else { 0 },
        ]) {
            0 => ("Nat".into(), false),
            1 => (if self.parameters.1.contains('α') { "α" } else { "A" }.into(), false),
            2 => (format!("Eq.{{1}} Nat 0 {}", pick(self.random, numbers)), true),
            3 => (pick(self.random, &["optParam.{1} A a", "outParam.{1} A"]).into(), false),
            4 => (self.any_occurrence(numbers), is_proof),
            5 => (
                format!(
                    "∀ (k : Nat) (_ : A), {}",
                    self.any_occurrence(&["k".into(), "(Nat.succ k)".into()])
                ),
                is_proof,
            ),
            6 => (
                format!(
                    "Same.{{{sort}}} ({}{})",
                    pick(self.random, &["", "A → "]),
                    self.any_occurrence(numbers)
                ),
                is_proof,
            ),
            _ => {
                let inner = self.any_occurrence(&numbers[..1]);
                (self.nested(inner), is_proof)
            }
        };
        Field { ty, is_proof }
    }

    /// A field that breaks a premise.
    fn flaw(&mut self) -> (String, Premise) {
        let own = self.any_occurrence(&["0".into()]);
        let family = self.indices.iter().position(|&count| count > 0);
        match (self.random.below(5), self.level, family) {
            (0, Some(level), _) => (format!("Sort ({level}+1)"), Premise::FieldUniverse),
            (1, Some(level), _) => {
                (self.nested(format!("(Test.{{{level}}} {own})")), Premise::Positivity)
            }
            (2, _, Some(ty)) => {
                let inner = self.occurrence(ty, &["k".into()]);
                (format!("∀ (k : Nat), {}", self.nested(inner)), Premise::Nesting)
            }
            (3, ..) => (format!("({own} → True) → {own}"), Premise::Positivity),
            _ => (format!("A → {own} → {own}"), Premise::Positivity),
        }
    }

    /// The type of a constructor, and whether each of its fields is a proof or an index.
    fn constructor(&mut self, ty: usize, flaw: Option<String>) -> (String, bool) {
        let (mut binders, mut numbers, mut data) = (Vec::new(), vec!["0".to_string()], Vec::new());
        for place in 0..self.random.below(4) {
            let Field { ty, is_proof } = self.field(&numbers);
            binders.push(format!("∀ (f{place} : {ty}), "));
            numbers.extend((ty == "Nat").then(|| format!("f{place}")));
            data.extend((!is_proof).then(|| format!(" f{place}")));
        }
        self.has_data |= !data.is_empty();
        let place = self.random.below(binders.len() as u32 + 1) as usize;
        flaw.into_iter().for_each(|flaw| binders.insert(place, format!("({flaw}) → ")));
        let result = self.occurrence(ty, &numbers);
        (binders.concat() + &result, data.iter().all(|field| result.contains(field)))
    }
}

pub(super) fn block(random: &mut Random) -> Case {
    let (levels, level) = pick(
        random,
        &[
            ("", Some("0")),
            (".{u}", Some("u")),
            (".{v, u}", Some("(max u v)")),
            ("", None),
            (".{u}", None),
        ],
    );
    let sort = if levels.is_empty() { "Type" } else { "Sort (u+1)" };
    let parameters = [
        (String::new(), ""),
        (format!(" (α : {sort})"), " α"),
        (format!(" (n : optParam.{{1}} Nat 0) (α : {sort}) (x : α)"), " n α x"),
    ];
    let parameters = pick(random, &parameters);
    let indices = Vec::from_iter(
        (0..1 + random.weighted(&[6, 3, 1])).map(|_| random.weighted(&[3, 2, 1]) as u32),
    );
    let mut maker =
        Maker { random, levels, level, parameters, indices, nestings: 0, has_data: false };
    let fate = maker.random.below(10);
    let (mut flaw, premise) = (fate < 2).then(|| maker.flaw()).unzip();
    // The Arena's judge declares what the constructors of a block need, and not what all its types do.
    if maker.indices.len() > 1 && maker.indices.iter().any(|&count| count > 0) {
        flaw = Some(flaw.map_or("Nat".into(), |flaw| format!("Nat) → ({flaw}")));
    }
    let (mut text, mut constructors, mut is_open) = (String::from("mutual"), Vec::new(), true);
    for ty in 0..maker.indices.len() {
        let sort = level.map_or("Prop".into(), |level| format!("Sort ({level}+1)"));
        text += &format!(
            "\n  inductive T{ty}{levels}{} : {}{sort}",
            maker.parameters.0,
            "Nat → ".repeat(maker.indices[ty] as usize)
        );
        for place in 0..maker.random.weighted(&[1, 5, 3, 1]).max(flaw.iter().len()) {
            let (constructor, has_no_secret) = maker.constructor(ty, flaw.take());
            text += &format!("\n  | c{place} : {constructor}");
            constructors.push(format!("T{ty}.c{place}"));
            is_open &= has_no_secret;
        }
    }
    let is_large = level.is_some()
        || maker.indices.len() == 1 && maker.nestings == 0 && constructors.len() <= 1 && is_open;
    let elimination = |is_large| if is_large { "large" } else { "small" };
    let has_data = maker.has_data;
    let ty = format!("T{}", random.below(text.matches("inductive").count() as u32));
    let (directive, expected) = match (premise, fate) {
        (Some(premise), _) => (elimination(is_large).into(), Expected::Invalid(premise)),
        // We accept a small recursor where only the indices allow a large one.
        (_, 2) if level.is_none() && is_large && has_data => {
            (elimination(false).into(), Expected::Contested(None))
        }
        (_, 2) => (elimination(!is_large).into(), Expected::Forged(Some(Premise::Elimination))),
        // Which premise that breaks depends on whether it is still well typed.
        (_, 3 | 4) => (
            format!("{} ! {ty}.rec slip {}", elimination(is_large), random.below(1000)),
            Expected::Forged(None),
        ),
        (_, 5) => {
            let (forgery, premise) = forged_fact(random, &ty, &constructors);
            (format!("{} ! {forgery}", elimination(is_large)), Expected::Forged(Some(premise)))
        }
        _ => {
            (format!("{} ! computes {}", elimination(is_large), random.below(100)), Expected::Valid)
        }
    };
    Case { family: "block", text: format!("{text}\n  end\n  ! {directive}\n"), expected }
}

fn forged_fact(random: &mut Random, ty: &str, constructors: &[String]) -> (String, Premise) {
    match random.below(3) {
        0 => (
            format!("{ty} {}", pick(random, &["numIndices + 1", "numNested + 1", "isRec flipped"])),
            Premise::TypeFacts,
        ),
        1 if !constructors.is_empty() => (
            format!(
                "{} {} + 1",
                pick(random, constructors),
                pick(random, &["cidx", "numParams", "numFields"])
            ),
            Premise::ConstructorFacts,
        ),
        _ => (
            format!(
                "{ty}.rec {}",
                pick(
                    random,
                    &[
                        "numParams + 1",
                        "numMotives + 1",
                        "numMinors + 1",
                        "numIndices + 1",
                        "k flipped"
                    ]
                )
            ),
            Premise::RecursorFacts,
        ),
    }
}
