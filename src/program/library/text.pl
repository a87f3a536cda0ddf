% Built-ins on atoms, strings and output.
% '$convert'(FormA, A, FormB, B) relates two forms of the same text, from whichever is given.

atom_chars(Atom, Chars) :- '$convert'(atom, Atom, chars, Chars).
atom_codes(Atom, Codes) :- '$convert'(atom, Atom, codes, Codes).
atom_string(Atom, String) :- '$convert'(atom, Atom, string, String).
number_chars(Number, Chars) :- '$number_text'(Number, chars, Chars).
number_codes(Number, Codes) :- '$number_text'(Number, codes, Codes).
atom_number(Atom, Number) :- '$convert'(atom, Atom, number_or_fail, Number).
number_string(Number, String) :- '$convert'(number_or_fail, Number, string, String).
name(Atomic, Codes) :- '$convert'(number_or_atom, Atomic, codes, Codes).
string_chars(String, Chars) :- '$convert'(string, String, chars, Chars).
string_codes(String, Codes) :- '$convert'(string, String, codes, Codes).
string_to_atom(String, Atom) :- '$convert'(string, String, atom, Atom).
text_to_string(Text, String) :- '$convert'(string, Text, string, String).
upcase_atom(Text, Upper) :- '$convert'(atom, Text, upper, Upper).
downcase_atom(Text, Lower) :- '$convert'(atom, Text, lower, Lower).
string_upper(Text, Upper) :- upcase_atom(Text, Atom), atom_string(Atom, Upper).
string_lower(Text, Lower) :- downcase_atom(Text, Atom), atom_string(Atom, Lower).
string_length(String, Length) :- atom_length(String, Length).
term_to_atom(Term, Atom) :- '$term_text'(Term, Atom).
term_string(Term, String) :-
    (   var(String) -> '$term_text'(Term, Atom), atom_string(Atom, String)
    ;   '$term_text'(Term, String)
    ).

'$number_text'(Number, Form, Text) :-
    ( ground(Text) -> '$convert'(number, Read, Form, Text), Number = Read ; '$convert'(number, Number, Form, Text) ).

atom_concat(A, B, Whole) :- '$concat'(atom, A, B, Whole).
string_concat(A, B, Whole) :- '$concat'(string, A, B, Whole).

'$concat'(Form, A, B, Whole) :-
    (   ( var(Whole) ; nonvar(A), nonvar(B) ) -> '$join'([A, B], '', Form, Joined), '$same_text'(Whole, Joined)
    ;   nonvar(B) -> '$sub'(Form, Whole, Length, _, 0, B), '$sub'(Form, Whole, 0, Length, _, A)
    ;   '$sub'(Form, Whole, 0, Length, _, A), '$sub'(Form, Whole, Length, _, 0, B)
    ).

'$same_text'(Given, Text) :-
    (   var(Given) -> Given = Text
    ;   atom_string(Given, String), atom_string(Text, String)
    ).

sub_atom(Text, Before, Length, After, Part) :- '$sub'(atom, Text, Before, Length, After, Part).
sub_string(Text, Before, Length, After, Part) :- '$sub'(string, Text, Before, Length, After, Part).

'$sub'(Form, Text, Before, Length, After, Part) :-
    atom_length(Text, Size),
    ( nonvar(Part) -> atom_length(Part, Length) ; true ),
    (   var(Before), nonvar(Length), nonvar(After) -> Before is Size - Length - After, Before >= 0
    ;   between(0, Size, Before)
    ),
    Left is Size - Before,
    (   var(Length), nonvar(After) -> Length is Left - After, between(0, Left, Length)
    ;   between(0, Left, Length), After is Left - Length
    ),
    '$slice'(Text, Before, Length, Form, Part).

atomic_list_concat(Parts, Atom) :- '$join'(Parts, '', atom, Joined), '$same_text'(Atom, Joined).
atomic_list_concat(Parts, Separator, Atom) :-
    (   ( ground(Parts) ; var(Atom) ) -> '$join'(Parts, Separator, atom, Joined), '$same_text'(Atom, Joined)
    ;   '$split'(Atom, Separator, Parts)
    ).

char_type(Char, Type) :- ( var(Char) -> between(0, 255, Code) ; true ), '$char_type'(Char, Code, atom, Type).
code_type(Char, Type) :- ( var(Char) -> between(0, 255, Char) ; true ), '$char_type'(Char, _, code, Type).

'$char_type'(Given, Code, Form, Type) :-
    ( integer(Given) -> Code = Given ; char_code(Given, Code) ),
    char_code(Char, Code),
    (   Type = digit(Weight) -> Code >= 0'0, Code =< 0'9, Weight is Code - 0'0
    ;   Type = upper(Lower) -> '$char_class'(Code, upper), downcase_atom(Char, Other), '$char_as'(Form, Other, Lower)
    ;   Type = lower(Upper) -> '$char_class'(Code, lower), upcase_atom(Char, Other), '$char_as'(Form, Other, Upper)
    ;   Type = to_lower(Lower) -> downcase_atom(Char, Other), '$char_as'(Form, Other, Lower)
    ;   Type = to_upper(Upper) -> upcase_atom(Char, Other), '$char_as'(Form, Other, Upper)
    ;   '$char_class'(Code, Type)
    ).

'$char_as'(atom, Char, Char).
'$char_as'(code, Char, Code) :- char_code(Char, Code).

write(Term) :- '$put'(Term, [numbervars(true)]).
print(Term) :- '$put'(Term, [quoted(true), numbervars(true)]).
writeq(Term) :- '$put'(Term, [quoted(true), numbervars(true)]).
write_canonical(Term) :- '$put'(Term, [quoted(true), ignore_ops(true)]).
write_term(Term, Options) :- '$put'(Term, Options).
writeln(Term) :- write(Term), nl.
nl :- '$write'('\n', []).
put_char(Char) :- char_code(Char, _), write(Char).
tab(Count) :- N is max(0, Count), format('~*c', [N, 32]).
flush_output.

'$put'(Term, Options) :- '$unfold_to_write'(Term), '$write'(Term, Options).

format(Template) :- '$format'(Template, [], output, _).
format(Template, Arguments) :- '$unfold_to_write'(Arguments), '$format'(Template, Arguments, output, _).
format(Sink, Template, Arguments) :-
    (   compound(Sink), Sink =.. [Form, Text], memberchk(Form, [atom, string, codes, chars])
    ->  '$unfold_to_write'(Arguments), '$format'(Template, Arguments, Form, Text)
    ;   Sink == user_output -> format(Template, Arguments)
    ;   Sink == user_error -> '$unfold_to_write'(Arguments), '$format'(Template, Arguments, error, _)
    ;   throw(error(existence_error(stream, Sink), _))
    ).

write(Stream, Term) :- format(Stream, '~w', [Term]).
writeq(Stream, Term) :- format(Stream, '~q', [Term]).
writeln(Stream, Term) :- format(Stream, '~w~n', [Term]).
nl(Stream) :- format(Stream, '~n', []).

portray_clause(Term) :-
    \+ \+ ( numbervars(Term, 0, _), write_term(Term, [quoted(true), numbervars(true), spacing(next_argument)]) ),
    write('.\n').
