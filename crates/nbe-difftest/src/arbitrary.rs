//! The generators and the shrinker as `quickcheck` sees them.

use crate::{TypedCase, UntypedCase, shrink};
use quickcheck::{Arbitrary, Gen};

impl Arbitrary for TypedCase {
    fn arbitrary(source: &mut Gen) -> Self {
        Self::from_seed(u64::arbitrary(source))
    }

    /// Smaller cases, all well typed.
    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        Box::new(shrink::smaller_typed(self))
    }
}

impl Arbitrary for UntypedCase {
    fn arbitrary(source: &mut Gen) -> Self {
        Self::from_seed(u64::arbitrary(source))
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        Box::new(shrink::smaller_untyped(self))
    }
}
