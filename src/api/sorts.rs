//! Sorts, and symbols and variables that have them.

use super::{Context, Sort, Symbol, Term};
use crate::error::Error;
use crate::name::{canonical_spelling, sort_spelling};
use crate::term::sorts::least_sort;
use crate::term::{Head, Holds, SortId};

impl Context {
    /// The sort with this name, which is made if it is new. Once there is a sort, each symbol must be
    /// [declared](Context::declare_symbol) before its first use in a term.
    ///
    /// ```
    /// use eunify::{Context, Equation};
    ///
    /// let mut context = Context::new();
    /// let (msg, fresh) = (context.declare_sort("msg")?, context.declare_sort("fresh")?);
    /// context.declare_subsort(fresh, msg)?;
    /// let hash = context.declare_symbol("hash", &[msg], msg)?;
    /// let (x, y) = (context.sorted_variable(0, fresh)?, context.sorted_variable(1, msg)?);
    /// let hashed = context.app(hash, &[y])?;
    /// assert_eq!(context.least_sort(hashed)?, Some(msg));
    /// assert_eq!(context.unifiable(&[Equation::new(x, hashed)])?, Some(false));
    /// # Ok::<(), eunify::Error>(())
    /// ```
    pub fn declare_sort(&mut self, name: &str) -> Result<Sort, Error> {
        let sort = self.solver.declare_sort(name, self.host.store.live() > 0)?;
        self.record(|line| _ = line.text("sort ").text(sort_spelling(name)));
        Ok(self.host.sort_handle(sort))
    }

    /// Gives every term of `lower` the sort `upper` too. It is an error once terms have used both.
    pub fn declare_subsort(&mut self, lower: Sort, upper: Sort) -> Result<(), Error> {
        let ids = [self.sort_id(lower)?, self.sort_id(upper)?];
        self.solver.declare_subsorts(&ids[..1], &ids[1..])?;
        let [lower, upper] = ids.map(|sort| self.spelled(&[sort]));
        self.record(|line| _ = line.text(format!("sort {lower} < {upper}")));
        Ok(())
    }

    /// Declares a symbol at some sorts, after its theory if it has one. Call it again to overload the symbol,
    /// before a term uses it. Declarations under which some term has no least sort are refused when the next
    /// term is built.
    pub fn declare_symbol(&mut self, name: &str, arguments: &[Sort], result: Sort) -> Result<Symbol, Error> {
        let arguments = arguments.iter().map(|&sort| self.sort_id(sort)).collect::<Result<Vec<_>, _>>()?;
        let (result, spelling, mark) = (self.sort_id(result)?, canonical_spelling(name), self.solver.mark());
        let head = self.solver.symbol_to_declare([&spelling; 2], &arguments, result, 0);
        let head = head.inspect_err(|_| self.solver.roll_back(mark))?;
        self.solver.signature.declare_profile(head, &arguments, result)?;
        if self.recorder.is_some() {
            let (arguments, result) = (self.spelled(&arguments), self.spelled(&[result]));
            let profile = format!(" : {}", format!("{arguments} -> {result}").trim_start());
            self.record(|line| _ = line.text("symbol ").symbol(head).text(profile));
        }
        self.warnings.review(&self.solver, mark, 0);
        Ok(self.host.symbol_handle(head))
    }

    /// The sort with this name, which must have been declared.
    pub fn sort(&self, name: &str) -> Result<Sort, Error> {
        Ok(self.host.sort_handle(self.solver.sort(name)?))
    }

    /// The name of a sort.
    pub fn sort_name(&self, sort: Sort) -> Result<String, Error> {
        Ok(self.solver.signature.sorts().name(self.sort_id(sort)?).into())
    }

    /// Whether every term of `lower` has the sort `upper`. A sort is a subsort of itself.
    pub fn is_subsort(&self, lower: Sort, upper: Sort) -> Result<bool, Error> {
        Ok(self.solver.signature.sorts().is_within(self.sort_id(lower)?, self.sort_id(upper)?))
    }

    /// The variable with this index that takes only values of this sort. One index at two sorts makes two
    /// variables.
    #[inline]
    pub fn sorted_variable(&mut self, index: u32, sort: Sort) -> Result<Term, Error> {
        let sort = self.sort_id(sort)?;
        self.solver.admit_sort(sort)?;
        self.host.store.fits(0, self.settings().max_memory)?;
        let term = self.host.store.numbered(Head::variable(sort), index);
        Ok(self.host.handle(term))
    }

    /// The sort of a variable, or `None` if it takes any value.
    pub fn variable_sort(&self, variable: Term) -> Result<Option<Sort>, Error> {
        let head = self.host.store.head(self.host.id(variable)?);
        if !head.is_variable() {
            return Err(Error::invalid("this term is not a variable"));
        }
        Ok(self.declared(head.sort()))
    }

    /// The least sort of a term's normal form, or `None` if no declaration fits it.
    pub fn least_sort(&mut self, term: Term) -> Result<Option<Sort>, Error> {
        self.solver.check_sorts()?;
        // Associativity and commutativity keep a term's sort.
        let may_collapse = self.host.store.holds(self.host.id(term)?).any(Holds::FLEXIBLE);
        let normal = if may_collapse { self.normalize(term)? } else { term };
        if self.solver.signature.sorts().is_empty() {
            return Ok(None);
        }
        let (normal, solver) = (self.host.id(normal)?, &self.solver);
        let sort = least_sort(&mut self.host.store, &solver.signature, normal, &solver.budget())?;
        Ok(self.declared(sort))
    }

    #[inline]
    fn sort_id(&self, sort: Sort) -> Result<SortId, Error> {
        self.host.sort_id(&self.solver.signature, sort)
    }

    fn declared(&self, sort: SortId) -> Option<Sort> {
        (sort != SortId::ANY).then(|| self.host.sort_handle(sort))
    }

    fn spelled(&self, sorts: &[SortId]) -> String {
        let spelling = |&sort: &SortId| sort_spelling(self.solver.signature.sorts().name(sort));
        sorts.iter().map(spelling).collect::<Vec<_>>().join(", ")
    }
}
