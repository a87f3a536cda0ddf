% Some of the solutions of a goal. What is counted or remembered survives backtracking by nb_setarg/3.

:- module(sequences, [limit/2, offset/2, call_nth/2, distinct/1, distinct/2, findnsols/4, findnsols/5]).

:- meta_predicate limit(?, 0), offset(?, 0), call_nth(0, ?), distinct(0), distinct(?, 0), findnsols(?, ?, 0, ?),
    findnsols(?, ?, 0, ?, ?).

limit(Most, Goal) :- Most > 0, numbered_solution(Goal, N), ( N >= Most -> ! ; true ).

offset(Skipped, Goal) :-
    ( Skipped < 0 -> domain_error(not_less_than_zero, Skipped) ; true ), numbered_solution(Goal, N), N > Skipped.

call_nth(Goal, Nth) :-
    (   var(Nth) -> numbered_solution(Goal, Nth)
    ;   '$must_be'(integer, Nth), Nth < 1 -> domain_error(not_less_than_one, Nth)
    ;   numbered_solution(Goal, Nth), !
    ).

numbered_solution(Goal, Number) :-
    functor(Counter, counter, 1), nb_setarg(1, Counter, 0),
    call(Goal),
    arg(1, Counter, Before), Now is Before + 1, nb_setarg(1, Counter, Now), Number = Now.

distinct(Goal) :-
    '$lazy'(Goal, Streams), '$variables'(Streams-Goal, All), append(Streams, Variables, All), distinct(Variables, Goal).

distinct(Witness, Goal) :- empty_nb_set(Seen), call(Goal), add_nb_set(Witness, Seen, true).

findnsols(Count, Template, Goal, List) :- findnsols(Count, Template, Goal, List, []).

findnsols(Count, Template, Goal, List, Tail) :-
    (   Count == inf -> findall(Template, Goal, List, Tail)
    ;   '$must_be'(integer, Count), Count < 0 -> domain_error(not_less_than_zero, Count)
    ;   Count =:= 0 -> List = Tail
    ;   renamed_apart(Template, Goal, Solution, Copy), next_batch(Count, Solution, Copy, Batch), append(Batch, Tail, List)
    ).

% As a lambda is copied, which leaves its streams shared and does not demand them.
renamed_apart(Template, Goal, Solution, Copy) :-
    '$lazy'(Template-Goal, Streams), '$lambda_goal'(Streams/[Template]>>Goal, [Solution], Copy).

% The buffer has the number of solutions since the last batch, and a term whose arguments hold them.
next_batch(Count, Template, Goal, Batch) :-
    functor(Buffer, buffer, 2), nb_setarg(1, Buffer, 0), nb_setarg(2, Buffer, slots(empty)),
    (   '$choice_count'(Before), call(Goal), '$choice_count'(After),
        buffer_solution(Buffer, Template, Count),
        ( After =:= Before -> ! ; true )
    ;   true
    ),
    Buffer = buffer(Used, Slots), nb_setarg(1, Buffer, 0), Slots =.. [_|All], take(Used, All, Found), copy_term(Found, Batch).

buffer_solution(Buffer, Solution, Count) :-
    Buffer = buffer(Used, Slots), Now is Used + 1, nb_setarg(1, Buffer, Now),
    (   functor(Slots, _, Used) -> Slots =.. [Name|Old], append(Old, Old, Twice), Wider =.. [Name|Twice], nb_setarg(2, Buffer, Wider)
    ;   true
    ),
    arg(2, Buffer, Room), nb_setarg(Now, Room, Solution), Count = Now.
