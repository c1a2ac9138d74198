//! The critical pairs of rules modulo the theories.

use super::overlap::{Overlaps, Top};
use super::simplifier::add_rule;
use super::terms::{Copier, Sides};
use super::translation::{Translation, Variables};
use crate::budget::{Limit, Limited};
use crate::error::Error;
use crate::order::can_order;
use crate::rewrite::{Reading, Rewriter, RuleSet};
use crate::term::{Head, Scoped, Store, TermId};
use crate::theory::{Env, Imported, Workspace};

/// How many forms of the left sides the theories may add before the check is given up.
const MAX_FORMS: usize = 256;
/// The steps in which such a form must reach a normal form, since no order vouches for it.
const STEPS_PER_FORM: u64 = 1 << 20;

/// Takes a peak and the two terms that it rewrites to, and says whether to go on.
pub(crate) type Visit<'a> = &'a mut dyn FnMut(&Store, [TermId; 3]) -> Limited<bool>;

/// Visits every critical pair of the rules, with extensions and with the rules of the theories, until `visit` says
/// no. The terms on both sides are as a user would write them. False says that there may be more pairs.
pub(crate) fn critical_pairs(
    env: &Env,
    store: &Store,
    rules: &[(TermId, TermId)],
    visit: Visit,
) -> Result<bool, Error> {
    let (env, rules) =
        (&Env { cheap_ac: 0, ..*env }, rules.iter().map(|&rule| rule.into()).collect::<Vec<Sides>>());
    let subterms = store.subterms(rules.concat(), |_| true, env.budget)?;
    if !subterms.iter().all(|&term| can_order(store.head(term))) {
        return spelt_out(env, store, &rules, visit);
    }
    let mut pairs = Pairs::default();
    for (position, &into) in rules.iter().enumerate() {
        for (other, &from) in rules.iter().enumerate() {
            pairs.overlaps.open(
                env,
                store,
                from,
                into,
                if other <= position { Top::All } else { Top::None },
            )?;
            while let Some(terms) = pairs.next(env)? {
                if !visit(&pairs.space.store, terms)? {
                    return Ok(true);
                }
                pairs.space.clear();
            }
        }
    }
    Ok(true)
}

#[derive(Default)]
struct Pairs {
    overlaps: Overlaps,
    imported: Imported,
    space: Workspace,
}

impl Pairs {
    /// The next peak and its pair, with frozen variables from 0.
    fn next(&mut self, env: &Env) -> Limited<Option<[TermId; 3]>> {
        let Some(overlap) = self.overlaps.advance(env)? else { return Ok(None) };
        let (from, mut numbers) = (self.overlaps.space(), 0..);
        self.imported.clear();
        let mut instance = |term| {
            let follow = |term: Scoped| term.with(from.follow(term.term()));
            let freeze = |to: &mut Workspace, leaf: Scoped| {
                to.store.numbered(Head::frozen(from.store.sort(leaf.term())), numbers.next().unwrap_or(0))
            };
            self.space.import(env, &from.store, Scoped::new(term, 0), &mut self.imported, follow, freeze)
        };
        Ok(Some([instance(overlap.peak)?, instance(overlap.pair[0])?, instance(overlap.pair[1])?]))
    }
}

/// An overlap with a law shows another form that a left side can take, such as `f(b)` for `f(X + a)` under xor.
/// The caller's rewriter may know that form, but it has overlaps of its own, so it is added as a rule.
fn spelt_out(env: &Env, store: &Store, rules: &[Sides], visit: Visit) -> Result<bool, Error> {
    let (mut translation, mut known) = (Translation::default(), Workspace::default());
    translation.admit(env, store, &rules.concat(), Variables::Universal)?;
    let (plain, mut all) = (&translation.env(env), translation.laws(env, &mut known)?);
    let laws = all.len();
    for &[left, right] in rules {
        let mut bring = |side| translation.bring(env, store, side, Variables::Universal, &mut known);
        all.push([bring(left)?, bring(right)?]);
    }
    let (mut set, mut rewriter, mut pairs) =
        (RuleSet::new(Reading::Normalised), Rewriter::default(), Pairs::default());
    for &sides in &all {
        add_rule(plain, &mut known, &mut set, sides, true)?;
    }
    let mut show = |store: &Store, [peak, left, right]: [TermId; 3]| {
        let mut page = Store::default();
        let mut carry = |term| translation.carry_back(store, term, 0, &mut page, env.budget);
        let written = [carry(peak)?, carry(left)?, carry(right)?];
        visit(&page, written)
    };
    let (mut newest, mut is_exact) = (laws, true);
    while let Some(&rule) = all.get(newest) {
        for (other, is_into) in (0..=newest).flat_map(|other| [(other, true), (other, false)]) {
            let (from, into, top) =
                if is_into { (all[other], rule, Top::All) } else { (rule, all[other], Top::None) };
            pairs.overlaps.open(plain, &known.store, from, into, top)?;
            while let Some(terms) = pairs.next(plain)? {
                if !show(&pairs.space.store, terms)? {
                    return Ok(true);
                }
                let (by_law, by_rule) = if is_into { (terms[1], terms[2]) } else { (terms[2], terms[1]) };
                let mut normal = |term| rewriter.normalize(plain, &mut pairs.space, &set, term);
                let join =
                    || Ok(if other < laws { [normal(by_law)?, normal(by_rule)?] } else { [by_law; 2] });
                match env.budget.allowing(STEPS_PER_FORM, join) {
                    Ok(Some([form, result])) if form == result => {}
                    // The caller's rewriter may have taken the same rule twice, where these took two.
                    Ok(Some([form, result])) if !show(&pairs.space.store, [terms[0], form, result])? => {
                        return Ok(true);
                    }
                    Ok(Some(sides)) if all.len() < laws + rules.len() + MAX_FORMS => {
                        let sides = Copier::default().sides(plain, &pairs.space.store, &mut known, sides)?;
                        is_exact &= add_rule(plain, &mut known, &mut set, sides, true)?.is_some();
                        all.push(sides);
                    }
                    Ok(_) | Err(Limit::Endless | Limit::Size) => return Ok(false),
                    Err(limit) => return Err(limit.into()),
                }
                pairs.space.clear();
                rewriter.after_restore(&pairs.space);
            }
        }
        newest += 1;
    }
    Ok(is_exact)
}
