:- module(delays, []).
