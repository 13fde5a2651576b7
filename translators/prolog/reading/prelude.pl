% Predicates of SWI-Prolog's library, in Prolog that the reader understands. This file is never run.
%
% inline(Head, Goal) puts Goal in the place of a call that binds the arguments marked with +. The
% first that fits is taken. The other clauses become helper rules, once for each way that they are
% called, and give their solutions in SWI-Prolog's order.

% ---- Numbers and terms ----

inline(plus(+A, +B, C), C is A + B).
inline(plus(+A, B, +C), B is C - A).
inline(plus(A, +B, +C), A is C - B).
inline(divmod(+A, +B, Q, R), ( Q is A div B, R is A mod B )).
inline(abs(+A, B), B is abs(A)).
inline(truncate(+A, B), B is truncate(A)).
inline(callable(T), ( atom(T) ; compound(T) )).
inline(copy_term(+T, Copy), Copy = T).
inline(=@=(+A, +B), A == B).
inline(\=@=(+A, +B), A \== B).
inline(compare(Order, +A, +B), ( A @< B -> Order = (<) ; A == B -> Order = (=) ; Order = (>) )).
inline(=..(+T, Parts), '$builtin:termParts'(T, Parts)).
inline(=..(T, +Parts), '$builtin:termOfParts'(Parts, T)).
inline(functor(+T, Name, N), ( '$builtin:termParts'(T, [Name|As]), '$builtin:length'(As, N) )).
inline(arg(N, +T, A), ( '$builtin:termParts'(T, [_|As]), '$builtin:itemFrom1'(N, As, A) )).

% A day or a month beyond its range carries over. Without an offset the time zone would decide.
date_time_stamp(date(Year, Month, Day, H, Mn, S, Offset, _, _), Stamp) :-
    Months is Year * 12 + Month - 3, Y is Months div 12, M is Months mod 12,
    Days is Y * 365 + Y div 4 - Y div 100 + Y div 400 + (153 * M + 2) div 5 + Day - 719469,
    Stamp is ((Days * 24 + H) * 60 + Mn) * 60 + S + Offset.

% ---- Text ----

inline(atom_codes(+A, Codes), ( '$builtin:toString'(A, S), '$builtin:textCodes'(S, Codes) )).
inline(atom_codes(A, +Codes), ( '$builtin:textOf'(Codes, S), '$builtin:toSymbol'(S, A) )).
inline(atom_chars(+A, Chars), ( '$builtin:toString'(A, S), '$builtin:textChars'(S, Chars) )).
inline(atom_chars(A, +Chars), ( '$builtin:textOf'(Chars, S), '$builtin:toSymbol'(S, A) )).
inline(char_code(+Char, Code), '$builtin:textCodes'(Char, [Code])).
inline(char_code(Char, +Code), '$builtin:textChars'([Code], [Char])).
inline(atom_string(+A, S), ( '$builtin:toString'(A, T), same_text(T, S) )).
inline(atom_string(A, +S), ( '$builtin:textOf'(S, T), '$builtin:toSymbol'(T, A) )).
inline(string_to_atom(+S, A), ( '$builtin:textOf'(S, T), '$builtin:toSymbol'(T, A) )).
inline(string_to_atom(S, +A), '$builtin:toString'(A, S)).
inline(string_chars(+S, Chars), '$builtin:textChars'(S, Chars)).
inline(string_chars(S, +Chars), '$builtin:textOf'(Chars, S)).
inline(string_codes(+S, Codes), '$builtin:textCodes'(S, Codes)).
inline(string_codes(S, +Codes), '$builtin:textOf'(Codes, S)).
inline(string_to_list(S, Codes), string_codes(S, Codes)).
inline(string_code(+N, +S, Code), ( '$builtin:textCodes'(S, L), '$builtin:itemFrom1'(N, L, Code) )).
inline(text_to_string(+Text, S), '$builtin:textOf'(Text, S)).
inline(atom_number(+A, N), '$builtin:textNumber'(A, N)).
inline(atom_number(A, +N), ( number(N), '$builtin:toSymbol'(N, A) )).
inline(number_codes(N, +Codes), '$builtin:paddedNumber'(Codes, N)).
inline(number_codes(+N, Codes), ( number(N), '$builtin:textCodes'(N, Codes) )).
inline(number_chars(N, +Chars), '$builtin:paddedNumber'(Chars, N)).
inline(number_chars(+N, Chars), ( number(N), '$builtin:textChars'(N, Chars) )).
inline(number_string(N, +S), '$builtin:textNumber'(S, N)).
inline(number_string(+N, S), ( number(N), '$builtin:toString'(N, S) )).
inline(name(+A, Codes), '$builtin:textCodes'(A, Codes)).
inline(name(A, +Codes), ( '$builtin:textNumber'(Codes, N) -> A = N ; atom_codes(A, Codes) )).

inline(atom_concat(+A, +B, C), ( '$builtin:concatText*'([A, B], S), same_name(S, C) )).
inline(atom_concat(A, B, +C), ( '$builtin:textSplit'(C, S, T), same_name(S, A), same_name(T, B) )).
inline(string_concat(+A, +B, C), ( '$builtin:concatText*'([A, B], S), same_text(S, C) )).
inline(string_concat(A, B, +C), ( '$builtin:textSplit'(C, S, T), same_text(S, A), same_text(T, B) )).
inline(sub_atom(+A, B, L, R, +Sub), ( '$builtin:textOf'(Sub, S), '$builtin:subText'(A, B, L, R, S) )).
inline(sub_atom(+A, B, L, R, Sub), ( '$builtin:subText'(A, B, L, R, S), same_name(S, Sub) )).
inline(sub_string(+A, B, L, R, +Sub), sub_atom(A, B, L, R, Sub)).
inline(sub_string(+A, B, L, R, Sub), '$builtin:subText'(A, B, L, R, Sub)).
inline(atomic_list_concat(+Parts, A), atomic_list_concat(Parts, '', A)).
inline(atomic_list_concat(+Parts, +Sep, A), ( '$builtin:joinText'(Parts, Sep, S), same_name(S, A) )).
inline(atomic_list_concat(Parts, +Sep, +A), '$builtin:splitName'(A, Sep, Parts)).
inline(concat_atom(Parts, A), atomic_list_concat(Parts, A)).
inline(concat_atom(Parts, Sep, A), atomic_list_concat(Parts, Sep, A)).
inline(split_string(+S, +Seps, +Pad, Parts), '$builtin:splitText'(S, Seps, Pad, Parts)).
inline(char_type(+Char, Type), '$builtin:charType'(Char, Type)).
inline(code_type(+Code, Type), '$builtin:codeType'(Code, Type)).

% A text that is given is compared as text, whatever its kind.
inline(same_text(S, +Given), '$builtin:textOf'(Given, S)).
inline(same_text(S, Found), Found = S).
inline(same_name(S, +Given), '$builtin:toString'(Given, S)).
inline(same_name(S, Found), '$builtin:toSymbol'(S, Found)).

% ---- Lists ----

inline(append(+Lists, List), '$builtin:flatten'(Lists, List)).
inline(reverse(+List, Back), '$builtin:reverse'(List, Back)).
inline(reverse(List, +Back), '$builtin:reverse'(Back, List)).
inline(proper_length(+List, N), '$builtin:length'(List, N)).
inline(is_set(+List), '$builtin:distinctValues'(List, List)).
inline(subset(+Part, +Whole), '$builtin:except'(Part, Whole, [])).
inline(union(+A, +B, C), ( '$builtin:except'(A, B, D), '$builtin:listAppend'(D, B, C) )).
inline(max_member(Max, +List), ( '$builtin:sortedItems'(List, L), '$builtin:last'(L, Max) )).
inline(min_member(Min, +List), '$builtin:sortedItems'(List, [Min|_])).
inline(prefix(Front, +List), '$builtin:listAppend'(Front, _, List)).
inline(selectchk(X, List, Rest), once(select(X, List, Rest))).
inline(keysort(+Pairs, Sorted), '$builtin:sortedBy'(1, @=<, Pairs, Sorted)).
inline(sort(+Key, +Order, +List, Sorted), '$builtin:sortedBy'(Key, Order, List, Sorted)).
inline(list_to_ord_set(+List, Set), sort(List, Set)).
inline(is_ordset(+Set), sort(Set, Set)).
inline(ord_empty(Set), Set = []).
inline(ord_memberchk(+X, +Set), '$builtin:member'(X, Set)).
inline(ord_subset(+Part, +Whole), '$builtin:except'(Part, Whole, [])).
inline(ord_subtract(+A, +B, C), '$builtin:except'(A, B, C)).
inline(ord_intersection(+A, +B, C), '$builtin:intersection'(A, B, C)).
inline(ord_union(+A, +B, C), ( '$builtin:listAppend'(A, B, D), sort(D, C) )).
inline(ord_add_element(+A, +X, B), sort([X|A], B)).
inline(ord_del_element(+A, +X, B), '$builtin:removeItem'(A, X, B)).

% The hub's own built-ins do the work of these four where their lists are ground.
member(X, [X|_]).
member(X, [_|Xs]) :- member(X, Xs).

append([], Ys, Ys).
append([X|Xs], Ys, [X|Zs]) :- append(Xs, Ys, Zs).

select(X, [X|Xs], Xs).
select(X, [Y|Xs], [Y|Ys]) :- select(X, Xs, Ys).

delete([], _, []).
delete([X|Xs], Pattern, Ys) :- ( X \= Pattern -> Ys = [X|Zs] ; Ys = Zs ), delete(Xs, Pattern, Zs).

select(X, [X|Xs], Y, [Y|Xs]).
select(X, [Z|Xs], Y, [Z|Ys]) :- select(X, Xs, Y, Ys).

nth0(N, List, X, Rest) :-
    (   ground(List) -> append(Front, [X|Back], List), append(Front, Back, Rest)
    ;   append(Front, Back, Rest), append(Front, [X|Back], List)
    ),
    length(Front, N).

nth1(N, List, X, Rest) :- nth0(M, List, X, Rest), N is M + 1.

nextto(X, Y, [X, Y|_]).
nextto(X, Y, [_|Zs]) :- nextto(X, Y, Zs).

same_length([], []).
same_length([_|Xs], [_|Ys]) :- same_length(Xs, Ys).

permutation(Xs, Ys) :-
    (   ground(Ys), \+ ground(Xs)
    ->  findall(N, nth1(N, Ys, _), Places), arranged(Places, Chosen),
        pairs_keys_values(Pairs, Chosen, Ys), keysort(Pairs, Sorted), pairs_values(Sorted, Xs)
    ;   arranged(Xs, Ys)
    ).

arranged([], []).
arranged(Xs, [Y|Ys]) :- select(Y, Xs, Rest), arranged(Rest, Ys).

flatten(Nested, Flat) :- flattened(Nested, [], Flat).

flattened([], Flat, Flat).
flattened([X|Xs], Tail, Flat) :- flattened(Xs, Tail, Rest), flattened(X, Rest, Flat).
flattened(X, Tail, [X|Tail]) :- X \= [], X \= [_|_].

clumped([], []).
clumped([X|Xs], Counts) :-
    clumped(Xs, Later),
    ( Later = [X-N|Rest] -> M is N + 1, Counts = [X-M|Rest] ; Counts = [X-1|Later] ).

% ---- Pairs ----

pairs_keys_values([], [], []).
pairs_keys_values([K-V|Pairs], [K|Ks], [V|Vs]) :- pairs_keys_values(Pairs, Ks, Vs).

pairs_keys([], []).
pairs_keys([K-_|Pairs], [K|Ks]) :- pairs_keys(Pairs, Ks).

pairs_values([], []).
pairs_values([_-V|Pairs], [V|Vs]) :- pairs_values(Pairs, Vs).

transpose_pairs(Pairs, Sorted) :-
    pairs_keys_values(Pairs, Ks, Vs), pairs_keys_values(Flipped, Vs, Ks), keysort(Flipped, Sorted).

group_pairs_by_key([], []).
group_pairs_by_key([K-V|Pairs], Groups) :-
    group_pairs_by_key(Pairs, Later),
    ( Later = [K-Vs|Rest] -> Groups = [K-[V|Vs]|Rest] ; Groups = [K-[V]|Later] ).

% ---- Closures ----

maplist(_, []).
maplist(G, [A|As]) :- call(G, A), maplist(G, As).

maplist(_, [], []).
maplist(G, [A|As], [B|Bs]) :- call(G, A, B), maplist(G, As, Bs).

maplist(_, [], [], []).
maplist(G, [A|As], [B|Bs], [C|Cs]) :- call(G, A, B, C), maplist(G, As, Bs, Cs).

maplist(_, [], [], [], []).
maplist(G, [A|As], [B|Bs], [C|Cs], [D|Ds]) :- call(G, A, B, C, D), maplist(G, As, Bs, Cs, Ds).

% As length(List, N), maplist(G, List), but with no list of variables between the two.
'$builtin:generated'(_, 0, []).
'$builtin:generated'(G, N, [A|As]) :- N > 0, call(G, A), M is N - 1, '$builtin:generated'(G, M, As).

foldl(_, [], V, V).
foldl(G, [A|As], V0, V) :- call(G, A, V0, V1), foldl(G, As, V1, V).

foldl(_, [], [], V, V).
foldl(G, [A|As], [B|Bs], V0, V) :- call(G, A, B, V0, V1), foldl(G, As, Bs, V1, V).

foldl(_, [], [], [], V, V).
foldl(G, [A|As], [B|Bs], [C|Cs], V0, V) :- call(G, A, B, C, V0, V1), foldl(G, As, Bs, Cs, V1, V).

scanl(_, [], V, [V]).
scanl(G, [A|As], V0, [V0|Vs]) :- call(G, A, V0, V1), scanl(G, As, V1, Vs).

include(_, [], []).
include(G, [A|As], Kept) :- ( call(G, A) -> Kept = [A|Rest] ; Kept = Rest ), include(G, As, Rest).

exclude(_, [], []).
exclude(G, [A|As], Kept) :- ( call(G, A) -> Kept = Rest ; Kept = [A|Rest] ), exclude(G, As, Rest).

partition(G, List, In, Out) :- include(G, List, In), exclude(G, List, Out).

partition(_, [], [], [], []).
partition(G, [A|As], Less, Same, More) :-
    call(G, A, Order),
    partition(G, As, L, S, M),
    (   Order = (<) -> [Less, Same, More] = [[A|L], S, M]
    ;   Order = (=) -> [Less, Same, More] = [L, [A|S], M]
    ;   Order = (>) -> [Less, Same, More] = [L, S, [A|M]]
    ).

convlist(_, [], []).
convlist(G, [A|As], Found) :-
    ( call(G, A, B) -> Found = [B|Rest] ; Found = Rest ), convlist(G, As, Rest).

map_list_to_pairs(G, List, Pairs) :- maplist(G, List, Keys), pairs_keys_values(Pairs, Keys, List).

max_member(_, Max, [Max]).
max_member(G, Max, [A, B|Cs]) :- ( call(G, B, A) -> C = A ; C = B ), max_member(G, Max, [C|Cs]).

min_member(_, Min, [Min]).
min_member(G, Min, [A, B|Cs]) :- ( call(G, A, B) -> C = A ; C = B ), min_member(G, Min, [C|Cs]).

predsort(_, [], []).
predsort(_, [A], [A]).
predsort(G, [A, B|Cs], Sorted) :-
    length([A, B|Cs], N), Half is N // 2,
    '$builtin:sublist'([A, B|Cs], 0, Half, Front), append(Front, Back, [A, B|Cs]),
    predsort(G, Front, Left), predsort(G, Back, Right), merged(G, Left, Right, Sorted).

merged(_, [], Bs, Bs).
merged(_, [A|As], [], [A|As]).
merged(G, [A|As], [B|Bs], [C|Cs]) :-
    once(call(G, Order, A, B)),
    (   Order = (<) -> C = A, merged(G, As, [B|Bs], Cs)
    ;   Order = (=) -> C = A, merged(G, As, Bs, Cs)
    ;   Order = (>) -> C = B, merged(G, [A|As], Bs, Cs)
    ).
