//! The type of a constant in one line, to compare it with what the kernel expects of a constant that it knows.

use super::{Binder, ConstantId, Export, Level, LevelId, Name, Term, TermId};

/// No type that is expected has so many nodes.
const MOST_NODES: u32 = 200;

struct Outline<'e> {
    export: &'e Export,
    parameters: &'e [Name],
    room: u32,
}

impl Export {
    /// Whether a constant has so many level parameters, and this type. Variables are de Bruijn indices, and levels
    /// are `{}` for zero, `{u}` and `{v}`. So `(α : Type u) → α → List.{u} α` is `[Sort {u}+] [0] (List.{u} 1)`.
    pub(crate) fn has_type(&self, constant: ConstantId, levels: usize, ty: &str) -> bool {
        let parameters = self.levels.parameters(self[constant].parameters);
        let mut outline = Outline { export: self, parameters, room: MOST_NODES };
        parameters.len() == levels
            && outline.term(self[constant].ty).is_some_and(|found| found == ty)
    }
}

impl Outline<'_> {
    fn term(&mut self, term: TermId) -> Option<String> {
        self.room = self.room.checked_sub(1)?;
        Some(match self.export.terms.get(term).term {
            Term::Variable(index) => index.to_string(),
            Term::Sort(level) => format!("Sort {}", self.level(level)?),
            Term::Constant(name, levels) => {
                let mut levels = self.export.levels.list(levels).iter();
                levels.try_fold(self.export.names.show(name), |text, &level| {
                    Some(format!("{text}.{}", self.level(level)?))
                })?
            }
            Term::Apply(function, argument) => {
                format!("({} {})", self.term(function)?, self.term(argument)?)
            }
            Term::Bind { binder: Binder::Pi, domain, body, .. } => {
                format!("[{}] {}", self.term(domain)?, self.term(body)?)
            }
            _ => return None,
        })
    }

    fn level(&mut self, level: LevelId) -> Option<String> {
        self.room = self.room.checked_sub(1)?;
        Some(match self.export.levels.get(level) {
            Level::Zero => "{}".into(),
            Level::Successor(level) => self.level(level)? + "+",
            Level::Parameter(name) => format!(
                "{{{}}}",
                ["u", "v"].get(self.parameters.iter().position(|&other| other == name)?)?
            ),
            Level::Max(..) | Level::ImpredicativeMax(..) => return None,
        })
    }
}
