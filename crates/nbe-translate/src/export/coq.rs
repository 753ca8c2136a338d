//! The fragment in Coq. `U` is `Set`, and a pair is a primitive record, which has eta.
//!
//! Each `Type` in a Coq file is a universe of its own, so our word `Type` is written as one definition, `Large`.

use super::fragment::{Fragment, Statement, each, operands, spell};
use nbe_core::{Node, Tree};

/// What every file begins with.
pub const PRELUDE: &str = "\
Definition Large := Type.
Set Primitive Projections.
Record Sigma (A : Type) (B : A -> Type) := pair { fst : A; snd : B fst }.
Arguments pair {A B} & _ _.
Arguments fst {A B} _.
Arguments snd {A B} _.
Definition natrec (P : nat -> Type) (z : P 0) (s : forall n, P n -> P (S n)) : forall n, P n :=
  fix go n := match n with O => z | S k => s k (go k) end.
";

/// How the kernel is to convert.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Checking {
    /// As it does by default.
    Lazily,
    /// As for `vm_compute`.
    ByVirtualMachine,
}

fn enumeration(size: u32) -> String {
    format!(
        "Inductive E{size} : Set :={}.\n\
         Definition case{size} (P : E{size} -> Type){} (e : E{size}) : P e := match e with{} end.\n",
        each(size, |index| format!(" | e{index}_{size}")),
        each(size, |index| format!(" (b{index} : P e{index}_{size})")),
        each(size, |index| format!(" | e{index}_{size} => b{index}")),
    )
}

fn template(node: Node) -> String {
    match node {
        Node::Lambda => "(fun @ => $0;)".into(),
        Node::Apply => "($0; $1;)".into(),
        Node::Universe => "Set".into(),
        Node::Pi => "(forall @ : $0;, $1;)".into(),
        Node::Sigma => "(Sigma $0; (fun @ => $1;))".into(),
        Node::Pair => "(pair $0; $1;)".into(),
        Node::Fst => "($0;).(fst)".into(),
        Node::Snd => "($0;).(snd)".into(),
        Node::Nat => "nat".into(),
        Node::Numeral(value) => value.to_string(),
        Node::Suc => "(S $0;)".into(),
        Node::NatRec => "(natrec (fun @ => $0;) $1; $2; $3;)".into(),
        Node::Enum(size) => format!("E{size}"),
        Node::Element { index, size } => format!("e{index}_{size}"),
        Node::Case(size) => format!("(case{size} (fun @ => $0;){})", operands(size)),
        Node::Let => "(let @ : $0; := $1; in $2;)".into(),
        _ => "($0; : $1;)".into(),
    }
}

/// One statement, in a context of `level` variables that are called `x0`, `x1` and so on.
pub fn question(statement: &Statement, level: u32, checking: Checking) -> String {
    let show = |term: &Tree| spell(term, level, template);
    let sort = |ty: &Option<Tree>| ty.as_ref().map_or("Large".into(), show);
    match statement {
        Statement::Assume(ty) => format!("Parameter x{level} : {}.\n", show(ty)),
        Statement::Define(ty, value) => {
            format!("Definition x{level} : {} := {}.\n", show(ty), show(value))
        }
        Statement::Normalise(term) => format!("Eval vm_compute in {}.\n", show(term)),
        Statement::Checks { term, ty, holds } => format!(
            "Goal True. {}pose ({} : {}). Abort.\n",
            if *holds { "" } else { "Fail " },
            show(term),
            sort(ty)
        ),
        // The proof is not checked until `Qed`, so that the kernel compares the sides, and only once.
        Statement::Equal { left, right, ty, holds } => format!(
            "Goal @eq ({ty}) {left} {}. {} (@eq_refl ({ty}) {left}). {}\n",
            show(right),
            if checking == Checking::Lazily { "exact_no_check" } else { "vm_cast_no_check" },
            if *holds { "Qed." } else { "Fail Qed. Abort." },
            ty = sort(ty),
            left = show(left),
        ),
    }
}

/// The line of the file at which `coqc` has failed with this output.
pub fn error_line(output: &str) -> Option<usize> {
    let before_the_error = output.split("\nError").next()?;
    before_the_error.rsplit_once("\", line ")?.1.split_once(',')?.0.parse().ok()
}

impl Fragment {
    fn coq_header(&self) -> String {
        PRELUDE.to_string()
            + &self.enumerations.iter().copied().map(enumeration).collect::<String>()
    }

    /// The number of the command that a line of [`Fragment::coq`] comes from.
    pub fn command_on_line_of_coq(&self, line: usize) -> Option<usize> {
        self.commands.get(line.checked_sub(self.coq_header().lines().count() + 1)?).copied()
    }

    /// The whole file.
    pub fn coq(&self, checking: Checking) -> String {
        let statements =
            self.in_context().map(|(statement, level)| question(statement, level, checking));
        [self.coq_header()].into_iter().chain(statements).collect()
    }
}
