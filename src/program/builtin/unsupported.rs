//! The predicates of SWI-Prolog that corecur knowingly lacks.

/// Each feature with its names. One that ends in `_` stands for all that start so.
const MISSING: &[(&str, &str)] = &[
    ("limits on the inferences or the time of a goal", "call_with_inference_limit call_with_time_limit"),
    (
        "threads",
        "thread_ lazy_message_queue mutex_ message_queue_ with_mutex concurrent_maplist first_solution",
    ),
    (
        "engines and delimited continuations",
        "engine_create lazy_engine_next engine_next engine_destroy call_continuation shift_for_copy",
    ),
    (
        "dicts",
        "get_dict put_dict del_dict dict_pairs dict_create dict_keys is_dict call_time re_matchsub re_foldl",
    ),
    ("the closure Free/Goal (write Free/[]>>Goal)", "/"),
    ("hash tables (an assoc does the same)", "ht_ nb_rb_"),
    ("the inspection of tables", "current_table untable get_call get_calls get_returns get_residual"),
    ("transactions on the database", "transaction snapshot"),
    ("tries", "trie_new trie_insert trie_lookup trie_gen trie_update"),
    (
        "the debugger (the REPL has :trace)",
        "trace notrace tracing gtrace spy nospy leash prolog_current_frame prolog_frame_attribute",
    ),
    (
        "running commands and managing folders",
        "shell process_create setenv working_directory make_directory directory_files expand_file_name \
         absolute_file_name rename_file tmp_file tmp_file_stream size_file time_file",
    ),
    ("terminal control", "tty_clear tty_goto tty_size get_single_char"),
    (
        "the properties and positions of streams",
        "stream_property set_stream set_stream_position line_count line_position character_count",
    ),
    ("graphics, networks and foreign code", "pce_begin_class http_ tcp_ odbc_ load_foreign_library"),
    (
        "CSV, JSON and XML",
        "csv_read_file csv_write_file json_read json_read_dict json_write atom_json_term load_xml load_html",
    ),
    (
        "inspecting the system",
        "current_atom current_functor current_module current_arithmetic_function module_property source_file \
         clause_property nth_clause term_size context_module source_location apropos",
    ),
    (
        "this part of SWI-Prolog's library",
        "setup_call_catcher_cleanup print_message_lines message_to_codes message_to_string variant_sha1 \
         variant_hash term_factorized term_subsumer free_variables max_var_number dedent_lines indent_lines \
         interpolate_string string_bytes char_conversion rb_next rb_previous rb_clone rb_partial_map \
         re_compile wildcard_match connect_ugraph at_halt abort call_residue_vars get_attrs put_attrs del_attrs \
         oset_ prompt1 open_null_stream open_codes_stream open_chars_stream with_output_to_codes \
         with_output_to_chars read_pending_codes stream_to_lazy_list lazy_list_iterator format_predicate",
    ),
    ("directives called as goals", "use_module ensure_loaded consult reconsult load_files coinductive"),
];

/// The feature of SWI-Prolog that `name` belongs to, if it is one that corecur leaves out.
pub fn unsupported_feature(name: &str) -> Option<&'static str> {
    let is_meant = |listed: &str| listed == name || listed.ends_with('_') && name.starts_with(listed);
    MISSING.iter().find(|(_, names)| names.split(' ').any(is_meant)).map(|(feature, _)| *feature)
}
