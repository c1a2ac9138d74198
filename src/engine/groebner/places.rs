//! Numbers for the monomials of a free module, so that arithmetic on rows is array indexing.

use std::cmp::Ordering;

use super::word::Word;
use crate::budget::{Limit, Limited};
use crate::hash::HashMap;

/// Remembered products are forgotten when there are this many.
const MAX_PRODUCTS: usize = 1 << 19;

/// The number of a word at a position.
pub(super) type Place = u32;

/// The places met so far. They are ordered by word and then by position, the first being the greatest, except
/// that positions from `split` on lie below all the others.
#[derive(Clone)]
pub(super) struct Places<W: Word> {
    pub alphabet: W::Alphabet,
    pub split: u32,
    list: Vec<(u32, W)>,
    numbers: HashMap<(u32, W), Place>,
    products: HashMap<u64, Place>,
    word_bytes: usize,
}

impl<W: Word> Places<W> {
    pub fn new(alphabet: W::Alphabet, split: u32) -> Self {
        let (numbers, products) = Default::default();
        Places { alphabet, split, list: Vec::new(), numbers, products, word_bytes: 0 }
    }

    /// Roughly the bytes held, here and in arrays indexed by place.
    pub fn bytes(&self) -> usize {
        self.list.len() * (4 * size_of::<(u32, W)>() + 128) + 2 * self.word_bytes + 32 * self.products.len()
    }

    pub fn number(&mut self, position: u32, word: W) -> Limited<Place> {
        let next = Place::try_from(self.list.len()).map_err(|_| Limit::Size)?;
        Ok(*self.numbers.entry((position, word)).or_insert_with_key(|key| {
            self.word_bytes += 8 * key.1.size();
            self.list.push(key.clone());
            next
        }))
    }

    #[inline]
    pub fn position(&self, place: Place) -> u32 {
        self.list[place as usize].0
    }

    #[inline]
    pub fn word(&self, place: Place) -> &W {
        &self.list[place as usize].1
    }

    #[inline]
    pub fn divides(&self, divisor: Place, multiple: Place) -> bool {
        self.position(divisor) == self.position(multiple) && self.word(divisor).divides(self.word(multiple))
    }

    /// The factor that takes `divisor` to `multiple`. A factor is a word at position 0.
    pub fn factor(&mut self, divisor: Place, multiple: Place) -> Limited<Place> {
        self.number(0, self.word(multiple).over(self.word(divisor)))
    }

    #[inline]
    pub fn product(&mut self, place: Place, factor: Place) -> Limited<Place> {
        let key = u64::from(place) << 32 | u64::from(factor);
        match self.products.get(&key) {
            Some(&product) => Ok(product),
            None => self.new_product(key, place, factor),
        }
    }

    #[inline(never)]
    fn new_product(&mut self, key: u64, place: Place, factor: Place) -> Limited<Place> {
        let product = self.number(self.position(place), self.word(place).times(self.word(factor))?)?;
        if self.products.len() == MAX_PRODUCTS {
            self.products.clear();
        }
        self.products.insert(key, product);
        Ok(product)
    }

    #[inline]
    pub fn compare(&self, a: Place, b: Place) -> Ordering {
        self.compare_words((self.position(a), self.word(a)), (self.position(b), self.word(b)))
    }

    #[inline]
    pub fn compare_words(&self, a: (u32, &W), b: (u32, &W)) -> Ordering {
        let block = (a.0 < self.split).cmp(&(b.0 < self.split));
        block.then_with(|| a.1.compare(b.1, &self.alphabet)).then(b.0.cmp(&a.0))
    }
}
