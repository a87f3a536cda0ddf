% The less common predicates that compare and inspect terms.

:- module(inspection, [subsumes_chk/2, subsumes/2, variant/2, same_term/2, same_functor/2, term_variables/3, term_singletons/2,
    nonground/2, numbervars/1, var_number/2, term_hash/2, comma_list/2, semicolon_list/2]).

subsumes_chk(General, Specific) :- subsumes_term(General, Specific).
subsumes(General, Specific) :- subsumes_term(General, Specific), General = Specific.
variant(A, B) :- A =@= B.

same_term(A, B) :- '$demand'(A), '$demand'(B), ( compound(A) -> '$same'(A, B) ; A == B ).

same_functor(A, B) :-
    ( nonvar(A) -> functor(A, Name, Arity), functor(B, Name, Arity) ; functor(B, Name, Arity), functor(A, Name, Arity) ).

term_variables(Term, Variables, Tail) :- term_variables(Term, Own), append(Own, Tail, Variables).

term_singletons(Term, Singletons) :- '$must_be'(acyclic, Term), term_variables(Term, All), include(is_once_in(Term), All, Singletons).
is_once_in(Term, Variable) :- occurrences_of_var(Variable, Term, 1).

nonground(Term, Variable) :- term_variables(Term, [Variable|_]).

numbervars(Term) :- numbervars(Term, 0, _).
var_number(Term, N) :- nonvar(Term), Term = '$VAR'(N).

term_hash(Term, Hash) :- ( ground(Term) -> '$variant_hash'(Term, Wide), Hash is Wide /\ 0xffffff ; true ).

comma_list(Term, List) :- joined_by(',', Term, List).
semicolon_list(Term, List) :- joined_by(;, Term, List).

joined_by(Name, Term, List) :-
    ( var(Term), is_list(List) -> List = [X|Xs], nested_by(Xs, X, Name, Term) ; operands_of(Term, Name, All, []), List = All ).

nested_by([], X, _, X).
nested_by([Y|Ys], X, Name, Term) :- Term =.. [Name, X, Rest], nested_by(Ys, Y, Name, Rest).

operands_of(Term, Name, List, Tail) :-
    (   compound(Term), Term =.. [Name, Left, Right] -> operands_of(Left, Name, List, Middle), operands_of(Right, Name, Middle, Tail)
    ;   List = [Term|Tail]
    ).
