//! Rows of long integers: without fractions over Q, and modulo a prime from 2^31 up.

use std::sync::Arc;

use super::limbs::{Factor, Sum, add_multiple};
use super::{Gauge, Kernel, Meter, Pivots, Row, WordField, eliminate};
use crate::algebra::commutative::Ring;
use crate::algebra::field::{Field, PrimeField, Rational, Rationals, gcd};
use crate::algebra::int::Int;
use crate::budget::{Limit, Limited};
use crate::hash::HashMap;

/// One greatest common divisor cannot be interrupted, so the machine words of an entry are bounded.
pub(crate) const MAX_ENTRY_WORDS: usize = 1 << 12;

/// The prime modulo which rows over Q are tried first. Its sums need no reduction on the way.
pub(crate) const GUIDE: u32 = 4_194_301;

/// Charges for a division or a product.
fn charge(a: &Int, b: &Int, gauge: &dyn Gauge) -> Limited<()> {
    if a.words().max(b.words()) > MAX_ENTRY_WORDS {
        return Err(Limit::Size);
    }
    gauge.spend(2 + a.words() * b.words() / 16)
}

fn charged_gcd(a: &Int, b: &Int, gauge: &dyn Gauge) -> Limited<Int> {
    charge(a, b, gauge)?;
    let rest = b.modulo(a);
    gauge.spend(rest.words() * (16 + rest.words() / 4))?;
    Ok(gcd(a, &rest))
}

/// Divides by the content and makes the head positive.
fn primitive(mut entries: Vec<Int>, gauge: &dyn Gauge) -> Limited<Vec<Int>> {
    let Some(head) = entries.first() else { return Ok(entries) };
    let sign = if head.is_negative() { Int::MINUS_ONE } else { Int::ONE };
    let mut content = head.clone();
    // The content is nearly always found early, so each entry is divided just once.
    for index in 0..entries.len() {
        if content.is_one() {
            break;
        }
        charge(&entries[index], &content, gauge)?;
        let (mut quotient, rest) = entries[index].div_rem_euclid(&content);
        if !rest.is_zero() {
            let smaller = charged_gcd(&content, &rest, gauge)? * &sign;
            let excess = content.div_euclid(&smaller);
            for earlier in &mut entries[..index] {
                charge(earlier, &excess, gauge)?;
                *earlier *= &excess;
            }
            (quotient, content) = (entries[index].div_euclid(&smaller), smaller);
        }
        entries[index] = quotient;
    }
    Ok(entries)
}

fn divided(field: &PrimeField, entries: &[Int], unit: usize, gauge: &dyn Gauge) -> Limited<Vec<Int>> {
    let Some(divisor) = entries.get(unit) else { return Ok(Vec::new()) };
    gauge.spend(64 * divisor.words().pow(2))?;
    let inverse = field.inverse(divisor);
    entries.iter().map(|entry| charge(entry, &inverse, gauge).map(|()| field.mul(entry, &inverse))).collect()
}

fn bytes(row: &Row<Int>) -> usize {
    let heap = |entry: &Int| if entry.to_i64().is_some() { 0 } else { 72 + 8 * entry.words() };
    64 + row.entries.iter().map(|entry| 24 + heap(entry)).sum::<usize>()
}

/// One row, spread over all columns.
struct Dense<'a> {
    sums: Vec<Sum>,
    /// `None` over Q.
    field: Option<&'a PrimeField>,
    /// The sums that have been used, and the most limbs of one.
    touched: usize,
    limbs: usize,
    gauge: &'a dyn Gauge,
}

impl Dense<'_> {
    fn add(&mut self, factor: &Int, columns: &[u32], entries: &[Int]) -> Limited<()> {
        let (length, factor) = (factor.words(), Factor::new(factor));
        let stride = 1 + 1024 / length;
        for (columns, entries) in columns.chunks(stride).zip(entries.chunks(stride)) {
            let work = add_multiple(&mut self.sums, &factor, columns, entries);
            self.touched += work.touched;
            self.gauge.spend(1 + columns.len() / 2 + work.limbs * length / 16)?;
            self.grown(length + work.longest)?;
        }
        Ok(())
    }

    fn grown(&mut self, limbs: usize) -> Limited<()> {
        self.limbs = self.limbs.max(limbs);
        if self.limbs > 2 * MAX_ENTRY_WORDS {
            return Err(Limit::Size);
        }
        self.gauge.hold(self.sums.len() * size_of::<Sum>() + self.touched * (64 + 24 * self.limbs))
    }

    fn scale(&mut self, factor: &Int, first: usize) -> Limited<()> {
        let (length, factor) = (factor.words(), Factor::new(factor));
        self.gauge.spend(self.sums.len() / 16)?;
        let mut longest = 0;
        for sum in self.sums[first..].iter_mut().filter(|sum| !sum.is_untouched()) {
            let limbs = sum.scale(&factor);
            longest = longest.max(limbs);
            self.gauge.spend(1 + limbs * length / 16)?;
        }
        self.grown(length + longest)
    }

    fn take(&mut self, column: usize) -> Option<Int> {
        let sum = Some(&mut self.sums[column]).filter(|sum| !sum.is_untouched())?.take();
        Some(self.field.map(|field| field.integer(&sum)).unwrap_or(sum)).filter(|value| !value.is_zero())
    }

    fn sweep(&mut self, row: &Row<Int>, pivots: &Pivots<Int>, keep_head: bool) -> Limited<Row<Int>> {
        let first = row.head() as usize;
        self.touched = 0;
        self.gauge.spend(pivots.len() / 8)?;
        self.add(&Int::ONE, &row.columns, &row.entries)?;
        for (column, pivot) in pivots.iter().enumerate().skip(first + usize::from(keep_head)) {
            let Some(pivot) = pivot else { continue };
            let Some(value) = self.take(column) else { continue };
            let lead = &pivot.entries[0];
            charge(&value, lead, self.gauge)?;
            let (mut factor, rest) = value.div_rem_euclid(lead);
            if !rest.is_zero() {
                let common = charged_gcd(lead, &rest, self.gauge)?;
                self.scale(&lead.div_euclid(&common), first)?;
                factor = value.div_euclid(&common);
            }
            self.add(&-factor, &pivot.columns[1..], &pivot.entries[1..])?;
        }
        let left = (first..pivots.len()).filter_map(|column| Some((column as u32, self.take(column)?)));
        let (columns, entries): (_, Vec<Int>) = left.unzip();
        let entries = match self.field {
            Some(field) => divided(field, &entries, 0, self.gauge)?,
            None => primitive(entries, self.gauge)?,
        };
        Ok(Row { columns, entries: entries.into() })
    }
}

fn sweep(
    field: Option<&PrimeField>,
    rows: &[Row<Int>],
    pivots: &Pivots<Int>,
    keep_heads: bool,
    gauge: &dyn Gauge,
) -> Limited<Vec<Row<Int>>> {
    gauge.hold(pivots.len() * size_of::<Sum>())?;
    let mut dense = Dense { sums: vec![Sum::default(); pivots.len()], field, touched: 0, limbs: 0, gauge };
    rows.iter().map(|row| dense.sweep(row, pivots, keep_heads)).collect()
}

impl Kernel for PrimeField {
    type Field = PrimeField;
    type Entry = Int;

    fn field(&self) -> PrimeField {
        self.clone()
    }

    fn entries(&self, coefficients: &[&Int], gauge: &dyn Gauge) -> Limited<Vec<Int>> {
        divided(self, &coefficients.iter().copied().cloned().collect::<Vec<_>>(), 0, gauge)
    }

    fn coefficients(&self, entries: &[Int], unit: usize, gauge: &dyn Gauge) -> Limited<Vec<Int>> {
        divided(self, entries, unit, gauge)
    }

    fn bytes(row: &Row<Int>) -> usize {
        bytes(row)
    }

    fn sweep(
        &self,
        rows: &[Row<Int>],
        pivots: &Pivots<Int>,
        keep_heads: bool,
        gauge: &dyn Gauge,
    ) -> Limited<Vec<Row<Int>>> {
        sweep(Some(self), rows, pivots, keep_heads, gauge)
    }
}

impl Kernel for Rationals {
    type Field = Rationals;
    type Entry = Int;

    fn field(&self) -> Rationals {
        Rationals
    }

    fn entries(&self, coefficients: &[&Rational], gauge: &dyn Gauge) -> Limited<Vec<Int>> {
        let mut common = Int::ONE;
        for denominator in coefficients.iter().map(|coefficient| coefficient.denominator()) {
            common *= &denominator.div_euclid(&charged_gcd(denominator, &common, gauge)?);
        }
        gauge.hold(8 * common.words() * coefficients.len())?;
        let cleared = coefficients.iter().map(|coefficient| {
            charge(&common, coefficient.numerator(), gauge)?;
            charge(&common, coefficient.denominator(), gauge)?;
            Ok(common.div_euclid(coefficient.denominator()) * coefficient.numerator())
        });
        primitive(cleared.collect::<Limited<_>>()?, gauge)
    }

    fn coefficients(&self, entries: &[Int], unit: usize, gauge: &dyn Gauge) -> Limited<Vec<Rational>> {
        let fraction = |entry: &Int| {
            charge(entry, &entries[unit], gauge)?;
            gauge.spend(entries[unit].words() * (16 + entry.words() / 4))?;
            Ok(Rational::new(entry, &entries[unit]))
        };
        entries.iter().map(fraction).collect()
    }

    fn bytes(row: &Row<Int>) -> usize {
        bytes(row)
    }

    fn sweep(
        &self,
        rows: &[Row<Int>],
        pivots: &Pivots<Int>,
        keep_heads: bool,
        gauge: &dyn Gauge,
    ) -> Limited<Vec<Row<Int>>> {
        sweep(None, rows, pivots, keep_heads, gauge)
    }

    /// The rows that are independent modulo a prime.
    fn guess_spanning(
        &self,
        rows: &[Row<Int>],
        pivots: &Pivots<Int>,
        meter: Meter,
    ) -> Limited<Option<Vec<usize>>> {
        let Some(guide) = WordField::new(&PrimeField::known(GUIDE)) else { return Ok(None) };
        let mut images: HashMap<*const Int, Arc<[u32]>> = HashMap::default();
        let mut held = pivots.len() * size_of::<Row<u32>>();
        for row in rows.iter().chain(pivots.iter().flatten()) {
            held += 4 * row.columns.len();
            if !images.contains_key(&row.entries.as_ptr()) {
                meter.spend(bytes(row) / 32)?;
                let residues: Vec<u32> = row.entries.iter().map(|entry| guide.residue(entry)).collect();
                if residues[0] == 0 {
                    return Ok(None);
                }
                images.insert(row.entries.as_ptr(), guide.divided(residues, 0).into());
            }
        }
        meter.hold(held)?;
        let image = |row: &Row<Int>| Row {
            columns: row.columns.clone(),
            entries: images[&row.entries.as_ptr()].clone(),
        };
        let rows: Vec<_> = rows.iter().map(image).collect();
        let mut pivots: Vec<_> = pivots.iter().map(|pivot| pivot.as_ref().map(image)).collect();
        let found = eliminate(&guide, &rows, &mut pivots, meter.holding(held))?;
        Ok(Some(found.into_iter().map(|(index, _)| index).collect()))
    }
}
