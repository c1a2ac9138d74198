//! The term index against a linear scan.

use eunify::{Context, Equation, ErrorKind, Retrieval, Term, View};

use crate::random::{FINITARY, World, mixed_world, scale};

const RETRIEVALS: [Retrieval; 3] = [Retrieval::Generalisations, Retrieval::Instances, Retrieval::Unifiable];

/// Whether the pattern matches the subject, or a part of it under the pattern's own sum that is not empty.
fn matches(context: &mut Context, pattern: Term, subject: Term) -> bool {
    let equation = Equation::apart(pattern, subject);
    let normal = context.normalize(pattern).unwrap();
    if let (View::App(operation, _), View::App(other, _)) =
        (context.view(normal).unwrap(), context.view(subject).unwrap())
        && operation == other
        && let Ok(mut parts) = context.part_matchers(operation, equation)
        && parts.advance()
    {
        return true;
    }
    context.matches(&[equation]).is_ok_and(|answer| answer == Some(true))
}

/// Checks every query against a scan, and gives how many candidates there were and how many pairs.
fn compare_with_scan(context: &mut Context, terms: &[Term], random: &mut fastrand::Rng) -> (usize, usize) {
    context.settings_mut().max_steps = Some(50_000);
    let terms: Vec<Term> = terms.iter().map(|&term| context.normalize(term).unwrap()).collect();
    let (index, mut found, mut counts) = (context.new_index(), Vec::new(), (0, 0));
    let mut entries: Vec<(u64, Term)> = (0..).zip(terms.iter().copied()).collect();
    entries.iter().for_each(|&(value, term)| context.index_insert(index, term, value).unwrap());
    entries.retain(|&(value, term)| random.u8(..4) > 0 || !context.index_remove(index, term, value).unwrap());
    assert_eq!(context.index_len(index).unwrap(), entries.len());
    for (&query, wanted) in terms.iter().flat_map(|query| RETRIEVALS.map(|wanted| (query, wanted))) {
        context.index_find(index, wanted, query, &mut found).unwrap();
        let present = entries.iter().filter(|entry| found.contains(&entry.0)).count();
        assert_eq!(present, found.len(), "an entry came twice, or after its removal");
        counts = (counts.0 + found.len(), counts.1 + entries.len());
        for &(_, entry) in entries.iter().filter(|entry| !found.contains(&entry.0)) {
            let is_missed = match wanted {
                Retrieval::Generalisations => matches(context, entry, query),
                Retrieval::Instances => matches(context, query, entry),
                Retrieval::Unifiable => context.unifiable(&[Equation::apart(entry, query)]) == Ok(Some(true)),
            };
            assert!(!is_missed, "{wanted:?} of {:?} miss {:?}", context.print(query), context.print(entry));
        }
    }
    counts
}

#[test]
fn no_entry_is_missed_in_any_mix_of_theories() {
    let mut counts = (0, 0);
    for seed in 0..120 * scale() {
        let mut world = mixed_world(seed, &FINITARY);
        let (parts, mut terms) = (world.parts.len(), Vec::new());
        let draw = |world: &mut World, most: usize| {
            let (size, variables, part) =
                (world.random.usize(..=most), world.random.u32(..3), world.random.usize(..parts));
            world.term(size, variables, part, parts)
        };
        for _ in 0..8 {
            let (term, values) = (draw(&mut world, 4), [(); 2].map(|()| draw(&mut world, 1)));
            terms.extend([term, world.substitute(term, &values)]);
        }
        let (found, pairs) = compare_with_scan(&mut world.context, &terms, &mut world.random);
        counts = (counts.0 + found, counts.1 + pairs);
    }
    assert!(counts.0 * 3 < counts.1 * 2, "the index gave {} of {} pairs", counts.0, counts.1);
}

/// A term over `op`, `f`, `g` and a few leaves.
pub fn text(random: &mut fastrand::Rng, size: usize, leaves: &[&str]) -> String {
    let first = random.usize(..size.max(1));
    match (size, random.u8(..6)) {
        (0, _) => random.choice(leaves).unwrap().to_string(),
        (_, 0 | 1) => format!("f({})", text(random, size - 1, leaves)),
        (_, kind) => {
            let symbol = if kind == 2 { "g" } else { "op" };
            format!("{symbol}({}, {})", text(random, first, leaves), text(random, size - 1 - first, leaves))
        }
    }
}

#[test]
fn no_entry_is_missed_among_words_and_units() {
    let theories = [
        "assoc op",
        "au op, e",
        "aci op",
        "cu op, e",
        "unit op, e",
        "left_unit op, e",
        "right_unit op, e",
        "acu op, f(a)",
        "au op, f(e)",
        "cu op, g(a, a)",
    ];
    for (theory, seed) in theories.iter().cycle().zip(0..60 * scale()) {
        let (mut context, mut random) = (Context::new(), fastrand::Rng::with_seed(seed));
        context.run(&format!("theory {theory}.")).unwrap();
        let draw = |_| {
            let size = random.usize(..4);
            context.parse(&text(&mut random, size, &["X0", "X1", "a", "a", "e"])).unwrap()
        };
        let terms: Vec<Term> = (0..20).map(draw).collect();
        compare_with_scan(&mut context, &terms, &mut random);
    }
}

/// So many that lookups go by paths, and that the edges near the root hold only what all paths have in common.
#[test]
fn no_generalisation_is_missed_in_a_large_index() {
    for (theory, seed) in ["ac op", "comm op", "acu op, e", "assoc op"].iter().cycle().zip(0..4 * scale()) {
        let (mut context, mut random) = (Context::new(), fastrand::Rng::with_seed(seed));
        context.run(&format!("theory {theory}.")).unwrap();
        let mut draw = |context: &mut Context, sizes, leaves: &[&str]| {
            let size = random.usize(sizes);
            let term = context.parse(&text(&mut random, size, leaves)).unwrap();
            context.normalize(term).unwrap()
        };
        let entries: Vec<Term> =
            (0..900).map(|_| draw(&mut context, 2..7, &["X0", "X1", "X2", "a", "b"])).collect();
        let (index, mut found, mut matched) = (context.new_index(), Vec::new(), 0);
        entries
            .iter()
            .zip(0..)
            .for_each(|(&entry, value)| context.index_insert(index, entry, value).unwrap());
        (0..300)
            .for_each(|value| assert!(context.index_remove(index, entries[value], value as u64).unwrap()));
        for _ in 0..100 {
            let query = draw(&mut context, 3..14, &["a", "b", "e"]);
            context.index_find(index, Retrieval::Generalisations, query, &mut found).unwrap();
            assert!(found.iter().all(|&value| value >= 300));
            for (&entry, value) in entries.iter().zip(0..).skip(300) {
                let is_match = matches(&mut context, entry, query);
                assert!(
                    !is_match || found.contains(&value),
                    "{:?} of {:?}",
                    context.print(entry),
                    context.print(query)
                );
                matched += usize::from(is_match);
            }
        }
        assert!(matched > 100, "{theory}: {matched}");
    }
}

#[test]
fn terms_beyond_the_length_of_a_key_are_found() {
    let mut context = Context::new();
    context.run("theory ac +.").unwrap();
    let wide = |leaf: &str| format!("w({}, {leaf})", ["a"; 20].join(", "));
    let long = |leaf: &str| {
        (0..200).map(|at| format!("k(c{at})")).chain([leaf.into()]).collect::<Vec<_>>().join(" + ")
    };
    let deep = |leaf: &str| format!("f^5000({leaf})");
    for shape in [&wide as &dyn Fn(&str) -> String, &long, &deep] {
        let [general, special] = ["X0", "k(b)"].map(|leaf| context.parse(&shape(leaf)).unwrap());
        for (wanted, entry, query) in [(0, general, special), (1, special, general), (2, general, special)] {
            let (index, mut found) = (context.new_index(), Vec::new());
            context.index_insert(index, entry, 7).unwrap();
            context.index_find(index, RETRIEVALS[wanted], query, &mut found).unwrap();
            assert_eq!(found, [7]);
        }
    }
}

#[test]
fn an_index_outlives_collections_and_refuses_stale_handles() {
    let mut context = Context::new();
    let (index, term) = (context.new_index(), context.parse("f(a)").unwrap());
    (0..2).for_each(|_| context.index_insert(index, term, 1).unwrap());
    context.collect(&[]).unwrap();
    assert_eq!(context.parse("f(a)"), Ok(term));
    assert_eq!(
        [1, 2, 1, 1].map(|value| context.index_remove(index, term, value).unwrap()),
        [true, false, true, false]
    );
    context.free_index(index).unwrap();
    assert_eq!(context.index_len(index).unwrap_err().kind(), ErrorKind::Handle);
}
