% Constraints on integers: library(clpfd).
%
% A constrained variable has a domain and the propagators that watch it. A propagator takes values that cannot
% satisfy its constraint out of domains, which wakes others, until none has more to say. It may leave values
% that lead nowhere, but once its variables are all known it must decide.

:- module(clpfd, [
    op(760, yfx, #<==>), op(750, xfy, #==>), op(750, yfx, #<==), op(740, yfx, #\/), op(730, yfx, #\),
    op(720, yfx, #/\), op(710, fy, #\), op(700, xfx, #>), op(700, xfx, #<), op(700, xfx, #>=), op(700, xfx, #=<),
    op(700, xfx, #=), op(700, xfx, #\=), op(700, xfx, in), op(700, xfx, ins), op(450, xfx, ..),
    (#=)/2, (#\=)/2, (#<)/2, (#>)/2, (#=<)/2, (#>=)/2, (in)/2, (ins)/2, sum/3, scalar_product/4, chain/2,
    (#\)/1, (#\)/2, (#\/)/2, (#/\)/2, (#==>)/2, (#<==)/2, (#<==>)/2, zcompare/3,
    all_different/1, all_distinct/1, element/3, tuples_in/2, global_cardinality/2, lex_chain/1, circuit/1,
    serialized/2, cumulative/1, cumulative/2, disjoint2/1, label/1, labeling/2, indomain/1, transpose/2,
    fd_var/1, fd_inf/2, fd_sup/2, fd_size/2, fd_dom/2,
    '$unified clpfd'/2, '$residue clpfd'/4, '$unified zcompare'/2, '$residue zcompare'/4
]).

:- include(clpfd/bounds).
:- include(clpfd/domains).
:- include(clpfd/variables).
:- include(clpfd/queue).
:- include(clpfd/expressions).
:- include(clpfd/linear).
:- include(clpfd/functions).
:- include(clpfd/products).
:- include(clpfd/division).
:- include(clpfd/powers).
:- include(clpfd/reification).
:- include(clpfd/distinct).
:- include(clpfd/global).
:- include(clpfd/scheduling).
:- include(clpfd/labeling).
:- include(clpfd/residue).
