//! Workloads for Coq's `vm_compute`.
//!
//! Coq needs types, so an untyped term is given simple ones by unification, and one that has none is
//! left out. Each workload is one closed term, since the VM keeps the values of global constants. A
//! normal form of millions of nodes cannot be printed, so Coq checks its number of nodes instead.

use super::Run;
use super::spelling::{Export, untyped_terms};
use crate::Answer;
use crate::workloads::Task;
use crate::workloads::program::{Program, tree};
use nbe_core::{Node, Term, Tree};
use nbe_translate::coq::PRELUDE;
use std::collections::BTreeSet;

pub(super) fn export(tasks: &[&Task]) -> Export {
    let script = |task: &&Task| match task {
        Task::Typed(program) => typed(program),
        _ => simply_typed(&untyped_terms(task)?),
    };
    let scripts: Vec<_> = tasks.iter().map(script).collect();
    let files = scripts
        .iter()
        .enumerate()
        .filter_map(|(number, script)| Some((format!("w{number}.v"), script.clone()?)));
    Export { files: files.collect(), supported: scripts.iter().map(Option::is_some).collect() }
}

pub(super) fn read(output: &str, ours: Option<Answer>) -> Option<Vec<Run>> {
    let after = |marker: &str| {
        output
            .split(marker)
            .skip(1)
            .filter_map(|rest| rest.split_whitespace().next())
            .collect::<Vec<_>>()
    };
    let answer = match after("= ").last() {
        None => Answer::EQUAL,
        Some(result) => {
            match result.strip_prefix('e').and_then(|element| element.split_once('_')) {
                Some((index, size)) => Answer::of(&[Term::from_nodes([Node::Element {
                    index: index.parse().ok()?,
                    size: size.parse().ok()?,
                }])
                .ok()?]),
                None => {
                    Answer { nodes: result.trim_end_matches("%N").parse().ok()?, hash: ours?.hash }
                }
            }
        }
    };
    after("Finished transaction in")
        .iter()
        .map(|seconds| {
            Some(Run { seconds: seconds.parse::<f64>().ok()?.max(1e-3), answer, allocated: 0.0 })
        })
        .collect()
}

/// Times the reduction alone, with no checking of its result.
fn timed(term: &str, runs: usize) -> String {
    format!(
        "Goal True.\n{}Abort.\n",
        format!("Time let normal := eval vm_compute in {term} in idtac.\n").repeat(runs)
    )
}

/// Simple types. Each is a variable, which may stand for another type, or a function type.
#[derive(Default)]
struct Types(Vec<Type>);

#[derive(Clone, Copy)]
enum Type {
    Unknown,
    Same(usize),
    Function(usize, usize),
}

impl Types {
    fn add(&mut self, ty: Type) -> usize {
        self.0.push(ty);
        self.0.len() - 1
    }

    fn find(&self, ty: usize) -> usize {
        if let Type::Same(other) = self.0[ty] { self.find(other) } else { ty }
    }

    fn parts(&self, ty: usize) -> Option<(usize, usize)> {
        if let Type::Function(from, to) = self.0[self.find(ty)] { Some((from, to)) } else { None }
    }

    fn occurs(&self, variable: usize, ty: usize) -> bool {
        self.find(ty) == variable
            || self
                .parts(ty)
                .is_some_and(|(from, to)| self.occurs(variable, from) || self.occurs(variable, to))
    }

    fn unify(&mut self, one: usize, other: usize) -> Option<()> {
        let (one, other) = (self.find(one), self.find(other));
        match (self.parts(one), self.parts(other)) {
            _ if one == other => Some(()),
            (Some(left), Some(right)) => {
                self.unify(left.0, right.0).and_then(|()| self.unify(left.1, right.1))
            }
            (Some(_), None) => self.unify(other, one),
            (None, _) => (!self.occurs(one, other)).then(|| self.0[one] = Type::Same(other)),
        }
    }

    /// The type of `term`. The types of its binders are added to `binders` in prefix order.
    fn infer(
        &mut self,
        term: &Tree,
        scope: &mut Vec<usize>,
        binders: &mut Vec<usize>,
    ) -> Option<usize> {
        let fresh = self.add(Type::Unknown);
        match term.parts() {
            (Node::Var(index), _) => scope.iter().rev().nth(index.0 as usize).copied(),
            (Node::Lambda, [body]) => {
                scope.push(fresh);
                binders.push(fresh);
                let body = self.infer(body, scope, binders)?;
                scope.pop();
                Some(self.add(Type::Function(fresh, body)))
            }
            (_, parts) => {
                let (function, argument) = (
                    self.infer(&parts[0], scope, binders)?,
                    self.infer(&parts[1], scope, binders)?,
                );
                let needed = self.add(Type::Function(argument, fresh));
                self.unify(function, needed).map(|()| fresh)
            }
        }
    }

    fn arguments(&self, ty: usize) -> Vec<usize> {
        std::iter::successors(self.parts(ty), |&(_, rest)| self.parts(rest))
            .map(|(from, _)| from)
            .collect()
    }

    fn text(&self, ty: usize) -> String {
        self.parts(ty)
            .map_or("o".into(), |(from, to)| format!("({} -> {})", self.text(from), self.text(to)))
    }

    fn annotated(
        &self,
        term: &Tree,
        depth: u32,
        binders: &mut impl Iterator<Item = usize>,
    ) -> String {
        match term.parts() {
            (Node::Var(index), _) => format!("x{}", depth - 1 - index.0),
            (Node::Lambda, [body]) => {
                let ty = binders.next().map(|ty| self.text(ty)).unwrap_or_default();
                format!("(fun x{depth} : {ty} => {})", self.annotated(body, depth + 1, binders))
            }
            (_, parts) => format!(
                "({} {})",
                self.annotated(&parts[0], depth, binders),
                self.annotated(&parts[1], depth, binders)
            ),
        }
    }
}

fn simply_typed(terms: &[Tree]) -> Option<String> {
    let (mut types, mut binders) = (Types::default(), Vec::new());
    let result = types.add(Type::Unknown);
    for term in terms {
        types.infer(term, &mut Vec::new(), &mut binders).and_then(|ty| types.unify(ty, result))?;
    }
    let mut binders = binders.into_iter();
    let texts: Vec<_> = terms
        .iter()
        .map(|term| format!("(fun o : Set => {})", types.annotated(term, 0, &mut binders)))
        .collect();
    if let [left, right] = &texts[..] {
        return Some(format!(
            "Definition same := fun (A : Type) (a : A) => @eq_refl A a.\nGoal True.\nTime let proof := constr:(same _ {left} <: {left} = {right}) in idtac.\nAbort.\n"
        ));
    }
    // Each variable of a first-order normal form is given the function that counts its nodes.
    let parameters = types.arguments(result);
    let counter = |&ty: &usize| {
        let arguments = types.arguments(ty);
        let names: Vec<_> = (0..arguments.len()).map(|argument| format!("a{argument}")).collect();
        let sum =
            names.iter().fold((1 + names.len()).to_string(), |sum, name| format!("{sum} + {name}"));
        let first_order = arguments.iter().all(|&argument| types.parts(argument).is_none());
        first_order.then(|| {
            if names.is_empty() { sum } else { format!("(fun {} => {sum})", names.join(" ")) }
        })
    };
    let counters = parameters.iter().map(counter).collect::<Option<Vec<_>>>()?.join(" ");
    Some(format!(
        "Require Import NArith.\n{}Eval vm_compute in ({} + {} N {counters})%N.\n",
        timed(&texts[0], 1),
        parameters.len(),
        texts[0]
    ))
}

/// A program with no singletons or proofs, whose result is an element.
fn typed(program: &Program) -> Option<String> {
    let mut enumerations = BTreeSet::new();
    let mut text =
        |term: &Term, depth: usize| gallina(&tree(term), depth as u32, &mut enumerations);
    let mut term = String::from("(");
    for (depth, entry) in program.context.iter().enumerate() {
        term += &format!(
            "let x{depth} : {} := {} in ",
            text(&entry.ty, depth)?,
            text(entry.value.as_ref()?, depth)?
        );
    }
    term += &format!("{})", text(&program.term, program.context.len())?);
    let declare = |size: &u32| {
        format!(
            "Inductive E{size} : Set :={}.\n",
            (0..*size).map(|index| format!(" | e{index}_{size}")).collect::<String>()
        )
    };
    Some(format!(
        "{PRELUDE}{}{}Eval vm_compute in {term}.\n",
        enumerations.iter().map(declare).collect::<String>(),
        timed(&term, 3)
    ))
}

/// A `natrec` becomes a local fixed point, as a user of Coq would write it. The machine is strict, so it
/// recurs only if the step uses the result.
fn gallina(term: &Tree, depth: u32, enumerations: &mut BTreeSet<u32>) -> Option<String> {
    let (node, children) = term.parts();
    if let (Node::NatRec, [motive, base, step, target]) = (node, children)
        && let (Node::Lambda, [inner]) = step.parts()
        && let (Node::Lambda, [body]) = inner.parts()
    {
        let mut text = |term, binders| gallina(term, depth + binders, enumerations);
        let rest = if body.mentions(nbe_core::Index(0)) {
            format!("let x{} := go x{depth} in ", depth + 1)
        } else {
            String::new()
        };
        let (motive, base, body, target) =
            (text(motive, 1)?, text(base, 0)?, text(body, 2)?, text(target, 0)?);
        return Some(format!(
            "((fix go (x{depth} : nat) : {motive} := match x{depth} as x{depth} return {motive} with O => {base} | S x{depth} => {rest}{body} end) {target})"
        ));
    }
    let part =
        |(position, child)| gallina(child, depth + u32::from(node.binds(position)), enumerations);
    let parts: Vec<_> = children.iter().enumerate().map(part).collect::<Option<_>>()?;
    Some(match (node, &parts[..]) {
        (Node::Var(index), _) => format!("x{}", depth - 1 - index.0),
        (Node::Lambda, [body]) => format!("(fun x{depth} => {body})"),
        (Node::Apply, [function, argument]) => format!("({function} {argument})"),
        (Node::Pi, [domain, codomain]) => format!("(forall x{depth} : {domain}, {codomain})"),
        (Node::Nat, _) => "nat".into(),
        (Node::Numeral(value), _) => format!("{value}%nat"),
        (Node::Suc, [predecessor]) => format!("(S {predecessor})"),
        (Node::Enum(size), _) => {
            enumerations.insert(size);
            format!("E{size}")
        }
        (Node::Element { index, size }, _) => format!("e{index}_{size}"),
        (Node::Universe, _) => "Set".into(),
        (Node::Sigma, [first, second]) => format!("(Sigma {first} (fun x{depth} => {second}))"),
        (Node::Pair, [first, second]) => format!("(pair {first} {second})"),
        (Node::Fst, [pair]) => format!("({pair}).(fst)"),
        (Node::Snd, [pair]) => format!("({pair}).(snd)"),
        (Node::Let, [ty, value, body]) => format!("(let x{depth} : {ty} := {value} in {body})"),
        (Node::Case(size), [motive, branches @ .., target]) => {
            let arms: String = branches
                .iter()
                .enumerate()
                .map(|(index, branch)| format!(" | e{index}_{size} => {branch}"))
                .collect();
            format!("(match {target} as x{depth} return {motive} with{arms} end)")
        }
        _ => return None,
    })
}
