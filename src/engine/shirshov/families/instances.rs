//! From families to their instances: listing them by length, and finding one that reduces a word.

use super::family::Family;
use super::pattern::Pattern;
use super::system::inclusions;
use crate::algebra::field::Field;
use crate::algebra::int::Int;
use crate::algebra::word::{FreeAlgebra, Word, WordPolynomial};
use crate::budget::Limited;
use crate::engine::presburger::{Cell, Constraint, Effort, Linear, Points, Variable};
use crate::engine::shirshov::fixed::Rewriter;

/// The points of a cell by rising `measure`, which is not negative and becomes the variable after the cell's
/// `variables`.
pub(super) fn points_by(
    cell: &Cell,
    variables: Variable,
    measure: &Linear,
    effort: Effort,
) -> Limited<Option<Points>> {
    let measured = cell.meet([Constraint::zero(measure - &Linear::variable(variables))], effort)?;
    let order: Vec<_> = [variables].into_iter().chain(cell.variables()).collect();
    measured.map(|cell| Points::new(cell, &order, effort)).transpose()
}

/// All instances of some families, by the length of their leading words.
pub(crate) struct Instances<F: Field> {
    sources: Vec<(Family<F>, Points)>,
}

impl<F: Field> Instances<F> {
    pub fn new(families: &[Family<F>], effort: Effort) -> Limited<Self> {
        let mut sources = Vec::new();
        for family in families {
            let points = points_by(&family.cell, family.variables(), &family.lead().length(), effort)?;
            sources.extend(points.map(|points| (family.clone(), points)));
        }
        Ok(Instances { sources })
    }

    fn shortest(&self) -> Option<(&Int, usize)> {
        let lengths = self.sources.iter().enumerate().filter_map(|(index, (family, points))| {
            Some((&points.current()?[family.variables() as usize], index))
        });
        lengths.min()
    }

    /// The length of the next instance, or `None` if all were given.
    pub fn next_length(&self) -> Option<usize> {
        self.shortest().map(|(length, _)| length.to_u32().map_or(usize::MAX, |length| length as usize))
    }

    /// After a limit the same instance comes again.
    pub fn next(&mut self, algebra: &FreeAlgebra<F>, effort: Effort) -> Limited<Option<WordPolynomial<F>>> {
        effort.spend(self.sources.len())?;
        let Some((_, index)) = self.shortest() else { return Ok(None) };
        let (family, points) = &mut self.sources[index];
        let instance = points.current().map(|point| family.original(point, algebra, effort)).transpose()?;
        points.advance(effort)?;
        Ok(instance)
    }
}

/// A family and a point at which its leading word occurs in `word`.
pub(crate) fn instance_within<'a, F: Field + 'a>(
    word: &Word,
    families: impl IntoIterator<Item = &'a Family<F>>,
    effort: Effort,
) -> Limited<Option<(&'a Family<F>, Vec<Int>)>> {
    let mut families = families.into_iter().peekable();
    if families.peek().is_none() {
        return Ok(None);
    }
    effort.spend(word.len())?;
    effort.budget.hold(word.runs().count() * size_of::<(u32, Linear)>())?;
    let word = Pattern::from(word);
    for family in families {
        for (_, constraints) in inclusions(&word, None, family, 0, effort)? {
            if let Some(cell) = Cell::new(constraints, effort)?
                && let Some(point) = cell.sample(effort)?
            {
                return Ok(Some((family, point)));
            }
        }
    }
    Ok(None)
}

/// The normal form under all instances of some families. `known` keeps those that were needed.
pub(crate) fn normal_form<'a, F: Field + 'a>(
    polynomial: WordPolynomial<F>,
    families: impl Iterator<Item = &'a Family<F>> + Clone,
    known: &mut Rewriter<F>,
    effort: Effort,
) -> Limited<WordPolynomial<F>> {
    let (mut irreducible, mut rest) = (Vec::new(), polynomial.terms);
    while !rest.is_empty() {
        let mut terms = known.normal_form(std::mem::take(&mut rest), effort)?.terms.into_iter();
        while let Some(term) = terms.next() {
            let Some((family, point)) = instance_within(&term.0, families.clone(), effort)? else {
                irreducible.push(term);
                continue;
            };
            known.insert(family.instance(&point, &known.algebra, effort)?, effort.budget)?;
            rest = [term].into_iter().chain(terms).collect();
            break;
        }
    }
    Ok(WordPolynomial { terms: irreducible })
}
