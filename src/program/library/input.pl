:- module(input, []).
