//! Declared ideals and semigroups, with the bases that their queries share.

mod backend;
mod commutative;
mod evaluate;
mod field;
mod integer;
pub(crate) mod letters;
pub(crate) mod relation;
mod right;
mod semigroup;
pub(crate) mod syntax;
mod two_sided;

use backend::{Backend, Call, Outcome, all, decided, undecided};
use syntax::{Declaration, Expression, Kind};

use crate::budget::Budget;
use crate::error::{Error, ErrorKind};
use crate::hash::HashMap;
use crate::name::{nearest, quote};
use crate::reply::{Status, Value};

/// Checks a declaration and evaluates its generators. Bases wait for the first query that needs them.
fn backend(declaration: &Declaration, budget: &Budget) -> Result<Box<dyn Backend>, Error> {
    budget.tick()?;
    match declaration.kind {
        Kind::IntegerIdeal => integer::declare(declaration, budget),

        Kind::FieldIdeal => field::declare(declaration, budget),

        Kind::RightIdeal => right::declare(declaration, budget),

        Kind::TwoSidedIdeal => two_sided::declare(declaration, budget),

        Kind::Semigroup => semigroup::declare(declaration, budget),
    }
}

/// A query on one presentation, with its arguments.
pub(crate) enum Query {
    Basis,
    Reduce(Expression),
    Member(Expression),
    Congruent([Expression; 2]),
    /// With the name of the other presentation.
    Same(String),
    Syzygies,
    Gjunter,
    Saturate(Expression),
    Shorten,
    Class(Expression),
    Cover([Expression; 2]),
    Subword {
        words: [Expression; 2],
        some: Vec<u32>,
        any: Vec<u32>,
    },
    Check,
}

struct Presentation {
    declaration: Declaration,
    backend: Box<dyn Backend>,
}

#[derive(Default)]
pub(crate) struct Presentations {
    by_name: HashMap<String, Presentation>,
}

fn unknown(name: &str) -> Error {
    Error::invalid(format!("no ideal, semigroup or rule set is named {}", quote(name)))
}

impl Presentations {
    /// Declares a presentation, in place of any other of that name.
    pub fn declare(&mut self, name: &str, declaration: Declaration, budget: &Budget) -> Result<(), Error> {
        let backend = backend(&declaration, budget)?;
        self.by_name.insert(name.into(), Presentation { declaration, backend });
        Ok(())
    }

    pub fn remove(&mut self, name: &str) {
        self.by_name.remove(name);
    }

    pub fn declaration(&self, name: &str) -> Result<&Declaration, Error> {
        let misspelt =
            || Error::invalid(unknown(name).message().to_owned() + &nearest(name, self.by_name.keys()));
        self.by_name.get(name).map(|found| &found.declaration).ok_or_else(misspelt)
    }

    /// Answers a query. A limit is an answer, not an error.
    pub fn ask(&mut self, name: &str, query: &Query, certificates: bool, budget: &Budget) -> Outcome {
        self.dispatch(name, query, certificates, budget).or_else(|error| match (error.kind(), query) {
            (ErrorKind::Limit(limit), Query::Class(_)) => {
                Ok(undecided(Status::Limit(limit)).with("finite", Value::Null))
            }
            (ErrorKind::Limit(limit), _) => Ok(undecided(Status::Limit(limit))),
            _ => Err(error),
        })
    }

    fn open<'a>(
        &'a mut self,
        name: &str,
        certificates: bool,
        budget: &'a Budget,
    ) -> Result<(&'a mut dyn Backend, Call<'a>), Error> {
        let Presentation { declaration, backend } =
            self.by_name.get_mut(name).ok_or_else(|| unknown(name))?;
        Ok((backend.as_mut(), Call { letters: &declaration.letters, certificates, budget }))
    }

    fn dispatch(&mut self, name: &str, query: &Query, certificates: bool, budget: &Budget) -> Outcome {
        let (backend, call) = self.open(name, certificates, budget)?;
        match query {
            Query::Basis => backend.basis(call),
            Query::Reduce(polynomial) => backend.reduce(polynomial, call),
            Query::Member(polynomial) => backend.member(polynomial, call),
            Query::Congruent(words) => backend.congruent(words, call),
            Query::Same(other) => self.same(name, other, budget),
            Query::Syzygies => backend.syzygies(call),
            Query::Gjunter => backend.gjunter(call),
            Query::Saturate(polynomial) => backend.saturate(polynomial, call),
            Query::Shorten => backend.shorten(call),
            Query::Class(word) => backend.class(word, call),
            Query::Cover(words) => backend.cover(words, call),
            Query::Subword { words, some, any } => backend.subword(words, some, any, call),
            Query::Check => backend.check(call),
        }
    }

    /// Two presentations are the same if each includes the other, whatever their orders.
    fn same(&mut self, first: &str, second: &str, budget: &Budget) -> Outcome {
        let (a, b) = (self.declaration(first)?, self.declaration(second)?);
        let differ = |needs: &str, how: String| {
            let (first, second) = (quote(first), quote(second));
            Err(Error::invalid(format!("`same` needs one {needs}, but {first} and {second} {how}")))
        };
        if a.kind != b.kind {
            return differ("kind", format!("are {} and {}", a.kind.description(), b.kind.description()));
        }
        if a.domain != b.domain {
            return differ("ring", format!("are over {} and {}", a.domain, b.domain));
        }
        let (Some(for_first), Some(for_second)) = (b.relettered(&a.letters), a.relettered(&b.letters)) else {
            return differ("ring", "have different letters".into());
        };
        if first == second {
            return Ok(decided(true));
        }
        all([(first, for_first), (second, for_second)].into_iter().map(|(name, other)| {
            let (backend, call) = self.open(name, false, budget)?;
            // The spans of `other` lie in an earlier statement.
            backend.includes(&other, call).map_err(|error| Error::new(error.kind(), error.message()))
        }))
    }
}
