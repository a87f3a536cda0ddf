% A Unix filter. Each line is a name and an amount, and comes out with the total so far:
%
%     printf 'tea 3\ncake 4.5\n' | corecur run examples/running_total.pl -q main
%
% It answers as each line arrives, and keeps none of them, so its memory does not grow with the input.
%
% Verdict: guarded, productive
%
%   ?- convlist(entry, ["tea 3", " cake  4.5"], _Entries), totals(_Entries, 0, Rows).
%   Rows = [row("tea", 3, 3), row("cake", 4.5, 7.5)].

main :-
    lines(user_input, Lines),
    convlist(entry, Lines, Entries),
    totals(Entries, 0, Rows),
    maplist(show, Rows).

entry(Line, Name-Amount) :-
    (   split_string(Line, " \t", " \t", [Name, Digits]), number_string(Amount, Digits)
    ->  true
    ;   format(user_error, "not a name and an amount: ~q~n", [Line]), fail
    ).

totals([], _, []).
totals([Name-Amount|Entries], Before, [row(Name, Amount, Total)|Rows]) :-
    Total is Before + Amount,
    totals(Entries, Total, Rows).

show(row(Name, Amount, Total)) :- format("~w\t~w\t~w~n", [Name, Amount, Total]).
