% Reading from and writing to lists of codes, under the names that Quintus Prolog gave to that.

:- module(charsio, [read_from_chars/2, write_to_chars/2, atom_to_chars/2, number_to_chars/2, format_to_chars/3,
    read_from_codes/2, write_to_codes/2, format_to_codes/3]).

read_from_chars(Codes, Term) :- string_codes(String, Codes), term_string(Term, String).
write_to_chars(Term, Codes) :- format(codes(Codes), '~w', [Term]).
atom_to_chars(Atom, Codes) :- write_to_chars(Atom, Codes).
number_to_chars(Number, Codes) :- write_to_chars(Number, Codes).
format_to_chars(Template, Arguments, Codes) :- format(codes(Codes), Template, Arguments).

read_from_codes(Codes, Term) :- read_from_chars(Codes, Term).
write_to_codes(Term, Codes) :- write_to_chars(Term, Codes).
format_to_codes(Template, Arguments, Codes) :- format_to_chars(Template, Arguments, Codes).
