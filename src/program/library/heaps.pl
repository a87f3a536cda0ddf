% Priority queues as pairing heaps: heap(Tree, Size), where a tree is nil or t(Key, Priority, Subtrees).

:- module(heaps, [empty_heap/1, singleton_heap/3, is_heap/1, add_to_heap/4, get_from_heap/4, delete_from_heap/4,
    min_of_heap/3, min_of_heap/5, heap_size/2, merge_heaps/3, list_to_heap/2, heap_to_list/2]).

empty_heap(heap(nil, 0)).

singleton_heap(heap(t(Key, Priority, []), 1), Priority, Key).

is_heap(Heap) :-
    acyclic_term(Heap), nonvar(Heap), Heap = heap(Tree, Size), integer(Size),
    ( Tree == nil -> Size =:= 0 ; nonvar(Tree), Tree = t(_, Least, _), none_below([Tree], Least, 0, Size) ).

none_below([], _, Count, Count).
none_below([t(_, Priority, Subtrees)|Trees], Least, Seen, Count) :-
    Least @=< Priority, is_list(Subtrees), More is Seen + 1,
    none_below(Subtrees, Priority, More, Most), none_below(Trees, Least, Most, Count).

heap_size(heap(_, Size), Size).

add_to_heap(Heap, Priority, Key, Larger) :- merge_heaps(Heap, heap(t(Key, Priority, []), 1), Larger).

merge_heaps(heap(A, SizeA), heap(B, SizeB), heap(Tree, Size)) :- Size is SizeA + SizeB, melded(A, B, Tree).

melded(A, B, Tree) :-
    (   A == nil -> Tree = B
    ;   B == nil -> Tree = A
    ;   A = t(KeyA, PriorityA, UnderA), B = t(KeyB, PriorityB, UnderB),
        ( PriorityA @< PriorityB -> Tree = t(KeyA, PriorityA, [B|UnderA]) ; Tree = t(KeyB, PriorityB, [A|UnderB]) )
    ).

get_from_heap(heap(t(Key, Priority, Subtrees), Size), Priority, Key, heap(Tree, Fewer)) :-
    Fewer is Size - 1, melded_in_pairs(Subtrees, Tree).

melded_in_pairs([], nil).
melded_in_pairs([A|Trees], Tree) :-
    ( Trees = [B|Others] -> melded(A, B, Pair), melded_in_pairs(Others, Rest), melded(Pair, Rest, Tree) ; Tree = A ).

delete_from_heap(Heap, Priority, Key, Smaller) :-
    get_from_heap(Heap, Least, First, Rest),
    (   Least-First = Priority-Key -> Smaller = Rest
    ;   delete_from_heap(Rest, Priority, Key, Without), add_to_heap(Without, Least, First, Smaller)
    ).

min_of_heap(heap(t(Key, Priority, _), _), Priority, Key).

min_of_heap(Heap, Priority, Key, NextPriority, NextKey) :-
    get_from_heap(Heap, Priority, Key, Rest), min_of_heap(Rest, NextPriority, NextKey).

list_to_heap(Pairs, Heap) :- '$must_be'(list(pair), Pairs), with_entries(Pairs, heap(nil, 0), Heap).
with_entries([], Heap, Heap).
with_entries([Priority-Key|Pairs], Old, Heap) :- add_to_heap(Old, Priority, Key, New), with_entries(Pairs, New, Heap).

heap_to_list(Heap, Pairs) :-
    (   Heap = heap(nil, _) -> Pairs = []
    ;   get_from_heap(Heap, Priority, Key, Rest), Pairs = [Priority-Key|Later], heap_to_list(Rest, Later)
    ).
