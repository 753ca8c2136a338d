//! From a thunk back to syntax, with no computing: what is still code is substituted into, and a
//! definition in scope keeps its name.

use super::value::{Source, State};
use super::{Closure, Elimination, Environment, Glued, Shape, Spine, Thunk, Value, Work};
use nbe_core::{Error, Level, Meter, Node, Result, Tree, deeper};

/// Sharing can make the syntax of a value huge, so a quoter has only so much room. It writes an
/// ellipsis for what it has no room for, and for what is out of scope.
pub(in crate::glued) struct Quoter<'a> {
    context: &'a Environment,
    room: u64,
    is_whole: bool,
}

impl<'a> Quoter<'a> {
    pub fn new(context: &'a Environment, room: u64) -> Self {
        Self { context, room, is_whole: true }
    }

    pub fn cut_short(mut self, thunk: &Thunk, meter: &mut Meter) -> Result<Tree> {
        self.thunk(thunk, Level(self.context.length()), meter)
    }

    /// `None` if anything would be left out.
    pub fn whole(mut self, thunk: &Thunk, meter: &mut Meter) -> Result<Option<Tree>> {
        let tree = self.thunk(thunk, Level(self.context.length()), meter)?;
        Ok(self.is_whole.then_some(tree))
    }

    fn left_out(&mut self) -> Tree {
        self.is_whole = false;
        Tree::ellipsis()
    }

    fn variable(&mut self, variable: Level, level: Level) -> Tree {
        level.index_of(variable).map_or_else(|_| self.left_out(), |index| Tree::var(index.0))
    }

    /// Runs `quote`, if there is room for one more part.
    fn part(&mut self, quote: impl FnOnce(&mut Self) -> Result<Tree>) -> Result<Tree> {
        let Some(room) = self.room.checked_sub(1) else { return Ok(self.left_out()) };
        self.room = room;
        deeper(|| quote(self))
    }

    fn thunk(&mut self, thunk: &Thunk, level: Level, meter: &mut Meter) -> Result<Tree> {
        meter.spend(1)?;
        match (thunk.source(), &*thunk.state()) {
            (Some(Source::Variable(variable)), _) => Ok(self.variable(*variable, level)),
            (Some(Source::Code(term, environment)), _)
            | (_, State::Pending(Work::Code(term, environment))) => {
                self.code(term, environment, level, meter)
            }
            (_, State::Ready(value)) => self.value(value, level, meter),
            (_, State::Pending(work)) => self.part(|quoter| quoter.work(work, level, meter)),
        }
    }

    fn code(
        &mut self,
        term: &Tree,
        environment: &Environment,
        level: Level,
        meter: &mut Meter,
    ) -> Result<Tree> {
        self.part(|quoter| {
            term.map_free(meter, &mut |index, depth, meter| {
                let variable = environment.get(index).ok_or(Error::IllScoped)?;
                quoter.thunk(variable, Level(level.0 + depth), meter)
            })
        })
    }

    fn work(&mut self, work: &Work, level: Level, meter: &mut Meter) -> Result<Tree> {
        match work {
            Work::Same(thunk) | Work::Head(thunk) => self.thunk(thunk, level, meter),
            Work::Eliminate(subject, elimination) => {
                let subject = self.thunk(subject, level, meter)?;
                self.eliminated(subject, elimination, level, meter)
            }
            Work::Reflect(spine, _) => self.spine(spine, level, meter),
            Work::Collapse(target, case, ..) => {
                let spine = Spine::Eliminated(target.clone(), Elimination::Case(case.clone()));
                self.spine(&spine, level, meter)
            }
            // The rest are the types of neutrals, which are no part of any term.
            _ => Ok(self.left_out()),
        }
    }

    fn value(&mut self, value: &Value, level: Level, meter: &mut Meter) -> Result<Tree> {
        let mut over = |node: Node, children: &[&Thunk]| {
            self.part(|quoter| {
                let children = children.iter().map(|child| quoter.thunk(child, level, meter));
                Ok(Tree::new(node, children.collect::<Result<Vec<_>>>()?))
            })
        };
        match value.shape() {
            Shape::Pair(first, second) => over(Node::Pair, &[first, second]),
            Shape::Suc(predecessor) => over(Node::Suc, &[predecessor]),
            Shape::Singleton { element, tag } => over(Node::Singleton, &[element, tag]),
            Shape::Prf(content) => over(Node::Prf, &[content]),
            Shape::Constant(node) => Ok(Tree::leaf(*node)),
            Shape::Lambda(closure) => self.closure(closure, level, meter),
            Shape::Pi(dependent) | Shape::Sigma(dependent) => {
                self.closure(&dependent.family, level, meter)
            }
            Shape::Neutral(spine, _) => self.spine(spine, level, meter),
            Shape::Glued(Glued { last: Some((subject, last)), .. }) => {
                self.spine(&Spine::Eliminated(subject.clone(), last.clone()), level, meter)
            }
            Shape::Glued(Glued { definition, .. }) => {
                // Its place in the context may have gone to another, or it may never have had one.
                let index = Level(self.context.length()).index_of(definition.level).ok();
                let holder = index.and_then(|index| self.context.get(index)?.ready());
                match holder.is_some_and(|holder| holder.is(value)) {
                    true => Ok(self.variable(definition.level, level)),
                    false => self.part(|quoter| quoter.thunk(&definition.value, level, meter)),
                }
            }
        }
    }

    fn closure(&mut self, closure: &Closure, level: Level, meter: &mut Meter) -> Result<Tree> {
        self.code(&closure.binder, &closure.environment, level, meter)
    }

    fn spine(&mut self, spine: &Spine, level: Level, meter: &mut Meter) -> Result<Tree> {
        match spine {
            Spine::Variable(variable) => Ok(self.variable(*variable, level)),
            Spine::Eliminated(subject, elimination) => self.part(|quoter| {
                let subject = quoter.value(subject, level, meter)?;
                quoter.eliminated(subject, elimination, level, meter)
            }),
        }
    }

    fn eliminated(
        &mut self,
        subject: Tree,
        elimination: &Elimination,
        level: Level,
        meter: &mut Meter,
    ) -> Result<Tree> {
        let Closure { binder, environment } = match elimination {
            Elimination::Apply(argument) => {
                return Ok(subject.apply(&self.thunk(argument, level, meter)?));
            }
            Elimination::Fst => return Ok(Tree::new(Node::Fst, [subject])),
            Elimination::Snd => return Ok(Tree::new(Node::Snd, [subject])),
            Elimination::NatRec(recursion) => &recursion.motive,
            Elimination::Case(case) => case,
        };
        let with_target = |eliminator: &Tree, target: Tree| match eliminator.children() {
            [others @ .., _] => eliminator.with_children(others.iter().cloned().chain([target])),
            [] => eliminator.clone(),
        };
        let bare =
            self.code(&with_target(binder, Tree::leaf(Node::Star)), environment, level, meter)?;
        Ok(with_target(&bare, subject))
    }
}
