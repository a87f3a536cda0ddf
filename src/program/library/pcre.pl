% Regular expressions: the predicates of SWI-Prolog's library that need no dicts.

:- module(pcre, [re_match/2, re_match/3, re_replace/4, re_replace/5, re_split/3, re_split/4]).

re_match(Regex, Text, Options) :- with_options(Options, Regex, Flagged), re_match(Flagged, Text).
re_split(Regex, Text, Parts, Options) :- with_options(Options, Regex, Flagged), re_split(Flagged, Text, Parts).
re_replace(Regex, With, Text, Changed, Options) :- with_options(Options, Regex, Flagged), re_replace(Flagged, With, Text, Changed).

with_options(Options, Regex, Bare/Letters) :-
    '$must_be'(list, Options), maplist(option_letter, Options, Added),
    ( nonvar(Regex), Regex = Bare/Own -> true ; Bare = Regex, Own = '' ),
    atomic_list_concat([Own|Added], Letters).

option_letter(Option, Letter) :-
    (   ground(Option),
        memberchk(Option-Letter, [caseless(true)-i, multiline(true)-m, dotall(true)-s, extended(true)-x,
                                  capture_type(atom)-a, capture_type(string)-''])
    ->  true
    ;   '$unsupported'('this option of a regular expression')
    ).

re_match(Regex, Text) :- regex_parts(Regex, Pattern, _, _), '$regex_pieces'(Pattern, Text, 0, [_, _|_]).

re_split(Regex, Text, Parts) :-
    regex_parts(Regex, Pattern, _, Form), all_pieces(Pattern, Text, Pieces), maplist(piece_as(Form), Pieces, Parts).

piece_as(Form, Piece, Part) :- ( Piece = [0-Whole|_] -> true ; Whole = Piece ), text_in(Form, Whole, Part).

re_replace(Regex, With, Text, Changed) :-
    regex_parts(Regex, Pattern, Flags, Form), string_codes(With, Codes), template_items(Template, Codes, []),
    ( memberchk(g, Flags) -> all_pieces(Pattern, Text, Pieces) ; '$regex_pieces'(Pattern, Text, 1, Pieces) ),
    maplist(piece_replaced(Template), Pieces, Parts), atomics_to_string(Parts, String), text_in(Form, String, Changed).

piece_replaced(Template, Piece, Part) :-
    ( string(Piece) -> Part = Piece ; maplist(item_text(Piece), Template, Texts), atomics_to_string(Texts, Part) ).

item_text(Groups, Item, Text) :-
    ( Item = group(Key) -> ( memberchk(Key-Text, Groups) -> true ; existence_error(key, Key) ) ; char_code(Text, Item) ).

% $1, \1, $name and ${name} stand for a group, and $$ and \\ for the sign itself.
template_items([Item|Items]) -->
    [Code], !,
    (   { memberchk(Code, `$\\`) }, ( [Code] -> { Item = Code } ; group_key(Key), { Item = group(Key) } ) -> []
    ;   { Item = Code }
    ),
    template_items(Items).
template_items([]) --> [].

group_key(Key) --> ( `{` -> csyms([C|Cs]), `}` ; digits([C|Cs]) -> [] ; csyms([C|Cs]) ), { name(Key, [C|Cs]) }.

all_pieces(Pattern, Text, Pieces) :- string_length(Text, Length), Most is Length + 1, '$regex_pieces'(Pattern, Text, Most, Pieces).

text_in(string, String, String).
text_in(atom, String, Atom) :- atom_string(Atom, String).

regex_parts(Regex, Pattern, Flags, Form) :-
    ( nonvar(Regex), Regex = Bare/Letters -> atom_chars(Letters, Flags) ; Bare = Regex, Flags = [] ),
    subtract(Flags, [g, a], Modes),
    ( subset(Modes, [i, m, s, x]) -> true ; '$unsupported'('flags of a regular expression other than i, m, s, x, g and a') ),
    ( Modes == [] -> Pattern = Bare ; text_to_string(Bare, String), format(string(Pattern), '(?~s)~w', [Modes, String]) ),
    ( memberchk(a, Flags) -> Form = atom ; Form = string ).
