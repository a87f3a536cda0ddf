% Formatted output in the Edinburgh style.

:- module(writef, [writef/1, writef/2, swritef/2, swritef/3]).

writef(Template) :- writef(Template, []).
writef(Template, Arguments) :- swritef(String, Template, Arguments), write(String).

swritef(String, Template) :- swritef(String, Template, []).
swritef(String, Template, Arguments) :-
    string_codes(Template, Codes), all_parts(Codes, Arguments, Parts), atomics_to_string(Parts, String).

% What is no directive, or lacks its argument, stands for itself.
all_parts([], _, []).
all_parts([Code|Codes], Arguments, [Part|Parts]) :-
    (   Code == 0'%, directive_part(Arguments, Left, Part, Codes, Rest) -> true
    ;   Code == 0'\\, escaped_code(Meant, Codes, Rest) -> char_code(Part, Meant), Left = Arguments
    ;   char_code(Part, Code), Left = Arguments, Rest = Codes
    ),
    all_parts(Rest, Left, Parts).

directive_part(Left, Left, '') --> `f`.
directive_part([X, Times|Left], Left, Part) -->
    `r`, { shown_by('~w', X, One), findall(One, between(1, Times, _), All), atomics_to_string(All, Part) }.
directive_part([X|Left], Left, Part) -->
    [Letter], { memberchk(Letter-Format, [0'w-'~w', 0'd-'~p', 0'p-'~p', 0't-'~p', 0'q-'~q', 0's-'~s', 0'n-'~c']), shown_by(Format, X, Part) }.
directive_part([X|Left], Left, Part) -->
    digits([D|Ds]), [Letter],
    { number_codes(Width, [D|Ds]), shown_by('~w', X, Text), string_length(Text, Length), Spare is Width - Length },
    { code_type(Side, to_lower(Letter)), margins_for(Side, Spare, Before, After) },
    { format(string(Part), '~*c~w~*c', [Before, 0'\s, Text, After, 0'\s]) }.

margins_for(0'l, Spare, 0, After) :- ( Spare < 0 -> After = 1 ; After = Spare ).
margins_for(0'r, Spare, Before, After) :- ( Spare < 0 -> Before = 0, After = 1 ; Before = Spare, After = 0 ).
margins_for(0'c, Spare, Before, After) :- ( Spare < 0 -> Before = 0, After = 1 ; After is Spare // 2, Before is Spare - After ).

shown_by(Format, X, String) :- format(string(String), Format, [X]).

escaped_code(Code) --> [Letter], { memberchk(Letter-Code, [0'n-0'\n, 0'l-0'\n, 0'r-0'\r, 0't-0'\t, 0'\\-0'\\, 0'%-0'%]) }.
escaped_code(Code) --> digits([D|Ds]), { number_codes(Code, [D|Ds]) }.
