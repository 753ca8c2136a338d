//! How the rules add to a derivation, if one is being made.

use crate::derivation::{Derivation, Judgement};
use crate::judge::Judge;
use nbe_core::{At, Types};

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
