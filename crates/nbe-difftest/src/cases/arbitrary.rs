//! The generators and the shrinker on their own: by seed, and as `quickcheck` sees them.

use super::generate::{self, Random};
use super::{TypedCase, UntypedCase, shrink};
use quickcheck::{Arbitrary, Gen};
use rand::SeedableRng;

impl TypedCase {
    /// A random case. One seed gives one case on every machine.
    pub fn from_seed(seed: u64) -> Self {
        generate::typed(&mut Random::seed_from_u64(seed))
    }
}

impl UntypedCase {
    /// A random case. One seed gives one case on every machine.
    pub fn from_seed(seed: u64) -> Self {
        generate::untyped(&mut Random::seed_from_u64(seed))
    }
}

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
