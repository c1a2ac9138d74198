//! The one choice of hasher. It has no random seed, so the same input gives the same bytes.

mod names;

pub(crate) use names::NameTable;

pub(crate) type BuildHasher = rustc_hash::FxBuildHasher;
pub(crate) type HashMap<K, V> = hashbrown::HashMap<K, V, BuildHasher>;
pub(crate) type HashSet<K> = hashbrown::HashSet<K, BuildHasher>;
