//! The one choice of hasher. It has no random seed, so the same input gives the same bytes.

mod names;
mod sharded;

use std::hash::{BuildHasher as _, Hash};

pub(crate) use names::{NameTable, ShortName};
pub(crate) use sharded::ShardedTable;

type BuildHasher = rustc_hash::FxBuildHasher;
pub(crate) type HashMap<K, V> = hashbrown::HashMap<K, V, BuildHasher>;
pub(crate) type HashSet<K> = hashbrown::HashSet<K, BuildHasher>;

#[inline]
pub(crate) fn fingerprint(value: impl Hash) -> u64 {
    BuildHasher::default().hash_one(value)
}

/// Most tables of a small call stay below this, and growing to it in steps would cost more than using them.
const FEW: usize = 14;

pub(crate) fn small_map<K, V>() -> HashMap<K, V> {
    HashMap::with_capacity_and_hasher(FEW, BuildHasher::default())
}

pub(crate) fn small_set<K>() -> HashSet<K> {
    HashSet::with_capacity_and_hasher(FEW, BuildHasher::default())
}
