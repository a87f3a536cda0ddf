% Goals that wait for a variable to be bound.

:- module(delays, [
    dif/2, freeze/2, frozen/2, when/2, (?=)/2,
    '$unified dif'/2, '$unified freeze'/2, '$unified when'/2,
    '$residue dif'/4, '$residue freeze'/4, '$residue when'/4
]).

:- meta_predicate freeze(?, 0), when(?, 0).

% Each attribute is an entry, or both(Earlier, Later), so that adding to one and joining two take one step.
suspend(Var, Name, Entries) :-
    ( get_attr(Var, Name, Earlier) -> put_attr(Var, Name, both(Earlier, Entries)) ; put_attr(Var, Name, Entries) ).

suspend_on_each([], _, _).
suspend_on_each([Var|Vars], Name, Entry) :- suspend(Var, Name, Entry), suspend_on_each(Vars, Name, Entry).

entries(Tree, Entries) :- entries(Tree, [], Entries).

entries(Tree, Known, Entries) :-
    (   Tree = both(Earlier, Later) -> entries(Later, Known, Some), entries(Earlier, Some, Entries)
    ;   Entries = [Tree|Known]
    ).

% Unlike append/3, this gives the occurs check no reason to walk the second list.
push_each([], List, List).
push_each([X|Xs], List, All) :- push_each(Xs, [X|List], All).

?=(X, Y) :- ( X == Y -> true ; \+ '$unifiable'(X, Y, _) ).

frozen(Term, Goal) :-
    term_attvars(Term, Waiting), foldl(add_delays, Waiting, Waiting, Mentioned), term_variables(Mentioned, Vars),
    copy_term(Vars, Copies, Goals), Copies = Vars,
    conjunction(Goals, Goal).

add_delays(Var, Terms, All) :- foldl(add_attribute(Var), [freeze, dif, when], Terms, All).

add_attribute(Var, Name, Terms, All) :- ( get_attr(Var, Name, Value) -> All = [Value|Terms] ; All = Terms ).

conjunction([], true).
conjunction([Goal|Goals], All) :- ( Goals == [] -> All = Goal ; All = (Goal, Rest), conjunction(Goals, Rest) ).

% freeze/2

freeze(Var, Goal) :- ( var(Var) -> suspend(Var, freeze, goal(Goal)) ; call(Goal) ).

'$unified freeze'(Goals, Other) :- ( var(Other) -> suspend(Other, freeze, Goals) ; thaw(Goals) ).

thaw(goal(Goal)) :- call(Goal).
thaw(both(Earlier, Later)) :- thaw(Earlier), thaw(Later).

'$residue freeze'(Var, Tree, Goals, Tail) :- entries(Tree, Entries), foldl(show_frozen(Var), Entries, Goals, Tail).

show_frozen(Var, goal(Goal), [freeze(Var, Goal)|Tail], Tail).

% dif/2
%
% Two terms become identical just when both sides of every equation of their unifier do. So it is enough to
% watch one equation, and to go on to the next only when that one holds: each is passed once.
% An entry is unequal(Done, Var, Term, LaterEquations). If Term is a variable too, unification may bind either,
% so both have the entry, and the first to wake binds Done.

dif(X, Y) :- differ(X, Y, [], 0).

% Fails if X = Y and the Later equations all hold. The unifier would walk all that is left of a long term each time
% that the other grows, so a wake-up first takes some Steps by itself. Only the unifier copes with cycles.
differ(X, Y, Later, Steps) :-
    (   var(X) -> ( X == Y -> differ_later(Later, Steps) ; watch_equation(X, Y, Later) )
    ;   var(Y) -> watch_equation(Y, X, Later)
    ;   Steps > 0, compound(X), compound(Y)
    ->  X =.. [Name|Xs], Y =.. [Other|Ys], Fewer is Steps - 1,
        ( Name == Other, add_equations(Xs, Ys, Later, Equations) -> differ_later(Equations, Fewer) ; true )
    ;   X == Y -> differ_later(Later, Steps)
    ;   '$unifiable'(X, Y, Parts) -> push_each(Parts, Later, Equations), differ_later(Equations, Steps)
    ;   true
    ).

differ_later([X = Y|Later], Steps) :- differ(X, Y, Later, Steps).

add_equations([], [], Later, Later).
add_equations([X|Xs], [Y|Ys], Later, Equations) :- add_equations(Xs, Ys, Later, Rest), Equations = [X = Y|Rest].

watch_equation(Var, Term, Later) :-
    Entry = unequal(_, Var, Term, Later), suspend(Var, dif, Entry),
    ( var(Term) -> suspend(Term, dif, Entry) ; true ).

'$unified dif'(Entries, _) :- recheck(Entries).

recheck(both(Earlier, Later)) :- recheck(Earlier), recheck(Later).
recheck(unequal(Done, X, Y, Later)) :- ( var(Done) -> Done = true, differ(X, Y, Later, 100) ; true ).

'$residue dif'(Var, Tree, Goals, Tail) :-
    entries(Tree, Entries), convlist(shown_difference(Var), Entries, Shown), append(Shown, Tail, Goals).

% An equation further on may have become impossible unseen.
shown_difference(Var, unequal(Done, First, Term, Later), Goal) :-
    var(Done), First == Var,
    sides(Later, Lefts, Rights), '$unifiable'([First|Lefts], [Term|Rights], Backwards),
    reverse(Backwards, Open), sides(Open, Vars, Terms),
    (   Later == [] -> Goal = dif(First, Term)
    ;   Vars = [X], Terms = [Y] -> Goal = dif(X, Y)
    ;   Left =.. [f|Vars], Right =.. [f|Terms], Goal = dif(Left, Right)
    ).

sides([], [], []).
sides([X = Y|Equations], [X|Xs], [Y|Ys]) :- sides(Equations, Xs, Ys).

% when/2
%
% An entry is waiting(Done, Steps, Call). Steps are the conditions still to be met, in order, and then the goal.
% Entries that stand for alternatives share Done, which the first of them to wake binds.
% Call is when(Condition, Goal, Ran), for display.

when(Condition, Goal) :-
    check_condition(Condition, Condition),
    advance([Condition, finally], when(Condition, Goal, _)).

check_condition(Part, Whole) :-
    (   var(Part) -> instantiation_error(Part)
    ;   ( Part = (A, B) ; Part = (A ; B) ) -> check_condition(A, Whole), check_condition(B, Whole)
    ;   ( Part = nonvar(_) ; Part = ground(_) ; Part = ?=(_, _) ) -> true
    ;   domain_error(when_condition, Whole)
    ).

advance([Step|Steps], Call) :- await(Step, Steps, Call).

await(finally, _, when(_, Goal, true)) :- call(Goal).
await((A, B), Steps, Call) :- await(A, [B|Steps], Call).
await((A ; B), Steps, Call) :-
    Joined = [first_to_arrive(Arrived)|Steps],
    await(A, Joined, Call),
    ( var(Arrived) -> await(B, Joined, Call) ; true ).
await(first_to_arrive(Arrived), Steps, Call) :- ( var(Arrived) -> Arrived = true, advance(Steps, Call) ; true ).
await(nonvar(X), Steps, Call) :-
    ( var(X) -> suspend(X, when, waiting(_, [nonvar(X)|Steps], Call)) ; advance(Steps, Call) ).
await(ground(Term), Steps, Call) :- term_variables(Term, Vars), await(each_ground(Vars), Steps, Call).
% Only what a variable was bound to is walked again, so a term that grows by steps costs its size.
await(each_ground(Terms), Steps, Call) :-
    (   Terms = [Term|Later]
    ->  (   var(Term) -> suspend(Term, when, waiting(_, [each_ground(Terms)|Steps], Call))
        ;   term_variables(Term, Vars), push_each(Vars, Later, Left), await(each_ground(Left), Steps, Call)
        )
    ;   advance(Steps, Call)
    ).
await(?=(X, Y), Steps, Call) :-
    (   X \== Y, '$unifiable'(X, Y, Equations)
    ->  term_variables(Equations, Vars), suspend_on_each(Vars, when, waiting(_, [?=(X, Y)|Steps], Call))
    ;   advance(Steps, Call)
    ).

'$unified when'(Entries, _) :- resume(Entries).

resume(both(Earlier, Later)) :- resume(Earlier), resume(Later).
resume(waiting(Done, Steps, Call)) :-
    Call = when(_, _, Ran),
    ( var(Done), var(Ran) -> Done = true, advance(Steps, Call) ; true ).

'$residue when'(Var, _, Goals, Tail) :-
    open_calls(Var, Calls), include(is_shown_by(Var), Calls, Own), foldl(show_call, Own, Goals, Tail).

open_calls(Var, Calls) :-
    (   get_attr(Var, when, Tree)
    ->  entries(Tree, Entries), convlist(open_call, Entries, All), list_to_set(All, Calls)
    ;   Calls = []
    ).

open_call(waiting(Done, _, Call), Call) :- var(Done), Call = when(_, _, Ran), var(Ran).

% Several variables may wait for one call. The first of them in its condition shows it.
is_shown_by(Var, Call) :-
    Call = when(Condition, _, _), term_variables(Condition, Vars),
    once(( member(First, Vars), open_calls(First, Calls), member(Other, Calls), Other == Call )),
    First == Var.

show_call(when(Condition, Goal, _), [when(Left, Goal)|Tail], Tail) :- unmet(Condition, Left).

% What is left of a condition. Fails if it is met.
unmet(nonvar(X), nonvar(X)) :- var(X).
unmet(ground(Term), ground(Term)) :- \+ ground(Term).
unmet(?=(X, Y), ?=(X, Y)) :- \+ ?=(X, Y).
unmet((A ; B), (LeftA ; LeftB)) :- unmet(A, LeftA), unmet(B, LeftB).
unmet((A, B), Left) :-
    (   unmet(A, LeftA) -> ( unmet(B, LeftB) -> Left = (LeftA, LeftB) ; Left = LeftA )
    ;   unmet(B, Left)
    ).
