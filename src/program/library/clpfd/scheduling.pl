% Tasks and rectangles that must not overlap, in terms of the other constraints.

serialized(Starts, Durations) :-
    must_be(list(integer), Durations), Durations ins 0..sup, must_be_integrals(Starts),
    pairs_keys_values(Tasks, Starts, Durations), each_two(Tasks, one_after_other).

one_after_other(S-D, T-E) :- S + D #=< T #\/ T + E #=< S.

disjoint2(Rectangles) :- must_be(list, Rectangles), maplist(=.., Rectangles, Lists), each_two(Lists, side_by_side).

side_by_side([_, X1, W1, Y1, H1], [_, X2, W2, Y2, H2]) :-
    X1 + W1 #=< X2 #\/ X2 + W2 #=< X1 #\/ Y1 + H1 #=< Y2 #\/ Y2 + H2 #=< Y1.

each_two([], _).
each_two([X|Xs], Goal) :- maplist(call(Goal, X), Xs), each_two(Xs, Goal).

cumulative(Tasks) :- cumulative(Tasks, []).

% The load rises only where a task starts, so it is enough to limit it there.
cumulative(Tasks, Options) :-
    must_be(list, Tasks), must_be(list, Options),
    (   Options == [] -> Limit = 1
    ;   Options = [limit(Limit)] -> must_be(integer, Limit)
    ;   domain_error(cumulative_options_empty_or_limit, Options)
    ),
    maplist(is_task, Tasks), maplist(limit_load(Tasks, Limit), Tasks).

is_task(task(Start, Duration, End, Load, _)) :- Duration #> 0, Load #>= 0, Start + Duration #= End.

limit_load(Tasks, Limit, task(Time, _, _, _, _)) :- foldl(add_load(Time), Tasks, 0, Total), Total #=< Limit.

add_load(Time, task(Start, Duration, _, Load, _), Total, Total + Load * Running) :-
    Start #=< Time #/\ Time #< Start + Duration #<==> Running.
