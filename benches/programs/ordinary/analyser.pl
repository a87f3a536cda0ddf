% An abstract interpreter: finds which arguments of a program's predicates are ground, by a fixed point.

top(Count) :- fixed_point([entry(main(g, n), none)], Table), length(Table, Count).

source(main(Xs, Out), [sort(Xs, Ys), tree(Ys, T), walk(T, Out, []), twist(_, Ys), twist(Out, _)]).
source(sort([], []), []).
source(sort([X|Xs], Ys), [split(Xs, X, As, Bs), sort(As, Cs), sort(Bs, Ds), join(Cs, [X|Ds], Ys)]).
source(split([], _, [], []), []).
source(split([X|Xs], P, [X|As], Bs), [X < P, split(Xs, P, As, Bs)]).
source(split([X|Xs], P, As, [X|Bs]), [split(Xs, P, As, Bs)]).
source(join([], Ys, Ys), []).
source(join([X|Xs], Ys, [X|Zs]), [join(Xs, Ys, Zs)]).
source(tree([], leaf), []).
source(tree(Xs, node(L, X, R)), [join(As, [X|Bs], Xs), tree(As, L), tree(Bs, R)]).
source(walk(leaf, Xs, Xs), []).
source(walk(node(L, X, R), Xs, Zs), [walk(L, Xs, [X|Ys]), walk(R, Ys, Zs)]).
source(twist([], []), []).
source(twist([X|Xs], Ys), [twist(Xs, Zs), join(Zs, [X], Ys)]).

fixed_point(Table0, Table) :-
    round(Table0, Table0, Table1), ( Table1 == Table0 -> Table = Table0 ; fixed_point(Table1, Table) ).

round([], Table, Table).
round([entry(Call, _)|Entries], Table0, Table) :-
    functor(Call, Name, Arity), functor(Head, Name, Arity), findall(Head-Body, source(Head, Body), Clauses),
    clauses(Clauses, Call, Table0, Table1), round(Entries, Table1, Table).

clauses([], _, Table, Table).
clauses([Head-Body|Clauses], Call, Table0, Table) :-
    assume(Head, Call, [], Known0), goals(Body, Known0, Known, Table0, Table1),
    ( Known == none -> Table2 = Table1 ; describe(Head, Known, Exit), update(Table1, Call, Exit, Table2) ),
    clauses(Clauses, Call, Table2, Table).

goals([], Known, Known, Table, Table).
goals([X < Y|Goals], Known0, Known, Table0, Table) :- !, learn(X-Y, Known0, Known1), goals(Goals, Known1, Known, Table0, Table).
goals([Goal|Goals], Known0, Known, Table0, Table) :-
    describe(Goal, Known0, Call), update(Table0, Call, none, Table1), exit(Table1, Call, Exit),
    (   Exit == none -> Known = none, Table = Table1
    ;   assume(Goal, Exit, Known0, Known1), goals(Goals, Known1, Known, Table1, Table)
    ).

exit([entry(Call, Exit)|_], Call, Exit) :- !.
exit([_|Entries], Call, Exit) :- exit(Entries, Call, Exit).

update([], Call, Exit, [entry(Call, Exit)]).
update([entry(Call, Old)|Entries], Call, Exit, [entry(Call, New)|Entries]) :- !, widen(Old, Exit, New).
update([Entry|Entries], Call, Exit, [Entry|Updated]) :- update(Entries, Call, Exit, Updated).

widen(none, Exit, Exit) :- !.
widen(Exit, none, Exit) :- !.
widen(A, B, C) :- A =.. [Name|As], B =.. [_|Bs], widen_each(As, Bs, Cs), C =.. [Name|Cs].

widen_each([], [], []).
widen_each([A|As], [B|Bs], [C|Cs]) :- ( A == B -> C = A ; C = n ), widen_each(As, Bs, Cs).

describe(Goal, Known, Modes) :- functor(Goal, Name, Arity), functor(Modes, Name, Arity), describe(Arity, Goal, Known, Modes).

describe(0, _, _, _) :- !.
describe(N, Goal, Known, Modes) :-
    arg(N, Goal, Term), arg(N, Modes, Mode), learn(Term, Known, More),
    ( More == Known -> Mode = g ; Mode = n ), M is N - 1, describe(M, Goal, Known, Modes).

assume(Goal, Modes, Known0, Known) :- functor(Goal, _, Arity), assume(Arity, Goal, Modes, Known0, Known).

assume(0, _, _, Known, Known) :- !.
assume(N, Goal, Modes, Known0, Known) :-
    ( arg(N, Modes, g) -> arg(N, Goal, Term), learn(Term, Known0, Known1) ; Known1 = Known0 ),
    M is N - 1, assume(M, Goal, Modes, Known1, Known).

learn(Term, Known0, Known) :- var(Term), !, insert(Known0, Term, Known).
learn(Term, Known, Known) :- atomic(Term), !.
learn(Term, Known0, Known) :- Term =.. [_|Arguments], learn_each(Arguments, Known0, Known).

learn_each([], Known, Known).
learn_each([Term|Terms], Known0, Known) :- learn(Term, Known0, Known1), learn_each(Terms, Known1, Known).

insert([], X, [X]).
insert([Y|Ys], X, Set) :- ( X == Y -> Set = [Y|Ys] ; Set = [Y|Rest], insert(Ys, X, Rest) ).
