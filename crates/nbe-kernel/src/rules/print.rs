//! Values as text, for messages. A value is a graph that may be huge as a tree, so only so many nodes are shown.

use super::Rules;
use crate::arithmetic::bits;
use crate::evaluator::{Common, Evaluator, Shape};
use crate::export::{Binder, Export, Name, Named, Part};
use crate::subst::Subst;
use crate::universes::Universe;
use nbe_meter::{Budget, Meter, Result, deeper};

const NODES: u32 = 120;
const CHARACTERS: usize = 1500;
const FUEL: u64 = 10_000_000;
/// Room that is never used up.
const WHOLE: u32 = u32::MAX;
/// The most characters of a literal that are shown in a message.
const LITERAL: usize = 80;
/// The most parts of a level that are shown in a message.
const BOUNDS: u32 = 200;

/// A part of the room for a term.
fn share(room: u32, fifteenths: u32) -> u32 {
    if room == WHOLE { WHOLE } else { room * fifteenths / 15 }
}

/// The room that is left after so many nodes.
fn less(room: u32, nodes: usize) -> u32 {
    if room == WHOLE { WHOLE } else { room.saturating_sub(nodes as u32) }
}

impl Export {
    /// The type of a constant in full, with all arguments explicit, unless it is ill scoped or is huge as a tree.
    pub fn statement(&self, named: &Named) -> Option<String> {
        let mut subst = Subst::new(Common::new(self));
        *subst.common().1 = Meter::new(Budget::default().with_fuel(FUEL));
        let ty = self[named.constant].ty;
        let mut rules = Rules::new(&mut subst, named.constant);
        rules.declare_levels();
        rules.check_closed(ty).ok()?;
        rules.evaluate(ty).and_then(|ty| rules.text_of(ty, WHOLE, false)).ok()
    }
}

fn cut(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into(),
    }
}

/// A name, after `_root_` if it begins as a literal or a word of the language does.
fn text_of_name(export: &Export, name: Name) -> String {
    let first = export.names.parts(name).take(1000).last();
    let text = export.names.show(name);
    let is_reserved = first.is_some_and(Part::is_reserved) || text.starts_with('"');
    if is_reserved { format!("_root_.{text}") } else { text }
}

impl<'e, T: Evaluator<'e>> Rules<'_, 'e, T> {
    /// It has fuel of its own, so that a refusal does not become undecided.
    pub(super) fn show(&mut self, value: T::Value) -> String {
        let length = self.context.len();
        let text = self.aside(FUEL, |rules| rules.text_of(value, NODES, false));
        self.close_to(length);
        text.map_or_else(|_| "…".into(), |text| cut(&text, CHARACTERS))
    }

    fn text_of(&mut self, value: T::Value, room: u32, is_argument: bool) -> Result<String> {
        let (shape, arguments) = (self.types.shape(value)?, self.types.arguments(value)?);
        let is_atom =
            arguments.is_empty() && !matches!(shape, Shape::Bind(..) | Shape::Projection(..));
        if room == 0 && !is_atom {
            return Ok("…".into());
        }
        let is_compound = match shape {
            Shape::Sort(universe) => !self.universes().0.is_zero(universe),
            _ => !arguments.is_empty() || matches!(shape, Shape::Bind(..)),
        };
        // Later arguments are the explicit ones, and tell more.
        let mut room = less(room, 1);
        let mut texts = Vec::new();
        for &argument in arguments.iter().rev().take(room.max(NODES) as usize) {
            let text = deeper(|| self.text_of(argument, share(room, 10), true))?;
            room = less(room, text.split(' ').count());
            texts.push(text);
        }
        texts.push(deeper(|| self.text_of_head(value, shape, room))?);
        texts.reverse();
        let text = texts.join(" ");
        self.meter().spend(text.len() as u32 / 16)?;
        Ok(if is_argument && is_compound { format!("({text})") } else { text })
    }

    fn text_of_head(
        &mut self,
        value: T::Value,
        shape: Shape<T::Value>,
        room: u32,
    ) -> Result<String> {
        let most = if room == WHOLE { usize::MAX } else { LITERAL };
        Ok(match shape {
            Shape::Sort(universe) if self.universes().0.is_zero(universe) => "Prop".into(),
            Shape::Sort(universe) => format!("Sort {}", self.text_of_universe(universe, room)?),
            Shape::Constant(constant, list) => {
                let universes = self.universes().0.members(list).to_vec();
                let levels = universes.into_iter().map(|level| self.text_of_universe(level, room));
                let levels = levels.collect::<Result<Vec<_>>>()?;
                let name = text_of_name(self.export, self.export[constant].name);
                if levels.is_empty() { name } else { format!("{name}.{{{}}}", levels.join(", ")) }
            }
            Shape::Variable(level) => self.text_of_variable(level as usize),
            Shape::Projection(_, field, subject) => {
                // `x.1` would be a name.
                format!("({}).{}", self.text_of(subject, room, false)?, field + 1)
            }
            Shape::Number(number) if room == WHOLE && bits(&number) > 1 << 20 => {
                return Err(nbe_meter::Error::Unsupported);
            }
            Shape::Number(number) if room != WHOLE && bits(&number) > 1 << 12 => {
                format!("<a number of {} bits>", bits(&number))
            }
            Shape::Number(number) => cut(&number.to_string(), most),
            Shape::Text(place) => format!("{:?}", cut(&self.export.texts[place as usize], most)),
            Shape::Bind(binder, _) => {
                let level = self.context.len();
                let is_arrow = binder == Binder::Pi && !self.types.is_dependent(value)?;
                let body = self.open_binder(value, binder)?.ok_or(nbe_meter::Error::Malformed)?;
                let domain = self.context[level].ty;
                let is_nested = is_arrow && matches!(self.types.shape(domain)?, Shape::Bind(..));
                let (name, body) =
                    (self.text_of_variable(level), self.text_of(body, share(room, 12), false)?);
                self.close_to(level);
                let domain = self.text_of(domain, share(room, 3), is_nested)?;
                match binder {
                    Binder::Lambda => format!("fun ({name} : {domain}) => {body}"),
                    Binder::Pi if is_arrow => format!("{domain} → {body}"),
                    Binder::Pi => format!("({name} : {domain}) → {body}"),
                }
            }
        })
    }

    fn text_of_universe(&mut self, universe: Universe, room: u32) -> Result<String> {
        let (export, names) = (self.export, &self.level_names);
        let name_at = |place: u32| match names.get(place as usize) {
            Some(&name) => text_of_name(export, name),
            None => "_".into(),
        };
        let (common, meter) = self.types.common();
        common.universes.show(universe, &name_at, if room == WHOLE { WHOLE } else { BOUNDS }, meter)
    }

    /// The first part of its name, without the marks of hygiene, and with its level if that could stand for anything else.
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
        let is_taken = level > 1000
            || self.context[..level].iter().any(|local| root(local.name) == Some(name))
            || self.export.find(name).is_some()
            || names.split(name).is_none_or(|(prefix, part)| {
                *prefix != Name::ANONYMOUS
                    || part.is_reserved()
                    || part.to_string().starts_with('"')
            });
        if is_taken { format!("{}✝{level}", names.show(name)) } else { names.show(name) }
    }
}
