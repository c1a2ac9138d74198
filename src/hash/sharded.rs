//! A table that never stops for long to grow. Rehashing millions of entries at once would overrun a timeout.

use hashbrown::hash_table::HashTable;

/// From so many entries on, the table is split into shards, which grow at different moments.
const SPLIT_AT: usize = 1 << 17;
const SHARD_BITS: u32 = 8;

pub(crate) struct ShardedTable<T> {
    /// Unused once there are shards.
    whole: HashTable<T>,
    shards: Vec<HashTable<T>>,
}

impl<T> Default for ShardedTable<T> {
    fn default() -> ShardedTable<T> {
        ShardedTable { whole: HashTable::new(), shards: Vec::new() }
    }
}

/// Mixed again, since a table needs its own bits of the hash to vary.
#[inline]
fn shard_of(hash: u64) -> usize {
    ((hash >> 32 ^ hash << 7).wrapping_mul(0xd6e8_feb8_6659_fd93) >> (u64::BITS - SHARD_BITS)) as usize
}

impl<T> ShardedTable<T> {
    #[inline(always)]
    pub fn find(&mut self, hash: u64, is_same: impl FnMut(&T) -> bool) -> Option<&T> {
        self.part(hash).find(hash, is_same)
    }

    /// The entry must be new.
    #[inline(always)]
    pub fn insert(&mut self, entry: T, hash_of: impl Fn(&T) -> u64) {
        let hash = hash_of(&entry);
        self.growing_part(hash, &hash_of).insert_unique(hash, entry, hash_of);
    }

    /// The table in which this hash belongs.
    #[inline(always)]
    fn part(&mut self, hash: u64) -> &mut HashTable<T> {
        if self.shards.is_empty() { &mut self.whole } else { &mut self.shards[shard_of(hash)] }
    }

    /// Like [`ShardedTable::part`], for adding an entry.
    #[inline(always)]
    fn growing_part(&mut self, hash: u64, hash_of: &dyn Fn(&T) -> u64) -> &mut HashTable<T> {
        if self.whole.len() >= SPLIT_AT {
            self.split(hash_of);
        }
        self.part(hash)
    }

    #[cold]
    fn split(&mut self, hash_of: &dyn Fn(&T) -> u64) {
        self.shards.resize_with(1 << SHARD_BITS, || HashTable::with_capacity(2 * (SPLIT_AT >> SHARD_BITS)));
        for entry in std::mem::take(&mut self.whole) {
            let hash = hash_of(&entry);
            self.part(hash).insert_unique(hash, entry, hash_of);
        }
    }

    /// Forgets every entry. It keeps room for at most `spare` entries, since clearing costs as much as that.
    #[inline]
    pub fn clear(&mut self, spare: usize) {
        if self.whole.capacity() > spare || !self.shards.is_empty() {
            *self = ShardedTable::default();
        } else if !self.whole.is_empty() {
            self.whole.clear();
        }
    }

    /// About how many entries it has room for.
    #[inline]
    pub fn capacity(&self) -> usize {
        self.shards.first().map_or(self.whole.capacity(), |shard| shard.capacity() << SHARD_BITS)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entries_are_found_after_the_split_and_spread_evenly() {
        let hash = |number: &u64| number.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let (mut table, count) = (ShardedTable::default(), 2 * SPLIT_AT);
        for number in 0..count as u64 {
            table.insert(number, hash);
        }
        for number in 0..count as u64 {
            assert!(table.find(hash(&number), |&known| known == number).is_some());
        }
        assert_eq!(table.shards.len(), 1 << SHARD_BITS);
        assert!(table.shards.iter().all(|shard| shard.len() < 2 * (count >> SHARD_BITS)));
    }
}
