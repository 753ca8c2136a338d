//! An adapter for the crate lambda_calculus, whose indices count from 1.

use lambda_calculus::{NOR, Term, abs, app, beta};
use std::str::SplitWhitespace;

fn parse(words: &mut SplitWhitespace) -> Option<Term> {
    Some(match words.next()? {
        "apply" => app(parse(words)?, parse(words)?),
        "lambda" => abs(parse(words)?),
        index => Term::Var(index.parse::<usize>().ok()? + 1),
    })
}

fn show(term: &Term) -> String {
    match term {
        Term::App(parts) => format!("apply {} {}", show(&parts.0), show(&parts.1)),
        Term::Abs(body) => format!("lambda {}", show(body)),
        Term::Var(index) => (index - 1).to_string(),
    }
}

fn main() {
    for line in std::io::stdin().lines().map_while(Result::ok) {
        let mut words = line.split_whitespace();
        match (words.next(), parse(&mut words)) {
            (Some("hello"), _) => println!("ok untyped"),
            (Some("normalise-untyped"), Some(term)) => println!("ok {}", show(&beta(term, NOR, 0))),
            _ => println!("decline"),
        }
    }
}
