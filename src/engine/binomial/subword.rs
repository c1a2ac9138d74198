//! The subword and coverability problems, after Theorem 5.3 of Koppenhagen and Mayr.

use super::class::Walk;
use super::completion::{FIRST_STRETCH, Markers, System};
use super::word::{BigWord, Relation, Word};
use crate::algebra::commutative::Order;
use crate::algebra::int::Int;
use crate::budget::{Budget, Limit, Limited};

/// A walk through a class is only a short cut here, so it gets no more memory than this.
const MAX_WALK_BYTES: usize = 1 << 24;

/// The relations together with `t*factor = r` for two new letters. Then `t*u` and `r*w` are congruent just if
/// `u` and `factor*w` were. The order removes first `t`, then the forbidden letters, wherever that is possible.
pub(super) struct Cofactors {
    pub system: System,
    t: u32,
}

impl Cofactors {
    /// `forbidden` is indexed by letter. Unless `compare` is set, the system finds some `w` but not the least.
    pub fn new(relations: &[Relation], factor: &Word, forbidden: &[bool], compare: bool) -> Cofactors {
        let words = relations.iter().flatten().chain([factor]);
        let t = words.map(Word::letters).fold(forbidden.len(), usize::max) as u32;
        let rows = vec![
            (0..=t).map(|letter| i64::from(letter == t)).collect(),
            forbidden.iter().map(|&forbidden| i64::from(forbidden)).collect(),
        ];
        let mut system = System::marked(Order::Matrix(rows), Markers { first: t, compare_second: compare });
        for relation in relations {
            system.add(relation.clone());
        }
        system.add([Word([&factor.0[..], &[(t, 1)]].concat()), Word(vec![(t + 1, 1)])]);
        Cofactors { system, t }
    }

    /// Whether the rules show that `factor*w` is congruent to `factor` for some `w` other than 1. Such an
    /// `r*w` reduces to `r`, and the last rule on the way has the tail `r` or 1.
    pub fn has_neutral_word(&self) -> bool {
        self.system.active().any(|(lead, tail)| {
            tail.0.is_empty() || (tail.0 == [(self.t + 1, 1)] && lead.letters() == tail.letters())
        })
    }

    /// The `w` with `factor*w` congruent to `word` that the rules give so far.
    fn of(&mut self, word: &BigWord, budget: &Budget) -> Limited<Option<BigWord>> {
        let marked = BigWord([&word.0[..], &[(self.t, Int::ONE)]].concat());
        let mut reduced = self.system.normal_form(&marked, None, budget)?;
        Ok(reduced.0.pop().is_some_and(|(marker, _)| marker != self.t).then_some(reduced))
    }
}

/// A word `factor*w` congruent to `word`, where `w` has no forbidden letter, if there is one. `forbidden` has
/// an entry for every letter.
///
/// A small class is searched sooner than an elimination ends, so the two take turns.
pub(crate) fn extension(
    relations: &[Relation],
    word: &BigWord,
    factor: &Word,
    forbidden: &[bool],
    budget: &Budget,
) -> Limited<Option<BigWord>> {
    let _span = tracing::debug_span!("subword").entered();
    let allowed = |letter: u32| !forbidden[letter as usize];
    let fits = |word: &Word| word.beside(factor).all(|(letter, a, b)| a == b || (a > b && allowed(letter)));
    let mut cofactors = Cofactors::new(relations, factor, forbidden, forbidden.contains(&true));
    let mut walk = word.narrow().ok().map(|start| Walk::new(relations, &start));
    let (mut stretch, mut searched) = (FIRST_STRETCH, 0);
    loop {
        if let Some(open) = &mut walk {
            let outcome = open.advance(stretch, budget);
            if let Some(witness) = (searched..open.len()).map(|number| open.word(number)).find(fits) {
                return Ok(Some(witness.widen()));
            }
            searched = open.len();
            match outcome {
                Ok(true) => return Ok(None),
                Ok(false) if open.bytes() < MAX_WALK_BYTES => {}
                Ok(false) | Err(Limit::Size | Limit::Memory) => walk = None,
                Err(limit) => return Err(limit),
            }
        }
        let complete = cofactors.system.advance(stretch, budget)?;
        let rest =
            cofactors.of(word, budget)?.filter(|rest| rest.0.iter().all(|&(letter, _)| allowed(letter)));
        if rest.is_some() || complete {
            return Ok(rest.map(|rest| BigWord::new([rest.0, factor.widen().0].concat())));
        }
        stretch = stretch.saturating_mul(2);
    }
}
