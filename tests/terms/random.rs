//! Random problems over any choice of theories, and the checks that the property tests share.

use eunify::{Context, Equation, Limit, Status, Symbol, Term, Theory, View};
use fastrand::Rng;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Comm,
    Ac,
    Acu,
    Acui,
    AcuInvolution,
    AcuiInvolution,
    Group,
    Xor,
    GroupExponent,
    GroupInvolution,
    GroupCommuting,
    GroupRelations,
    XorHoms,
    GroupHoms,
    Boolean,
    AcuHoms,
    AcuiCommuting,
}

use Family::*;

/// The families in which every problem has a finite complete set.
pub const FINITARY: [Family; 15] = [
    Comm,
    Ac,
    Acu,
    Acui,
    AcuInvolution,
    AcuiInvolution,
    Group,
    Xor,
    GroupExponent,
    GroupInvolution,
    GroupCommuting,
    GroupRelations,
    XorHoms,
    GroupHoms,
    Boolean,
];

/// A long run meets a few problems with more unifiers than memory holds.
const MAX_UNIFIERS: usize = 500_000;

/// How many times its usual size each property test runs. Set `EUNIFY_TEST_SCALE` for a longer search.
pub fn scale() -> u64 {
    std::env::var("EUNIFY_TEST_SCALE").map_or(1, |scale| scale.parse().expect("a whole number"))
}

/// One theory's symbols, or the free ones.
pub struct Part {
    pub family: Option<Family>,
    pub binary: Vec<Symbol>,
    pub unary: Vec<Symbol>,
    pub constants: Vec<Symbol>,
}

pub struct World {
    pub context: Context,
    /// The free symbols come last.
    pub parts: Vec<Part>,
    pub random: Rng,
}

pub type System = Vec<(Term, Term)>;

/// A world of one to three random families.
pub fn mixed_world(seed: u64, families: &[Family]) -> World {
    let mut random = Rng::with_seed(seed);
    let chosen: Vec<Family> = (0..random.usize(1..=3)).map(|_| *random.choice(families).unwrap()).collect();
    World::new(&chosen, seed)
}

fn declare(context: &mut Context, family: Family, suffix: usize) -> Part {
    let [op, unit, inv, and, one, h, k] =
        ["op", "unit", "inv", "and", "one", "h", "k"].map(|stem| format!("{stem}{suffix}"));
    let (acu, acui, group) =
        (Theory::acu(&op, &unit), Theory::acui(&op, &unit), Theory::group(&op, &inv, &unit));
    let (theory, unary): (Theory, &[&String]) = match family {
        Comm => (Theory::comm(&op), &[]),
        Ac => (Theory::ac(&op), &[]),
        Acu => (acu, &[]),
        Acui => (acui, &[]),
        AcuInvolution => (acu.involution(&h), &[&h]),
        AcuiInvolution => (acui.involution(&h), &[&h]),
        AcuHoms => (acu.homs(&[&h, &k]), &[&h, &k]),
        AcuiCommuting => (acui.commuting(&[&h, &k]), &[&h, &k]),
        Group => (group, &[&inv]),
        Xor => (Theory::xor(&op, &unit), &[]),
        GroupExponent => (group.exponent(4), &[&inv]),
        GroupInvolution => (group.involution(&h), &[&inv, &h]),
        GroupCommuting => (group.commuting(&[&h, &k]), &[&inv, &h, &k]),
        GroupRelations => (
            group.commuting(&[&h]).relation(&format!("2*{h} - 2")).relation(&format!("{h}^2 - {h}")),
            &[&inv, &h],
        ),
        XorHoms => (Theory::xor(&op, &unit).homs(&[&h, &k]), &[&h, &k]),
        GroupHoms => (group.homs(&[&h, &k]), &[&inv, &h, &k]),
        Boolean => (Theory::boolean(&op, &and, &unit, &one), &[]),
    };
    context.declare(&theory).unwrap();
    let (binary, constants): (&[&String], &[&String]) = match family {
        Comm | Ac => (&[&op], &[]),
        Boolean => (&[&op, &and], &[&unit, &one]),
        _ => (&[&op], &[&unit]),
    };
    let mut symbols =
        |names: &[&String], arity| names.iter().map(|name| context.symbol(name, arity).unwrap()).collect();
    Part {
        family: Some(family),
        binary: symbols(binary, 2),
        unary: symbols(unary, 1),
        constants: symbols(constants, 0),
    }
}

impl World {
    pub fn new(families: &[Family], seed: u64) -> World {
        let mut context = Context::new();
        // A search that loops must fail its test, not hang it.
        context.settings_mut().max_steps = Some(30_000_000);
        let mut parts: Vec<Part> =
            families.iter().enumerate().map(|(at, &family)| declare(&mut context, family, at)).collect();
        let mut symbol = |name, arity| context.symbol(name, arity).unwrap();
        let constants = vec![symbol("a", 0), symbol("b", 0)];
        parts.push(Part {
            family: None,
            binary: vec![symbol("g", 2)],
            unary: vec![symbol("f", 1)],
            constants,
        });
        World { context, parts, random: Rng::with_seed(seed) }
    }

    pub fn variable(&mut self, index: u32) -> Term {
        self.context.variable(index).unwrap()
    }

    pub fn app(&mut self, symbol: Symbol, args: &[Term]) -> Term {
        self.context.app(symbol, args).unwrap()
    }

    /// A term of `size` symbols with arguments, over the first `variables` variables. A symbol is mostly of
    /// its parent's part, or else of one of the first `parts` parts.
    pub fn term(&mut self, size: usize, variables: u32, part: usize, parts: usize) -> Term {
        if size == 0 && variables > 0 && self.random.u8(..4) > 0 {
            let index = self.random.u32(..variables);
            return self.variable(index);
        }
        if size == 0 {
            let part = if self.random.u8(..6) == 0 && !self.parts[part].constants.is_empty() {
                part
            } else {
                self.parts.len() - 1
            };
            let symbol = *self.random.choice(&self.parts[part].constants).unwrap();
            return self.app(symbol, &[]);
        }
        let own = &self.parts[part];
        let is_unary =
            !own.unary.is_empty() && self.random.u8(..3) < if own.family.is_none() { 2 } else { 1 };
        let symbol = *self.random.choice(if is_unary { &own.unary } else { &own.binary }).unwrap();
        let first = if is_unary { size - 1 } else { self.random.usize(..size) };
        let args = [first, size - 1 - first].map(|size| {
            let part = if self.random.bool() { part } else { self.random.usize(..parts) };
            self.term(size, variables, part, parts)
        });
        self.app(symbol, &args[..if is_unary { 1 } else { 2 }])
    }

    /// One equation, or sometimes two, whose sides have at most `size` symbols with arguments.
    pub fn system(&mut self, size: usize, variables: u32, parts: usize) -> System {
        let theories = (self.parts.len() - 1).max(1);
        let count = if self.random.u8(..4) == 0 { 2 } else { 1 };
        let equations = (0..count).map(|_| {
            let part = self.random.usize(..theories);
            let other = if self.random.u8(..4) == 0 { self.random.usize(..parts) } else { part };
            let sizes = (self.random.usize(1..=size), self.random.usize(..=size));
            (self.term(sizes.0, variables, part, parts), self.term(sizes.1, variables, other, parts))
        });
        equations.collect()
    }

    pub fn arguments(&self, term: Term) -> Vec<Term> {
        let View::App(_, count) = self.context.view(term).unwrap() else { return Vec::new() };
        (0..count).map(|at| self.context.argument(term, at).unwrap()).collect()
    }

    pub fn map_arguments(&mut self, term: Term, mut map: impl FnMut(&mut World, Term) -> Term) -> Term {
        let View::App(symbol, _) = self.context.view(term).unwrap() else { return term };
        let args: Vec<Term> = self.arguments(term).into_iter().map(|arg| map(self, arg)).collect();
        self.app(symbol, &args)
    }

    pub fn show(&self, system: &[(Term, Term)]) -> String {
        let text = |term| self.context.print(term).unwrap();
        let equations: Vec<String> =
            system.iter().map(|&(left, right)| format!("{} = {}", text(left), text(right))).collect();
        format!(
            "{} in {:?}",
            equations.join(", "),
            self.parts.iter().filter_map(|part| part.family).collect::<Vec<_>>()
        )
    }

    pub fn show_values(&self, values: &[Term]) -> Vec<String> {
        values.iter().map(|&value| self.context.print(value).unwrap()).collect()
    }

    /// Each unifier as the values of the first `variables` variables, with the stream's last status.
    pub fn unifiers(&mut self, system: &[(Term, Term)], variables: u32) -> (Vec<Vec<Term>>, Status) {
        let equations: Vec<Equation> =
            system.iter().map(|&(left, right)| Equation::new(left, right)).collect();
        let variables: Vec<Term> = (0..variables).map(|index| self.variable(index)).collect();
        let (mut solutions, mut found) = (self.context.unify(&equations).unwrap(), Vec::new());
        while solutions.advance() {
            if found.len() == MAX_UNIFIERS {
                return (found, Status::Limit(Limit::Solutions));
            }
            found.push(variables.iter().map(|&variable| solutions.apply(variable, 0).unwrap()).collect());
        }
        (found, solutions.status())
    }

    pub fn substitute(&mut self, term: Term, values: &[Term]) -> Term {
        let bindings: Vec<(u32, Term)> = (0..).zip(values.iter().copied()).collect();
        self.context.substitute(term, &bindings).unwrap()
    }

    pub fn solves(&mut self, system: &[(Term, Term)], values: &[Term]) -> bool {
        system.iter().all(|&(left, right)| {
            let (left, right) = (self.substitute(left, values), self.substitute(right, values));
            self.context.equal(left, right).unwrap()
        })
    }

    /// Whether `special` is an instance of one of `general`. The matcher only proposes: its answer is checked.
    pub fn is_covered(&mut self, special: &[Term], general: &[Vec<Term>]) -> bool {
        general.iter().any(|general| {
            let equations: Vec<Equation> =
                general.iter().zip(special).map(|(&left, &right)| Equation::apart(left, right)).collect();
            let mut matchers = self.context.matchers(&equations).unwrap();
            if !matchers.advance() {
                let sides = equations.iter().flat_map(|equation| [equation.left, equation.right]);
                assert!(
                    !matches!(matchers.status(), Status::Limit(_)),
                    "matching did not end: {:?}",
                    sides.map(|side| matchers.print(side)).collect::<Vec<_>>()
                );
                return false;
            }
            for equation in equations {
                let instance = matchers.apply(equation.left, 0).unwrap();
                assert!(matchers.equal(instance, equation.right).unwrap(), "a matcher does not match");
            }
            true
        })
    }
}
