//! Runs a query and lays out its reply.

use std::io;
use std::time::Instant;

use super::module::Module;
use super::output::Output;
use super::parser::Reading;
use super::printer::{Naming, Printer, push_number};
use super::query::{Body, Heading, Verb};
use super::sorts::Kind;
use super::variables::Variables;
use super::vocabulary::Vocabulary;
use crate::api::{Context, Equation, Solutions, Symbol, Term, View};
use crate::error::Error;
use crate::reply::Status;

/// A plain `unify` leaves out redundant unifiers if it has no more than these, since that compares them in pairs.
const MOST_MINIMISED: usize = 512;

/// What `set show` has turned on.
#[derive(Clone, Copy)]
pub(super) struct Show {
    pub command: bool,
    pub timing: bool,
    pub statistics: bool,
    pub advisories: bool,
}

pub(super) enum Failure {
    Library(Error),
    Io(io::Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        Failure::Library(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        Failure::Io(error)
    }
}

/// Where a reply has its lines of statistics.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Statistics {
    DecisionTime,
    First,
    EachAndLast,
}

/// The fixed words of a list of solutions.
struct Layout {
    title: &'static str,
    statistics: Statistics,
    none: &'static str,
    end: &'static str,
}

impl Layout {
    fn of(verb: Verb) -> Layout {
        let first_if = |is_first| if is_first { Statistics::First } else { Statistics::EachAndLast };
        let (title, statistics, none, end) = match verb {
            Verb::Unify { .. } | Verb::Reduce => {
                ("\nUnifier ", Statistics::DecisionTime, "No unifier.\n", "")
            }
            Verb::Match { .. } => ("\nMatcher ", Statistics::DecisionTime, "No match.\n", ""),
            Verb::Variants { is_irredundant } => {
                ("\nVariant ", first_if(is_irredundant), "\nNo variants.\n", "\nNo more variants.\n")
            }
            Verb::VariantUnify { is_filtered } => {
                ("\nUnifier ", first_if(is_filtered), "\nNo unifiers.\n", "\nNo more unifiers.\n")
            }
            Verb::VariantMatch => {
                ("\nMatcher ", Statistics::First, "\nNo matchers.\n", "\nNo more matchers.\n")
            }
        };
        Layout { title, statistics, none, end }
    }
}

struct Answer<'a, 'out> {
    verb: Verb,
    bound: Option<u64>,
    show: Show,
    vocabulary: &'a Vocabulary,
    can_collapse: bool,
    variables: &'a Variables,
    printer: Printer<'a>,
    output: &'a mut Output<'out>,
    start: Instant,
}

/// Writes the query as it was understood.
pub(super) fn echo(
    (name, module): (&[u8], &Module),
    (heading, body): (&Heading, &Body),
    [variables, constants]: &[Variables; 2],
    output: &mut Output,
) -> Result<(), Error> {
    let bound = heading.bound.map_or_else(String::new, |bound| format!(" [{bound}]"));
    output.push(&format!("{}{bound} in ", heading.verb.words()));
    output.text.extend_from_slice(name);
    let mut write = |before: &str, reading: Reading, variables| {
        output.push(&format!(" {before} "));
        let mut printer = Printer::new(&module.vocabulary, Naming::keeping(variables));
        printer.term(&module.context, reading.term, reading.kind, &mut output.text)
    };
    let (pairs, sign) = match body {
        Body::Term(term) => write(":", *term, variables).map(|()| (&[][..], ""))?,
        Body::Comparison { sides, sign } => (std::slice::from_ref(sides), *sign),
        Body::Equations { sides, sign } => (&sides[..], *sign),
    };
    for (place, &[left, right]) in pairs.iter().enumerate() {
        write(if place == 0 { ":" } else { "/\\" }, left, variables)?;
        write(sign, right, if heading.verb.is_matching() { constants } else { variables })?;
    }
    output.push(" .\n");
    Ok(())
}

pub(super) fn answer(
    module: &mut Module,
    (heading, body): (&Heading, &Body),
    [variables, constants]: &[Variables; 2],
    show: Show,
    output: &mut Output,
) -> Result<(), Failure> {
    let &mut Module { ref mut context, ref vocabulary, equations: rules, variant_equations, can_collapse } =
        module;
    let Heading { verb, bound, .. } = *heading;
    let naming = match verb {
        Verb::Reduce => Naming::keeping(variables),
        _ if verb.is_matching() => Naming::keeping(constants),
        _ => Naming::ALL_NEW,
    };
    let (printer, start) = (Printer::new(vocabulary, naming), Instant::now());
    let mut answer =
        Answer { verb, bound, show, vocabulary, can_collapse, variables, printer, output, start };
    // With a bound, a client may be asking for the start of an endless set.
    context.settings_mut().minimal = match verb {
        Verb::Unify { is_irredundant } => is_irredundant,
        Verb::Variants { is_irredundant: asked } | Verb::VariantUnify { is_filtered: asked } => {
            asked || bound.is_none()
        }
        Verb::VariantMatch => bound.is_none(),
        Verb::Reduce | Verb::Match { .. } => false,
    };
    match *body {
        Body::Term(Reading { term, kind, .. }) if verb == Verb::Reduce => {
            let result = context.reduce(rules, term)?;
            answer.begin_result();
            answer.sorted_term(context, result, kind)
        }
        Body::Term(term) => {
            answer.list(context.variants(variant_equations, term.term)?, Lead::Variant(term.kind))
        }
        Body::Comparison { sides: [left, right], sign } => {
            let holds = context.joinable(rules, left.term, right.term)? == (sign == "==");
            answer.begin_result();
            answer.output.push(if holds { "Bool: true\n" } else { "Bool: false\n" });
            Ok(())
        }
        Body::Equations { ref sides, .. } => {
            let pair = if verb.is_matching() { Equation::apart } else { Equation::new };
            let equations: Vec<Equation> =
                sides.iter().map(|[left, right]| pair(left.term, right.term)).collect();
            match verb {
                Verb::VariantUnify { .. } => {
                    answer.list(context.unify_modulo(variant_equations, &equations)?, Lead::None)
                }
                Verb::VariantMatch => {
                    answer.list(context.match_modulo(variant_equations, &equations)?, Lead::None)
                }
                Verb::Match { with_extension: true } => answer.extended_matchers(context, sides[0]),
                Verb::Match { .. } => answer.list(context.matchers(&equations)?, Lead::None),
                _ => answer.unifiers(context, &equations),
            }
        }
    }
}

/// What a solution shows before its bindings.
#[derive(Clone, Copy)]
enum Lead {
    None,
    Variant(Kind),
    /// The part of the subject, a term of this associative symbol, that the pattern matched.
    Portion(Symbol, [Reading; 2]),
}

impl Answer<'_, '_> {
    /// The library counts no rewrites for a host, and the time is the wall clock's.
    fn statistics(&mut self, is_decision: bool) {
        let time = || format!("{0}ms cpu ({0}ms real)", self.start.elapsed().as_millis());
        match (is_decision, self.show.timing) {
            (true, false) => {}
            (true, true) => self.output.push(&format!("Decision time: {}\n", time())),
            (false, false) => self.output.push("rewrites: 0\n"),
            (false, true) => self.output.push(&format!("rewrites: 0 in {} (~ rewrites/second)\n", time())),
        }
    }

    fn begin_result(&mut self) {
        if self.show.statistics {
            self.statistics(false);
        }
        self.output.push("result ");
    }

    /// Writes a term and ends the line.
    fn term(&mut self, context: &mut Context, term: Term, kind: Kind) -> Result<(), Failure> {
        let term = if self.can_collapse { context.normalize(term)? } else { term };
        self.printer.term(context, term, kind, &mut self.output.text)?;
        self.output.push("\n");
        Ok(())
    }

    fn sorted_term(&mut self, context: &mut Context, term: Term, kind: Kind) -> Result<(), Failure> {
        self.printer.sort(context, term, kind, &mut self.output.text)?;
        self.output.push(": ");
        self.term(context, term, kind)
    }

    fn unifiers(&mut self, context: &mut Context, equations: &[Equation]) -> Result<(), Failure> {
        if !context.settings().minimal && self.bound.is_none() {
            let mut trial = context.unify(equations)?;
            let count = (0..=MOST_MINIMISED).take_while(|_| trial.advance()).count();
            trial.settings_mut().minimal = (2..=MOST_MINIMISED).contains(&count);
        }
        self.list(context.unify(equations)?, Lead::None)
    }

    fn extended_matchers(
        &mut self,
        context: &mut Context,
        [pattern, subject]: [Reading; 2],
    ) -> Result<(), Failure> {
        let subject = Reading { term: context.normalize(subject.term)?, ..subject };
        let equation = Equation::apart(pattern.term, subject.term);
        let is_associative =
            |symbol| self.vocabulary.operator_of(symbol).is_some_and(|top| top.axioms.associative);
        match context.view(subject.term)? {
            View::App(top, _) if is_associative(top) => {
                self.list(context.part_matchers(top, equation)?, Lead::Portion(top, [pattern, subject]))
            }
            _ => self.list(context.matchers(&[equation])?, Lead::None),
        }
    }

    fn list(&mut self, mut solutions: Solutions, lead: Lead) -> Result<(), Failure> {
        let (layout, mut count) = (Layout::of(self.verb), 0);
        let mut found = advance(&mut solutions, lead)?;
        if layout.statistics != Statistics::EachAndLast {
            self.statistics(layout.statistics == Statistics::DecisionTime);
        }
        while found {
            count += 1;
            self.output.push(layout.title);
            push_number(&mut self.output.text, count.into());
            self.output.push("\n");
            if layout.statistics == Statistics::EachAndLast {
                self.statistics(false);
            }
            self.solution(&mut solutions, lead)?;
            if self.variables.list().is_empty() && layout.statistics == Statistics::DecisionTime {
                self.output.push("empty substitution\n");
            }
            if self.bound == Some(count) {
                return Ok(());
            }
            self.output.end_solution()?;
            found = advance(&mut solutions, lead)?;
        }
        if let Status::Limit(limit) = solutions.status() {
            return Err(Failure::Library(limit.into()));
        }
        self.output.push(if count == 0 { layout.none } else { layout.end });
        if layout.statistics == Statistics::EachAndLast {
            self.statistics(false);
        }
        if solutions.status() == Status::Incomplete {
            let what = layout.title.trim().to_lowercase();
            let warning =
                format!("Some {what}s may have been missed due to incomplete unification algorithm(s)");
            self.output.report("Warning", &warning)?;
        }
        Ok(())
    }

    fn solution(&mut self, solutions: &mut Solutions, lead: Lead) -> Result<(), Failure> {
        match lead {
            Lead::None => {}
            Lead::Variant(kind) => {
                let term = solutions.term(0)?;
                self.sorted_term(solutions, term, kind)?;
            }
            Lead::Portion(_, [pattern, subject]) => {
                self.output.push("Matched portion = ");
                match portion(solutions, pattern)? {
                    whole if whole == subject.term => self.output.push("(whole)\n"),
                    part => self.term(solutions, part, pattern.kind)?,
                }
            }
        }
        for variable in self.variables.list() {
            self.output.text.extend_from_slice(self.variables.name(variable));
            self.output.push(" --> ");
            let value = solutions.apply(variable.term, 0)?;
            self.term(solutions, value, self.vocabulary.sorts.kind(variable.sort))?;
        }
        Ok(())
    }
}

fn portion(solutions: &mut Solutions, pattern: Reading) -> Result<Term, Error> {
    let instance = solutions.apply(pattern.term, 0)?;
    solutions.normalize(instance)
}

/// Moves to the next solution. To Maude, a portion of a term has at least two of its arguments.
fn advance(solutions: &mut Solutions, lead: Lead) -> Result<bool, Error> {
    while solutions.advance() {
        let Lead::Portion(symbol, [pattern, _]) = lead else { return Ok(true) };
        let part = portion(solutions, pattern)?;
        if matches!(solutions.view(part)?, View::App(top, _) if top == symbol) {
            return Ok(true);
        }
    }
    Ok(false)
}
