//! Requests about terms, written with only what the client has declared.

use crate::abilities::Abilities;
use crate::named::{Named, Word};
use crate::wire::Verb;
use nbe_core::{Connection, Meter, Node, Result, deeper};

/// One client, and the context that it has been given.
pub struct Dialogue {
    connection: Box<dyn Connection>,
    /// What the client has declared.
    pub abilities: Abilities,
    /// Every line that has been sent, if that is wanted.
    pub transcript: Option<Vec<String>>,
}

impl Dialogue {
    /// A dialogue in the empty context, with no transcript.
    pub fn new(connection: Box<dyn Connection>, abilities: Abilities) -> Self {
        Self { connection, abilities, transcript: None }
    }

    /// Extends the context by a variable. Its `parts` are its type, and then its value if it has one.
    pub fn declare(&mut self, name: &str, parts: &[Named], meter: &mut Meter) -> Result<()> {
        let verb = if parts.len() == 1 { "push" } else { "define" };
        let start = if self.abilities.has_names { format!("{verb} {name}") } else { verb.into() };
        let request = self.line(start, parts);
        self.connection.push(request, meter)
    }

    /// Drops the newest variable.
    pub fn pop(&mut self) {
        self.line("pop".into(), &[]);
        self.connection.pop();
    }

    /// The words after `ok`, or `None` if the client declines.
    pub fn ask(
        &mut self,
        verb: Verb,
        terms: &[Named],
        meter: &mut Meter,
    ) -> Result<Option<String>> {
        let request = self.line(verb.word().into(), terms);
        self.connection.ask(&request, meter)
    }

    fn line(&mut self, mut line: String, terms: &[Named]) -> String {
        for term in terms {
            let mut lowered = Vec::new();
            self.lower(&mut term.0.iter(), &mut lowered);
            line += &format!(" {}", Named(lowered));
        }
        self.transcript.iter_mut().for_each(|transcript| transcript.push(line.clone()));
        line + "\n"
    }

    /// Copies the next term of `words`, without `let` and annotations unless the client has them.
    fn lower(&self, words: &mut std::slice::Iter<Word>, out: &mut Vec<Word>) {
        let Some(word) = words.next() else { return };
        let mut child = |out: &mut Vec<Word>| deeper(|| self.lower(words, out));
        match word.node {
            Node::Let if !self.abilities.has_let => {
                let mut value = Vec::new();
                child(&mut Vec::new());
                child(&mut value);
                out.push(Word { node: Node::Apply, name: None });
                out.push(Word { node: Node::Lambda, name: word.name.clone() });
                child(out);
                out.append(&mut value);
            }
            Node::Annotate if !self.abilities.has_annotations => {
                child(out);
                child(&mut Vec::new());
            }
            node => {
                out.push(word.clone());
                (0..node.arity()).for_each(|_| child(out));
            }
        }
    }
}

/// The `yes` or `no` of a reply, or what is wrong with it.
pub fn verdict(words: &str) -> Result<bool, String> {
    match words.trim() {
        "yes" => Ok(true),
        "no" => Ok(false),
        other => Err(format!("it said `{other:.40}` for `yes` or `no`")),
    }
}
