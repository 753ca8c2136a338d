//! A large pseudo-random program in a small language, as a lambda term and as what it computes.

use super::{bits, bits_answer};
use crate::Answer;

enum Expression {
    Literal(u8),
    Register(usize),
    Added(Box<[Expression; 2]>),
    Mixed(Box<[Expression; 2]>),
}

enum Statement {
    Assign(usize, Expression),
    Both(Box<[Statement; 2]>),
    /// On the lowest bit.
    Branch(Expression, Box<[Statement; 2]>),
    Twice(Box<Statement>),
}

const LITERALS: u8 = 16;

/// Marsaglia's xorshift.
struct Random(u32);

impl Random {
    fn below(&mut self, bound: u32) -> u32 {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 17;
        self.0 ^= self.0 << 5;
        self.0 % bound
    }

    fn expression(&mut self, depth: u32) -> Expression {
        match (depth, self.below(3)) {
            (0, 0) => Expression::Literal(self.below(LITERALS.into()) as u8),
            (0, _) => Expression::Register(self.below(4) as usize),
            (_, 0) => Expression::Mixed(Box::new([self.expression(depth - 1), self.expression(0)])),
            _ => Expression::Added(Box::new([self.expression(0), self.expression(depth - 1)])),
        }
    }

    /// Adds to the register, so that no value is ever lost.
    fn statement(&mut self, depth: u32) -> Statement {
        let Some(depth) = depth.checked_sub(1) else {
            let register = self.below(4) as usize;
            return Statement::Assign(
                register,
                Expression::Added(Box::new([Expression::Register(register), self.expression(2)])),
            );
        };
        let parts = Box::new([self.statement(depth), self.statement(depth)]);
        match self.below(if depth < 4 { 8 } else { 1 }) {
            1 => Statement::Branch(self.expression(1), parts),
            2 => Statement::Twice(Box::new(Statement::Both(parts))),
            _ => Statement::Both(parts),
        }
    }
}

fn program() -> Statement {
    Random(2011).statement(10)
}

fn byte(value: u8) -> impl Iterator<Item = bool> {
    (0..8).map(move |bit| value >> bit & 1 == 1)
}

impl Expression {
    fn text(&self) -> String {
        match self {
            Self::Literal(value) => format!("(literal b{value})"),
            Self::Register(register) => format!("(register r{register})"),
            Self::Added(parts) => format!("(added {} {})", parts[0].text(), parts[1].text()),
            Self::Mixed(parts) => format!("(mixed {} {})", parts[0].text(), parts[1].text()),
        }
    }

    fn value(&self, store: &[u8; 4]) -> u8 {
        match self {
            Self::Literal(value) => *value,
            Self::Register(register) => store[*register],
            Self::Added(parts) => parts[0].value(store).wrapping_add(parts[1].value(store)),
            Self::Mixed(parts) => parts[0].value(store) ^ parts[1].value(store),
        }
    }
}

impl Statement {
    fn text(&self) -> String {
        match self {
            Self::Assign(register, value) => format!("(assign r{register} {})", value.text()),
            Self::Both(parts) => format!("(both {} {})", parts[0].text(), parts[1].text()),
            Self::Branch(test, parts) => {
                format!("(branch {} {} {})", test.text(), parts[0].text(), parts[1].text())
            }
            Self::Twice(body) => format!("(loop (next (next nought)) {})", body.text()),
        }
    }

    fn run(&self, store: &mut [u8; 4]) {
        match self {
            Self::Assign(register, value) => store[*register] = value.value(store),
            Self::Both(parts) => parts.iter().for_each(|part| part.run(store)),
            Self::Branch(test, parts) => parts[usize::from(test.value(store) & 1 == 0)].run(store),
            Self::Twice(body) => (0..2).for_each(|_| body.run(store)),
        }
    }
}

pub(super) fn text() -> String {
    let literal = |value| format!("b{value} = {}; ", bits(&byte(value).collect::<Vec<_>>()));
    let literals: String = (0..LITERALS).map(literal).collect();
    include_str!("language.lam").replace("BYTES", &literals).replace("PROGRAM", &program().text())
}

pub(super) fn answer(runs: u32) -> Answer {
    let (program, mut store) = (program(), [1, 2, 3, 4]);
    (0..runs).for_each(|_| program.run(&mut store));
    bits_answer(byte(store.iter().fold(0, |sum, register| sum ^ register)))
}
