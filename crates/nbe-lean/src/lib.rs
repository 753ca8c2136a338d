//! A checker of Lean 4's exports.
//!
//! ```
//! use nbe_lean::{Checker, Export, Verdict};
//!
//! // def T : Type := Prop
//! let file = r#"{"meta":{"format":{"version":"3.1.0"}}}
//! {"in":1,"str":{"pre":0,"str":"T"}}
//! {"il":1,"succ":0}
//! {"ie":0,"sort":1}
//! {"ie":1,"sort":0}
//! {"def":{"name":1,"levelParams":[],"type":0,"value":1,"hints":"abbrev","safety":"safe"}}"#;
//! let export = Export::read(file.as_bytes(), 1 << 30)?;
//! let report = Checker::default().check(&export);
//! assert_eq!(report.outcomes[0].verdict, Verdict::Accepted);
//! # Ok::<(), nbe_lean::ReadError>(())
//! ```
//!
//! To read the source, follow a file through it: `reader` makes an `export`, and `checker` hands each declaration to the
//! `rules`. Those hold types by handle, and leave all computing to a backend behind the trait in `types`.

#![forbid(unsafe_code)]

mod arithmetic;
mod axioms;
mod builtins;
mod checker;
mod export;
mod glued;
mod goals;
mod method;
mod reader;
mod report;
mod rules;
mod subst;
mod types;
mod universes;

pub use axioms::{Assumption, Axioms};
pub use checker::Checker;
pub use export::{Export, NameError, Named};
pub use method::Method;
pub use reader::{ReadError, ReadErrorKind, looks_like_an_export};
pub use report::{Outcome, Profile, Report, Verdict};
pub use rules::{Premise, Refusal};
pub use types::Rule;

use nbe_core::{Error, Meter};

/// Gives each of its members a number, in the order in which they came.
type Set<T> = indexmap::IndexSet<T, rustc_hash::FxBuildHasher>;

/// Leaves a declaration undecided, for this reason.
fn decline(reason: String, meter: &mut Meter) -> Error {
    meter.remark(reason);
    Error::Unsupported
}

/// Defines an enumeration whose variants have a name and a sentence, which is also their documentation.
macro_rules! named {
    ($(#[$doc:meta])* $type:ident { $($variant:ident $name:literal $about:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum $type {
            $(#[doc = $about] $variant,)*
        }

        impl $type {
            /// Every one.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// Its name in messages and reports.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            /// What it says.
            pub fn about(self) -> &'static str {
                match self {
                    $(Self::$variant => $about,)*
                }
            }
        }
    };
}
use named;
