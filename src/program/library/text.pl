% The built-ins on text that may have several solutions, and output.

atom_concat(A, B, Whole) :- '$concat_or_split'(atom, A, B, Whole).
string_concat(A, B, Whole) :- '$concat_or_split'(string, A, B, Whole).

'$concat_or_split'(Form, A, B, Whole) :-
    (   var(A), var(B), nonvar(Whole)
    ->  '$must_be'(atomic, Whole), '$sub'(Form, Whole, 0, Length, _, A), '$sub'(Form, Whole, Length, _, 0, B)
    ;   '$concat'(Form, A, B, Whole)
    ).

sub_atom(Text, Before, Length, After, Part) :- '$sub'(atom, Text, Before, Length, After, Part).
sub_string(Text, Before, Length, After, Part) :- '$sub'(string, Text, Before, Length, After, Part).

'$sub'(Form, Text, Before, Length, After, Part) :-
    '$sub_size'(Form, Text, Before, Length, After, Size),
    (   nonvar(Part)
    ->  '$occurrences'(Form, Text, Part, Before, After, Places), atom_length(Part, Length),
        member(Before, Places), After is Size - Before - Length
    ;   (   nonvar(Before) -> Before =< Size
        ;   nonvar(Length), nonvar(After) -> Before is Size - Length - After, Before >= 0
        ;   ( nonvar(Length) -> Last is Size - Length ; nonvar(After) -> Last is Size - After ; Last = Size ),
            between(0, Last, Before)
        ),
        Left is Size - Before,
        (   var(Length), nonvar(After) -> Length is Left - After, Length >= 0
        ;   between(0, Left, Length), After is Left - Length
        ),
        '$slice'(Form, Text, Before, Length, Part)
    ).

char_type(Char, Type) :-
    ( nonvar(Char), nonvar(Type) -> '$char_type'(chars, Char, Type) ; '$each_char_type'(chars, Char, Type, 0) ).
code_type(Code, Type) :-
    ( nonvar(Code), nonvar(Type) -> '$char_type'(codes, Code, Type) ; '$each_char_type'(codes, Code, Type, 0) ).

% Unicode is searched a block at a time.
'$each_char_type'(Form, Char, Type, From) :-
    '$char_types'(Form, Char, Type, From, [Next|Pairs]),
    (   Next == [] -> member(Char-Type, Pairs)
    ;   ( member(Char-Type, Pairs) ; '$each_char_type'(Form, Char, Type, Next) )
    ).

:- mode((write_term(+, +), format(+, +), format(?, +, +), write(+, +), writeq(+, +), writeln(+, +))).

write(Term) :- '$put'(Term, [numbervars(true)]).
print(Term) :- '$put'(Term, [quoted(true), portray(true)]).
writeq(Term) :- '$put'(Term, [quoted(true), numbervars(true)]).
write_canonical(Term) :- format('~k', [Term]).
write_term(Term, Options) :- '$put'(Term, Options).
writeln(Term) :- write(Term), nl.
nl :- '$write'('\n', []).
flush_output.

'$put'(Term, Options) :- '$unfold_to_write'(Term), '$write'(Term, Options).

format(Template) :- '$format'(Template, []).
format(Template, Arguments) :- '$unfold_to_write'(Arguments), '$format'(Template, Arguments).
format(Sink, Template, Arguments) :- '$unfold_to_write'(Arguments), '$format'(Sink, Template, Arguments).

write(Stream, Term) :- '$stream'(Stream), format(Stream, '~w', [Term]).
writeq(Stream, Term) :- '$stream'(Stream), format(Stream, '~q', [Term]).
writeln(Stream, Term) :- '$stream'(Stream), format(Stream, '~w~n', [Term]).
nl(Stream) :- '$stream'(Stream), format(Stream, '~n', []).
