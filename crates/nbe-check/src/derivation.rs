//! The record of the judgements that one check made.

use crate::judge::Judge;
use nbe_core::{At, Level, Tree, Types};
use nbe_syntax::Names;

#[derive(Clone, Debug)]
pub(crate) enum Judgement {
    Check(Tree, Tree),
    Infer(Tree, Option<Tree>),
    Equal(Tree, Tree, Tree),
    EqualTypes(Tree, Tree),
}

/// The type of a variable, and its value if it is defined.
pub(crate) type Binder = (Tree, Option<Tree>);

/// The judgements of one check, each conclusion above its premises.
#[derive(Clone, Debug)]
pub struct Derivation {
    context: Level,
    /// Each with its depth in the derivation and the binders that it is under.
    lines: Vec<(usize, Vec<Binder>, Judgement)>,
    open: Vec<usize>,
    binders: Vec<Binder>,
}

impl Derivation {
    pub(crate) fn new(context: Level) -> Self {
        Self { context, lines: Vec::new(), open: Vec::new(), binders: Vec::new() }
    }

    /// Each subterm that was checked, with its type and, before both, the binders that it is under:
    /// their types, and the values of those that are definitions.
    #[doc(hidden)]
    pub fn checks(&self) -> impl Iterator<Item = (&[(Tree, Option<Tree>)], &Tree, &Tree)> {
        self.lines.iter().filter_map(|(_, binders, judgement)| match judgement {
            Judgement::Check(term, ty) => Some((&binders[..], term, ty)),
            _ => None,
        })
    }

    /// One judgement a line, with premises indented. `names` are those of the checker's context.
    pub fn render(&self, names: &Names) -> String {
        let line = |(depth, binders, judgement): &(usize, Vec<Binder>, Judgement)| {
            let show = |tree: &Tree| match tree.excerpt(200) {
                Ok((term, _)) => {
                    names.show(&term).within(self.context, binders.len() as u32).to_string()
                }
                Err(_) => "…".into(),
            };
            let text = match judgement {
                Judgement::Check(term, ty) => format!("{} <= {}", show(term), show(ty)),
                Judgement::Infer(term, ty) => {
                    format!("{} => {}", show(term), ty.as_ref().map_or("?".into(), show))
                }
                Judgement::Equal(left, right, ty) => {
                    format!("{} = {} : {}", show(left), show(right), show(ty))
                }
                Judgement::EqualTypes(left, right) => {
                    format!("{} = {} : Type", show(left), show(right))
                }
            };
            format!("{}{text}\n", "  ".repeat(*depth))
        };
        self.lines.iter().map(line).collect()
    }
}

impl<T: Types + ?Sized> Judge<'_, T> {
    /// Records a judgement with no premises.
    pub fn note(&mut self, judgement: impl FnOnce(&mut Self) -> Judgement) {
        self.enter(judgement);
        self.leave(None);
    }

    /// Gives `record` the derivation, if one is being made, with what `show` makes for it.
    #[inline(always)]
    fn record<S>(
        &mut self,
        show: impl FnOnce(&mut Self) -> S,
        record: impl FnOnce(&mut Derivation, S),
    ) {
        #[cold]
        #[inline(never)]
        fn out_of_line(work: impl FnOnce()) {
            work();
        }
        if self.derivation.is_some() {
            out_of_line(|| {
                let shown = show(self);
                if let Some(derivation) = &mut self.derivation {
                    record(derivation, shown);
                }
            });
        }
    }

    #[inline(always)]
    pub fn enter(&mut self, judgement: impl FnOnce(&mut Self) -> Judgement) {
        self.record(judgement, |Derivation { lines, open, binders, .. }, judgement| {
            open.push(lines.len());
            lines.push((open.len() - 1, binders.clone(), judgement));
        });
    }

    #[inline(always)]
    pub fn leave(&mut self, inferred: Option<&T::Held>) {
        let show = |this: &mut Self| inferred.map(|ty| this.show(ty));
        self.record(show, |Derivation { lines, open, .. }, inferred| {
            if let Some((_, _, Judgement::Infer(_, ty))) = open.pop().map(|line| &mut lines[line]) {
                *ty = inferred;
            }
        });
    }

    #[inline(always)]
    pub fn enter_binder(&mut self, ty: &T::Held, value: Option<At>) {
        let show = |this: &mut Self| (this.show(ty), value.map(|value| this.tree(value)));
        self.record(show, |derivation, binder| derivation.binders.push(binder));
    }

    #[inline(always)]
    pub fn leave_binder(&mut self) {
        self.record(|_| (), |derivation, ()| _ = derivation.binders.pop());
    }
}
