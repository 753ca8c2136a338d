//! Charging steps to stacks of definitions, as the cost centres of Sansom and Peyton Jones do for a lazy language.
//!
//! A call remembers the stack in which it was made. Its step is charged there, whoever asks for it.

use super::{Stack, owner_of};
use nbe_kernel::export::ConstantId;
use nbe_kernel::{Export, Set};
use rustc_hash::FxHashMap;

/// A stack has no more definitions. Beyond that, the innermost is replaced.
const DEEPEST: usize = 32;
/// Once a declaration has so many stacks, a new one is just its innermost definition.
const MOST_STACKS: usize = 4096;
/// A question of fewer steps is not worth showing.
const TRIFLE: u64 = 100;

/// Zero is the empty stack, and any other is one more than a place among the links.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct StackId(u32);

type Steps = FxHashMap<(Option<ConstantId>, StackId), u64>;

/// A question or a guess, with the fuel at which it began, or once it has ended with its cost.
#[derive(Clone, Copy)]
pub(crate) struct Account<V> {
    pub sides: [V; 2],
    pub steps: u64,
}

struct Guess<V> {
    account: Account<V>,
    at: Option<ConstantId>,
    /// What had been charged outside it.
    outer: Steps,
}

pub(crate) struct Ledger<'e, V> {
    export: &'e Export,
    owners: FxHashMap<ConstantId, Option<ConstantId>>,
    /// The outer part of each stack, and its innermost definition.
    links: Set<(StackId, ConstantId)>,
    /// The stack in which each value was made, by its index.
    origins: Vec<StackId>,
    current: StackId,
    /// How many steps of reduction are under way. A value that is made in one may be collected.
    reductions: u32,
    /// The fuel that has been charged.
    charged: u64,
    /// What has been charged in the innermost guess.
    steps: Steps,
    guesses: Vec<Guess<V>>,
    /// The entries that have been moved out of guesses.
    moved: u64,
    pub question: Option<Account<V>>,
    pub failed_guess: Option<Account<V>>,
}

fn keep_costlier<V>(kept: &mut Option<Account<V>>, account: Account<V>) {
    if account.steps > kept.as_ref().map_or(TRIFLE, |kept| kept.steps) {
        *kept = Some(account);
    }
}

impl<'e, V: Copy> Ledger<'e, V> {
    /// One for a new declaration. It takes over what the last has found out about the export.
    pub fn after(last: Option<Box<Self>>, export: &'e Export) -> Box<Self> {
        let owners = last.map(|last| last.owners).unwrap_or_default();
        let (links, origins, current, steps, guesses) = Default::default();
        Box::new(Self {
            export,
            owners,
            links,
            origins,
            current,
            reductions: 0,
            charged: 0,
            moved: 0,
            steps,
            guesses,
            question: None,
            failed_guess: None,
        })
    }

    fn owner(&mut self, constant: ConstantId) -> Option<ConstantId> {
        *self.owners.entry(constant).or_insert_with(|| owner_of(self.export, constant))
    }

    /// The stack and those outside it, each with its innermost definition.
    fn outwards(&self, stack: StackId) -> impl Iterator<Item = (StackId, ConstantId)> {
        let link = |stack: StackId| {
            Some((stack, *self.links.get_index(stack.0.checked_sub(1)? as usize)?))
        };
        std::iter::successors(link(stack), move |(_, (outer, _))| link(*outer))
            .map(|(stack, (_, definition))| (stack, definition))
    }

    /// A stack with a call of this constant. A recursive call goes back to where the definition was entered.
    fn with_call(&mut self, stack: StackId, constant: ConstantId) -> StackId {
        let Some(owner) = self.owner(constant) else { return stack };
        if let Some((earlier, _)) =
            self.outwards(stack).find(|(_, definition)| *definition == owner)
        {
            return earlier;
        }
        let is_full = self.outwards(stack).count() == DEEPEST;
        let mut outer = if is_full { self.links[stack.0 as usize - 1].0 } else { stack };
        if self.links.len() >= MOST_STACKS && !self.links.contains(&(outer, owner)) {
            outer = StackId::default();
        }
        StackId(self.links.insert_full((outer, owner)).0 as u32 + 1)
    }

    fn origin(&self, value: usize) -> StackId {
        self.origins.get(value).copied().unwrap_or_default()
    }

    fn charge(&mut self, now: u64) {
        *self.steps.entry((None, self.current)).or_default() += now.saturating_sub(self.charged);
        self.charged = now.max(self.charged);
    }

    /// A step of the call with this index begins, when there are so many values. Gives the stack to come back to.
    pub fn enter(
        &mut self,
        (call, of): (usize, Option<ConstantId>),
        values: usize,
        now: u64,
    ) -> StackId {
        self.charge(now);
        self.origins.resize(values, self.current);
        self.reductions += 1;
        let stack = of
            .into_iter()
            .fold(self.origin(call), |stack, constant| self.with_call(stack, constant));
        std::mem::replace(&mut self.current, stack)
    }

    pub fn leave(&mut self, outer: StackId, values: usize, now: u64) {
        self.charge(now);
        self.origins.resize(values, self.current);
        self.reductions -= 1;
        self.current = outer;
    }

    /// Charges some of the steps since the last charge to these calls, inside the value with this index.
    pub fn charge_inside(&mut self, value: usize, calls: &[ConstantId], steps: u64, now: u64) {
        let stack =
            calls.iter().fold(self.origin(value), |stack, &call| self.with_call(stack, call));
        let steps = steps.min(now.saturating_sub(self.charged));
        *self.steps.entry((None, stack)).or_default() += steps;
        self.charged += steps;
    }

    /// Values have been collected. For each from the index `old` on, this says whether it is still there.
    pub fn forget_dead(&mut self, old: usize, are_live: &[bool]) {
        let mut are_live = std::iter::repeat_n(&true, old).chain(are_live);
        self.origins.retain(|_| are_live.next() == Some(&true));
    }

    pub fn open_guesses(&self) -> usize {
        self.guesses.len()
    }

    /// A question has ended. Its guesses that are still open, beyond so many, have come to nothing.
    pub fn end_question(&mut self, began: Account<V>, outer_guesses: usize, now: u64) {
        while self.guesses.len() > outer_guesses {
            self.end_guess(false, now);
        }
        if self.reductions == 0 {
            keep_costlier(&mut self.question, Account { steps: now - began.steps, ..began });
        }
    }

    pub fn begin_guess(&mut self, sides: [V; 2], at: Option<ConstantId>, now: u64) {
        self.charge(now);
        let outer = std::mem::take(&mut self.steps);
        self.guesses.push(Guess { account: Account { sides, steps: now }, at, outer });
    }

    pub fn end_guess(&mut self, holds: bool, now: u64) {
        self.charge(now);
        let Some(Guess { account, at, outer }) = self.guesses.pop() else { return };
        let owner = at.and_then(|constant| self.owner(constant));
        let inside = std::mem::replace(&mut self.steps, outer);
        // Guesses may nest so deep that to move every stack out of each would cost more than they did. Then the stacks are lost.
        let is_too_much =
            self.moved + inside.len() as u64 > now || self.steps.len() > 4 * MOST_STACKS;
        self.moved += if is_too_much { 0 } else { inside.len() as u64 };
        for ((inner, stack), steps) in inside {
            let (inner, stack) = if is_too_much { Default::default() } else { (inner, stack) };
            let blamed = if holds { inner } else { owner.or(inner).or(at) };
            *self.steps.entry((blamed, stack)).or_default() += steps;
        }
        if !holds && self.reductions == 0 {
            keep_costlier(
                &mut self.failed_guess,
                Account { steps: now - account.steps, ..account },
            );
        }
    }

    /// All that has been spent.
    pub fn stacks(&mut self, now: u64) -> Vec<Stack> {
        self.charge(now);
        let spent = self.steps.iter().filter(|(_, steps)| **steps > 0);
        let stacks = spent.map(|(&(failed_guess, stack), &steps)| {
            let inwards = Vec::from_iter(self.outwards(stack)).into_iter().rev();
            Stack {
                failed_guess,
                definitions: inwards.map(|(_, definition)| definition).collect(),
                steps,
            }
        });
        stacks.collect()
    }
}
