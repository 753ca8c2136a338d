//! Walks over values as they are written, with nothing unfolded. Each visits a shared part once.

use crate::rules::{Checked, Rules};
use crate::types::{Shape, Types};
use nbe_core::Result;
use rustc_hash::FxHashSet;

/// A shape without what two equal values may differ in.
fn outline<V>(shape: Shape<V>) -> Shape<()> {
    match shape {
        Shape::Sort(universe) => Shape::Sort(universe),
        Shape::Bind(binder, _) => Shape::Bind(binder, crate::export::Name::ANONYMOUS),
        Shape::Constant(constant, universes) => Shape::Constant(constant, universes),
        Shape::Variable(level) => Shape::Variable(level),
        Shape::Projection { structure, field, .. } => {
            Shape::Projection { structure, field, subject: () }
        }
        Shape::Number(number) => Shape::Number(number),
        Shape::Text(place) => Shape::Text(place),
    }
}

impl<'e, T: Types<'e>> Rules<'_, 'e, T> {
    /// The values directly inside one, from the left. The variable of a binder is opened.
    pub(super) fn parts_of(&mut self, value: T::Value) -> Result<(Shape<()>, Vec<T::Value>)> {
        let (shape, mut parts) = (self.types.shape(value)?, self.types.arguments(value)?);
        self.meter().spend(parts.len().max(8) as u32)?;
        match shape {
            Shape::Projection { subject, .. } => parts.insert(0, subject),
            Shape::Bind(binder, _) => {
                parts.extend(self.types.domain(value, binder)?);
                parts.extend(self.open_binder(value, binder)?);
            }
            _ => {}
        }
        Ok((outline(shape), parts))
    }

    pub(super) fn mentions(
        &mut self,
        value: T::Value,
        is_sought: impl Fn(&Shape<()>) -> bool,
    ) -> Checked<bool> {
        self.descend(|rules| {
            let (mut pending, mut seen) = (vec![value], FxHashSet::default());
            while let Some(value) = pending.pop() {
                if seen.insert(value) {
                    let (shape, parts) = rules.parts_of(value)?;
                    if is_sought(&shape) {
                        return Ok(true);
                    }
                    pending.extend(parts);
                }
            }
            Ok(false)
        })
    }

    /// Whether two lists are the same, but for the names of bound variables. No rule of conversion is used.
    pub(super) fn are_same(&mut self, ours: &[T::Value], theirs: &[T::Value]) -> Checked<bool> {
        if ours == theirs {
            return Ok(true);
        }
        let mut pending = Vec::from_iter(ours.iter().copied().zip(theirs.iter().copied()));
        let mut seen = FxHashSet::default();
        self.descend(|rules| {
            while let Some((left, right)) = pending.pop() {
                if left == right || !seen.insert((left, right)) {
                    continue;
                }
                let (shape, parts) = rules.parts_of(left)?;
                let other_parts = match shape {
                    Shape::Bind(binder, _) => {
                        let Some(domain) = rules.types.domain(right, binder)? else {
                            return Ok(false);
                        };
                        vec![
                            domain,
                            rules
                                .types
                                .instantiate(right, rules.context[rules.context.len() - 1].value)?,
                        ]
                    }
                    _ => match rules.parts_of(right)? {
                        (other, other_parts)
                            if other == shape && other_parts.len() == parts.len() =>
                        {
                            other_parts
                        }
                        _ => return Ok(false),
                    },
                };
                pending.extend(parts.into_iter().zip(other_parts));
            }
            Ok(ours.len() == theirs.len())
        })
    }
}
