//! Dealing the declarations of a library into *parts*, each of which is a fair sample of it.

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

/// The declarations that the checker takes with one arena. They stay together, as neighbours share terms.
pub(super) const BATCH: usize = 256;
pub(super) const PARTS: usize = 64;
/// A sample is the first so many parts.
pub(super) const SAMPLE: usize = 16;
pub(super) const SEED: u64 = 1;

/// The numbers of some declarations, in ascending order.
pub(super) type Part = Vec<usize>;

pub(super) fn random() -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(SEED)
}

/// Shuffles the batches, and deals at most `most` of them.
pub(super) fn deal(declarations: &[usize], most: usize) -> Vec<Part> {
    let mut batches = Vec::from_iter(declarations.chunks(BATCH));
    batches.shuffle(&mut random());
    batches.truncate(most);
    let mut parts = vec![Part::new(); batches.len().min(PARTS)];
    for (place, batch) in batches.into_iter().enumerate() {
        parts[place % PARTS].extend(batch);
    }
    parts.iter_mut().for_each(|part| part.sort_unstable());
    parts
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_parts_hold_each_declaration_once_and_keep_batches_whole() {
        let declarations = Vec::from_iter(0..100 * BATCH + 7);
        let parts = deal(&declarations, usize::MAX);
        assert_eq!(parts.len(), PARTS);
        assert!(
            parts.iter().flat_map(|part| part.chunks(BATCH)).all(|batch| batch[0] % BATCH == 0)
        );
        let mut all = parts.concat();
        assert_ne!(all, declarations);
        all.sort_unstable();
        assert_eq!(all, declarations);
    }
}
