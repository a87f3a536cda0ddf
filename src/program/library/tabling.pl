:- module(tabling, []).
