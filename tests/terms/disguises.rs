//! Planted solutions that only hold because parts of the problem cancel or collapse.
//!
//! Each side is one ground term, with subterms added that vanish, and then with variables for some subterms.
//! What vanishes may hold the whole term, which gives cycles.

use eunify::{Equation, ErrorKind, Limit, Status, Term};

use crate::random::Family::*;
use crate::random::{FINITARY, System, World, mixed_world, scale};

const MAX_VARIABLES: usize = 4;
/// A problem that needs more steps, or has more unifiers, is left undecided.
const MAX_STEPS: u64 = 300_000;
const MAX_UNIFIERS: u64 = 200;

/// A term that equals `term` by the axioms of a random theory, whatever `junk` is.
fn padded(world: &mut World, term: Term, [junk, other]: [Term; 2]) -> Term {
    let part = &world.parts[world.random.usize(..world.parts.len() - 1)];
    let (family, binary, unary) = (part.family.unwrap(), part.binary.clone(), part.unary.clone());
    let (Some(&unit), op) = (part.constants.last(), binary[0]) else { return term };
    let (unit, plain) = (world.app(unit, &[]), world.random.bool());
    match family {
        Boolean => {
            let twice = world.app(op, &[junk, junk]);
            let negated = world.app(op, &[junk, unit]);
            let zero = world.app(binary[1], &if plain { [junk, negated] } else { [twice, other] });
            world.app(op, &[term, zero])
        }
        Xor | XorHoms => world.app(op, &[term, junk, junk]),
        Acui | AcuiInvolution if plain => world.app(op, &[term, term]),
        AcuInvolution | AcuiInvolution if world.random.bool() => {
            let image = world.app(unary[0], &[term]);
            world.app(unary[0], &[image])
        }
        Acu | Acui | AcuInvolution | AcuiInvolution => world.app(op, &[term, unit]),
        _ => {
            let image = if plain { junk } else { world.app(unary[unary.len() - 1], &[junk]) };
            let inverse = world.app(unary[0], &[image]);
            world.app(op, &[term, image, inverse])
        }
    }
}

fn disguise(world: &mut World, term: Term, pool: &[Term], pads: &mut u32) -> Term {
    let term = world.map_arguments(term, |world, arg| disguise(world, arg, pool, pads));
    if *pads == 0 || world.random.u8(..3) > 0 {
        return term;
    }
    *pads -= 1;
    let junk = [(); 2].map(|()| *world.random.choice(pool).unwrap());
    padded(world, term, junk)
}

/// Replaces some subterms by variables. Subterms that are equal modulo the theories may share one.
fn generalize(world: &mut World, term: Term, values: &mut Vec<Term>) -> Term {
    let normal = world.context.normalize(term).unwrap();
    let known: Vec<usize> = (0..values.len()).filter(|&at| values[at] == normal).collect();
    if !known.is_empty() && world.random.u8(..3) > 0 {
        let index = *world.random.choice(&known).unwrap();
        return world.variable(index as u32);
    }
    if values.len() < MAX_VARIABLES && world.random.u8(..5) == 0 {
        values.push(normal);
        return world.variable(values.len() as u32 - 1);
    }
    world.map_arguments(term, |world, arg| generalize(world, arg, values))
}

fn problem(world: &mut World) -> (System, Vec<Term>) {
    let parts = world.parts.len();
    let mut pool: Vec<Term> = Vec::new();
    for size in [0, 1, 2, 3] {
        let part = world.random.usize(..parts);
        pool.push(world.term(size, 0, part, parts));
    }
    let (mut system, mut values) = (System::new(), Vec::new());
    for _ in 0..world.random.usize(1..=2) {
        let term = pool[world.random.usize(1..pool.len())];
        let [left, right] = [0, 1].map(|mut pads| {
            pads += world.random.u32(..2);
            let disguised = disguise(world, term, &pool, &mut pads);
            world.map_arguments(disguised, |world, arg| generalize(world, arg, &mut values))
        });
        system.push((
            if world.random.u8(..3) == 0 { generalize(world, term, &mut values) } else { left },
            right,
        ));
    }
    (system, values)
}

fn worlds(count: u64) -> impl Iterator<Item = World> {
    (0..count * scale()).map(|seed| {
        let usual = [Boolean, Xor, Group, Acu, Acui, Ac];
        let mut world = mixed_world(seed, &[&usual[..], &FINITARY].concat());
        world.context.settings_mut().max_solutions = Some(MAX_UNIFIERS);
        world
    })
}

#[test]
fn unifiers_cover_solutions_that_need_cancellation() {
    let (mut decided, mut all) = (0, 0);
    for mut world in worlds(1500) {
        let (system, values) = problem(&mut world);
        assert!(world.solves(&system, &values), "{}", world.show(&system));
        let steps = world.context.settings_mut().max_steps.replace(MAX_STEPS);
        let (unifiers, status) = world.unifiers(&system, values.len() as u32);
        world.context.settings_mut().max_steps = steps;
        assert!(unifiers.iter().all(|values| world.solves(&system, values)), "{}", world.show(&system));
        assert!(
            matches!(status, Status::Limit(_)) || world.is_covered(&values, &unifiers),
            "{}: {:?}",
            world.show(&system),
            world.show_values(&values)
        );
        (decided, all) = (decided + u64::from(status == Status::Complete), all + 1);
    }
    assert!(decided > all * 9 / 10, "{decided} of {all}");
}

#[test]
fn patterns_that_need_cancellation_match() {
    let mut undecided = 0;
    for mut world in worlds(1500) {
        let (system, values) = problem(&mut world);
        let equations: Vec<Equation> = system
            .iter()
            .map(|&(left, right)| Equation::apart(right, world.substitute(left, &values)))
            .collect();
        world.context.settings_mut().max_steps = Some(MAX_STEPS);
        match world.context.matches(&equations) {
            Err(error) if error.kind() == ErrorKind::Limit(Limit::Steps) => undecided += 1,
            answer => assert_eq!(answer, Ok(Some(true)), "{}", world.show(&system)),
        }
    }
    assert!(undecided <= 5 * scale(), "{undecided} searches did not end");
}
