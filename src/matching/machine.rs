//! The backtracking loop of the matcher. It knows no theory.
//!
//! All goals of the system are narrowed before any choice is made, and the goal with the fewest alternatives
//! chooses. So the order of the equations does not matter.

use crate::budget::Limited;
use crate::term::{Arg, Head, Holds, Store, TermId};
use crate::theory::matcher::{self, Attempt, Cursor, Mark, Narrowed, NodeId, Pattern, State, Status};
use crate::theory::{Checkpoint, Env, Workspace};

/// How many open goals are compared for the next choice.
const WINDOW: usize = 64;
/// Blames a failure on every choice.
const EVERYTHING: u64 = u64::MAX;

#[derive(Clone, Copy)]
struct Demand {
    root: u32,
    subject: TermId,
    is_extended: bool,
}

struct Choice {
    goal: usize,
    cursor: Cursor,
    mark: Mark,
    space: Checkpoint,
    /// How many digits the state had before the choice.
    digits: u32,
    tried: u32,
    /// How many matches had been found before it.
    found: u64,
}

/// What the loop does next. A limit leaves it at a step that can be taken again.
#[derive(Clone, Copy, Default)]
enum Step {
    #[default]
    Begin,
    /// Takes the current alternative of the newest choice.
    Apply,
    /// Leaves it, because of a goal with these variables.
    Retry { blamed: u64 },
    /// Leaves a match for the next, which differs only in what the newest choice gives. It has the workspace as
    /// it was prepared for that.
    Vary(Option<Checkpoint>),
}

/// Enumerates the matches of a pattern. It keeps its memory from one subject to the next.
#[derive(Default)]
pub(crate) struct Matcher {
    state: State,
    demands: Vec<Demand>,
    choices: Vec<Choice>,
    step: Step,
    /// The operation of the first goal, if that is extended.
    extended: Option<Head>,
    forgets_terms: bool,
    found: u64,
    progress: u64,
}

impl Matcher {
    /// Forgets the last subject and the options.
    #[inline]
    pub fn start(&mut self, _: &Pattern) {
        self.demands.clear();
        self.choices.clear();
        self.state.is_only_read = false;
        (self.step, self.extended, self.forgets_terms, self.state.is_greedy) =
            (Step::Begin, None, false, false);
    }

    /// Demands that a root match a subject.
    #[inline]
    pub fn require(&mut self, root: usize, subject: TermId) {
        self.demands.push(Demand { root: root as u32, subject, is_extended: false });
    }

    /// Demands that a root match a subject or, if it is a sum or a word, a part of it that is not empty. At most
    /// one root is matched in this way.
    #[inline]
    pub fn require_part(&mut self, root: usize, subject: TermId) {
        self.demands.insert(0, Demand { root: root as u32, subject, is_extended: true });
    }

    /// Tries first to take much of an extended sum, and to share it evenly. Some matches then come twice.
    #[inline]
    pub fn greedy(&mut self) {
        self.state.is_greedy = true;
    }

    /// Rolls the workspace back on backtracking, so that many matches take no more memory than one.
    pub fn forget_terms(&mut self) {
        self.forgets_terms = true;
    }

    /// Promises that values are only read, so that the value of a variable that occurs once need not be shared.
    pub fn only_read_values(&mut self) {
        self.state.is_only_read = true;
    }

    pub fn forgets_terms(&self) -> bool {
        self.forgets_terms
    }

    /// Whether the first roots match the subjects.
    #[inline]
    pub fn matches(
        &mut self,
        space: &mut Workspace,
        env: &Env,
        pattern: &Pattern,
        subjects: &[TermId],
    ) -> Limited<bool> {
        self.start(pattern);
        subjects.iter().enumerate().for_each(|(root, &subject)| self.require(root, subject));
        self.next(space, env, pattern)
    }

    /// Moves to the next match. After a limit, calling it again neither loses nor repeats one.
    #[inline]
    pub fn next(&mut self, space: &mut Workspace, env: &Env, pattern: &Pattern) -> Limited<bool> {
        Ok(self.vary(space, env, pattern)? || self.search(space, env, pattern)?)
    }

    /// Moves to the next match if that differs only in how the last sum is split.
    #[inline(always)]
    pub fn vary(&mut self, space: &mut Workspace, env: &Env, pattern: &Pattern) -> Limited<bool> {
        if matches!(self.step, Step::Vary(_)) { self.split_anew(space, env, pattern) } else { Ok(false) }
    }

    #[inline(never)]
    fn split_anew(&mut self, space: &mut Workspace, env: &Env, pattern: &Pattern) -> Limited<bool> {
        let Some(choice) = self.choices.last_mut() else { return Ok(false) };
        env.budget.spend(1 + (self.state.digits.len() - choice.digits as usize) / 4)?;
        let attempt = &mut Attempt { state: &mut self.state, pattern, space, env };
        if let Step::Vary(Some(prepared)) = &self.step {
            attempt.space.undo(*prepared);
        } else {
            attempt.space.restore(choice.space);
            matcher::prepare_to_vary(attempt, &mut choice.cursor);
            self.step = Step::Vary(Some(attempt.space.checkpoint()));
        }
        let has_varied = matcher::vary(attempt, choice.goal, &mut choice.cursor);
        (self.found, self.progress) = (self.found + u64::from(has_varied), self.progress + 1);
        if !has_varied {
            self.step = Step::Retry { blamed: EVERYTHING };
        }
        Ok(has_varied)
    }

    fn search(&mut self, space: &mut Workspace, env: &Env, pattern: &Pattern) -> Limited<bool> {
        let Matcher { state, demands, choices, step, extended, forgets_terms, found, progress } = self;
        let attempt = &mut Attempt { state, pattern, space, env };
        let go_back = |attempt: &mut Attempt, choice: &Choice| {
            attempt.state.undo(&choice.mark);
            if *forgets_terms {
                attempt.space.restore(choice.space);
            }
        };
        if let (Step::Apply, Some(choice)) = (*step, choices.last()) {
            go_back(attempt, choice);
        }
        loop {
            let (holds, blamed) = match (*step, choices.last_mut()) {
                (Step::Begin, _) => (begin(attempt, demands, extended)?, EVERYTHING),
                (_, None) | (Step::Vary(_), _) => return Ok(false),
                (Step::Apply, Some(choice)) => {
                    env.budget.tick()?;
                    (matcher::apply(attempt, choice.goal, &choice.cursor)?, variables(attempt, choice.goal))
                }
                (Step::Retry { blamed }, Some(choice)) => {
                    go_back(attempt, choice);
                    *step = retry(attempt, choice, blamed, *found)?;
                    *progress += 1;
                    if !matches!(step, Step::Apply) {
                        attempt.state.digits.truncate(choice.digits as usize);
                        choices.pop();
                    }
                    continue;
                }
            };
            match if holds { propagate(attempt)? } else { Propagated::Failed { blamed } } {
                Propagated::Failed { blamed } => *step = Step::Retry { blamed },
                Propagated::Done => {
                    let can_vary =
                        *forgets_terms && choices.last().is_some_and(|last| can_vary(attempt, last));
                    *step = if can_vary { Step::Vary(None) } else { Step::Retry { blamed: EVERYTHING } };
                    *found += 1;
                    return Ok(true);
                }
                Propagated::Open { goal } => {
                    let digits = attempt.state.digits.len();
                    let cursor = matcher::branch(attempt, goal)
                        .inspect_err(|_| attempt.state.digits.truncate(digits))?;
                    let (mark, space) = (attempt.state.mark(), attempt.space.checkpoint());
                    choices.push(Choice {
                        goal,
                        cursor,
                        mark,
                        space,
                        digits: digits as u32,
                        tried: 0,
                        found: *found,
                    });
                    *step = Step::Retry { blamed: EVERYTHING };
                }
            }
        }
    }

    /// Whether no other match can follow. False proves nothing.
    pub fn is_exhausted(&self) -> bool {
        let is_last = |choice: &Choice| matcher::is_last(&self.state, &choice.cursor);
        matches!(self.step, Step::Retry { .. } | Step::Vary(_)) && self.choices.iter().rev().all(is_last)
    }

    /// A number that grows whenever a call gets anywhere.
    pub fn progress(&self) -> u64 {
        self.progress
    }

    /// A variable's value in the current match, or [`TermId::NONE`].
    #[inline]
    pub fn value(&self, pattern: &Pattern, slot: usize) -> TermId {
        self.state.values[pattern.slots[slot].index()]
    }

    /// Makes `values` those of the variables at these nodes, and gives what they hold.
    #[inline(always)]
    pub fn read_values(&self, store: &Store, nodes: &[NodeId], values: &mut [TermId]) -> Holds {
        values.iter_mut().zip(nodes).fold(Holds::default(), |holds, (value, node)| {
            *value = self.state.values[node.index()];
            holds | store.holds(*value)
        })
    }

    /// The normal form of a root under the current match. Variables without values stay.
    #[inline]
    pub fn instance(
        &mut self,
        space: &mut Workspace,
        env: &Env,
        pattern: &Pattern,
        root: usize,
    ) -> Limited<TermId> {
        Attempt { state: &mut self.state, pattern, space, env }.instance(pattern.roots[root])
    }

    /// What the current match leaves over on the left and on the right. A sum has only a right rest.
    fn rests(&mut self, space: &mut Workspace, env: &Env, pattern: &Pattern) -> Limited<[Option<TermId>; 2]> {
        let attempt = &mut Attempt { state: &mut self.state, pattern, space, env };
        if self.extended.is_some() { matcher::rests(attempt, 0) } else { Ok([None; 2]) }
    }

    /// The subject of [`Matcher::require_part`] with `by` in place of the part that is matched.
    #[inline]
    pub fn replace(
        &mut self,
        space: &mut Workspace,
        env: &Env,
        pattern: &Pattern,
        by: TermId,
    ) -> Limited<TermId> {
        let Some(operation) = self.extended else { return Ok(by) };
        match self.rests(space, env, pattern)?.map(|rest| rest.map(Arg::once)) {
            [None, None] => Ok(by),
            [None, Some(right)] => space.build(env, operation, &[Arg::once(by), right]),
            [Some(left), None] => space.build(env, operation, &[left, Arg::once(by)]),
            [Some(left), Some(right)] => space.build(env, operation, &[left, Arg::once(by), right]),
        }
    }

    /// Whether the current match holds only if its [residue](Matcher::residue) can be solved.
    #[inline]
    pub fn has_residue(&self) -> bool {
        self.state.open_goals().next().is_some()
    }

    /// The equations that are left to unification: subterms of the pattern, with their subjects.
    pub fn residue<'a>(&'a self, pattern: &'a Pattern) -> impl Iterator<Item = (TermId, TermId)> + 'a {
        self.state.open_goals().map(|(_, goal)| (pattern.node(goal.node).term, goal.subject))
    }

    /// The state of the current match, for [`Matcher::complete`].
    pub fn mark(&self) -> Mark {
        self.state.mark()
    }

    /// Returns to `mark`, and gives the variables in these slots their values in one solution of the residue.
    pub fn complete(&mut self, pattern: &Pattern, mark: &Mark, values: &[(usize, TermId)]) {
        self.state.undo(mark);
        values.iter().for_each(|&(slot, value)| self.state.set(pattern.slots[slot], value));
    }
}

#[inline]
fn begin(attempt: &mut Attempt, demands: &[Demand], extended: &mut Option<Head>) -> Limited<bool> {
    let pattern = attempt.pattern;
    attempt.state.start(pattern);
    for &Demand { root, subject: value, is_extended } in demands {
        let node = pattern.roots[root as usize];
        let root = pattern.node(node);
        if is_extended && matcher::can_extend(root) {
            if root.is_rigid && root.top != attempt.space.store.head(value) {
                return Ok(false);
            }
            *extended = Some(root.head);
            attempt.state.add_goal(node, value, true);
        } else if !attempt.assign(node, value) {
            return Ok(false);
        }
    }
    matcher::simplify(attempt)
}

/// Whether the choice's other alternatives are matches too, with all else as it is in the present one.
#[inline]
fn can_vary(attempt: &Attempt, choice: &Choice) -> bool {
    attempt.state.assigned_since(&choice.mark) == 2
        && matcher::is_independent(attempt, choice.goal, &choice.cursor)
        && attempt.state.open_goals().next().is_none()
}

enum Propagated {
    Failed {
        blamed: u64,
    },
    /// No goal is left, or only those that are stuck.
    Done,
    Open {
        goal: usize,
    },
}

/// Narrows the goals until they give no more values.
#[inline]
fn propagate(attempt: &mut Attempt) -> Limited<Propagated> {
    loop {
        let (mut best, mut compared, mut settled) = (None, 0, None);
        let mut goal = attempt.state.first_open as usize;
        while goal < attempt.state.goals.len() && compared < WINDOW {
            let narrowed = match attempt.state.goals[goal].status {
                Status::Closed => Narrowed::Solved,
                _ => {
                    let before = attempt.state.assigned.len();
                    let narrowed = matcher::narrow(attempt, goal)?;
                    if narrowed != Narrowed::Solved {
                        settled = settled.or(Some(before));
                    }
                    narrowed
                }
            };
            match narrowed {
                Narrowed::Failed => return Ok(Propagated::Failed { blamed: variables(attempt, goal) }),
                Narrowed::Solved => {
                    attempt.state.first_open += u32::from(attempt.state.first_open as usize == goal)
                }
                Narrowed::Open(alternatives) => {
                    compared += 1;
                    if best.is_none_or(|(fewest, _)| alternatives < fewest) {
                        best = Some((alternatives, goal));
                    }
                }
                Narrowed::Stuck => {}
            }
            goal += 1;
        }
        // A value that came since the first open goal was narrowed may narrow it further.
        if settled.is_none_or(|assigned| assigned == attempt.state.assigned.len()) {
            return Ok(best.map_or(Propagated::Done, |(_, goal)| Propagated::Open { goal }));
        }
    }
}

/// The bits of a goal's variables. A ground sum that is extended has none, but has alternatives.
#[inline]
fn variables(attempt: &Attempt, goal: usize) -> u64 {
    match attempt.pattern.node(attempt.state.goals[goal].node).variables {
        0 => EVERYTHING,
        variables => variables,
    }
}

/// Moves the choice to its next alternative, or says what to blame for its end.
#[inline]
fn retry(attempt: &mut Attempt, choice: &mut Choice, blamed: u64, found: u64) -> Limited<Step> {
    let (own, is_fruitless) = (variables(attempt, choice.goal), choice.found == found);
    if blamed & own == 0 && !is_connected(attempt, own, blamed)? {
        return Ok(Step::Retry { blamed });
    }
    let is_hopeless =
        is_fruitless && choice.tried == 1 && matcher::is_hopeless(attempt, choice.goal, &choice.cursor)?;
    if !is_hopeless && matcher::advance(attempt, choice.goal, &mut choice.cursor)? {
        choice.tried = choice.tried.saturating_add(1);
        return Ok(Step::Apply);
    }
    Ok(Step::Retry { blamed: if is_fruitless { own } else { EVERYTHING } })
}

/// Whether a chain of open goals that share unbound variables leads from some variables to the blamed ones. If not,
/// no choice about the former can cure the failure.
fn is_connected(attempt: &Attempt, mut reached: u64, blamed: u64) -> Limited<bool> {
    let state = &*attempt.state;
    let links = if attempt.pattern.slots.len() <= 64 { !state.bound } else { EVERYTHING };
    loop {
        attempt.env.budget.spend(state.goals.len() - state.first_open as usize)?;
        let before = reached;
        for (goal, _) in state.open_goals() {
            if variables(attempt, goal) & reached & links != 0 {
                reached |= variables(attempt, goal);
            }
        }
        if reached & blamed != 0 || reached == before {
            return Ok(reached & blamed != 0);
        }
    }
}
