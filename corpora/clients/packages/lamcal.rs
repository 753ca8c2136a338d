//! An adapter for the crate lamcal.

use lamcal::{Enumerate, NormalOrder, Term, app, lam, var};
use std::str::SplitWhitespace;

fn parse(words: &mut SplitWhitespace) -> Option<Term> {
    Some(match words.next()? {
        "apply" => app(parse(words)?, parse(words)?),
        "lambda" => lam(words.next()?, parse(words)?),
        _ => var(words.next()?),
    })
}

fn show(term: &Term) -> String {
    match term {
        Term::App(function, argument) => format!("apply {} {}", show(function), show(argument)),
        Term::Lam(name, body) => format!("lambda {name} {}", show(body)),
        Term::Var(name) => format!("var {name}"),
    }
}

fn main() {
    for line in std::io::stdin().lines().map_while(Result::ok) {
        let mut words = line.split_whitespace();
        match (words.next(), parse(&mut words)) {
            (Some("hello"), _) => println!("ok untyped names"),
            (Some("normalise-untyped"), Some(mut term)) => {
                term.reduce::<NormalOrder<Enumerate>>();
                println!("ok {}", show(&term));
            }
            _ => println!("decline"),
        }
    }
}
