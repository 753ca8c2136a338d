//! What Lean derives from a block of inductive types: its counts, its flags and its recursors.
//!
//! It shares no code with the checker's derivation. It checks nothing, so that a block with a flaw gets the
//! recursors that a kernel which missed the flaw would want.

use super::syntax::{Binder, Block, Constant, Level, Name, Node, Term, Variable, terms_of};
use serde_json::json;

/// A block that is nested in itself at ever new parameters would have no end of members.
const MOST_MEMBERS: usize = 64;

/// A type of the block, or one that it is nested in, at its parameters.
struct Member {
    ty: Term,
    parameters: usize,
    indices: Vec<Variable>,
    /// The name, the term at the parameters, and the type after them.
    constructors: Vec<(Name, Term, Term)>,
    recursor: String,
}

pub(super) struct Derivation<'b> {
    block: &'b Block,
    parameters: Vec<Variable>,
    members: Vec<Member>,
    /// The level of the motives, if they are not propositions.
    target: Option<Name>,
    motives: Vec<Variable>,
    minors: Vec<Variable>,
}

/// A type without `optParam` or `outParam` round it. If it `unfolds`, `Same` goes too, and so does a lambda that is applied.
fn bare(ty: &Term, unfolds: bool) -> Term {
    match ty.spine() {
        (Node::Constant(name, _), arguments)
            if !arguments.is_empty()
                && (name.ends_with("Param") || unfolds && **name == *"Same") =>
        {
            bare(&arguments[0], unfolds)
        }
        (Node::Bind(Binder::Lambda, variable, body), arguments)
            if unfolds && !arguments.is_empty() =>
        {
            let value = &arguments[0];
            let body = body.replaced(&mut |term| (*term == variable.term()).then(|| value.clone()));
            bare(&body.apply(&arguments[1..]), unfolds)
        }
        _ => ty.clone(),
    }
}

fn without_annotations(variables: Vec<Variable>) -> Vec<Variable> {
    variables
        .into_iter()
        .map(|variable| Variable { ty: bare(&variable.ty, false), ..variable })
        .collect()
}

/// The variables and the result of a type, with the library's synonyms unfolded.
fn unfolded_telescope(ty: &Term) -> (Vec<Variable>, Term) {
    let (variables, result) = bare(ty, true).telescope();
    if variables.is_empty() {
        return (variables, result);
    }
    let (later, result) = unfolded_telescope(&result);
    ([without_annotations(variables), later].concat(), result)
}

impl<'b> Derivation<'b> {
    /// `is_large` overrules what can be seen without types: whether the block is surely no proposition, or has no fields.
    pub fn new(block: &'b Block, earlier: &[&Block], is_large: Option<bool>) -> Self {
        let mut parameters = without_annotations(block.types[0].ty.telescope().0);
        parameters.truncate(block.parameters);
        let levels = Vec::from_iter(block.levels.iter().cloned().map(Level::Parameter));
        let mut this = Self {
            block,
            parameters,
            members: Vec::new(),
            target: None,
            motives: Vec::new(),
            minors: Vec::new(),
        };
        this.add_members(block, &levels, &terms_of(&this.parameters));
        let mut place = 0;
        while place < this.members.len().min(MOST_MEMBERS) {
            for (.., ty) in this.members[place].constructors.clone() {
                this.find_nested(&ty, earlier);
            }
            place += 1;
        }
        if is_large.unwrap_or(
            this.universe().at(&|_| 0) > 0
                || this.has_no_fields()
                || this.members.len() == 1 && this.members[0].constructors.is_empty(),
        ) {
            let names =
                ["u".to_string()].into_iter().chain((1..).map(|number| format!("u_{number}")));
            this.target = names.map(Name::from).find(|name| !block.levels.contains(name));
        }
        this.motives = this
            .members
            .iter()
            .map(|member| {
                Variable::new("motive", this.sort().under(Binder::Pi, &member.with_major()))
            })
            .collect();
        let constructors = this.members.iter().enumerate().flat_map(|(place, member)| {
            member.constructors.iter().map(move |constructor| (place, constructor))
        });
        this.minors = constructors
            .map(|(place, (_, term, ty))| Variable::new("minor", this.minor(place, term, ty)))
            .collect();
        this
    }

    fn universe(&self) -> Level {
        match &*unfolded_telescope(&self.block.types[0].ty).1.0 {
            Node::Sort(level) => level.clone(),
            _ => Level::Zero,
        }
    }

    /// Whether there is one constructor in all, and that has no fields.
    fn has_no_fields(&self) -> bool {
        matches!(&self.members[..], [member] if matches!(&member.constructors[..], [(.., ty)] if ty.telescope().0.is_empty()))
    }

    fn target(&self) -> Level {
        self.target.clone().map_or(Level::Zero, Level::Parameter)
    }

    fn sort(&self) -> Term {
        Node::Sort(self.target()).into()
    }

    fn mentions_block(&self, term: &Term) -> bool {
        term.has(&mut |node| matches!(node, Node::Constant(name, _) if self.block.types.iter().any(|ty| ty.name == *name)))
    }

    fn add_members(&mut self, block: &Block, levels: &[Level], parameters: &[Term]) {
        let instance = Vec::from_iter(block.levels.iter().cloned().zip(levels.iter().cloned()));
        let applied = |name: &str| Term::constant(name, levels).apply(parameters);
        for ty in &block.types {
            let recursor = match self.members.len().checked_sub(self.block.types.len()) {
                Some(nested) => format!("{}.rec_{}", self.block.types[0].name, nested + 1),
                None => format!("{}.rec", ty.name),
            };
            self.members.push(Member {
                ty: applied(&ty.name),
                parameters: parameters.len(),
                indices: unfolded_telescope(&ty.ty.instantiated(&instance, parameters)).0,
                constructors: ty
                    .constructors
                    .iter()
                    .map(|(name, ty)| {
                        (name.clone(), applied(name), ty.instantiated(&instance, parameters))
                    })
                    .collect(),
                recursor,
            });
        }
    }

    fn find_nested(&mut self, term: &Term, earlier: &[&Block]) {
        if let (Node::Constant(name, levels), arguments) = term.spine()
            && let Some(outer) =
                earlier.iter().find(|outer| outer.types.iter().any(|ty| ty.name == *name))
            && let Some(parameters) = arguments.get(..outer.parameters)
            && parameters.iter().any(|parameter| self.mentions_block(parameter))
        {
            if self.occurrence(term).is_none() {
                self.add_members(outer, levels, parameters);
            }
            return;
        }
        term.parts().for_each(|part| self.find_nested(part, earlier));
    }

    /// The member that a type is, and its indices.
    fn occurrence(&self, ty: &Term) -> Option<(usize, Vec<Term>)> {
        let (head, arguments) = ty.spine();
        self.members.iter().enumerate().find_map(|(place, member)| {
            let (own, parameters) = member.ty.spine();
            let is_it = own == head
                && arguments.len() >= parameters.len()
                && parameters.iter().zip(&arguments).all(|(ours, theirs)| are_alike(ours, theirs));
            is_it.then(|| (place, arguments[member.parameters..].to_vec()))
        })
    }

    /// For each recursive field `u : ∀ xs, J js`: `function(J) js (u xs)`, under the `xs`.
    fn hypotheses(
        &self,
        fields: &[Variable],
        binder: Binder,
        function: impl Fn(usize) -> Term,
    ) -> Vec<Term> {
        let hypothesis = |field: &Variable| {
            let (variables, result) = unfolded_telescope(&field.ty);
            let (member, indices) = self.occurrence(&result)?;
            Some(
                function(member)
                    .apply(&indices)
                    .apply(&[field.term().apply(&terms_of(&variables))])
                    .under(binder, &variables),
            )
        };
        fields.iter().filter_map(hypothesis).collect()
    }

    fn indices_in(&self, member: usize, result: &Term) -> Vec<Term> {
        result.spine().1.into_iter().skip(self.members[member].parameters).collect()
    }

    fn minor(&self, member: usize, constructor: &Term, ty: &Term) -> Term {
        let (fields, result) = ty.telescope();
        let hypotheses = self.hypotheses(&fields, Binder::Pi, |member| self.motives[member].term());
        let conclusion = self.motives[member]
            .term()
            .apply(&self.indices_in(member, &result))
            .apply(&[constructor.apply(&terms_of(&fields))]);
        let hypotheses = Vec::from_iter(hypotheses.into_iter().map(|ty| Variable::new("ih", ty)));
        conclusion.under(Binder::Pi, &hypotheses).under(Binder::Pi, &without_annotations(fields))
    }

    fn prefix(&self) -> Vec<Variable> {
        [&self.parameters[..], &self.motives, &self.minors].concat()
    }

    fn levels(&self) -> Vec<Name> {
        self.target.iter().chain(&self.block.levels).cloned().collect()
    }

    /// A member's recursor on the parameters, motives and minor premises.
    fn recursor(&self, member: usize) -> Term {
        let levels = Vec::from_iter(self.levels().into_iter().map(Level::Parameter));
        Term::constant(&self.members[member].recursor, &levels).apply(&terms_of(&self.prefix()))
    }

    /// The fields of a constructor, and what the recursor makes of it.
    fn rule(&self, member: usize, place: usize) -> (Vec<Variable>, Term) {
        let minor =
            self.members[..member].iter().map(|member| member.constructors.len()).sum::<usize>()
                + place;
        let (fields, _) = self.members[member].constructors[place].2.telescope();
        let hypotheses = self.hypotheses(&fields, Binder::Lambda, |member| self.recursor(member));
        let body = self.minors[minor].term().apply(&terms_of(&fields)).apply(&hypotheses);
        (without_annotations(fields), body)
    }

    /// The types, then the constructors, and then the recursors.
    pub fn constants(&self) -> Vec<Constant> {
        let Block { levels, parameters, types, is_unsafe } = self.block;
        let all = Vec::from_iter(types.iter().map(|ty| &*ty.name));
        let fields = self
            .members
            .iter()
            .flat_map(|member| &member.constructors)
            .flat_map(|(.., ty)| ty.telescope().0);
        let recursive = Vec::from_iter(fields.filter(|field| self.mentions_block(&field.ty)));
        let mut constants = Vec::from_iter(types.iter().zip(&self.members).map(|(ty, member)| {
            let facts = json!({
                "all": all, "ctors": Vec::from_iter(ty.constructors.iter().map(|(name, _)| &**name)), "isUnsafe": is_unsafe,
                "numParams": parameters, "numIndices": member.indices.len(), "numNested": self.members.len() - types.len(),
                "isRec": !recursive.is_empty(), "isReflexive": recursive.iter().any(|field| matches!(*field.ty.0, Node::Bind(..))),
            });
            Constant::new("types", &ty.name, levels, ty.ty.clone(), facts)
        }));
        for inductive in types {
            constants.extend(inductive.constructors.iter().enumerate().map(|(place, (name, ty))| {
                let fields = ty.telescope().0.len().saturating_sub(*parameters);
                let facts = json!({ "induct": *inductive.name, "cidx": place, "numParams": parameters, "numFields": fields, "isUnsafe": is_unsafe });
                Constant::new("ctors", name, levels, ty.clone(), facts)
            }));
        }
        constants.extend(self.members.iter().enumerate().map(|(place, member)| {
            let facts = json!({
                "all": all, "numParams": parameters, "numMotives": self.motives.len(), "numMinors": self.minors.len(),
                "numIndices": member.indices.len(), "isUnsafe": is_unsafe, "k": self.has_no_fields() && self.universe().at(&|_| 1) == 0,
            });
            let rest = member.with_major();
            let ty = self.motives[place].term().apply(&terms_of(&rest)).under(Binder::Pi, &rest).under(Binder::Pi, &self.prefix());
            let rules = member.constructors.iter().enumerate().map(|(constructor, (name, ..))| {
                let (fields, body) = self.rule(place, constructor);
                (name.clone(), fields.len(), body.under(Binder::Lambda, &fields).under(Binder::Lambda, &self.prefix()))
            });
            Constant { rules: rules.collect(), ..Constant::new("recs", &member.recursor, &self.levels(), ty, facts) }
        }));
        constants
    }

    /// The theorem that a recursor computes on a constructor, by `rfl`. They are counted through the block, and round again.
    pub fn computation(&self, number: usize) -> Option<Constant> {
        let mut places =
            self.members.iter().enumerate().flat_map(|(member, of)| {
                (0..of.constructors.len()).map(move |place| (member, place))
            });
        let (member, place) = places.nth(number.checked_rem(self.minors.len())?)?;
        let ((fields, result), (_, constructor, ty)) =
            (self.rule(member, place), &self.members[member].constructors[place]);
        let arguments = [
            self.indices_in(member, &ty.telescope().1),
            vec![constructor.apply(&terms_of(&fields))],
        ]
        .concat();
        let (ty, call) = (
            self.motives[member].term().apply(&arguments),
            self.recursor(member).apply(&arguments),
        );
        let (variables, name) = (
            [self.prefix(), fields].concat(),
            format!("{}.computes_{number}", self.block.types[0].name),
        );
        let statement = Term::constant("Eq", &[self.target()])
            .apply(&[ty.clone(), call, result.clone()])
            .under(Binder::Pi, &variables);
        let proof = Term::constant("Eq.refl", &[self.target()])
            .apply(&[ty, result])
            .under(Binder::Lambda, &variables);
        Some(Constant {
            value: Some(proof),
            ..Constant::new("thm", &name, &self.levels(), statement, json!({ "all": [name] }))
        })
    }
}

impl Member {
    /// Its indices, and an element at those.
    fn with_major(&self) -> Vec<Variable> {
        [&self.indices[..], &[Variable::new("t", self.ty.apply(&terms_of(&self.indices)))]].concat()
    }
}

/// Equality, but for the identities of bound variables.
fn are_alike(left: &Term, right: &Term) -> bool {
    match (&*left.0, &*right.0) {
        (Node::Apply(..), Node::Apply(..)) => {
            left.parts().zip(right.parts()).all(|(left, right)| are_alike(left, right))
        }
        (Node::Bind(binder, ours, our_body), Node::Bind(other, theirs, their_body)) => {
            let common = Variable::new("_", ours.ty.clone()).term();
            let opened = |variable: &Variable, body: &Term| {
                body.replaced(&mut |term| (*term == variable.term()).then(|| common.clone()))
            };
            binder == other
                && are_alike(&ours.ty, &theirs.ty)
                && are_alike(&opened(ours, our_body), &opened(theirs, their_body))
        }
        (left, right) => left == right,
    }
}
