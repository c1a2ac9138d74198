//! A private store of normal forms with bindings that can be undone.
//!
//! Every term here is in normal form as long as bindings are ignored, so terms that are equal modulo the
//! theories have one id. Each search has its own workspace, and rolls it back as it backtracks.

use super::kinds::kind;
use super::order::Comparisons;
use super::{Env, Imported, import, present, substitution};
use crate::budget::{Budget, Limited};
use crate::engine::boolean::Memo;
use crate::engine::diophantine::Unfinished;
use crate::term::clash::{Bound, clash};
use crate::term::signature::{NameKey, Theory, TheoryId};
use crate::term::sorts::least_sort;
use crate::term::{Arg, Head, Holds, Mark, Scoped, SortId, Store, TermId};

/// Up to so many bindings, no chain is worth shortening.
const FEW_BINDINGS: usize = 64;

#[derive(Clone, Copy)]
pub(super) struct Variable {
    pub binding: TermId,
    /// The variable that this one replaces in a reproductive unifier, or itself.
    pub ancestor: TermId,
    pub assumption: Assumption,
    pub sort: SortId,
}

/// What a branch of the search assumes about the symbol at the top of a variable's value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Assumption {
    None,
    Of(TheoryId),
    NotOf(TheoryId),
}

impl Assumption {
    /// Whether a value may be headed by a symbol of this theory, or by a free symbol.
    #[inline]
    pub fn allows(self, theory: Option<TheoryId>) -> bool {
        match self {
            Assumption::None => true,
            Assumption::Of(assumed) => theory == Some(assumed),
            Assumption::NotOf(excluded) => theory != Some(excluded),
        }
    }
}

/// What the last traversal found for a term. It counts only while its stamp is current.
#[derive(Clone, Copy)]
pub(super) struct Note {
    pub resolved_at: u64,
    pub visited_at: u64,
    pub resolved: TermId,
}

#[derive(Default)]
pub(crate) struct Workspace {
    pub store: Store,
    pub(super) variables: Vec<Variable>,
    end_of_heirs: usize,
    /// The numbers of the variables bound so far.
    trail: Vec<u32>,
    /// Links that were made to skip others: the length of the trail then, the variable's number, and its old binding.
    shortcuts: Vec<(u32, u32, TermId)>,
    /// Changes whenever a binding or a term comes or goes.
    pub(super) epoch: u64,
    pub(super) visit: u64,
    pub(super) notes: Vec<Note>,
    /// Present if arguments are ordered by name: the key of each frozen variable. Otherwise ids order them.
    pub(super) names: Option<Vec<(NameKey, u32)>>,
    pub(super) comparisons: Comparisons,
    pub(super) diagram_memo: Memo,
    /// Work on Hilbert bases that a limit has stopped. Backtracking keeps it.
    pub unfinished: Unfinished,
    pub(super) scratch: Scratch,
}

/// Stacks that keep their capacity from call to call.
#[derive(Default)]
pub(super) struct Scratch {
    pub summands: Vec<Arg>,
    pub values: Vec<Arg>,
    pub frames: Vec<(TermId, u32)>,
    pub terms: Vec<TermId>,
}

/// A state of a workspace that it can return to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Checkpoint {
    pub terms: Mark,
    variables: u32,
    trail: u32,
}

impl Workspace {
    #[inline]
    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            terms: self.store.mark(),
            variables: self.variables.len() as u32,
            trail: self.trail.len() as u32,
        }
    }

    #[inline]
    pub fn restore(&mut self, checkpoint: Checkpoint) {
        if checkpoint != self.checkpoint() {
            self.undo(checkpoint);
        }
    }

    /// [`Workspace::restore`], for a loop that does little else.
    #[inline(always)]
    pub fn undo(&mut self, checkpoint: Checkpoint) {
        while let Some((_, number, binding)) = self.shortcuts.pop_if(|shortcut| shortcut.0 > checkpoint.trail)
        {
            self.variables[number as usize].binding = binding;
        }
        for &number in &self.trail[checkpoint.trail as usize..] {
            self.variables[number as usize].binding = TermId::NONE;
        }
        self.trail.truncate(checkpoint.trail as usize);
        self.variables.truncate(checkpoint.variables as usize);
        self.end_of_heirs = self.end_of_heirs.min(self.variables.len());
        self.store.roll_back(checkpoint.terms);
        self.diagram_memo.clear();
        if !self.comparisons.get_mut().is_empty() {
            self.comparisons.take();
        }
        self.epoch += 1;
    }

    /// A number that changes when terms are forgotten or variables bound.
    #[inline]
    pub fn epoch(&self) -> u64 {
        self.epoch
    }

    pub fn clear(&mut self) {
        self.restore(Checkpoint::default());
    }

    /// Whether a large problem has left more memory here than is worth keeping for the next.
    #[inline]
    pub fn is_bloated(&self) -> bool {
        self.store.reserved_bytes() > 4 << 20
    }

    #[inline]
    pub fn new_variable(&mut self) -> TermId {
        self.new_sorted_variable(SortId::ANY)
    }

    #[inline]
    pub fn new_sorted_variable(&mut self, sort: SortId) -> TermId {
        let term = self.store.new_variable(sort, self.variables.len() as u32);
        self.variables.push(Variable {
            binding: TermId::NONE,
            ancestor: term,
            assumption: Assumption::None,
            sort,
        });
        term
    }

    pub fn new_variable_assuming(&mut self, sort: SortId, assumption: Assumption) -> TermId {
        let term = self.new_sorted_variable(sort);
        self.variable_mut(term).assumption = assumption;
        term
    }

    /// A new variable that takes the place of `original`, in decision diagrams and in printed unifiers.
    pub fn new_variable_for(&mut self, original: TermId, sort: SortId) -> TermId {
        let term = self.new_sorted_variable(sort);
        self.variable_mut(term).ancestor = self.ancestor(original);
        self.end_of_heirs = self.variables.len();
        term
    }

    pub fn variable_count(&self) -> usize {
        self.variables.len()
    }

    #[inline]
    fn variable(&self, term: TermId) -> &Variable {
        &self.variables[self.store.number(term) as usize]
    }

    #[inline]
    fn variable_mut(&mut self, term: TermId) -> &mut Variable {
        &mut self.variables[self.store.number(term) as usize]
    }

    #[inline]
    pub fn ancestor(&self, variable: TermId) -> TermId {
        self.variable(variable).ancestor
    }

    /// An heir is a variable that replaces another. None has this number or a higher one.
    #[inline]
    pub fn end_of_heirs(&self) -> usize {
        self.end_of_heirs
    }

    #[inline]
    pub fn assumption(&self, variable: TermId) -> Assumption {
        self.variable(variable).assumption
    }

    /// Whether `theory` may give the term a value.
    #[inline]
    pub fn is_unknown(&self, term: TermId, theory: &Theory) -> bool {
        self.store.is_variable(term)
            && self.assumption(term).allows(Some(theory.id))
            && theory.may_give_value_of(self.store.sort(term))
    }

    #[inline]
    pub fn has_ground_side(&self, (left, right): (TermId, TermId)) -> bool {
        self.store.is_ground(left) || self.store.is_ground(right)
    }

    /// Whether every instance of the term has the term's head. Bindings are ignored.
    #[inline]
    pub fn is_rigid(&self, term: TermId) -> bool {
        self.store.head(term).is_rigid() || self.store.is_ground(term)
    }

    /// Binds a free variable. The caller has made sure that no cycle arises.
    #[inline]
    pub fn bind(&mut self, variable: TermId, value: TermId) {
        self.variable_mut(variable).binding = value;
        self.trail.push(self.store.number(variable));
        self.epoch += 1;
    }

    pub fn binding_count(&self) -> u32 {
        self.trail.len() as u32
    }

    /// The values that sorted variables have got, from this binding on, each with its variable's sort.
    pub fn sorted_bindings(&self, from: u32) -> impl Iterator<Item = (TermId, SortId)> {
        let bound = self.trail[from as usize..].iter().map(|&number| &self.variables[number as usize]);
        bound
            .filter(|variable| variable.sort != SortId::ANY)
            .map(|variable| (variable.binding, variable.sort))
    }

    /// Whether there are few bindings, and none has a variable below a symbol.
    #[inline]
    pub fn has_only_flat_bindings(&self) -> bool {
        self.trail.len() < 32
            && self.trail.iter().all(|&number| self.is_settled(self.variables[number as usize].binding))
    }

    /// Makes `values` the ends of the terms' chains of bindings, and gives what they hold.
    #[inline(never)]
    pub fn follow_all(&self, terms: &[TermId], values: &mut [TermId]) -> Holds {
        values.iter_mut().zip(terms).fold(Holds::default(), |holds, (value, &term)| {
            *value = self.follow(term);
            holds | self.store.holds(*value)
        })
    }

    /// Follows bindings to a term that is not a bound variable.
    #[inline]
    pub fn follow(&self, mut term: TermId) -> TermId {
        while self.store.is_variable(term) && self.variable(term).binding != TermId::NONE {
            term = self.variable(term).binding;
        }
        term
    }

    /// Like [`Workspace::follow`]. It shortens the chain, so that many equations between variables stay linear.
    #[inline]
    pub fn settle(&mut self, term: TermId) -> TermId {
        if self.trail.len() <= FEW_BINDINGS { self.follow(term) } else { self.shorten(term) }
    }

    #[inline(never)]
    fn shorten(&mut self, mut term: TermId) -> TermId {
        let end = self.follow(term);
        while term != end && self.variable(term).binding != end {
            let next = std::mem::replace(&mut self.variable_mut(term).binding, end);
            self.shortcuts.push((self.trail.len() as u32, self.store.number(term), next));
            term = next;
        }
        end
    }

    /// Whether the term is not a bound variable.
    #[inline]
    pub fn is_unbound(&self, term: TermId) -> bool {
        !self.store.is_variable(term) || self.variable(term).binding == TermId::NONE
    }

    /// The least sort of a term. Bindings are ignored.
    #[inline]
    pub fn least_sort(&mut self, env: &Env, term: TermId) -> Limited<SortId> {
        least_sort(&mut self.store, env.signature, term, env.budget)
    }

    /// Whether a variable of this sort may have the term as its value. Bindings are ignored.
    #[inline]
    pub fn has_sort(&mut self, env: &Env, term: TermId, sort: SortId) -> Limited<bool> {
        Ok(sort == SortId::ANY || env.signature.sorts().is_within(self.least_sort(env, term)?, sort))
    }

    /// The unit of the theory's operation, if it has one.
    #[inline]
    pub fn unit(&mut self, env: &Env, theory: &Theory) -> Limited<Option<TermId>> {
        let Some(unit) = theory.foreign_unit else {
            return Ok(theory.zero.map(|zero| self.store.constant(zero)));
        };
        let (source, root) = (&env.signature.unit_terms, Scoped::new(unit, 0));
        self.import(env, source, root, &mut Imported::default(), |term| term, |_, _| TermId::NONE).map(Some)
    }

    /// The normal form of a symbol applied to normal forms.
    #[inline]
    pub fn build(&mut self, env: &Env, head: Head, args: &[Arg]) -> Limited<TermId> {
        match env.signature.theory_of(head) {
            Some(theory) if !args.is_empty() => (kind(theory).build)(self, env, theory, head, args),
            _ => Ok(self.store.app(head, args)),
        }
    }

    /// The normal form of `root`, a term of another store. `follow` applies the source's bindings, and `variable`
    /// translates each variable that is left, once.
    #[inline]
    pub fn import(
        &mut self,
        env: &Env,
        source: &Store,
        root: Scoped,
        imported: &mut Imported,
        follow: impl Fn(Scoped) -> Scoped,
        variable: impl FnMut(&mut Workspace, Scoped) -> TermId,
    ) -> Limited<TermId> {
        import::import(self, env, source, root, imported, follow, variable)
    }

    /// The normal form of the term with all bindings applied.
    #[inline]
    pub fn resolve(&mut self, env: &Env, term: TermId) -> Limited<TermId> {
        let term = self.settle(term);
        if self.is_settled(term) || self.trail.is_empty() {
            Ok(term)
        } else {
            substitution::resolve(self, env, term)
        }
    }

    /// Whether no binding can change a term that has been followed.
    #[inline]
    pub fn is_settled(&self, term: TermId) -> bool {
        self.store.is_ground(term) || self.store.is_variable(term)
    }

    /// Whether the free variable occurs in the term, through bindings too.
    #[inline]
    pub fn occurs(&mut self, variable: TermId, term: TermId, budget: &Budget) -> Limited<bool> {
        let term = self.settle(term);
        if self.is_settled(term) {
            Ok(term == variable)
        } else {
            substitution::occurs(self, variable, term, budget)
        }
    }

    /// A quick test that is true only if the terms have no unifier.
    #[inline]
    pub fn clash(&self, a: TermId, b: TermId) -> bool {
        clash(self, Scoped::new(a, 0), Scoped::new(b, 0))
    }

    /// Replaces each term by its presentable form. Those are not normal: roll them back before going on.
    #[inline]
    pub fn present(&mut self, env: &Env, terms: &mut [TermId]) -> Limited<()> {
        let plain = terms.iter().all(|&term| !self.store.holds(term).any(Holds::CANCELLING));
        if plain { Ok(()) } else { present::present(self, env, terms) }
    }
}

impl Bound for Workspace {
    const AMBIGUOUS: Holds = Holds::VARIABLE;

    #[inline(always)]
    fn store(&self) -> &Store {
        &self.store
    }

    #[inline(always)]
    fn end_of_chain(&self, term: Scoped) -> Scoped {
        Scoped::new(self.follow(term.term()), 0)
    }
}
