//! Several questions for one normaliser, with pushes and pops between them.
//!
//! Shortcuts in conversion go wrong where one question is not enough to show it: in what a cache
//! keeps, and in what a level stands for after a pop.

use super::TypedCase;
use super::scope::Scope;
use super::shrink::{constants, simplified, smaller_typed};
use super::trees::{Edit, node, tree};
use nbe_core::{Entry, Level, Node, Term, Tree};
use serde::{Deserialize, Serialize};

/// Whether two terms are equal, under entries that are pushed for this question alone.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Question {
    pub locals: Vec<Entry>,
    pub left: Term,
    pub right: Term,
    #[serde(rename = "type")]
    pub ty: Term,
    /// The oracle's verdict, by normal forms.
    pub equal: bool,
    #[serde(default, skip_serializing_if = "Manner::is_plain")]
    pub manner: Manner,
}

/// How a question is put, as a command of a file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Manner {
    pub cut: Option<Cut>,
    /// Whether the right side is the normal form of the left, and is asserted with `~>`.
    pub shows_normal_form: bool,
}

/// A budget that a command may not finish in. That is no fault, but a wrong answer later is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Cut {
    Fuel(u64),
    /// So many requests for memory are granted.
    Memory(u32),
}

impl Manner {
    fn is_plain(&self) -> bool {
        *self == Self::default()
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Sequence {
    pub context: Vec<Entry>,
    pub questions: Vec<Question>,
}

impl Question {
    /// The question in a scope whose first `shared` entries are the sequence's, if both sides check.
    pub fn new(
        scope: &mut Scope,
        shared: usize,
        [left, right, ty]: [&Tree; 3],
        mut manner: Manner,
    ) -> Option<Self> {
        let ty = scope.checked(ty, None)?;
        let (left, right) = (scope.checked(left, Some(&ty))?, scope.checked(right, Some(&ty))?);
        let normal = scope.normal(&left, &ty)?;
        let equal = normal == scope.normal(&right, &ty)?;
        manner.shows_normal_form &= normal == right;
        let locals = scope.entries().split_off(shared);
        Some(Self { locals, left: left.term(), right: right.term(), ty: ty.term(), equal, manner })
    }

    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let locals = self.locals.iter().flat_map(|entry| [Some(&entry.ty), entry.value.as_ref()]);
        locals.flatten().chain([&self.left, &self.right, &self.ty])
    }

    /// A type that is well formed exactly if the sides are equal. The checker pushes and pops its
    /// binders as the question does, so a file can ask it.
    pub fn as_type(&self) -> Tree {
        let same_as_left = node(Node::Singleton, [&tree(&self.left), &tree(&self.ty)]);
        let claim = node(Node::Singleton, [&tree(&self.right), &same_as_left]);
        self.locals.iter().rev().fold(claim, |body, Entry { ty, value }| match value {
            Some(value) => node(Node::Let, [&tree(ty), &tree(value), &body]),
            None => node(Node::Pi, [&tree(ty), &body]),
        })
    }

    /// Without the entry that is `index` before the end of the sequence's context, if it is not used.
    fn without(&self, index: u32) -> Option<Self> {
        let (locals, index) =
            (entries_without(&self.locals, index)?, index + self.locals.len() as u32);
        let side = |term: &Term| tree(term).strengthened(index).map(|term| term.term());
        Some(Self {
            locals,
            left: side(&self.left)?,
            right: side(&self.right)?,
            ty: side(&self.ty)?,
            equal: self.equal,
            manner: self.manner,
        })
    }
}

fn entries_without(entries: &[Entry], index: u32) -> Option<Vec<Entry>> {
    let without = |(entry, index): (&Entry, u32)| {
        let part = |term: &Term| tree(term).strengthened(index).map(|term| term.term());
        let value = entry.value.as_ref().map_or(Some(None), |value| part(value).map(Some))?;
        Some(Entry { ty: part(&entry.ty)?, value })
    };
    entries.iter().zip(index..).map(without).collect()
}

impl Sequence {
    /// Sequences with a question or an entry less, or with one question simpler.
    pub fn smaller(&self) -> impl Iterator<Item = Self> {
        let fewer =
            (0..self.questions.len()).rev().filter(|_| self.questions.len() > 1).map(|position| {
                let mut fewer = self.clone();
                fewer.questions.remove(position);
                fewer
            });
        let pruned = (0..self.context.len()).rev().filter_map(|level| {
            let index = (self.context.len() - 1 - level) as u32;
            let later = entries_without(&self.context[level + 1..], 0)?;
            let questions = self
                .questions
                .iter()
                .map(|question| question.without(index))
                .collect::<Option<_>>()?;
            Some(Self { context: [&self.context[..level], &later].concat(), questions })
        });
        let plainer = (0..self.questions.len())
            .filter(|&position| !self.questions[position].manner.is_plain())
            .map(|position| {
                let mut plainer = self.clone();
                plainer.questions[position].manner = Manner::default();
                plainer
            });
        fewer
            .chain(pruned)
            .chain(plainer)
            .chain((0..self.context.len()).filter_map(|level| self.assuming(level)))
            .chain(self.simpler_together())
            .chain((0..self.questions.len()).flat_map(|position| self.simpler(position)))
            .chain((0..self.context.len()).flat_map(|level| self.simpler_entry(level)))
    }

    /// With a definition of the context made an assumption, if all that follows still checks.
    fn assuming(&self, level: usize) -> Option<Self> {
        let mut context = self.context.clone();
        context[level].value.take()?;
        self.in_context(context)
    }

    /// With a subterm of one definition replaced by something smaller.
    fn simpler_entry(&self, level: usize) -> impl Iterator<Item = Self> {
        let value = self.context[level].value.iter().map(tree);
        let simpler = value.flat_map(move |value| simplified(value, level as u32, constants()));
        simpler.filter_map(move |value| {
            value.check_scope(Level(level as u32)).ok()?;
            let mut context = self.context.clone();
            context[level].value = Some(value.term());
            self.in_context(context).filter(|simpler| simpler.size() < self.size())
        })
    }

    /// Moves the questions to another context, if that and they still check.
    fn in_context(&self, context: Vec<Entry>) -> Option<Self> {
        let again = |Question { locals, left, right, ty, manner, .. }: &Question| {
            let mut scope = Scope::checked_of(&[&context[..], locals].concat())?;
            Question::new(
                &mut scope,
                context.len(),
                [left, right, ty].map(tree).each_ref(),
                *manner,
            )
        };
        let questions = self.questions.iter().map(again).collect::<Option<_>>()?;
        Some(Self { context, questions })
    }

    /// A stale cache shows only while two questions have the same text, so all take the sides of a simpler first one.
    fn simpler_together(&self) -> impl Iterator<Item = Self> {
        let firsts = (self.questions.len() > 1).then(|| self.simpler(0));
        firsts.into_iter().flatten().filter_map(|mut simpler| {
            let Question { left, right, ty, .. } = &simpler.questions[0];
            let parts = [left, right, ty].map(tree);
            for question in &mut simpler.questions[1..] {
                let mut scope = Scope::of(&[&self.context[..], &question.locals].concat())?;
                *question = Question::new(
                    &mut scope,
                    self.context.len(),
                    parts.each_ref(),
                    question.manner,
                )?;
            }
            Some(simpler).filter(|simpler| simpler.size() < self.size())
        })
    }

    /// The two sides shrink as one pair.
    fn simpler(&self, position: usize) -> impl Iterator<Item = Self> {
        let Question { locals, left, right, ty, manner, .. } = &self.questions[position];
        let pair = TypedCase {
            context: [&self.context[..], locals].concat(),
            term: node(Node::Pair, [&tree(left), &tree(right)]).term(),
            ty: node(Node::Sigma, [&tree(ty), &tree(ty).weakened(1)]).term(),
        };
        smaller_typed(&pair).filter_map(move |TypedCase { context, term, ty }| {
            let (term, ty, mut simpler) = (tree(&term), tree(&ty), self.clone());
            let ((Node::Pair, [left, right]), (Node::Sigma, [ty, _])) = (term.parts(), ty.parts())
            else {
                return None;
            };
            if self.questions.len() == 1 {
                simpler.context = context.clone();
            }
            let mut scope =
                Scope::of(&context).filter(|_| context.starts_with(&simpler.context))?;
            simpler.questions[position] =
                Question::new(&mut scope, simpler.context.len(), [left, right, ty], *manner)?;
            Some(simpler).filter(|simpler| simpler.size() < self.size())
        })
    }

    fn size(&self) -> usize {
        let context =
            self.context.iter().flat_map(|entry| [Some(&entry.ty), entry.value.as_ref()]).flatten();
        context.chain(self.questions.iter().flat_map(Question::terms)).map(Term::size).sum()
    }
}
