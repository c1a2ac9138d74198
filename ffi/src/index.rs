//! Term indexes.

use eunify::{Index, Retrieval, Term};

use crate::boundary::{act, call, eu_context, give};
use crate::context::eu_list;
use crate::pointers::Out;
use crate::status::{Failure, eu_status};
use crate::terms::eu_term;

/// A host's values, filed under terms of one context. It is never 0 and is below 2^62. eu_collect keeps its terms.
pub type eu_index = u64;

/// An EU_FIND_ constant.
pub type eu_retrieval = i32;

/// Entries that match the query, or a part of its sum.
pub const EU_FIND_GENERALISATIONS: eu_retrieval = 1;
/// Entries that the query matches, in whole or as a part of their sum.
pub const EU_FIND_INSTANCES: eu_retrieval = 2;
/// Entries that unify with the query, in another scope.
pub const EU_FIND_UNIFIABLE: eu_retrieval = 3;

/// An index with no entries. It lasts until eu_index_free, or as long as its context.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_index_new(context: *mut eu_context, out: *mut eu_index) -> eu_status {
    unsafe { give(context, out, |context| Ok(context.new_index().to_bits())) }
}

/// Frees an index.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_index_free(context: *mut eu_context, index: eu_index) -> eu_status {
    unsafe { act(context, |context| Ok(context.free_index(Index::from_bits(index))?)) }
}

/// Files a value under a term. The same pair may be filed more than once.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_index_insert(
    context: *mut eu_context,
    index: eu_index,
    term: eu_term,
    value: u64,
) -> eu_status {
    unsafe {
        act(context, |context| {
            Ok(context.index_insert(Index::from_bits(index), Term::from_bits(term), value)?)
        })
    }
}

/// Removes one entry that was filed with this very handle and value. `out` says whether there was one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_index_remove(
    context: *mut eu_context,
    index: eu_index,
    term: eu_term,
    value: u64,
    out: *mut bool,
) -> eu_status {
    unsafe {
        give(context, out, |context| {
            Ok(context.index_remove(Index::from_bits(index), Term::from_bits(term), value)?)
        })
    }
}

/// How many entries an index has.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_index_count(
    context: *mut eu_context,
    index: eu_index,
    out: *mut usize,
) -> eu_status {
    unsafe { give(context, out, |context| Ok(context.index_len(Index::from_bits(index))?)) }
}

/// The values of the candidates for a query, one for each entry, as a lent list. No entry is ever missed, modulo
/// any theory, but a candidate may still fail to match or to unify.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_index_find(
    context: *mut eu_context,
    index: eu_index,
    wanted: eu_retrieval,
    query: eu_term,
    out: *mut eu_list,
) -> eu_status {
    unsafe {
        call(context, |inner| {
            let wanted = match wanted {
                EU_FIND_GENERALISATIONS => Retrieval::Generalisations,
                EU_FIND_INSTANCES => Retrieval::Instances,
                EU_FIND_UNIFIABLE => Retrieval::Unifiable,
                _ => return Err(Failure::unknown_constant("eu_retrieval", wanted)),
            };
            let out = Out::new(out)?;
            // The list that is lent stays whole if this fails.
            inner.context.index_find(
                Index::from_bits(index),
                wanted,
                Term::from_bits(query),
                &mut inner.spare_list,
            )?;
            out.give(inner.lend_spare_list())
        })
    }
}
