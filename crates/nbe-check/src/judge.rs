//! The state of one check, and the few questions that the rules ask about types.

use crate::derivation::{Derivation, Judgement};
use crate::error::{Checked, Fault};
use crate::{CheckError, TypeError};
use nbe_core::{At, Head, Index, Level, Meter, Node, Result, Scope, Tree, Types, deeper};

/// Where the rules may depart from the paper's.
#[derive(Clone, Copy, Default)]
pub(crate) struct Theory {
    pub trusts_star: bool,
    pub has_type_in_type: bool,
}

struct Local<H> {
    ty: H,
    binder: At,
    is_used: bool,
}

pub(crate) struct Judge<'a, T: Types + ?Sized> {
    pub types: &'a mut T,
    pub meter: &'a mut Meter,
    pub theory: Theory,
    pub derivation: Option<&'a mut Derivation>,
    /// How many judgements are open, for the guard on the stack.
    pub depth: u32,
    globals: Level,
    locals: Vec<Local<T::Held>>,
}

/// A type with its singletons taken off.
pub(crate) struct Tagged<H> {
    pub tag: H,
    /// Outermost first, each as its element and its own tag.
    pub singletons: Vec<(H, H)>,
}

impl<'a, T: Types + ?Sized> Judge<'a, T> {
    pub fn new(
        types: &'a mut T,
        globals: Level,
        theory: Theory,
        derivation: Option<&'a mut Derivation>,
        meter: &'a mut Meter,
    ) -> Self {
        Self { types, meter, theory, derivation, depth: 0, globals, locals: Vec::with_capacity(32) }
    }

    /// Checks `term` against `ty`, or as a type if there is none.
    pub fn run(&mut self, term: At, ty: Option<At>) -> Checked<()> {
        deeper(|| match ty.map(|ty| self.types.hold(ty)) {
            Some(ty) => self.against(term, &ty),
            None => self.formation(term),
        })
    }

    pub fn scope(&self) -> Scope {
        Scope { globals: self.globals, locals: self.locals.len() as u32 }
    }

    pub fn tree(&self, term: At) -> Tree {
        self.types.code().tree(term, self.scope().length())
    }

    /// Loads syntax that the checker has made itself.
    pub fn load(&mut self, term: &Tree) -> Result<At> {
        let scope = self.scope();
        self.types.code_mut().load_tree(term, scope, self.meter)
    }

    /// Runs `work` under the variable that `binder` binds.
    #[inline(always)]
    pub fn under<R>(
        &mut self,
        binder: At,
        ty: &T::Held,
        value: Option<At>,
        work: impl FnOnce(&mut Self) -> Checked<R>,
    ) -> Checked<R> {
        self.enter_binder(ty, value);
        self.types.bind(ty, value);
        self.locals.push(Local { ty: ty.clone(), binder, is_used: false });
        let result = work(self);
        self.locals.pop();
        self.types.unbind();
        self.leave_binder();
        result
    }

    #[inline]
    pub fn type_of_local(&mut self, index: Index) -> Result<T::Held> {
        let Level(level) = Level(self.locals.len() as u32).level_of(index)?;
        let local = &mut self.locals[level as usize];
        local.is_used = true;
        self.types.weaken(&local.ty, index.0 + 1, self.meter)
    }

    /// Whether what was checked under the innermost binder mentions it.
    pub fn innermost_is_used(&self) -> bool {
        self.locals.last().is_some_and(|local| local.is_used)
    }

    #[cold]
    pub fn refuse<R>(&self, term: At, fault: Fault) -> Checked<R> {
        let code = self.types.code();
        let binders = self.locals.iter().map(|local| code.label(local.binder)).collect();
        Err(CheckError::Type(Box::new(TypeError { term: self.tree(term), fault, binders })))
    }

    /// Computes the head of a type, and of each tag for as long as that is a singleton.
    pub fn tag(&mut self, ty: &T::Held) -> Result<Tagged<T::Held>> {
        let mut tagged = Tagged { tag: ty.clone(), singletons: Vec::new() };
        while let Head::Singleton(element, tag) = self.types.head(&mut tagged.tag, self.meter)? {
            self.meter.spend(1)?;
            tagged.tag = tag.clone();
            tagged.singletons.push((element, tag));
        }
        Ok(tagged)
    }

    /// The head of the innermost tag of a type.
    #[inline]
    pub fn head_of_tag(&mut self, ty: &T::Held) -> Result<Head<T::Held>> {
        let mut head = self.types.head(&mut ty.clone(), self.meter)?;
        while let Head::Singleton(_, mut tag) = head {
            self.meter.spend(1)?;
            head = self.types.head(&mut tag, self.meter)?;
        }
        Ok(head)
    }

    /// A family at a term.
    #[inline]
    pub fn instance(&mut self, family: &T::Held, argument: At) -> Result<T::Held> {
        let argument = self.types.hold(argument);
        self.types.instantiate(family, &argument, self.meter)
    }

    /// A family at zero, or at an element.
    pub fn instance_at(&mut self, family: &T::Held, constant: Node) -> Result<T::Held> {
        let argument = self.types.constant(constant);
        self.types.instantiate(family, &argument, self.meter)
    }

    /// Whether two terms are equal at a type, or with none whether two types are.
    pub fn equal(&mut self, left: &T::Held, right: &T::Held, ty: Option<&T::Held>) -> Result<bool> {
        self.note(|Self { types, .. }| match ty {
            Some(ty) => Judgement::Equal(types.show(left), types.show(right), types.show(ty)),
            None => Judgement::EqualTypes(types.show(left), types.show(right)),
        });
        self.types.equal(left, right, ty, self.meter)
    }
}
