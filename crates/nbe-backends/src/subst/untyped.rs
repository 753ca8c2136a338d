//! Leftmost outermost reduction, which finds a normal form whenever there is one.

use nbe_core::{Builder, Level, Meter, Node, Result, Rule, Term, Tree};

pub(super) fn normalise(term: Tree, meter: &mut Meter) -> Result<Term> {
    let mut out = Builder::default();
    // Subterms still to be normalised, with the number of lambdas above each.
    let mut pending = vec![(term, 0)];
    // The arguments of the term in focus, the first on top.
    let mut spine = Vec::new();
    while let Some((mut term, mut depth)) = pending.pop() {
        loop {
            meter.spend(1)?;
            term = match term.parts() {
                (Node::Apply, [function, argument]) => {
                    spine.push(argument.clone());
                    function.clone()
                }
                (Node::Lambda, [body]) => match spine.pop() {
                    Some(argument) => {
                        meter.beta()?;
                        let reduct = body.instantiate(&argument, meter)?;
                        note_beta(&reduct, &spine, depth, meter);
                        reduct
                    }
                    None => {
                        out.push(Node::Lambda)?;
                        depth += 1;
                        body.clone()
                    }
                },
                _ => break,
            };
        }
        spine.iter().try_for_each(|_| out.push(Node::Apply))?;
        out.push(term.node())?;
        pending.extend(spine.drain(..).map(|argument| (argument, depth)));
    }
    out.finish()
}

fn note_beta(reduct: &Tree, spine: &[Tree], depth: u32, meter: &mut Meter) {
    meter.fire(Rule::Beta);

    if meter.is_tracing() {
        let whole =
            spine.iter().rev().fold(reduct.clone(), |function, argument| function.apply(argument));
        meter.record(
            Rule::Beta.name(),
            nbe_core::Focus::on(&whole, Level(0), depth),
            String::new(),
        );
    }
}
