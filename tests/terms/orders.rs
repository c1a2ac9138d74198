//! The reduction orders, and the overlaps of two equations.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use eunify::{Context, Equation, ErrorKind, Limit, OrderId, OrderKind, Status, Symbol, Term, Theory, View};
use fastrand::Rng;

use crate::random::scale;

const SYMBOLS: [(&str, u32); 8] =
    [("p", 2), ("m", 2), ("c", 2), ("f", 2), ("g", 1), ("h", 1), ("a", 0), ("b", 0)];
const VARIABLES: u32 = 2;

struct Sample {
    context: Context,
    symbols: Vec<(Symbol, u32)>,
    rng: Rng,
}

fn context() -> Context {
    let mut context = Context::new();
    context.run("theory ac p. theory ac m. theory comm c.").unwrap();
    context
}

impl Sample {
    /// Few symbols make more ties, and the ties are where orders go wrong.
    fn new(seed: u64) -> Sample {
        let (mut context, mut rng) = (context(), Rng::with_seed(seed));
        let chosen = SYMBOLS.into_iter().filter(|&(name, _)| matches!(name, "p" | "a") || rng.bool());
        let symbols = chosen.map(|(name, arity)| (context.symbol(name, arity).unwrap(), arity)).collect();
        Sample { context, symbols, rng }
    }

    fn order(&mut self, kind: OrderKind) -> OrderId {
        self.rng.shuffle(&mut self.symbols);
        let (precedence, mut weights): (Vec<Symbol>, _) =
            (self.symbols.iter().map(|pair| pair.0).collect(), Vec::new());
        for (position, &(symbol, arity)) in self.symbols.iter().enumerate().filter(|_| kind == OrderKind::Kbo)
        {
            let may_vanish = arity == 2 || (arity, position) == (1, 0);
            weights.push((symbol, self.rng.u32(u32::from(!may_vanish)..=2)));
        }
        self.context.new_order(kind, &precedence, &weights).unwrap()
    }

    fn term(&mut self, depth: u32, variables: u32) -> Term {
        if variables > 0 && self.rng.u32(0..=2 * depth) == 0 && self.rng.u32(0..4) > 0 {
            return self.context.variable(self.rng.u32(0..variables)).unwrap();
        }
        let fitting: Vec<_> = self.symbols.iter().copied().filter(|pair| depth > 0 || pair.1 == 0).collect();
        let (symbol, arity) = self.rng.choice(fitting).unwrap();
        let args: Vec<Term> = (0..arity).map(|_| self.term(depth - 1, variables)).collect();
        self.context.app(symbol, &args).unwrap()
    }

    fn compare(&mut self, order: OrderId, left: Term, right: Term) -> Option<Ordering> {
        self.context.compare(order, left, right).unwrap()
    }

    fn assert_greater(&mut self, order: OrderId, [left, right]: [Term; 2], property: &str) {
        let found = self.compare(order, left, right);
        let [left, right] = [left, right].map(|term| self.context.print(term).unwrap());
        assert_eq!(found, Some(Greater), "{property}: {left} > {right}");
    }

    /// Checks that a pair stays in order in a context and under a substitution.
    fn check_closure(&mut self, order: OrderId, pair: [Term; 2]) {
        let (beside, is_first) = (self.term(2, VARIABLES), self.rng.bool());
        for (symbol, arity) in self.symbols.clone().into_iter().filter(|pair| pair.1 > 0) {
            let inside = |term| if is_first || arity == 1 { [term, beside] } else { [beside, term] };
            let outer = pair.map(|term| self.context.app(symbol, &inside(term)[..arity as usize]).unwrap());
            self.assert_greater(order, outer, "monotonicity");
            self.assert_greater(order, [outer[0], pair[0]], "subterm");
        }
        let values: Vec<_> = (0..VARIABLES).map(|index| (index, self.term(1, VARIABLES))).collect();
        let instances = pair.map(|term| self.context.substitute(term, &values).unwrap());
        self.assert_greater(order, instances, "stability");
    }
}

fn check_order(kind: OrderKind) {
    let mut ordered_pairs = 0;
    for seed in 0..60 * scale() {
        let mut sample = Sample::new(seed);
        let order = sample.order(kind);
        let terms: Vec<Term> =
            (0..14).map(|at| sample.term(2 + at % 2, if at < 4 { 0 } else { VARIABLES })).collect();
        let table: Vec<Vec<_>> = terms
            .iter()
            .map(|&left| terms.iter().map(|&right| sample.compare(order, left, right)).collect())
            .collect();
        for (s, t) in (0..terms.len()).flat_map(|s| (0..terms.len()).map(move |t| (s, t))) {
            assert_eq!(table[s][t] == Some(Equal), sample.context.equal(terms[s], terms[t]).unwrap());
            assert_eq!(table[s][t], table[t][s].map(Ordering::reverse), "asymmetry, seed {seed}");
            assert!(table[s][t].is_some() || s.max(t) >= 4, "totality on ground terms, seed {seed}");
            if table[s][t] == Some(Greater) {
                ordered_pairs += 1;
                assert!(
                    (0..terms.len()).all(|u| table[t][u] != Some(Greater) || table[s][u] == Some(Greater)),
                    "transitivity, seed {seed}"
                );
                sample.check_closure(order, [terms[s], terms[t]]);
            }
        }
    }
    assert!(ordered_pairs > 2000);
}

#[test]
fn rpo_is_a_reduction_order() {
    check_order(OrderKind::Rpo);
}

#[test]
fn kbo_is_a_reduction_order() {
    check_order(OrderKind::Kbo);
}

fn order_of(context: &mut Context, kind: OrderKind, precedence: &[&str]) -> OrderId {
    let arity = |name| SYMBOLS.iter().find(|pair| pair.0 == name).unwrap().1;
    let precedence: Vec<Symbol> =
        precedence.iter().map(|&name| context.symbol(name, arity(name)).unwrap()).collect();
    context.new_order(kind, &precedence, &[]).unwrap()
}

fn compare(context: &mut Context, order: OrderId, left: &str, right: &str) -> Option<Ordering> {
    let (left, right) = (context.parse(left).unwrap(), context.parse(right).unwrap());
    context.compare(order, left, right).unwrap()
}

#[test]
fn distributivity_goes_both_ways() {
    let (mut context, sides) = (context(), ["m(X, p(Y, Z))", "p(m(X, Y), m(X, Z))"]);
    for (kind, expected) in [(OrderKind::Rpo, Greater), (OrderKind::Kbo, Less)] {
        let order = order_of(&mut context, kind, &["m", "p"]);
        assert_eq!(compare(&mut context, order, sides[0], sides[1]), Some(expected));
        assert_eq!(compare(&mut context, order, "f(X, Y)", "f(Y, X)"), None);
        assert_eq!(compare(&mut context, order, "c(X, p(Y, a))", "c(p(a, Y), X)"), Some(Equal));
    }
}

#[test]
fn deep_and_shared_terms_are_compared() {
    let mut context = context();
    let (f, a) = (context.symbol("f", 2).unwrap(), context.parse("a").unwrap());
    let mut shared = [context.parse("g(X)").unwrap(), context.parse("h(X)").unwrap()];
    for _ in 0..40 {
        shared = shared.map(|term| context.app(f, &[term, term]).unwrap());
    }
    let (p, mut nested) = (context.symbol("p", 2).unwrap(), shared.map(|_| a));
    nested[0] = context.parse("b").unwrap();
    for _ in 0..20_000 {
        nested = nested
            .map(|term| context.app(f, &[term, a]).and_then(|term| context.app(p, &[term, a])).unwrap());
    }
    for kind in [OrderKind::Rpo, OrderKind::Kbo] {
        let order = order_of(&mut context, kind, &["g", "h", "f", "p", "b", "a"]);
        assert_eq!(compare(&mut context, order, "g^100000(g(X))", "g^100000(h(X))"), Some(Greater));
        assert_eq!(context.compare(order, shared[0], shared[1]).unwrap(), Some(Greater));
        assert_eq!(context.compare(order, nested[0], nested[1]).unwrap(), Some(Greater));
        context.settings_mut().max_steps = Some(1000);
        assert_eq!(
            context.compare(order, nested[0], nested[1]).unwrap_err().kind(),
            ErrorKind::Limit(Limit::Steps)
        );
        context.settings_mut().max_steps = None;
    }
}

#[test]
fn unsound_orders_are_refused() {
    let mut context = context();
    context.declare(&Theory::xor("+", "0")).unwrap();
    let [g, h, a] = [("g", 1), ("h", 1), ("a", 0)].map(|(name, arity)| context.symbol(name, arity).unwrap());
    let mut refusal = |kind, precedence: &[Symbol], weights: &[(Symbol, u32)]| {
        context.new_order(kind, precedence, weights).unwrap_err().message().to_owned()
    };
    assert!(refusal(OrderKind::Kbo, &[g, h], &[(h, 0)]).contains("first in the precedence"));
    assert!(refusal(OrderKind::Kbo, &[a], &[(a, 0)]).contains("at least 1"));
    assert!(refusal(OrderKind::Rpo, &[g, h, g], &[]).contains("twice"));
    assert!(refusal(OrderKind::Rpo, &[g], &[(g, 2)]).contains("no weights"));
    let (order, sum) = (order_of(&mut context, OrderKind::Rpo, &[]), context.parse("g(X + a)").unwrap());
    assert!(context.compare(order, sum, sum).unwrap_err().message().contains("+ belongs to another"));
    assert!(context.overlaps((sum, sum), (sum, sum), None).is_err());
    context.free_order(order).unwrap();
    assert_eq!(context.free_order(order).unwrap_err().kind(), ErrorKind::Handle);
}

/// Each overlap's peak and pair.
fn overlaps(
    context: &mut Context,
    from: [Term; 2],
    into: [Term; 2],
    order: Option<OrderId>,
) -> Vec<[Term; 3]> {
    let (mut stream, mut found) = (context.overlaps(from.into(), into.into(), order).unwrap(), Vec::new());
    while stream.advance() {
        found.push([0, 1, 2].map(|position| stream.term(position).unwrap()));
    }
    assert_eq!(stream.status(), Status::Complete);
    found
}

/// All that one step by the rule makes of a ground term, found by matching.
fn successors(context: &mut Context, [left, right]: [Term; 2], term: Term) -> Vec<Term> {
    let (term, mut found) = (context.normalize(term).unwrap(), Vec::new());
    let View::App(symbol, arity) = context.view(term).unwrap() else { return found };
    let is_sum = matches!(&*context.symbol_name(symbol).unwrap(), "p" | "m");
    let rest = context.variable(99).unwrap();
    let extended = is_sum.then(|| [left, right].map(|side| context.app(symbol, &[side, rest]).unwrap()));
    for [left, right] in [[left, right]].into_iter().chain(extended) {
        let mut matchers = context.matchers(&[Equation::apart(left, term)]).unwrap();
        while matchers.advance() {
            found.push(matchers.apply(right, 0).unwrap());
        }
    }
    let copies =
        |at| vec![context.argument(term, at).unwrap(); context.multiplicity(term, at).unwrap() as usize];
    let args: Vec<Term> = (0..arity).flat_map(copies).collect();
    for at in 0..args.len() {
        for inner in successors(context, [left, right], args[at]) {
            found.push(context.app(symbol, &[&args[..at], &[inner], &args[at + 1..]].concat()).unwrap());
        }
    }
    found.into_iter().map(|term| context.normalize(term).unwrap()).collect()
}

fn descendants(context: &mut Context, rules: &[[Term; 2]], term: Term) -> Vec<Term> {
    let (mut all, mut next) = (vec![context.normalize(term).unwrap()], 0);
    while let Some(&term) = all.get(next) {
        for found in rules.iter().flat_map(|&rule| successors(context, rule, term)).collect::<Vec<_>>() {
            all.extend((!all.contains(&found)).then_some(found));
        }
        next += 1;
    }
    all
}

fn join(context: &mut Context, rules: &[[Term; 2]], [left, right]: [Term; 2]) -> bool {
    let ends = descendants(context, rules, left);
    descendants(context, rules, right).iter().any(|end| ends.contains(end))
}

/// The critical pair lemma: rules that end are confluent if and only if their critical pairs join.
#[test]
fn overlaps_explain_every_fork() {
    let (mut confluent, mut forked) = (0, 0);
    for seed in 0..150 * scale() {
        let mut sample = Sample::new(seed);
        let (order, mut rules) = (order_of(&mut sample.context, OrderKind::Kbo, &[]), Vec::new());
        while rules.len() < 2 {
            let rule = [sample.term(2, VARIABLES), sample.term(1, VARIABLES)];
            rules.extend((sample.compare(order, rule[0], rule[1]) == Some(Greater)).then_some(rule));
        }
        let context = &mut sample.context;
        let pairs = [(0, 0), (0, 1), (1, 0), (1, 1)]
            .map(|(a, b)| (a, b, overlaps(context, rules[a], rules[b], None)));
        if pairs.iter().any(|pair| pair.2.len() > 12) {
            continue;
        }
        let constants: Vec<_> =
            (0..32).map(|index| (index, context.parse(&format!("k{index}")).unwrap())).collect();
        let mut all_join = true;
        for (from, into, terms) in
            pairs.iter().flat_map(|(a, b, found)| found.iter().map(move |terms| (*a, *b, terms)))
        {
            let [peak, left, right] = terms.map(|term| {
                context.substitute(term, &constants).and_then(|term| context.normalize(term)).unwrap()
            });
            assert!(descendants(context, &rules[from..=from], peak).contains(&left), "seed {seed}");
            assert!(successors(context, rules[into], peak).contains(&right), "seed {seed}");
            all_join = all_join && join(context, &rules, [left, right]);
        }
        *if all_join { &mut confluent } else { &mut forked } += 1;
        for _ in (0..12).filter(|_| all_join) {
            let term = sample.term(3, 0);
            let mut ends = descendants(&mut sample.context, &rules, term);
            ends.retain(|&end| {
                rules.iter().all(|&rule| successors(&mut sample.context, rule, end).is_empty())
            });
            assert_eq!(ends.len(), 1, "seed {seed}");
        }
    }
    assert!(confluent > 10 && forked > 10, "{confluent} and {forked}");
}

#[test]
fn an_order_leaves_out_steps_uphill() {
    let mut context = context();
    let [from, into] = [["f(X, Y)", "f(Y, X)"], ["g(f(a, b))", "a"]]
        .map(|sides| sides.map(|side| context.parse(side).unwrap()));
    for (precedence, count) in [(["a", "b"], 1), (["b", "a"], 0)] {
        let order = order_of(&mut context, OrderKind::Kbo, &precedence);
        assert_eq!(overlaps(&mut context, from, into, Some(order)).len(), count);
    }
}

#[test]
fn overlaps_go_on_after_a_limit() {
    let mut context = context();
    let [from, into] = [["p(X, X)", "X"], ["p(g(X), p(X, Y))", "h(Y)"]]
        .map(|sides| sides.map(|side| context.parse(side).unwrap()));
    let expected = overlaps(&mut context, from, into, None).len();
    context.settings_mut().max_steps = Some(20);
    let (mut stream, mut found, mut stops) =
        (context.overlaps(from.into(), into.into(), None).unwrap(), 0, 0);
    loop {
        match (stream.advance(), stream.status()) {
            (true, _) => found += 1,
            (false, Status::Limit(_)) => stops += 1,
            (false, _) => break,
        }
    }
    assert!(stops > 0 && expected > 1);
    assert_eq!(found, expected);
}
