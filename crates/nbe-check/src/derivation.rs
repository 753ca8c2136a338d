//! The record of the judgements that one check made.

use nbe_core::{Level, Tree};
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
    pub(crate) lines: Vec<(usize, Vec<Binder>, Judgement)>,
    pub(crate) open: Vec<usize>,
    pub(crate) binders: Vec<Binder>,
}

impl Derivation {
    pub(crate) fn new(context: Level) -> Self {
        Self { context, lines: Vec::new(), open: Vec::new(), binders: Vec::new() }
    }

    /// Each subterm that was checked, with its type and, before both, the binders that it is under:
    /// their types, and the values of those that are definitions.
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
