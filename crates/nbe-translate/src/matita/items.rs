//! The declarations of a module. The export writes each signature, clause and constructor on one line.

use crate::{Unexpected, unexpected};

pub(super) enum Item<'a> {
    Import(&'a str),
    Data { header: &'a str, constructors: Vec<&'a str> },
    Function(Function<'a>),
}

pub(super) struct Function<'a> {
    pub name: &'a str,
    pub signature: &'a str,
    pub clauses: Vec<&'a str>,
    /// Whether it lies between the signature and the clauses of another, and so may call that.
    pub is_inner: bool,
}

/// Each item with its line, in an order in which it uses only those before it.
pub(super) fn of(text: &str) -> Result<Vec<(usize, Item<'_>)>, (usize, Unexpected)> {
    let mut items = Vec::new();
    for (line, text) in (1..).zip(text.lines()) {
        let words: Vec<_> = text.split_whitespace().take(3).collect();
        match (&words[..], items.last_mut()) {
            ([], _) => {}
            ([first, ..], _) if first.starts_with("--") => {}
            (_, Some((_, Item::Data { constructors, .. }))) if text.starts_with(' ') => {
                constructors.push(text)
            }
            ([first, ..], _) if text.starts_with(char::is_whitespace) => {
                let refusal = unexpected("a line that is not indented", Some(first));
                return refusal.map_err(|why| (line, why));
            }
            (["open", "import", module], _) => items.push((line, Item::Import(module))),
            (["data", ..], _) => {
                items.push((line, Item::Data { header: text, constructors: Vec::new() }))
            }
            ([name, ":", ..], _) => {
                items.push((
                    line,
                    Item::Function(Function {
                        name,
                        signature: text,
                        clauses: Vec::new(),
                        is_inner: false,
                    }),
                ));
            }
            ([name, ..], _) => add_clause(&mut items, name, text).map_err(|why| (line, why))?,
        }
    }
    // A function comes after the helpers inside it.
    let mut sorted: Vec<(usize, Item)> = Vec::new();
    for item in items {
        let is_inner = matches!(item.1, Item::Function(Function { is_inner: true, .. }));
        sorted.insert(sorted.len().saturating_sub(is_inner.into()), item);
    }
    Ok(sorted)
}

fn add_clause<'a>(
    items: &mut [(usize, Item<'a>)],
    name: &str,
    clause: &'a str,
) -> Result<(), Unexpected> {
    let mut later: Vec<&mut Function> = Vec::new();
    for (_, item) in items.iter_mut().rev() {
        match item {
            Item::Function(function) if function.name == name => {
                function.clauses.push(clause);
                later.into_iter().for_each(|helper| helper.is_inner = true);
                return Ok(());
            }
            Item::Function(function) => later.push(function),
            _ => break,
        }
    }
    unexpected("a clause of a function that has a signature", Some(name))
}
