//! Orders the rows and columns of a matrix by their content, so that a system that returns in another
//! arrangement usually has the same key. It is done with the cache off too: the answers must be the same.

use crate::hash::fingerprint;

const ROUNDS: usize = 3;

/// For each row and each column, its new position.
pub(crate) struct Arrangement {
    pub rows: Vec<u32>,
    pub columns: Vec<u32>,
}

impl Arrangement {
    /// `cells` holds `(row, column, hash of the content)`. The first `leading` columns stay in front.
    pub fn of(cells: &[(u32, u32, u64)], rows: usize, columns: usize, leading: usize) -> Arrangement {
        let mut row_colours = vec![0u64; rows];
        let mut column_colours: Vec<u64> = (0..columns).map(|column| u64::from(column < leading)).collect();
        let blend = |content: u64, colour: u64| {
            let mixed = fingerprint((content, colour));
            (mixed ^ mixed >> 29).wrapping_mul(mixed | 1)
        };
        for _ in 0..if rows > 1 { ROUNDS } else { 1 } {
            for &(row, column, content) in cells {
                let colour = &mut column_colours[column as usize];
                *colour = colour.wrapping_add(blend(content, row_colours[row as usize]));
            }
            for &(row, column, content) in cells {
                let colour = &mut row_colours[row as usize];
                *colour = colour.wrapping_add(blend(content, column_colours[column as usize]));
            }
        }
        Arrangement { rows: positions(&row_colours, 0), columns: positions(&column_colours, leading) }
    }

    pub fn unchanged(rows: usize, columns: usize) -> Arrangement {
        Arrangement { rows: (0..rows as u32).collect(), columns: (0..columns as u32).collect() }
    }

    /// For each new position, the column that moved there.
    pub fn original_columns(&self) -> Vec<u32> {
        inverse(&self.columns)
    }
}

fn positions(colours: &[u64], leading: usize) -> Vec<u32> {
    let mut order: Vec<u32> = (0..colours.len() as u32).collect();
    order.sort_by_key(|&line| (line as usize >= leading, colours[line as usize]));
    inverse(&order)
}

fn inverse(permutation: &[u32]) -> Vec<u32> {
    let mut inverse = vec![0; permutation.len()];
    permutation.iter().enumerate().for_each(|(from, &to)| inverse[to as usize] = from as u32);
    inverse
}
