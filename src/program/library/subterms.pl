% Searching and rewriting the parts of a term.

:- module(subterms, [sub_term/2, sub_var/2, contains_term/2, contains_var/2, free_of_term/2, free_of_var/2,
    occurrences_of_term/3, occurrences_of_var/3, mapargs/3, mapsubterms/3, foldsubterms/4, varnumbers/2]).

:- meta_predicate mapargs(2, ?, ?), mapsubterms(2, ?, ?), foldsubterms(3, ?, ?, ?).

% A cyclic term gives each of its different parts once.
sub_term(Part, Term) :-
    ( cyclic_term(Term) -> different_parts([Term], [], Parts), member(Part, Parts) ; part_of(Part, Term) ).

part_of(Part, Term) :- ( compound(Term) -> ( Part = Term ; arg(_, Term, Argument), part_of(Part, Argument) ) ; Part = Term ).

different_parts([], Met, Parts) :- reverse(Met, Parts).
different_parts([Term|Terms], Met, Parts) :-
    (   member(Earlier, Met), Earlier == Term -> different_parts(Terms, Met, Parts)
    ;   ( compound(Term) -> Term =.. [_|Arguments] ; Arguments = [] ),
        append(Arguments, Terms, Next), different_parts(Next, [Term|Met], Parts)
    ).

sub_var(Part, Term) :- sub_term(Found, Term), Found == Part, !.

contains_term(Part, Term) :- sub_term(Part, Term), !.
contains_var(Part, Term) :- sub_var(Part, Term).
free_of_term(Part, Term) :- \+ sub_term(Part, Term).
free_of_var(Part, Term) :- \+ sub_var(Part, Term).

occurrences_of_term(Part, Term, Count) :- '$must_be'(acyclic, Term), findall(x, part_of(Part, Term), All), length(All, Count).
occurrences_of_var(Part, Term, Count) :-
    '$must_be'(acyclic, Term), findall(x, (part_of(Found, Term), Found == Part), All), length(All, Count).

mapargs(G, Old, New) :-
    ( nonvar(Old) -> functor(Old, Name, Arity), functor(New, Name, Arity) ; functor(New, Name, Arity), functor(Old, Name, Arity) ),
    Old =.. [_|Olds], New =.. [_|News], maplist(G, Olds, News).

mapsubterms(G, Old, New) :- '$must_be'(acyclic, Old), rewritten_by(G, Old, New).
rewritten_by(G, Old, New) :-
    (   nonvar(Old), call(G, Old, Changed) -> New = Changed
    ;   compound(Old) -> mapargs(rewritten_by(G), Old, New)
    ;   New = Old
    ).

foldsubterms(G, Term, Start, End) :- '$must_be'(acyclic, Term), folded_by(G, Term, Start, End).
folded_by(G, Term, Start, End) :-
    (   nonvar(Term), call(G, Term, Start, Next) -> End = Next
    ;   compound(Term) -> Term =.. [_|Arguments], foldl(folded_by(G), Arguments, Start, End)
    ;   End = Start
    ).

varnumbers(Term, Copy) :- '$must_be'(acyclic, Term), rewritten_by(variable_for(_Known), Term, Copy).
variable_for(Known, '$VAR'(N), Variable) :- integer(N), memberchk(N-Variable, Known).
