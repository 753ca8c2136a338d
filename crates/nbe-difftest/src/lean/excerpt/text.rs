//! An excerpt as text, for people: Lean with nothing implicit, and with no recursors.

use super::Excerpt;
use nbe_kernel::arithmetic::bits;
use nbe_kernel::export::{Binder, Level, LevelId, Name, Term, TermId};
use nbe_meter::deeper;

const WIDTH: usize = 160;
/// A term is a graph, and may be huge as a tree. So many nodes of each declaration are shown.
const NODES: usize = 20_000;
/// A literal of about so many characters is too long to show.
const LITERAL: usize = 400;

struct Printer<'a> {
    excerpt: &'a Excerpt<'a>,
    /// The names of the variables, from the farthest.
    scope: Vec<String>,
    room: usize,
}

impl Excerpt<'_> {
    /// Its declarations, as they would be written.
    pub fn text(&self) -> String {
        let lines = self.constants().into_iter().filter_map(|constant| {
            let word = match self.kind(constant) {
                "recs" => return None,
                "types" => "inductive",
                "ctors" => "  |",
                "thm" => "theorem",
                word => word,
            };
            let mut printer = Printer { excerpt: self, scope: Vec::new(), room: NODES };
            let parameters = self.export.levels.parameters(self.export[constant].parameters);
            let name = self.export.name_of(constant).to_string()
                + &braces(parameters.iter().map(|&name| self.export.names.show(name)));
            let value =
                self.value(constant).map(|value| format!(" := {}", printer.term(value, false)));
            printer.room = NODES;
            let line = format!(
                "{word} {name} : {}{}",
                printer.term(self.ty(constant), false),
                value.unwrap_or_default()
            );
            Some(
                textwrap::fill(
                    &line,
                    textwrap::Options::new(WIDTH).subsequent_indent("    ").break_words(false),
                ) + "\n",
            )
        });
        lines.collect()
    }
}

fn braces(levels: impl Iterator<Item = String>) -> String {
    let levels = Vec::from_iter(levels);
    if levels.is_empty() { String::new() } else { format!(".{{{}}}", levels.join(", ")) }
}

impl Printer<'_> {
    /// Gives its text, unless the room is used up.
    fn within_room(&mut self, text: impl FnOnce(&mut Self) -> String) -> String {
        let Some(room) = self.room.checked_sub(1) else { return "…".into() };
        self.room = room;
        deeper(|| text(self))
    }

    fn level(&mut self, level: LevelId) -> String {
        let export = self.excerpt.export;
        self.within_room(|it| match export.levels.get(level) {
            Level::Zero => "0".into(),
            Level::Successor(less) => {
                let less = it.level(less);
                less.parse::<u32>().map_or(format!("({less}+1)"), |number| (number + 1).to_string())
            }
            Level::Max(left, right) => format!("(max {} {})", it.level(left), it.level(right)),
            Level::ImpredicativeMax(left, right) => {
                format!("(imax {} {})", it.level(left), it.level(right))
            }
            Level::Parameter(name) => export.names.show(name),
        })
    }

    /// The name that a variable gets, without the marks of hygiene, and the text of a term under its binder.
    fn under(&mut self, name: Name, body: TermId) -> (String, String) {
        let shown =
            if name == Name::ANONYMOUS { "x".into() } else { self.excerpt.export.names.show(name) };
        let mut name = shown
            .split("._@")
            .next()
            .unwrap_or_default()
            .split(".«_@")
            .next()
            .unwrap_or_default()
            .to_string();
        if self.scope.contains(&name) {
            name += &format!("✝{}", self.scope.len());
        }
        self.scope.push(name);
        let body = self.term(body, false);
        (self.scope.pop().unwrap_or_default(), body)
    }

    fn term(&mut self, term: TermId, is_argument: bool) -> String {
        let (export, node) = (self.excerpt.export, self.excerpt.term(term));
        let text = self.within_room(|it| match node {
            Term::Variable(index) => {
                it.scope.iter().nth_back(index as usize).cloned().unwrap_or(format!("#{index}"))
            }
            Term::Sort(LevelId(0)) => "Prop".into(),
            Term::Sort(level) => format!("Sort {}", it.level(level)),
            Term::Constant(name, levels) => {
                export.names.show(name)
                    + &braces(export.levels.list(levels).iter().map(|&level| it.level(level)))
            }
            Term::Apply(function, argument) => {
                let is_applied = matches!(it.excerpt.term(function), Term::Apply(..));
                format!("{} {}", it.term(function, !is_applied), it.term(argument, true))
            }
            Term::Bind { binder, name, domain, body } => {
                let (domain, (name, body)) = (it.term(domain, false), it.under(name, body));
                match binder {
                    Binder::Lambda => format!("fun ({name} : {domain}) => {body}"),
                    Binder::Pi => format!("({name} : {domain}) → {body}"),
                }
            }
            Term::Let { ty, value, body } => {
                let (ty, value, (name, body)) =
                    (it.term(ty, false), it.term(value, false), it.under(Name::ANONYMOUS, body));
                format!("let {name} : {ty} := {value}; {body}")
            }
            Term::Project { field, subject, .. } => {
                format!("({}).{}", it.term(subject, false), u64::from(field) + 1)
            }
            Term::Number(place) if bits(&export.numbers[place as usize]) > 4 * LITERAL as u64 => {
                "<a long number>".into()
            }
            Term::Text(place) if export.texts[place as usize].len() > LITERAL => {
                "<a long text>".into()
            }
            Term::Number(place) => export.numbers[place as usize].to_string(),
            Term::Text(place) => format!("{:?}", export.texts[place as usize]),
        });
        let is_compound = matches!(
            node,
            Term::Apply(..) | Term::Bind { .. } | Term::Let { .. } | Term::Sort(LevelId(1..))
        );
        if is_argument && is_compound { format!("({text})") } else { text }
    }
}
