//! A system of word equations as one flat list, in which equal ends are cancelled.

use super::moves::Move;

/// A symbol, and whether it may still stand for the empty word.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Token(u32);

impl Token {
    /// Closes a side.
    const END: Token = Token(u32::MAX);

    pub fn new(symbol: u32, may_vanish: bool) -> Token {
        Token(symbol << 1 | u32::from(may_vanish))
    }

    pub fn symbol(self) -> u32 {
        self.0 >> 1
    }

    pub fn may_vanish(self) -> bool {
        self.0 & 1 == 1
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct System(Vec<Token>);

impl System {
    /// Takes the two sides of each equation in turn.
    pub fn new(sides: impl Iterator<Item = impl Iterator<Item = Token>>) -> System {
        System::cancelled(sides.flat_map(|side| side.chain([Token::END])).collect())
    }

    fn cancelled(mut tokens: Vec<Token>) -> System {
        let (mut read, mut written) = (0, 0);
        let end = |tokens: &[Token], from: usize| {
            from + tokens[from..].iter().take_while(|&&token| token != Token::END).count()
        };
        while read < tokens.len() {
            let middle = end(&tokens, read);
            let (mut left, mut right) = (read..middle, middle + 1..end(&tokens, middle + 1));
            read = right.end + 1;
            while !left.is_empty() && !right.is_empty() && tokens[left.start] == tokens[right.start] {
                (left.start, right.start) = (left.start + 1, right.start + 1);
            }
            while !left.is_empty() && !right.is_empty() && tokens[left.end - 1] == tokens[right.end - 1] {
                (left.end, right.end) = (left.end - 1, right.end - 1);
            }
            if left.is_empty() && right.is_empty() {
                continue;
            }
            for side in [left, right] {
                tokens.copy_within(side.clone(), written);
                written += side.len() + 1;
                tokens[written - 1] = Token::END;
            }
        }
        tokens.truncate(written);
        System(tokens)
    }

    pub fn is_solved(&self) -> bool {
        self.0.is_empty()
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// The cost of making it and planning its moves.
    pub fn steps(&self) -> usize {
        4 + self.len() / 2
    }

    pub fn bytes(&self) -> usize {
        48 + size_of::<Token>() * self.0.capacity()
    }

    pub fn equations(&self) -> impl Iterator<Item = [&[Token]; 2]> {
        let mut sides = self.0.split(|&token| token == Token::END);
        std::iter::from_fn(move || Some([sides.next()?, sides.next()?]))
    }

    fn len_after(&self, next: &Move) -> usize {
        let occurrences = self.0.iter().filter(|token| token.symbol() == next.symbol).count();
        occurrences.saturating_mul(next.word.len()).saturating_add(self.len() - occurrences)
    }

    pub fn bytes_after(&self, next: &Move) -> usize {
        self.len_after(next).saturating_mul(size_of::<Token>())
    }

    pub fn after(&self, next: &Move) -> System {
        let mut tokens = Vec::with_capacity(self.len_after(next));
        for (place, run) in self.0.split(|token| token.symbol() == next.symbol).enumerate() {
            if place > 0 {
                tokens.extend_from_slice(&next.word);
            }
            tokens.extend_from_slice(run);
        }
        System::cancelled(tokens)
    }
}
