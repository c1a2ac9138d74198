//! Right ideals and right modules over the free ring.
