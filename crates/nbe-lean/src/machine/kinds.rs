//! What the types of constants say of their arguments, as far as that can be read with nothing reduced.

use nbe_kernel::Export;
use nbe_kernel::export::{Binder, ConstantId, Level, LevelId, Term, TermId};
use nbe_meter::{Meter, Result};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// It may be anything.
    Data,
    /// A type, or a function into types.
    Type,
    Proof,
}

/// The kinds of a constant and of its arguments.
pub(super) struct Signature {
    pub own: Kind,
    pub arguments: Vec<Kind>,
}

impl Signature {
    pub fn of(export: &Export, constant: ConstantId, meter: &mut Meter) -> Result<Self> {
        let mut domains = Vec::new();
        let result = after_binders(export, export[constant].ty, &mut domains, meter)?;
        let own = kind_in(export, result, &mut domains, meter)?;
        let mut arguments = Vec::new();
        while let Some(domain) = domains.pop() {
            arguments.push(kind_in(export, domain, &mut domains, meter)?);
        }
        arguments.reverse();
        Ok(Self { own, arguments })
    }

    pub fn argument(&self, place: usize) -> Kind {
        self.arguments.get(place).copied().unwrap_or(Kind::Data)
    }
}

/// The end of a function type. Its domains are added to the context.
pub(super) fn after_binders(
    export: &Export,
    mut ty: TermId,
    context: &mut Vec<TermId>,
    meter: &mut Meter,
) -> Result<TermId> {
    while let Term::Bind { binder: Binder::Pi, domain, body, .. } = export.terms.get(ty).term {
        meter.spend(1)?;
        context.push(domain);
        ty = body;
    }
    Ok(ty)
}

/// The kind of the elements of a type, where the variables have the types of the context.
fn kind_in(
    export: &Export,
    ty: TermId,
    context: &mut Vec<TermId>,
    meter: &mut Meter,
) -> Result<Kind> {
    let length = context.len();
    let mut head = export.terms.get(after_binders(export, ty, context, meter)?).term;
    while let Term::Apply(function, _) = head {
        meter.spend(1)?;
        head = export.terms.get(function).term;
    }
    let type_of_head = match head {
        Term::Constant(name, _) => export.find(name).map(|constant| export[constant].ty),
        Term::Variable(index) => context.iter().rev().nth(index as usize).copied(),
        _ => None,
    };
    context.truncate(length);
    let sort = type_of_head.map(|ty| sort_at_end(export, ty, meter)).transpose()?.flatten();
    Ok(match head {
        Term::Sort(_) => Kind::Type,
        _ if sort.is_some_and(|level| export.levels.get(level) == Level::Zero) => Kind::Proof,
        _ => Kind::Data,
    })
}

fn sort_at_end(export: &Export, ty: TermId, meter: &mut Meter) -> Result<Option<LevelId>> {
    let end = export.terms.get(after_binders(export, ty, &mut Vec::new(), meter)?).term;
    Ok(if let Term::Sort(level) = end { Some(level) } else { None })
}

/// Whether an inductive type is seen to be no proposition, at any levels.
pub(super) fn is_data(export: &Export, ty: ConstantId, meter: &mut Meter) -> Result<bool> {
    fn is_positive(export: &Export, level: LevelId, depth: u32) -> bool {
        match export.levels.get(level) {
            Level::Successor(_) => true,
            Level::Max(left, right) if depth > 0 => {
                is_positive(export, left, depth - 1) || is_positive(export, right, depth - 1)
            }
            _ => false,
        }
    }
    Ok(sort_at_end(export, export[ty].ty, meter)?
        .is_some_and(|level| is_positive(export, level, 6)))
}
