//! Types held as syntax: the paper's way, in which any normaliser can drive the rules.
//!
//! A type stays as it was written until its head is needed, and is then normalised whole. An
//! instance is a substitution. Binders reach the normaliser only when a question is asked under them.

use nbe_core::{
    At, Code, Entry, Head, Level, Meter, Node, Normaliser, Result, Subject, Tree, Types,
};

pub(crate) struct BySyntax {
    pub normaliser: Box<dyn Normaliser>,
    /// The type of each global, in the context before it.
    pub globals: Vec<Tree>,
    locals: u32,
    code: Code,
    /// The tree of each subterm of `code` that has been held, so that none is built twice.
    trees: Vec<Option<Tree>>,
    /// The newest locals, of which the normaliser has not been told: a type, and perhaps a value.
    untold: Vec<(Tree, Option<Tree>)>,
}

/// Equality of syntax. Sharing can make a tree huge, so its size is paid for first.
fn identical(left: &Tree, right: &Tree, meter: &mut Meter) -> Result<bool> {
    if left.size() != right.size() {
        return Ok(false);
    }
    meter.spend(left.size() as u32)?;
    Ok(left == right)
}

fn entry(ty: &Tree, value: Option<&Tree>, meter: &mut Meter) -> Result<Entry> {
    let value = value.map(|value| value.to_term(meter)).transpose()?;
    Ok(Entry { ty: ty.to_term(meter)?, value })
}

fn remembered(code: &Code, trees: &mut [Option<Tree>], at: At, length: Level) -> Tree {
    if let Some(tree) = &trees[at.position()] {
        return tree.clone();
    }
    let tree = code.layer(at, length, |child, length| remembered(code, trees, child, length));
    trees[at.position()].insert(tree).clone()
}

impl BySyntax {
    pub fn new(normaliser: Box<dyn Normaliser>) -> Self {
        let code = Code::default();
        Self { normaliser, globals: vec![], locals: 0, code, trees: vec![], untold: vec![] }
    }

    fn length(&self) -> Level {
        Level(self.globals.len() as u32 + self.locals)
    }

    fn tree(&mut self, at: At, length: Level) -> Tree {
        self.trees.resize(self.code.top().position(), None);
        remembered(&self.code, &mut self.trees, at, length)
    }

    /// Brings the normaliser's context up to date.
    fn tell(&mut self, meter: &mut Meter) -> Result<()> {
        let mut told = 0;
        let result = self.untold.iter().try_for_each(|(ty, value)| {
            self.normaliser.push(&entry(ty, value.as_ref(), meter)?, meter).map(|()| told += 1)
        });
        self.untold.drain(..told);
        result
    }
}

impl Types for BySyntax {
    type Held = Tree;

    fn code(&mut self) -> &mut Code {
        &mut self.code
    }

    fn begin(&mut self, _: &Meter) {
        self.code.truncate(At::default());
        self.trees.clear();
    }

    fn declare(&mut self, ty: At, value: Option<At>, meter: &mut Meter) -> Result<()> {
        // `assume x y : A` declares one type twice, in contexts of two lengths.
        let ty = self.code.tree(ty, self.length());
        let value = value.map(|value| self.hold(Subject::Term(value)));
        self.normaliser.push(&entry(&ty, value.as_ref(), meter)?, meter)?;
        self.globals.push(ty);
        Ok(())
    }

    fn type_of(&mut self, Level(global): Level, meter: &mut Meter) -> Result<Tree> {
        self.globals[global as usize].shift(self.length().0 - global, meter)
    }

    fn bind(&mut self, ty: &Tree, value: Option<At>) {
        let value = value.map(|value| self.hold(Subject::Term(value)));
        self.untold.push((ty.clone(), value));
        self.locals += 1;
    }

    fn unbind(&mut self) {
        self.locals -= 1;
        if self.untold.pop().is_none() {
            self.normaliser.pop();
        }
    }

    fn hold(&mut self, subject: Subject<Tree>) -> Tree {
        match subject {
            Subject::Term(term) => self.tree(term, self.length()),
            Subject::Motive(eliminator) => self.tree(eliminator.first(), self.length().next()),
            Subject::Constant(node) => Tree::leaf(node),
            Subject::First(pair) => Tree::new(Node::Fst, [pair]),
        }
    }

    fn weaken(&mut self, held: &Tree, by: u32, meter: &mut Meter) -> Result<Tree> {
        held.shift(by, meter)
    }

    fn strengthen(&mut self, held: &Tree, value: At, meter: &mut Meter) -> Result<Tree> {
        held.instantiate(&self.hold(Subject::Term(value)), meter)
    }

    fn instantiate(
        &mut self,
        family: &Tree,
        argument: Option<&Tree>,
        meter: &mut Meter,
    ) -> Result<Tree> {
        argument.map_or(Ok(family.clone()), |argument| family.instantiate(argument, meter))
    }

    fn head(&mut self, ty: &mut Tree, meter: &mut Meter) -> Result<Head<Tree>> {
        if !ty.node().is_type_former() {
            *ty = self.normalise(ty, meter)?;
        }
        Ok(match ty.parts() {
            (Node::Pi, [domain, codomain]) => Head::Pi(domain.clone(), codomain.clone()),
            (Node::Sigma, [first, second]) => Head::Sigma(first.clone(), second.clone()),
            (Node::Singleton, [element, tag]) => Head::Singleton(element.clone(), tag.clone()),
            (Node::Prf, [content]) => Head::Prf(content.clone()),
            (constant @ (Node::Universe | Node::Nat | Node::Enum(_)), _) => {
                Head::Constant(constant)
            }
            _ => Head::Neutral,
        })
    }

    fn equal(
        &mut self,
        left: &Tree,
        right: &Tree,
        ty: Option<&Tree>,
        meter: &mut Meter,
    ) -> Result<bool> {
        if identical(left, right, meter)? {
            return Ok(true);
        }
        self.tell(meter)?;
        let (left, right) = (left.to_term(meter)?, right.to_term(meter)?);
        match ty {
            Some(ty) => self.normaliser.convert(&left, &right, &ty.to_term(meter)?, meter),
            None => self.normaliser.convert_types(&left, &right, meter),
        }
    }

    fn quote(&mut self, held: &Tree, _: u32) -> Tree {
        held.clone()
    }

    fn normalise(&mut self, ty: &Tree, meter: &mut Meter) -> Result<Tree> {
        self.tell(meter)?;
        let normal = self.normaliser.normalise_type(&ty.to_term(meter)?, meter)?;
        Tree::from_term(&normal, meter)
    }
}
