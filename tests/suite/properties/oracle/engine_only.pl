% Helpers that only the engine runs. The reference has simpler ones of the same meaning. One clause a line.

% These only fill the heap and check that it was kept.
garbage(block, Cells) :- functor(_, f, Cells), touch(_).
garbage(list, Cells) :- N is Cells // 2, length(_, N), touch(_).
garbage(failed, Cells) :- ( functor(_, f, Cells), touch(_), fail ; true ).
ballast(kept(Numbers, Big, X, X)) :- numlist(1, 20, Numbers), Big is 7 ** 40.
intact(Ballast) :- ( ballast(Fresh), Fresh =@= Ballast -> true ; throw(damaged(Ballast)) ).
touch(_).

% A list that comes as lines of input.
typed(Ns, L) :- atomic_list_concat(Ns, '\n', A), open_string(A, In), lines(In, Ls), maplist(number_string, L, Ls).

% A producer whose rule is asserted while the query runs.
asserted(N, S) :- ( clause(step(_, _), _) -> true ; assertz((step(K, [K|T]) :- M is K + 1, step(M, T))) ), step(N, S).

% A scope that a producer must never come back into, and one that always cleans up.
captured(G) :- with_output_to(string(Text), G), write(Text).
printed(S, X) :- with_output_to(atom(A), ( S = [E|_], write(E) )), atom_number(A, X).
with_file(G) :- setup_call_cleanup(open_string("a", In), once(( G, stream_is_open(In) )), close(In)).
stream_is_open(In) :- ( is_stream(In) -> true ; throw(closed) ).
bracketed(G) :- setup_call_cleanup(write(in), once(G), write(out)).
