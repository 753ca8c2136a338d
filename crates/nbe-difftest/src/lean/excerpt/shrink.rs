//! Cutting an excerpt down. A cut is kept only if the symptom still shows.

use super::{Excerpt, Side, Symptom};
use nbe_kernel::export::{ConstantId, LevelId, Term, TermId};
use nbe_meter::deeper;
use rustc_hash::{FxHashMap, FxHashSet};

/// Whether the time for cutting is up.
type IsLate<'a> = &'a dyn Fn() -> bool;

/// A term with another in the place of one of its parts.
fn with_part(mut term: Term, place: usize, part: TermId) -> Term {
    match (&mut term, place) {
        (
            Term::Apply(old, _)
            | Term::Bind { domain: old, .. }
            | Term::Let { ty: old, .. }
            | Term::Project { subject: old, .. },
            0,
        )
        | (Term::Apply(_, old) | Term::Bind { body: old, .. } | Term::Let { value: old, .. }, 1)
        | (Term::Let { body: old, .. }, 2) => *old = part,
        _ => {}
    }
    term
}

fn is_under_binder(term: Term, place: usize) -> bool {
    matches!((term, place), (Term::Bind { .. }, 1) | (Term::Let { .. }, 2))
}

/// One term of one constant, as it is walked from the outside in.
struct Walk<'a> {
    root: (ConstantId, Side),
    /// Each node above the one in hand, and which of its parts was taken.
    path: Vec<(Term, usize)>,
    /// A shared term is tried once.
    tried: FxHashSet<TermId>,
    symptom: &'a Symptom,
    is_late: IsLate<'a>,
}

impl Excerpt<'_> {
    /// Whether it has a symptom as it stands. At first it has, unless that comes of something which it does not mention.
    pub fn shows(&self, symptom: &Symptom) -> bool {
        symptom.shows_in(self.export(), self.export.name(self.subject))
    }

    /// Makes axioms of the theorems that it uses, wherever the symptom stays.
    pub fn assume_theorems(&mut self, symptom: &Symptom) {
        self.assume_kinds(&["thm"], symptom, &|| false);
    }

    /// Makes axioms of whatever it can, and cuts terms, until nothing more will go or the time is up.
    pub fn shrink(&mut self, symptom: &Symptom, is_late: IsLate) {
        loop {
            let before = (self.assumed.len(), self.replaced.clone());
            self.assume_kinds(&["thm"], symptom, is_late);
            if symptom.is_telling() {
                self.export
                    .constants_of(self.subject)
                    .for_each(|constant| self.cut_constant(constant, symptom, is_late));
            }
            self.assume_kinds(&["def", "opaque", "types"], symptom, is_late);
            // What a later constant loses, an earlier one may no longer be needed for.
            let mut next = self.export.constants_of(self.subject).next();
            while let Some(constant) =
                next.and_then(|last| self.constants().range(..last).next_back().copied())
            {
                if symptom.is_telling() {
                    self.cut_constant(constant, symptom, is_late);
                }
                next = Some(constant).filter(|_| !is_late() && symptom.is_telling());
            }
            if is_late() || before == (self.assumed.len(), self.replaced.clone()) {
                return;
            }
        }
    }

    fn assume_kinds(&mut self, kinds: &[&str], symptom: &Symptom, is_late: IsLate) {
        let constants = self
            .constants()
            .into_iter()
            .rev()
            .filter(|&constant| kinds.contains(&self.kind(constant)));
        let mut declarations =
            Vec::from_iter(constants.map(|constant| self.export.declaration_of(constant)));
        declarations.dedup();
        declarations.retain(|&declaration| declaration != self.subject);
        self.assume(&declarations, symptom, is_late);
    }

    /// Tries all at once, and failing that each half. What is no longer needed is not tried.
    fn assume(&mut self, declarations: &[usize], symptom: &Symptom, is_late: IsLate) {
        let needed = FxHashSet::from_iter(
            self.constants().into_iter().map(|constant| self.export.declaration_of(constant)),
        );
        let declarations = Vec::from_iter(
            declarations.iter().copied().filter(|declaration| needed.contains(declaration)),
        );
        if declarations.is_empty() || is_late() {
            return;
        }
        self.assumed.extend(&declarations);
        if self.shows(symptom) {
            return;
        }
        declarations.iter().for_each(|declaration| _ = self.assumed.remove(declaration));
        if declarations.len() > 1 {
            declarations
                .chunks(declarations.len().div_ceil(2))
                .for_each(|half| self.assume(half, symptom, is_late));
        }
    }

    /// The terms of an inductive type or a quotient are left whole, since others must match them.
    fn cut_constant(&mut self, constant: ConstantId, symptom: &Symptom, is_late: IsLate) {
        if ["axiom", "thm", "def", "opaque"].contains(&self.kind(constant)) {
            for (side, term) in
                [(Side::Type, Some(self.ty(constant))), (Side::Value, self.value(constant))]
            {
                let walk = &mut Walk {
                    root: (constant, side),
                    path: Vec::new(),
                    tried: FxHashSet::default(),
                    symptom,
                    is_late,
                };
                term.into_iter().for_each(|term| _ = self.cut(term, walk));
            }
        }
    }

    /// Puts something smaller in the place of a term for as long as it can, and then does that in its parts.
    fn cut(&mut self, mut term: TermId, walk: &mut Walk) -> TermId {
        if !walk.tried.insert(term) {
            return term;
        }
        while let Some(smaller) = self.cut_once(term, walk) {
            term = smaller;
        }
        for (place, part) in self
            .term(term)
            .parts()
            .enumerate()
            .take_while(|_| !(walk.is_late)())
            .collect::<Vec<_>>()
        {
            walk.path.push((self.term(term), place));
            let cut = deeper(|| self.cut(part, walk));
            walk.path.pop();
            if cut != part {
                term = self.add(with_part(self.term(term), place, cut));
            }
        }
        term
    }

    fn cut_once(&mut self, term: TermId, walk: &Walk) -> Option<TermId> {
        let smaller = self.smaller(term).into_iter().find(|&smaller| self.takes(smaller, walk));
        smaller.or_else(|| self.cut_argument(term, walk))
    }

    /// Takes the last argument off the call of an axiom, and its binder out of the axiom's type.
    fn cut_argument(&mut self, call: TermId, walk: &Walk) -> Option<TermId> {
        let Term::Apply(function, _) = self.term(call) else { return None };
        let (mut head, mut place) = (self.term(function), 0);
        while let Term::Apply(inner, _) = head {
            (head, place) = (self.term(inner), place + 1);
        }
        let Term::Constant(name, _) = head else { return None };
        let axiom =
            self.export.find(name).filter(|&it| self.kind(it) == "axiom" && it != walk.root.0)?;
        let (old, shorter) = (self.ty(axiom), self.without_binder(self.ty(axiom), place)?);
        let earlier = self.replaced.insert((axiom, Side::Type), shorter);
        if self.takes(function, walk) {
            return Some(function);
        }
        self.replaced.remove(&(axiom, Side::Type));
        self.replaced.extend(earlier.map(|_| ((axiom, Side::Type), old)));
        None
    }

    /// A function type without the binder at this place, unless the rest depends on that.
    fn without_binder(&mut self, ty: TermId, place: usize) -> Option<TermId> {
        let node @ Term::Bind { body, .. } = self.term(ty) else { return None };
        let Some(later) = place.checked_sub(1) else {
            return self.without_variable(body, 0, &mut FxHashMap::default());
        };
        let body = deeper(|| self.without_binder(body, later))?;
        Some(self.add(with_part(node, 1, body)))
    }

    /// `Prop`, and each part of a term that can stand in its place.
    fn smaller(&mut self, term: TermId) -> Vec<TermId> {
        let node = self.term(term);
        let mut smaller = Vec::new();
        if !matches!(node, Term::Sort(_)) {
            smaller.push(self.add(Term::Sort(LevelId(0))));
        }
        for (place, part) in node.parts().enumerate() {
            smaller.extend(if is_under_binder(node, place) {
                self.without_variable(part, 0, &mut FxHashMap::default())
            } else {
                Some(part)
            });
        }
        smaller
    }

    /// A term with the indices above this one lowered, unless it has this one.
    fn without_variable(
        &mut self,
        term: TermId,
        index: u32,
        done: &mut FxHashMap<(TermId, u32), TermId>,
    ) -> Option<TermId> {
        if let Some(&lowered) = done.get(&(term, index)) {
            return Some(lowered);
        }
        let node = self.term(term);
        let lowered = match node {
            Term::Variable(own) if own == index => return None,
            Term::Variable(own) if own > index => Term::Variable(own - 1),
            _ => node.parts().enumerate().try_fold(node, |lowered, (place, part)| {
                let index = index + u32::from(is_under_binder(node, place));
                Some(with_part(
                    lowered,
                    place,
                    deeper(|| self.without_variable(part, index, done))?,
                ))
            })?,
        };
        let lowered = if lowered == node { term } else { self.add(lowered) };
        done.insert((term, index), lowered);
        Some(lowered)
    }

    /// Puts a term at the end of the path, if the symptom then stays.
    fn takes(&mut self, term: TermId, walk: &Walk) -> bool {
        if (walk.is_late)() {
            return false;
        }
        let whole = walk
            .path
            .iter()
            .rfold(term, |part, &(above, place)| self.add(with_part(above, place, part)));
        let old = self.replaced.insert(walk.root, whole);
        let stays = self.shows(walk.symptom);
        if !stays {
            self.replaced.remove(&walk.root);
            self.replaced.extend(old.map(|old| (walk.root, old)));
        }
        stays
    }
}
