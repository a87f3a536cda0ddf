% AVL trees. One is t, or t(Key, Value, Tilt, Left, Right), where Tilt is <, - or >: the left side is
% deeper, neither is, or the right side is.

:- module(assoc, [empty_assoc/1, is_assoc/1, get_assoc/3, get_assoc/5, put_assoc/4, del_assoc/4, gen_assoc/3,
    list_to_assoc/2, ord_list_to_assoc/2, assoc_to_list/2, assoc_to_keys/2, assoc_to_values/2, map_assoc/2,
    map_assoc/3, min_assoc/3, max_assoc/3, del_min_assoc/4, del_max_assoc/4]).

:- meta_predicate map_assoc(1, ?), map_assoc(2, ?, ?).

empty_assoc(t).

is_assoc(Assoc) :- acyclic_term(Assoc), balanced_depth(Assoc, _), assoc_to_list(Assoc, Pairs), keys_ascend(Pairs).

balanced_depth(Tree, Depth) :-
    (   Tree == t -> Depth = 0
    ;   nonvar(Tree), Tree = t(_, _, Tilt, Left, Right),
        balanced_depth(Left, L), balanced_depth(Right, R), abs(L - R) =< 1,
        tilt_of(L, R, Expected), Tilt == Expected, Depth is max(L, R) + 1
    ).

tilt_of(L, R, Tilt) :- ( L > R -> Tilt = (<) ; L < R -> Tilt = (>) ; Tilt = (-) ).

keys_ascend(Pairs) :- sort(1, @<, Pairs, Sorted), Sorted == Pairs.

% Only the root is looked at, so that no operation costs more for it.
must_be_assoc(Assoc) :-
    (   var(Assoc) -> instantiation_error(Assoc)
    ;   Assoc = t(_, _, _, _, _) -> true
    ;   Assoc == t -> true
    ;   type_error(assoc, Assoc)
    ).

get_assoc(Key, Assoc, Value) :- must_be_assoc(Assoc), value_at(Assoc, Key, Value).

value_at(t(K, V, _, Left, Right), Key, Value) :-
    ( Key @< K -> value_at(Left, Key, Value) ; Key == K -> Value = V ; value_at(Right, Key, Value) ).

get_assoc(Key, Assoc, Old, Changed, New) :- get_assoc(Key, Assoc, Old), put_assoc(Key, Assoc, New, Changed).

gen_assoc(Key, Assoc, Value) :-
    ( ground(Key) -> get_assoc(Key, Assoc, Value) ; must_be_assoc(Assoc), entry_in(Assoc, Key, Value) ).

entry_in(t(K, V, _, Left, Right), Key, Value) :-
    (   entry_in(Left, Key, Value)
    ;   Right == t -> Key = K, Value = V
    ;   ( Key = K, Value = V ; entry_in(Right, Key, Value) )
    ).

put_assoc(Key, Assoc, Value, Larger) :- must_be_assoc(Assoc), put_into(Assoc, Key, Value, New, _), Larger = New.

% The last argument says whether the tree has become deeper.
put_into(t, Key, Value, t(Key, Value, -, t, t), yes).
put_into(t(K, V, Tilt, Left, Right), Key, Value, Tree, Grew) :-
    (   Key @< K
    ->  put_into(Left, Key, Value, NewLeft, Deeper),
        (   Deeper == no -> Tree = t(K, V, Tilt, NewLeft, Right), Grew = no
        ;   tilt_left(Tilt, K, V, NewLeft, Right, Tree), is_tilted(Tree, Grew)
        )
    ;   Key == K -> Tree = t(K, Value, Tilt, Left, Right), Grew = no
    ;   put_into(Right, Key, Value, NewRight, Deeper),
        (   Deeper == no -> Tree = t(K, V, Tilt, Left, NewRight), Grew = no
        ;   tilt_right(Tilt, K, V, Left, NewRight, Tree), is_tilted(Tree, Grew)
        )
    ).

is_tilted(t(_, _, Tilt, _, _), Answer) :- ( Tilt == (-) -> Answer = no ; Answer = yes ).
is_level(t(_, _, Tilt, _, _), Answer) :- ( Tilt == (-) -> Answer = yes ; Answer = no ).

% The node whose left side has gained one level on its right side, rotated if that makes two.
tilt_left(>, K, V, Left, Right, t(K, V, -, Left, Right)).
tilt_left(-, K, V, Left, Right, t(K, V, <, Left, Right)).
tilt_left(<, K, V, t(LK, LV, Tilt, Outer, Inner), Right, Tree) :-
    (   Tilt == (<) -> Tree = t(LK, LV, -, Outer, t(K, V, -, Inner, Right))
    ;   Tilt == (-) -> Tree = t(LK, LV, >, Outer, t(K, V, <, Inner, Right))
    ;   lift_middle(Inner, LK, LV, Outer, K, V, Right, Tree)
    ).

tilt_right(<, K, V, Left, Right, t(K, V, -, Left, Right)).
tilt_right(-, K, V, Left, Right, t(K, V, >, Left, Right)).
tilt_right(>, K, V, Left, t(RK, RV, Tilt, Inner, Outer), Tree) :-
    (   Tilt == (>) -> Tree = t(RK, RV, -, t(K, V, -, Left, Inner), Outer)
    ;   Tilt == (-) -> Tree = t(RK, RV, <, t(K, V, >, Left, Inner), Outer)
    ;   lift_middle(Inner, K, V, Left, RK, RV, Outer, Tree)
    ).

lift_middle(t(K, V, Tilt, B, C), LK, LV, A, RK, RV, D, t(K, V, -, t(LK, LV, L, A, B), t(RK, RV, R, C, D))) :-
    ( Tilt == (>) -> L = (<), R = (-) ; Tilt == (<) -> L = (-), R = (>) ; L = (-), R = (-) ).

del_assoc(Key, Assoc, Value, Smaller) :- must_be_assoc(Assoc), take_key(Assoc, Key, Value, New, _), Smaller = New.
del_min_assoc(Assoc, Key, Value, Smaller) :- must_be_assoc(Assoc), take_first(Assoc, Key, Value, New, _), Smaller = New.
del_max_assoc(Assoc, Key, Value, Smaller) :- must_be_assoc(Assoc), take_last(Assoc, Key, Value, New, _), Smaller = New.

% The last argument says whether the tree has become less deep.
take_key(t(K, V, Tilt, Left, Right), Key, Value, Tree, Shrank) :-
    (   Key @< K -> take_key(Left, Key, Value, Less, Lower), with_left(Lower, t(K, V, Tilt, Less, Right), Tree, Shrank)
    ;   Key @> K -> take_key(Right, Key, Value, Less, Lower), with_right(Lower, t(K, V, Tilt, Left, Less), Tree, Shrank)
    ;   Value = V,
        (   Left == t -> Tree = Right, Shrank = yes
        ;   Right == t -> Tree = Left, Shrank = yes
        ;   Tilt == (>)
        ->  take_first(Right, NK, NV, Less, Lower), with_right(Lower, t(NK, NV, Tilt, Left, Less), Tree, Shrank)
        ;   take_last(Left, NK, NV, Less, Lower), with_left(Lower, t(NK, NV, Tilt, Less, Right), Tree, Shrank)
        )
    ).

take_first(t(K, V, Tilt, Left, Right), Key, Value, Tree, Shrank) :-
    (   Left == t -> Key = K, Value = V, Tree = Right, Shrank = yes
    ;   take_first(Left, Key, Value, Less, Lower), with_left(Lower, t(K, V, Tilt, Less, Right), Tree, Shrank)
    ).

take_last(t(K, V, Tilt, Left, Right), Key, Value, Tree, Shrank) :-
    (   Right == t -> Key = K, Value = V, Tree = Left, Shrank = yes
    ;   take_last(Right, Key, Value, Less, Lower), with_right(Lower, t(K, V, Tilt, Left, Less), Tree, Shrank)
    ).

with_left(no, Tree, Tree, no).
with_left(yes, t(K, V, Tilt, Left, Right), Tree, Shrank) :- tilt_right(Tilt, K, V, Left, Right, Tree), is_level(Tree, Shrank).

with_right(no, Tree, Tree, no).
with_right(yes, t(K, V, Tilt, Left, Right), Tree, Shrank) :- tilt_left(Tilt, K, V, Left, Right, Tree), is_level(Tree, Shrank).

list_to_assoc(Pairs, Assoc) :-
    keysort(Pairs, Sorted), ( keys_ascend(Sorted) -> tree_of(Sorted, Assoc) ; domain_error(unique_key_pairs, Pairs) ).

ord_list_to_assoc(Pairs, Assoc) :-
    '$must_be'(list(pair), Pairs), ( keys_ascend(Pairs) -> tree_of(Pairs, Assoc) ; domain_error(key_ordered_pairs, Pairs) ).

tree_of(Pairs, Assoc) :- length(Pairs, Count), tree_of_first(Count, Pairs, _, Tree, _), Assoc = Tree.

tree_of_first(Count, Pairs, Rest, Tree, Depth) :-
    (   Count =:= 0 -> Rest = Pairs, Tree = t, Depth = 0
    ;   Before is Count // 2, After is Count - Before - 1,
        tree_of_first(Before, Pairs, [K-V|Later], Left, L), tree_of_first(After, Later, Rest, Right, R),
        tilt_of(L, R, Tilt), Tree = t(K, V, Tilt, Left, Right), Depth is L + 1
    ).

assoc_to_list(Assoc, Pairs) :- must_be_assoc(Assoc), pairs_before(Assoc, [], All), Pairs = All.
assoc_to_keys(Assoc, Keys) :- assoc_to_list(Assoc, Pairs), pairs_keys(Pairs, Keys).
assoc_to_values(Assoc, Values) :- assoc_to_list(Assoc, Pairs), pairs_values(Pairs, Values).

pairs_before(t, Pairs, Pairs).
pairs_before(t(K, V, _, Left, Right), Tail, Pairs) :- pairs_before(Right, Tail, Later), pairs_before(Left, [K-V|Later], Pairs).

map_assoc(G, Assoc) :- assoc_to_values(Assoc, Values), maplist(G, Values).

map_assoc(G, Assoc, Mapped) :- must_be_assoc(Assoc), map_tree(Assoc, G, Mapped).
map_tree(t, _, t).
map_tree(t(K, V, Tilt, Left, Right), G, t(K, W, Tilt, NewLeft, NewRight)) :-
    map_tree(Left, G, NewLeft), call(G, V, W), map_tree(Right, G, NewRight).

min_assoc(Assoc, Key, Value) :-
    must_be_assoc(Assoc), Assoc = t(K, V, _, Left, _), ( Left == t -> Key = K, Value = V ; min_assoc(Left, Key, Value) ).

max_assoc(Assoc, Key, Value) :-
    must_be_assoc(Assoc), Assoc = t(K, V, _, _, Right), ( Right == t -> Key = K, Value = V ; max_assoc(Right, Key, Value) ).
