//! Smaller dialogues with the same symptom. An edit keeps the names, and may change the meaning: the oracle is asked again.

use super::interview::{Age, Failure, Interviewee, Posed};
use super::names::Namer;
use super::question::{Indexed, Part, Question};
use crate::paper::cases::TypedCase;
use crate::paper::cases::generate::Random;
use crate::paper::cases::sequence::{self, Sequence};
use crate::paper::cases::shrink::smaller_typed;
use nbe_core::Node;
use nbe_protocol::{Named, Verb, Word};
use rand::SeedableRng;

/// What became of a failure when it was put to a new process.
pub(crate) struct Shrunk {
    pub failure: Failure,
    /// Whether a process that has just started fails too. `None` if there was no time to see.
    pub replays: Option<bool>,
    /// Whether only such a process does.
    pub needs_new_process: bool,
}

pub(crate) fn shrink(
    client: &Interviewee,
    failure: Failure,
    too_late: &dyn Fn() -> bool,
) -> Shrunk {
    let kind = failure.kind;
    let again =
        |dialogue: &[Posed], age| client.failure(dialogue, age).filter(|new| new.kind == kind);
    let minimise = |mut failure: Failure, age| loop {
        let dialogue = failure.dialogue.clone();
        let mut candidates = smaller(client, &dialogue).take_while(|_| !too_late());
        match candidates.find_map(|candidate| again(&candidate, age)) {
            Some(smaller) => failure = smaller,
            None => return failure,
        }
    };
    let shrunk = |failure, replays: bool, needs_new_process| Shrunk {
        failure,
        replays: (replays || !(client.gives_up)()).then_some(replays),
        needs_new_process,
    };
    let Some(failure) = again(&failure.dialogue, Age::JustStarted) else {
        return shrunk(failure, false, false);
    };
    // A new process for each candidate is slow, so the others are tried first.
    let Some(on_any) =
        again(&failure.dialogue, Age::Any).and_then(|failure| again(&failure.dialogue, Age::Any))
    else {
        let needs_new_process = !(client.gives_up)();
        return shrunk(minimise(failure, Age::JustStarted), true, needs_new_process);
    };
    let small = minimise(on_any, Age::Any);
    match again(&small.dialogue, Age::JustStarted) {
        Some(confirmed) => shrunk(confirmed, true, false),
        None if (client.gives_up)() => shrunk(small, false, false),
        None => shrunk(minimise(failure, Age::JustStarted), true, false),
    }
}

fn smaller<'a>(
    client: &'a Interviewee,
    dialogue: &'a [Posed],
) -> impl Iterator<Item = Vec<Posed>> + 'a {
    let last = dialogue.len() - 1;
    let alone = (last > 1).then(|| dialogue[last..].to_vec());
    let fewer = (0..last).map(|dropped| [&dialogue[..dropped], &dialogue[dropped + 1..]].concat());
    let simpler = (0..=last).rev().flat_map(move |position| {
        let Posed { question, indexed, .. } = &dialogue[position];
        let mut random = Random::seed_from_u64(0);
        let by_types = by_types(indexed)
            .filter_map(move |new| new.named(client.abilities(), &mut Namer::new(&mut random)));
        // Shrinking by types is the stronger, but it chooses new names.
        let questions: Box<dyn Iterator<Item = Question>> = match client.abilities().has_names {
            true => Box::new(edits(question).chain(by_types)),
            false => Box::new(by_types.chain(edits(question))),
        };
        let is_smaller = move |new: &Question| {
            new.indexed(client.abilities()).is_some_and(|new| new.size() < indexed.size())
        };
        questions.filter(is_smaller).filter_map(move |new| {
            let mut dialogue = dialogue.to_vec();
            dialogue[position] = client.pose(new, true)?;
            Some(dialogue)
        })
    });
    alone.into_iter().chain(fewer).chain(simpler)
}

/// The candidates of the shrinker for well-typed terms, which moves binders into the context.
fn by_types(Indexed { context, verb, terms }: &Indexed) -> Box<dyn Iterator<Item = Indexed>> {
    let (context, verb) = (context.clone(), *verb);
    match (verb, &terms[..]) {
        (Verb::Normalise | Verb::Check, [term, ty]) => {
            let cases = smaller_typed(&TypedCase { context, term: term.clone(), ty: ty.clone() });
            Box::new(cases.map(move |case| Indexed {
                context: case.context,
                verb,
                terms: vec![case.term, case.ty],
            }))
        }
        (Verb::Convert, [left, right, ty]) => {
            let [left, right, ty] = [left, right, ty].map(Clone::clone);
            let question = sequence::Question {
                locals: Vec::new(),
                left,
                right,
                ty,
                equal: true,
                manner: Default::default(),
            };
            let smaller: Vec<_> =
                Sequence { context, questions: vec![question] }.smaller().take(200).collect();
            Box::new(smaller.into_iter().filter_map(move |Sequence { context, mut questions }| {
                let sequence::Question { locals, left, right, ty, .. } = questions.pop()?;
                Some(Indexed {
                    context: [context, locals].concat(),
                    verb,
                    terms: vec![left, right, ty],
                })
            }))
        }
        _ => Box::new(std::iter::empty()),
    }
}

fn edits(question: &Question) -> impl Iterator<Item = Question> + '_ {
    let with = |edit: &dyn Fn(&mut Question)| {
        let mut new = question.clone();
        edit(&mut new);
        new
    };
    let entries = (0..question.context.len()).rev().flat_map(move |level| {
        [
            with(&|new| _ = new.context.remove(level)),
            with(&|new| new.context[level].parts.truncate(1)),
        ]
    });
    // A lambda and its type, or the two sides of a conversion, often have to change together.
    let together =
        (0..8).flat_map(|depth| [0, 1].map(|child| (depth, child))).map(move |(depth, child)| {
            with(&|new| new.terms.iter_mut().for_each(|Part(term)| hoist(term, depth, child)))
        });
    let mut leaves: Vec<_> =
        question.names().iter().take(8).map(|name| Word::variable(name)).collect();
    if !question.verb.is_untyped() {
        leaves.extend(
            [Node::Universe, Node::Nat, Node::Numeral(0), Node::Enum(2)]
                .map(|node| Word { node, name: None }),
        );
    }
    let places = question
        .parts()
        .enumerate()
        .flat_map(|(part, term)| (0..term.0.len()).map(move |position| (part, term, position)));
    let local = places.flat_map(move |(part, term, position)| {
        let old = term.at(position);
        let inner = if position == 0 {
            (1..old.0.len()).map(|inner| old.at(inner)).collect()
        } else {
            old.children()
        };
        let leaves =
            leaves.iter().filter(|_| old.0.len() > 1).map(|leaf| Named(vec![leaf.clone()]));
        let replacements: Vec<_> = inner.into_iter().chain(leaves).collect();
        replacements.into_iter().map(move |replacement| {
            with(&|new| {
                let range = position..term.end(position);
                new.parts_mut()
                    .nth(part)
                    .map(|term| term.0.splice(range, replacement.0.clone()).count());
            })
        })
    });
    entries.chain(together).chain(local)
}

/// Goes down by last children so far, and puts a child of what is there in its place. Children count from the last.
fn hoist(term: &mut Named, depth: usize, child: usize) {
    let mut position = 0;
    for _ in 0..depth {
        let Some(last) = term.at(position).children().pop() else { return };
        position = term.0.len() - last.0.len();
    }
    if let Some(Named(words)) = term.at(position).children().into_iter().nth_back(child) {
        term.0.splice(position.., words);
    }
}
