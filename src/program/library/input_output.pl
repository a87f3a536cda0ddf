% Writing to a stream that is given, and choosing the current one.

:- module(input_output, [
    with_output_to/2, current_output/1, set_output/1, flush_output/1, ttyflush/0,
    print/2, write_canonical/2, write_term/3, portray_clause/2, tab/2,
    put_char/2, put_code/1, put_code/2, put/1, put/2, put_byte/1, put_byte/2, sformat/2, sformat/3
]).

:- meta_predicate with_output_to(?, 0).
:- mode((with_output_to(-, +), print(+, +), write_canonical(+, +), write_term(+, +, +), portray_clause(+, +))).

% The cut's scope takes in the capture, so a producer from outside branches before that begins.
with_output_to(Target, Goal) :- '$begin_capture'(Target), call(Goal), !, '$end_capture'(Target).

current_output(Stream) :- '$current'(output, Stream).
set_output(Stream) :- '$select_stream'(output, Stream).
flush_output(Stream) :- '$flush'(Stream).
ttyflush.

print(Stream, Term) :- '$stream'(Stream), format(Stream, '~p', [Term]).
write_canonical(Stream, Term) :- '$stream'(Stream), format(Stream, '~k', [Term]).
write_term(Stream, Term, Options) :- '$stream'(Stream), format(Stream, '~W', [Term, Options]).
portray_clause(Stream, Clause) :- '$portray_clause'(Stream, Clause).
tab(Stream, Expression) :-
    '$stream'(Stream), Count is max(Expression, 0), '$must_be'(integer, Count), format(Stream, '~*c', [Count, 32]).

put_char(Stream, Char) :- '$put_char'(Stream, Char).
put_code(Code) :- '$put_char'(current_output, Code).
put_code(Stream, Code) :- '$put_char'(Stream, Code).
put(Char) :- '$put_char'(current_output, Char).
put(Stream, Char) :- '$put_char'(Stream, Char).
put_byte(Byte) :- '$put_byte'(current_output, Byte).
put_byte(Stream, Byte) :- '$put_byte'(Stream, Byte).

sformat(String, Template) :- format(string(String), Template, []).
sformat(String, Template, Arguments) :- format(string(String), Template, Arguments).
