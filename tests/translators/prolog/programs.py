"""Programs as people write them, each with goals to ask of it."""

FACTS = """
colour(red). colour(blue). colour(green).
paid(c, 10). paid(a, 5). paid(b, 10). paid(a, 5).
kid(ida, cy). kid(ida, bo). kid(max, al). adult(ida). adult(max). adult(zoe).
edge(a, c). edge(a, b). edge(b, d). edge(c, d).
twice(X, Y) :- Y is 2 * X.
add(X, Y, Z) :- Z is X + Y.
big(X) :- X > 2.
path(X, Y) :- edge(X, Y).
path(X, Y) :- edge(X, Z), path(Z, Y).
"""

PROGRAMS = {
    "cuts that choose a clause": (
        """grade(S, a) :- S >= 90, !.  grade(S, b) :- S >= 50, !.  grade(_, c).
        passes(S) :- grade(S, G), G \\== c.  lucky(S) :- member(S, [95, 10]), grade(S, c).
        max(X, Y, X) :- X >= Y, !.  max(_, Y, Y).""",
        "grade(95,G) grade(95,c) grade(60,G) passes(10) lucky(S) max(3,1,M) max(3,1,1)",
    ),
    "facts around a cut": (
        "p(1). p(X) :- colour(X), X \\= red, !. p(2).  q(1). q(_) :- colour(pink), !. q(2).",
        "p(X) p(2) p(green) q(2) q(1)",
    ),
    "cut and fail": (
        """likes(X) :- X = blue, !, fail.  likes(X) :- colour(X).  liked(X) :- colour(X), likes(X).
        no(G) :- call(G), !, fail.  no(_).  alone(X) :- adult(X), no(kid(X, _)).""",
        "likes(X) likes(red) likes(blue) liked(X) alone(X) no(colour(pink))",
    ),
    "cuts in recursions": (
        """fact(0, 1) :- !.  fact(N, F) :- M is N - 1, fact(M, G), F is N * G.
        gcd(X, 0, X) :- !.  gcd(X, Y, G) :- Z is X mod Y, gcd(Y, Z, G).
        memb(X, [X|_]) :- !.  memb(X, [_|T]) :- memb(X, T).
        uniq([], []).  uniq([H|T], R) :- memb(H, T), !, uniq(T, R).
        uniq([H|T], [H|R]) :- uniq(T, R).
        fib(N, N) :- N < 2, !.
        fib(N, F) :- A is N - 1, B is N - 2, fib(A, G), fib(B, H), F is G + H.
        upto(N, M, []) :- N > M, !.  upto(N, M, [N|T]) :- K is N + 1, upto(K, M, T).
        top([X], X) :- !.  top([X|T], M) :- top(T, M), M > X, !.  top([X|_], X).
        stop(N) :- 0 is N mod 7.  next(N, N) :- stop(N), !.  next(N, M) :- K is N + 1, next(K, M).
        factor(N, D) :- D * D =< N, ( 0 is N mod D ; E is D + 1, factor(N, E) ).
        prime(N, N) :- \\+ factor(N, 2), !.  prime(N, P) :- M is N + 1, prime(M, P).
        split(N, N) :- factor(N, 2), !.  split(N, P) :- M is N + 1, split(M, P).
        qs([], []).  qs([H|T], S) :- part(H, T, L, G), qs(L, A), qs(G, B), append(A, [H|B], S).
        part(_, [], [], []).  part(P, [H|T], [H|L], G) :- H =< P, !, part(P, T, L, G).
        part(P, [H|T], L, [H|G]) :- part(P, T, L, G).""",
        """fact(6,F) gcd(48,18,G) memb(X,[b,a]) memb(a,[b,a]) uniq([a,b,a,c,b],U) fib(12,F)
        upto(1,4,L) top([2,9,4],M) top([2,9,4],2) next(9,M) prime(24,P) split(2,P)
        qs([3,1,4,1,5],S)""",
    ),
    "a search with several choices in one clause": (
        """walk(3, _, Path, Path).
        walk(N, Seen, Path, All) :-
            member(D, [1, 2, -1]), M is N + D, ( M > 0 ; M == -1 ), ( M < 3 -> true ; M =:= 3 ),
            \\+ memberchk(M, Seen), walk(M, [M|Seen], [D|Path], All).
        walks(L) :- findall(P, walk(0, [0], [], P), L).""",
        "walk(0,[0],[],P) walks(L)",
    ),
    "results that are filled in later": (
        """keep([], []).
        keep([H|T], R) :- ( H > 2 -> R = [H|S] ; H > 1 -> R = [two|S] ; R = S ), keep(T, S).
        kept(N) :- keep([1, 2, 3], L), L \\== [], include(atom, L, M), \\+ M = [], length(M, N).
        qs([], R, R).
        qs([H|T], S, R) :- partition([X]>>(X < H), T, A, B), qs(A, S, [H|M]), qs(B, M, R).""",
        "kept(N) qs([3,1,2],L,[])",
    ),
    "cuts in branches": (
        """size(X, S) :- ( X < 3, !, S = small ; X < 9, S = middle ).  size(_, any).
        kind(X, K) :- ( X > 0 -> !, K = plus ; K = other ).  kind(_, last).
        two(X, Y) :- colour(X), !, kid(_, Y), !.
        local(X) :- colour(X), \\+ ( adult(Y), !, Y == max ), call(( kid(_, _), ! )).
        sign(0, S) => S = zero.  sign(N, S), N > 0 => S = plus.  sign(_, S) => S = minus.""",
        "size(1,S) size(5,S) kind(1,K) kind(0,K) two(X,Y) local(X) sign(0,S) sign(4,minus)",
    ),
    "first answers": (
        """first(X) :- colour(X), !.  over(L, X) :- member(X, L), X > 2, !.
        child(P, C) :- adult(P), once(kid(P, C)).  near(Y) :- once(path(a, Y)).
        root(N, R) :- between(1, N, R), R * R >= N, !.  key(V) :- memberchk(k-V, [j-1, k-3, k-2]).
        only(P, C) :- adult(P), ( kid(P, K) -> C = K ; C = none ).
        route(X, X, [X]) :- !.  route(X, Y, [X|R]) :- edge(X, Z), route(Z, Y, R), !.
        front(L, F) :- append(F, [x|_], L), !.""",
        """first(X) first(blue) over([1,7,3],X) child(P,C) near(Y) root(20,R) key(V) only(P,C)
        route(a,d,R) front([a,x,b,x],F)""",
    ),
    "lists of solutions": (
        """all(L) :- findall(A, paid(_, A), L).  reach(L) :- findall(Y, path(a, Y), L).
        ways(N) :- aggregate_all(count, path(a, d), N).
        total(S) :- aggregate_all(sum(A), paid(_, A), S).
        brood(P, L) :- bagof(C, kid(P, C), L).  sorted(P, L) :- setof(C, kid(P, C), L).
        kids(L) :- setof(C-P, kid(P, C), L).  anyone(L) :- bagof(C, P^kid(P, C), L).
        groups(G) :- findall(P-L, setof(C, kid(P, C), L), G).  nobody(L) :- bagof(X, kid(X, X), L).
        mixed(L) :- findall(X, ( colour(X) ; member(X, [b, a, b]) ; between(1, 2, X) ), L, [end]).
        bags(B, S) :- aggregate_all(bag(A), paid(_, A), B), aggregate_all(set(A), paid(_, A), S).
        best(W, V) :- aggregate_all(max(A, P), paid(P, A), max(_, W)),
            aggregate_all(min(A, P), paid(P, A), V).
        each(P, N) :- aggregate(count, C^kid(P, C), N).
        perms(L) :- findall(P, permutation([1, 2, 3], P), L).
        back(L) :- findall(P, permutation(P, [a, b, c]), L).
        ones(L) :- findall(x, colour(_), L).""",
        """all(L) reach(L) ways(N) total(S) brood(P,L) brood(ida,L) sorted(P,L) kids(L) anyone(L)
        groups(G) nobody(L) mixed(L) bags(B,S) best(W,V) each(P,N) perms(L) back(L) ones(L)""",
    ),
    "recursion through a list of solutions": (
        """size(T, N) :- findall(M, ( edge(T, C), size(C, M) ), Ms), sum_list(Ms, S), N is S + 1.
        tree(T, t(T, Ts)) :- findall(S, ( edge(T, C), tree(C, S) ), Ts).
        depth(T, 0) :- \\+ edge(T, _), !.
        depth(T, D) :- aggregate_all(max(E + 1), ( edge(T, C), depth(C, E) ), D).""",
        "size(a,N) tree(a,T) depth(a,D)",
    ),
    "called too early": (
        """free(X) :- \\+ kid(X, _).  a(X) :- b(X).  b(X) :- free(X).
        early(X) :- a(X), adult(X).  late(X) :- adult(X), a(X).
        count(P, N) :- findall(C, kid(P, C), L), length(L, N).
        before(P, N) :- count(P, N), adult(P).  after(P, N) :- adult(P), count(P, N).
        other(X, Y) :- X \\= Y.  pair(X, Y) :- other(X, Y), adult(X), adult(Y).
        apart(X, Y) :- X \\== Y, kid(X, _), kid(Y, _).
        inside(X) :- Y = f(X), \\+ Y = f(ida), adult(X).""",
        """early(X) early(zoe) late(X) before(P,N) before(ida,N) after(P,N) pair(X,Y) pair(ida,max)
        apart(X,Y) inside(X) inside(max) free(X)""",
    ),
    "closures": (
        """a(S) :- maplist(twice, [1, 2, 3], L), include(big, L, M), foldl(add, M, 0, S).
        b(N, L) :- maplist(add(N), [1, 2], L).  c(I, O) :- partition([X]>>(X > 1), [1, 2, 3], I, O).
        d(N, L) :- maplist([X, Y]>>(Y is X * N), [1, 2], L).
        e(L) :- maplist(maplist(twice), [[1], [2, 3]], L).
        again(G, X, Z) :- call(G, X, Y), call(G, Y, Z).  f(Z) :- again(again(twice), 1, Z).
        g(L) :- F = [X, Y]>>kid(X, Y), maplist(F, [ida, max], L).
        every([]).  every([G|Gs]) :- G, every(Gs).  h(X) :- every([adult(X), \\+ kid(X, _)]).
        step(twice). step(succ).  i(F, Y) :- step(F), call(F, 5, Y).
        j(L) :- length(L, 2), maplist(colour, L).  k(N, L) :- length(L, N), maplist(=(0), L).
        l(L) :- exclude(==(a), [a, b, a], L).  m(L) :- convlist(kid, [ida, zoe], L).
        by(O, A, B) :- atom_length(A, M), atom_length(B, N), compare(O, M, N).
        n(L) :- predsort(by, [ccc, a, bb, dd], L).  o(L) :- scanl(add, [1, 2, 3], 0, L).
        p(S) :- foldl([X, A, B]>>(B is A * X), [2, 3], 1, S).  q(X) :- G =.. [twice, 4, X], G.""",
        """a(S) b(3,L) c(I,O) d(3,L) e(L) f(Z) again(twice,3,Z) g(L) h(X) i(F,Y) j(L) k(3,L) l(L)
        m(L) n(L) o(L) p(S) q(X)""",
    ),
    "var and nonvar": (
        """conv(C, F) :- nonvar(C), !, F is C * 2 + 30.  conv(C, F) :- C is (F - 30) // 2.
        default(X, Y) :- ( var(X) -> Y = none ; Y = X ).  a(Y) :- default(_, Y).
        b(Y) :- default(1, Y).
        c(X) :- conv(X, 50).
        kind(X, K) :- ( atom(X) -> K = atom ; ground(X) -> K = term ; K = open ).
        d([A, B, C]) :- kind(a, A), kind(f(a), B), kind(f(_), C).""",
        "conv(10,F) conv(C,50) a(Y) b(Y) c(X) d(L)",
    ),
    "grammars": (
        """:- set_prolog_flag(double_quotes, codes).
        digits([D|T]) --> digit(D), !, digits(T).  digits([]) --> [].
        digit(D) --> [D], { code_type(D, digit) }.
        sum(S) --> digits(A), ( "+" -> sum(R) ; { R = 0 } ), { number_codes(N, A), S is N + R }.
        value(Text, S) :- atom_codes(Text, Codes), phrase(sum(S), Codes).
        peek(X), [X] --> [X].  ahead(X, R) :- phrase(peek(X), [a, b], R).
        :- set_prolog_flag(double_quotes, string).""",
        "value('12+30+1',S) ahead(X,R)",
    ),
}

# Goals of the library. Each is asked for the list of its solutions, in their order.
LIBRARY = r"""
atom_codes(abc, X) | atom_codes(X, [104, 105]) | atom_chars(12, X) | atom_chars(X, ['1', '2'])
atom_codes(X, "hi") | char_code(a, X) | char_code(X, 98) | atom_length(hello, X)
upcase_atom(ab, X)
atom_string(ab, X) | atom_string(X, "ab") | atom_string(12, X) | string_to_atom("a b", X)
string_chars("ab", X) | string_chars(X, [a, b]) | string_codes(ab, X) | string_codes(X, [97])
atom_number('42', X) | atom_number(abc, X) | atom_number('-0x1F', X) | atom_number('2.5', X)
number_codes(X, " 12") | number_codes(12, X) | number_chars(X, ['7']) | number_string(X, " 42")
name(X, [49, 50]) | name(X, [97]) | text_to_string(ab, X) | string_code(1, "abc", X)
atom_concat(a, 1, X) | atom_concat(X, Y, ab) | atom_concat(a, X, abc) | atom_concat(X, c, abc)
string_concat(X, Y, "ab") | string_concat(a, X, abc) | string_concat(a, b, ab), X = y
sub_atom(hello, 1, 3, X, Y) | sub_atom(banana, X, _, Y, an) | sub_atom(abc, X, 2, _, Y)
sub_atom(ab, X, Y, _, Z) | sub_atom(hello, _, 2, 0, X) | sub_atom(hello, 2, _, 0, X)
sub_string("hello", 0, 1, _, X) | sub_string("a-b", X, _, _, "-")
atomic_list_concat([a, 1, "s"], X) | atomic_list_concat([a, b], ', ', X)
atomic_list_concat(X, ',', 'a,,1')
atomic_list_concat([X, Y], -, 'a-b') | split_string("a, b,c", ",", " ", X)
split_string("/a//b/", "/", "", X)
split_string("  a b  ", "", " ", X) | split_string(" a  b ", " ", " ", X)
split_string("", ",", "", X)
split_string("a,,b", ",", ",", X) | split_string("a, ,b ", ",", " ", X)
member(X, [a, 'B', '1', '_', ' ', ?]), member(Y, [alpha, alnum, digit, upper]), char_type(X, Y)
member(X, [a, 'B', '1', '_', ' ', ?]), member(Y, [lower, space, punct, csym]), char_type(X, Y)
char_type('7', digit(X)) | char_type('A', upper(X)) | code_type(0'a, lower(X))
format(atom(X), "~w and ~a~n~d~~", [f(a - 1, [b, "s"], - c, 1 + 2 * 3, (a :- b, c)), b, 3])
format(string(X), "~2f ~0f", [3, 2.5]) | format(atom(X), "<~w>", hello)
format(codes(X), "~s", [[97]])
plus(1, X, 3) | plus(X, 1, 3) | succ(X, 3) | divmod(7, 2, X, Y) | compare(X, 1, a)
f(a, b) =.. X | X =.. [g, 1] | functor(f(a, b), X, Y) | functor(a, X, Y) | arg(X, f(a, b), Y)
append([[1], [], [2, 3]], X) | append(X, Y, [1, 2]) | flatten([a, [b, [[]], [c]]], X)
select(X, [a, b, a], Y) | selectchk(a, [a, b, a], X) | select(b, [a, b], x, X)
select(x, X, [1, 2])
nth0(X, [a, b], Y, Z) | nth1(2, X, new, [a, b]) | nextto(X, Y, [1, 2, 3]) | prefix(X, [1, 2])
delete([f(1), g, f(2)], f(_), X) | union([1, 2, 1], [2, 3], X) | subset([1], [2, 1]), X = y
is_set([a, a]), X = y | max_member(X, [1, f(a), b]) | min_member(X, [2, 1])
clumped([a, a, b, a], X)
max_member(@=<, X, [1, 3, 2]) | min_member(@=<, X, [2, 1, 3]) | last([1, 2], X) | reverse(X, [1, 2])
sumlist([1, 2], X) | exclude([V]>>(V < 2), [1, 2], X) | sort(0, @>=, [1, 3, 1], X)
sort(1, @>, [a-1, b-2, a-3], X) | sort(2, @=<, [a-2, b-1, c-2], X) | keysort([b-1, a-2, b-0], X)
pairs_keys_values([a-1, b-2], X, Y) | pairs_keys_values(X, [a], [1]) | pairs_keys([a-1], X)
pairs_values([a-1], X) | transpose_pairs([a-2, b-1], X) | group_pairs_by_key([a-1, a-2, b-3], X)
map_list_to_pairs(atom_length, [ab, c], X) | ord_union([a, c], [b], X)
ord_subtract([a, b], [a], X)
ord_add_element([a, c], b, X) | list_to_ord_set([b, a, b], X)
foldl([A, B, C, D]>>(D is C + A * B), [1, 2], [3, 4], 0, X)
"""
