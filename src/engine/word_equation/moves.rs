//! Chooses the case distinction to make on a system, and refutes systems by counting letters.

use smallvec::{SmallVec, smallvec};

use super::system::{System, Token};
use super::{Clash, Kind};

/// Replaces a symbol by a word. If the word holds the symbol, then it has at most one other.
#[derive(Clone)]
pub(super) struct Move {
    pub symbol: u32,
    pub word: SmallVec<[Token; 4]>,
}

impl Move {
    fn new(token: Token, word: &[Token]) -> Move {
        Move { symbol: token.symbol(), word: SmallVec::from_slice(word) }
    }
}

/// Moves that together keep all solutions.
pub(super) type Plan = SmallVec<[Move; 3]>;

/// The end of an equation at which symbols are compared.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum End {
    Left,
    Right,
}

impl End {
    fn of(self, side: &[Token]) -> Token {
        if self == End::Left { side[0] } else { side[side.len() - 1] }
    }
}

enum Verdict {
    Unsolvable,
    /// The only move, which removes a symbol.
    Forced(Move),
    /// With the lengths of the two sides if the first holds only variables that occur once in the equation.
    Open(Option<[usize; 2]>),
}

pub(super) struct Planner {
    kinds: Vec<Kind>,
    is_monoid: bool,
    /// For each symbol, its occurrences in the two sides at hand. Zero between calls.
    counts: Vec<[i64; 2]>,
    present: Vec<Token>,
}

impl Planner {
    pub fn new(kinds: Vec<Kind>, is_monoid: bool) -> Planner {
        Planner { counts: vec![[0; 2]; kinds.len()], kinds, is_monoid, present: Vec::new() }
    }

    fn kind(&self, token: Token) -> Kind {
        self.kinds[token.symbol() as usize]
    }

    /// The moves on an unsolved system, and whether they are of a kind that cannot go on for ever.
    ///
    /// A side whose variables occur once in their equation never grows, and each move shortens it or else the other
    /// side. So the least such pair of lengths falls, until an equation or a symbol is gone.
    pub fn plan(&mut self, system: &System, end: End, clash: Clash) -> (Plan, bool) {
        let (mut forced, mut best) = (None, None);
        for sides in system.equations() {
            match self.judge(sides, clash) {
                Verdict::Unsolvable => return (Plan::new(), true),
                Verdict::Forced(only) => forced = forced.or(Some(only)),
                Verdict::Open(lengths) => {
                    let rank = lengths.unwrap_or([usize::MAX, sides[0].len() + sides[1].len()]);
                    best = best.filter(|&(known, _)| known <= rank).or(Some((rank, sides)));
                }
            }
        }
        match (forced, best) {
            (None, Some(([usize::MAX, _], sides))) => (self.compare(sides, end, false), false),
            (None, Some((_, sides))) => {
                let [left, right] = [End::Left, End::Right].map(|end| self.compare(sides, end, true));
                (if right.len() < left.len() { right } else { left }, true)
            }
            (forced, _) => (forced.into_iter().collect(), true),
        }
    }

    fn judge(&mut self, sides: [&[Token]; 2], clash: Clash) -> Verdict {
        for (side, tokens) in sides.iter().enumerate() {
            for &token in *tokens {
                let counts = &mut self.counts[token.symbol() as usize];
                self.present.extend((*counts == [0; 2]).then_some(token));
                counts[side] += 1;
            }
        }
        let verdict = self.count_letters().unwrap_or_else(|| self.read_ends(sides, clash));
        self.present.drain(..).for_each(|token| self.counts[token.symbol() as usize] = [0; 2]);
        verdict
    }

    /// Both sides have the same length, and each constant equally often. This settles an empty side.
    fn count_letters(&self) -> Option<Verdict> {
        let excess = |token: Token| {
            let [left, right] = self.counts[token.symbol() as usize];
            left - right
        };
        // What the symbols can add beyond their least length, and to the count of any one constant.
        let (mut lengths, mut letters, mut least) = (Form::default(), Form::default(), 0);
        for &token in &self.present {
            least += if token.may_vanish() { 0 } else { excess(token) };
            if token.may_vanish() || self.kind(token) == Kind::Variable {
                lengths.add(excess(token));
            }
            if token.may_vanish() || self.kind(token) != Kind::Constant {
                letters.add(excess(token));
            }
        }
        let mut tokens = self.present.iter().copied();
        let is_lacking = |token: Token| {
            self.kind(token) == Kind::Constant && !token.may_vanish() && !letters.can_cancel(excess(token))
        };
        if !lengths.can_cancel(least) || tokens.clone().any(is_lacking) {
            return Some(Verdict::Unsolvable);
        }
        let has_no_room = least == 0 && lengths.has_sign != [true; 2];
        let empty = tokens.find(|&token| has_no_room && token.may_vanish() && excess(token) != 0)?;
        Some(Verdict::Forced(Move::new(empty, &[])))
    }

    fn read_ends(&self, sides: [&[Token]; 2], clash: Clash) -> Verdict {
        let mut forced = None;
        for end in [End::Left, End::Right] {
            let [a, b] = sides.map(|side| end.of(side));
            if [a, b].iter().all(|&token| self.kind(token) != Kind::Variable && !token.may_vanish()) {
                let (a, b) = if self.kind(a) == Kind::Constant { (b, a) } else { (a, b) };
                if self.kind(a) == Kind::Constant || clash(a.symbol(), b.symbol()) {
                    return Verdict::Unsolvable;
                }
                forced = Some(Move::new(a, &[b]));
            }
        }
        let is_single = |token: Token| self.counts[token.symbol() as usize].iter().sum::<i64>() == 1;
        let mut lengths = None;
        for [own, other] in [sides, [sides[1], sides[0]]] {
            if own.iter().all(|&token| self.kind(token) != Kind::Variable || is_single(token)) {
                if own.len() == 1 && self.kind(own[0]) == Kind::Variable {
                    forced = Some(Move::new(own[0], other));
                }
                lengths = lengths.into_iter().chain([[own.len(), other.len()]]).min();
            }
        }
        forced.map_or(Verdict::Open(lengths), Verdict::Forced)
    }

    /// The cases for the lengths of the symbols at one end. Unless the equation must end, a symbol is known not to be
    /// empty before it is cut off another: then every cycle of moves makes a solution shorter.
    fn compare(&self, sides: [&[Token]; 2], end: End, must_end: bool) -> Plan {
        let [a, b] = sides.map(|side| end.of(side));
        let is_variable = |token| self.kind(token) == Kind::Variable;
        let marked = |token: Token, may_vanish| Token::new(token.symbol(), may_vanish);
        let split = |whole: Token, part: Token, may_vanish| {
            let rest = marked(whole, may_vanish);
            Move::new(whole, &if end == End::Left { [part, rest] } else { [rest, part] })
        };
        if let Some(&open) =
            [a, b].iter().find(|&&token| token.may_vanish() && !(must_end && is_variable(token)))
        {
            return smallvec![Move::new(open, &[]), Move::new(open, &[marked(open, false)])];
        }
        let (a, b) = if is_variable(a) { (a, b) } else { (b, a) };
        let mut plan = Plan::new();
        if !self.is_monoid {
            plan.push(Move::new(a, &[b]));
        } else if a.may_vanish() && !is_variable(b) {
            plan.push(Move::new(a, &[]));
        }
        plan.push(split(a, b, self.is_monoid));
        if is_variable(b) {
            plan.push(split(b, a, false));
        }
        plan
    }
}

/// What is known of a linear form over the natural numbers.
#[derive(Default)]
struct Form {
    /// Whether it has a positive coefficient, and a negative one.
    has_sign: [bool; 2],
    divisor: i64,
}

impl Form {
    fn add(&mut self, mut coefficient: i64) {
        self.has_sign[usize::from(coefficient < 0)] |= coefficient != 0;
        while coefficient != 0 && self.divisor != 1 {
            (self.divisor, coefficient) = (coefficient.abs(), self.divisor % coefficient);
        }
    }

    /// False only if it is never `-constant`.
    fn can_cancel(&self, constant: i64) -> bool {
        constant == 0 || self.has_sign[usize::from(constant > 0)] && constant % self.divisor == 0
    }
}
