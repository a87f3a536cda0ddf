% Directed graphs as sorted lists of Vertex-Neighbours, where the neighbours are an ordered set.

:- module(ugraphs, [vertices_edges_to_ugraph/3, vertices/2, edges/2, add_vertices/3, del_vertices/3, add_edges/3,
    del_edges/3, neighbours/3, neighbors/3, transpose_ugraph/2, ugraph_union/3, complement/2, compose/3, reachable/3,
    transitive_closure/2, top_sort/2]).

vertices_edges_to_ugraph(Vertices, Edges, Graph) :-
    sort(Edges, Sorted), pairs_keys_values(Sorted, Sources, Targets),
    append([Vertices, Sources, Targets], Named), sort(Named, All),
    group_pairs_by_key(Sorted, Groups), with_groups(All, Groups, Graph).

with_groups([], _, []).
with_groups([V|Vs], Groups, [V-Targets|Graph]) :-
    ( Groups = [W-Own|Rest], W == V -> Targets = Own ; Targets = [], Rest = Groups ), with_groups(Vs, Rest, Graph).

vertices(Graph, Vertices) :- pairs_keys(Graph, Vertices).

edges([], []).
edges([V-Targets|Graph], Edges) :- edges_from(Targets, V, Edges, Rest), edges(Graph, Rest).
edges_from([], _, Edges, Edges).
edges_from([W|Ws], V, [V-W|Edges], Rest) :- edges_from(Ws, V, Edges, Rest).

graph_parts(Graph, Vertices, Edges) :- vertices(Graph, Vertices), edges(Graph, Edges).

add_vertices(Graph, Vertices, Larger) :- vertices_edges_to_ugraph(Vertices, [], New), ugraph_union(Graph, New, Larger).
add_edges(Graph, Edges, Larger) :- vertices_edges_to_ugraph([], Edges, New), ugraph_union(Graph, New, Larger).

ugraph_union(A, B, Union) :-
    graph_parts(A, VerticesA, EdgesA), graph_parts(B, VerticesB, EdgesB),
    append(VerticesA, VerticesB, Vertices), append(EdgesA, EdgesB, Edges), vertices_edges_to_ugraph(Vertices, Edges, Union).

del_vertices(Graph, Vertices, Smaller) :- sort(Vertices, Gone), without_vertices(Graph, Gone, Smaller).
without_vertices([], _, []).
without_vertices([V-Targets|Graph], Gone, Smaller) :-
    ( ord_memberchk(V, Gone) -> Smaller = Rest ; ord_subtract(Targets, Gone, Left), Smaller = [V-Left|Rest] ),
    without_vertices(Graph, Gone, Rest).

del_edges(Graph, Edges, Smaller) :-
    graph_parts(Graph, Vertices, Old), sort(Edges, Gone), ord_subtract(Old, Gone, Left),
    vertices_edges_to_ugraph(Vertices, Left, Smaller).

neighbours(V, [W-Own|Graph], Targets) :- ( V == W -> Targets = Own ; neighbours(V, Graph, Targets) ).
neighbors(V, Graph, Targets) :- neighbours(V, Graph, Targets).

transpose_ugraph(Graph, Transposed) :-
    graph_parts(Graph, Vertices, Edges), transpose_pairs(Edges, Reversed),
    vertices_edges_to_ugraph(Vertices, Reversed, Transposed).

complement(Graph, Complement) :- vertices(Graph, All), maplist(strangers_among(All), Graph, Complement).
strangers_among(All, V-Targets, V-Others) :- ord_add_element(Targets, V, Near), ord_subtract(All, Near, Others).

compose(First, Second, Composed) :-
    vertices(Second, Vertices), add_vertices(First, Vertices, Whole), ord_list_to_assoc(Second, Index),
    maplist(one_further(Index), Whole, Composed).
one_further(Index, V-Middles, V-Targets) :- convlist(targets_in(Index), Middles, Sets), ord_union(Sets, Targets).
targets_in(Index, V, Targets) :- get_assoc(V, Index, Targets).

reachable(V, Graph, Reached) :- ord_list_to_assoc(Graph, Index), get_assoc(V, Index, _), reached_from([V], Index, Reached).

transitive_closure(Graph, Closure) :- ord_list_to_assoc(Graph, Index), maplist(closed_in(Index), Graph, Closure).
closed_in(Index, V-Targets, V-Reached) :- reached_from(Targets, Index, Reached).

reached_from(Starts, Index, Reached) :- visit_all(Starts, Index, t, Seen), assoc_to_keys(Seen, Reached).
visit_all([], _, Seen, Seen).
visit_all([V|Vs], Index, Old, Seen) :-
    (   get_assoc(V, Old, _) -> New = Old
    ;   put_assoc(V, Old, true, Marked), get_assoc(V, Index, Targets), visit_all(Targets, Index, Marked, New)
    ),
    visit_all(Vs, Index, New, Seen).

% Kahn's method. Waiting says how many edges still lead to each vertex.
top_sort(Graph, Order) :-
    ord_list_to_assoc(Graph, Index), pairs_keys_values(Graph, Vertices, Sets), append(Sets, Targets),
    msort(Targets, Sorted), clumped(Sorted, Counts), ord_list_to_assoc(Counts, Waiting),
    sort(Targets, Entered), ord_subtract(Vertices, Entered, Ready),
    in_turn(Ready, Index, Waiting, Found), same_length(Found, Graph), Order = Found.

in_turn([], _, _, []).
in_turn([V|Vs], Index, Old, [V|Order]) :-
    get_assoc(V, Index, Targets), foldl(one_edge_fewer, Targets, Old-Vs, New-Ready), in_turn(Ready, Index, New, Order).

one_edge_fewer(V, Old-Vs, New-Ready) :-
    get_assoc(V, Old, Count), Fewer is Count - 1, put_assoc(V, Old, Fewer, New),
    ( Fewer =:= 0 -> Ready = [V|Vs] ; Ready = Vs ).
