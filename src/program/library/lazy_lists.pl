% Streams whose elements come from goals with effects. Each is computed once, and read as input is.

:- module(lazy_lists, [lazy_list/2, lazy_list/3, lazy_findall/3, lazy_findall/4, lazy_list_materialize/1,
    lazy_list_length/2, lazy_get_codes/4, lazy_read_terms/4, lazy_read_lines/4, '$generate'/0]).

:- meta_predicate lazy_list(2, ?), lazy_list(3, ?, ?), lazy_findall(?, 0, ?), lazy_findall(?, ?, 0, ?).
:- coinductive '$lazy_list'/2.
:- mode(('$lazy_list'(+, -), lazy_list(+, -), lazy_list(+, +, -), lazy_findall(+, +, -), lazy_findall(+, +, +, -))).

lazy_list(Next, List) :- '$lazy_list'(slices(memo(unknown), Next), List).
lazy_list(Next, State, List) :- '$lazy_list'(states(memo(unknown), Next, State), List).

lazy_findall(Template, Goal, List) :- lazy_findall(1, Template, Goal, List).

% The generator gets a copy of the goal, and asks for the streams in it cell by cell.
lazy_findall(Size, Template, Goal, List) :-
    '$must_be'(positive_integer, Size), '$lazy'(Template-Goal, Streams), with_delays(Template-Goal, Job),
    '$new_generator'(Generator), '$resume'(Generator, Streams-Job, _),
    '$lazy_list'(solutions(memo(unknown), Generator, Size, Streams), List).

% arg/3 keeps the analysis from taking Source for finite data, which would be walked at once.
'$lazy_list'(Source, List) :-
    arg(1, source(Source), Hidden), next_cell(Hidden, Found),
    ( Found = cell(X, Later) -> List = [X|Rest], '$lazy_list'(Later, Rest) ; Found = whole(List) ).

next_cell(Source, Found) :-
    (   Source = slice(Items, Later)
    ->  ( Items = [X|Xs] -> Found = cell(X, slice(Xs, Later)) ; Later = whole(_) -> Found = Later ; next_cell(Later, Found) )
    ;   next_slice(Source, Items, Later), next_cell(slice(Items, Later), Found)
    ).

% Later is where the elements after Items come from, or whole(Tail).
next_slice(slices(Memo, Next), Items, Later) :-
    (   is_new(Memo) -> once(call(Next, List, Tail)), ( Tail == [] -> remember(Memo, List-last) ; Tail = [], remember(Memo, List-more) )
    ;   true
    ),
    recalled(Memo, Items-Place, Fresh), ( Place == last -> Later = whole([]) ; Later = slices(Fresh, Next) ).
next_slice(states(Memo, Next, Old), Items, Later) :-
    ( is_new(Memo) -> ( call(Next, Old, State, Item) -> remember(Memo, Item-State) ; remember(Memo, []) ) ; true ),
    recalled(Memo, Step, Fresh), ( Step = X-New -> Items = [X], Later = states(Fresh, Next, New) ; Items = [], Later = whole([]) ).
next_slice(solutions(Memo, Generator, Size, Streams), Items, Later) :-
    gathered(Size, solutions(Memo, Generator, Size, Streams), [], [], Reversed, Later), reverse(Reversed, Items).
next_slice(lent(Memo, Number), Items, Later) :-
    ( is_new(Memo) -> '$send'(needs(Number)), '$receive'(Given), remember(Memo, Given) ; true ), recalled(Memo, Cell, Fresh),
    ( Cell = cell(X) -> Items = [X], Later = lent(Fresh, Number) ; Items = [], Later = Cell ).

% A memo keeps a result across backtracking, and holds the memo for the next one.
is_new(memo(unknown)).
remember(Memo, Result) :- nb_setarg(1, Memo, known(Result, memo(unknown))).
recalled(memo(known(Result, Fresh)), Result, Fresh).

gathered(Left, solutions(Memo, Generator, Size, Streams), Reply, Found, All, Later) :-
    (   Left =:= 0 -> All = Found, Later = solutions(Memo, Generator, Size, Streams)
    ;   ( is_new(Memo) -> '$resume'(Generator, Reply, Sent), remember(Memo, Reply-Sent) ; true ), recalled(Memo, Given-Message, Fresh),
        ( Given =@= Reply -> true ; '$unsupported'('lazy_findall on a stream that backtracking changes') ),
        (   Message = solution(X-Delays)
        ->  call(Delays), Fewer is Left - 1, gathered(Fewer, solutions(Fresh, Generator, Size, Streams), [], [X|Found], All, Later)
        ;   Message = needs(Number)
        ->  nth1(Number, Streams, Stream, Others), first_cell(Stream, Cell, Rest), nth1(Number, Rests, Rest, Others),
            gathered(Left, solutions(Fresh, Generator, Size, Rests), Cell, Found, All, Later)
        ;   Message = thrown(Ball) -> throw(Ball)
        ;   All = Found, Later = whole([])
        )
    ).

first_cell(Stream, Cell, Rest) :-
    ( nonvar(Stream), Stream = [X|Rest] -> Cell = cell(X) ; Cell = whole(Stream), Rest = [] ), '$force'(Cell).

% A message is a plain copy, so the delays of Term go with it as a goal.
with_delays(Term, Term-Delays) :-
    term_attvars(Term, Vars), ( Vars == [] -> Delays = true ; copy_term(Vars, Copies, Goals), Delays = ( Vars = Copies, maplist(call, Goals) ) ).

% The query of a generator.
'$generate' :-
    '$receive'(Streams-(Template-Goal-Delays)), '$send'(ready),
    catch(( borrow_from(1, Streams), call(Delays), call(Goal), '$force'(Template), with_delays(Template, Solution),
            '$send'(solution(Solution)), fail
          ; Last = done
          ), Ball, Last = thrown(Ball)),
    '$send'(Last).

borrow_from(Number, Streams) :-
    ( Streams = [Stream|Others] -> '$lazy_list'(lent(memo(unknown), Number), Stream), Next is Number + 1, borrow_from(Next, Others) ; true ).

lazy_list_materialize(List) :- '$must_be'(list, List).
lazy_list_length(List, Length) :- '$must_be'(list, List), length(List, Length).

lazy_get_codes(Stream, Size, List, Tail) :- read_slice(Size, get_code(Stream), -1, List, Tail).

lazy_read_terms(Stream, Options, List, Tail) :-
    select_option(chunk(Size), Options, Others, 10), read_slice(Size, term_from(Stream, Others), end_of_file, List, Tail).

lazy_read_lines(Stream, Options, List, Tail) :-
    select_option(chunk(Size), Options, Others, 10), select_option(as(Form), Others, Unknown, string),
    '$must_be'(oneof([atom, string, codes, chars]), Form), ( Unknown = [Option|_] -> domain_error(read_option, Option) ; true ),
    read_slice(Size, line_from(Stream, Form), -1, List, Tail).

term_from(Stream, Options, Term) :- copy_term(Options, Own), read_term(Stream, Term, Own).

line_from(Stream, Form, Line) :-
    read_line_to_string(Stream, Text), ( Text == end_of_file -> Line = -1 ; Sink =.. [Form, Line], format(Sink, '~s', [Text]) ).

read_slice(Left, Read, End, List, Tail) :-
    (   Left =< 0 -> List = Tail
    ;   call(Read, X), X \== End -> List = [X|Rest], Fewer is Left - 1, read_slice(Fewer, Read, End, Rest, Tail)
    ;   List = [], Tail = []
    ).
