% A model checker for temporal logic, and two protocols for mutual exclusion. Run with --rational.
% Both keep the processes apart. With a lock alone one can starve, and the counterexample is a lasso:
% a path into a loop, on which process 1 waits while process 2 goes in and out.
%
% Verdict: unguarded, not observable
%
%   ?- check(lock, always(not(both_inside)), Result).
%   Result = holds.
%   % rests on a loop through holds/3, which is not known to be productive
%
%   ?- check(lock, always(if(waits(1), eventually(inside(1)))), Result).
%   Result = fails_on([idle-idle|_S1]), _S1 = [waits-idle, waits-waits, waits-inside|_S1].
%   % rests on a loop through holds/3, which is not known to be productive
%
%   ?- check(queue, always(if(waits(1), eventually(inside(1)))), Result).
%   Result = holds.
%   % rests on a loop through holds/3, which is not known to be productive

% A state is a pair of processes. Each is idle, waits or is inside. In a queue it may be behind the other.
step(Protocol, A-B, Next-Other) :- move(Protocol, A, B, Next, Other).
step(Protocol, A-B, Other-Next) :- move(Protocol, B, A, Next, Other).

move(lock, idle, Other, waits, Other).
move(lock, waits, Other, inside, Other) :- Other \== inside.
move(lock, inside, Other, idle, Other).

move(queue, idle, idle, waits, idle).
move(queue, idle, Other, behind, Other) :- Other \== idle.
move(queue, waits, Other, inside, Other).
move(queue, inside, idle, idle, idle).
move(queue, inside, behind, idle, waits).

is_true(waits(1), Process-_) :- memberchk(Process, [waits, behind]).
is_true(inside(1), inside-_).
is_true(both_inside, inside-inside).

check(Protocol, Formula, Result) :-
    (   holds(Formula, states(Protocol), idle-idle) -> Result = holds
    ;   once((run(Protocol, idle-idle, Lasso), \+ holds(Formula, path, Lasso))), Result = fails_on(Lasso)
    ).

:- coinductive run/3.
run(Protocol, State, [State|Path]) :- step(Protocol, State, Next), run(Protocol, Next, Path).

% A formula is read on all paths from a state, or on one path.
now(states(_), State, State).
now(path, [State|_], State).

next(states(Protocol), State, Next) :- step(Protocol, State, Next).
next(path, [_|Path], Path).

% The co-fact lets `always` go round a loop. `eventually` has none, so it must get there.
% F is a formula, and P a property of one state.
:- cofact(holds(always(_), _, _)).

holds(always(F), On, At) :- holds(F, On, At), forall(next(On, At, Next), holds(always(F), On, Next)).
holds(eventually(P), On, At) :- now(On, At, State), is_true(P, State).
holds(eventually(P), On, At) :- forall(next(On, At, Next), holds(eventually(P), On, Next)).
holds(if(P, F), On, At) :- now(On, At, State), ( is_true(P, State) -> holds(F, On, At) ; true ).
holds(not(P), On, At) :- now(On, At, State), \+ is_true(P, State).
holds(P, On, At) :- now(On, At, State), is_true(P, State).
