:- module(tabling, [abolish_all_tables/0, abolish_private_tables/0, abolish_table_subgoals/1, tnot/1]).

% Runs tabled calls. engine/tables keeps the answers, and decides whose clauses run next.

:- meta_predicate tnot(0).

abolish_all_tables :- '$table_abolish'.
abolish_private_tables :- '$table_abolish'.
abolish_table_subgoals(Goal) :- '$must_be'(callable, Goal), '$table_abolish'.

% A negation in its own recursion is an error, so what is left is the stratified kind.
tnot(Goal) :- \+ call(Goal).

% Linking adds a clause for each tabled predicate, which gives its modes and runs its clauses. This
% one serves the pack cofacts.
'$table_run'('$finite_proof'(Goal), []) :- call(Goal).

% Vars holds the variables of the call, and an answer holds their values.
'$tabled'(Call) :- '$table_find'(Call, Vars, State, Handle), '$table_go'(State, Handle, Vars).

'$table_go'(answered, _, _).
'$table_go'(complete, Table, Vars) :- '$table_answers'(Table, 0, Vars).
'$table_go'(incomplete, Reader, Vars) :- '$table_reading'(Reader, [], Vars).
'$table_go'(due, _, Vars) :- ( '$table_pass' ; '$table_end'(Vars, State, Handle), '$table_go'(State, Handle, Vars) ).
'$table_go'(lazy, Call, _) :- '$table_force'(Call), '$tabled'(Call).

% An answer is built before its choice point, so that the next one can share its parts.
'$table_answers'(Table, N, Vars) :-
    '$table_answer'(Table, N, Answer, Left),
    ( Left =:= 0 -> Vars = Answer ; ( Vars = Answer ; M is N + 1, '$table_answers'(Table, M, Vars) ) ).

'$table_reading'(Reader, Previous, Vars) :-
    '$table_read'(Reader, Previous, Answer), ( Vars = Answer ; '$table_reading'(Reader, Answer, Vars) ).

% Always fails. '$table_offer' deals with most answers itself. The others leave the condition, which settles
% the goals that they have left pending; it does so only while it has an alternative, hence the last one.
'$table_pass' :-
    (   (   '$table_begin'(Call, Vars), '$table_run'(Call, Modes), '$table_offer'(Vars, Modes), '$table_force'(Vars)
        ;   '$same'(no, answer)
        )
    *-> '$table_add'(Vars, Modes, Old, New), '$table_merge'(Modes, Old, New, Kept), '$table_replace'(Vars, Kept), fail
    ).

'$table_force'(Term) :- '$table_force'(Term, 100000).
'$table_force'(Term, Budget) :-
    '$table_awaited'(Term, Budget, Vars),
    ( Vars == [] -> true ; '$demand_each'(Vars, Budget, Left), '$table_force'(Vars, Left) ).

'$table_merge'([], [], [], []).
'$table_merge'([Mode|Modes], [Old|Olds], [New|News], [Kept|Rest]) :-
    '$table_keep'(Mode, Old, New, Kept), '$table_merge'(Modes, Olds, News, Rest).

'$table_keep'(first, Old, _, Old).
'$table_keep'(last, _, New, New).
'$table_keep'(min, Old, New, Kept) :- ( New @< Old -> Kept = New ; Kept = Old ).
'$table_keep'(max, Old, New, Kept) :- ( New @> Old -> Kept = New ; Kept = Old ).
'$table_keep'(sum, Old, New, Kept) :- Kept is Old + New.
'$table_keep'(lattice(Join), Old, New, Kept) :- once(call(Join, Old, New, Kept)).
'$table_keep'(po(Order), Old, New, Kept) :- ( call(Order, Old, New) -> Kept = Old ; Kept = New ).
