//! One equation over a few variables and constants, solved on truth tables without building a normal form.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::formula::{Writer, Writing};
use crate::budget::{Budget, Limited};
use crate::engine::boolean::{Diagrams, Nodes, Tables};
use crate::settings::BooleanMethod;
use crate::term::signature::{Role, Theory};
use crate::term::{Class, Scoped, SortId, Store, TermId};
use crate::theory::{Env, Workspace};

/// The most symbols that are read, which also bounds the recursion.
const MAX_SYMBOLS: u32 = 128;

/// Something for each atom.
pub(crate) type ByAtom<T> = SmallVec<[T; Tables::ATOMS.len()]>;

pub(crate) struct SmallEquation<'a> {
    theory: &'a Theory,
    /// In the order in which they first occur.
    pub atoms: ByAtom<Scoped>,
    /// Where the two sides differ.
    table: u32,
    symbols: u32,
}

impl<'a> SmallEquation<'a> {
    /// `None` unless the equation is of this kind. `follow` applies the source's bindings.
    #[inline]
    pub fn read(
        env: &Env<'a>,
        source: &Store,
        (left, right): (Scoped, Scoped),
        follow: &impl Fn(Scoped) -> Scoped,
    ) -> Option<SmallEquation<'a>> {
        let heads = [left, right].map(|side| source.head(side.term()));
        let theory =
            env.signature.theory_of(heads.into_iter().find(|head| head.class() == Class::Cancelling)?)?;
        if !theory.has_product() || env.boolean != BooleanMethod::Auto || !env.signature.sorts().is_empty() {
            return None;
        }
        let mut equation = SmallEquation { theory, atoms: ByAtom::new(), table: 0, symbols: 0 };
        equation.table =
            equation.table_of(env, source, left, follow)? ^ equation.table_of(env, source, right, follow)?;
        Some(equation)
    }

    fn table_of(
        &mut self,
        env: &Env,
        source: &Store,
        term: Scoped,
        follow: &impl Fn(Scoped) -> Scoped,
    ) -> Option<u32> {
        let term = follow(term);
        let (head, args) = (source.head(term.term()), source.args(term.term()));
        self.symbols += 1;
        if self.symbols > MAX_SYMBOLS || term.is_frozen() {
            return None;
        } else if env.signature.owner(head) != Some(self.theory.id) {
            let atom = if head.is_variable() { term } else { Scoped::new(term.term(), 0) };
            let place = self.atoms.iter().position(|&known| known == atom).unwrap_or(self.atoms.len());
            let table = *Tables::ATOMS.get(place).filter(|_| args.is_empty())?;
            if place == self.atoms.len() {
                self.atoms.push(atom);
            }
            return Some(table);
        }
        let role = env.signature.role(head);
        let mut table = if matches!(role, Role::And | Role::One) { Tables::ONE } else { Tables::ZERO };
        for arg in args {
            let operand = self.table_of(env, source, term.with(arg.term), follow)?;
            table = match role {
                Role::Sum if arg.count.small()? % 2 == 0 => table,
                Role::Sum => table ^ operand,
                Role::And => table & operand,
                Role::Or => table | operand,
                Role::Not => !operand,
                _ => return None,
            };
        }
        Some(table)
    }

    /// The most general unifier, as the presentable value of each atom. `atoms` are their terms in the workspace.
    pub fn solve(
        &self,
        space: &mut Workspace,
        env: &Env,
        atoms: &[TermId],
    ) -> Limited<Option<ByAtom<TermId>>> {
        env.budget.spend(self.symbols as usize)?;
        let is_unknown =
            std::array::from_fn(|place| atoms.get(place).is_some_and(|&atom| space.store.is_variable(atom)));
        let (Some(tables), Some(connectives)) =
            (Tables::solve(self.table, is_unknown), self.theory.connectives)
        else {
            return Ok(None);
        };
        let bound = || (0..atoms.len()).rev().filter(|&place| tables[place] != Tables::ATOMS[place]);
        let (mut leaves, mut values) = (ByAtom::from_slice(atoms), ByAtom::from_slice(atoms));
        for place in bound() {
            let (low, high) = Tables::cofactors(tables[place], Tables::ATOMS[place]);
            if low != high {
                leaves[place] = space.new_variable_for(atoms[place], SortId::ANY);
            }
        }
        let mut writer = Writer::new(&mut space.store, self.theory, connectives);
        let (nodes, memo) = (TableNodes(&mut space.store), &mut space.diagram_memo);
        let mut diagrams = Diagrams { nodes, memo, budget: env.budget, zero: Tables::ZERO, one: Tables::ONE };
        for place in bound() {
            values[place] =
                writer.write(&mut diagrams, tables[place], &|atom| leaves[Tables::place(atom)])?;
        }
        Ok(Some(values))
    }
}

/// Truth tables, with the store that their formulas go to.
struct TableNodes<'a>(&'a mut Store);

impl Nodes for TableNodes<'_> {
    #[inline]
    fn split(&self, function: u32) -> (u32, u32, u32) {
        Tables::split(function)
    }

    #[inline]
    fn make(&mut self, atom: u32, low: u32, high: u32) -> u32 {
        Tables::choose(atom, high, low)
    }

    #[inline]
    fn compare(&self, atom: u32, other: u32) -> Ordering {
        atom.cmp(&other)
    }

    #[inline]
    fn choose_at_once(&self, test: u32, then: u32, otherwise: u32) -> Option<u32> {
        Some(Tables::choose(test, then, otherwise))
    }

    #[inline]
    fn is_tiny(&self, _: u32) -> bool {
        true
    }

    #[inline]
    fn check(&self, _: usize, _: &Budget) -> Limited<()> {
        Ok(())
    }
}

impl Writing for TableNodes<'_> {
    #[inline]
    fn store(&mut self) -> &mut Store {
        self.0
    }

    fn size(&self, function: u32) -> u32 {
        match Tables::split(function) {
            (atom, low, high) if low != high && atom != function => 2 + self.size(low) + self.size(high),
            _ => 1,
        }
    }

    #[inline]
    fn is_large(&self, _: u32) -> bool {
        false
    }
}
