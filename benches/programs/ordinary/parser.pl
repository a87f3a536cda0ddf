% A parser for English questions, with agreement, gaps and ambiguous attachment. Counts the parses.

top(Count) :- findall(Tree, ( text(Words), sentence(Tree, Words, []) ), Trees), length(Trees, Count).

text([which, rivers, flow, through, the, country, that, borders, the, sea, in, the, north, ?]).
text([does, every, large, city, in, a, country, with, a, coast, contain, a, port, ?]).
text([what, does, the, river, that, the, old, cities, border, reach, ?]).
text([the, small, countries, near, the, sea, export, oil, to, some, cities, in, the, south, '.']).
text([is, the, capital, of, the, country, that, exports, wine, large, ?]).
text([which, country, that, contains, a, river, and, borders, a, sea, exports, rice, ?]).
text([how, many, ports, does, the, coast, of, the, country, contain, ?]).

sentence(says(S)) --> statement(S, none, none), ['.'].
sentence(asks(S)) --> inverted(S, none, none), [?].
sentence(wh(X, S)) --> wh_phrase(X, A), verb_phrase(S, A, finite, none, none), [?].
sentence(wh(X, S)) --> wh_phrase(X, _), inverted(S, gap(X), none), [?].

statement(s(NP, VP), G0, G) --> noun_phrase(NP, A, G0, G1), verb_phrase(VP, A, finite, G1, G).

inverted(s(NP, VP), G0, G) --> word(aux(A)), noun_phrase(NP, A, none, none), verb_phrase(VP, _, base, G0, G).
inverted(is(NP, Q), G, G) --> word(be(A)), noun_phrase(NP, A, none, none), word(adjective(Q)).

wh_phrase(thing, agr(3, one)) --> [what].
wh_phrase(which(N), A) --> [which], nominal(N, A).
wh_phrase(count(N), agr(3, many)) --> [how, many], nominal(N, agr(3, many)).

noun_phrase(np(D, N), A, G, G) --> word(determiner(D, A)), nominal(N, A).
noun_phrase(mass(N), agr(3, one), G, G) --> word(mass(N)).
noun_phrase(trace(X), _, gap(X), none) --> [].

nominal(n(N, Qs, Ms), A) --> adjectives(Qs), word(noun(N, A)), modifiers(Ms, A).

adjectives([Q|Qs]) --> word(adjective(Q)), adjectives(Qs).
adjectives([]) --> [].

modifiers([M|Ms], A) --> place(M), modifiers(Ms, A).
modifiers([that(VP)], A) --> [that], verb_phrases(VP, A).
modifiers([that(X, S)], _) --> [that], noun_phrase(NP, A, none, none), verb_phrase(VP, A, finite, gap(X), none), { S = s(NP, VP) }.
modifiers([], _) --> [].

place(pp(P, NP)) --> word(preposition(P)), noun_phrase(NP, _, none, none).

places([P|Ps]) --> place(P), places(Ps).
places([]) --> [].

verb_phrases(VP, A) --> verb_phrase(First, A, finite, none, none), more_verbs(First, VP, A).

more_verbs(First, and(First, Rest), A) --> [and], verb_phrases(Rest, A).
more_verbs(VP, VP, _) --> [].

verb_phrase(vp(V, Os, Ps), A, Form, G0, G) --> word(verb(V, Kind, Form, A)), objects(Kind, Os, G0, G), places(Ps).

objects(intransitive, [], G, G) --> [].
objects(transitive, [NP], G0, G) --> noun_phrase(NP, _, G0, G).

word(Entry, [Word|Rest], Rest) :- entry(Entry, Word).

entry(aux(agr(3, one)), does).
entry(aux(agr(_, many)), do).
entry(be(agr(3, one)), is).
entry(be(agr(_, many)), are).
entry(determiner(D, A), D) :- determiner(D, A).
entry(adjective(Q), Q) :- adjective(Q).
entry(preposition(P), P) :- preposition(P).
entry(mass(N), N) :- mass(N).
entry(noun(N, agr(3, one)), N) :- noun(N, _).
entry(noun(N, agr(3, many)), W) :- noun(N, W).
entry(verb(V, Kind, base, _), V) :- verb(V, _, Kind).
entry(verb(V, Kind, finite, agr(_, many)), V) :- verb(V, _, Kind).
entry(verb(V, Kind, finite, agr(3, one)), W) :- verb(V, W, Kind).

determiner(the, _).  determiner(a, agr(3, one)).  determiner(every, agr(3, one)).  determiner(some, _).
adjective(large).  adjective(small).  adjective(old).  adjective(new).  adjective(rich).
preposition(in).  preposition(of).  preposition(to).  preposition(with).  preposition(near).  preposition(through).
mass(oil).  mass(wine).  mass(rice).
noun(river, rivers).  noun(country, countries).  noun(sea, seas).  noun(city, cities).  noun(port, ports).
noun(coast, coasts).  noun(capital, capitals).  noun(north, norths).  noun(south, souths).  noun(border, borders).
verb(flow, flows, intransitive).  verb(border, borders, transitive).  verb(contain, contains, transitive).
verb(reach, reaches, transitive).  verb(export, exports, transitive).  verb(export, exports, intransitive).
