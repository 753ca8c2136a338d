//! A question of conversion with one size, `n`. Its two sides are one tree that forks, so that they are mostly alike.
//!
//! Random terms are cheap everywhere. So these are of what people write: arithmetic beside a variable, loops, tests of all
//! numbers below a bound, results that are shared, arguments that are thrown away, wrappers and instances.

use crate::paper::cases::generate::{Choose, Random};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Calculus {
    Paper,
    Lean,
}

/// A function of the library: its name in each calculus, and how many numbers each of its arguments binds.
type Function = (&'static str, &'static str, &'static [usize]);

const fn plain(name: &'static str, arguments: &'static [usize]) -> Function {
    (name, name, arguments)
}

const ADD: Function = ("add", "Nat.add", &[0, 0]);
const SUCCESSOR: Function = ("suc", "Nat.succ", &[0]);
const EACH: Function = plain("each", &[0, 1]);
const KEEP: Function = plain("keep", &[0, 0]);
const LABEL: Function = plain("label", &[0, 0]);
const WRAP: Function = plain("wrap", &[0]);
const FUNCTIONS: [Function; 20] = [
    ADD,
    SUCCESSOR,
    KEEP,
    LABEL,
    WRAP,
    ("sub", "Nat.sub", &[0, 0]),
    ("mul", "Nat.mul", &[0, 0]),
    ("pred", "Nat.pred", &[0]),
    plain("rewrap", &[0]),
    plain("ifZero", &[0, 0, 0]),
    plain("front", &[0, 0]),
    plain("byInstance", &[0, 0]),
    plain("letIn", &[0, 1]),
    plain("twice", &[1, 0]),
    plain("loop", &[0, 0, 2]),
    plain("fold", &[0, 0, 2]),
    plain("table", &[0, 2]),
    plain("again", &[0, 2]),
    plain("count", &[0]),
    EACH,
];

#[derive(Clone, PartialEq)]
pub(super) enum Family {
    Number(u64),
    /// The size, and so much more.
    Size(u64),
    /// The free variable.
    Free,
    /// A de Bruijn index. One that is out of scope is zero.
    Bound(usize),
    Call(Function, Vec<Family>),
    /// What the left side has, and what the right has.
    Fork(Vec<Family>),
}

use Family::{Bound, Call, Fork, Free, Number, Size};

impl Family {
    pub fn random(random: &mut Random) -> Self {
        loop {
            let depth = 1 + random.below(3);
            let family = Self::term(random, depth, 0).with_fork(random, 0);
            if family.has_size() {
                return family;
            }
        }
    }

    fn term(random: &mut Random, depth: u32, scope: usize) -> Self {
        if depth > 0 && random.below(8) > 0 {
            let function = FUNCTIONS[random.below(FUNCTIONS.len() as u32) as usize];
            let part = |bound: &usize| {
                let depth = random.below(depth + 1).min(depth - 1);
                Self::term(random, depth.max(u32::from(*bound > 0 && scope == 0)), scope + bound)
            };
            return Call(function, function.2.iter().map(part).collect());
        }
        match random.below(if scope > 0 { 18 } else { 7 }) {
            0..=2 => Size(0),
            3 => Size(1),
            4 => Free,
            5 | 6 => Number(random.below(3).into()),
            _ => Bound(random.below(scope.min(2) as u32) as usize),
        }
    }

    /// Changes the whole, or a part. The change is told how many numbers are bound there.
    fn somewhere(
        mut self,
        random: &mut Random,
        scope: usize,
        change: fn(Self, &mut Random, usize) -> Self,
    ) -> Self {
        match &mut self {
            Call(function, parts) if random.below(2) > 0 => {
                let place = random.below(parts.len() as u32) as usize;
                parts[place] =
                    parts[place].clone().somewhere(random, scope + function.2[place], change);
                self
            }
            Fork(sides) if random.below(3) > 0 => {
                let place = random.below(2) as usize;
                sides[place] = sides[place].clone().somewhere(random, scope, change);
                self
            }
            _ => change(self, random, scope),
        }
    }

    /// Most forks have sides that meet after a few steps. The rest ask for a result, once or in each round of a loop.
    fn with_fork(self, random: &mut Random, scope: usize) -> Self {
        self.somewhere(random, scope, |it, random, scope| {
            let [one, other] = [2, 1].map(|depth| Self::term(random, depth, scope));
            let mut sides = match random.below(8) {
                0 => vec![Call(WRAP, vec![it.clone()]), it],
                1 => vec![Call(ADD, vec![it.clone(), Number(1)]), Call(SUCCESSOR, vec![it])],
                2 => vec![Call(KEEP, vec![it.clone(), one]), it],
                3 => vec![Call(LABEL, vec![other.clone(), it]), Call(LABEL, vec![other, one])],
                4 => vec![
                    it.clone()
                        .somewhere(random, scope, |_, random, scope| Self::term(random, 1, scope)),
                    it,
                ],
                5 => vec![Call(EACH, vec![Size(0), it]), Number(0)],
                _ => vec![it, Number(random.below(2).into())],
            };
            sides.rotate_left(random.below(2) as usize);
            Fork(sides)
        })
    }

    pub fn changed(&self, random: &mut Random) -> Self {
        match random.below(3) {
            0 => self.clone().with_fork(random, 0),
            _ => self.clone().somewhere(random, 0, |it, random, scope| {
                match Self::term(random, 2, scope) {
                    Call(function, mut parts) if random.below(2) > 0 && function.2[0] == 0 => {
                        parts[0] = it;
                        Call(function, parts)
                    }
                    other => other,
                }
            }),
        }
    }

    fn parts(&self) -> &[Self] {
        if let Call(_, parts) | Fork(parts) = self { parts } else { &[] }
    }

    pub fn has_size(&self) -> bool {
        matches!(self, Size(_)) || self.parts().iter().any(Self::has_size)
    }

    pub fn nodes(&self) -> usize {
        1 + self.parts().iter().map(Self::nodes).sum::<usize>()
    }

    /// Each family that is one cut smaller, the greatest cuts first.
    pub fn smaller(&self) -> Vec<Self> {
        let mut smaller = match self {
            Number(0) => Vec::new(),
            Size(1..) => vec![Number(0), Size(0)],
            Call(..) | Fork(_) => [&[Number(0), Size(0)], self.parts()].concat(),
            _ => vec![Number(0)],
        };
        for (place, part) in self.parts().iter().enumerate() {
            smaller.extend(part.smaller().into_iter().map(|cut| {
                let mut whole = self.clone();
                if let Call(_, parts) | Fork(parts) = &mut whole {
                    parts[place] = cut;
                }
                whole
            }));
        }
        smaller
    }

    /// One side, with the size as `size` writes it, given how much more it is.
    fn side(
        &self,
        side: usize,
        scope: usize,
        calculus: Calculus,
        size: &dyn Fn(u64) -> String,
    ) -> String {
        match self {
            Number(number) => number.to_string(),
            Size(more) => size(*more),
            Free => "x".into(),
            Bound(index) => {
                scope.checked_sub(index + 1).map_or("0".into(), |level| format!("v{level}"))
            }
            Fork(sides) => sides[side].side(side, scope, calculus, size),
            Call((paper, lean, binders), parts) => {
                let arguments = parts.iter().zip(*binders).map(|(part, &bound)| {
                    let names =
                        Vec::from_iter((scope..scope + bound).map(|level| format!("v{level}")))
                            .join(" ");
                    let body = part.side(side, scope + bound, calculus, size);
                    match calculus {
                        _ if bound == 0 => format!(" {body}"),
                        Calculus::Paper => format!(" (\\{names}. {body})"),
                        Calculus::Lean => format!(" (fun ({names} : Nat) => {body})"),
                    }
                });
                format!(
                    "({}{})",
                    if calculus == Calculus::Lean { lean } else { paper },
                    String::from_iter(arguments)
                )
            }
        }
    }

    /// Its sides, with `n` for the size.
    pub fn question(&self, calculus: Calculus) -> String {
        let size = |more| if more == 0 { "n".into() } else { format!("(n+{more})") };
        let [left, right] = [0, 1].map(|side| self.side(side, 0, calculus, &size));
        let bare = |side: &str| {
            side.strip_prefix('(')
                .and_then(|side| side.strip_suffix(')'))
                .unwrap_or(side)
                .to_string()
        };
        format!("{} = {}", bare(&left), bare(&right))
    }

    /// A `.tt` file or a theory, which ends by asking it at a size.
    pub fn file(&self, calculus: Calculus, size: u64) -> String {
        let [left, right] =
            [0, 1].map(|side| self.side(side, 0, calculus, &|more| (size + more).to_string()));
        match calculus {
            Calculus::Paper => format!(
                "{}assume x : Nat\nassert {left} = {right} : Nat\n",
                include_str!("library.tt")
            ),
            Calculus::Lean => format!(
                "theorem claim (Q : Nat → Prop) (x : Nat) (h : Q {left}) : Q {right} := h\n"
            ),
        }
    }
}
