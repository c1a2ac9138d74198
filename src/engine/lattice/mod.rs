//! Linear systems over the integers and their residues.
