% New atoms, numbered for each stem.

:- module(gensym, [gensym/2, reset_gensym/0, reset_gensym/1]).

gensym(Stem, Atom) :-
    counts_without(Stem, Last, Others), Next is Last + 1, nb_setval('$gensym', [Stem-Next|Others]), atom_concat(Stem, Next, Atom).

reset_gensym :- nb_setval('$gensym', []).
reset_gensym(Stem) :- counts_without(Stem, _, Others), nb_setval('$gensym', Others).

counts_without(Stem, Last, Others) :-
    '$must_be'(atomic, Stem), ( nb_current('$gensym', Counts) -> true ; Counts = [] ),
    ( selectchk(Stem-Last, Counts, Others) -> true ; Last = 0, Others = Counts ).
