% Sets that keep their members on backtracking: nb_set(Buckets, Size), a hash table of terms up to variants.

:- module(nb_set, [empty_nb_set/1, add_nb_set/2, add_nb_set/3, gen_nb_set/2, size_nb_set/2, nb_set_to_list/2]).

empty_nb_set(Set) :-
    (   var(Set) -> functor(Set, nb_set, 2), empty_buckets(Set, 16), nb_setarg(2, Set, 0)
    ;   Set = nb_set(_, 0)
    ).

empty_buckets(Set, Count) :-
    findall([], between(1, Count, _), Empty), Buckets =.. [buckets|Empty], nb_setarg(1, Set, Buckets).

add_nb_set(Term, Set) :- add_nb_set(Term, Set, _).

add_nb_set(Term, Set, IsNew) :-
    bucket_of(Term, Set, Buckets, Place, Members),
    (   member(Member, Members), Member =@= Term -> IsNew = false
    ;   IsNew = true, nb_setarg(Place, Buckets, [Term|Members]),
        arg(2, Set, Size), Larger is Size + 1, nb_setarg(2, Set, Larger),
        ( functor(Buckets, _, Larger) -> spread_out(Set, Larger) ; true )
    ).

bucket_of(Term, nb_set(Buckets, _), Buckets, Place, Members) :-
    '$variant_hash'(Term, Hash), functor(Buckets, _, Count), Place is Hash mod Count + 1, arg(Place, Buckets, Members).

spread_out(Set, Size) :-
    members_of(Set, Terms), Count is 4 * Size, empty_buckets(Set, Count),
    forall(member(Term, Terms), (bucket_of(Term, Set, Buckets, Place, Members), nb_setarg(Place, Buckets, [Term|Members]))).

members_of(nb_set(Buckets, _), Terms) :- Buckets =.. [_|Lists], append(Lists, Terms).

size_nb_set(nb_set(_, Size), Size).
nb_set_to_list(Set, List) :- members_of(Set, Terms), copy_term(Terms, Copies), sort(Copies, List).
gen_nb_set(Set, Term) :- nb_set_to_list(Set, List), member(Term, List).
