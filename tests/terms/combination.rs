//! The search and the plain combination procedure cover each other's solutions.

use eunify::Status;

use crate::baader_schulz::Pure;
use crate::random::{FINITARY, World, scale};

/// The plain procedure tries every partition, ownership and order of so many variables.
const MAX_VARIABLES: u32 = 4;

#[test]
fn agrees_with_baader_and_schulz_for_every_pair_of_families() {
    let mut solvable = 0;
    for (position, &first) in FINITARY.iter().enumerate() {
        for (&second, seed) in FINITARY[position..].iter().zip(100 * position as u64..) {
            let mut world = World::new(&[first, second], seed);
            let mut compared = 0;
            while compared < 4 * scale() {
                let variables = world.random.u32(1..=3);
                let system = world.system(3, variables, 3);
                let pure = Pure::new(&mut world, &system, variables);
                if pure.variables > MAX_VARIABLES || pure.variables == variables {
                    continue;
                }
                compared += 1;
                let mut plain = pure.solve(&mut world);
                plain.iter_mut().for_each(|values| values.truncate(variables as usize));
                plain.dedup();
                let (real, status) = world.unifiers(&system, variables);
                assert_eq!(status, Status::Complete, "{}", world.show(&system));
                solvable += usize::from(!real.is_empty());
                for (own, others, name) in [(&plain, &real, "plain"), (&real, &plain, "real")] {
                    for values in own {
                        let (solves, covered) =
                            (world.solves(&system, values), world.is_covered(values, others));
                        assert!(
                            solves && covered,
                            "{}: the {name} solution {:?} (solves: {solves})",
                            world.show(&system),
                            world.show_values(values)
                        );
                    }
                }
            }
        }
    }
    assert!(solvable > 150, "only {solvable} problems had solutions");
}

/// Each unifier becomes a clause in the host. With `--nocapture` it prints the totals of each pair.
#[test]
fn sets_are_near_minimal_for_every_pair_of_families() {
    let mut too_large = Vec::new();
    for (position, &first) in FINITARY.iter().enumerate() {
        for (&second, seed) in FINITARY[position..].iter().zip(100 * position as u64..) {
            let (mut world, mut totals) = (World::new(&[first, second], seed), [0, 0]);
            world.context.settings_mut().max_steps = Some(1_000_000);
            for _ in 0..6 * scale() {
                let system = world.system(4, 4, 3);
                let sets = [false, true].map(|minimal| {
                    world.context.settings_mut().minimal = minimal;
                    world.unifiers(&system, 4)
                });
                if sets.iter().all(|(_, status)| *status == Status::Complete) {
                    totals = [0, 1].map(|at| totals[at] + sets[at].0.len());
                }
            }
            println!("{first:?} with {second:?}: {} unifiers, {} minimal", totals[0], totals[1]);
            too_large.extend((2 * totals[0] > 3 * totals[1]).then_some((first, second, totals)));
        }
    }
    assert_eq!(too_large, []);
}
