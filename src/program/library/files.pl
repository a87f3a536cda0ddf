% Opening and closing streams, and reading a file at one go.

:- module(files, [
    open/3, open/4, open_string/2, close/1, close/2, is_stream/1,
    see/1, seen/0, seeing/1, tell/1, append/1, told/0, telling/1,
    read_file_to_string/3, read_file_to_codes/3, read_file_to_terms/3, phrase_from_file/2, phrase_from_file/3,
    phrase_from_stream/2, copy_stream_data/2, exists_file/1, exists_directory/1, delete_file/1, getenv/2
]).

:- meta_predicate phrase_from_file(//, ?), phrase_from_file(//, ?, ?), phrase_from_stream(//, ?).

open(File, Mode, Stream) :- '$open'(File, Mode, [], Stream).
open(File, Mode, Stream, Options) :- '$open'(File, Mode, Options, Stream).
open_string(Text, Stream) :- '$open_string'(Text, Stream).
is_stream(Term) :- '$is_stream'(Term).

close(Stream) :- '$close'(Stream).
close(Stream, Options) :-
    '$must_be'(list, Options), '$must_be'(ground, Options),
    ( member(Option, Options), \+ memberchk(Option, [force(true), force(false)]) -> domain_error(close_option, Option) ; true ),
    ( memberchk(force(true), Options) -> catch('$close'(Stream), error(_, _), true) ; '$close'(Stream) ).

see(File) :- '$enter'(read, File).
tell(File) :- '$enter'(write, File).
append(File) :- '$enter'(append, File).
seen :- '$leave'(input).
told :- '$leave'(output).
seeing(Stream) :- '$current'(input, Now), ( Now == user_input -> Stream = user ; Stream = Now ).
telling(Stream) :- '$current'(output, Now), ( Now == user_output -> Stream = user ; Stream = Now ).

read_file_to_string(File, String, Options) :- '$file_text'(File, string, Options, String).
read_file_to_codes(File, Codes, Options) :-
    select_option(tail(Tail), Options, Others, []), '$file_text'(File, codes, Others, Read), append(Read, Tail, Codes).
read_file_to_terms(File, Terms, Options) :-
    select_option(tail(Tail), Options, Others, []), partition(is_for_reading, Others, ToRead, ToOpen),
    '$open'(File, read, ToOpen, Stream),
    catch(findall(Term, '$each_term'(Stream, ToRead, Term), Read), Error, ( '$close'(Stream), throw(Error) )),
    '$close'(Stream), append(Read, Tail, Terms).

is_for_reading(Option) :- member(Own, [double_quotes(_), syntax_errors(_), module(_)]), option(Own, [Option]).

'$file_text'(File, Form, Options, Text) :-
    '$open'(File, read, Options, Stream), '$read_text'(Stream, Form, _, Read), '$close'(Stream), Text = Read.

'$each_term'(Stream, Options, Term) :-
    repeat, '$read_term'(Stream, Options, Term), ( Term == end_of_file -> !, fail ; true ).

phrase_from_file(Grammar, File) :- '$file_text'(File, codes, [], Codes), phrase(Grammar, Codes).
phrase_from_file(Grammar, File, Options) :- '$file_text'(File, codes, Options, Codes), phrase(Grammar, Codes).
phrase_from_stream(Grammar, Stream) :- '$read_text'(Stream, codes, _, Codes), phrase(Grammar, Codes).

copy_stream_data(From, To) :-
    repeat, '$read_line'(From, whole, Line), format(To, '~s', [Line]), Line == [], !.

exists_file(File) :- '$file'(file, File).
exists_directory(Directory) :- '$file'(directory, Directory).
delete_file(File) :- '$file'(delete, File).
getenv(Name, Value) :- '$environment'(Name, Value).
