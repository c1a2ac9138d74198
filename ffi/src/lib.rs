//! The C interface of eunify.
