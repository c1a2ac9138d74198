//! The overlaps of one equation into another, modulo commutativity and associativity.
//!
//! A rule whose left side is a sum also applies to part of a longer sum, so each such side is tried with an
//! extension variable too (Peterson and Stickel). Equal subterms are overlapped and replaced together.

use super::terms::{Sides, app, hole, replace, summands};
use crate::budget::{Limit, Limited};
use crate::term::{Arg, Class, Count, Scoped, Store, TermId};
use crate::theory::{Checkpoint, Env, Imported, Workspace};
use crate::unify::search::Search;

/// Which overlaps at the top of the side are wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Top {
    None,
    All,
    /// Two sums overlap only if each is a multiple of one term, and then in those terms. In a group that is enough.
    Multiples,
}

#[derive(Clone, Copy)]
struct Site {
    subterm: TermId,
    extends_from: bool,
    extends_into: bool,
    is_skipped: bool,
}

/// Finds an overlap again.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    pub site: u32,
    /// Counted from 1.
    pub unifier: u32,
}

/// The terms of an overlap, to be read under the bindings of the workspace.
#[derive(Clone, Copy)]
pub(crate) struct Overlap {
    pub peak: TermId,
    /// The peak after a step by `from`, and after a step by `into`.
    pub pair: Sides,
    /// What `from` and `into` are extended by.
    pub rests: [Option<TermId>; 2],
}

#[derive(Default)]
pub(crate) struct Overlaps {
    search: Search,
    imported: Imported,
    /// The variables of the two equations, and what they are in the workspace.
    pub variables: Vec<(Scoped, TermId)>,
    /// `from` and `into`, in the workspace.
    equations: Vec<Sides>,
    by_multiples: bool,
    sites: Vec<Site>,
    base: Checkpoint,
    place: Place,
    /// Present while the search is on the site of `place`.
    current: Option<Overlap>,
    /// Whether a limit came between finding a unifier and judging it.
    is_unjudged: bool,
    pub is_incomplete: bool,
}

impl Overlaps {
    pub fn space(&self) -> &Workspace {
        &self.search.branch.space
    }

    pub fn space_mut(&mut self) -> &mut Workspace {
        &mut self.search.branch.space
    }

    pub fn equations(&self) -> [Sides; 2] {
        [self.equations[0], self.equations[1]]
    }

    pub(super) fn place(&self) -> Place {
        self.place
    }

    fn clear(&mut self) {
        self.search.clear();
        self.imported.clear();
        self.variables.clear();
        self.equations.clear();
        self.sites.clear();

        (self.place, self.current, self.is_unjudged, self.is_incomplete) = Default::default();
    }

    /// Takes in one equation, so that [`Overlaps::unify`] can make an instance of it.
    pub(super) fn open_alone(&mut self, env: &Env, store: &Store, sides: Sides) -> Limited<Sides> {
        self.clear();
        let sides = [self.import(env, store, sides[0], 0)?, self.import(env, store, sides[1], 0)?];
        self.equations.extend([sides; 2]);
        Ok(sides)
    }

    pub(super) fn unify(&mut self, env: &Env, left: TermId, right: TermId) -> Limited<bool> {
        self.search.start(&[(left, right)]);
        self.search.advance(env)
    }

    /// Begins on the overlaps of `from`, in scope 0, into the left side of `into`, in scope 1.
    pub fn open(&mut self, env: &Env, store: &Store, from: Sides, into: Sides, top: Top) -> Limited<()> {
        self.clear();
        let (redex, side) = (self.import(env, store, from[0], 0)?, self.import(env, store, into[0], 1)?);
        let space = &self.search.branch.space;
        let (head, is_any) = (space.store.head(redex), space.store.is_variable(redex));
        let is_sum = head.class() == Class::Ac;
        let mut places = space.store.subterms([side], |term| !space.store.is_variable(term), env.budget)?;
        places.retain(|&term| {
            is_any || space.store.head(term) == head && (is_sum || !space.clash(redex, term))
        });
        let are_multiples = [redex, side].iter().all(|&term| space.store.args(term).len() == 1);
        self.by_multiples = top == Top::Multiples && is_sum;
        if top == Top::None || self.by_multiples && !are_multiples {
            places.retain(|&term| term != side);
        }
        if places.is_empty() {
            return Ok(());
        }
        let from = [redex, self.import(env, store, from[1], 0)?];
        let into = [side, self.import(env, store, into[1], 1)?];
        self.equations.extend([from, into]);
        let may_extend_from = is_sum && self.needs_extension(env, from)?;
        for subterm in places {
            let (is_top, is_plain) = (subterm == side, subterm == side && self.by_multiples);
            let may_extend_into = is_sum && is_top && !is_plain && self.needs_extension(env, into)?;
            for (extends_from, extends_into) in [(false, false), (true, false), (false, true), (true, true)] {
                if (!extends_from || may_extend_from && !is_plain) && (!extends_into || may_extend_into) {
                    self.sites.push(Site { subterm, extends_from, extends_into, is_skipped: false });
                }
            }
        }
        self.base = self.space().checkpoint();
        Ok(())
    }

    fn import(&mut self, env: &Env, store: &Store, term: TermId, scope: u32) -> Limited<TermId> {
        let Overlaps { search, imported, variables, .. } = self;
        let rename = |space: &mut Workspace, variable: Scoped| {
            let new = space.new_sorted_variable(store.sort(variable.term()));
            variables.push((variable, new));
            new
        };
        search.branch.space.import(env, store, Scoped::new(term, scope), imported, |term| term, rename)
    }

    /// The extension of `x + l = x + r` is an instance of it, if `x` is unsorted and occurs nowhere else.
    fn needs_extension(&mut self, env: &Env, [left, right]: Sides) -> Limited<bool> {
        let space = self.space_mut();
        let (sum, mut position) = (space.store.head(left), 0);
        while let Some(&arg) = space.store.args(left).get(position) {
            position += 1;
            let is_free =
                space.store.head(arg.term) == crate::term::Head::VARIABLE && arg.count == Count::ONE;
            if !is_free {
                continue;
            }
            env.budget.spend(space.store.args(right).len())?;
            if summands(&space.store, sum, right).any(|other| other == arg) {
                let all = summands(&space.store, sum, left).chain(summands(&space.store, sum, right));
                let others: Vec<Arg> = all.filter(|&other| other != arg).collect();
                let mut occurs = false;
                for other in others {
                    occurs = occurs || space.occurs(arg.term, other.term, env.budget)?;
                }
                if !occurs {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// Moves to the next overlap. After a limit it can be called again.
    pub fn advance(&mut self, env: &Env) -> Limited<Option<Overlap>> {
        while let Some(&site) = self.sites.get(self.place.site as usize) {
            let overlap = match self.current {
                None if site.is_skipped => {
                    self.place.site += 1;
                    continue;
                }
                Some(overlap) => overlap,
                None => self.enter(env, site)?,
            };
            if !self.is_unjudged && !self.search.advance(env)? {
                self.leave_site();
                continue;
            }
            self.is_unjudged = true;
            let is_needless = self.is_needless(env, overlap)?;
            (self.is_unjudged, self.place.unifier) = (false, self.place.unifier.saturating_add(1));
            if !is_needless {
                return Ok(Some(overlap));
            }
        }
        Ok(None)
    }

    /// Right after [`Overlaps::open`], skips the overlaps with more than so many extensions, and those into these
    /// subterms.
    pub(super) fn skip(
        &mut self,
        env: &Env,
        store: &Store,
        max_extensions: u32,
        subterms: &[TermId],
    ) -> Limited<()> {
        for site in &mut self.sites {
            site.is_skipped = u32::from(site.extends_from) + u32::from(site.extends_into) > max_extensions;
        }
        for &subterm in &subterms[..if self.sites.is_empty() { 0 } else { subterms.len() }] {
            let subterm = self.import(env, store, subterm, 1)?;
            self.sites.iter_mut().for_each(|site| site.is_skipped |= site.subterm == subterm);
        }
        Ok(())
    }

    /// Skips what is left of the current subterm's unifiers.
    pub(super) fn leave_site(&mut self) {
        self.is_incomplete |= self.search.branch.incomplete;
        (self.place, self.current) = (Place { site: self.place.site + 1, unifier: 0 }, None);
    }

    /// Right after [`Overlaps::open`], moves to an overlap that was found before.
    pub(super) fn seek(&mut self, env: &Env, place: Place) -> Limited<Option<Overlap>> {
        let Some(&site) = self.sites.get(place.site as usize) else { return Ok(None) };
        let overlap = self.enter(env, site)?;
        for _ in 0..place.unifier {
            if !self.search.advance(env)? {
                return Ok(None);
            }
        }
        self.place = place;
        Ok(Some(overlap))
    }

    fn enter(&mut self, env: &Env, site: Site) -> Limited<Overlap> {
        let ([from, into], space) = (self.equations(), &mut self.search.branch.space);
        space.restore(self.base);
        let sum = space.store.head(from[0]);
        let (rests, equation) = if self.by_multiples && site.subterm == into[0] {
            let multiples = [from[0], into[0]].map(|side| space.store.args(side)[0]);
            let [own, other] = multiples.map(|arg| arg.count.small().map(i64::from).ok_or(Limit::Size));
            let (surplus, term) = (other? - own?, multiples[1].term);
            let count = Count::of(surplus.abs()).ok_or(Limit::Size)?;
            let rest = if surplus.abs() > 1 { space.build(env, sum, &[Arg { term, count }])? } else { term };
            ([(surplus > 0).then_some(rest), (surplus < 0).then_some(rest)], Some((multiples[0].term, term)))
        } else {
            (
                [site.extends_from, site.extends_into].map(|extends| extends.then(|| space.new_variable())),
                None,
            )
        };
        let mut extend =
            |term, rest: Option<TermId>| rest.map_or(Ok(term), |rest| app(env, space, sum, &[term, rest]));
        let (redex, contractum) = (extend(from[0], rests[0])?, extend(from[1], rests[0])?);
        let (peak, other) = (extend(into[0], rests[1])?, extend(into[1], rests[1])?);
        let (target, rewritten) = if site.subterm == into[0] {
            (peak, contractum)
        } else {
            (site.subterm, replace(env, space, peak, &[(site.subterm, contractum)])?)
        };
        self.search.start(&[equation.unwrap_or((redex, target))]);
        Ok(*self.current.insert(Overlap { peak, pair: [rewritten, other], rests }))
    }

    /// If both extensions hold a summand, the overlap is a smaller one in a context. If one holds the other
    /// left side whole, the two steps do not meet.
    fn is_needless(&mut self, env: &Env, overlap: Overlap) -> Limited<bool> {
        let ([Some(own), Some(other)], [_, into]) = (overlap.rests, self.equations()) else {
            return Ok(false);
        };
        let space = self.space_mut();
        let (own, other, sum) =
            (space.resolve(env, own)?, space.resolve(env, other)?, space.store.head(into[0]));
        let is_shared = |arg: Arg| summands(&space.store, sum, other).any(|part| part.term == arg.term);
        env.budget.spend(space.store.args(own).len() * space.store.args(other).len() / 8)?;
        Ok(summands(&space.store, sum, own).any(is_shared) || space.resolve(env, into[0])? == own)
    }

    /// The contexts in which `from` and `into` rewrite the peak.
    pub(super) fn contexts(&mut self, env: &Env, overlap: Overlap) -> Limited<[TermId; 2]> {
        let ([from, into], subterm) = (self.equations(), self.sites[self.place.site as usize].subterm);
        let space = self.space_mut();
        let (sum, hole) = (space.store.head(from[0]), hole(space));
        let [own, other] =
            overlap.rests.map(|rest| rest.map_or(Ok(hole), |rest| app(env, space, sum, &[hole, rest])));
        Ok([replace(env, space, into[0], &[(subterm, own?)])?, other?])
    }
}

/// Carries the terms of the current overlap into another workspace, with frozen variables numbered from 0.
#[derive(Default)]
pub(super) struct Instances {
    imported: Imported,
    variables: u32,
}

impl Instances {
    pub fn clear(&mut self) {
        self.imported.clear();
        self.variables = 0;
    }

    pub fn of(&mut self, env: &Env, from: &Workspace, to: &mut Workspace, term: TermId) -> Limited<TermId> {
        let Instances { imported, variables } = self;
        let follow = |term: Scoped| term.with(from.follow(term.term()));
        to.import(env, &from.store, Scoped::new(term, 0), imported, follow, |to, leaf| {
            if !from.store.is_variable(leaf.term()) {
                return hole(to);
            }
            *variables += 1;
            super::terms::variable(to, *variables - 1)
        })
    }
}
