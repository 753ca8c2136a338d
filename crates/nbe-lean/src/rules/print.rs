//! Values as text, for messages. A value is a graph that may be huge as a tree, so only so many nodes are shown.

use super::Rules;
use crate::export::{Binder, Name, Part};
use crate::types::{Shape, Types};
use crate::universes::Universe;
use nbe_core::{Budget, Meter, Result, deeper};

const NODES: u32 = 120;
const CHARACTERS: usize = 1500;
const FUEL: u64 = 10_000_000;

fn cut(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into(),
    }
}

impl<'e, T: Types<'e>> Rules<'_, 'e, T> {
    /// It has fuel of its own, so that a refusal does not become undecided.
    pub(super) fn show(&mut self, value: T::Value) -> String {
        let length = self.context.len();
        let budget: Budget = self.meter().budget().with_fuel(FUEL);
        let meter = std::mem::replace(self.meter(), Meter::new(budget));
        let text = self.text_of(value, NODES, false);
        *self.meter() = meter;
        self.close_to(length);
        text.map_or_else(|_| "…".into(), |text| cut(&text, CHARACTERS))
    }

    fn text_of(&mut self, value: T::Value, room: u32, is_argument: bool) -> Result<String> {
        let (shape, arguments) = (self.types.shape(value)?, self.types.arguments(value)?);
        let is_atom =
            arguments.is_empty() && !matches!(shape, Shape::Bind(..) | Shape::Projection { .. });
        if room == 0 && !is_atom {
            return Ok("…".into());
        }
        let is_compound =
            !arguments.is_empty() || matches!(shape, Shape::Bind(..) | Shape::Sort(Universe(1..)));
        // Later arguments are the explicit ones, and tell more.
        let mut room = room.saturating_sub(1);
        let mut texts = Vec::new();
        for &argument in arguments.iter().rev().take(NODES as usize) {
            let text = deeper(|| self.text_of(argument, room * 2 / 3, true))?;
            room = room.saturating_sub(text.split(' ').count() as u32);
            texts.push(text);
        }
        texts.push(self.text_of_head(value, shape, room)?);
        texts.reverse();
        let text = texts.join(" ");
        Ok(if is_argument && is_compound { format!("({text})") } else { text })
    }

    fn text_of_head(
        &mut self,
        value: T::Value,
        shape: Shape<T::Value>,
        room: u32,
    ) -> Result<String> {
        Ok(match shape {
            Shape::Sort(Universe::ZERO) => "Prop".into(),
            Shape::Sort(universe) => format!("Sort {}", self.text_of_universe(universe)),
            Shape::Constant(constant, list) => {
                let universes = self.universes().0.members(list).to_vec();
                let levels = Vec::from_iter(
                    universes.into_iter().map(|universe| self.text_of_universe(universe)),
                );
                let name = self.export.name_of(constant);
                if levels.is_empty() {
                    name.into()
                } else {
                    format!("{name}.{{{}}}", levels.join(", "))
                }
            }
            Shape::Variable(level) => self.text_of_variable(level as usize),
            Shape::Projection { field, subject, .. } => {
                format!("{}.{}", self.text_of(subject, room, true)?, field + 1)
            }
            Shape::Number(number) if number.bits() > 1 << 12 => {
                format!("<a number of {} bits>", number.bits())
            }
            Shape::Number(number) => cut(&number.to_string(), 80),
            Shape::Text(place) => format!("{:?}", cut(&self.export.texts[place as usize], 80)),
            Shape::Bind(binder, _) => {
                let level = self.context.len();
                let is_arrow = binder == Binder::Pi && !self.types.is_dependent(value)?;
                let body = self.open_binder(value, binder)?.ok_or(nbe_core::Error::Malformed)?;
                let domain = self.context[level].ty;
                let is_nested = is_arrow && matches!(self.types.shape(domain)?, Shape::Bind(..));
                let (name, body) =
                    (self.text_of_variable(level), self.text_of(body, room * 4 / 5, false)?);
                self.close_to(level);
                let domain = self.text_of(domain, room / 5, is_nested)?;
                match binder {
                    Binder::Lambda => format!("fun ({name} : {domain}) => {body}"),
                    Binder::Pi if is_arrow => format!("{domain} → {body}"),
                    Binder::Pi => format!("({name} : {domain}) → {body}"),
                }
            }
        })
    }

    fn text_of_universe(&mut self, universe: Universe) -> String {
        let names =
            Vec::from_iter(self.level_names.iter().map(|&name| self.export.names.show(name)));
        self.universes().0.show(universe, &names)
    }

    /// The first part of its name, without the marks of hygiene, and with its level if an earlier variable has that too.
    fn text_of_variable(&self, level: usize) -> String {
        let names = &self.export.names;
        let root = |name: Name| {
            let prefixes =
                std::iter::successors(Some(name), |&name| names.split(name).map(|split| split.0));
            prefixes
                .take(64)
                .filter(|&name| matches!(names.split(name), Some((_, Part::Text(_)))))
                .last()
        };
        let Some(name) = self.context.get(level).and_then(|local| root(local.name)) else {
            return format!("x✝{level}");
        };
        let is_taken = self.context[..level]
            .iter()
            .rev()
            .take(1000)
            .any(|local| root(local.name) == Some(name));
        if is_taken { format!("{}✝{level}", names.show(name)) } else { names.show(name) }
    }
}
