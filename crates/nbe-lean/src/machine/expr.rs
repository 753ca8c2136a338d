//! The language of the machine: lambdas, constructors and case analysis, with no types. Evaluation is by need.
//!
//! Each binder has a variable that no other has, so code can be moved with no renaming.

use dashu_int::UBig;
use nbe_kernel::arithmetic::Primitive;
use nbe_kernel::export::ConstantId;
use nbe_meter::deeper;
use std::rc::Rc;

/// A longer number is not copied to where it is used, or computed ahead of time.
pub(crate) const SHORT_BITS: u64 = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Variable(pub u64);

/// A closed expression, which is computed once.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Global(pub u32);

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Tag {
    /// That of the constructor among those of its type.
    pub place: u16,
    /// A bit for each of its first fields that is known to be a proof.
    pub proofs: u16,
    /// Whether its type is a structure and no proposition. Only then does a case of it reduce on any subject.
    pub has_eta: bool,
}

#[derive(Debug, PartialEq)]
pub(crate) enum Expr {
    Variable(Variable),
    Global(Global),
    Number(UBig),
    /// A type, an axiom, or whatever else the machine does not know. It is equal to nothing, and a case of it is stuck.
    Unknown,
    Lambda(Lambda),
    Apply(Code, Vec<Code>),
    Let(Variable, Code, Code),
    /// A constructor on its fields.
    Make(Tag, Vec<Code>),
    Case(Case),
    Arithmetic(Primitive, [Code; 2]),
    /// `true` if two values of one type are the same data, and `false` if that cannot be seen.
    Same([Code; 2]),
    /// An argument, or the value of a `let`, that is sure to be needed, and so is computed at once.
    Eager(Code),
}

#[derive(Debug, PartialEq)]
pub(crate) struct Lambda {
    /// The function itself, if it is recursive.
    pub own: Option<Variable>,
    /// The definition that a profile charges its work to, if one is wanted. With none, that is the one round it.
    pub owner: Option<ConstantId>,
    /// There is at least one.
    pub parameters: Vec<Variable>,
    pub body: Code,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Case {
    pub subject: Code,
    /// Whether the branches are for zero and for a successor.
    pub is_of_number: bool,
    /// One for each constructor, by its place.
    pub branches: Vec<Branch>,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Branch {
    pub tag: Tag,
    pub fields: Vec<Variable>,
    pub body: Code,
}

/// A shared expression, which is safe to drop at any depth.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Code(Rc<Expr>);

impl Drop for Code {
    fn drop(&mut self) {
        if let Some(expr) = Rc::get_mut(&mut self.0) {
            deeper(|| *expr = Expr::Unknown);
        }
    }
}

impl std::ops::Deref for Code {
    type Target = Expr;

    fn deref(&self) -> &Expr {
        &self.0
    }
}

impl From<Expr> for Code {
    fn from(expr: Expr) -> Self {
        Self(Rc::new(expr))
    }
}

impl From<Variable> for Code {
    fn from(variable: Variable) -> Self {
        Expr::Variable(variable).into()
    }
}

impl Code {
    pub fn unknown() -> Self {
        Expr::Unknown.into()
    }

    /// A constructor with no fields.
    pub fn constant(place: u16) -> Self {
        Expr::Make(Tag { place, ..Tag::default() }, Vec::new()).into()
    }

    pub fn successor(self) -> Self {
        Expr::Arithmetic(Primitive::Add, [self, Expr::Number(UBig::ONE).into()]).into()
    }

    pub fn applied(self, arguments: Vec<Code>) -> Self {
        if arguments.is_empty() { self } else { Expr::Apply(self, arguments).into() }
    }

    pub fn lambda(parameters: Vec<Variable>, body: Code) -> Self {
        if parameters.is_empty() {
            return body;
        }
        Expr::Lambda(Lambda { own: None, owner: None, parameters, body }).into()
    }

    /// A case analysis of what is no number.
    pub fn case(subject: Code, branches: Vec<Branch>) -> Self {
        Expr::Case(Case { subject, is_of_number: false, branches }).into()
    }

    /// Whether it takes no work and no memory to copy.
    pub fn is_atom(&self) -> bool {
        match &**self {
            Expr::Variable(_) | Expr::Global(_) | Expr::Number(_) | Expr::Unknown => true,
            Expr::Make(_, fields) => fields.is_empty(),
            _ => false,
        }
    }

    /// Visits it and every expression inside it.
    pub fn walk(&self, visit: &mut impl FnMut(&Expr)) {
        visit(self);
        let mut inside = |part: &Code| deeper(|| part.walk(visit));
        match &**self {
            Expr::Variable(_) | Expr::Global(_) | Expr::Number(_) | Expr::Unknown => {}
            Expr::Lambda(Lambda { body, .. }) | Expr::Eager(body) => inside(body),
            Expr::Apply(function, arguments) => {
                [function].into_iter().chain(arguments).for_each(inside)
            }
            Expr::Let(_, value, body) => [value, body].into_iter().for_each(inside),
            Expr::Make(_, fields) => fields.iter().for_each(inside),
            Expr::Case(case) => {
                inside(&case.subject);
                case.branches.iter().for_each(|branch| inside(&branch.body));
            }
            Expr::Arithmetic(_, operands) | Expr::Same(operands) => {
                operands.iter().for_each(inside)
            }
        }
    }

    /// The same node, with each expression directly inside it changed.
    pub fn map(&self, mut change: impl FnMut(&Code) -> Code) -> Code {
        let mut change = |part: &Code| deeper(|| change(part));
        Code::from(match &**self {
            Expr::Variable(_) | Expr::Global(_) | Expr::Number(_) | Expr::Unknown => {
                return self.clone();
            }
            Expr::Lambda(lambda) => Expr::Lambda(lambda.with_body(change(&lambda.body))),
            Expr::Apply(function, arguments) => {
                Expr::Apply(change(function), arguments.iter().map(change).collect())
            }
            Expr::Let(variable, value, body) => Expr::Let(*variable, change(value), change(body)),
            Expr::Make(tag, fields) => Expr::Make(*tag, fields.iter().map(change).collect()),
            Expr::Case(case) => {
                let subject = change(&case.subject);
                return case.with(subject, case.branches.iter().map(|branch| change(&branch.body)));
            }
            Expr::Arithmetic(primitive, operands) => {
                Expr::Arithmetic(*primitive, operands.each_ref().map(change))
            }
            Expr::Same(operands) => Expr::Same(operands.each_ref().map(change)),
            Expr::Eager(value) => Expr::Eager(change(value)),
        })
    }

    /// The same code, where each lambda that had no owner has this one.
    pub fn owned_by(&self, owner: ConstantId) -> Code {
        match &**self {
            Expr::Lambda(lambda) => {
                let body = deeper(|| lambda.body.owned_by(owner));
                Expr::Lambda(Lambda {
                    owner: lambda.owner.or(Some(owner)),
                    ..lambda.with_body(body)
                })
                .into()
            }
            _ => self.map(|part| part.owned_by(owner)),
        }
    }

    /// The number of its nodes, where four bound variables count for one.
    pub fn size(&self) -> u32 {
        let mut size = 0u32;
        self.walk(&mut |expr| {
            let binders = match expr {
                Expr::Lambda(lambda) => lambda.parameters.len(),
                Expr::Case(case) => case.branches.iter().map(|branch| branch.fields.len()).sum(),
                _ => 0,
            };
            size = size.saturating_add(1 + binders as u32 / 4);
        });
        size
    }
}

impl Lambda {
    pub fn with_body(&self, body: Code) -> Self {
        Self { own: self.own, owner: self.owner, parameters: self.parameters.clone(), body }
    }
}

impl Case {
    /// The same patterns, with this subject and these bodies.
    pub fn with(&self, subject: Code, bodies: impl IntoIterator<Item = Code>) -> Code {
        let branches = self.branches.iter().zip(bodies);
        let branches =
            branches.map(|(old, body)| Branch { tag: old.tag, fields: old.fields.clone(), body });
        Expr::Case(Case { subject, is_of_number: self.is_of_number, branches: branches.collect() })
            .into()
    }
}
