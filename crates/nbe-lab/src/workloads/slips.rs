//! Slips: copies of a library's definitions, each with one name in its value replaced by a neighbour.
//!
//! Users make mistakes all day, so a strategy must refuse quickly too. A few slips happen to be well typed.

use super::commands::{Kind, Line, lines};
use super::program::meter;
use super::{measured_call_begins, measured_call_ends};
use nbe_check::{Outcome, Session};
use nbe_core::{Backend, Budget, Index, Meter, Node, Result, Term, Tree};
use nbe_syntax::{Names, Reader, Script, Source};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};
use std::collections::HashSet;

/// How the name of a slip begins.
const PREFIX: &str = "slip'";

/// The declarations of a file with `count` slips among them, each just before its original. There are none if no
/// definition has a name in it that has a neighbour.
pub fn with_slips(source: &Source, count: u64, seed: u64) -> Result<String, Outcome> {
    let script = Script::parse(source, &mut source.parsing_meter(nbe_host::budget()));
    if let Some(error) = script.commands().iter().find_map(|command| command.action.as_ref().err())
    {
        return Err(error.into());
    }
    text(&script, count, seed)
        .map_err(|error| Outcome::of_error(error, Default::default(), &meter()))
}

fn text(script: &Script, count: u64, seed: u64) -> Result<String> {
    let mut declarations = lines(script)?;
    declarations.retain(Line::is_declaration);
    name_apart(&mut declarations);
    let has_name = |value: &Tree| value.subtrees().any(|part| matches!(part.node(), Node::Var(_)));
    // From the third declaration on, every name has a neighbour.
    let candidates: Vec<_> = (2..declarations.len())
        .filter(|&level| declarations[level].terms.iter().any(has_name))
        .collect();
    let (mut random, mut copies) = (ChaCha8Rng::seed_from_u64(seed), vec![0; declarations.len()]);
    for _ in (0..count).take_while(|_| !candidates.is_empty()) {
        copies[candidates[random.random_range(0..candidates.len() as u32) as usize]] += 1;
    }
    let (mut names, mut text, mut made) = (Names::default(), String::new(), 0);
    for (line, copies) in declarations.iter().zip(copies) {
        for _ in 0..copies {
            made += 1;
            let terms = vec![slipped(&line.terms[0], names.level().0, &mut random)?];
            text += &Line { kind: Kind::Declare(format!("{PREFIX}{made}")), terms, ..line.clone() }
                .show(&names)?;
        }
        text += &line.show(&names)?;
        if let Kind::Declare(name) = &line.kind {
            names.push(name);
        }
    }
    Ok(text)
}

/// Gives each declaration a name that no other has, and that is no slip's. A shadowed name would otherwise be reached
/// by its level, which the slips before it change.
fn name_apart(declarations: &mut [Line]) {
    let mut names: Vec<_> = (declarations.iter_mut())
        .filter_map(|line| if let Kind::Declare(name) = &mut line.kind { Some(name) } else { None })
        .collect();
    let mut taken: HashSet<String> = names.iter().map(|name| name.to_string()).collect();
    let mut later = HashSet::new();
    for (level, name) in names.iter_mut().enumerate().rev() {
        let is_like_a_slip = format!("{name}'").starts_with(PREFIX);
        if !later.insert(name.to_string()) || name.starts_with(PREFIX) || *name == "_" {
            let mut new = format!("{}{name}'{level}", if is_like_a_slip { "own'" } else { "" });
            while !taken.insert(new.clone()) {
                new.push('\'');
            }
            **name = new;
        }
    }
}

/// One variable becomes the one that is bound just before or just after it.
fn slipped(value: &Tree, context: u32, random: &mut ChaCha8Rng) -> Result<Tree> {
    let mut nodes: Vec<_> = value.to_term(&mut meter())?.nodes_with_depth().collect();
    let mut variables: Vec<_> =
        nodes.iter_mut().filter(|(node, _)| matches!(node, Node::Var(_))).collect();
    let choice = random.random_range(0..variables.len() as u32) as usize;
    if let (Node::Var(Index(index)), depth) = variables.swap_remove(choice) {
        let is_outermost = *index + 1 == context + *depth;
        *index = if is_outermost || *index > 0 && random.random_bool(0.5) {
            *index - 1
        } else {
            *index + 1
        };
    }
    Tree::from_term(&Term::from_nodes(nodes.into_iter().map(|(node, _)| node))?, &mut meter())
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Verdict {
    Accepted,
    Refused,
    Undecided,
}

pub(crate) struct Checked {
    pub verdicts: Vec<Verdict>,
    pub fuel: u64,
    pub seconds: f64,
}

/// Checks the slips in a file from [`with_slips`], each on this budget. The library itself is taken on trust, so that a
/// backend that cannot check it still takes part. Reading it is in the time.
pub(crate) fn check(
    source: &Source,
    backend: &Backend,
    budget: Budget,
    type_in_type: bool,
) -> Checked {
    let script = Script::unread(source);
    let start = measured_call_begins();
    let mut session = Session::new(&script, backend.start()).type_in_type(type_in_type).terse();
    let (mut verdicts, mut fuel) = (Vec::new(), 0);
    for command in Reader::new(&script, &mut meter()) {
        if !command.declares.iter().any(|name| name.starts_with(PREFIX)) {
            session.admit(&command, &mut meter());
            continue;
        }
        let mut meter = Meter::new(budget);
        verdicts.push(match session.run(&command, &mut meter) {
            Outcome::Held => Verdict::Accepted,
            Outcome::Failed(_) => Verdict::Refused,
            _ => Verdict::Undecided,
        });
        fuel += meter.spent();
    }
    Checked { verdicts, fuel, seconds: measured_call_ends(start).as_secs_f64() }
}
