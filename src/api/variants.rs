//! Variants, and unification and matching modulo rules.

use std::sync::{Arc, Mutex};

use super::{Context, Equation, Rules, Solutions, Source, Term};
use crate::budget::{Budget, Limited};
use crate::error::Error;
use crate::term::{Scoped, Store, TermId};
use crate::variant::{Question, Stream, System};

/// So many rule sets stay analysed.
const SYSTEMS: usize = 8;

/// A closed stream, whose memory the next one uses. A stream is dropped without its context at hand.
type Spare = Arc<Mutex<Option<Box<Stream>>>>;

#[derive(Default)]
pub(crate) struct State {
    /// The one used last comes last.
    systems: Vec<(Rules, Arc<System>)>,
    serial: u64,
    spare: Spare,
}

/// An open stream of variants or of solutions modulo rules.
pub(crate) struct Narrowed {
    /// Taken only when this is dropped.
    stream: Option<Box<Stream>>,
    spare: Spare,
}

impl Narrowed {
    pub fn open(
        context: &mut Context,
        rules: Rules,
        question: Question,
        budget: &Budget,
    ) -> Result<Narrowed, Error> {
        let Context { solver, rules: sets, variants: state, .. } = context;
        solver.signature.check_sorts(budget)?;
        let set = sets.shared(rules)?;
        let known =
            state.systems.iter().position(|known| known.0 == rules).map(|at| state.systems.remove(at).1);
        let system = match known.filter(|system| system.is_of(&set)) {
            Some(system) => system,
            None => {
                state.serial += 1;
                Arc::new(System::new(&solver.env(budget), &set, state.serial)?)
            }
        };
        state.systems.drain(..state.systems.len().saturating_sub(SYSTEMS - 1));
        state.systems.push((rules, system.clone()));
        let mut stream = state.spare.lock().ok().and_then(|mut spare| spare.take()).unwrap_or_default();
        stream.open(system, question, solver.settings.minimal);
        Ok(Narrowed { stream: Some(stream), spare: state.spare.clone() })
    }

    pub fn stream(&self) -> &Stream {
        self.stream.as_ref().expect("it is there until the drop")
    }

    pub fn stream_mut(&mut self) -> &mut Stream {
        self.stream.as_mut().expect("it is there until the drop")
    }
}

impl Drop for Narrowed {
    fn drop(&mut self) {
        if let Ok(mut spare) = self.spare.lock() {
            *spare = self.stream.take_if(|stream| stream.close());
        }
    }
}

impl Source for Narrowed {
    fn advance(&mut self, context: &mut Context, budget: &Budget) -> Limited<bool> {
        self.stream_mut().advance(&context.solver.env(budget), &context.host.store)
    }

    fn is_incomplete(&self) -> bool {
        self.stream().is_incomplete()
    }

    fn is_at_last(&self) -> bool {
        self.stream().is_at_last()
    }

    fn store(&self) -> &Store {
        self.stream().store()
    }

    fn value(&self, variable: Scoped) -> Option<TermId> {
        self.stream().value(variable)
    }

    fn origin(&self, variable: TermId) -> Option<Scoped> {
        self.stream().origin(variable).filter(|origin| origin.is_frozen())
    }

    fn terms(&self) -> &[TermId] {
        self.stream().terms()
    }
}

impl Context {
    /// The variants of a term: substitutions, each with the normal form of the term under it, such that every
    /// such pair is an instance of one of them modulo the theories. The term is in scope 0, and
    /// [`Solutions::term`]`(0)` is the normal form.
    ///
    /// The stream keeps the rules as they are now. It ends with a limit if they have no finite set of variants.
    ///
    /// ```
    /// use eunify::{Context, Status};
    ///
    /// let mut context = Context::new();
    /// context.run("rules cipher : dec(enc(X, K), K) -> X.")?;
    /// let (rules, term) = (context.named_rules("cipher")?, context.parse("dec(X0, k)")?);
    /// let (mut variants, mut terms) = (context.variants(rules, term)?, Vec::new());
    /// while variants.advance() {
    ///     let term = variants.term(0)?;
    ///     terms.push(variants.print(term)?);
    /// }
    /// assert_eq!((terms, variants.status()), (vec!["dec(X0, k)".into(), "X0".into()], Status::Complete));
    /// # Ok::<(), eunify::Error>(())
    /// ```
    pub fn variants(&mut self, rules: Rules, term: Term) -> Result<Solutions<'_>, Error> {
        let term = Scoped::new(self.host.id(term)?, 0);
        self.narrow("variants", rules, Question::Variants(term), &[(term, term)])
    }

    /// The unifiers of a system of equations modulo the rules and the theories together. Their values are normal
    /// forms. With [`minimal`](crate::Settings::minimal), none is an instance of another modulo both.
    pub fn unify_modulo(&mut self, rules: Rules, equations: &[Equation]) -> Result<Solutions<'_>, Error> {
        let equations = self.scoped_equations(equations, |right| right)?;
        self.narrow("unify", rules, Question::Solutions(&equations), &equations)
    }

    /// Like [`Context::matchers`], modulo the rules and the theories together.
    pub fn match_modulo(&mut self, rules: Rules, equations: &[Equation]) -> Result<Solutions<'_>, Error> {
        let equations = self.scoped_equations(equations, Scoped::frozen)?;
        self.narrow("match", rules, Question::Solutions(&equations), &equations)
    }

    fn scoped_equations(
        &self,
        equations: &[Equation],
        mark: fn(Scoped) -> Scoped,
    ) -> Result<Vec<(Scoped, Scoped)>, Error> {
        let scoped = |term, scope| self.host.id(term).map(|term| Scoped::new(term, scope));
        let sides =
            |it: &Equation| Ok((scoped(it.left, it.left_scope)?, mark(scoped(it.right, it.right_scope)?)));
        equations.iter().map(sides).collect()
    }

    fn narrow(
        &mut self,
        keyword: &str,
        rules: Rules,
        question: Question,
        equations: &[(Scoped, Scoped)],
    ) -> Result<Solutions<'_>, Error> {
        // The step budget is for the stream's calls, which can be repeated.
        let budget = Budget::new(
            self.settings().timeout,
            None,
            self.settings().max_memory,
            1,
            self.solver.stop.clone(),
        );
        let source = Narrowed::open(self, rules, question, &budget)?;
        if self.recorder.is_some() && !equations.is_empty() {
            let name = self.rules.trace_name(rules);
            self.record(|line| {
                line.text(format!("{keyword} {name} : "));
                match question {
                    Question::Variants(term) => line.term(term),
                    Question::Solutions(equations) => line.equations(equations),
                };
            });
        }
        Ok(self.open_source(Box::new(source), equations))
    }

    /// Appends what a reader answered to the very same command in the state that `stamp` names, if the cache
    /// knows it.
    pub(crate) fn recall_reply(&self, stamp: u64, command: &[u8], out: &mut Vec<u8>) -> bool {
        self.settings().cache && self.solver.cache.borrow_mut().get_reply(stamp, command, out)
    }

    pub(crate) fn remember_reply(&self, stamp: u64, command: &[u8], reply: &[u8]) {
        if self.settings().cache {
            self.solver.cache.borrow_mut().put_reply(stamp, command, reply);
        }
    }
}
