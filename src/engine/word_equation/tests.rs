use fastrand::Rng;

use super::*;

/// Capitals are variables, `a` and `b` constants, and `p` and `q` single letters.
const NAMES: &str = "abpqXYZW";

fn symbols(is_monoid: bool) -> Vec<Symbol> {
    let symbol = |name| match name {
        'a' | 'b' => Symbol { kind: Kind::Constant, may_vanish: false },
        'p' | 'q' => Symbol { kind: Kind::Letter, may_vanish: is_monoid && name == 'q' },
        _ => Symbol { kind: Kind::Variable, may_vanish: is_monoid },
    };
    NAMES.chars().map(symbol).collect()
}

/// The solutions, found in calls of so many steps, and whether they are complete.
fn solve(equations: &[[Word; 2]], is_monoid: bool, steps: u64) -> (Vec<Vec<Word>>, bool) {
    let (mut solver, mut found) = (Solver::new(&symbols(is_monoid), equations, is_monoid), Vec::new());
    for stalls in 0.. {
        match solver.seek(found.len() as u64, &|_, _| false, &Budget::of_steps(steps.saturating_add(stalls)))
        {
            Ok(true) => {
                found.push((0..8).map(|symbol| solver.value(symbol).iter().copied().collect()).collect())
            }
            Ok(false) => break,
            Err(_) => {}
        }
    }
    (found, !solver.is_incomplete())
}

fn count(text: &str, is_monoid: bool) -> (usize, bool) {
    let word = |side: &str| side.chars().map(|name| NAMES.find(name).unwrap() as u32).collect();
    let equations: Vec<_> =
        text.split(',').filter_map(|one| one.split_once('=')).map(|(a, b)| [word(a), word(b)]).collect();
    let (found, is_complete) = solve(&equations, is_monoid, u64::MAX);
    (found.len(), is_complete)
}

#[test]
fn known_equations() {
    assert_eq!(count("XY=ZW", false), (3, true));
    assert_eq!(count("XY=ZW", true), (2, true));
    assert_eq!(count("XY=abab", false), (3, true));
    assert_eq!(count("XY=abab", true), (5, true));
    assert_eq!(count("aX=Xb", false), (0, true));
    assert_eq!(count("aX=Xa", false), (1, false));
    assert_eq!(count("aX=Xa,bX=Xb", false), (0, true));
    assert_eq!(count("aX=Xa,bX=Xb", true), (1, true));
    assert_eq!(count("aX=Xa,XY=aaa", false), (2, true));
    assert_eq!(count("XXX=YaY,XX=Y", false), (0, true));
}

fn holds(equations: &[[Word; 2]], values: &[Word]) -> bool {
    let apply =
        |side: &Word| side.iter().flat_map(|&symbol| values[symbol as usize].clone()).collect::<Word>();
    equations.iter().all(|[left, right]| apply(left) == apply(right))
}

/// Whether the patterns match the words at once.
fn covers(pairs: &[(&[u32], &[u32])], known: &mut [Option<Word>], symbols: &[Symbol]) -> bool {
    let Some((&(pattern, word), others)) = pairs.split_first() else { return true };
    let Some((&first, pattern)) = pattern.split_first() else {
        return word.is_empty() && covers(others, known, symbols);
    };
    let (Symbol { kind, may_vanish }, before) = (symbols[first as usize], known[first as usize].clone());
    let most = if kind == Kind::Variable { word.len() } else { word.len().min(1) };
    let found = (usize::from(!may_vanish)..=most).any(|length| {
        known[first as usize] = Some(word[..length].to_vec());
        before.as_ref().is_none_or(|value| *value == word[..length])
            && covers(&[&[(pattern, &word[length..])], others].concat(), known, symbols)
    });
    known[first as usize] = before;
    found
}

#[test]
fn solutions_agree_with_brute_force() {
    let (mut rng, mut covered) = (Rng::with_seed(1), 0);
    for round in 0..1200 {
        let (is_monoid, most) = (round % 2 == 1, 4 + round % 3);
        let word = |rng: &mut Rng| {
            (0..rng.usize(1..most)).map(|_| [0, 0, 1, 2, 3, 4, 4, 5, 5, 6][rng.usize(..10)]).collect()
        };
        let equations: Vec<[Word; 2]> =
            (0..1 + round % 5 / 4).map(|_| [word(&mut rng), word(&mut rng)]).collect();
        let (found, is_complete) = solve(&equations, is_monoid, u64::MAX);
        assert!(found.iter().all(|values| holds(&equations, values)), "{equations:?}");
        assert_eq!(solve(&equations, is_monoid, 3), (found.clone(), is_complete), "{equations:?}");
        if !is_complete {
            continue;
        }
        let symbols = symbols(is_monoid);
        for _ in 0..1500 {
            let value = |(symbol, number): (&Symbol, u32)| match symbol.kind {
                Kind::Constant => vec![number],
                kind => {
                    let most = if kind == Kind::Variable { 4 } else { 1 };
                    (0..rng.usize(usize::from(!symbol.may_vanish)..=most)).map(|_| rng.u32(..3) / 2).collect()
                }
            };
            let values: Vec<Word> = symbols.iter().zip(0..).map(value).collect();
            let is_instance = |general: &Vec<Word>| {
                let pairs: Vec<_> = general.iter().zip(&values).map(|(a, b)| (&a[..], &b[..])).collect();
                covers(&pairs, &mut vec![None; 8], &symbols)
            };
            if holds(&equations, &values) {
                assert!(found.iter().any(is_instance), "{equations:?} misses {values:?}");
                covered += 1;
            }
        }
    }
    assert!(covered > 10_000, "{covered}");
}
