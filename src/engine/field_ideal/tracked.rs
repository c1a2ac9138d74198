//! A completion in which each element carries its cofactors, for certificates and syzygies.

use std::collections::BTreeSet;

use super::Poly;
use super::basis::{Basis, SCALE};
use super::completion::{Completion, Mode};
use super::linear::{Element, Kernel, Row};
use super::meter::{Gauge, Meter};
use super::table::Site;
use crate::algebra::commutative::{Monomial, Order, Polynomial, PolynomialRing};
use crate::budget::Limited;
use crate::engine::groebner::pairs::Head;

/// The place of the first generator's cofactor.
const FIRST: u32 = SCALE + 1;

/// The steps that dropping needless syzygies may take.
const PRUNING_STEPS: u64 = 50_000_000;

/// Its rows are `(f, c1, ..., cn)` with `f = f1*c1 + ... + fn*cn`.
pub(super) struct Tracked<K: Kernel>(Completion<K>);

impl<K: Kernel> Tracked<K> {
    pub fn new(kernel: &K, letters: usize, generators: &[Poly<K>], meter: Meter) -> Limited<Self> {
        // Cofactors do not depend on the order, and are smallest in a graded one.
        let mut basis = Basis::empty(kernel, &Order::DegRevLex, letters);
        let one = basis.term(Monomial::one(letters));
        let rows = generators.iter().zip(FIRST..).map(|(generator, place)| {
            Ok((generator.degree(), basis.import(&[(0, generator), (place, &one)], meter)?))
        });
        let rows = rows.collect::<Limited<_>>()?;
        Ok(Tracked(Completion::new(basis, rows, Mode::Tracked)))
    }

    pub fn bytes(&self) -> usize {
        self.0.bytes()
    }

    /// The cofactors of a member. The completion goes only as far as they need.
    pub fn express(
        &mut self,
        ring: &PolynomialRing<K::Field>,
        count: usize,
        polynomial: &Poly<K>,
        meter: Meter,
    ) -> Limited<Option<Vec<Poly<K>>>> {
        let negated = ring.neg(polynomial);
        loop {
            let terms = self.0.basis.divide(&negated, meter)?;
            if terms.iter().all(|(site, _)| site.place != 0) {
                return Ok(Some(vector::<K>(ring, count, terms)));
            }
            let Some(degree) = self.0.next_degree() else { return Ok(None) };
            self.0.advance(degree, meter)?;
        }
    }

    /// Pairs with coprime heads are never reduced. Their syzygies are combinations of `fi*fj = fj*fi`, for
    /// the places `i` and `j` that the two elements use.
    fn behind_coprime_pairs(&self, meter: Meter) -> Limited<BTreeSet<(u32, u32)>> {
        let Basis { table, elements, .. } = &self.0.basis;
        let mut earlier: Vec<(&Site, BTreeSet<u32>)> = Vec::new();
        let mut pairs = BTreeSet::new();
        for row in elements {
            meter.spend(row.columns.len() + earlier.len() * table.site_steps())?;
            let head = table.site(row.head());
            let places = row.columns.iter().map(|&site| table.site(site).place);
            let (own, mut partners) = (places.filter(|&place| place != 0).collect(), BTreeSet::<u32>::new());
            for (_, places) in earlier.iter().filter(|(other, _)| other.is_coprime(head)) {
                meter.spend(places.len())?;
                partners.extend(places);
            }
            for &i in &own {
                meter.spend(2 * partners.len())?;
                meter.hold(24 * pairs.len())?;
                pairs.extend(partners.iter().filter(|&&j| j != i).map(|&j| (j.min(i), j.max(i))));
            }
            earlier.push((head, own));
        }
        Ok(pairs)
    }

    /// Generators of all syzygies, by Schreyer's theorem.
    pub fn syzygies(
        &mut self,
        ring: &PolynomialRing<K::Field>,
        generators: &[Poly<K>],
        meter: Meter,
    ) -> Limited<Vec<Vec<Poly<K>>>> {
        self.0.advance(u64::MAX, meter)?;
        let mut meter = meter.holding(self.bytes());
        meter.hold(self.0.basis.table.bytes())?;
        let mut basis = Basis::new(self.0.basis.kernel.clone(), self.0.basis.table.clone());
        let mut rows = Vec::new();
        for (earlier, later) in self.behind_coprime_pairs(meter)? {
            let [first, second] = [earlier, later].map(|place| &generators[(place - FIRST) as usize]);
            let row = basis.import(&[(earlier, &ring.neg(second)), (later, first)], meter)?;
            meter = meter.holding(2 * K::bytes(&row));
            rows.push(row);
        }
        rows.extend(self.0.syzygies.iter().cloned());
        let shifts: Vec<u64> = generators.iter().map(Polynomial::degree).collect();
        let degree = |row: &Row<K::Entry>| {
            let sites = row.columns.iter().map(|&site| basis.table.site(site));
            sites
                .map(|site| site.monomial.degree() + shifts[(site.place - FIRST) as usize])
                .max()
                .unwrap_or(0)
        };
        let graded = rows.iter().map(|row| (degree(row), row.clone())).collect();
        let mut module = Completion::new(basis, graded, Mode::Exact);
        let needed = match meter.attempt(PRUNING_STEPS, |meter| module.take_in_generators(meter))? {
            Some(()) => module.needed,
            None => (0..rows.len()).collect(),
        };
        let export = |number: usize| {
            meter.spend(generators.len())?;
            meter = meter.holding(module.basis.exported_bytes(&rows[number]) + 32 * generators.len());
            Ok(vector::<K>(ring, generators.len(), module.basis.terms(&rows[number], 0, meter)?))
        };
        needed.into_iter().map(export).collect()
    }
}

/// The cofactors of so many generators, in the order of `ring`.
fn vector<K: Kernel>(
    ring: &PolynomialRing<K::Field>,
    count: usize,
    terms: Vec<(Site, Element<K>)>,
) -> Vec<Poly<K>> {
    let mut cofactors = vec![Vec::new(); count];
    for (site, coefficient) in terms.into_iter().filter(|(site, _)| site.place >= FIRST) {
        cofactors[(site.place - FIRST) as usize].push((site.monomial, coefficient));
    }
    cofactors.into_iter().map(|terms| ring.sum(terms)).collect()
}
