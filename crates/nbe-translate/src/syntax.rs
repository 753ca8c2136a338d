//! Terms with names, which are easier to rewrite than indices. Each binder has a variable of its own.

use nbe_core::{Level, Node, Shared, deeper};
use std::sync::atomic::{AtomicU64, Ordering};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Variable(u64);

impl Variable {
    pub fn new() -> Self {
        static DRAWN: AtomicU64 = AtomicU64::new(0);
        Self(DRAWN.fetch_add(1, Ordering::Relaxed))
    }

    pub fn term(self) -> Expression {
        Kind::Variable(self).into()
    }
}

#[derive(Clone)]
pub(crate) struct Expression(Shared<Kind>);

pub(crate) enum Kind {
    Variable(Variable),
    Global(Level),
    /// With the variable that it binds. A lambda may have its domain as a second child, which is not written.
    Node(Node, Option<Variable>, Vec<Expression>),
    /// A universe level, or the type of those. It is not written, and nor is a function type over it.
    Level,
    /// Something that the calculus has no term for.
    Untranslatable,
}

/// A variable and its type.
pub(crate) type Binder = (Variable, Expression);

impl From<Kind> for Expression {
    fn from(kind: Kind) -> Self {
        Self(Shared::new(kind))
    }
}

pub(crate) fn node(node: Node, children: impl IntoIterator<Item = Expression>) -> Expression {
    Kind::Node(node, None, children.into_iter().collect()).into()
}

pub(crate) fn binding(
    node: Node,
    variable: Variable,
    children: impl IntoIterator<Item = Expression>,
) -> Expression {
    Kind::Node(node, Some(variable), children.into_iter().collect()).into()
}

pub(crate) fn lambdas(variables: &[Variable], body: Expression) -> Expression {
    variables.iter().rev().fold(body, |body, &variable| binding(Node::Lambda, variable, [body]))
}

pub(crate) fn function_type(binders: &[Binder], result: Expression) -> Expression {
    binders
        .iter()
        .rev()
        .fold(result, |result, (variable, ty)| binding(Node::Pi, *variable, [ty.clone(), result]))
}

pub(crate) fn variables(binders: &[Binder]) -> Vec<Variable> {
    binders.iter().map(|(variable, _)| *variable).collect()
}

pub(crate) fn terms(variables: &[Variable]) -> impl Iterator<Item = Expression> {
    variables.iter().map(|variable| variable.term())
}

impl Expression {
    pub fn kind(&self) -> &Kind {
        &self.0
    }

    pub fn is_level(&self) -> bool {
        matches!(self.kind(), Kind::Level)
    }

    pub fn is_variable(&self, variable: Variable) -> bool {
        matches!(self.kind(), Kind::Variable(own) if *own == variable)
    }

    pub fn applied(self, arguments: impl IntoIterator<Item = Self>) -> Self {
        arguments
            .into_iter()
            .fold(self, |function, argument| node(Node::Apply, [function, argument]))
    }

    /// The head of an application, and its arguments.
    pub fn spine(&self) -> (&Self, Vec<Self>) {
        let (mut head, mut arguments) = (self, Vec::new());
        while let Kind::Node(Node::Apply, _, children) = head.kind() {
            arguments.push(children[1].clone());
            head = &children[0];
        }
        arguments.reverse();
        (head, arguments)
    }

    /// The binders of a function type, and its result.
    pub fn telescope(&self) -> (Vec<Binder>, Self) {
        let (mut binders, mut result) = (Vec::new(), self);
        while let Kind::Node(Node::Pi, Some(variable), children) = result.kind() {
            binders.push((*variable, children[0].clone()));
            result = &children[1];
        }
        (binders, result.clone())
    }

    /// With each outermost part replaced that `replace` has something for.
    pub fn rewritten(&self, replace: &mut dyn FnMut(&Self) -> Option<Self>) -> Self {
        replace(self).unwrap_or_else(|| match self.kind() {
            Kind::Node(node, variable, children) => {
                let children = children.iter().map(|child| deeper(|| child.rewritten(replace)));
                Kind::Node(*node, *variable, children.collect()).into()
            }
            _ => self.clone(),
        })
    }

    pub fn substituted(&self, variable: Variable, value: &Self) -> Self {
        self.rewritten(&mut |part| part.is_variable(variable).then(|| value.clone()))
    }

    pub fn has(&self, is_wanted: &impl Fn(&Kind) -> bool) -> bool {
        is_wanted(self.kind())
            || matches!(self.kind(), Kind::Node(_, _, children) if children.iter().any(|child| deeper(|| child.has(is_wanted))))
    }
}
