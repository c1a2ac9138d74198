//! Polynomials that serve as reducers, with the table of their monomials.

use super::Poly;
use super::linear::{Element, Kernel, MAX_ENTRY_WORDS, Row, sweep_all};
use super::matrix::Matrix;
use super::meter::{Gauge, Meter};
use super::table::{Site, Table};
use crate::algebra::commutative::{Monomial, Order, Polynomial, PolynomialRing, Ring};
use crate::budget::{Limit, Limited};
use crate::engine::groebner::pairs::Head;

/// The place of a term that rides along with a row and records by how much that was scaled.
pub(super) const SCALE: u32 = 1;

/// From this degree for each term of a polynomial, a monomial is reduced by repeated squaring.
const HUGE_DEGREE: u64 = 256;

/// From so many reductions in a row by one binomial, they are made in one leap.
const LEAP: u32 = 16;

struct Reducer {
    head: Site,
    element: usize,
    bytes: usize,
}

pub(super) struct Basis<K: Kernel> {
    pub kernel: K,
    pub table: Table,
    /// For each site, the column that it had in the last matrix it was in.
    pub column_notes: Vec<u32>,
    pub elements: Vec<Row<K::Entry>>,
    /// The elements whose head no later head divides, the lightest first.
    reducers: Vec<Reducer>,
    element_bytes: usize,
}

impl<K: Kernel> Basis<K> {
    pub fn new(kernel: K, table: Table) -> Self {
        let (column_notes, elements, reducers) = Default::default();
        Basis { kernel, table, column_notes, elements, reducers, element_bytes: 0 }
    }

    pub fn empty(kernel: &K, order: &Order, letters: usize) -> Self {
        Basis::new(kernel.clone(), Table::new(order.clone(), letters))
    }

    /// The reduced form of polynomials that are known to be a Gröbner basis.
    pub fn adopt(mut self, polynomials: &[Poly<K>], meter: Meter) -> Limited<Self> {
        for polynomial in polynomials {
            let row = self.import(&[(0, polynomial)], meter)?;
            if self.divisor(row.head(), meter)?.is_none() {
                self.push(row);
            }
        }
        self.reduced(meter)
    }

    pub fn bytes(&self) -> usize {
        self.table.bytes() + self.element_bytes
    }

    pub fn ring(&self) -> PolynomialRing<K::Field> {
        PolynomialRing {
            coefficients: self.kernel.field(),
            letters: self.table.letters,
            order: self.table.order.clone(),
        }
    }

    pub fn heads(&self) -> impl Iterator<Item = &Monomial> {
        self.reducers.iter().map(|reducer| &reducer.head.monomial)
    }

    /// Adds an element whose head no reducer's divides.
    pub fn push(&mut self, row: Row<K::Entry>) {
        let (head, bytes) = (self.table.site(row.head()).clone(), K::bytes(&row));
        self.reducers.retain(|reducer| !head.divides(&reducer.head));
        let position = self.reducers.partition_point(|reducer| reducer.bytes <= bytes);
        self.reducers.insert(position, Reducer { head, element: self.elements.len(), bytes });
        self.elements.push(row);
        self.element_bytes += bytes + self.table.site_bytes();
    }

    /// The element that reduces a site.
    pub fn divisor(&self, site: u32, meter: Meter) -> Limited<Option<usize>> {
        let site = self.table.site(site);
        let position = self.reducers.iter().position(|reducer| reducer.head.divides(site));
        meter.spend(self.table.site_steps() * (1 + position.unwrap_or(self.reducers.len()) / 16))?;
        Ok(position.map(|position| self.reducers[position].element))
    }

    /// The multiple of an element that has this head.
    pub fn multiple(&mut self, element: usize, head: u32, meter: Meter) -> Limited<Row<K::Entry>> {
        let row = &self.elements[element];
        let factor = self.table.site(head).monomial.div(&self.table.site(row.head()).monomial);
        Ok(row.moved(self.table.multiply(&row.columns, &factor, meter.holding(self.element_bytes))?))
    }

    /// A row that clears a site which an element reduces. For a binomial `u - v`, that is a multiple of
    /// `u^k - v^k` with `k` as high as fits.
    pub fn pivot(&mut self, element: usize, head: u32, meter: Meter) -> Limited<Row<K::Entry>> {
        let row = &self.elements[element];
        let &[upper, lower] = &row.columns[..] else { return self.multiple(element, head, meter) };
        let [site, upper, lower] = [head, upper, lower].map(|number| self.table.site(number));
        let [own, from, to] = [site, upper, lower].map(|site| site.monomial.exponents());
        let letters = || own.iter().zip(from).zip(to);
        let bounds = letters()
            .flat_map(|((own, &from), &to)| [own.checked_div(from), (u32::MAX - own).checked_div(to)]);
        let times = bounds.flatten().min().unwrap_or(0);
        if times < LEAP || upper.place != lower.place {
            return self.multiple(element, head, meter);
        }
        let monomial = Monomial::new(letters().map(|((own, from), to)| own - times * from + times * to));
        let (field, end) = (self.kernel.field(), Site { monomial, ..*site });
        let ratio = field.neg(&self.kernel.coefficients(&row.entries, 0, &meter)?[1]);
        let last = field.neg(&power(&field, &ratio, times, meter)?);
        let entries = self.kernel.entries(&[&field.one(), &last], &meter)?.into();
        Ok(Row { columns: vec![head, self.table.number(end)], entries })
    }

    /// The row with these polynomials at these places. Their terms may come in any order.
    pub fn import(&mut self, parts: &[(u32, &Poly<K>)], meter: Meter) -> Limited<Row<K::Entry>> {
        let (mut sites, mut coefficients) = (Vec::new(), Vec::new());
        for &(place, polynomial) in parts {
            for (monomial, coefficient) in &polynomial.terms {
                meter.spend(2 * self.table.site_steps())?;
                meter.hold(self.bytes())?;
                sites.push(self.table.number(Site { monomial: monomial.clone(), place }));
                coefficients.push(coefficient);
            }
        }
        let ranking = self.table.ranking(&sites, meter)?;
        let (columns, coefficients): (_, Vec<_>) =
            ranking.iter().map(|&term| (sites[term as usize], coefficients[term as usize])).unzip();
        Ok(Row { columns, entries: self.kernel.entries(&coefficients, &meter)?.into() })
    }

    /// The terms of the multiple of a row that has 1 at position `unit`.
    pub fn terms(&self, row: &Row<K::Entry>, unit: usize, meter: Meter) -> Limited<Vec<(Site, Element<K>)>> {
        meter.spend(2 * row.columns.len() * self.table.site_steps())?;
        meter.hold(self.bytes() + self.exported_bytes(row))?;
        let sites = row.columns.iter().map(|&site| self.table.site(site).clone());
        Ok(sites.zip(self.kernel.coefficients(&row.entries, unit, &meter)?).collect())
    }

    pub fn exported_bytes(&self, row: &Row<K::Entry>) -> usize {
        2 * K::bytes(row) + row.columns.len() * (size_of::<Site>() + 48 + 4 * self.table.letters)
    }

    /// The monic polynomials of some rows.
    pub fn export<'a>(
        &self,
        rows: impl IntoIterator<Item = &'a Row<K::Entry>>,
        mut meter: Meter,
    ) -> Limited<Vec<Poly<K>>> {
        let polynomial = |row| {
            let terms = self.terms(row, 0, meter)?;
            meter = meter.holding(self.exported_bytes(row));
            Ok(plain_part::<K>(terms))
        };
        rows.into_iter().map(polynomial).collect()
    }

    pub fn polynomials(&self, meter: Meter) -> Limited<Vec<Poly<K>>> {
        self.export(&self.elements, meter)
    }

    /// The normal forms of non-zero rows, or of their tails.
    pub fn sweep(
        &mut self,
        rows: Vec<Row<K::Entry>>,
        keep_heads: bool,
        meter: Meter,
    ) -> Limited<Vec<Row<K::Entry>>> {
        let matrix = Matrix::new(self, rows, Vec::new(), meter)?;
        let meter = meter.holding(matrix.bytes + self.bytes());
        let swept = sweep_all(&self.kernel, &matrix.rows, &matrix.pivots, keep_heads, meter)?;
        Ok(swept.into_iter().map(|row| matrix.leave(row)).collect())
    }

    /// The reducers alone with their tails reduced, by rising head, in a table of their own.
    pub fn reduced(&mut self, meter: Meter) -> Limited<Self> {
        let rows: Vec<_> =
            self.reducers.iter().map(|reducer| self.elements[reducer.element].clone()).collect();
        let ranking = self.table.ranking(&rows.iter().map(Row::head).collect::<Vec<_>>(), meter)?;
        let rows = self.sweep(rows, true, meter)?;
        let mut reduced = Basis::empty(&self.kernel, &self.table.order, self.table.letters);
        for row in ranking.iter().rev().map(|&position| &rows[position as usize]) {
            meter.spend(row.columns.len() * self.table.site_steps() + rows.len() / 16)?;
            let sites = row.columns.iter().map(|&site| reduced.table.number(self.table.site(site).clone()));
            let row = row.moved(sites.collect());
            reduced.push(row);
        }
        Ok(reduced)
    }

    /// Does work that adds no element, and forgets the sites that it needed.
    pub fn briefly<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let length = self.table.len();
        let outcome = work(self);
        self.table.truncate(length);
        outcome
    }

    /// What reduction leaves of a polynomial, at all places.
    pub fn divide(&mut self, polynomial: &Poly<K>, meter: Meter) -> Limited<Vec<(Site, Element<K>)>> {
        let one = self.term(Monomial::one(self.table.letters));
        self.briefly(|basis| {
            let row = basis.import(&[(0, polynomial), (SCALE, &one)], meter)?;
            let row = basis.sweep(vec![row], false, meter)?.swap_remove(0);
            let unit = row.columns.iter().position(|&site| basis.table.site(site).place == SCALE);
            basis.terms(&row, unit.unwrap_or(0), meter)
        })
    }

    pub fn term(&self, monomial: Monomial) -> Poly<K> {
        Polynomial { terms: vec![(monomial, self.kernel.field().one())] }
    }

    /// A row that differs from a multiple of this one by a member, and has no huge degree that can be reduced.
    pub fn lowered(&mut self, row: Row<K::Entry>, meter: Meter) -> Limited<Row<K::Entry>> {
        let sites = || row.columns.iter().map(|&site| self.table.site(site));
        if sites().any(|site| site.place != 0)
            || !sites().any(|site| is_huge(site.degree(), row.columns.len()))
        {
            return Ok(row);
        }
        let remainder = self.remainder(&plain_part::<K>(self.terms(&row, 0, meter)?), meter)?;
        self.import(&[(0, &remainder)], meter)
    }

    /// The normal form by a Gröbner basis.
    pub fn remainder(&mut self, polynomial: &Poly<K>, meter: Meter) -> Limited<Poly<K>> {
        if !is_huge(polynomial.degree(), polynomial.terms.len()) {
            return Ok(plain_part::<K>(self.divide(polynomial, meter)?));
        }
        let (ring, mut terms) = (self.ring(), Vec::new());
        for (monomial, coefficient) in &polynomial.terms {
            let mut power = self.term(Monomial::one(ring.letters));
            for bit in (0..=monomial.degree().max(1).ilog2().min(31)).rev() {
                let odd =
                    self.term(Monomial::new(monomial.exponents().iter().map(|exponent| exponent >> bit & 1)));
                let square = ring.mul(&ring.mul(&power, &odd, meter.budget)?, &power, meter.budget)?;
                power = plain_part::<K>(self.divide(&square, meter)?);
            }
            terms.extend(ring.mul(&power, &ring.constant(coefficient.clone()), meter.budget)?.terms);
            meter.hold(terms.len() * self.table.site_bytes())?;
        }
        Ok(ring.sum(terms))
    }
}

fn is_huge(degree: u64, terms: usize) -> bool {
    degree / HUGE_DEGREE > terms as u64
}

fn power<R: Ring>(ring: &R, base: &R::Element, exponent: u32, meter: Meter) -> Limited<R::Element> {
    (0..=exponent.ilog2()).rev().try_fold(ring.one(), |power, bit| {
        let words = ring.words(&power) + ring.words(base);
        if 2 * words > MAX_ENTRY_WORDS {
            return Err(Limit::Size);
        }
        meter.spend(1 + words * words / 4)?;
        let square = ring.mul(&power, &power);
        Ok(if exponent >> bit & 1 == 1 { ring.mul(&square, base) } else { square })
    })
}

fn plain_part<K: Kernel>(terms: Vec<(Site, Element<K>)>) -> Poly<K> {
    let there = terms.into_iter().filter(|(site, _)| site.place == 0);
    Polynomial { terms: there.map(|(site, coefficient)| (site.monomial, coefficient)).collect() }
}
