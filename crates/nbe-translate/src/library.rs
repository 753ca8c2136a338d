//! A `.tt` file in the making.

use super::syntax::{Expression, Kind, Variable};
use super::{Translated, unexpected};
use nbe_core::{Builder, Index, Level, Node, deeper};
use nbe_syntax::Names;
use nbe_syntax::one_line;
use std::collections::BTreeMap;

#[derive(Default)]
pub(crate) struct Library {
    names: Names,
    text: String,
    /// For each kind of change, the names of the source that it was made in.
    changes: BTreeMap<&'static str, Vec<String>>,
}

impl Library {
    /// The level that the next declaration will have.
    pub fn next_level(&self) -> Level {
        self.names.level()
    }

    pub fn note(&mut self, change: &'static str, name: &str) {
        let (names, name) = (self.changes.entry(change).or_default(), one_line(name));
        if names.last() != Some(&name) {
            names.push(name);
        }
    }

    /// The level goes into the name, which makes it unique and no keyword.
    pub fn declare(
        &mut self,
        name: &str,
        ty: &Expression,
        value: Option<&Expression>,
    ) -> Translated<Level> {
        let level = self.next_level();
        let letters = name.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
        let start =
            if letters.starts_with(|first: char| first.is_ascii_alphabetic()) { "" } else { "n" };
        let (name, ty) = (format!("{start}{letters}_{}", level.0), self.show(ty)?);
        self.text += &match value {
            Some(value) => format!("def {name} : {ty} = {}\n", self.show(value)?),
            None => format!("assume {name} : {ty}\n"),
        };
        self.names.push(&name);
        Ok(level)
    }

    /// A command that holds exactly if this function type is well formed.
    pub fn check_type(&mut self, ty: &Expression) -> Translated<()> {
        self.text += &format!("assert {} != U : Type\n", self.show(ty)?);
        Ok(())
    }

    fn show(&self, expression: &Expression) -> Translated<String> {
        let mut out = Builder::default();
        let term =
            self.write(expression, &mut Vec::new(), &mut out).and_then(|()| out.finish().ok());
        match term {
            Some(term) => Ok(self.names.show(&term).to_string()),
            None => unexpected("a term that the calculus has, and in scope", Some("another")),
        }
    }

    fn write(
        &self,
        expression: &Expression,
        bound: &mut Vec<Option<Variable>>,
        out: &mut Builder,
    ) -> Option<()> {
        let (node, variable, children) = match expression.kind() {
            Kind::Variable(variable) => {
                let index = bound.iter().rev().position(|other| *other == Some(*variable))?;
                return out.push(Node::Var(Index(index as u32))).ok();
            }
            Kind::Global(level) => {
                let Index(index) = self.next_level().index_of(*level).ok()?;
                return out.push(Node::Var(Index(index + bound.len() as u32))).ok();
            }
            Kind::Node(Node::Pi, _, children) if children[0].is_level() => {
                return deeper(|| self.write(&children[1], bound, out));
            }
            Kind::Node(node, variable, children) => (*node, *variable, children),
            Kind::Level | Kind::Untranslatable => return None,
        };
        out.push(node).ok()?;
        for (position, child) in children.iter().take(node.arity()).enumerate() {
            let outer = bound.len();
            bound.extend(node.binds(position).then_some(variable));
            deeper(|| self.write(child, bound, out))?;
            bound.truncate(outer);
        }
        Some(())
    }

    /// The whole file, under comments: `about`, and then the changes.
    pub fn finish(self, about: &str) -> String {
        let changes = self
            .changes
            .iter()
            .map(|(change, names)| format!("{change} ({}): {}.", names.len(), names.join(", ")));
        let options = textwrap::Options::new(110).initial_indent("-- ").subsequent_indent("--   ");
        let options = options.word_splitter(textwrap::WordSplitter::NoHyphenation);
        let comments = [about.into()]
            .into_iter()
            .chain(changes)
            .map(|text| textwrap::fill(&text, &options) + "\n");
        comments.chain([self.text]).collect()
    }
}
