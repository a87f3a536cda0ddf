% Reading terms, lines and characters.

:- module(input, [
    read/1, read/2, read_term/2, read_term/3, read_term_from_atom/3,
    read_line_to_string/2, read_line_to_codes/2, read_line_to_codes/3, read_string/3, read_string/5,
    read_stream_to_codes/2, read_stream_to_codes/3,
    get_char/1, get_char/2, peek_char/1, peek_char/2, get_code/1, get_code/2, peek_code/1, peek_code/2,
    get_byte/1, get_byte/2, peek_byte/1, peek_byte/2, peek_string/3, get0/1, get0/2, get/1, get/2, skip/1, skip/2,
    at_end_of_stream/0, at_end_of_stream/1, current_input/1, set_input/1, prompt/2
]).

current_input(Stream) :- '$current'(input, Stream).
set_input(Stream) :- '$select_stream'(input, Stream).
prompt(Old, New) :- '$prompt'(Old, New).

read(Term) :- '$read_term'(current_input, [], Term).
read(Stream, Term) :- '$read_term'(Stream, [], Term).
read_term(Term, Options) :- '$read_term'(current_input, Options, Term).
read_term(Stream, Term, Options) :- '$read_term'(Stream, Options, Term).

read_term_from_atom(Atom, Term, Options) :-
    ( atom_string(Atom, Given), split_string(Given, "", " \t\r\n", [""]) -> Text = "" ; string_concat(Atom, "\n.", Text) ),
    '$open_string'(Text, Stream),
    (   catch('$read_term'(Stream, Options, Read), Error, ( '$close'(Stream), throw(Error) ))
    ->  '$close'(Stream), Term = Read
    ;   '$close'(Stream), fail
    ).

read_line_to_string(Stream, String) :- '$read_line'(Stream, string, String).
read_line_to_codes(Stream, Codes) :- '$read_line'(Stream, codes, Codes).
read_line_to_codes(Stream, Codes, Tail) :-
    '$read_line'(Stream, whole, Line), ( last(Line, 0'\n) -> true ; Tail = [] ), append(Line, Tail, Codes).

read_string(Stream, Length, String) :-
    '$read_text'(Stream, string, Length, String), ( var(Length) -> string_length(String, Length) ; true ).
read_string(Stream, Separators, Padding, Separator, String) :-
    '$read_field'(Stream, Separators, Padding, Separator-String).

read_stream_to_codes(Stream, Codes) :- '$read_text'(Stream, codes, _, Codes).
read_stream_to_codes(Stream, Codes, Tail) :- '$read_text'(Stream, codes, _, Read), append(Read, Tail, Codes).

get_char(Char) :- '$get'(current_input, chars, Char).
get_char(Stream, Char) :- '$get'(Stream, chars, Char).
get_code(Code) :- '$get'(current_input, codes, Code).
get_code(Stream, Code) :- '$get'(Stream, codes, Code).
get_byte(Byte) :- '$get'(current_input, bytes, Byte).
get_byte(Stream, Byte) :- '$get'(Stream, bytes, Byte).

peek_char(Char) :- '$peek'(current_input, chars, Char).
peek_char(Stream, Char) :- '$peek'(Stream, chars, Char).
peek_code(Code) :- '$peek'(current_input, codes, Code).
peek_code(Stream, Code) :- '$peek'(Stream, codes, Code).
peek_byte(Byte) :- '$peek'(current_input, bytes, Byte).
peek_byte(Stream, Byte) :- '$peek'(Stream, bytes, Byte).
peek_string(Stream, Length, String) :- '$peek_string'(Stream, Length, String).

at_end_of_stream :- '$peek'(current_input, codes, -1).
at_end_of_stream(Stream) :- '$peek'(Stream, codes, -1).

get0(Code) :- '$get'(current_input, codes, Code).
get0(Stream, Code) :- '$get'(Stream, codes, Code).

get(Code) :- get(current_input, Code).
get(Stream, Code) :- repeat, '$get'(Stream, codes, Next), ( Next < 0 ; Next > 32 ), !, Code = Next.

skip(Char) :- skip(current_input, Char).
skip(Stream, Char) :-
    ( integer(Char) -> Code = Char ; char_code(Char, Code) ),
    repeat, '$get'(Stream, codes, Next), ( Next < 0 ; Next =:= Code ), !.
