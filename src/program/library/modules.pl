% Resolves Module:Goal while the program runs. '$linked_name' is told by number what a name is wanted for (0 to
% call, 1 to change, 2 to look into).

:- module(modules, ['$in_module'/2]).

'$in_module'(M, G) :- apply_in(M, G, []).
'$in_module'(M, G, A) :- apply_in(M, G, [A]).
'$in_module'(M, G, A, B) :- apply_in(M, G, [A, B]).
'$in_module'(M, G, A, B, C) :- apply_in(M, G, [A, B, C]).
'$in_module'(M, G, A, B, C, D) :- apply_in(M, G, [A, B, C, D]).
'$in_module'(M, G, A, B, C, D, E) :- apply_in(M, G, [A, B, C, D, E]).
'$in_module'(M, G, A, B, C, D, E, F) :- apply_in(M, G, [A, B, C, D, E, F]).
'$in_module'(M, G, A, B, C, D, E, F, H) :- apply_in(M, G, [A, B, C, D, E, F, H]).
'$in_module'(M, G, A, B, C, D, E, F, H, I) :- apply_in(M, G, [A, B, C, D, E, F, H, I]).

apply_in(Outer, Qualified, Extra) :-
    '$finite_nest'(Qualified, [x:x]),
    innermost(Outer, Qualified, M, Closure),
    '$must_be'(atom, M),
    '$must_be'(callable, Closure),
    Closure =.. Front,
    append(Front, Extra, Whole),
    Goal =.. Whole,
    functor(Goal, Name, Arity),
    '$linked_name'(0, M, Name, Arity, Linked),
    ( '$roles'(Linked, Arity, Roles), \+ memberchk(:, Roles) -> inspect(Goal, M) ; call_in(M, Goal) ).

call_in(M, Goal) :- resolved_call(M, Goal, 0, Resolved), call(Resolved).

innermost(Outer, Term, M, Plain) :-
    (   nonvar(Term), Term = Inner:Rest, atom(Inner) -> innermost(Inner, Rest, M, Plain)
    ;   M = Outer, Plain = Term
    ).

% Clauses and predicates are kept with linked names, and are shown with the written ones.
inspect(clause(H, B), M) :- !, read_clause(@, M, H, B, _).
inspect(clause(H, B, R), M) :- !, ( nonvar(R) -> read_instance(M, R, H, B) ; read_clause(@, M, H, B, R) ).
inspect(instance(R, Term), M) :-
    !, instance(R, Found),
    ( Found = (H :- B) -> Term = (Head :- Body), as_written(B, Body) ; H = Found, Term = Head ),
    head_as_written(M, H, Head).
inspect(retract(Rule), M) :- nonvar(Rule), Rule = (H :- B), !, read_clause(-, M, H, B, R), ignore('$erase'(R)).
inspect(abolish(Name, Arity), M) :- !, call_in(M, abolish(Name/Arity)).
inspect(current_predicate(Spec), M) :- open_indicator(M, Spec, In, Name, Arity), !, predicate_in(In, Name, Arity, _).
inspect(current_predicate(Name, Term), M) :- some_module(M, Term, In, Head), !, head_in(In, Name, Head).
inspect(predicate_property(Term, Property), M) :-
    some_module(M, Term, In, Head), ( var(In) ; var(Head) ), !,
    head_in(In, _, Head), call_in(In, predicate_property(Head, Property)).
inspect(listing(Specs), M) :- is_list(Specs), !, forall(member(Spec, Specs), inspect(listing(Spec), M)).
inspect(listing(Spec), M) :-
    ( some_module(M, Spec, In, Name), atom(Name) ; open_indicator(M, Spec, In, Name, Arity) ), !,
    forall(predicate_in(In, Name, Arity, Linked), listing(Linked/Arity)).
inspect(Goal, M) :- call_in(M, Goal).

read_clause(Role, M, Head, Body, Reference) :-
    resolved(Role, M, Head, Linked), clause(Linked, Found, Reference), as_written(Found, Body).

read_instance(M, Reference, Head, Body) :-
    clause(Linked, Found, Reference), head_as_written(M, Linked, Head), as_written(Found, Body).

head_as_written(M, Linked, Head) :-
    as_written(Linked, Written),
    ( callable(Linked) -> functor(Linked, Name, _), '$written_name'(Name, Owner, _) ; Owner = user ),
    ( ( Owner == M ; Owner == user ) -> Head = Written ; Head = Owner:Written ).

% An indicator that may stand for several predicates, or for those of several modules.
open_indicator(M, Spec, In, Name, Arity) :-
    some_module(M, Spec, Outer, Indicator), Indicator = Named/Arity, some_module(Outer, Named, In, Name),
    \+ ground(In-Name-Arity).

head_in(M, Name, Head) :-
    ( var(Head) -> true ; functor(Head, Name, Arity) ), predicate_in(M, Name, Arity, _), functor(Head, Name, Arity).

some_module(Outer, Term, M, Plain) :-
    ( nonvar(Term), Term = Inner:Rest -> some_module(Inner, Rest, M, Plain) ; M = Outer, Plain = Term ).

predicate_in(M, Name, Arity, Linked) :-
    (   ground(M-Name-Arity) -> '$linked_name'(2, M, Name, Arity, Linked), current_predicate(Linked/Arity)
    ;   current_predicate(Linked/Arity), '$written_name'(Linked, Owner, Name),
        ( var(M) -> M = Owner ; '$linked_name'(2, M, Name, Arity, Linked) )
    ).

as_written(Term, Written) :-
    (   callable(Term)
    ->  Term =.. [Linked|Args],
        '$written_name'(Linked, _, Name),
        all_as_written(Args, Others),
        Written =.. [Name|Others]
    ;   Written = Term
    ).

all_as_written([], []).
all_as_written([Term|Terms], [Written|Others]) :- as_written(Term, Written), all_as_written(Terms, Others).

% resolved(+Role, +Module, +Term, -Resolved)
resolved(?, _, Term, Resolved) :- !, Resolved = Term.
resolved(Role, Outer, Qualified, Resolved) :-
    innermost(Outer, Qualified, M, Term),
    (   Role == (:) -> Resolved = M:Term
    ;   var(Term) -> ( is_called(Role) -> Resolved = M:Term ; Resolved = Term )
    ;   ( \+ callable(Term) ; Term = _:_ ) -> Resolved = Term
    ;   integer(Role) -> resolved_call(M, Term, Role, Resolved)
    ;   structure(Role, Term, Roles) -> Term =.. [Name|Args], with_arguments(Name, Roles, M, Args, Resolved)
    ;   Role == (^) -> resolved_call(M, Term, 0, Resolved)
    ;   Role == (//) -> resolved_call(M, Term, 2, Resolved)
    ;   ( Role == (/) ; Role == (+) ) -> resolved_indicator(Role, M, Term, Resolved)
    ;   Term =.. [Name|Args], length(Args, Arity), linked_name(Role, M, Name, Arity, Linked), Head =.. [Linked|Args],
        % The database looks whether there is such a module.
        ( Role == (:-) -> Resolved = M:Head ; Resolved = Head )
    ).

is_called(Role) :- ( integer(Role) -> true ; Role == (^) -> true ; Role == (//) ).

structure(^, _^_, [?, ^]).
structure(//, Term, Roles) :- connective(Term, //, Roles).
structure(//, {_}, [0]).
structure(//, [_|_], []).
structure(:-, (_ :- _), [:-, 0]).
structure(-, (_ :- _), [-, ?]).
structure(/, (_, _), [/, /]).
structure(/, [_|_], [/, /]).
structure(+, (_, _), [+, +]).
structure(+, [_|_], [+, +]).

connective((_, _), R, [R, R]).
connective((_ ; _), R, [R, R]).
connective('|'(_, _), R, [R, R]).
connective((_ -> _), R, [R, R]).
connective((_ *-> _), R, [R, R]).
connective(\+ _, R, [R]).

linked_name(Role, M, Name, Arity, Linked) :-
    ( ( Role == (@) ; Role == (/) ) -> Use = 2 ; Use = 1 ),
    '$linked_name'(Use, M, Name, Arity, Linked).

resolved_indicator(Role, Outer, Term, Resolved) :-
    (   Term = Named/Arity
    ->  innermost(Outer, Named, M, Name), linked_name(Role, M, Name, Arity, Linked), Resolved = Linked/Arity
    ;   Term = Name//Own, integer(Own) -> Arity is Own + 2, resolved_indicator(Role, Outer, Name/Arity, Resolved)
    ;   Resolved = Term
    ).

resolved_call(M, Term, Extra, Resolved) :-
    Term =.. [Name|Args],
    length(Args, Given),
    Arity is Given + Extra,
    '$linked_name'(0, M, Name, Arity, Linked),
    (   argument_roles(Term, Linked, Arity, Roles)
    ->  (   Extra =:= 0 -> with_arguments(Linked, Roles, M, Args, Resolved)
        ;   Resolved = M:Term
        )
    ;   Resolved =.. [Linked|Args]
    ).

argument_roles(Term, _, _, Roles) :- connective(Term, 0, Roles), !.
argument_roles(_, call, Arity, [Extra]) :- Arity > 0, !, Extra is Arity - 1.
argument_roles(_, >>, Arity, [?, :]) :- Arity > 1, !.
argument_roles(_, \, Arity, [Extra]) :- Arity > 0, !, Extra is Arity - 1.
argument_roles(_, ^, Arity, [?, Extra]) :- Arity > 2, !, Extra is Arity - 3.
argument_roles(_, Linked, Arity, Roles) :- '$roles'(Linked, Arity, Roles).

with_arguments(Name, Roles, M, Args, Resolved) :- all_resolved(Args, Roles, M, Others), Resolved =.. [Name|Others].

all_resolved(Args, [], _, Others) :- !, Others = Args.
all_resolved([Arg|Args], [Role|Roles], M, [Other|Others]) :-
    (   integer(Role), nonvar(Arg), must_wait(Role, M, Arg) -> Other = M:Arg
    ;   resolved(Role, M, Arg, Other)
    ),
    all_resolved(Args, Roles, M, Others).

% The arguments of such a goal are resolved when its turn comes, since by then its variables may have values.
must_wait(0, M, Goal) :-
    callable(Goal), functor(Goal, Name, Arity), '$linked_name'(0, M, Name, Arity, Linked),
    '$roles'(Linked, Arity, _).
