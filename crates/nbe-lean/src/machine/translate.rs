//! From Lean's terms to the machine's code, a global at a time. `constants` has what is no definition.

use super::expr::{Code, Expr, Global, SHORT_BITS, Variable};
use super::kinds::{Kind, Signature};
use crate::closed::{Program, Term};
use crate::profile::owner_of;
use nbe_kernel::arithmetic::bits;
use nbe_kernel::export::{ConstantId, Recursor, Role, TermId};
use nbe_meter::{Meter, Result, deeper};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Beyond so many nodes, each further part of a term becomes a global. So a graph is never copied out as a tree.
const LARGE: u32 = 3000;

/// What is left out of the code. A computation that turns out to need it gives up, so no answer rests on this.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) enum Erasure {
    Nothing,
    Types,
    TypesAndProofs,
}

/// What a global stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Source {
    Constant(ConstantId),
    /// A recursor, as another of its block calls it. Those call one another, so they are not to be unfolded.
    Sibling(ConstantId),
    /// A function of the free variables of a term, from the nearest.
    Term(TermId),
    /// The list of the characters of a text, from this byte on.
    Characters(u32, usize),
    /// Code that someone else keeps.
    Other,
}

/// The globals and the variables that have been given out, and how data is laid out.
pub(crate) struct Translator {
    pub(super) erasure: Erasure,
    /// Whether a structure with one field is just that field.
    pub(super) unwraps: bool,
    sources: Vec<Source>,
    globals: FxHashMap<Source, Global>,
    variables: u64,
    signatures: FxHashMap<ConstantId, Rc<Signature>>,
}

impl Translator {
    pub fn new(erasure: Erasure, unwraps: bool) -> Self {
        let (sources, globals, signatures) = Default::default();
        Self { erasure, unwraps, sources, globals, variables: 0, signatures }
    }

    pub fn global(&mut self, source: Source) -> Global {
        let new = Global(self.sources.len() as u32);
        let global =
            if source == Source::Other { new } else { *self.globals.entry(source).or_insert(new) };
        if global == new {
            self.sources.push(source);
        }
        global
    }

    pub fn source(&self, global: Global) -> Source {
        self.sources[global.0 as usize]
    }

    pub fn variable(&mut self) -> Variable {
        self.variables += 1;
        Variable(self.variables - 1)
    }

    pub fn variables(&mut self, count: usize) -> Vec<Variable> {
        (0..count).map(|_| self.variable()).collect()
    }

    /// The code of a global with its owner marked, if a profile is wanted.
    pub fn with_owner(&self, global: Global, code: Code, program: &Program, meter: &Meter) -> Code {
        let owner = match self.source(global) {
            Source::Constant(constant) if meter.counters().is_some() => {
                owner_of(program.export, constant)
            }
            _ => None,
        };
        owner.into_iter().fold(code, |code, owner| code.owned_by(owner))
    }

    /// The code of a global.
    pub fn translate(
        &mut self,
        global: Global,
        program: &Program,
        meter: &mut Meter,
    ) -> Result<Code> {
        let source = self.source(global);
        let mut it = Translation {
            translator: self,
            program,
            meter,
            scope: Vec::new(),
            size: 0,
            rule: None,
        };
        match source {
            Source::Constant(constant) | Source::Sibling(constant) => it.constant(constant),
            Source::Term(term) => it.function_of(term),
            Source::Characters(text, start) => Ok(it.characters(text, start)),
            Source::Other => Ok(Code::unknown()),
        }
    }
}

/// The making of one global's code.
pub(super) struct Translation<'a, 'e> {
    pub translator: &'a mut Translator,
    pub program: &'a Program<'e>,
    pub meter: &'a mut Meter,
    /// An atom for each de Bruijn index, from the farthest.
    pub scope: Vec<Code>,
    size: u32,
    /// Inside the rule of a recursor: that recursor, and what it is as a function of its major premise alone.
    pub rule: Option<(ConstantId, &'e Recursor, Variable)>,
}

impl Translation<'_, '_> {
    pub fn global(&mut self, source: Source) -> Code {
        Expr::Global(self.translator.global(source)).into()
    }

    pub fn signature(&mut self, constant: ConstantId) -> Result<Rc<Signature>> {
        if let Some(signature) = self.translator.signatures.get(&constant) {
            return Ok(signature.clone());
        }
        let signature = Rc::new(Signature::of(self.program.export, constant, self.meter)?);
        self.translator.signatures.insert(constant, signature.clone());
        Ok(signature)
    }

    pub fn is_erased(&self, kind: Kind) -> bool {
        match kind {
            Kind::Data => false,
            Kind::Type => self.translator.erasure >= Erasure::Types,
            Kind::Proof => self.translator.erasure >= Erasure::TypesAndProofs,
        }
    }

    fn free_indices(&mut self, term: TermId) -> Result<Vec<u32>> {
        let (free, mut indices) = (self.program.free(term), Vec::new());
        self.meter.spend(free.range())?;
        free.for_each(|index| indices.push(index));
        Ok(indices)
    }

    fn function_of(&mut self, term: TermId) -> Result<Code> {
        let indices = self.free_indices(term)?;
        let parameters = self.translator.variables(indices.len());
        self.scope = vec![Code::unknown(); self.program.free(term).range() as usize];
        for (&index, &parameter) in indices.iter().zip(&parameters) {
            let place = self.scope.len() - 1 - index as usize;
            self.scope[place] = parameter.into();
        }
        Ok(Code::lambda(parameters, self.in_place(term)?))
    }

    fn variable(&self, index: u32) -> Code {
        self.scope[self.scope.len() - 1 - index as usize].clone()
    }

    /// The code of a part of a term. A closed computation is a global, so that it is done once.
    pub fn part(&mut self, term: TermId) -> Result<Code> {
        let is_global = match self.program.term(term) {
            Term::Apply(..) | Term::Let(..) | Term::Project(..) | Term::Text(_) => {
                self.program.free(term).range() == 0 || self.size > LARGE
            }
            Term::Lambda(_) => self.size > LARGE,
            Term::Number(place) => bits(self.program.number(place)) > SHORT_BITS,
            _ => false,
        };
        if !is_global {
            return deeper(|| self.in_place(term));
        }
        let indices = self.free_indices(term)?;
        let variables = indices.into_iter().map(|index| self.variable(index)).collect();
        Ok(self.global(Source::Term(term)).applied(variables))
    }

    /// The code of a term whose free variables are in the scope.
    pub fn in_place(&mut self, mut term: TermId) -> Result<Code> {
        self.meter.spend(8)?;
        self.size += 1;
        let outer = self.scope.len();
        let code = match self.program.term(term) {
            Term::Variable(index) => self.variable(index),
            Term::Constant(_) | Term::Apply(..) => self.application(term)?,
            Term::Lambda(_) => {
                let mut parameters = Vec::new();
                while let Term::Lambda(body) = self.program.term(term) {
                    self.meter.spend(4)?;
                    parameters.push(self.bind());
                    term = body;
                }
                Code::lambda(parameters, self.part(term)?)
            }
            Term::Let(value, body) => {
                let value = self.part(value)?;
                Expr::Let(self.bind(), value, self.part(body)?).into()
            }
            Term::Project(structure, field, subject) => {
                let subject = self.part(subject)?;
                self.projection(structure, field, subject)?
            }
            Term::Number(place) => {
                self.meter.spend((bits(self.program.number(place)) / 64) as u32)?;
                Expr::Number(self.program.number(place).clone()).into()
            }
            Term::Text(text) => self.text(text),
            Term::Unknown => Code::unknown(),
        };
        self.scope.truncate(outer);
        Ok(code)
    }

    fn bind(&mut self) -> Variable {
        let variable = self.translator.variable();
        self.scope.push(variable.into());
        variable
    }

    /// The function of a term, and its arguments from the first.
    pub fn spine(&mut self, mut term: TermId) -> Result<(TermId, Vec<TermId>)> {
        let mut arguments = Vec::new();
        while let Term::Apply(function, argument) = self.program.term(term) {
            self.meter.spend(2)?;
            arguments.push(argument);
            term = function;
        }
        arguments.reverse();
        Ok((term, arguments))
    }

    fn parts(&mut self, terms: &[TermId]) -> Result<Vec<Code>> {
        terms.iter().map(|&term| self.part(term)).collect()
    }

    fn application(&mut self, term: TermId) -> Result<Code> {
        let (function, arguments) = self.spine(term)?;
        let Term::Constant(constant) = self.program.term(function) else {
            return Ok(self.part(function)?.applied(self.parts(&arguments)?));
        };
        // The kernel has seen to it that a rule passes its own parameters, motives and minor premises on.
        if let Some((recursor, about, own)) = self.rule
            && recursor == constant
            && let Some(from_major) = arguments.get(about.major() as usize..)
        {
            return Ok(Code::from(own).applied(self.parts(from_major)?));
        }
        let signature = self.signature(constant)?;
        if self.is_erased(signature.own) {
            return Ok(Code::unknown());
        }
        let mut codes = Vec::new();
        for (place, &argument) in arguments.iter().enumerate() {
            let is_erased = self.is_erased(signature.argument(place));
            codes.push(if is_erased { Code::unknown() } else { self.part(argument)? });
        }
        let is_sibling =
            self.rule.is_some() && matches!(self.program.export[constant].role, Role::Recursor(_));
        let source =
            if is_sibling { Source::Sibling(constant) } else { Source::Constant(constant) };
        Ok(self.global(source).applied(codes))
    }

    /// `String.ofList` on the characters of a literal.
    fn text(&mut self, text: u32) -> Code {
        let Some(spelling) = self.program.export.builtins.spelling else { return Code::unknown() };
        let characters = self.global(Source::Characters(text, 0));
        self.global(Source::Constant(spelling.of_list)).applied(vec![characters])
    }

    fn characters(&mut self, text: u32, start: usize) -> Code {
        let export = self.program.export;
        let Some(spelling) = export.builtins.spelling else { return Code::unknown() };
        let Some(letter) = export.texts[text as usize][start..].chars().next() else {
            return self.global(Source::Constant(spelling.nil)).applied(vec![Code::unknown()]);
        };
        let code = Expr::Number(u32::from(letter).into()).into();
        let first = self.global(Source::Constant(spelling.of_number)).applied(vec![code]);
        let rest = self.global(Source::Characters(text, start + letter.len_utf8()));
        self.global(Source::Constant(spelling.cons)).applied(vec![Code::unknown(), first, rest])
    }
}
