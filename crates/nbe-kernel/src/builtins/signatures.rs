//! The types that Lean gives to what spells a literal, to quotients, and to its three axioms.

use super::sketch::Level::{AboveU, One, U, V, Zero};
use super::sketch::{Builder, PROP, Sketch, TYPE, arrow, constant, constant_at, pi, variable};
use crate::export::{Binder, Builtins, ConstantId, Export, Naturals, Quotient, Role, Spelling};
use crate::subst::Node;
use crate::universes::UniverseList;
use nbe_meter::Result;

pub(super) fn recognise(export: &Export) -> Builtins {
    let builder = &mut Builder::new(export);
    let mut builtins = Builtins {
        naturals: naturals(builder),
        booleans: booleans(builder),
        equality: equality(builder),
        ..Builtins::default()
    };
    if builtins.naturals.is_some() {
        builtins.spelling = spelling(builder);
    }
    if builtins.equality.is_some() {
        builtins.quotients = quotients(builder);
        builtins.standard_axioms.extend(propositional_extensionality(builder));
    }
    if builtins.quotients.len() >= 2 {
        builtins.standard_axioms.extend(soundness_of_quotients(builder));
    }
    builtins.standard_axioms.extend(choice(builder));
    for (name, ty) in [("Lean.reduceBool", "Bool"), ("Lean.reduceNat", "Nat")] {
        builder.begin();
        let found = builder.known(name, 0, &arrow([constant(ty)], constant(ty)));
        if let Some(found) = found.filter(|&found| matches!(export[found].role, Role::Opaque(..))) {
            builtins.native.push(found);
            if trusts_the_compiler(builder, found, ty) == Ok(true) {
                builtins.leans_native.push(found);
            }
        }
    }
    builtins
}

fn have_names<const N: usize>(export: &Export, found: [ConstantId; N], names: [&str; N]) -> bool {
    found.map(Some) == names.map(|name| export.find_dotted(name))
}

fn naturals(builder: &mut Builder) -> Option<Naturals> {
    builder.begin();
    let nat = || constant("Nat");
    let (ty, [zero, successor]) =
        builder.inductive(("Nat", 0, TYPE), [nat(), arrow([nat()], nat())])?;
    have_names(builder.export, [zero, successor], ["Nat.zero", "Nat.succ"]).then_some(Naturals {
        ty,
        zero,
        successor,
    })
}

fn booleans(builder: &mut Builder) -> Option<[ConstantId; 2]> {
    builder.begin();
    let (_, both) = builder.inductive(("Bool", 0, TYPE), [constant("Bool"), constant("Bool")])?;
    have_names(builder.export, both, ["Bool.false", "Bool.true"]).then_some(both)
}

/// A literal is only short for a term. So these may be anything, as long as that term is well typed.
fn spelling(builder: &mut Builder) -> Option<Spelling> {
    builder.begin();
    let element = || ("α", Sketch::Sort(AboveU));
    let list = || constant_at("List", [U]).on(["α"]);
    let letters = constant_at("List", [Zero]).of([constant("Char")]);
    Some(Spelling {
        string: builder.known("String", 0, &TYPE)?,
        character: builder.known("Char", 0, &TYPE)?,
        of_list: builder.known("String.ofList", 0, &arrow([letters], constant("String")))?,
        of_number: builder.known("Char.ofNat", 0, &arrow([constant("Nat")], constant("Char")))?,
        nil: builder.known("List.nil", 1, &pi([element()], list()))?,
        cons: builder.known(
            "List.cons",
            1,
            &pi([element()], arrow([variable("α"), list()], list())),
        )?,
    })
}

/// `(α : Sort u)`.
fn carrier() -> (&'static str, Sketch) {
    ("α", Sketch::Sort(U))
}

/// `(r : α → α → Prop)`.
fn relation() -> (&'static str, Sketch) {
    ("r", arrow([variable("α"), variable("α")], PROP))
}

/// `(name : α)`.
fn element(name: &'static str) -> (&'static str, Sketch) {
    (name, variable("α"))
}

fn quotient() -> Sketch {
    constant_at("Quot", [U]).on(["α", "r"])
}

fn class_of(element: &'static str) -> Sketch {
    constant_at("Quot.mk", [U]).on(["α", "r", element])
}

fn equality(builder: &mut Builder) -> Option<ConstantId> {
    builder.begin();
    let ty = pi([carrier(), element("a"), element("b")], PROP);
    let reflexivity = pi([carrier(), element("a")], constant_at("Eq", [U]).on(["α", "a", "a"]));
    builder.inductive(("Eq", 1, ty), [reflexivity]).map(|(equality, _)| equality)
}

/// The parts of quotients that are as Lean declares them, and come after no forged `Quot` or `Quot.mk`.
fn quotients(builder: &mut Builder) -> Vec<ConstantId> {
    builder.begin();
    let image = |element| variable("f").on([element]);
    let respects = pi(
        [element("a"), element("b"), ("_", variable("r").on(["a", "b"]))],
        constant_at("Eq", [V]).of([variable("β"), image("a"), image("b")]),
    );
    let lift = pi(
        [("β", Sketch::Sort(V)), ("f", arrow([variable("α")], variable("β")))],
        arrow([respects, quotient()], variable("β")),
    );
    let on_classes = pi([element("a")], variable("β").of([class_of("a")]));
    let induction = pi(
        [("β", arrow([quotient()], PROP)), ("_", on_classes), ("q", quotient())],
        variable("β").on(["q"]),
    );
    let parts = [
        (Quotient::Type, "Quot", 1, Sketch::Sort(U)),
        (Quotient::Make, "Quot.mk", 1, arrow([variable("α")], quotient())),
        (Quotient::Lift, "Quot.lift", 2, lift),
        (Quotient::Induction, "Quot.ind", 1, induction),
    ];
    let mut found = Vec::new();
    for (part, name, levels, ty) in parts {
        let export = builder.export;
        let is_it = |&found: &ConstantId| matches!(export[found].role, Role::Quotient(stated) if stated == part);
        match builder.known(name, levels, &pi([carrier(), relation()], ty)).filter(is_it) {
            Some(constant) => found.push(constant),
            None if part.major().is_none() => break,
            None => {}
        }
    }
    found
}

fn axiom(builder: &mut Builder, name: &str, levels: usize, ty: Sketch) -> Option<ConstantId> {
    let export = builder.export;
    let found = builder.known(name, levels, &ty)?;
    (matches!(export[found].role, Role::Axiom) && !export[found].is_unsafe()).then_some(found)
}

fn propositional_extensionality(builder: &mut Builder) -> Option<ConstantId> {
    builder.begin();
    let for_both = |body| pi([("a", PROP), ("b", PROP)], body);
    let implies = |from, to| arrow([variable(from)], variable(to));
    let iff = || constant("Iff").on(["a", "b"]);
    let introduction = for_both(arrow([implies("a", "b"), implies("b", "a")], iff()));
    builder.inductive(("Iff", 0, for_both(PROP)), [introduction])?;
    let are_equal = constant_at("Eq", [One]).of([PROP]).on(["a", "b"]);
    axiom(builder, "propext", 0, for_both(arrow([iff()], are_equal)))
}

fn soundness_of_quotients(builder: &mut Builder) -> Option<ConstantId> {
    builder.begin();
    let are_equal = constant_at("Eq", [U]).of([quotient(), class_of("a"), class_of("b")]);
    let statement = pi(
        [carrier(), relation(), element("a"), element("b")],
        arrow([variable("r").on(["a", "b"])], are_equal),
    );
    axiom(builder, "Quot.sound", 1, statement)
}

fn choice(builder: &mut Builder) -> Option<ConstantId> {
    builder.begin();
    let nonempty = || constant_at("Nonempty", [U]).on(["α"]);
    let introduction = pi([carrier(), element("a")], nonempty());
    builder.inductive(("Nonempty", 1, pi([carrier()], PROP)), [introduction])?;
    axiom(builder, "Classical.choice", 1, pi([carrier()], arrow([nonempty()], variable("α"))))
}

/// Whether the value of a constant is `fun (x : ty) => let _ : True := Lean.trustCompiler; x`.
fn trusts_the_compiler(
    builder: &mut Builder,
    native: ConstantId,
    ty: &'static str,
) -> Result<bool> {
    let Role::Opaque(value) = builder.export[native].role else { return Ok(false) };
    let has_its_types = builder.inductive(("True", 0, PROP), [constant("True")]).is_some()
        && if ty == "Nat" { naturals(builder).is_some() } else { booleans(builder).is_some() };
    if !has_its_types || axiom(builder, "Lean.trustCompiler", 0, constant("True")).is_none() {
        return Ok(false);
    }
    let argument = builder.open("x", &constant(ty))?;
    let truth = builder.build(&constant("True"))?;
    let trust = builder.build(&constant("Lean.trustCompiler"))?;
    let body = builder.subst.make(Node::Let(truth, trust, argument))?;
    let built = builder.subst.bind(Binder::Lambda, &[argument], body)?;
    let stated = builder.subst.import_of(value, native, UniverseList::EMPTY)?;
    builder.subst.are_same(stated, built)
}
