//! From a value to its normal form: every definition is unfolded, and the type directs eta-expansion.

use super::{Closure, Elimination, Run, Shape, Spine, Thunk, Value, Work};
use nbe_core::{Builder, Counter, Error, Expected, Level, Node, Result, Term};

enum Part {
    /// A value, and its type unless it is untyped. Any type, large or small, is read at `U`.
    At(Thunk, Option<Thunk>),
    Neutral(Value),
    /// A lambda that has no value of its own.
    Lambda,
}

/// What is still to be read, last first. It stands in for recursion, as a term may be millions deep.
struct Pending(Vec<(Part, Level)>);

impl Pending {
    fn term(&mut self, value: Thunk, ty: Thunk, level: Level) {
        self.0.push((Part::At(value, Some(ty)), level));
    }

    fn ty(&mut self, ty: &Thunk, level: Level) {
        self.term(ty.clone(), Thunk::constant(Node::Universe), level);
    }

    fn family(&mut self, domain: &Thunk, family: &Closure, level: Level) {
        self.ty(&family.instance(&Thunk::variable(level, Some(domain))), level.next());
    }
}

impl Run<'_> {
    pub fn read_back(&mut self, value: Thunk, ty: Option<Thunk>, level: Level) -> Result<Term> {
        let (mut out, mut pending) =
            (Builder::default(), Pending(vec![(Part::At(value, ty), level)]));
        while let Some((part, level)) = pending.0.pop() {
            self.meter.spend(1)?;
            let first_child = pending.0.len();
            let node = match part {
                Part::At(value, Some(ty)) => self.read_typed(value, ty, level, &mut pending)?,
                Part::At(value, None) => self.read_untyped(&value, level, &mut pending)?,
                Part::Neutral(neutral) => read_neutral(&neutral, level, &mut pending)?,
                Part::Lambda => Node::Lambda,
            };
            self.meter.count(Counter::BinderBodies, (node.binds(0) || node.binds(1)).into());
            out.push(node)?;
            pending.0[first_child..].reverse();
        }
        out.finish()
    }

    fn read_untyped(&mut self, value: &Thunk, level: Level, pending: &mut Pending) -> Result<Node> {
        let head = self.finish(|| value.head())?;
        if !matches!(head.shape(), Shape::Lambda(_)) {
            return read_neutral(&head, level, pending);
        }
        pending.0.push((Part::At(value.apply(&Thunk::variable(level, None)), None), level.next()));
        Ok(Node::Lambda)
    }

    fn read_typed(
        &mut self,
        mut value: Thunk,
        ty: Thunk,
        level: Level,
        pending: &mut Pending,
    ) -> Result<Node> {
        let mut ty = self.finish(|| ty.head())?;
        while let Shape::Singleton { element, tag } = ty.shape() {
            self.meter.spend(1)?;
            (value, ty) = (element.clone(), self.finish(|| tag.head())?);
        }
        Ok(match ty.shape() {
            Shape::Pi(function) => {
                let variable = Thunk::variable(level, Some(&function.domain));
                pending.term(
                    value.apply(&variable),
                    function.family.instance(&variable),
                    level.next(),
                );
                Node::Lambda
            }
            Shape::Sigma(pair) => {
                let first = value.eliminate(Elimination::Fst);
                pending.term(first.clone(), pair.domain.clone(), level);
                pending.term(
                    value.eliminate(Elimination::Snd),
                    pair.family.instance(&first),
                    level,
                );
                Node::Pair
            }
            Shape::Prf(_) | Shape::Constant(Node::Enum(0)) => Node::Star,
            Shape::Constant(Node::Enum(1)) => Node::Element { index: 0, size: 1 },
            _ => read_head(&self.finish(|| value.head())?, &ty, level, pending)?,
        })
    }
}

/// At a type with no eta law.
fn read_head(value: &Value, ty: &Value, level: Level, pending: &mut Pending) -> Result<Node> {
    let expected = ty.expects()?;
    Ok(match (expected, value.shape()) {
        (_, Shape::Neutral(..)) => read_neutral(value, level, pending)?,
        (Expected::Number, Shape::Suc(predecessor)) => {
            pending.term(predecessor.clone(), ty.thunk(), level);
            Node::Suc
        }
        (Expected::Type, Shape::Pi(dependent) | Shape::Sigma(dependent)) => {
            pending.ty(&dependent.domain, level);
            pending.family(&dependent.domain, &dependent.family, level);
            dependent.family.binder.node()
        }
        (Expected::Type, Shape::Singleton { element, tag }) => {
            pending.term(element.clone(), tag.clone(), level);
            pending.ty(tag, level);
            Node::Singleton
        }
        (Expected::Type, Shape::Prf(content)) => {
            pending.ty(content, level);
            Node::Prf
        }
        (Expected::Number, &Shape::Constant(node @ Node::Numeral(_))) => node,
        (Expected::Type, &Shape::Constant(node)) if node.is_type_former() => node,
        (_, &Shape::Constant(node @ Node::Element { index, size }))
            if index < size && ty.is_constant(Node::Enum(size)) =>
        {
            node
        }
        _ => return Err(expected.into()),
    })
}

fn read_neutral(neutral: &Value, level: Level, pending: &mut Pending) -> Result<Node> {
    let (subject, elimination) = match neutral.shape() {
        Shape::Neutral(Spine::Variable(variable), _) => {
            return level.index_of(*variable).map(Node::Var);
        }
        Shape::Neutral(Spine::Eliminated(subject, elimination), _) => (subject, elimination),
        // The subject of an absurd case.
        _ => return Ok(Node::Star),
    };
    let inner = (Part::Neutral(subject.clone()), level);
    let node = match elimination {
        Elimination::Apply(argument) => {
            let Shape::Neutral(_, ty) = subject.shape() else { return Err(Error::Malformed) };
            let domain = ty.clone().map(|ty| Thunk::new(Work::Domain(ty)));
            pending.0.extend([inner, (Part::At(argument.clone(), domain), level)]);
            return Ok(Node::Apply);
        }
        Elimination::Fst => Node::Fst,
        Elimination::Snd => Node::Snd,
        Elimination::NatRec(recursion) => {
            let (motive, nat) = (&recursion.motive, Thunk::constant(Node::Nat));
            pending.family(&nat, motive, level);
            let zero = Thunk::constant(Node::Numeral(0));
            pending.term(recursion.base.clone(), motive.instance(&zero), level);
            // C4. Both variables of the step are typed, so they expand like any other.
            let n = Thunk::variable(level, Some(&nat));
            let rest = Thunk::variable(level.next(), Some(&motive.instance(&n)));
            pending.0.extend([(Part::Lambda, level), (Part::Lambda, level)]);
            let step = recursion.step.apply(&n).apply(&rest);
            pending.term(step, motive.instance(&n.suc()), level.next().next());
            Node::NatRec
        }
        Elimination::Case(case) => {
            let size = case.branches().len() as u32;
            pending.family(&Thunk::constant(Node::Enum(size)), case, level);
            for index in 0..size {
                let element = Thunk::constant(Node::Element { index, size });
                pending.term(case.branch(index), case.instance(&element), level);
            }
            Node::Case(size)
        }
    };
    pending.0.push(inner);
    Ok(node)
}

impl Value {
    /// What a term of this type, which has no eta law, must be.
    pub fn expects(&self) -> Result<Expected> {
        match self.shape() {
            Shape::Constant(Node::Universe) => Ok(Expected::Type),
            Shape::Constant(Node::Nat) => Ok(Expected::Number),
            Shape::Constant(Node::Enum(_)) => Ok(Expected::Element),
            Shape::Neutral(..) => Ok(Expected::Neutral),
            _ => Err(Expected::Type.into()),
        }
    }
}
