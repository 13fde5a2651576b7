% For a program without doubles, where a float stands for the decimal that it is spelled as.
% A definition here takes the place of one with the same name in support.pl.

'$builtin:is'(Result, Expression) :-
    % As is/2, but exact: 0.1 + 0.2 is 0.3.
    '$builtin:_evaluate'(Expression, Value), '$builtin:_written'(Value, Result).

'$builtin:holds'(Comparison) :-
    Comparison =.. [Sign, A, B], '$builtin:_evaluate'(A, X), '$builtin:_evaluate'(B, Y),
    (   X < Y -> memberchk(Sign, [<, =<, =\=])
    ;   X > Y -> memberchk(Sign, [>, >=, =\=])
    ;   memberchk(Sign, [=:=, =<, >=])
    ).

'$builtin:_evaluate'(Expression, Value) :-
    (   number(Expression) -> '$builtin:_exact'(Expression, Value)
    ;   Expression =.. [Name, A]
    ->  '$builtin:_evaluate'(A, X), Exact =.. [Name, X], Value is Exact
    ;   Expression =.. [Name, A, B], '$builtin:_evaluate'(A, X), '$builtin:_evaluate'(B, Y),
        ( Name == (/) -> Y =\= 0, Value is X rdiv Y ; Exact =.. [Name, X, Y], Value is Exact )
    ).

'$builtin:_exact'(Term, Exact) :-
    % Each float becomes the shortest decimal that reads as it, held as a rational.
    (   float(Term)
    ->  Term > -1.0Inf, Term < 1.0Inf,
        once(( between(0, inf, Places),
               Decimal is round(rational(Term) * 10 ^ Places) rdiv 10 ^ Places,
               float(Decimal) =:= Term )),
        Exact = Decimal
    ;   compound(Term)
    ->  compound_name_arguments(Term, Name, Args), '$builtin:_exactItems'(Args, Items),
        compound_name_arguments(Exact, Name, Items)
    ;   var(Term) -> true
    ;   Exact = Term
    ).

'$builtin:_exactItems'([], []).
'$builtin:_exactItems'([A|As], [B|Bs]) :- '$builtin:_exact'(A, B), '$builtin:_exactItems'(As, Bs).

'$builtin:_written'(Exact, Term) :-
    % A decimal of up to 15 digits becomes a float. Any other fraction stays a rational.
    (   rational(Exact), \+ integer(Exact), abs(Exact) < 10 ^ 14,
        Whole is truncate(abs(Exact)), atom_length(Whole, Length), Scale is 10 ^ (15 - Length),
        Digits is Exact * Scale, integer(Digits)
    ->  Term is float(Digits) / Scale
    ;   compound(Exact)
    ->  compound_name_arguments(Exact, Name, Args), '$builtin:_writtenItems'(Args, Items),
        compound_name_arguments(Term, Name, Items)
    ;   Term = Exact
    ).

'$builtin:_writtenItems'([], []).
'$builtin:_writtenItems'([A|As], [B|Bs]) :- '$builtin:_written'(A, B), '$builtin:_writtenItems'(As, Bs).

'$builtin:_results'([], []).
'$builtin:_results'([Exact|Values], [Term|Terms]) :-
    ( ground(Term) -> true ; '$builtin:_written'(Exact, Term) ), '$builtin:_results'(Values, Terms).

'$builtin:aggregate'(Template, Key, Goal, Result) :-
    Template =.. [Function, Value], findall(Key-Value, Goal, Found), sort(Found, Distinct),
    findall(X, ( lists:member(_-V, Distinct), '$builtin:_exact'(V, X) ), Values),
    (   Function == sum -> '$builtin:sumList'(Values, Exact)
    ;   '$builtin:_extreme'(Function, Values, Exact)
    ),
    '$builtin:_written'(Exact, Result).

'$builtin:list'(Value, Keys, Goal, List) :-
    findall(Place-Value,
        ( Goal, '$builtin:_exact'(Keys-Value, Exact), '$builtin:_key'(Exact, Place) ),
        Found),
    sort(Found, Sorted), findall(Item, lists:member(_-Item, Sorted), Items), List = Items.

'$builtin:add'(A, B, Result) :- rational(A), rational(B), Result is A + B.

'$builtin:subtract'(A, B, Result) :- rational(A), rational(B), Result is A - B.

'$builtin:multiply'(A, B, Result) :- rational(A), rational(B), Result is A * B.

'$builtin:divide'(A, B, Result) :- rational(A), rational(B), B =\= 0, Result is A rdiv B.

'$builtin:mod'(A, B, Result) :- '$builtin:div'(A, B, Times), Result is A - B * Times.

'$builtin:_finite'(A) :- rational(A).

'$builtin:_numberOrder'(A, B, Order) :- compare(Order, A, B).

'$builtin:_place'(Number, Number).

'$builtin:_factor'(A, A) :- rational(A).

'$builtin:_doubleText'(_, _) :- fail.
