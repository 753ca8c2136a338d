//! Cases as text. Variables are named by level.

use super::sequence::{Cut, Question};
use super::trees::{Edit, tree};
use nbe_core::{Entry, Index, Term};
use nbe_syntax::Names;

pub(crate) fn names(length: usize) -> Names {
    (0..length).map(|level| format!("v{level}")).collect()
}

pub(crate) fn untyped_names(term: &Term) -> Names {
    names(term.untyped_scope().unwrap_or(0) as usize)
}

fn declaration(level: usize, Entry { ty, value }: &Entry) -> String {
    let show = |term: &Term| names(level).show(&tree(term).plain().term()).to_string();
    match value {
        Some(value) => format!("def v{level} : {} = {}\n", show(ty), show(value)),
        None => format!("assume v{level} : {}\n", show(ty)),
    }
}

pub(crate) fn declarations(context: &[Entry]) -> String {
    context.iter().enumerate().map(|(level, entry)| declaration(level, entry)).collect()
}

/// One command of a file.
pub(crate) struct Line {
    pub text: String,
    pub cut: Option<Cut>,
}

/// A file that holds exactly if each question has the oracle's answer. An entry of the context is declared only
/// when a question needs it, so that declarations and questions take turns.
pub(crate) fn file(context: &[Entry], questions: &[Question]) -> Vec<Line> {
    let names = names(context.len());
    let mut undeclared = context.iter().enumerate().peekable();
    let mut lines = Vec::new();
    for question in questions {
        let as_type = question.as_type();
        let unused = (0..context.len()).take_while(|&index| !as_type.mentions(Index(index as u32)));
        let needed = context.len() - unused.count();
        while let Some((level, entry)) = undeclared.next_if(|(level, _)| *level < needed) {
            lines.push(Line { text: declaration(level, entry), cut: None });
        }
        let cut = question.manner.cut;
        let remark = match cut {
            Some(Cut::Fuel(fuel)) => format!("-- This has only {fuel} steps of fuel.\n"),
            Some(Cut::Memory(_)) => "-- This runs short of memory.\n".into(),
            None => String::new(),
        };
        lines.push(Line { text: remark + &command(question, &names), cut });
    }
    lines.extend(
        undeclared.map(|(level, entry)| Line { text: declaration(level, entry), cut: None }),
    );
    lines
}

fn command(question: &Question, names: &Names) -> String {
    let show = |term: &Term| names.show(&tree(term).plain().term()).to_string();
    if !question.locals.is_empty() {
        let claim = show(&question.as_type().term());
        return match question.equal {
            true => format!("assert {claim}\n  != U : Type\n"),
            false => format!("reject {claim}\n  : Type\n"),
        };
    }
    let relation = match question.equal {
        true if question.manner.shows_normal_form => "~>",
        true => "=",
        false => "!=",
    };
    let [left, right, ty] = [&question.left, &question.right, &question.ty].map(show);
    format!("assert {left}\n  {relation} {right}\n  : {ty}\n")
}
