//! Functions of a few atoms as truth tables. A function's number is its table, so no node is stored.

pub(crate) struct Tables;

impl Tables {
    /// The table of each atom, the least first.
    pub const ATOMS: [u32; 5] = [0xaaaa_aaaa, 0xcccc_cccc, 0xf0f0_f0f0, 0xff00_ff00, 0xffff_0000];
    pub const ZERO: u32 = 0;
    pub const ONE: u32 = u32::MAX;

    /// An atom's place in [`Tables::ATOMS`].
    #[inline]
    pub fn place(atom: u32) -> usize {
        atom.trailing_zeros().trailing_zeros() as usize
    }

    /// The function with `atom` false, and with it true.
    #[inline]
    pub fn cofactors(function: u32, atom: u32) -> (u32, u32) {
        let (low, high, shift) = (function & !atom, function & atom, atom.trailing_zeros());
        (low | low << shift, high | high >> shift)
    }

    /// The greatest atom of a function, with the cofactors there.
    #[inline]
    pub fn split(function: u32) -> (u32, u32, u32) {
        // Rotating the table changes it exactly if it depends on an atom that is worth so many places or more.
        let place = [2, 4, 8, 16].iter().filter(|&&places| function.rotate_left(places) != function).count();
        let (low, high) = Tables::cofactors(function, Tables::ATOMS[place]);
        (Tables::ATOMS[place], low, high)
    }

    #[inline]
    pub fn choose(test: u32, then: u32, otherwise: u32) -> u32 {
        test & then | !test & otherwise
    }

    /// Solves `equation = 0` as [`Diagrams::eliminate`](super::Diagrams::eliminate) does, unless it can isolate an unknown.
    /// Gives each atom's value, in which an unknown that has another value stands for a new variable.
    pub fn solve(mut equation: u32, is_unknown: [bool; 5]) -> Option<[u32; 5]> {
        let (mut values, unknowns) = (Tables::ATOMS, (0..5).rev().filter(|&place| is_unknown[place]));
        for place in unknowns.clone() {
            let (low, high) = Tables::cofactors(equation, Tables::ATOMS[place]);
            if low == !high {
                values[place] = low;
                return Some(values);
            }
        }
        for place in unknowns.clone() {
            let atom = Tables::ATOMS[place];
            let (least, when_true) = Tables::cofactors(equation, atom);
            if least != when_true {
                values[place] = Tables::choose(atom, !when_true, least);
            }
            equation = least & when_true;
        }
        // A value holds only earlier unknowns, whose values hold only still earlier ones.
        for place in unknowns.clone().rev() {
            for earlier in unknowns.clone().rev().take_while(|&earlier| earlier < place) {
                let (low, high) = Tables::cofactors(values[place], Tables::ATOMS[earlier]);
                values[place] = Tables::choose(values[earlier], high, low);
            }
        }
        (equation == Tables::ZERO).then_some(values)
    }
}
