//! What a backend can report about its work: costs, and which rules fired.

use std::collections::BTreeMap;

macro_rules! named {
    ($(#[$doc:meta])* $type:ident { $($variant:ident $name:literal $about:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum $type {
            $(#[doc = $about] $variant,)*
        }

        impl $type {
            /// Every one, in the order of tables.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// Its name in tables and in JSON.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

named! {
    /// A cost that backends count.
    Counter {
        Betas "betas" "Arguments bound to a lambda or another binder of the input.",
        Allocations "allocations" "Suspensions, closures, environments and neutrals made.",
        BinderBodies "binder-bodies" "Bodies evaluated to read a binder back.",
        NamesDrawn "names-drawn" "Names taken from a supply, or chosen by a search.",
        Scans "scans" "Nodes visited in search of free variables.",
        Shifts "shifts" "Indices adjusted because a term moved under binders.",
        NodesCopied "nodes-copied" "Nodes of the output copied from earlier output.",
        Unfoldings "unfoldings" "Uses of a definition that were replaced by its value.",
        FailedGuesses "failed-guesses" "Shortcuts in conversion that were tried and proved nothing.",
        CacheHits "cache-hits" "Questions of conversion that had been asked before.",
        RivalFuel "rival-fuel" "Steps spent by the loser, where two evaluators raced.",
    }
}

named! {
    /// A computation rule, or a corner of one that the tester must reach. `subst` reports them.
    Rule {
        Beta "beta" "A lambda meets its argument.",
        Fst "fst-pair" "The first projection of a pair.",
        Snd "snd-pair" "The second projection of a pair.",
        Let "let" "A local definition is substituted.",
        Definition "definition" "A definition in the context unfolds.",
        Annotation "annotation" "An annotation is dropped.",
        NatRecZero "natrec-zero" "Recursion on zero.",
        NatRecSuc "natrec-suc" "Recursion on a successor.",
        NatRecStuck "natrec-stuck" "Recursion on a neutral.",
        CaseElement "case-element" "A case selects a branch.",
        CaseSingle "case-single" "A case with one branch takes it.",
        CaseAbsurd "case-absurd" "A case with no branches is stuck.",
        CaseIdentity "case-identity" "Identity branches collapse.",
        CaseDisguised "case-disguised" "Identity branches under another motive stay.",
        CaseNearIdentity "case-near-identity" "Some branches, not all, are the identity.",
        CaseStuck "case-stuck" "A case on a neutral.",
        DependentMotive "dependent-motive" "An elimination whose motive uses its variable.",
        LargeElimination "large-elimination" "An elimination that computes a type.",
        StuckAtFunction "stuck-at-function" "A stuck `natrec` or `case` at a function type.",
        StuckAtPair "stuck-at-pair" "A stuck `natrec` or `case` at a pair type.",
        StuckAtSingleton "stuck-at-singleton" "A stuck `natrec` or `case` at a singleton type.",
        Where "where" "A proof is opened.",
        SingletonUnfold "singleton-unfold" "A neutral of singleton type becomes its element.",
        SingletonRedex "singleton-redex" "Such an unfolding makes a new redex.",
        EtaFunction "eta-function" "A neutral is expanded to a lambda.",
        EtaPair "eta-pair" "A neutral is expanded to a pair.",
        EtaSingleton "eta-singleton" "A term at a singleton type is replaced by the element.",
        EtaUnit "eta-unit" "A term at `Enum 1` becomes `#0/1`.",
        EtaEmpty "eta-empty" "A term at `Enum 0` becomes `star`.",
        EtaProof "eta-proof" "A term at `Prf A` becomes `star`.",
        SubstEmpty "subst-empty" "The empty substitution.",
        SubstIdentity "subst-identity" "The identity substitution.",
        SubstExtend "subst-extend" "An extended substitution.",
        SubstCompose "subst-compose" "A composed substitution.",
        SubstWeaken "subst-weaken" "Weakening.",
    }
}

/// The counts that a [`Meter`](crate::Meter) gathered.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Counters {
    costs: [u64; Counter::ALL.len()],
    rules: u64,
}

impl Counters {
    /// The value of a counter.
    pub fn get(&self, counter: Counter) -> u64 {
        self.costs[counter as usize]
    }

    /// Every counter by its name.
    pub fn by_name(&self) -> BTreeMap<String, u64> {
        Counter::ALL.iter().map(|&counter| (counter.name().into(), self.get(counter))).collect()
    }

    /// Whether a rule fired at least once.
    pub fn fired(&self, rule: Rule) -> bool {
        self.rules >> rule as u32 & 1 == 1
    }

    pub(crate) fn add(&mut self, counter: Counter, amount: u64) {
        self.costs[counter as usize] += amount;
    }

    pub(crate) fn fire(&mut self, rule: Rule) {
        self.rules |= 1 << rule as u32;
    }
}
