% Names from older Prologs, which books still use.

:- module(classic, [otherwise/0, ansi_format/3, display/1, write_ln/1, concat/3, concat_atom/2, concat_atom/3, string_to_list/2,
    substring/4, checklist/2, sublist/3, merge/3, merge_set/3, proper_list/1, simple/1, genarg/3, on_exception/3,
    raise_exception/1, 'C'/3]).

:- meta_predicate checklist(1, ?), sublist(1, ?, ?), on_exception(?, 0, 0).

otherwise.

display(Term) :- write_term(Term, [quoted(true), ignore_ops(true)]).
write_ln(Term) :- writeln(Term).
ansi_format(_Style, Template, Arguments) :- format(Template, Arguments).

concat(A, B, Whole) :- atom_concat(A, B, Whole).
concat_atom(Parts, Atom) :- ( Parts = [A, B] -> atom_concat(A, B, Atom) ; atomic_list_concat(Parts, Atom) ).
concat_atom(Parts, Separator, Atom) :- atomic_list_concat(Parts, Separator, Atom).
string_to_list(String, Codes) :- string_codes(String, Codes).
substring(String, Start, Length, Part) :- Before is Start - 1, sub_string(String, Before, Length, _, Part).

checklist(G, List) :- maplist(G, List).
sublist(G, List, Kept) :- include(G, List, Kept).
proper_list(Term) :- is_list(Term).
merge_set(A, B, Either) :- ord_union(A, B, Either).

merge(As, Bs, Merged) :-
    (   As = [] -> Merged = Bs
    ;   Bs = [] -> Merged = As
    ;   As = [A|MoreAs], Bs = [B|MoreBs],
        ( A @=< B -> Merged = [A|Rest], merge(MoreAs, Bs, Rest) ; Merged = [B|Rest], merge(As, MoreBs, Rest) )
    ).

simple(Term) :- \+ compound(Term).
genarg(N, Term, Argument) :- arg(N, Term, Argument).

on_exception(Ball, Goal, Recovery) :- catch(Goal, Ball, Recovery).
raise_exception(Ball) :- throw(Ball).

'C'([X|Rest], X, Rest).
