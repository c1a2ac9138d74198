//! Small `comm` and `ac` equations, which are solved without the general engines.

use eunify::Term;

use crate::properties::{check_against_brute_force, complete_set};
use crate::random::Family::*;
use crate::random::{FINITARY, World, scale};

const VARIABLES: u32 = 3;

fn leaf(world: &mut World) -> Term {
    let text = *world.random.choice(&["X0", "X1", "X2", "a", "a", "b", "b", "f(a)", "f(X0)"]).unwrap();
    world.context.parse(text).unwrap()
}

/// Two terms of one shape, but for their leaves and the order of their arguments.
fn alike(world: &mut World, depth: u32) -> [Term; 2] {
    if depth == 0 {
        let first = leaf(world);
        return [first, if world.random.u8(..3) == 0 { first } else { leaf(world) }];
    }
    let part = &world.parts[*world.random.choice(&[0, 0, 0, 1, 1, 2, 3]).unwrap()];
    let (symbol, most) = (part.binary[0], if part.family == Some(Ac) { 4 } else { 2 });
    let pairs: Vec<[Term; 2]> = (0..world.random.usize(2..=most))
        .map(|_| {
            let depth = if world.random.u8(..4) == 0 { depth - 1 } else { 0 };
            alike(world, depth)
        })
        .collect();
    [0, 1].map(|side| {
        let mut args: Vec<Term> = pairs.iter().map(|pair| pair[side]).collect();
        world.random.shuffle(&mut args);
        world.app(symbol, &args)
    })
}

#[test]
fn terms_of_one_shape_agree_with_brute_force() {
    let (mut solvable, mut unsolvable) = (0, 0);
    for seed in 0..3000 * scale() {
        let mut world = World::new(&[Ac, Comm, FINITARY[seed as usize % FINITARY.len()]], seed);
        let pool = ["a", "b", "f(a)", "op0(a, b)", "op0(a, a)", "op0(b, b)"];
        let pool = pool.map(|text| world.context.parse(text).unwrap());
        let system = vec![alike(&mut world, 2).into()];
        let unifiers = complete_set(&mut world, &system, VARIABLES);
        solvable +=
            u64::from(check_against_brute_force(&mut world, &system, &unifiers, VARIABLES, &pool) > 0);
        unsolvable += u64::from(unifiers.is_empty());
    }
    assert!(solvable > 800 * scale() && unsolvable > 500 * scale(), "{solvable} and {unsolvable}");
}

/// Three copies of each side have the same unifiers, and go to the engine for Hilbert bases.
#[test]
fn coefficients_up_to_two_give_what_the_engine_gives() {
    let mut compared = 0;
    for seed in 0..400 * scale() {
        let mut world = World::new(&[if seed % 2 == 0 { Ac } else { Acu }], seed);
        world.context.settings_mut().minimal = true;
        let mut texts = ["X0", "X1", "X2", "X3", "X4", "a", "b", "f(a)", "f(X5)", "f(X6)"];
        world.random.shuffle(&mut texts);
        let sides =
            [&texts[..world.random.usize(2..=3)], &texts[3..world.random.usize(5..=6)]].map(|texts| {
                let copies = texts.iter().flat_map(|&text| vec![text; world.random.usize(1..=2)]);
                copies.collect::<Vec<_>>().join(", ")
            });
        let [plain, tripled] = [1, 3].map(|times| {
            let sum = |side: &String| format!("op0({})", vec![side.as_str(); times].join(", "));
            let system = vec![sides.each_ref().map(|side| world.context.parse(&sum(side)).unwrap()).into()];
            complete_set(&mut world, &system, 7)
        });
        assert_eq!(plain.len(), tripled.len(), "{sides:?}");
        assert!(tripled.iter().take(20).all(|values| world.is_covered(values, &plain)), "{sides:?}");
        compared += plain.len();
    }
    assert!(compared > 1000);
}
