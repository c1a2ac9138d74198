//! Checks a theory's declaration and adds it to the signature.

use std::sync::Arc;

use smallvec::smallvec;

pub(crate) use super::kinds::{KINDS, Kind};
use crate::algebra::int::Int;
use crate::algebra::vector::{Entry, Runs, Vector};
use crate::budget::Budget;
use crate::engine::groebner::Quotient;
use crate::error::Error;
use crate::hash::HashMap;
use crate::name::is_operator;
use crate::term::signature::{Composition, Connectives, KindId, Role, Signature, Theory};
use crate::term::{Arg, Class, Holds, Store, TermId};

/// How large a minimal complete set of unifiers can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum UnificationType {
    /// At most one unifier.
    Unitary,
    /// Finitely many.
    Finitary,
    /// Some problems need infinitely many.
    Infinitary,
    /// Some problems have no minimal complete set.
    Zero,
}

/// Which symbols a unification problem may hold besides those of its theory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProblemKind {
    /// None.
    Elementary,
    /// Free constants.
    WithConstants,
    /// Any free symbols.
    General,
}

/// A theory whose symbols are being added to the signature. If a step fails, the caller truncates it.
pub(crate) struct Declaration {
    pub kind: &'static Kind,
    pub line: usize,
    /// The signature's length before the first symbol.
    pub first_symbol: usize,
    pub composition: Option<Composition>,
    pub exponent: Option<Int>,
    pub relations: Vec<Vector>,
}

impl Declaration {
    pub fn add_symbol(
        &self,
        signature: &mut Signature,
        canonical: &str,
        spelling: &str,
        role: Role,
    ) -> Result<(), Error> {
        if let Some(head) = signature.find(canonical) {
            let symbol = signature.symbol(head);
            let place = if symbol.line == 0 { String::new() } else { format!(" on line {}", symbol.line) };
            return Err(Error::invalid(match symbol.role {
                _ if head.index() >= self.first_symbol => format!("{spelling} is named twice in this theory"),
                Role::Free => format!(
                    "{spelling} was used as a free symbol{place}; declare its theory before its first use"
                ),
                _ => {
                    format!("{spelling} already belongs to the theory{place}; theories have disjoint symbols")
                }
            }));
        }
        let (fits, purpose) = match canonical {
            "+" | "*" => (role.is_associative() || role == Role::Binary, "a binary operation"),
            "-" => (role == Role::Inverse, "a group's inverse"),
            "0" | "1" => (matches!(role, Role::Zero | Role::One), "a unit"),
            "|" if role == Role::Or => (true, ""),
            "&" if role == Role::And && self.kind.roles.contains(&Role::Or) => (true, ""),
            "~" if role == Role::Not => (true, ""),
            _ => (!is_operator(canonical), "a connective that comes with the Boolean theory"),
        };
        if !fits {
            return Err(Error::invalid(format!("`{canonical}` can only be {purpose}")));
        }
        signature.add(canonical, spelling, self.kind.laws.class(), role, self.line).map(drop)
    }

    pub fn finish(self, signature: &mut Signature, budget: &Budget) -> Result<(), Error> {
        self.add_theory(signature, None, budget)
    }

    /// Ends a declaration that has named no unit: that is a ground term of `source`, over earlier symbols.
    pub fn finish_with_unit(
        self,
        signature: &mut Signature,
        source: &Store,
        unit: TermId,
        budget: &Budget,
    ) -> Result<(), Error> {
        let Kind { name, laws, .. } = self.kind;
        let objection = match () {
            _ if !laws.has_unit() => Some(format!("{name} has no unit")),
            _ if laws.cancels => Some(format!("the unit of {name} must be a new constant")),
            _ if self.composition.is_some() => {
                Some("with homomorphisms, the unit must be a new constant".into())
            }
            _ if source.holds(unit).any(Holds::VARIABLE | Holds::FROZEN) => {
                Some("a unit cannot hold a variable".into())
            }
            _ => None,
        };
        if let Some(objection) = objection {
            return Err(Error::invalid(objection));
        }
        let parts = source.subterms([unit], |_| true, budget)?;
        if parts.iter().any(|&part| source.head(part).index() >= self.first_symbol) {
            return Err(Error::invalid("a unit cannot hold its own operation"));
        }
        let (terms, mut copies) = (&mut signature.unit_terms, HashMap::default());
        for part in parts {
            let copy =
                |arg: &Arg| Arg { term: copies[&arg.term], count: terms.count_from(source, arg.count) };
            let args: Vec<Arg> = source.args(part).iter().map(copy).collect();
            copies.insert(part, terms.app(source.head(part), &args));
        }
        self.add_theory(signature, Some(copies[&unit]), budget)
    }

    fn add_theory(
        mut self,
        signature: &mut Signature,
        foreign_unit: Option<TermId>,
        budget: &Budget,
    ) -> Result<(), Error> {
        let own = &signature.symbols()[self.first_symbol..];
        let with_role = |role| own.iter().find(|symbol| symbol.role == role).map(|symbol| symbol.head);
        let homs: Vec<_> = own
            .iter()
            .filter(|symbol| matches!(symbol.role, Role::Hom(_)))
            .map(|symbol| symbol.head)
            .collect();
        let named_or_not = with_role(Role::Or).zip(with_role(Role::Not));
        let (mut sum, zero, inverse) = (own[0].head, with_role(Role::Zero), with_role(Role::Inverse));
        let and_one = with_role(Role::And).zip(with_role(Role::One));
        let (laws, composition) = (self.kind.laws, self.composition.unwrap_or(Composition::Free));
        let is_module = laws.cancels && and_one.is_none();
        let is_xor = is_module && inverse.is_none();
        let modulus = if is_xor { Int::from(2) } else { self.exponent.take().unwrap_or(Int::ZERO) };
        let has_relations = !self.relations.is_empty();
        let commutative_ring = is_module && composition != Composition::Free;
        let ring = commutative_ring.then(|| self.ring(homs.len(), &modulus, budget)).transpose()?;
        let mut connectives = None;
        if let Some((and, one)) = and_one {
            let first_boolean = ["|", "&", "~"].iter().all(|sign| signature.find(sign).is_none());
            // No text or host can spell this name.
            let xor = format!("?{}", signature.next_theory().0);
            let mut add =
                |spelling, role| signature.add(spelling, spelling, Class::Cancelling, role, self.line);
            let or_not = if first_boolean { Some((add("|", Role::Or)?, add("~", Role::Not)?)) } else { None };
            if named_or_not.is_some() {
                sum = add(&xor, Role::Sum)?;
            }
            let or_not = named_or_not.or(or_not);
            connectives = Some(Connectives { and, one, decision: add("?", Role::Decision)?, or_not });
        }
        let id = signature.next_theory();
        signature.add_theory(Theory {
            id,
            kind: KindId(KINDS.iter().position(|kind| kind.name == self.kind.name).unwrap_or(0) as u8),
            laws,
            foreign_unit,
            sorts: Default::default(),
            heads: signature.symbols()[self.first_symbol..].iter().map(|symbol| symbol.head).collect(),
            sum,
            zero,
            inverse,
            homs,
            composition,
            modulus,
            ring,
            has_relations,
            connectives,
        });
        Ok(())
    }

    fn ring(&mut self, letters: usize, modulus: &Int, budget: &Budget) -> Result<Arc<Quotient>, Error> {
        let entry = |word: Runs, coefficient: Int| Entry { index: 0, word, coefficient };
        if !modulus.is_zero() {
            self.relations.push(vec![entry(Runs::new(), modulus.clone())]);
        }
        if self.composition == Some(Composition::Involution) {
            self.relations.push(vec![entry(Runs::new(), Int::MINUS_ONE), entry(smallvec![(0, 2)], Int::ONE)]);
        }
        let ring = Quotient::new(letters, &self.relations, budget)?;
        if ring.is_trivial() {
            return Err(Error::invalid("these relations imply 1 = 0, which would make all terms equal"));
        }
        Ok(Arc::new(ring))
    }
}

impl Theory {
    pub fn unification_type(&self, kind: ProblemKind) -> UnificationType {
        let has_growing_homs = !self.homs.is_empty() && self.composition != Composition::Involution;
        match kind {
            ProblemKind::Elementary | ProblemKind::WithConstants if self.laws.cancels => {
                UnificationType::Unitary
            }
            _ if has_growing_homs && !self.laws.cancels => UnificationType::Zero,
            _ if self.laws.associative && !self.laws.commutative => UnificationType::Infinitary,
            ProblemKind::Elementary if self.laws.associative && self.laws.has_unit() => {
                UnificationType::Unitary
            }
            _ => UnificationType::Finitary,
        }
    }
}
