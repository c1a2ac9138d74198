//! No limit, and no setting that may change while a stream is open, changes what it gives.

use std::time::Duration;

use eunify::{Context, Equation, Limit, Status, Term};
use fastrand::Rng;

use crate::matching::{CANCELLING, REGULAR, Writer};
use crate::random::scale;

const MOST: usize = 60;

/// The first solutions as instances of the variables, and the status after the last. `disturb` runs before each call.
fn drain(
    context: &mut Context,
    equation: Equation,
    is_match: bool,
    mut disturb: impl FnMut(&mut Context),
) -> (Vec<Term>, Status, u32) {
    let steady = context.settings().clone();
    let tuple = context.argument(equation.left, 1).unwrap();
    let sides = [equation.left, equation.right].map(|side| context.argument(side, 0).unwrap());
    let equation = [Equation::new(sides[0], sides[1])];
    let mut stream = if is_match { context.matchers(&equation) } else { context.unify(&equation) }.unwrap();
    let (mut found, mut interruptions) = (Vec::new(), 0);
    while found.len() < MOST && interruptions < 100_000 {
        disturb(&mut stream);
        let is_found = stream.advance();
        let first_try = is_found.then(|| stream.apply(tuple, 0));
        *stream.settings_mut() = steady.clone();
        match (first_try, stream.status()) {
            (Some(value), _) => found.push(value.or_else(|_| stream.apply(tuple, 0)).unwrap()),
            (None, Status::Limit(_)) => interruptions += 1,
            (None, _) => break,
        }
    }
    (found, stream.status(), interruptions)
}

fn change_settings(context: &mut Context, random: &mut Rng) {
    let settings = context.settings_mut();
    settings.max_steps = (random.u8(..4) > 0).then(|| random.u64(..60));
    settings.timeout = (random.u8(..8) == 0).then_some(Duration::ZERO);
    settings.max_memory = if random.u8(..4) == 0 { random.usize(..20_000) } else { settings.max_memory };
    (settings.cache, settings.threads) = (random.bool(), random.usize(1..3));
    // These count only when a stream is opened.
    (settings.minimal, settings.degree_bound) = (random.bool(), random.u32(..3));
}

#[test]
fn changed_settings_and_interruptions_change_no_set() {
    let theories: Vec<&str> = REGULAR.iter().chain(&CANCELLING).copied().collect();
    let (mut interruptions, mut compared, rounds) = (0, 0, 690 * scale());
    for seed in 0..rounds {
        let mut writer = Writer::new(seed, &theories);
        let is_match = writer.random.u8(..3) == 0;
        let (left, right) = match is_match {
            true => writer.matching_problem(4).remove(0),
            false => (writer.term(3, &["X", "Y", "Z"]), writer.term(3, &["X", "Z", "W"])),
        };
        let text = format!("seed {seed}: {}{left} = {right}", writer.declarations);
        let mut context = writer.context();
        let both = context.parse(&format!("both(side({left}, all(X, Y, Z, W)), side({right}, a))")).unwrap();
        let equation = Equation::new(context.argument(both, 0).unwrap(), context.argument(both, 1).unwrap());
        (context.settings_mut().degree_bound, context.settings_mut().cache) = (1, false);
        let (all, status, _) = drain(&mut context, equation, is_match, |_| {});
        context.settings_mut().minimal = all.len() < MOST && writer.random.bool();
        let (expected, status, _) = if context.settings().minimal {
            drain(&mut context, equation, is_match, |_| {})
        } else {
            (all, status, 0)
        };
        let (found, ended, stops) =
            drain(&mut context, equation, is_match, |context| change_settings(context, &mut writer.random));
        assert_eq!((found.len(), ended), (expected.len(), status), "{text}");
        if found.len() < MOST {
            let mut covers = |set: &[Term], &value: &Term| {
                set.contains(&value)
                    || set.iter().any(|&other| context.is_instance(&[value], &[other]) == Ok(Some(true)))
            };
            assert!(expected.iter().all(|value| covers(&found, value)), "{text}");
            assert!(found.iter().all(|value| covers(&expected, value)), "{text}");
            compared += 1;
        }
        interruptions += u64::from(stops);
    }
    assert!(interruptions > rounds && compared > rounds * 9 / 10, "{interruptions} {compared}");
}

/// With a timeout of zero, each call ends at its first look at the clock.
#[test]
fn a_stream_gets_on_under_any_timeout() {
    let chain = |link: &dyn Fn(usize) -> String| (0..40).map(link).collect::<Vec<_>>().join(", ");
    let problems = [
        ("acu +, 0", "23*X + 41*Y + 57*Z + 88*W".to_owned(), "19*A + 35*B + 64*C + 97*D".to_owned()),
        ("ac +", "f^50000(X) + Y".to_owned(), "f^50000(a) + b".to_owned()),
        (
            "boolean +, *, 0, 1",
            format!("g({})", chain(&|i| format!("X{i} | X{}", i + 1))),
            format!("g({})", chain(&|i| format!("X{} * a{i} + X{i}", i + 2))),
        ),
    ];
    for (theory, left, right) in problems {
        let mut context = Context::new();
        context.run(&format!("theory {theory}. set cache off.")).unwrap();
        let both = context.parse(&format!("both({left}, {right})")).unwrap();
        let equation = Equation::new(context.argument(both, 0).unwrap(), context.argument(both, 1).unwrap());
        context.settings_mut().timeout = Some(Duration::ZERO);
        let mut stream = context.unify(&[equation]).unwrap();
        let calls = (1..5000).find(|_| stream.advance() || stream.status() != Status::Limit(Limit::Time));
        assert!(calls.is_some_and(|calls| calls > 1), "{theory}: {calls:?}");
    }
}

#[test]
fn a_stream_that_is_settled_when_it_opens_ends_like_any_other() {
    let mut context = Context::new();
    let [general, special, other] = ["f(X0)", "f(a)", "h(a)"].map(|text| context.parse(text).unwrap());
    let cut = Status::Limit(Limit::Solutions);
    for (right, most, expected) in [
        (special, None, (1, Status::Complete)),
        (special, Some(1), (1, Status::Complete)),
        (special, Some(0), (0, cut)),
        (general, None, (1, Status::Complete)),
        (other, None, (0, Status::Complete)),
        (other, Some(0), (0, cut)),
    ] {
        context.settings_mut().max_solutions = most;
        let mut stream = context.unify(&[Equation::new(general, right)]).unwrap();
        assert!(stream.status() == Status::Incomplete && stream.apply(general, 0).is_err());
        let given = (0..3).filter(|_| stream.advance() && stream.apply(general, 0) == Ok(right)).count();
        assert_eq!((given, stream.status()), expected);
        assert!(stream.apply(general, 0).is_err());
    }
    assert_eq!(context.statistics().open_streams, 0);
}
