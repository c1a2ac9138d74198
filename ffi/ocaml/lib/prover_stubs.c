// The C side of rewriting.ml and cnf.ml.

#include "stubs.h"

#define Sides_val(pair) ((eu_sides){Term_val(Field(pair, 0)), Term_val(Field(pair, 1))})

static value own_handle(Host *host, uint64_t handle, eu_status (*free)(eu_context *, uint64_t)) {
    return eunify_own((Owned){.host = host, .handle = handle, .free = free});
}

static value copy_sides(eu_sides sides) { return int_array((uint64_t[]){sides.left, sides.right}, 2); }

// Orderings

value eunify_order_new(value record, value kind, value symbols, value numbers) {
    ENTER();
    uint32_t *precedence = copy_numbers(symbols), *weights = Wosize_val(numbers) ? copy_numbers(numbers) : NULL;
    eu_order out;
    eu_status status = CALL(eu_order_new(context, Int_val(kind), precedence, weights, Wosize_val(symbols), &out));
    caml_stat_free(precedence);
    caml_stat_free(weights);
    eunify_check(record, status);
    CAMLreturn(own_handle(host, out, eu_order_free));
}

value eunify_compare(value record, value order, value left, value right) {
    ANSWER(eu_comparison, eu_compare(context, Handle_val(order), Term_val(left), Term_val(right), &out),
           Val_int(out - EU_LESS));
}

value eunify_overlaps(value record, value from, value into, value order) {
    ENTER();
    eu_order handle = Is_some(order) ? Handle_val(Some_val(order)) : 0;
    eu_solutions *out;
    eu_status status = CALL(eu_overlaps(context, Sides_val(from), Sides_val(into), handle, &out));
    CAMLreturn(own_stream(record, status, &out));
}

// Rules

value eunify_rules_new(value record) {
    ANSWER(eu_rules, eu_rules_new(context, &out), own_handle(host, out, eu_rules_free));
}

// The name keeps such a set, so the block does not free it.
value eunify_rules_get(value record, value name) {
    ANSWER(eu_rules, eu_rules_get(context, String_val(name), &out), own_handle(host, out, NULL));
}

value eunify_rule_add(value record, value rules, value left, value right) {
    ANSWER(eu_rule, eu_rule_add(context, Handle_val(rules), Term_val(left), Term_val(right), &out), Val_long(out));
}

value eunify_rule_add_ordered(value record, value rules, value left, value right, value order) {
    ANSWER(eu_rule,
           eu_rule_add_ordered(context, Handle_val(rules), Term_val(left), Term_val(right), Handle_val(order), &out),
           Val_long(out));
}

value eunify_rule_remove(value record, value rules, value rule) {
    PERFORM(eu_rule_remove(context, Handle_val(rules), Long_val(rule)));
}

value eunify_rules_list(value record, value rules) {
    ANSWER(eu_list, eu_rules_list(context, Handle_val(rules), &out), int_array(out.items, out.count));
}

value eunify_rule_sides(value record, value rules, value rule) {
    ANSWER(eu_sides, eu_rule_sides(context, Handle_val(rules), Long_val(rule), &out), copy_sides(out));
}

value eunify_reduce(value record, value rules, value term) {
    ANSWER(eu_term, eu_reduce(context, Handle_val(rules), Term_val(term), &out), Val_long(out));
}

// The normal form, and then the rules.
value eunify_reduce_noting(value record, value rules, value term) {
    ENTER();
    eu_term normal;
    eu_list used;
    eu_status status = CALL(eu_reduce_noting(context, Handle_val(rules), Term_val(term), &normal, &used));
    eunify_check(record, status);
    value array = caml_alloc(1 + used.count, 0);
    for (size_t i = 0; i <= used.count; i++) Store_field(array, i, Val_long(i ? used.items[i - 1] : normal));
    CAMLreturn(array);
}

value eunify_reduction(value record, value rules, value term) {
    ANSWER(eu_list, eu_reduction(context, Handle_val(rules), Term_val(term), &out), int_array(out.items, out.count));
}

value eunify_is_reducible(value record, value rules, value term) {
    ANSWER(bool, eu_is_reducible(context, Handle_val(rules), Term_val(term), &out), Val_bool(out));
}

value eunify_joinable(value record, value rules, value left, value right) {
    ANSWER(bool, eu_joinable(context, Handle_val(rules), Term_val(left), Term_val(right), &out), Val_bool(out));
}

value eunify_rules_check(value record, value rules) {
    ANSWER(eu_sides, eu_rules_check(context, Handle_val(rules), &out), copy_sides(out));
}

value eunify_variants(value record, value rules, value term) {
    ENTER();
    eu_solutions *out;
    eu_status status = CALL(eu_variants(context, Handle_val(rules), Term_val(term), &out));
    CAMLreturn(own_stream(record, status, &out));
}

value eunify_open_modulo(value record, value rules, value array, value is_match) {
    ENTER();
    eu_equation *equations = copy_equations(array);
    eu_solutions *out;
    eu_status status = CALL((Bool_val(is_match) ? eu_match_modulo : eu_unify_modulo)(
        context, Handle_val(rules), equations, Wosize_val(array), &out));
    caml_stat_free(equations);
    CAMLreturn(own_stream(record, status, &out));
}

// Indexes

value eunify_index_new(value record) {
    ANSWER(eu_index, eu_index_new(context, &out), own_handle(host, out, eu_index_free));
}

value eunify_index_insert(value record, value index, value term, value key) {
    PERFORM(eu_index_insert(context, Handle_val(index), Term_val(term), Long_val(key)));
}

value eunify_index_remove(value record, value index, value term, value key) {
    ANSWER(bool, eu_index_remove(context, Handle_val(index), Term_val(term), Long_val(key), &out), Val_bool(out));
}

value eunify_index_find(value record, value index, value wanted, value query) {
    ANSWER(eu_list, eu_index_find(context, Handle_val(index), Int_val(wanted), Term_val(query), &out),
           int_array(out.items, out.count));
}

// TPTP

// Its name, its role, and the sign and both sides of each literal.
static value copy_clause(const eu_tptp_clause *clause) {
    CAMLparam0();
    CAMLlocal2(triple, field);
    triple = caml_alloc_tuple(3);
    for (int i = 0; i < 2; i++) {
        field = caml_copy_string(i ? clause->role : clause->name);
        Store_field(triple, i, field);
    }
    field = caml_alloc(3 * clause->count, 0);
    for (size_t i = 0; i < clause->count; i++) {
        Store_field(field, 3 * i, Val_long(clause->literals[i].positive));
        Store_field(field, 3 * i + 1, Val_long(clause->literals[i].left));
        Store_field(field, 3 * i + 2, Val_long(clause->literals[i].right));
    }
    Store_field(triple, 2, field);
    CAMLreturn(triple);
}

// The name, the refusal and its cause or "", whether there is a conjecture, and the clauses.
value eunify_read_tptp(value record, value path, value root, value theories) {
    ENTER();
    CAMLlocal3(result, clauses, field);
    char *file = caml_stat_strdup(String_val(path));
    char *folder = Is_some(root) ? caml_stat_strdup(String_val(Some_val(root))) : NULL;
    eu_tptp_problem problem = {0};
    eu_status status = CALL(eu_read_tptp(context, file, folder, Bool_val(theories) ? EU_TPTP_THEORIES : 0, &problem));
    caml_stat_free(file);
    caml_stat_free(folder);
    eunify_check(record, problem.refusal ? EU_OK : status);
    const char *texts[] = {problem.name, problem.refusal, eu_error_message(context)};
    result = caml_alloc_tuple(5);
    for (int i = 0; i < 3; i++) {
        field = caml_copy_string(i == 0 || problem.refusal ? texts[i] : "");
        Store_field(result, i, field);
    }
    clauses = caml_alloc(problem.count, 0);
    for (size_t i = 0; i < problem.count; i++) {
        field = copy_clause(&problem.clauses[i]);
        Store_field(clauses, i, field);
    }
    Store_field(result, 3, Val_bool(problem.has_conjecture));
    Store_field(result, 4, clauses);
    CAMLreturn(result);
}
