//! Names that are chosen to clash.
//!
//! One question draws its names from one small family, as `x`, `x1` and `x0`, since those are what a client derives from each
//! other. A binder takes a name that is in scope whenever that keeps the meaning.

use crate::paper::cases::generate::{Choose, Random};
use nbe_core::{Index, Node, Term};
use nbe_protocol::Named;
use rand::seq::SliceRandom;

/// How many names after a client's last are tried.
const AHEAD: u64 = 3;

pub(crate) struct Namer<'a> {
    random: &'a mut Random,
    letters: [char; 2],
}

impl<'a> Namer<'a> {
    pub fn new(random: &'a mut Random) -> Self {
        // Clients that count from a letter of their own mostly take one of the last.
        let mut letter = || {
            char::from(
                b'z' - {
                    let reach = [3, 26][random.below(2) as usize];
                    random.below(reach) as u8
                },
            )
        };
        let letters = [letter(), letter()];
        Self { random, letters }
    }

    /// The first name of the family that is not taken, or now and then a later one.
    fn draw(&mut self, is_taken: impl Fn(&str) -> bool) -> String {
        let [letter, other] = self.letters;
        let first =
            [format!("{letter}"), format!("{letter}1"), format!("{letter}0"), format!("{other}")];
        let family = first.into_iter().chain((2..).map(|number| format!("{letter}{number}")));
        let mut free = family.filter(|name| !is_taken(name));
        free.find(|_| self.random.percent(55)).unwrap_or_default()
    }

    /// So many different names.
    pub fn scope(&mut self, length: usize) -> Vec<String> {
        let mut scope: Vec<String> = Vec::new();
        while scope.len() < length {
            scope.push(self.draw(|name| scope.iter().any(|taken| taken == name)));
        }
        scope.shuffle(self.random);
        scope
    }

    pub fn term(&mut self, term: &Term, scope: &[String]) -> Named {
        let nodes: Vec<_> = term.nodes_with_depth().collect();
        let shape = Named::nameless(term);
        Named::new(term, scope, |binder, scope| {
            // The variables from outside that are used under this binder, whose names it must leave alone.
            let depth = nodes[binder].1;
            let mut body = binder + 1;
            while nodes[body].1 == depth {
                body = shape.end(body);
            }
            let outer =
                nodes[body..shape.end(body)].iter().filter_map(|&(node, inner)| match node {
                    Node::Var(Index(index)) => {
                        scope.iter().nth_back(index.checked_sub(inner - depth)? as usize)
                    }
                    _ => None,
                });
            let needed: Vec<_> = outer.map(String::as_str).collect();
            let spare: Vec<_> =
                scope.iter().filter(|name| !needed.contains(&name.as_str())).collect();
            match spare.get(self.random.below(spare.len() as u32) as usize) {
                Some(&shadowed) if self.random.percent(55) => shadowed.clone(),
                _ => self.draw(|name| needed.contains(&name)),
            }
        })
    }
}

/// These names, and those that a counter would give after the last of them.
pub(crate) fn series(mut names: Vec<String>) -> Vec<String> {
    let last = names.last().cloned().unwrap_or_default();
    let (stem, digits) = last.split_at(last.trim_end_matches(|c: char| c.is_ascii_digit()).len());
    if let Ok(number) = digits.parse::<u32>() {
        let next = (1..=AHEAD)
            .map(|ahead| format!("{stem}{:01$}", u64::from(number) + ahead, digits.len()));
        let next: Vec<_> = next.filter(|name| !names.contains(name)).collect();
        names.extend(next);
    }
    names
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::paper::cases::generate;
    use crate::paper::cases::trees::{Edit, tree};
    use rand::SeedableRng;

    #[test]
    fn names_clash_and_keep_the_meaning() {
        let (mut random, mut shadowing) = (Random::seed_from_u64(1), 0);
        for _ in 0..300 {
            let case = generate::typed(&mut random, nbe_core::Features::ALL);
            let (term, mut namer) = (tree(&case.term).plain().term(), Namer::new(&mut random));
            let scope = namer.scope(case.context.len());
            let named = namer.term(&term, &scope);
            assert_eq!(named.indexed(&scope), Ok(term));
            assert!(named.names().all(|name| name[1..].chars().all(|c| c.is_ascii_digit())));
            let mut binders = named.0.iter().filter(|word| !matches!(word.node, Node::Var(_)));
            shadowing +=
                u32::from(binders.any(|word| word.name.iter().any(|name| scope.contains(name))));
        }
        assert!(shadowing > 100, "{shadowing}");
    }

    #[test]
    fn a_series_runs_on_from_the_last_name() {
        assert_eq!(series(vec!["e09".into()]), ["e09", "e10", "e11", "e12"]);
        assert_eq!(series(vec!["y'".into()]), ["y'"]);
    }
}
