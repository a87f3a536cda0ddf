% Grammar rules that repeat other rules.

:- module(high_order, [sequence//2, sequence//3, sequence//5, optional//2, foreach//2, foreach//3]).

:- meta_predicate sequence(3, ?, ?, ?), sequence(3, //, ?, ?, ?), sequence(//, 3, //, //, ?, ?, ?), optional(//, //, ?, ?),
    foreach(0, //, ?, ?), foreach(0, //, //, ?, ?).

sequence(Element, [X|Xs]) --> call(Element, X), sequence(Element, Xs).
sequence(_, []) --> [].

% A separator settles the element before it, and another must follow.
sequence(Element, Separator, List) -->
    (   { List = [X|Xs] }, call(Element, X)
    *-> ( { Xs = [_|_] }, call_dcg(Separator), !, sequence(Element, Separator, Xs) ; { Xs = [] } )
    ;   { List = [] }
    ).

sequence(Start, Element, Separator, End, List) --> call_dcg(Start), sequence(Element, Separator, List), call_dcg(End), !.

optional(Match, Default) --> ( call_dcg(Match) -> [] ; call_dcg(Default) ).

foreach(Generator, Body) --> foreach(Generator, Body, []).

% The variables that the generator lacks are the same in all copies.
foreach(Generator, Body, Separator) -->
    { '$variables'(Generator, Own), '$variables'(Own-Body-Separator, All), append(Own, Shared, All) },
    { findall(Shared-Body-Separator, Generator, Copies) },
    each_copy(Copies, Shared).

each_copy([], _) --> [].
each_copy([Shared-Body-Separator|Copies], Shared) -->
    call_dcg(Body), ( { Copies == [] } -> [] ; call_dcg(Separator), each_copy(Copies, Shared) ).
