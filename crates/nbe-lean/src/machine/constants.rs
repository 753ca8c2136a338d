//! The code of each kind of constant. Here are the rules of reduction for inductive types and quotients.
//!
//! Two rules are left to `glued`, since a closed term needs them only beside something that is stuck: eta on a major premise,
//! and the unfolding of an operation whose operands are no literals.

use super::expr::{Branch, Case, Code, Expr, Lambda, Tag, Variable};
use super::kinds::{Kind, after_binders, is_data};
use super::translate::Translation;
use crate::closed::Term;
use dashu_int::UBig;
use nbe_kernel::export::{ConstantId, Constructor, Quotient, Recursor, RecursorRule, Role};
use nbe_meter::Result;

/// A constructor or a recursor that states a greater count is unknown. It may be one that is going to be rejected.
const MOST: u32 = 1 << 12;

/// How the fields of a constructor are held.
struct Layout {
    tag: Tag,
    /// For each field, whether it is there. An erased proof is not.
    is_held: Vec<bool>,
    /// Whether the value is just its one field. A structure has eta, so that is as good as the structure.
    is_unwrapped: bool,
}

impl Layout {
    fn held(&self, fields: &[Variable]) -> Vec<Variable> {
        fields
            .iter()
            .zip(&self.is_held)
            .filter(|(_, is_held)| **is_held)
            .map(|(field, _)| *field)
            .collect()
    }

    /// What each field stands for in a branch that binds those that are held.
    fn meanings(&self, fields: &[Variable]) -> Vec<Code> {
        let meaning = |(&field, &is_held): (&Variable, &bool)| {
            if is_held { field.into() } else { Code::unknown() }
        };
        fields.iter().zip(&self.is_held).map(meaning).collect()
    }
}

fn codes(variables: &[Variable]) -> Vec<Code> {
    variables.iter().map(|&variable| variable.into()).collect()
}

/// A branch for a constructor with no fields.
fn bare(place: u16, body: Code) -> Branch {
    Branch { tag: Tag { place, ..Tag::default() }, fields: Vec::new(), body }
}

impl<'e> Translation<'_, 'e> {
    pub fn constant(&mut self, constant: ConstantId) -> Result<Code> {
        let export = self.program.export;
        if let Some(primitive) = export[constant].primitive {
            let operands = [self.translator.variable(), self.translator.variable()];
            return Ok(Code::lambda(
                operands.into(),
                Expr::Arithmetic(primitive, operands.map(Code::from)).into(),
            ));
        }
        match &export[constant].role {
            &(Role::Definition(value, _) | Role::Theorem(value))
                if self.program.free(value).range() == 0 =>
            {
                self.in_place(value)
            }
            Role::Constructor(constructor) => self.constructor(constant, constructor),
            Role::Recursor(recursor) if recursor.major() <= MOST => {
                self.recursor(constant, recursor)
            }
            Role::Quotient(part) => Ok(self.quotient(*part)),
            _ => Ok(Code::unknown()),
        }
    }

    fn layout(&mut self, constant: ConstantId) -> Result<Option<Layout>> {
        let export = self.program.export;
        let Some(&Constructor { place, parameters, fields, .. }) = export.constructor(constant)
        else {
            return Ok(None);
        };
        if place.max(parameters).max(fields) > MOST {
            return Ok(None);
        }
        self.meter.spend(8 + parameters + fields)?;
        let signature = self.signature(constant)?;
        let are_proofs = (parameters..parameters + fields)
            .map(|place| signature.argument(place as usize) == Kind::Proof);
        let erases = self.is_erased(Kind::Proof);
        let is_held = Vec::from_iter(are_proofs.clone().map(|is_proof| !(is_proof && erases)));
        let has_eta = match export.structure_made_by(constant) {
            Some((ty, _)) => is_data(export, ty, self.meter)?,
            None => false,
        };
        let mut tag = Tag { place: place as u16, proofs: 0, has_eta };
        for (field, is_proof) in (0..u16::BITS).zip(are_proofs) {
            tag.proofs |= u16::from(is_proof && !erases) << field;
        }
        let has_one = is_held.iter().filter(|is_held| **is_held).count() == 1;
        let is_unwrapped = self.translator.unwraps && has_eta && has_one;
        Ok(Some(Layout { tag, is_held, is_unwrapped }))
    }

    /// A number is always a literal, so a successor is a sum.
    fn constructor(&mut self, constant: ConstantId, constructor: &Constructor) -> Result<Code> {
        let Some(layout) = self.layout(constant)? else { return Ok(Code::unknown()) };
        let parameters = self.translator.variables(constructor.parameters as usize);
        let fields = self.translator.variables(constructor.fields as usize);
        let mut held = codes(&layout.held(&fields));
        let body = match self.program.export.builtins.naturals {
            Some(naturals) if constant == naturals.zero => Expr::Number(UBig::ZERO).into(),
            Some(naturals) if constant == naturals.successor => {
                held.pop().unwrap_or_else(Code::unknown).successor()
            }
            _ if layout.is_unwrapped => held.remove(0),
            _ => Expr::Make(layout.tag, held).into(),
        };
        Ok(Code::lambda([parameters, fields].concat(), body))
    }

    pub fn projection(&mut self, structure: ConstantId, field: u32, subject: Code) -> Result<Code> {
        let Some((constructor, _)) = self.program.export.only_constructor(structure) else {
            return Ok(Code::unknown());
        };
        let Some(layout) = self.layout(constructor)? else { return Ok(Code::unknown()) };
        if layout.is_held.get(field as usize) != Some(&true) {
            return Ok(Code::unknown());
        }
        if layout.is_unwrapped {
            return Ok(subject);
        }
        let fields = self.translator.variables(layout.is_held.len());
        let body = fields[field as usize].into();
        Ok(Code::case(
            subject,
            vec![Branch { tag: layout.tag, fields: layout.held(&fields), body }],
        ))
    }

    /// `Quot.mk` is a constructor with one field. It has no eta, and so is not unwrapped.
    fn quotient(&mut self, part: Quotient) -> Code {
        let element = self.translator.variable();
        if part == Quotient::Make {
            let parameters = [self.translator.variables(2), vec![element]].concat();
            return Code::lambda(
                parameters,
                Expr::Make(Tag::default(), vec![element.into()]).into(),
            );
        }
        let Some(major) = part.major() else { return Code::unknown() };
        let parameters = self.translator.variables(major as usize + 1);
        let body =
            Code::from(parameters[Quotient::FUNCTION as usize]).applied(vec![element.into()]);
        let branch = Branch { tag: Tag::default(), fields: vec![element], body };
        let body = Code::case(parameters[major as usize].into(), vec![branch]);
        Code::lambda(parameters, body)
    }

    /// `fun prefix indices major => (fix own subject => case subject of rules) major`
    fn recursor(&mut self, constant: ConstantId, recursor: &'e Recursor) -> Result<Code> {
        self.meter.spend(recursor.major())?;
        let parameters = self.translator.variables(recursor.major() as usize + 1);
        let (prefix, indices) =
            parameters[..recursor.major() as usize].split_at(recursor.prefix() as usize);
        let (own, subject) = (self.translator.variable(), self.translator.variable());
        self.rule = Some((constant, recursor, own));
        let (mut branches, mut is_unwrapped) = (Vec::new(), false);
        for rule in &recursor.rules {
            let Some((branch, layout)) = self.branch(prefix, rule)? else {
                return Ok(Code::unknown());
            };
            is_unwrapped = layout.is_unwrapped;
            branches.push(branch);
        }
        self.rule = None;
        let export = self.program.export;
        let first = recursor.rules.first().and_then(|rule| export.find(rule.constructor));
        let body = match &branches[..] {
            [only] if is_unwrapped => Expr::Let(only.fields[0], subject.into(), only.body.clone()),
            _ => {
                let is_of_number =
                    export.builtins.naturals.is_some_and(|naturals| first == Some(naturals.zero));
                Expr::Case(Case { subject: subject.into(), is_of_number, branches })
            }
        };
        let function = Expr::Lambda(Lambda {
            own: Some(own),
            owner: None,
            parameters: vec![subject],
            body: body.into(),
        });
        let mut major = Code::from(parameters[recursor.major() as usize]);
        if let Some(constructor) = first.filter(|_| recursor.has_k) {
            major = self.by_k(constructor, prefix, indices, major)?;
        }
        Ok(Code::lambda(parameters, Code::from(function).applied(vec![major])))
    }

    fn branch(
        &mut self,
        prefix: &[Variable],
        rule: &RecursorRule,
    ) -> Result<Option<(Branch, Layout)>> {
        let constructor = self.program.export.find(rule.constructor);
        let Some(layout) =
            constructor.map(|constructor| self.layout(constructor)).transpose()?.flatten()
        else {
            return Ok(None);
        };
        let fields = self.translator.variables(layout.is_held.len());
        self.scope = [codes(prefix), layout.meanings(&fields)].concat();
        self.meter.spend(self.scope.len() as u32)?;
        let mut body = Some(rule.value).filter(|&value| self.program.free(value).range() == 0);
        for _ in &self.scope {
            body = body.and_then(|term| {
                if let Term::Lambda(body) = self.program.term(term) { Some(body) } else { None }
            });
        }
        let Some(body) = body else { return Ok(None) };
        let branch =
            Branch { tag: layout.tag, fields: layout.held(&fields), body: self.in_place(body)? };
        Ok(Some((branch, layout)))
    }

    /// The rule K: the constructor, if its indices are the same data as those that are given. If not, the proof must be computed.
    fn by_k(
        &mut self,
        constructor: ConstantId,
        prefix: &[Variable],
        indices: &[Variable],
        proof: Code,
    ) -> Result<Code> {
        let (export, mut domains) = (self.program.export, Vec::new());
        let ty = export[constructor].ty;
        let result = after_binders(export, ty, &mut domains, self.meter)?;
        let (_, arguments) = self.spine(result)?;
        let is_well_formed =
            self.program.free(ty).range() == 0 && arguments.len() == domains.len() + indices.len();
        let Some(parameters) = prefix.get(..domains.len()).filter(|_| is_well_formed) else {
            return Ok(proof);
        };
        self.scope = codes(parameters);
        let mut are_same = Code::constant(1);
        for (&index, &own) in indices.iter().zip(&arguments[domains.len()..]).rev() {
            let same = Expr::Same([self.part(own)?, index.into()]).into();
            are_same = Code::case(same, vec![bare(0, Code::constant(0)), bare(1, are_same)]);
        }
        Ok(Code::case(are_same, vec![bare(0, proof), bare(1, Code::constant(0))]))
    }
}
