% Sorting.

sort(List, Sorted) :- '$sort'(0, @<, List, Sorted).
msort(List, Sorted) :- '$sort'(0, @=<, List, Sorted).
keysort(Pairs, Sorted) :- '$keysort'(Pairs, Sorted).
sort(Key, Order, List, Sorted) :- '$sort'(Key, Order, List, Sorted).
