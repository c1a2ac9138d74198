//! Runs the engine that a problem needs: the matcher if each equation has a ground side, and otherwise the search.

use super::matches::Matches;
use super::search::Search;
use crate::budget::Limited;
use crate::matching::{Compiler, Modulo, Pattern};
use crate::term::{Holds, TermId};
use crate::theory::matcher::NodeId;
use crate::theory::{Checkpoint, Env, Workspace};

/// Up to so many, the values of a match are read off without binding the variables.
const FEW_VARIABLES: usize = 8;

/// What is asked of a problem's solutions.
#[derive(Clone, Copy)]
pub(super) struct Request {
    pub is_match: bool,
    /// Whether the caller asks only for the values of variables.
    pub only_variables_are_read: bool,
}

/// What is known of a solution's values.
#[derive(PartialEq, Eq)]
pub(super) enum Values {
    Normal,
    /// They are in the user's symbols too.
    Presentable,
    /// They are presentable, and hold no variable, frozen or not.
    Closed,
}

impl Values {
    #[inline]
    fn holding(holds: Holds) -> Values {
        match (holds.any(Holds::CANCELLING), holds.any(Holds::VARIABLE | Holds::FROZEN)) {
            (true, _) => Values::Normal,
            (false, true) => Values::Presentable,
            (false, false) => Values::Closed,
        }
    }
}

/// The solutions of equations between terms of its workspace, in which subjects are frozen.
#[derive(Default)]
pub(super) struct Enumeration {
    /// It owns the workspace, also while the matcher runs.
    search: Search,
    matching: Option<Box<Matching>>,
    is_matching: bool,
}

#[derive(Default)]
struct Matching {
    compiler: Compiler,
    patterns: Vec<TermId>,
    pattern: Pattern,
    matches: Matches,
    /// The nodes of the first targets, once they have been asked for.
    nodes: Vec<NodeId>,
    base: Checkpoint,
}

impl Enumeration {
    #[inline]
    pub fn space(&self) -> &Workspace {
        &self.search.branch.space
    }

    #[inline]
    pub fn space_mut(&mut self) -> &mut Workspace {
        &mut self.search.branch.space
    }

    #[inline]
    fn matching(&self) -> Option<&Matching> {
        self.matching.as_deref().filter(|_| self.is_matching)
    }

    #[inline]
    pub fn is_matching(&self) -> bool {
        self.is_matching
    }

    /// Forgets the problem and its terms.
    #[inline]
    pub fn clear(&mut self) {
        self.search.clear();
        (self.is_matching, self.search.branch.incomplete) = (false, false);
    }

    /// Gives back what a large problem took beside the workspace.
    #[inline]
    pub fn shrink(&mut self) {
        if let Some(matching) = self.matching.as_mut().filter(|_| self.is_matching) {
            matching.matches.shrink();
        }
    }

    #[inline]
    pub fn start(&mut self, env: &Env, equations: &[(TermId, TermId)], request: Request) -> Limited<()> {
        let store = &self.space().store;
        // The search writes the unifiers of a cancelling theory in the problem's own variables.
        let is_one_sided = |&(left, right): &(TermId, TermId)| {
            (store.is_ground(left) || store.is_ground(right))
                && !(store.holds(left) | store.holds(right)).any(Holds::OPEN_CANCELLING)
        };
        if request.is_match || equations.iter().all(is_one_sided) {
            return self.start_matching(env, equations, request);
        }
        self.search.start(equations);
        self.search.branch.only_variables_are_read = request.only_variables_are_read;
        Ok(())
    }

    fn start_matching(&mut self, env: &Env, equations: &[(TermId, TermId)], request: Request) -> Limited<()> {
        let space = &mut self.search.branch.space;
        let Matching { compiler, patterns, pattern, matches, nodes, base } =
            &mut **self.matching.get_or_insert_default();
        matches.start(pattern);
        matches.take_incomplete();
        matches.forget_terms();
        if request.only_variables_are_read {
            matches.only_read_values();
        }
        patterns.clear();
        nodes.clear();
        for (root, &(left, right)) in equations.iter().enumerate() {
            let (left, right) = if space.store.is_ground(right) { (left, right) } else { (right, left) };
            patterns.push(left);
            matches.require(root, right);
        }
        compiler.compile(space, env, patterns, Modulo::Theories, pattern)?;
        (*base, self.is_matching) = (space.checkpoint(), true);
        Ok(())
    }

    /// Moves to the next solution. After a limit, calling it again neither loses nor repeats one.
    #[inline(always)]
    pub fn advance(&mut self, env: &Env) -> Limited<bool> {
        match self.matching.as_deref_mut().filter(|_| self.is_matching) {
            Some(Matching { matches, pattern, .. }) => {
                matches.next(&mut self.search.branch.space, env, pattern)
            }
            None => self.search.advance(env),
        }
    }

    /// Moves to the next solution if that is a match which only splits the last sum in another way. It takes one step.
    #[inline(always)]
    pub fn vary(&mut self, env: &Env) -> Limited<bool> {
        let Some(Matching { matches, pattern, .. }) =
            self.matching.as_deref_mut().filter(|_| self.is_matching)
        else {
            return Ok(false);
        };
        matches.vary(&mut self.search.branch.space, env, pattern)
    }

    /// Makes `values` the normal forms of the targets under the current solution. A problem keeps its targets.
    #[inline(always)]
    pub fn resolve(&mut self, env: &Env, targets: &[TermId], values: &mut Vec<TermId>) -> Limited<Values> {
        match self.read_match(targets, values) {
            Some(holds) => Ok(Values::holding(holds)),
            None => self.substitute(env, targets, values),
        }
    }

    /// Gives what the values hold, if they can be read off the current match.
    #[inline(always)]
    fn read_match(&self, targets: &[TermId], values: &mut Vec<TermId>) -> Option<Holds> {
        let matching = self.matching().filter(|matching| matching.nodes.len() == targets.len())?;
        values.resize(targets.len(), TermId::NONE);
        let holds = matching.matches.read_values(&self.space().store, &matching.nodes, values);
        (!holds.any(Holds::VARIABLE)).then_some(holds)
    }

    #[inline(never)]
    fn substitute(&mut self, env: &Env, targets: &[TermId], values: &mut Vec<TermId>) -> Limited<Values> {
        if let Some(Matching { pattern, nodes, .. }) =
            self.matching.as_deref_mut().filter(|_| self.is_matching)
            && nodes.is_empty()
            && pattern.variables().len() <= FEW_VARIABLES
        {
            nodes.extend(targets.iter().map_while(|&target| Some(pattern.slots[pattern.slot(target)?])));
            if let Some(holds) = self.read_match(targets, values) {
                return Ok(Values::holding(holds));
            }
        }
        let space = &mut self.search.branch.space;
        if let Some(Matching { matches, pattern, .. }) = self.matching.as_deref().filter(|_| self.is_matching)
        {
            for (slot, &variable) in pattern.variables().iter().enumerate() {
                space.bind(variable, matches.value(pattern, slot));
            }
        } else if self.search.branch.has_final_values {
            values.resize(targets.len(), TermId::NONE);
            return env
                .budget
                .spend(targets.len())
                .map(|()| Values::holding(space.follow_all(targets, values)));
        }
        values.clear();
        for &target in targets {
            values.push(space.resolve(env, target)?);
        }
        Ok(Values::Normal)
    }

    /// The workspace as it was before the first step.
    #[inline]
    pub fn base(&self) -> Checkpoint {
        self.matching().map_or_else(|| self.search.base(), |matching| matching.base)
    }

    /// Whether no other solution can follow. False proves nothing.
    #[inline]
    pub fn is_exhausted(&self) -> bool {
        self.matching().map_or_else(|| self.search.is_exhausted(), |matching| matching.matches.is_exhausted())
    }

    /// Whether the current solution may be comparable with one that follows.
    #[inline]
    pub fn may_be_redundant(&self) -> bool {
        match self.matching() {
            Some(matching) => matching.matches.may_be_redundant(),
            None => !self.search.is_exhausted() && !self.search.branch.irredundant,
        }
    }

    /// Whether a bound may have cut off solutions.
    #[inline]
    pub fn is_incomplete(&self) -> bool {
        self.matching().map_or(self.search.branch.incomplete, |matching| matching.matches.is_incomplete())
    }

    /// A number that grows whenever a call gets anywhere.
    #[inline]
    pub fn progress(&self) -> u64 {
        self.search.progress + self.matching.as_ref().map_or(0, |matching| matching.matches.progress())
    }
}
