//! What a strategy is asked, what it is told, and what it may answer.

use std::cmp::Ordering;

/// Chooses what to do with a goal whose sides are both calls, such as `plus 2 n = double n`.
pub trait Strategy {
    /// The sides [match](Head::matches), so they are equal if their arguments are. Should those be compared first?
    /// By default they are, in full and from the left.
    fn guess(&mut self, _left: &Head, _right: &Head) -> Option<Guess> {
        Some(Guess::default())
    }

    /// The sides do not match, or there was no guess, or it has failed. What should be unfolded?
    fn unfold(&mut self, left: &Head, right: &Head) -> Side;
}

/// How to compare the arguments of two calls.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Guess {
    pub(crate) order: Order,
    pub(crate) fuel: Option<u64>,
    pub(crate) is_rigid: bool,
}

impl Guess {
    /// Takes the arguments in this order.
    pub fn in_order(self, order: Order) -> Self {
        Self { order, ..self }
    }

    /// Gives up after about this much fuel.
    pub fn within(self, fuel: u64) -> Self {
        Self { fuel: Some(fuel), ..self }
    }

    /// Gives up where it would have to unfold anything but a `let`.
    pub fn rigid(self) -> Self {
        Self { is_rigid: true, ..self }
    }
}

/// The end from which a list of goals is taken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Order {
    /// The first goal first.
    #[default]
    FromLeft,
    /// The last goal first.
    FromRight,
}

/// What to unfold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Side {
    /// One definition on the left.
    Left,
    /// One definition on the right.
    Right,
    /// One definition on each side.
    Both,
    /// Everything, in this goal and in all its parts. The strategy is not asked about it again.
    All,
}

impl Side {
    /// The greater side, given how the left compares with the right. On a tie it is both.
    pub fn greater(left_to_right: Ordering) -> Self {
        match left_to_right {
            Ordering::Greater => Self::Left,
            Ordering::Less => Self::Right,
            Ordering::Equal => Self::Both,
        }
    }
}

/// What is called.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// A definition of the file.
    Definition,
    /// A `let` that the checker is inside of, and so has in its context.
    OuterLet,
    /// A `let` that evaluation has met in a term.
    InnerLet,
    /// A recursor, such as `natrec`, on a target that has not been looked at.
    Recursion,
}

/// What the author of a definition has said about unfolding it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Hint {
    /// Nothing.
    Regular,
    /// It is to be unfolded before any other.
    Abbreviation,
    /// It is to be unfolded after any other.
    Opaque,
}

/// The facts that a calculus has on each definition of the file, by its place. They are worked out only when asked for.
pub trait Definitions {
    /// Its name, or nothing if it has none.
    fn name(&self, place: u64) -> &str;
    /// One more than the greatest height of a definition that its value mentions.
    fn height(&self, place: u64) -> u32;
    /// The nodes in its value.
    fn size(&self, place: u64) -> u32;
    /// Its hint, in a calculus that has them.
    fn hint(&self, _place: u64) -> Hint {
        Hint::Regular
    }
}

/// The facts on one side of a goal.
pub struct Head<'a> {
    pub(crate) kind: Kind,
    pub(crate) place: u64,
    pub(crate) arguments: u32,
    pub(crate) definitions: &'a dyn Definitions,
}

impl Head<'_> {
    /// What is called.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The place of a definition in the file, from zero. Each `let` comes after all of those, in the order in which they
    /// were met, and each recursor after those. Two heads have one place only if they are the same.
    pub fn place(&self) -> u64 {
        self.place
    }

    /// How many arguments and other eliminations the call has.
    pub fn arguments(&self) -> u32 {
        self.arguments
    }

    /// The name of a definition, or a word for what else it is.
    pub fn name(&self) -> &str {
        match self.kind {
            Kind::Definition => self.definitions.name(self.place),
            Kind::OuterLet | Kind::InnerLet => "a let",
            Kind::Recursion => "a recursor",
        }
    }

    /// One more than the greatest height of a definition that this one mentions. What is no definition is the highest.
    pub fn height(&self) -> u32 {
        if self.kind == Kind::Definition { self.definitions.height(self.place) } else { u32::MAX }
    }

    /// The nodes in the value of a definition. What is no definition has none.
    pub fn size(&self) -> u32 {
        if self.kind == Kind::Definition { self.definitions.size(self.place) } else { 0 }
    }

    /// The hint of a definition. Only Lean's have any, and their heights follow their hints.
    pub fn hint(&self) -> Hint {
        if self.kind == Kind::Definition {
            self.definitions.hint(self.place)
        } else {
            Hint::Regular
        }
    }

    /// Whether the two have the same head, or are both recursors, and have equally many arguments.
    pub fn matches(&self, other: &Head) -> bool {
        let are_recursors = self.kind == Kind::Recursion && other.kind == Kind::Recursion;
        (self.place == other.place || are_recursors) && self.arguments == other.arguments
    }
}
