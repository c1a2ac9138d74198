//! Buchberger's completion for pure binomials. It can stop, resume, and take more relations at any time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::index::RuleId;
use super::proof::{LemmaId, Proofs, Trace};
use super::rules::{Rule, Rules, Scratch};
use super::word::{BigWord, Relation, Word};
use crate::algebra::commutative::Order;
use crate::budget::{Budget, Limit, Limited};

/// Steps before the first pause in a completion. Each later stretch is twice the one before.
pub(super) const FIRST_STRETCH: u64 = 1 << 8;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Source {
    Relation { number: usize, lemma: LemmaId },
    Pair { newer: RuleId, older: RuleId },
}

/// An equation that waits to be reduced. The least comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Task {
    /// The greater degree of the two sides, as far as it is known.
    size: u64,
    /// The degree of the word from which both sides come.
    degree: u64,
    source: Source,
}

/// Two letters, after all others, of which no word of interest has more than one.
#[derive(Clone, Copy)]
pub(super) struct Markers {
    pub first: u32,
    /// Whether equations between two words with the second marker matter.
    pub compare_second: bool,
}

/// Relations with the rules derived from them so far. Every rule is true at all times, so words with one
/// normal form are congruent; once the system is complete, the converse holds too.
#[derive(Clone)]
pub(crate) struct System {
    order: Order,
    markers: Option<Markers>,
    rules: Rules,
    /// For each rule, the one that made it needless. A rule without one is active.
    successors: Vec<Option<RuleId>>,
    proofs: Proofs,
    waiting: BinaryHeap<Reverse<Task>>,
    rule_bytes: usize,
    /// How many rules there were when all tails were last reduced, and how many of them were active.
    tidied: (usize, usize),
    scratch: Scratch,
    traces: [Trace; 2],
}

fn degree(word: &Word) -> u64 {
    clamp(word.degree())
}

fn clamp(degree: i128) -> u64 {
    degree.try_into().unwrap_or(u64::MAX)
}

impl System {
    /// The free commutative monoid on any number of letters: a word may bring new ones at any time.
    pub fn new(order: Order) -> System {
        System {
            order,
            markers: None,
            rules: Rules::default(),
            successors: Vec::new(),
            proofs: Proofs::default(),
            waiting: BinaryHeap::new(),
            rule_bytes: 0,
            tidied: (0, 0),
            scratch: Scratch::default(),
            traces: Default::default(),
        }
    }

    /// A system that is completed only for words with at most one marker.
    pub(super) fn marked(order: Order, markers: Markers) -> System {
        System { markers: Some(markers), ..System::new(order) }
    }

    /// Adds a relation, and gives its number: 0 for the first, and so on.
    pub fn add(&mut self, relation: Relation) -> usize {
        let number = self.proofs.relations.len();
        let degree = degree(&relation[0]).max(degree(&relation[1]));
        self.rules.index.make_room(relation[0].letters().max(relation[1].letters()));
        let source = Source::Relation { number, lemma: self.proofs.assume(relation) };
        self.waiting.push(Reverse(Task { size: degree, degree, source }));
        number
    }

    pub fn relations(&self) -> &[Relation] {
        &self.proofs.relations
    }

    /// Makes the rules a Gröbner basis. After a limit, the next call goes on from where this stopped.
    pub fn complete(&mut self, budget: &Budget) -> Limited<()> {
        self.advance(u64::MAX, budget).map(drop)
    }

    /// Works on the completion for about so many steps, and tells whether it is finished.
    pub(super) fn advance(&mut self, steps: u64, budget: &Budget) -> Limited<bool> {
        let _span = tracing::debug_span!("binomial completion", waiting = self.waiting.len()).entered();
        let pause = budget.steps().saturating_add(steps);
        while let Some(&Reverse(task)) = self.waiting.peek() {
            if budget.steps() >= pause {
                return Ok(false);
            }
            budget.hold(self.bytes())?;
            if self.successors.len() - self.tidied.0 > 16 + self.tidied.1 / 4 {
                self.reduce_tails(budget)?;
            }
            self.treat(task, budget)?;
        }
        Ok(true)
    }

    pub(super) fn active(&self) -> impl Iterator<Item = (&Word, &Word)> {
        let active = self.rules.all.iter().zip(&self.successors).filter(|(_, successor)| successor.is_none());
        active.map(|(rule, _)| (&rule.lead, &rule.tail))
    }

    /// Completes, and gives the reduced basis as `(leading word, tail)`, by rising leading word.
    pub fn basis(&mut self, budget: &Budget) -> Limited<Vec<(&Word, &Word)>> {
        self.complete(budget)?;
        if self.tidied.0 < self.successors.len() {
            self.reduce_tails(budget)?;
        }
        let mut basis: Vec<_> = self.active().collect();
        budget.spend(16 * basis.len())?;
        basis.sort_by(|a, b| a.0.compare(b.0, &self.order));
        Ok(basis)
    }

    /// Rewrites a word by the present rules until none applies, and appends the rewrites to `trace`.
    pub fn normal_form(
        &mut self,
        word: &BigWord,
        trace: Option<&mut Trace>,
        budget: &Budget,
    ) -> Limited<BigWord> {
        self.rules.reduce_big(word, trace, &mut self.scratch, budget)
    }

    /// Whether two words are congruent, completing only as far as it takes to tell. If they are, `traces` lead
    /// from each to one word.
    pub fn congruent(
        &mut self,
        words: &[BigWord; 2],
        mut traces: Option<&mut [Trace; 2]>,
        budget: &Budget,
    ) -> Limited<bool> {
        let mut stretch = FIRST_STRETCH;
        loop {
            let complete = self.advance(stretch, budget)?;
            let mut normal_form = |side: usize| {
                let trace = traces.as_mut().map(|traces| {
                    traces[side].truncate(0);
                    &mut traces[side]
                });
                self.normal_form(&words[side], trace, budget)
            };
            let congruent = normal_form(0)? == normal_form(1)?;
            if congruent || complete {
                return Ok(congruent);
            }
            stretch = stretch.saturating_mul(2);
        }
    }

    /// The words from `start` to a word that [`System::congruent`] joined it with, one relation at a time.
    pub fn derivation(&self, start: &Word, traces: &[Trace; 2], budget: &Budget) -> Limited<Vec<Word>> {
        self.proofs.derivation(start, traces, budget)
    }

    pub(super) fn bytes(&self) -> usize {
        self.rule_bytes
            + self.proofs.bytes
            + self.rules.index.bytes()
            + self.waiting.capacity() * size_of::<Task>()
    }

    fn rule(&self, id: RuleId) -> &Rule {
        &self.rules.all[id as usize]
    }

    /// Settles the first task or puts it off. A limit changes nothing.
    ///
    /// An equation that grows on being reduced waits until the smaller ones are done. Otherwise exponents swell
    /// under `lex` like the entries of a naive Hermite form, past 64 bits on five relations in five letters.
    fn treat(&mut self, task: Task, budget: &Budget) -> Limited<()> {
        let size = match self.new_rule(task.source, budget) {
            Ok(None) => None,
            Ok(Some([lead, tail])) => match degree(&lead).max(degree(&tail)) {
                size if size > task.size => Some(size),
                _ => return self.insert(lead, tail, budget),
            },
            Err(Limit::Size) if task.size < u64::MAX => Some(u64::MAX),
            Err(limit) => return Err(limit),
        };
        self.waiting.pop();
        self.waiting.extend(size.map(|size| Reverse(Task { size, ..task })));
        Ok(())
    }

    /// The reduced sides of a task, the greater first, unless it gives nothing new.
    fn new_rule(&mut self, source: Source, budget: &Budget) -> Limited<Option<Relation>> {
        let Some([left, right]) = self.equation(source, budget)? else { return Ok(None) };
        let left = self.rules.reduce(&left, None, &mut self.traces[0], &mut self.scratch, budget)?;
        let right = self.rules.reduce(&right, Some(&left), &mut self.traces[1], &mut self.scratch, budget)?;
        let mut sides = [left, right];
        if sides[0] == sides[1] || self.is_beside_the_point(&sides) {
            return Ok(None);
        }
        if sides[0].compare(&sides[1], &self.order).is_lt() {
            sides.swap(0, 1);
            self.traces.swap(0, 1);
        }
        Ok(Some(sides))
    }

    /// Replaces the first task by the rule that it gave.
    fn insert(&mut self, lead: Word, tail: Word, budget: &Budget) -> Limited<()> {
        let superseded = self.rules.index.multiples(&lead, budget)?;
        let pairs = self.pairs(&lead, &tail, &superseded, budget)?;

        let id = self.successors.len() as RuleId;
        self.waiting.pop();
        self.waiting.extend(pairs.into_iter().map(Reverse));
        for old in superseded {
            self.successors[old as usize] = Some(id);
            self.rules.index.remove(&self.rules.all[old as usize].lead);
        }
        self.rules.index.insert(&lead, id);
        let lemma = self.proofs.peak(lead.clone(), self.traces.clone());
        let rule = Rule::new(lead, tail, lemma);
        self.rule_bytes += rule.bytes();
        self.rules.all.push(rule);
        self.successors.push(None);
        Ok(())
    }

    /// The two sides of a task, with traces to them from one word. `None` if the task has become needless.
    fn equation(&mut self, source: Source, budget: &Budget) -> Limited<Option<Relation>> {
        self.traces.iter_mut().for_each(|trace| trace.truncate(0));
        match source {
            Source::Relation { number, lemma } => {
                self.traces[1].apply(lemma, 1);
                Ok(Some(self.proofs.relations[number].clone()))
            }
            Source::Pair { newer, older } => {
                let rules = [older, newer].map(|id| &self.rules.all[id as usize]);
                let lcm = rules[0].lead.lcm(&rules[1].lead);
                budget.spend(8 + lcm.0.len())?;
                if self.is_chained(older, newer, &lcm) {
                    return Ok(None);
                }
                self.traces.iter_mut().zip(rules).for_each(|(trace, rule)| trace.apply(rule.lemma, 1));
                let [first, second] = rules.map(|rule| lcm.replaced(&rule.lead, &rule.tail));
                Ok(Some([first?, second?]))
            }
        }
    }

    /// Buchberger's chain criterion, tried on the later rules that superseded those of the pair.
    fn is_chained(&self, older: RuleId, newer: RuleId, lcm: &Word) -> bool {
        let successors = [older, newer].into_iter().filter_map(|id| self.successors[id as usize]);
        successors.filter(|&successor| successor > newer).any(|successor| {
            [older, newer].iter().all(|&id| self.rule(id).lead.lcm(&self.rule(successor).lead) != *lcm)
        })
    }

    fn is_beside_the_point(&self, sides: &Relation) -> bool {
        self.markers.is_some_and(|markers| {
            !markers.compare_second && sides.iter().all(|side| side.letters() == markers.first as usize + 2)
        })
    }

    /// The pairs that a new rule needs, by the criteria of Gebauer and Möller.
    fn pairs(
        &mut self,
        lead: &Word,
        tail: &Word,
        superseded: &[RuleId],
        budget: &Budget,
    ) -> Limited<Vec<Task>> {
        let is_marked =
            |word: &Word| self.markers.is_some_and(|markers| word.letters() > markers.first as usize);
        self.rules.load(lead, &mut self.scratch);
        let mut partners = Vec::new();
        for (older, quotient) in self.rules.index.overlaps(&self.scratch.word, budget)? {
            // Only a leading word coprime to the new one can divide a minimal quotient: the product criterion.
            let two_markers = is_marked(lead) && is_marked(&quotient);
            if !two_markers && !self.rules.reduces(&quotient, &mut self.scratch, budget)? {
                partners.push(older);
            }
        }
        // The criteria may not ask for a superseded rule's pair, but it is the quickest way to keep its content.
        partners.extend(superseded);
        partners.sort_unstable();
        partners.dedup();
        let newer = self.successors.len() as RuleId;
        let growth = (tail.degree() - lead.degree()).max(0);
        let task = |older: RuleId| {
            let other = self.rule(older);
            let lcm: i128 = lead.beside(&other.lead).map(|(_, a, b)| i128::from(a.max(b))).sum();
            let size = lcm + growth.max(other.tail.degree() - other.lead.degree());
            Task { size: clamp(size), degree: clamp(lcm), source: Source::Pair { newer, older } }
        };
        Ok(partners.into_iter().map(task).collect())
    }

    fn reduce_tails(&mut self, budget: &Budget) -> Limited<()> {
        let mut active = 0;
        budget.spend(self.successors.len() / 16)?;
        for id in (0..self.successors.len()).filter(|&id| self.successors[id].is_none()) {
            active += 1;
            let rule = &self.rules.all[id];
            if self.rules.reduces(&rule.tail, &mut self.scratch, budget)? {
                let mut trace = Trace::default();
                trace.apply(rule.lemma, 1);
                let tail = self.rules.reduce(&rule.tail, None, &mut trace, &mut self.scratch, budget)?;
                let lemma = self.proofs.peak(rule.lead.clone(), [Trace::default(), trace]);
                self.rules.all[id] = Rule::new(rule.lead.clone(), tail, lemma);
            }
        }
        self.tidied = (self.successors.len(), active);
        Ok(())
    }
}
