//! A private store of normal forms with bindings that can be undone.
//!
//! Every term here is in normal form as long as bindings are ignored, so terms that are equal modulo the
//! theories have one id. Each search has its own workspace, and rolls it back as it backtracks.

use super::{Env, Imported};
use crate::budget::Limited;
use crate::engine::boolean::Memo;
use crate::term::signature::{NameKey, Role, Theory, TheoryId};
use crate::term::sorts::least_sort;
use crate::term::{Arg, Class, Head, Mark, Scoped, SortId, Store, TermId};

#[derive(Clone, Copy)]
pub(super) struct Variable {
    pub binding: TermId,
    /// The variable that this one replaces in a reproductive unifier, or itself.
    pub ancestor: TermId,
    pub assumption: Assumption,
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
    /// The numbers of the variables bound so far.
    trail: Vec<u32>,
    /// Changes whenever a binding or a term comes or goes.
    pub(super) epoch: u64,
    pub(super) visit: u64,
    pub(super) notes: Vec<Note>,
    /// Present if arguments are ordered by name: the key of each frozen variable. Otherwise ids order them.
    pub(super) names: Option<Vec<(NameKey, u32)>>,
    pub(super) diagram_memo: Memo,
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
        if checkpoint == self.checkpoint() {
            return;
        }
        for &number in &self.trail[checkpoint.trail as usize..] {
            self.variables[number as usize].binding = TermId::NONE;
        }
        self.trail.truncate(checkpoint.trail as usize);
        self.variables.truncate(checkpoint.variables as usize);
        self.store.roll_back(checkpoint.terms);
        self.diagram_memo.clear();
        self.epoch += 1;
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
        self.variables.push(Variable { binding: TermId::NONE, ancestor: term, assumption: Assumption::None });
        term
    }

    pub fn new_variable_assuming(&mut self, assumption: Assumption) -> TermId {
        let term = self.new_variable();
        self.variable_mut(term).assumption = assumption;
        term
    }

    /// A new variable that takes the place of `original`, in decision diagrams and in printed unifiers.
    pub(super) fn new_variable_for(&mut self, original: TermId, sort: SortId) -> TermId {
        let term = self.new_sorted_variable(sort);
        self.variable_mut(term).ancestor = self.ancestor(original);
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

    #[inline]
    pub fn assumption(&self, variable: TermId) -> Assumption {
        self.variable(variable).assumption
    }

    /// Whether `theory` may give the term a value.
    #[inline]
    pub fn is_unknown(&self, term: TermId, theory: TheoryId) -> bool {
        self.store.is_variable(term) && self.assumption(term).allows(Some(theory))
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

    /// Whether there are few bindings, and none has a variable below a symbol.
    #[inline]
    pub fn has_only_flat_bindings(&self) -> bool {
        self.trail.len() < 32
            && self.trail.iter().all(|&number| self.is_settled(self.variables[number as usize].binding))
    }

    /// Follows bindings to a term that is not a bound variable.
    #[inline]
    pub fn follow(&self, mut term: TermId) -> TermId {
        while self.store.is_variable(term) && self.variable(term).binding != TermId::NONE {
            term = self.variable(term).binding;
        }
        term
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
        match (head.class(), args) {
            (Class::Comm, &[first, second])
                if self.compare(env.signature, first.term, second.term).is_gt() =>
            {
                Ok(self.store.app(head, &[second, first]))
            }
            (Class::Free | Class::Comm, _) | (_, []) => Ok(self.store.app(head, args)),
            _ => self.build_in_theory(env, head, args),
        }
    }

    fn build_in_theory(&mut self, env: &Env, head: Head, args: &[Arg]) -> Limited<TermId> {
        let Some(theory) = env.signature.theory_of(head) else { return Ok(self.store.app(head, args)) };
        match env.signature.role(head) {
            role if theory.connectives.is_some() => self.connect(env, theory, role, args),
            Role::Hom(letter) => self.image(env, theory, letter, args[0].count, args[0].term),
            Role::Inverse => self.negative(env, theory, args[0].term),
            _ => self.sum(env, theory, args),
        }
    }
}
