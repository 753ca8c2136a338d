//! The fragment in Agda, with no library. `U` is `Set`, and a pair is a record, which has eta.

use super::fragment::{Fragment, Statement, each, operands, spell};
use nbe_core::{Node, Tree};

const PRELUDE: &str = "\
open import Agda.Primitive
open import Agda.Builtin.Nat using (Nat; zero; suc)
open import Agda.Builtin.Equality
record Sigma {a b} (A : Set a) (B : A -> Set b) : Set (a ⊔ b) where
  constructor pair
  field
    fst : A
    snd : B fst
open Sigma
the : forall {a} (A : Set a) -> A -> A
the _ x = x
natrec : forall {a} (P : Nat -> Set a) -> P 0 -> (forall n -> P n -> P (suc n)) -> forall n -> P n
natrec P z s zero = z
natrec P z s (suc n) = s n (natrec P z s n)
";

fn enumeration(size: u32) -> String {
    let branches = each(size, |index| format!(" b{index}"));
    format!(
        "data E{size} : Set where\n{}case{size} : forall {{a}} (P : E{size} -> Set a){} -> forall e -> P e\n{}",
        each(size, |index| format!("  e{index}/{size} : E{size}\n")),
        each(size, |index| format!(" -> P e{index}/{size}")),
        match size {
            0 => "case0 P ()\n".into(),
            _ => each(size, |index| format!("case{size} P{branches} e{index}/{size} = b{index}\n")),
        }
    )
}

fn template(node: Node) -> String {
    match node {
        Node::Lambda => "(\\ @ -> $0;)".into(),
        Node::Apply => "($0; $1;)".into(),
        Node::Universe => "Set".into(),
        Node::Pi => "((@ : $0;) -> $1;)".into(),
        Node::Sigma => "(Sigma $0; (\\ @ -> $1;))".into(),
        Node::Pair => "(pair $0; $1;)".into(),
        Node::Fst => "(fst $0;)".into(),
        Node::Snd => "(snd $0;)".into(),
        Node::Nat => "Nat".into(),
        Node::Numeral(value) => value.to_string(),
        Node::Suc => "(suc $0;)".into(),
        Node::NatRec => "(natrec (\\ @ -> $0;) $1; $2; $3;)".into(),
        Node::Enum(size) => format!("E{size}"),
        Node::Element { index, size } => format!("e{index}/{size}"),
        Node::Case(size) => format!("(case{size} (\\ @ -> $0;){})", operands(size)),
        Node::Let => "(let @ : $0;; @ = $1; in $2;)".into(),
        _ => "(the $1; $0;)".into(),
    }
}

impl Fragment {
    /// The whole file.
    pub fn agda(&self) -> String {
        let mut text: String = [PRELUDE.into()]
            .into_iter()
            .chain(self.enumerations.iter().copied().map(enumeration))
            .collect();
        for (statement, level) in self.in_context() {
            let show = |term: &Tree| spell(term, level, template);
            let sort = |ty: &Option<Tree>| ty.as_ref().map_or("_".into(), show);
            text += &match statement {
                Statement::Assume(ty) => format!("postulate x{level} : {}\n", show(ty)),
                Statement::Define(ty, value) => {
                    format!("x{level} : {}\nx{level} = {}\n", show(ty), show(value))
                }
                // Agda normalises only in an editor.
                Statement::Normalise(term) => format!("_ = {}\n", show(term)),
                Statement::Checks { term, ty, .. } => {
                    format!("_ : {}\n_ = {}\n", sort(ty), show(term))
                }
                Statement::Equal { left, right, ty, .. } => {
                    format!(
                        "_ : _≡_ {{A = {}}} {} {}\n_ = refl\n",
                        sort(ty),
                        show(left),
                        show(right)
                    )
                }
            };
            if statement.is_refusal() {
                break;
            }
        }
        text
    }

    /// Whether Agda must fail, on the last line of its file.
    pub fn has_refusal(&self) -> bool {
        self.statements.iter().any(Statement::is_refusal)
    }
}

impl Statement {
    fn is_refusal(&self) -> bool {
        matches!(self, Self::Equal { holds: false, .. } | Self::Checks { holds: false, .. })
    }
}
