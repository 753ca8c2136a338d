//! Smaller cases. Each typed candidate goes through the checker, so all are well typed.

use super::{Case, TypedCase, UntypedCase};
use crate::paper::cases::scope::{Scope, meter};
use crate::paper::cases::trees::{Edit, element, leaf, tree};
use nbe_core::{Entry, Level, Node, Tree};

/// Takes the first smaller case that still `fails`, until there is none.
pub(crate) fn minimise(mut case: Case, mut fails: impl FnMut(&Case) -> bool) -> Case {
    loop {
        let smaller = match &case {
            Case::Typed(case) => smaller_typed(case).map(Case::Typed).find(&mut fails),
            Case::Untyped(case) => smaller_untyped(case).map(Case::Untyped).find(&mut fails),
        };
        match smaller {
            Some(smaller) => case = smaller,
            None => return case,
        }
    }
}

pub(crate) fn smaller_untyped(case: &UntypedCase) -> impl Iterator<Item = UntypedCase> + use<> {
    let term = tree(&case.term);
    let parts: Vec<_> = term.subtrees().skip(1).cloned().collect();
    parts
        .into_iter()
        .chain(simplified(term, 1, Vec::new()))
        .map(|term| UntypedCase { term: term.term() })
}

/// What a typed subterm may be replaced by.
pub(super) fn constants() -> Vec<Tree> {
    let types = [Node::Nat, Node::Enum(1), Node::Enum(2)].map(leaf);
    [&types[..], &[leaf(Node::Numeral(0)), element(0, 1), element(0, 2)]].concat()
}

/// The term with one subterm replaced by a child, a variable or a constant.
pub(super) fn simplified(
    term: Tree,
    context: u32,
    constants: Vec<Tree>,
) -> impl Iterator<Item = Tree> {
    (0..term.size()).flat_map(move |position| {
        let mut replacements = Vec::new();
        term.edited(position, |old, depth| {
            let children =
                old.children().iter().enumerate().filter(|(_, child)| !child.has(Node::Substitute));
            replacements.extend(children.filter_map(|(at, child)| {
                if old.node().binds(at) { child.strengthened(0) } else { Some(child.clone()) }
            }));
            if old.size() > 1 {
                replacements.extend(
                    constants.iter().cloned().chain((0..(context + depth).min(6)).map(Tree::var)),
                );
            }
            None
        });
        replacements
            .into_iter()
            .filter_map(|new| term.edited(position, |_, _| Some(new)))
            .collect::<Vec<_>>()
    })
}

/// A case that may be ill typed.
#[derive(Clone)]
struct Draft {
    context: Vec<(Tree, Option<Tree>)>,
    term: Tree,
    ty: Tree,
    type_in_type: bool,
}

pub(crate) fn smaller_typed(case: &TypedCase) -> impl Iterator<Item = TypedCase> + use<> {
    let context = case
        .context
        .iter()
        .map(|Entry { ty, value }| (tree(ty), value.as_ref().map(tree)))
        .collect();
    let mut draft =
        Draft { context, term: tree(&case.term), ty: tree(&case.ty), type_in_type: false };
    draft.type_in_type = draft.check().is_none();
    let size = Case::Typed(case.clone()).size();
    let mut whole = vec![Draft { term: draft.term.plain(), ..draft.clone() }];
    whole.extend(draft.subproblems(&case.context).into_iter().flatten());
    whole.extend((0..draft.context.len()).filter_map(|level| draft.without(level)));
    whole.extend(draft.context.iter().enumerate().filter_map(|(level, (ty, value))| {
        Some(Draft {
            context: draft.context[..level].to_vec(),
            term: value.clone()?,
            ty: ty.clone(),
            ..draft
        })
    }));
    whole.sort_by_key(Draft::size);
    let edits = (0..draft.slots()).flat_map(move |slot| draft.edits(slot));
    let is_smaller = move |case: &TypedCase| Case::Typed(case.clone()).size() < size;
    whole
        .into_iter()
        .chain(edits)
        .filter(move |draft| draft.size() < size)
        .filter_map(|draft| draft.check())
        .filter(is_smaller)
}

impl Draft {
    fn size(&self) -> usize {
        let entries =
            self.context.iter().map(|(ty, value)| ty.size() + value.as_ref().map_or(0, Tree::size));
        entries.sum::<usize>() + self.term.size() + self.ty.size()
    }

    /// Each subterm as a case of its own, with the binders above it moved into the context.
    fn subproblems(&self, context: &[Entry]) -> Option<Vec<Draft>> {
        let mut scope = Scope::of(context)?.type_in_type(self.type_in_type);
        let derivation = scope.checker()?.derive(&self.term, &self.ty, &mut meter()).ok()?;
        let mut drafts = Vec::new();
        for (binders, term, ty) in derivation.checks() {
            let mut draft = Draft {
                context: [&self.context[..], binders].concat(),
                term: term.clone(),
                ty: ty.clone(),
                ..*self
            };
            drafts.push(draft.clone().pruned());
            // A type that substitution made may not check as it stands, but its normal form does.
            let mut scope = Scope::new();
            for (ty, value) in &mut draft.context {
                *ty = scope.normal_type(ty)?;
                scope.push(ty, value.as_ref())?;
            }
            draft.ty = scope.normal_type(ty)?;
            drafts.push(draft.pruned());
        }
        Some(drafts)
    }

    fn pruned(self) -> Draft {
        (0..self.context.len())
            .rev()
            .fold(self, |draft, level| draft.without(level).unwrap_or(draft))
    }

    /// Without an entry of the context that nothing uses.
    fn without(&self, level: usize) -> Option<Draft> {
        let mut context = self.context[..level].to_vec();
        for ((ty, value), index) in self.context[level + 1..].iter().zip(0..) {
            let value = match value {
                Some(value) => Some(value.strengthened(index)?),
                None => None,
            };
            context.push((ty.strengthened(index)?, value));
        }
        let index = (self.context.len() - 1 - level) as u32;
        Some(Draft {
            context,
            term: self.term.strengthened(index)?,
            ty: self.ty.strengthened(index)?,
            ..*self
        })
    }

    /// The term, the type, and then the type and the value of each entry.
    fn slots(&self) -> usize {
        2 + 2 * self.context.len()
    }

    fn slot(&mut self, slot: usize) -> Option<&mut Tree> {
        match slot {
            0 => Some(&mut self.term),
            1 => Some(&mut self.ty),
            _ if slot.is_multiple_of(2) => Some(&mut self.context[slot / 2 - 1].0),
            _ => self.context[slot / 2 - 1].1.as_mut(),
        }
    }

    fn edits(&self, slot: usize) -> impl Iterator<Item = Draft> + use<> {
        let mut draft = self.clone();
        let scope = if slot < 2 { self.context.len() } else { slot / 2 - 1 } as u32;
        let old = draft.slot(slot).cloned();
        let assumed = (slot > 2 && slot % 2 == 1).then(|| {
            let mut assumed = self.clone();
            assumed.context[slot / 2 - 1].1 = None;
            assumed
        });
        let simpler = old.into_iter().flat_map(move |old| simplified(old, scope, constants()));
        assumed.into_iter().chain(
            simpler.filter(move |new| new.check_scope(Level(scope)).is_ok()).filter_map(
                move |new| {
                    *draft.slot(slot)? = new;
                    Some(draft.clone())
                },
            ),
        )
    }

    fn check(&self) -> Option<TypedCase> {
        let mut scope = Scope::new().type_in_type(self.type_in_type);
        for (ty, value) in &self.context {
            let ty = scope.checked(ty, None)?;
            let value = match value {
                Some(value) => Some(scope.checked(value, Some(&ty))?),
                None => None,
            };
            scope.push(&ty, value.as_ref())?;
        }
        let ty = scope.checked(&self.ty, None)?;
        let checked = scope.checked(&self.term, Some(&ty))?;
        // The checker carries substitutions out, and a fault may need them.
        let keeps_substitutions = self.term.has(Node::Substitute)
            && scope.normal(&self.term, &ty) == scope.normal(&checked, &ty);
        let term = if keeps_substitutions { &self.term } else { &checked };
        Some(TypedCase { context: scope.entries(), term: term.term(), ty: ty.term() })
    }
}
