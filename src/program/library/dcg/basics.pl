% Grammar rules for the small parts of a text, which is a list of codes. Those for numbers also generate.

:- module(basics, [white//0, whites//0, blank//0, blanks//0, blanks_to_nl//0, nonblank//1, nonblanks//1, eol//0, eos//0,
    remainder//1, string//1, string_without//2, alpha_to_lower//1, digit//1, digits//1, integer//1, float//1, number//1,
    xdigit//1, xdigits//1, xinteger//1, atom//1, prolog_var_name//1, prolog_symbol//1, csym//1, csyms//1]).

% A code that is there to be read. Generating a text adds no optional layout.
given_code(Type, Code) --> [Code], { nonvar(Code), code_type(Code, Type) }.

all_given(Type, Codes) --> ( given_code(Type, Code) -> { Codes = [Code|Rest] }, all_given(Type, Rest) ; { Codes = [] } ).

white --> given_code(white, _).
whites --> all_given(white, _).
blank --> given_code(space, _).
blanks --> all_given(space, _).

blanks_to_nl --> ( `\n` -> [] ; blank -> blanks_to_nl ; eos ).

nonblank(Code) --> [Code], { code_type(Code, graph) }.
nonblanks([Code|Codes]) --> nonblank(Code), !, nonblanks(Codes).
nonblanks([]) --> [].

csym(Code) --> [Code], { code_type(Code, csym) }.
csyms([Code|Codes]) --> csym(Code), !, csyms(Codes).
csyms([]) --> [].

eol --> ( `\n` -> [] ; `\r\n` -> [] ; eos ).
eos([], []).
remainder(Rest, Rest, []).

string([]) --> [].
string([Code|Codes]) --> [Code], string(Codes).

string_without(Ends, Codes) --> { string(Ends) -> string_codes(Ends, List) ; List = Ends }, none_of(List, Codes).
none_of(Ends, [Code|Codes]) --> [Code], { \+ memberchk(Code, Ends) }, !, none_of(Ends, Codes).
none_of(_, []) --> [].

alpha_to_lower(Lower) -->
    [Code],
    {   nonvar(Code) -> code_type(Code, alpha), ( code_type(Code, upper(Small)) -> Lower = Small ; Lower = Code )
    ;   Code = Lower
    }.

digit(Code) --> [Code], { code_type(Code, digit) }.
digits([Code|Codes]) --> digit(Code), !, digits(Codes).
digits([]) --> [].

integer(N) -->
    (   { nonvar(N) } -> { '$must_be'(integer, N) }, atom(N)
    ;   signed_digits(Codes, []), { number_codes(N, Codes) }
    ).

float(X) --> ( { nonvar(X) } -> { '$must_be'(float, X) }, atom(X) ; number(X), { float(X) } ).

number(N) -->
    (   { nonvar(N) } -> { '$must_be'(number, N) }, atom(N)
    ;   signed_digits(Codes, Fraction),
        ( `.`, some_digits(Places, Exponent) -> { Fraction = [0'.|Places] } ; { Fraction = Exponent } ),
        ( ( `e` ; `E` ), signed_digits(Power, []) -> { Exponent = [0'e|Power] } ; { Exponent = [] } ),
        { number_codes(N, Codes) }
    ).

signed_digits(Codes, Tail) -->
    ( `-` -> { Codes = [0'-|Digits] } ; `+` -> { Codes = Digits } ; { Codes = Digits } ), some_digits(Digits, Tail).

some_digits([Code|Codes], Tail) --> given_code(digit, Code), all_given(digit, Rest), { append(Rest, Tail, Codes) }.

xdigit(Weight) --> [Code], { code_type(Code, xdigit(Weight)) }.
xdigits([Weight|Weights]) --> xdigit(Weight), !, xdigits(Weights).
xdigits([]) --> [].

xinteger(N) -->
    (   { nonvar(N) } -> { format(atom(Text), '~16r', [N]) }, atom(Text)
    ;   ( `-` -> { Sign = -1 } ; `+` -> { Sign = 1 } ; { Sign = 1 } ),
        xdigits([First|Rest]), { foldl(next_hex_digit, Rest, First, Size), N is Sign * Size }
    ).

next_hex_digit(Weight, Old, New) :- New is Old * 16 + Weight.

atom(Atomic, Codes, Rest) :- atom_codes(Atomic, Own), append(Own, Rest, Codes).

prolog_var_name(Name) -->
    given_code(prolog_var_start, Code), all_given(prolog_identifier_continue, Codes), { atom_codes(Name, [Code|Codes]) }.

prolog_symbol(Symbol) --> all_given(prolog_symbol, [Code|Codes]), { atom_codes(Symbol, [Code|Codes]) }.
