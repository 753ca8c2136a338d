//! The generators and the shrinker on their own: by seed, and as `quickcheck` sees them.

use super::generate::{self, Random};
use super::{TypedCase, UntypedCase, shrink};
use quickcheck::{Arbitrary, Gen};
use rand::SeedableRng;

impl TypedCase {
    /// A random case. One seed gives one case on every machine.
    pub fn from_seed(seed: u64) -> Self {
        generate::typed(&mut Random::seed_from_u64(seed), nbe_core::Features::ALL)
    }
}

impl UntypedCase {
    /// A random case. One seed gives one case on every machine.
    pub fn from_seed(seed: u64) -> Self {
        generate::untyped(&mut Random::seed_from_u64(seed))
    }
}

/// `u64::arbitrary` would give 0, 1 or the maximum a tenth of the time.
fn seed(source: &mut Gen) -> u64 {
    let bytes: [u8; 256] = std::array::from_fn(|byte| byte as u8);
    u64::from_le_bytes([(); 8].map(|()| source.choose(&bytes).copied().unwrap_or(0)))
}

impl Arbitrary for TypedCase {
    fn arbitrary(source: &mut Gen) -> Self {
        Self::from_seed(seed(source))
    }

    /// Smaller cases, all well typed.
    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        Box::new(shrink::smaller_typed(self))
    }
}

impl Arbitrary for UntypedCase {
    fn arbitrary(source: &mut Gen) -> Self {
        Self::from_seed(seed(source))
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        Box::new(shrink::smaller_untyped(self))
    }
}
