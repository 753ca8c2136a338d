//! The state of one check, and the few questions that the rules ask about types.

use crate::derivation::{Derivation, Judgement};
use crate::error::{Checked, Explanation, Fault};
use crate::{CheckError, TypeError};
use nbe_core::{
    At, Form, Head, Index, Level, Meter, Node, Result, Scope, Subject, Tree, Types, deeper,
};

/// Where the rules may depart from the paper's, and how much a refusal says.
#[derive(Clone, Copy, Default)]
pub(crate) struct Theory {
    pub trusts_star: bool,
    pub has_type_in_type: bool,
    /// Whether a refusal is to say what its types compute to, which costs some fuel of its own.
    pub explains: bool,
}

/// The parts of a value that a message shows, and that a type may have before it is normalised to be written down.
const PARTS_SHOWN: u32 = 1 << 12;
const PARTS_QUOTED: u32 = 1 << 16;
const LOCALS_SHOWN: usize = 30;
/// What a message may spend on the normal form of a type.
const FUEL_TO_EXPLAIN: u64 = 200_000;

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
        deeper(|| match ty.map(|ty| self.hold(ty)) {
            Some(ty) => self.against(term, &ty),
            None => self.formation(term),
        })
    }

    pub fn scope(&self) -> Scope {
        Scope { globals: self.globals, locals: self.locals.len() as u32 }
    }

    pub fn tree(&mut self, term: At) -> Tree {
        let length = self.scope().length();
        self.types.code().tree(term, length)
    }

    #[inline(always)]
    pub fn hold(&mut self, term: At) -> T::Held {
        self.types.hold(Subject::Term(term))
    }

    pub fn constant(&mut self, node: Node) -> T::Held {
        self.types.hold(Subject::Constant(node))
    }

    /// For a message: what is large is cut short.
    pub fn show(&mut self, held: &T::Held) -> Tree {
        self.types.quote(held, PARTS_SHOWN)
    }

    /// Whether a type is written as a singleton, which takes no computing to see.
    #[inline(always)]
    pub fn is_written_singleton(&mut self, ty: &T::Held) -> bool {
        self.types.code().has_singletons() && self.types.quote(ty, 1).node() == Node::Singleton
    }

    /// A whole type as syntax, with definitions left folded if that can be done.
    pub fn quote(&mut self, ty: &T::Held) -> Result<Tree> {
        let quoted = self.types.quote(ty, PARTS_QUOTED);
        let is_whole = quoted.check_scope(self.scope().length()).is_ok();
        if is_whole { Ok(quoted) } else { self.types.normalise(ty, self.meter) }
    }

    /// Loads syntax that the checker has made itself.
    pub fn load(&mut self, term: &Tree) -> Result<At> {
        let scope = self.scope();
        self.types.code().load_tree(term, scope, self.meter)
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
    pub fn refuse<R>(&mut self, term: At, fault: Fault) -> Checked<R> {
        self.refuse_at(term, fault, None, None)
    }

    /// Refuses a term that was to have the type `expected`, and was `found` to have another.
    #[cold]
    pub fn refuse_at<R>(
        &mut self,
        term: At,
        fault: Fault,
        expected: Option<&T::Held>,
        found: Option<&T::Held>,
    ) -> Checked<R> {
        let code = self.types.code();
        let binders = self.locals.iter().map(|local| code.label(local.binder)).collect();
        let is_motive = self.locals.last().is_some_and(|Local { binder, .. }| {
            binder.first() == term
                && matches!(code.form(*binder), Form::Node(Node::NatRec | Node::Case(_)))
        });
        let is_hole = matches!(fault, Fault::Star | Fault::NeedsAnnotation);
        let explanation = self.theory.explains.then(|| Explanation {
            is_motive,
            goal: expected.map(|ty| self.show(ty)),
            computed: [expected, found].map(|ty| self.computed(ty?)),
            locals: if is_hole { self.types_of_locals() } else { Vec::new() },
        });
        let explanation = explanation.unwrap_or_default();
        let error = TypeError { term: self.tree(term), fault, binders, explanation };
        Err(CheckError::Type(Box::new(error)))
    }

    fn computed(&mut self, ty: &T::Held) -> Option<Tree> {
        self.types.normalise(ty, &mut self.meter.aside(FUEL_TO_EXPLAIN)).ok()
    }

    /// Those of the innermost few, innermost first.
    fn types_of_locals(&mut self) -> Vec<Tree> {
        let indices = (0..self.locals.len().min(LOCALS_SHOWN) as u32).map(Index);
        indices.map_while(|index| self.type_of_local(index).ok().map(|ty| self.show(&ty))).collect()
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
        let argument = self.hold(argument);
        self.types.instantiate(family, Some(&argument), self.meter)
    }

    /// A family at zero, or at an element.
    pub fn instance_at(&mut self, family: &T::Held, constant: Node) -> Result<T::Held> {
        let argument = self.constant(constant);
        self.types.instantiate(family, Some(&argument), self.meter)
    }

    /// Whether two terms are equal at a type, or with none whether two types are.
    pub fn equal(&mut self, left: &T::Held, right: &T::Held, ty: Option<&T::Held>) -> Result<bool> {
        self.note(|this| match ty {
            Some(ty) => Judgement::Equal(this.show(left), this.show(right), this.show(ty)),
            None => Judgement::EqualTypes(this.show(left), this.show(right)),
        });
        self.types.equal(left, right, ty, self.meter)
    }
}
