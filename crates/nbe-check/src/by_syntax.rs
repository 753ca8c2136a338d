//! Types held as syntax: the paper's way, in which any normaliser can drive the rules.
//!
//! A type stays as it was written until its head is needed, and is then normalised whole. An
//! instance is a substitution. Binders reach the normaliser only when a question is asked under them.

use nbe_core::{Entry, Error, Handle, Head, Meter, Node, Normaliser, Result, Tree, Types};

pub(crate) struct BySyntax {
    pub normaliser: Box<dyn Normaliser>,
    /// The newest variables, of which the normaliser has not been told.
    untold: Vec<(Tree, Option<Tree>)>,
}

fn syntax(held: &Handle) -> Result<&Tree> {
    match held {
        Handle::Syntax(tree) => Ok(tree),
        Handle::Value(_) => Err(Error::Malformed),
    }
}

/// Equality of syntax. Sharing can make a tree huge, so its size is paid for first.
fn identical(left: &Tree, right: &Tree, meter: &mut Meter) -> Result<bool> {
    if left.size() != right.size() {
        return Ok(false);
    }
    meter.spend(left.size() as u32)?;
    Ok(left == right)
}

impl BySyntax {
    pub fn new(normaliser: Box<dyn Normaliser>) -> Self {
        Self { normaliser, untold: Vec::new() }
    }

    /// Brings the normaliser's context up to date.
    pub fn tell(&mut self, meter: &mut Meter) -> Result<()> {
        let mut told = 0;
        let result = self.untold.iter().try_for_each(|(ty, value)| {
            let value = value.as_ref().map(|value| value.to_term(meter)).transpose()?;
            self.normaliser.push(&Entry { ty: ty.to_term(meter)?, value }, meter)?;
            told += 1;
            Ok(())
        });
        self.untold.drain(..told);
        result
    }
}

impl Types for BySyntax {
    fn bind(&mut self, ty: &Handle, value: Option<&Tree>, _: &mut Meter) -> Result<()> {
        self.untold.push((syntax(ty)?.clone(), value.cloned()));
        Ok(())
    }

    fn unbind(&mut self) {
        if self.untold.pop().is_none() {
            self.normaliser.pop();
        }
    }

    fn hold(&mut self, term: &Tree) -> Handle {
        Handle::Syntax(term.clone())
    }

    fn hold_family(&mut self, body: &Tree) -> Handle {
        Handle::Syntax(body.clone())
    }

    fn weaken(&mut self, held: &Handle, by: u32, meter: &mut Meter) -> Result<Handle> {
        syntax(held)?.shift(by, meter).map(Handle::Syntax)
    }

    fn strengthen(&mut self, held: &Handle, value: &Tree, meter: &mut Meter) -> Result<Handle> {
        self.instantiate(held, value, meter)
    }

    fn instantiate(&mut self, family: &Handle, at: &Tree, meter: &mut Meter) -> Result<Handle> {
        syntax(family)?.instantiate(at, meter).map(Handle::Syntax)
    }

    fn open(&mut self, family: &Handle) -> Result<Handle> {
        Ok(family.clone())
    }

    fn head(&mut self, ty: &Handle, meter: &mut Meter) -> Result<(Head, Handle)> {
        let mut ty = syntax(ty)?.clone();
        if !ty.node().is_type_former() {
            self.tell(meter)?;
            let normal = self.normaliser.normalise_type(&ty.to_term(meter)?, meter)?;
            ty = Tree::from_term(&normal, meter)?;
        }
        let part = |part: &Tree| Handle::Syntax(part.clone());
        let head = match ty.parts() {
            (Node::Pi, [domain, codomain]) => Head::Pi(part(domain), part(codomain)),
            (Node::Sigma, [first, second]) => Head::Sigma(part(first), part(second)),
            (Node::Singleton, [element, tag]) => Head::Singleton(part(element), part(tag)),
            (Node::Prf, [content]) => Head::Prf(part(content)),
            (constant @ (Node::Universe | Node::Nat | Node::Enum(_)), _) => {
                Head::Constant(constant)
            }
            _ => Head::Neutral,
        };
        Ok((head, Handle::Syntax(ty)))
    }

    fn is_written_singleton(&mut self, ty: &Handle) -> bool {
        syntax(ty).is_ok_and(|ty| ty.node() == Node::Singleton)
    }

    fn equal_early(
        &mut self,
        left: &Handle,
        right: &Handle,
        meter: &mut Meter,
    ) -> Result<Option<bool>> {
        Ok(identical(syntax(left)?, syntax(right)?, meter)?.then_some(true))
    }

    fn equal(
        &mut self,
        left: &Handle,
        right: &Handle,
        ty: Option<&Handle>,
        meter: &mut Meter,
    ) -> Result<bool> {
        let (left, right) = (syntax(left)?, syntax(right)?);
        if identical(left, right, meter)? {
            return Ok(true);
        }
        self.tell(meter)?;
        let (left, right) = (left.to_term(meter)?, right.to_term(meter)?);
        match ty {
            Some(ty) => self.normaliser.convert(&left, &right, &syntax(ty)?.to_term(meter)?, meter),
            None => self.normaliser.convert_types(&left, &right, meter),
        }
    }

    fn quote(&mut self, ty: &Handle, _: &mut Meter) -> Result<Tree> {
        syntax(ty).cloned()
    }

    fn show(&mut self, held: &Handle) -> Tree {
        syntax(held).map_or_else(|_| Tree::ellipsis(), Tree::clone)
    }
}
