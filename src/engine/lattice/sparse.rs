//! Sparse integer vectors.

use crate::algebra::int::Int;
use crate::budget::{Budget, Limited};

/// Non-zero values by rising index.
pub(crate) type Sparse = Vec<(u32, Int)>;

pub(crate) fn unit(index: u32) -> Sparse {
    vec![(index, Int::ONE)]
}

pub(crate) fn get(vector: &[(u32, Int)], index: u32) -> Option<&Int> {
    vector.binary_search_by_key(&index, |entry| entry.0).ok().map(|place| &vector[place].1)
}

pub(crate) fn from_dense(values: impl IntoIterator<Item = Int>) -> Sparse {
    (0..).zip(values).filter(|(_, value)| !value.is_zero()).collect()
}

pub(crate) fn to_dense(vector: &[(u32, Int)], length: usize) -> Vec<Int> {
    let mut values = vec![Int::ZERO; length];
    for (index, value) in vector {
        values[*index as usize] = value.clone();
    }
    values
}

/// The machine words in the values: the cost of one pass over the vector.
pub(crate) fn words(vector: &[(u32, Int)]) -> usize {
    vector.iter().map(|(_, value)| value.words()).sum()
}

pub(crate) fn bytes(vector: &[(u32, Int)]) -> usize {
    size_of::<Sparse>() + size_of_val(vector) + 8 * (words(vector) - vector.len())
}

/// Renumbers the indices in use from 0 up, and returns their old numbers.
pub(crate) fn compact(vectors: &mut [Sparse]) -> Vec<u32> {
    let mut used = Vec::with_capacity(vectors.iter().map(Vec::len).sum());
    used.extend(vectors.iter().flatten().map(|entry| entry.0));
    used.sort_unstable();
    used.dedup();
    if used.last().is_some_and(|&last| last as usize >= used.len()) {
        for vector in vectors {
            renumber(vector, &used);
        }
    }
    used
}

/// Replaces each index by its place in the sorted list `used`. False if one is not there.
pub(crate) fn renumber(vector: &mut Sparse, used: &[u32]) -> bool {
    vector.iter_mut().all(|(index, _)| used.binary_search(index).map(|place| *index = place as u32).is_ok())
}

/// Replaces each index by the name at that place.
pub(crate) fn rename(vector: &mut Sparse, names: &[u32]) {
    for (index, _) in vector {
        *index = names[*index as usize];
    }
}

/// Turns rows into `count` columns, or columns into rows.
pub(crate) fn transpose(vectors: impl IntoIterator<Item = Sparse>, count: usize) -> Vec<Sparse> {
    let mut transposed = vec![Sparse::new(); count];
    for (position, vector) in (0..).zip(vectors) {
        for (index, value) in vector {
            transposed[index as usize].push((position, value));
        }
    }
    transposed
}

/// Groups the vectors, by position, so that those of different groups have no index in common.
pub(crate) fn components(vectors: &[Sparse]) -> Vec<Vec<usize>> {
    let width = vectors.iter().filter_map(|vector| vector.last()).map(|entry| entry.0 as usize + 1).max();
    let mut users = vec![Vec::new(); width.unwrap_or(0)];
    for (position, vector) in vectors.iter().enumerate() {
        vector.iter().for_each(|entry| users[entry.0 as usize].push(position));
    }
    let mut placed = vec![false; vectors.len()];
    let mut groups = Vec::new();
    for start in 0..vectors.len() {
        let (mut group, mut waiting) = (Vec::new(), vec![start]);
        while let Some(position) = waiting.pop() {
            if !std::mem::replace(&mut placed[position], true) {
                group.push(position);
                vectors[position].iter().for_each(|entry| waiting.append(&mut users[entry.0 as usize]));
            }
        }
        if !group.is_empty() {
            group.sort_unstable();
            groups.push(group);
        }
    }
    groups
}

/// `target += factor * source` modulo `modulus`. Calls `changed(index, was there, new value)` for each index
/// of `source`.
pub(crate) fn add_multiple(
    target: &mut Sparse,
    factor: &Int,
    source: &[(u32, Int)],
    modulus: &Int,
    budget: &Budget,
    mut changed: impl FnMut(u32, bool, &Int),
) -> Limited<()> {
    let mut updated = |index: u32, old: Option<Int>, value: &Int| {
        let was_there = old.is_some();
        let sum = old.unwrap_or_default() + factor * value;
        let sum = if modulus.is_zero() { sum } else { sum.modulo(modulus) };
        changed(index, was_there, &sum);
        (!sum.is_zero()).then_some((index, sum))
    };
    budget.spend(words(source) * factor.words())?;
    if source.len() <= 4 {
        for (index, value) in source {
            let search = target.binary_search_by_key(index, |entry| entry.0);
            budget.spend((target.len() - search.unwrap_or_else(|place| place)) / 64)?;
            match search {
                Ok(place) => match updated(*index, Some(std::mem::take(&mut target[place].1)), value) {
                    Some(entry) => target[place] = entry,
                    None => drop(target.remove(place)),
                },
                Err(place) => {
                    if let Some(entry) = updated(*index, None, value) {
                        target.insert(place, entry);
                    }
                }
            }
        }
        return Ok(());
    }
    budget.spend(target.len() / 8)?;
    let merged = Vec::with_capacity(target.len().max(source.len()) + 4);
    let mut old = std::mem::replace(target, merged).into_iter().peekable();
    for (index, value) in source {
        while let Some(entry) = old.next_if(|entry| entry.0 < *index) {
            target.push(entry);
        }
        target.extend(updated(*index, old.next_if(|entry| entry.0 == *index).map(|entry| entry.1), value));
    }
    target.extend(old);
    Ok(())
}
