//! From records to an export: the file's indices become our handles.

use crate::fault::Fault;
use crate::record::{self, Block, Index, Record, Stated};
use dashu_int::UBig;
use nbe_kernel::export::{
    Constant, Constructor, Export, Inductive, Level, LevelId, Name, Recursor, RecursorRule, Role,
    Safety, Term, TermId,
};
use nbe_meter::Meter;
use rustc_hash::FxHashMap;

/// No term can be this deep, so a variable with a greater index is just as loose.
const FARTHEST: u64 = 1 << 31;

type Result<T> = std::result::Result<T, Fault>;

/// The handle of each index. The exporter counts as we do, and then there is nothing to store.
struct Handles {
    kind: &'static str,
    /// Each index below this is its own handle.
    in_step: u32,
    others: FxHashMap<Index, u32>,
}

impl Handles {
    fn new(kind: &'static str, predefined: u32) -> Self {
        Self { kind, in_step: predefined, others: FxHashMap::default() }
    }

    #[inline(always)]
    fn get(&self, index: Index) -> Result<u32> {
        if index < Index::from(self.in_step) {
            return Ok(index as u32);
        }
        std::hint::cold_path();
        self.others.get(&index).copied().ok_or(Fault::Missing { kind: self.kind, index })
    }

    #[inline(always)]
    fn set(&mut self, index: Index, handle: u32) -> Result<()> {
        if index == Index::from(self.in_step) && handle == self.in_step && self.others.is_empty() {
            self.in_step += 1;
        } else if index < Index::from(self.in_step) || self.others.insert(index, handle).is_some() {
            return Err(Fault::Repeated { kind: self.kind, index });
        }
        Ok(())
    }
}

pub(crate) struct Builder {
    pub export: Export,
    names: Handles,
    levels: Handles,
    terms: Handles,
}

impl Builder {
    pub fn new() -> Self {
        Self {
            export: Export::default(),
            names: Handles::new("name", 1),
            levels: Handles::new("level", 1),
            terms: Handles::new("term", 0),
        }
    }

    #[inline(always)]
    fn begin_line(&mut self, line: u64, meter: &mut Meter) -> Result<()> {
        self.export.loose_end.get_or_insert(line);
        Ok(meter.spend(8)?)
    }

    /// As [`Builder::add`], with no record made.
    #[inline(always)]
    pub fn add_application(
        &mut self,
        index: Index,
        apply: record::Apply,
        line: u64,
        meter: &mut Meter,
    ) -> Result<()> {
        self.begin_line(line, meter)?;
        let term = Term::Apply(self.term(apply.function)?, self.term(apply.argument)?);
        let term = self.export.terms.add(term, false, meter)?;
        self.terms.set(index, term.0)
    }

    #[inline(always)]
    pub fn add(&mut self, record: Record, line: u64, meter: &mut Meter) -> Result<()> {
        self.begin_line(line, meter)?;
        match record {
            Record::Version(_) => {
                Err(Fault::Malformed("only the first record may be \"meta\"".into()))
            }
            Record::Name { index, prefix, part } => {
                let name = self.export.names.add(self.name(prefix)?, part);
                self.names.set(index, name.0)
            }
            Record::Level(index, level) => {
                let level = self.add_level(level)?;
                self.levels.set(index, level.0)
            }
            Record::Term(index, term) => {
                let term = self.add_term(term, meter)?;
                self.terms.set(index, term.0)
            }
            Record::Declaration(declaration) => {
                let constants = self.constants(*declaration)?;
                self.export.declare(line, constants);
                self.export.loose_end = None;
                Ok(())
            }
        }
    }

    #[inline]
    fn name(&self, index: Index) -> Result<Name> {
        self.names.get(index).map(Name)
    }

    fn names(&self, indices: &[Index]) -> Result<Vec<Name>> {
        indices.iter().map(|&index| self.name(index)).collect()
    }

    fn level(&self, index: Index) -> Result<LevelId> {
        self.levels.get(index).map(LevelId)
    }

    #[inline(always)]
    fn term(&self, index: Index) -> Result<TermId> {
        self.terms.get(index).map(TermId)
    }

    fn add_level(&mut self, level: record::Level) -> Result<LevelId> {
        let level = match level {
            record::Level::Successor(level) => Level::Successor(self.level(level)?),
            record::Level::Max([left, right]) => Level::Max(self.level(left)?, self.level(right)?),
            record::Level::ImpredicativeMax([left, right]) => {
                Level::ImpredicativeMax(self.level(left)?, self.level(right)?)
            }
            record::Level::Parameter(name) => Level::Parameter(self.name(name)?),
        };
        Ok(self.export.levels.add(level))
    }

    #[inline]
    fn add_term(&mut self, term: record::Term, meter: &mut Meter) -> Result<TermId> {
        let mut has_level_parameters = false;
        let term = match term {
            record::Term::Variable(index) => Term::Variable(index.min(FARTHEST) as u32),
            record::Term::Sort(level) => {
                let level = self.level(level)?;
                has_level_parameters = self.export.levels.has_parameters(level);
                Term::Sort(level)
            }
            record::Term::Constant(record::Constant { name, levels }) => {
                let levels: Box<[_]> =
                    levels.into_iter().map(|level| self.level(level)).collect::<Result<_>>()?;
                has_level_parameters =
                    levels.iter().any(|&level| self.export.levels.has_parameters(level));
                Term::Constant(self.name(name)?, self.export.levels.add_list(levels))
            }
            record::Term::Apply(record::Apply { function, argument }) => {
                Term::Apply(self.term(function)?, self.term(argument)?)
            }
            record::Term::Bind(binder, record::Bind { name, domain, body }) => Term::Bind {
                binder,
                name: self.name(name)?,
                domain: self.term(domain)?,
                body: self.term(body)?,
            },
            record::Term::Let(record::Let { name, ty, value, body }) => {
                self.name(name)?;
                Term::Let { ty: self.term(ty)?, value: self.term(value)?, body: self.term(body)? }
            }
            record::Term::Project(record::Project { structure, field, subject }) => Term::Project {
                structure: self.name(structure)?,
                field: field.min(FARTHEST) as u32,
                subject: self.term(subject)?,
            },
            record::Term::Number(digits) => {
                Term::Number(self.export.numbers.insert_full(number(&digits)?).0 as u32)
            }
            record::Term::Text(text) => {
                Term::Text(self.export.texts.insert_full(text.into()).0 as u32)
            }
            record::Term::Annotated(term) => return self.term(term),
        };
        Ok(self.export.terms.add(term, has_level_parameters, meter)?)
    }

    fn constants(&mut self, declaration: record::Declaration) -> Result<Vec<Constant>> {
        use record::Declaration::{Axiom, Definition, Inductive, Opaque, Quotient, Theorem};
        let value = |stated: &Stated| self.term(field(stated.value, "value")?);
        let (role, safety, stated) = match declaration {
            Axiom(stated) => (Role::Axiom, safety(&stated)?, stated),
            Definition(stated) => (
                Role::Definition(value(&stated)?, field(stated.hints, "hints")?),
                field(stated.safety, "safety")?,
                stated,
            ),
            Theorem(stated) => (Role::Theorem(value(&stated)?), Safety::Safe, stated),
            Opaque(stated) => (Role::Opaque(value(&stated)?), safety(&stated)?, stated),
            Quotient(stated) => (Role::Quotient(field(stated.kind, "kind")?), Safety::Safe, stated),
            Inductive(block) => return self.block(block),
        };
        Ok(vec![self.constant(&stated, safety, role)?])
    }

    fn block(&mut self, Block { types, ctors, recs }: Block) -> Result<Vec<Constant>> {
        if types.is_empty() {
            return Err(Fault::Malformed("this block of inductive types has no types".into()));
        }
        let types = types.iter().map(|stated| Ok((stated, self.inductive(stated)?)));
        let constructors = ctors.iter().map(|stated| Ok((stated, self.constructor(stated)?)));
        let recursors = recs.iter().map(|stated| Ok((stated, self.recursor(stated)?)));
        let roles: Vec<_> = types.chain(constructors).chain(recursors).collect::<Result<_>>()?;
        roles
            .into_iter()
            .map(|(stated, role)| self.constant(stated, safety(stated)?, role))
            .collect()
    }

    fn constant(&mut self, stated: &Stated, safety: Safety, role: Role) -> Result<Constant> {
        let parameters =
            self.export.levels.add_parameters(self.names(&stated.level_params)?.into());
        Ok(Constant::new(self.name(stated.name)?, parameters, self.term(stated.ty)?, safety, role))
    }

    fn inductive(&self, stated: &Stated) -> Result<Role> {
        Ok(Role::Inductive(Box::new(Inductive {
            parameters: field(stated.num_params, "numParams")?,
            indices: field(stated.num_indices, "numIndices")?,
            all: self.names(field(stated.all.as_ref(), "all")?)?,
            constructors: self.names(field(stated.ctors.as_ref(), "ctors")?)?,
            nested: field(stated.num_nested, "numNested")?,
            is_recursive: field(stated.is_rec, "isRec")?,
            is_reflexive: field(stated.is_reflexive, "isReflexive")?,
        })))
    }

    fn constructor(&self, stated: &Stated) -> Result<Role> {
        Ok(Role::Constructor(Constructor {
            inductive: self.name(field(stated.induct, "induct")?)?,
            place: field(stated.cidx, "cidx")?,
            parameters: field(stated.num_params, "numParams")?,
            fields: field(stated.num_fields, "numFields")?,
        }))
    }

    fn recursor(&self, stated: &Stated) -> Result<Role> {
        let rules = field(stated.rules.as_ref(), "rules")?.iter().map(|rule| {
            Ok(RecursorRule {
                constructor: self.name(rule.ctor)?,
                fields: rule.nfields,
                value: self.term(rule.rhs)?,
            })
        });
        Ok(Role::Recursor(Box::new(Recursor {
            all: self.names(field(stated.all.as_ref(), "all")?)?,
            parameters: field(stated.num_params, "numParams")?,
            motives: field(stated.num_motives, "numMotives")?,
            minors: field(stated.num_minors, "numMinors")?,
            indices: field(stated.num_indices, "numIndices")?,
            rules: rules.collect::<Result<_>>()?,
            has_k: field(stated.k, "k")?,
        })))
    }
}

fn field<T>(value: Option<T>, key: &str) -> Result<T> {
    value.ok_or_else(|| Fault::Malformed(format!("missing field `{key}`")))
}

fn safety(stated: &Stated) -> Result<Safety> {
    Ok(if field(stated.is_unsafe, "isUnsafe")? { Safety::Unsafe } else { Safety::Safe })
}

fn number(digits: &str) -> Result<UBig> {
    let is_decimal = digits.bytes().all(|byte| byte.is_ascii_digit());
    let number = is_decimal.then(|| digits.parse().ok()).flatten();
    number.ok_or_else(|| Fault::Malformed("\"natVal\" must be decimal digits".into()))
}
