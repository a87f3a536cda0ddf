% The less common predicates on atoms and strings.

:- module(strings, [string_code/3, get_string_code/3, atomics_to_string/2, atomics_to_string/3, text_concat/3,
    atomic_concat/3, atom_prefix/2, sub_atom_icasechk/3, string_lines/2, normalize_space/2, atom_to_term/3, term_string/3]).

string_code(Index, Text, Code) :-
    '$must_be'(integer, Index), ( Index < 0 -> domain_error(not_less_than_zero, Index) ; Index > 0 ),
    ( is_list(Text) -> text_to_string(Text, Whole) ; Whole = Text ),
    Before is Index - 1, sub_atom(Whole, Before, 1, _, Char), char_code(Char, Found), Code = Found.

get_string_code(Index, Text, Code) :-
    ( string_code(Index, Text, Found) -> Code = Found ; string_length(Text, Length), domain_error(range(1, Length), Index) ).

atomics_to_string(Parts, String) :- atomics_to_string(Parts, '', String).
atomics_to_string(Parts, Separator, String) :-
    '$must_be'(ground, Parts), atomic_list_concat(Parts, Separator, Atom), atom_string(Atom, String).

atomic_concat(A, B, Atom) :- atomic_list_concat([A, B], Atom).

% What is unknown takes the form of what is given: a string if one is, or else a list if one is.
text_concat(A, B, Whole) :-
    Texts = [A, B, Whole],
    (   member(Text, Texts), string(Text) -> Form = string
    ;   member(Text, Texts), nonvar(Text), Text = [First|_] -> ( integer(First) -> Form = codes ; Form = chars )
    ;   member(Text, Texts), Text == [] -> Form = codes
    ;   Form = atom
    ),
    maplist(string_if_given, Texts, Strings), Strings = [StringA, StringB, Both], string_concat(StringA, StringB, Both),
    maplist(in_form(Form), Strings, Texts).

string_if_given(Text, String) :- ( var(Text) -> true ; string_codes(Text, Codes), string_codes(String, Codes) ).

in_form(Form, String, Text) :- ( var(Text) -> Sink =.. [Form, Text], format(Sink, '~w', [String]) ; true ).

atom_prefix(Atom, Prefix) :- '$must_be'(atomic, Prefix), sub_atom(Atom, 0, _, _, Prefix).

sub_atom_icasechk(Text, Start, Part) :-
    downcase_atom(Text, Small), downcase_atom(Part, Sought), sub_atom(Small, Start, _, _, Sought), !.

string_lines(String, Lines) :-
    (   var(String)
    ->  '$must_be'(list, Lines), append(Lines, [''], Ended), atomics_to_string(Ended, '\n', String)
    ;   split_string(String, "\n", "", Parts), ( append(Whole, [""], Parts) -> Lines = Whole ; Lines = Parts )
    ).

normalize_space(Sink, Text) :-
    string_codes(Text, Codes), maplist(plain_space, Codes, Plain), split_string(Plain, " ", "", Parts), delete(Parts, "", Words),
    atomic_list_concat(Words, ' ', Normal), format(Sink, '~w', [Normal]).

plain_space(Code, Plain) :- ( code_type(Code, space) -> Plain = 0'\s ; Plain = Code ).

atom_to_term(Text, Term, Bindings) :- '$atom_to_term'(Text, Term, Bindings).

term_string(Term, String, Options) :-
    '$must_be'(list, Options),
    (   var(String) -> format(string(String), '~W', [Term, [quoted(true)|Options]])
    ;   read_term_from_atom(String, Term, Options)
    ).
