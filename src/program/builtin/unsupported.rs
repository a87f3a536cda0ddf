//! The predicates of SWI-Prolog that corecur knowingly lacks.

/// The feature of SWI-Prolog that `name` belongs to, if it is one that corecur leaves out.
pub fn unsupported_feature(name: &str) -> Option<&'static str> {
    Some(match name {
        "assert" | "asserta" | "assertz" | "retract" | "retractall" | "abolish" | "clause" | "recorda"
        | "recordz" | "recorded" | "erase" => "the dynamic database",
        "nb_setval" | "nb_getval" | "b_setval" | "b_getval" | "nb_current" | "setarg" | "nb_setarg"
        | "flag" | "gensym" => "mutable state",
        "open"
        | "close"
        | "read"
        | "read_term"
        | "get_char"
        | "peek_char"
        | "get_code"
        | "peek_code"
        | "get_byte"
        | "put_byte"
        | "see"
        | "seen"
        | "tell"
        | "told"
        | "current_input"
        | "current_output"
        | "set_input"
        | "set_output"
        | "with_output_to"
        | "at_end_of_stream"
        | "read_line_to_string"
        | "read_line_to_codes"
        | "phrase_from_file"
        | "open_string" => "input and file streams",
        "dif" | "when" | "label" | "labeling" | "put_attr" | "get_attr" | "del_attr" | "all_different"
        | "all_distinct" | "#=" | "#\\=" | "#<" | "#>" | "#=<" | "#>=" => "constraints",
        "freeze" | "frozen" => "coroutines (a coinductive predicate is lazy without them)",
        "abolish_all_tables" | "tnot" => "tabling",
        "rational" => "rational numbers",
        "random" | "random_between" | "random_member" | "random_permutation" | "set_random" | "get_time"
        | "statistics" | "sleep" => "clocks and random numbers",
        "setup_call_cleanup"
        | "call_cleanup"
        | "limit"
        | "offset"
        | "findnsols"
        | "call_nth"
        | "call_with_depth_limit"
        | "call_with_inference_limit"
        | "call_with_time_limit" => "cleanup handlers and limits on solutions",
        "empty_assoc" | "list_to_assoc" | "get_assoc" | "put_assoc" | "assoc_to_list" | "assoc_to_keys"
        | "assoc_to_values" => "library(assoc)",
        "aggregate" | "atom_to_term" | "divmod" | "is_of_type" | "list_to_heap" | "map_list_to_pairs"
        | "ord_insert" | "ord_disjoint" | "string_code" | "term_hash" | "transpose_pairs" | "writef" => {
            "this part of SWI-Prolog's library"
        }
        "print_message"
        | "listing"
        | "current_op"
        | "current_predicate"
        | "current_prolog_flag"
        | "predicate_property" => "inspecting the system",
        "op" | "dynamic" | "use_module" | "ensure_loaded" | "consult" | "set_prolog_flag" | "coinductive" => {
            "directives called as goals"
        }
        _ => return None,
    })
}
