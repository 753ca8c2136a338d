//! A value as text, for a profile or a trace. It only reads the heap, so that to look changes no count. Levels are left out.

use super::Machine;
use super::heap::{Form, Value};
use nbe_kernel::export::{Binder, Term, TermId};

/// What a de Bruijn index stands for in the term of a closure.
#[derive(Clone, Copy)]
enum Meaning {
    Value(Value),
    /// The variable of a binder that so many others are round.
    Bound(usize),
    Unknown,
}

struct Sketch<'a, 'e> {
    machine: &'a Machine<'e>,
    /// How many more nodes are shown.
    room: u32,
    binders: usize,
}

impl Machine<'_> {
    /// About so many nodes of a value, which go to its last arguments first, since those tell the most.
    pub fn sketch(&self, value: Value, room: u32) -> String {
        Sketch { machine: self, room, binders: 0 }.value(value)
    }
}

/// A function on arguments, which are given from the last.
fn call(function: String, arguments: Vec<String>) -> String {
    let wrapped = |text: String| if text.contains(' ') { format!("({text})") } else { text };
    if arguments.is_empty() {
        return function;
    }
    arguments.into_iter().rfold(wrapped(function), |text, argument| text + " " + &wrapped(argument))
}

impl Sketch<'_, '_> {
    /// The text of a part, which gets most of the room that is left.
    fn part(&mut self, text: impl FnOnce(&mut Self) -> String) -> String {
        let Some(room) = self.room.checked_sub(1) else { return "_".into() };
        self.room = room - room / 3;
        let text = text(self);
        self.room += room / 3;
        text
    }

    fn value(&mut self, value: Value) -> String {
        let (machine, export) = (self.machine, self.machine.common.export);
        let items = machine.heap.items(value);
        let (arguments, last) = items.split_at(items.len().saturating_sub(1));
        let mut values = |values: &[Value]| {
            Vec::from_iter(values.iter().take(20).map(|&value| self.part(|it| it.value(value))))
        };
        match machine.heap[value].form {
            Form::Constant(constant, _) => call(export.name_of(constant).into(), values(items)),
            Form::Variable(level) => call(format!("x✝{level}"), values(arguments)),
            Form::Projection(_, field) => {
                let arguments = values(arguments);
                call(format!("({}).{}", values(last).concat(), u64::from(field) + 1), arguments)
            }
            Form::Bind(_, term, _) | Form::Suspended(term, _)
                if machine.frame_of(value).is_none() =>
            {
                let (kept, mut items) =
                    (machine.code.kept(term, machine.code.get(term)), items.iter());
                let mut scope = vec![Meaning::Unknown; kept.range() as usize];
                kept.for_each(|index| {
                    scope[index as usize] =
                        items.next().map_or(Meaning::Unknown, |&item| Meaning::Value(item))
                });
                scope.reverse();
                self.term(term, &mut scope)
            }
            Form::Sort(_) => "Sort".into(),
            Form::Text(place) => {
                format!("{:?}", String::from_iter(export.texts[place as usize].chars().take(40)))
            }
            form => form.as_word().map_or("_".into(), |word| word.to_string()),
        }
    }

    fn term(&mut self, mut term: TermId, scope: &mut Vec<Meaning>) -> String {
        let (code, export, mut arguments) =
            (&self.machine.code, self.machine.common.export, Vec::new());
        while let Term::Apply(function, argument) = code.get(term).term {
            if arguments.len() < 20 {
                arguments.push(self.part(|it| it.term(argument, scope)));
            }
            term = function;
        }
        let function = match code.get(term).term {
            Term::Variable(index) => match scope.iter().nth_back(index as usize) {
                Some(&Meaning::Value(value)) => self.part(|it| it.value(value)),
                Some(Meaning::Bound(binders)) => format!("y✝{binders}"),
                _ => "_".into(),
            },
            Term::Constant(name, _) => export.names.show(name),
            Term::Bind { binder, domain, body, .. } => {
                scope.push(Meaning::Bound(self.binders));
                self.binders += 1;
                let body = self.part(|it| it.term(body, scope));
                self.binders -= 1;
                scope.pop();
                let name = format!("y✝{}", self.binders);
                match binder {
                    Binder::Lambda => format!("fun {name} => {body}"),
                    Binder::Pi => {
                        format!("({name} : {}) → {body}", self.part(|it| it.term(domain, scope)))
                    }
                }
            }
            Term::Project { field, subject, .. } => {
                format!("({}).{}", self.part(|it| it.term(subject, scope)), u64::from(field) + 1)
            }
            Term::Number(place) => u64::try_from(&export.numbers[place as usize])
                .map_or("_".into(), |word| word.to_string()),
            Term::Sort(_) => "Sort".into(),
            _ => "_".into(),
        };
        call(function, arguments)
    }
}
