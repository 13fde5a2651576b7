% The built-ins that no single Prolog goal computes. A written program gets those that it needs.
% A function's result is its last argument; a name that ends in * takes the others as a list.
% Each paragraph defines one predicate. All fail, and never raise, on the wrong kind of value.

'$builtin:add'(A, B, Result) :-
    ( rational(A), rational(B) -> Result is A + B ; '$builtin:_inexact'(+, [A, B], Result) ).

'$builtin:subtract'(A, B, Result) :-
    ( rational(A), rational(B) -> Result is A - B ; '$builtin:_inexact'(-, [A, B], Result) ).

'$builtin:multiply'(A, B, Result) :-
    ( rational(A), rational(B) -> Result is A * B ; '$builtin:_inexact'(*, [A, B], Result) ).

'$builtin:divide'(A, B, Result) :-
    (   rational(A), rational(B) -> B =\= 0, Result is A rdiv B
    ;   '$builtin:toDouble'(B, Y), Y =\= 0,
        (   A == -0.0e0, Y =:= Y -> Result is A * sign(Y)
        ;   '$builtin:_inexact'(/, [A, Y], Result)
        )
    ).

'$builtin:quotient'(A, B, Result) :-
    '$builtin:divide'(A, B, Ratio), '$builtin:truncate'(Ratio, Result).

'$builtin:rem'(A, B, Result) :-
    '$builtin:quotient'(A, B, Quotient), '$builtin:multiply'(B, Quotient, Whole),
    '$builtin:subtract'(A, Whole, Result).

'$builtin:div'(A, B, Result) :- '$builtin:divide'(A, B, Ratio), '$builtin:floor'(Ratio, Result).

'$builtin:mod'(A, B, Result) :-
    (   rational(A), rational(B)
    ->  B =\= 0, Result is A - B * floor(A rdiv B)
    ;   '$builtin:toDouble'(A, X), '$builtin:toDouble'(B, Y), Y =\= 0,
        (   ( \+ '$builtin:_finite'(X) ; Y =\= Y ) -> Result = 1.5NaN
        ;   '$builtin:_finite'(Y)
        ->  P is rational(X), Q is rational(Y), '$builtin:mod'(P, Q, Rest),
            '$builtin:toDouble'(Rest, Z), Result is copysign(Z, Y)
        ;   sign(X) =:= -sign(Y) -> Result = Y
        ;   Result is copysign(X, Y)
        )
    ).

'$builtin:min'(A, B, Result) :-
    number(A), number(B), ( '$builtin:_numberOrder'(B, A, <) -> Result = B ; Result = A ).

'$builtin:max'(A, B, Result) :-
    number(A), number(B), ( '$builtin:_numberOrder'(B, A, >) -> Result = B ; Result = A ).

'$builtin:power'(A, B, Result) :-
    (   rational(A), integer(B)
    ->  ( B >= 0 -> Result is A ^ B ; A =\= 0, Result is 1 rdiv A ^ (-B) )
    ;   B == -1.0Inf, '$builtin:toDouble'(A, X), X =:= 0 -> Result = 1.0Inf
    ;   '$builtin:_math'(**, [A, B], Power), '$builtin:toDouble'(Power, Result)
    ).

'$builtin:sign'(A, Result) :- number(A), ( A =:= 0 -> Result = A ; Result is sign(A) ).

'$builtin:floor'(A, Result) :- '$builtin:_finite'(A), Result is floor(A).

'$builtin:ceiling'(A, Result) :- '$builtin:_finite'(A), Result is ceiling(A).

'$builtin:truncate'(A, Result) :- '$builtin:_finite'(A), Result is truncate(A).

'$builtin:roundHalfAway'(A, Result) :- '$builtin:_finite'(A), Result is round(A).
'$builtin:roundHalfAway'(A, Places, Result) :-
    '$builtin:_scaled'(A, Places, Scale, Scaled), '$builtin:roundHalfAway'(Scaled, Whole),
    Result is Whole rdiv Scale.

'$builtin:round'(A, Result) :- '$builtin:_finite'(A), Result is floor(rational(A) + 1r2).
'$builtin:round'(A, Places, Result) :-
    '$builtin:_scaled'(A, Places, Scale, Scaled), '$builtin:round'(Scaled, Whole),
    Result is Whole rdiv Scale.

'$builtin:roundHalfEven'(A, Result) :-
    '$builtin:round'(A, Up),
    ( Up - rational(A) =:= 1r2 -> Result is Up - Up mod 2 ; Result = Up ).
'$builtin:roundHalfEven'(A, Places, Result) :-
    '$builtin:_scaled'(A, Places, Scale, Scaled), '$builtin:roundHalfEven'(Scaled, Whole),
    Result is Whole rdiv Scale.

'$builtin:_scaled'(A, Places, Scale, Scaled) :-
    '$builtin:_finite'(A), integer(Places),
    Scale is 10 ^ max(Places, 0) rdiv 10 ^ max(-Places, 0), Scaled is rational(A) * Scale.

'$builtin:toDouble'(A, Result) :-
    (   float(A) -> Result = A
    ;   integer(A), abs(A) =< 9007199254740992 -> Result is float(A)
    ;   % To 53 bits first, since float/1 does not round a tie to the even side.
        rational(A, N, D), Guess is msb(abs(N)) - msb(D), '$builtin:_twoTo'(Guess, Power),
        ( abs(A) < Power -> Top is Guess - 1 ; Top = Guess ),
        Last is max(Top - 52, -1074), '$builtin:_twoTo'(Last, Unit),
        Units is A rdiv Unit, '$builtin:roundHalfEven'(Units, Whole),
        '$builtin:_real'(copysign(float(Whole * Unit), sign(A)), Result)
    ).

'$builtin:_twoTo'(N, Power) :- ( N >= 0 -> Power is 2 ^ N ; Power is 1 rdiv 2 ^ (-N) ).

'$builtin:sqrt'(A, Result) :- '$builtin:_math'(sqrt, [A], Result).

'$builtin:exp'(A, Result) :- '$builtin:_math'(exp, [A], Result).

'$builtin:sin'(A, Result) :- '$builtin:_math'(sin, [A], Result).

'$builtin:cos'(A, Result) :- '$builtin:_math'(cos, [A], Result).

'$builtin:tan'(A, Result) :- '$builtin:_math'(tan, [A], Result).

'$builtin:asin'(A, Result) :- '$builtin:_math'(asin, [A], Result).

'$builtin:acos'(A, Result) :- '$builtin:_math'(acos, [A], Result).

'$builtin:atan'(A, Result) :- '$builtin:_math'(atan, [A], Result).

'$builtin:atan2'(A, B, Result) :- '$builtin:_math'(atan2, [A, B], Result).

'$builtin:ln'(A, Result) :- '$builtin:_logarithm'(log, A, Result).

'$builtin:log10'(A, Result) :- '$builtin:_logarithm'(log10, A, Result).

'$builtin:_logarithm'(Function, A, Result) :-
    (   integer(A), A > 0, \+ '$builtin:toDouble'(A, _)
    ->  Bits is msb(A) + 1, Scaled is A rdiv 2 ^ Bits,
        '$builtin:_math'(Function, [Scaled], Rest), '$builtin:_math'(Function, [2], Step),
        Result is Rest + Step * Bits
    ;   '$builtin:_math'(Function, [A], Result)
    ).

'$builtin:_math'(Function, Args, Result) :-
    % Such a function hands on an infinity or a NaN, but makes none.
    '$builtin:_inexact'(Function, Args, Value),
    (   '$builtin:_finite'(Value) -> true
    ;   Value =\= Value -> memberchk(1.5NaN, Args)
    ;   \+ forall(lists:member(A, Args), '$builtin:_finite'(A))
    ),
    Result = Value.

'$builtin:_inexact'(Function, Args, Result) :-
    '$builtin:_doubles'(Args, Doubles), Expression =.. [Function|Doubles],
    ( '$builtin:_real'(Expression, Value) -> true ; '$builtin:_ieee'(Expression, Value) ),
    Result = Value.

'$builtin:_doubles'([], []).
'$builtin:_doubles'([A|Rest], [X|Others]) :-
    '$builtin:toDouble'(A, X), '$builtin:_doubles'(Rest, Others).

'$builtin:_ieee'(Expression, Result) :-
    current_prolog_flag(float_overflow, Overflow), current_prolog_flag(float_undefined, Undefined),
    setup_call_cleanup(
        ( set_prolog_flag(float_overflow, infinity), set_prolog_flag(float_undefined, nan) ),
        '$builtin:_real'(Expression, Result),
        ( set_prolog_flag(float_overflow, Overflow), set_prolog_flag(float_undefined, Undefined) )
    ).

'$builtin:_real'(Expression, Result) :-
    catch(Value is Expression, error(evaluation_error(_), _), fail), Result = Value.

'$builtin:_finite'(A) :- ( float(A) -> A > -1.0Inf, A < 1.0Inf ; rational(A) ).

'$builtin:aggregate'(Template, Key, Goal, Result) :-
    Template =.. [Function, Value], findall(Key-Value, Goal, Found), sort(Found, Distinct),
    findall(V, lists:member(_-V, Distinct), Values),
    (   forall(lists:member(N, Values), number(N))
    ->  '$builtin:_ofNumbers'(Function, Values, Result)
    ;   Function \== sum, '$builtin:_extreme'(Function, Values, Result)
    ).

'$builtin:_ofNumbers'(Function, Values, Result) :-
    % In one fixed order, on which a sum of doubles and a tie between kinds depend.
    findall(Place-Kind-N,
        (   lists:member(N, Values), '$builtin:_place'(N, Place),
            ( float(N) -> Kind = 1 ; Kind = 0 )
        ),
        Ranked),
    msort(Ranked, Sorted), findall(N, lists:member(_-N, Sorted), Numbers),
    (   Function == sum -> '$builtin:sumList'(Numbers, Result)
    ;   Numbers = [1.5NaN|_] -> fail
    ;   Function == min -> Numbers = [Result|_]
    ;   lists:last(Numbers, Result)
    ).

'$builtin:_extreme'(Function, Values, Result) :-
    % Among spellings of one moment the last wins. Durations may have no best one.
    findall(Text-V, ( lists:member(V, Values), format(string(Text), "~w", [V]) ), Spelled),
    sort(Spelled, [_-First|Others]), '$builtin:_best'(Others, Function, First, Best),
    forall(lists:member(V, Values), '$builtin:_beats'(Function, Best, V)), Result = Best.

'$builtin:_best'([], _, Best, Best).
'$builtin:_best'([_-Value|Rest], Function, Before, Best) :-
    ( '$builtin:_beats'(Function, Value, Before) -> Next = Value ; Next = Before ),
    '$builtin:_best'(Rest, Function, Next, Best).

'$builtin:_beats'(min, A, B) :- '$builtin:lessOrEqual'(A, B).
'$builtin:_beats'(max, A, B) :- '$builtin:lessOrEqual'(B, A).

'$builtin:list'(Value, Keys, Goal, List) :-
    findall(Place-Value, ( Goal, '$builtin:_key'(Keys-Value, Place) ), Found),
    sort(Found, Sorted), findall(Item, lists:member(_-Item, Sorted), Items), List = Items.

'$builtin:gcd'(A, B, Result) :- integer(A), integer(B), Result is gcd(A, B).

'$builtin:bitAnd'(A, B, Result) :- integer(A), integer(B), Result is A /\ B.

'$builtin:bitOr'(A, B, Result) :- integer(A), integer(B), Result is A \/ B.

'$builtin:bitXor'(A, B, Result) :- integer(A), integer(B), Result is A xor B.

'$builtin:int32'(A, Result) :- integer(A), Result is (A + 2147483648) mod 4294967296 - 2147483648.

'$builtin:uint32'(A, Result) :- integer(A), Result is A mod 4294967296.

'$builtin:bitNot'(A, Result) :- integer(A), Result is \ A.

'$builtin:shiftLeft'(A, B, Result) :-
    integer(A), integer(B), '$builtin:_twoTo'(B, Scale), Result is floor(A * Scale).

'$builtin:shiftRight'(A, B, Result) :- integer(B), C is -B, '$builtin:shiftLeft'(A, C, Result).

'$builtin:between'(Low, High, N) :-
    integer(Low), integer(High), ( var(N) -> true ; integer(N) ), between(Low, High, N).

'$builtin:successor'(A, B) :-
    ( integer(A) -> B is A + 1 ; integer(B), A is B - 1 ), A >= 0.

'$builtin:less'(A, B) :- '$builtin:_order'(A, B, <).

'$builtin:lessOrEqual'(A, B) :-
    '$builtin:_order'(A, B, Order), ( Order == (<) -> true ; Order == (=) ).

'$builtin:greater'(A, B) :- '$builtin:_order'(A, B, >).

'$builtin:greaterOrEqual'(A, B) :- '$builtin:lessOrEqual'(B, A).

'$builtin:sameValue'(A, B) :- '$builtin:_order'(A, B, =).

'$builtin:otherValue'(A, B) :- '$builtin:_order'(A, B, Order), Order \== (=).

'$builtin:equalValue'(A, B) :- ( '$builtin:sameValue'(A, B) -> true ; A == B, \+ number(A) ).

'$builtin:unequalValue'(A, B) :- \+ '$builtin:equalValue'(A, B).

'$builtin:_order'(A, B, Order) :-
    (   number(A), number(B)
    ->  '$builtin:_numberOrder'(A, B, Order)
    ;   string(A), string(B)
    ->  compare(Order, A, B)
    ;   '$builtin:_value'(A, Kind, X), '$builtin:_value'(B, Kind, Y)
    ->  ( X = M1-S1, Y = M2-S2 -> once(( M1 =:= M2 ; S1 =:= S2 )) ; true ),
        compare(Order, X, Y)
    ).

'$builtin:_numberOrder'(A, B, Order) :-
    (   rational(A), rational(B) -> compare(Order, A, B)
    ;   ( A =\= A ; B =\= B ) -> Order = none
    ;   float(A), float(B) -> ( A < B -> Order = (<) ; A > B -> Order = (>) ; Order = (=) )
    ;   '$builtin:_place'(A, X), '$builtin:_place'(B, Y), compare(Order, X, Y)
    ).

'$builtin:_place'(Number, Place) :-
    % Prolog would round an exact number to compare it with a float.
    (   '$builtin:_finite'(Number) -> Exact is rational(Number), Place = [2, Exact]
    ;   Number < 0 -> Place = [1]
    ;   Number > 0 -> Place = [3]
    ;   Place = [0]
    ).

'$builtin:_value'('$typed'(Text, '<http://www.w3.org/2001/XMLSchema#boolean>'), boolean, Text) :-
    ( Text == "false" -> true ; Text == "true" ).
'$builtin:_value'(Term, Kind, Value) :-
    '$builtin:_temporal'(Term, Own, Value), ( Own == '_dateTime' -> Kind = '_date' ; Kind = Own ).

'$builtin:_temporal'(Term, Kind, Value) :-
    compound(Term), compound_name_arguments(Term, Kind, Fields),
    forall(lists:member(Field, Fields), '$builtin:_decimal'(Field)),
    (   Kind == '_duration'
    ->  Fields = [Y, Mo, D, H, Mi, S], '$builtin:_whole'([Y, Mo, D, H, Mi]),
        Months is Y * 12 + Mo, Seconds is ((D * 24 + H) * 60 + Mi) * 60 + S,
        Months * Seconds >= 0, Value = Months-Seconds
    ;   (   Kind == '_date' -> Fields = [Y, Mo, D|Rest], H = 0, Mi = 0, S = 0
        ;   Kind == '_time' -> Fields = [H, Mi, S|Rest], Y = 0, Mo = 3, D = 1
        ;   Kind == '_dateTime', Fields = [Y, Mo, D, H, Mi, S|Rest]
        ),
        ( Rest == [] -> Zone = 0 ; Rest = [Zone] ),
        '$builtin:_whole'([Y, Mo, D, H, Mi, Zone]), abs(Zone) =< 840,
        '$builtin:_day'(Y, Mo, D, Day), '$builtin:_day'(Y, Mo + 1, 1, NextMonth),
        between(1, 12, Mo), D >= 1, Day < NextMonth,
        Time is (H * 60 + Mi) * 60 + S,
        H >= 0, between(0, 59, Mi), S >= 0, S < 60, Time =< 86400,
        ( Kind == '_time', Time =:= 86400 -> Clock = 0 ; Clock is Day * 86400 + Time ),
        Value is Clock - 60 * Zone
    ).

'$builtin:_decimal'(A) :- rational(A, _, D), 10 ^ msb(D) mod D =:= 0.

'$builtin:_whole'(Numbers) :- forall(lists:member(N, Numbers), integer(N)).

'$builtin:_day'(Year, Month, Day, Number) :-
    Months is Year * 12 + Month - 3, Y is Months div 12, M is Months mod 12,
    Number is Y * 365 + Y div 4 - Y div 100 + Y div 400 + (153 * M + 2) div 5 + Day - 1.

'$builtin:isDecimal'(A) :- rational(A).

'$builtin:isDouble'(A) :- float(A).

'$builtin:isFloat'(A) :- number(A), \+ integer(A).

'$builtin:isAtom'(A) :- atom(A).

'$builtin:isSymbol'(A) :- '$builtin:_name'(A, symbol, _).

'$builtin:isName'(A) :- '$builtin:_name'(A, _, _).

'$builtin:isIri'(A) :- '$builtin:_name'(A, iri, _), \+ '$builtin:isBlank'(A).

'$builtin:iriString'(A, B) :-
    '$builtin:_name'(A, iri, Text), ( var(B) -> B = Text ; '$builtin:_text'(B, Text) ).

'$builtin:isBlank'(A) :-
    ( compound(A) -> compound_name_arity(A, Name, _) ; Name = A ),
    atom(Name), sub_atom(Name, 0, _, _, '$skolem:').

'$builtin:isAtomic'(A) :- \+ '$builtin:isCompound'(A).

'$builtin:isCompound'(A) :-
    compound(A), A \= '$typed'(_, _), A \= '$tagged'(_, _), \+ '$builtin:_temporal'(A, _, _).

'$builtin:isLiteral'(A) :- \+ '$builtin:_name'(A, _, _), '$builtin:isAtomic'(A).

'$builtin:lacksDatatype'(A, Type) :-
    '$builtin:isLiteral'(A), '$builtin:_name'(Type, iri, _), \+ '$builtin:hasDatatype'(A, Type).

'$builtin:outsideDatatype'(A, Type) :- '$builtin:_known'(A), '$builtin:lacksDatatype'(A, Type).

'$builtin:differentLiterals'(A, B) :- A \== B, '$builtin:_known'(A), '$builtin:_known'(B).

'$builtin:_known'(A) :-
    % A literal of an unknown datatype could stand for any value.
    (   A \= '$typed'(_, _) -> '$builtin:isLiteral'(A)
    ;   A = '$typed'(_, Type), atom_concat('<http://www.w3.org/2001/XMLSchema#', Rest, Type)
    ->  atom_concat(Name, >, Rest),
        once(( '$builtin:_isXsd'(Name) ; memberchk(Name, [anyURI, hexBinary, base64Binary]) ))
    ;   A = '$typed'(_, Type),
        memberchk(Type, [
            '<http://www.w3.org/2002/07/owl#rational>',
            '<http://www.w3.org/1999/02/22-rdf-syntax-ns#PlainLiteral>',
            '<http://www.w3.org/1999/02/22-rdf-syntax-ns#XMLLiteral>'
        ])
    ).

'$builtin:hasDatatype'(A, Type) :-
    atom(Type),
    (   atom_concat('<http://www.w3.org/2001/XMLSchema#', Rest, Type), atom_concat(Name, >, Rest)
    ->  ( '$builtin:_isXsd'(Name) -> once('$builtin:_xsd'(Name, A)) ; A = '$typed'(_, Type) )
    ;   Type == '<http://www.w3.org/2000/01/rdf-schema#Literal>' -> '$builtin:isLiteral'(A)
    ;   Type == '<http://www.w3.org/1999/02/22-rdf-syntax-ns#langString>' -> A = '$tagged'(_, _)
    ;   Type == '<http://www.w3.org/1999/02/22-rdf-syntax-ns#PlainLiteral>' -> '$builtin:_text'(A, _)
    ;   Type == '<http://www.w3.org/2002/07/owl#rational>' -> rational(A)
    ;   Type == '<http://www.w3.org/2002/07/owl#real>' -> rational(A)
    ;   A = '$typed'(_, Type)
    ).

'$builtin:_xsd'(string, A) :- string(A).
'$builtin:_xsd'(boolean, A) :- '$builtin:_value'(A, boolean, _).
'$builtin:_xsd'(double, A) :- float(A).
'$builtin:_xsd'(float, A) :- float(A), \+ ( abs(A) > 3.4028235e38, abs(A) < 1.0Inf ).
'$builtin:_xsd'(decimal, A) :- '$builtin:_decimal'(A).
'$builtin:_xsd'(integer, A) :- integer(A).
'$builtin:_xsd'(nonNegativeInteger, A) :- integer(A), A >= 0.
'$builtin:_xsd'(positiveInteger, A) :- integer(A), A > 0.
'$builtin:_xsd'(nonPositiveInteger, A) :- integer(A), A =< 0.
'$builtin:_xsd'(negativeInteger, A) :- integer(A), A < 0.
'$builtin:_xsd'(long, A) :- integer(A), A >= -(2 ^ 63), A < 2 ^ 63.
'$builtin:_xsd'(int, A) :- integer(A), A >= -(2 ^ 31), A < 2 ^ 31.
'$builtin:_xsd'(short, A) :- integer(A), A >= -(2 ^ 15), A < 2 ^ 15.
'$builtin:_xsd'(byte, A) :- integer(A), A >= -(2 ^ 7), A < 2 ^ 7.
'$builtin:_xsd'(unsignedLong, A) :- integer(A), A >= 0, A < 2 ^ 64.
'$builtin:_xsd'(unsignedInt, A) :- integer(A), A >= 0, A < 2 ^ 32.
'$builtin:_xsd'(unsignedShort, A) :- integer(A), A >= 0, A < 2 ^ 16.
'$builtin:_xsd'(unsignedByte, A) :- integer(A), A >= 0, A < 2 ^ 8.
'$builtin:_xsd'(date, A) :- '$builtin:_temporal'(A, '_date', _).
'$builtin:_xsd'(time, A) :- '$builtin:_temporal'(A, '_time', _).
'$builtin:_xsd'(dateTime, A) :- '$builtin:_temporal'(A, '_dateTime', _).
'$builtin:_xsd'(dateTimeStamp, A) :- '$builtin:_temporal'(A, '_dateTime', _), functor(A, _, 7).
'$builtin:_xsd'(duration, A) :- '$builtin:_temporal'(A, '_duration', _).
'$builtin:_xsd'(dayTimeDuration, A) :- '$builtin:_temporal'(A, '_duration', 0-_).
'$builtin:_xsd'(yearMonthDuration, A) :- '$builtin:_temporal'(A, '_duration', _-0).
'$builtin:_xsd'(normalizedString, A) :- string(A), split_string(A, "\t\n\r", "", [_]).
'$builtin:_xsd'(token, A) :- string(A), '$builtin:normalizeSpace'(A, A).
'$builtin:_xsd'(language, A) :-
    string(A), split_string(A, "-", "", [First|Rest]), '$builtin:_within'(First, [65-90, 97-122]),
    forall(lists:member(Part, [First|Rest]),
        ( '$builtin:_within'(Part, [48-57, 65-90, 97-122]), string_length(Part, N), N =< 8 )).
'$builtin:_xsd'('NMTOKEN', A) :-
    string(A), '$builtin:_nameStart'(Start),
    '$builtin:_within'(A, [45-46, 48-57, 0xB7-0xB7, 0x300-0x36F, 0x203F-0x2040|Start]).
'$builtin:_xsd'('Name', A) :-
    '$builtin:_xsd'('NMTOKEN', A), sub_string(A, 0, 1, _, First),
    '$builtin:_nameStart'(Start), '$builtin:_within'(First, Start).
'$builtin:_xsd'('NCName', A) :- '$builtin:_xsd'('Name', A), \+ sub_string(A, _, _, _, ":").

'$builtin:_nameStart'(Ranges) :-
    Ranges = [
        58-58, 65-90, 95-95, 97-122, 0xC0-0xD6, 0xD8-0xF6, 0xF8-0x2FF, 0x370-0x37D, 0x37F-0x1FFF,
        0x200C-0x200D, 0x2070-0x218F, 0x2C00-0x2FEF, 0x3001-0xD7FF, 0xF900-0xFDCF, 0xFDF0-0xFFFD,
        0x10000-0xEFFFF
    ].

'$builtin:_within'(Text, Ranges) :-
    string_codes(Text, Codes), Codes \== [],
    forall(lists:member(C, Codes), ( lists:member(Low-High, Ranges), between(Low, High, C) )).

'$builtin:_isXsd'(Name) :-
    memberchk(Name, [
        string, boolean, double, float, decimal, integer, nonNegativeInteger, positiveInteger,
        nonPositiveInteger, negativeInteger, long, int, short, byte, unsignedLong, unsignedInt,
        unsignedShort, unsignedByte, date, time, dateTime, dateTimeStamp, duration, dayTimeDuration,
        yearMonthDuration, normalizedString, token, language, 'NMTOKEN', 'Name', 'NCName'
    ]).

'$builtin:_name'(Atom, Kind, Text) :-
    (   Atom == [] -> Kind = symbol, Text = "[]"
    ;   \+ atom(Atom) -> fail
    ;   string_concat('$symbol:', Rest, Atom) -> Kind = symbol, Text = Rest
    ;   string_concat('$iri:', Rest, Atom) -> Kind = iri, Text = Rest
    ;   string_concat($, Rest, Atom) -> Kind = iri, string_concat('urn:sweethub:', Rest, Text)
    ;   sub_atom(Atom, 0, 1, _, <), sub_atom(Atom, _, 1, 0, >), '$builtin:_scheme'(Atom)
    ->  Kind = iri, sub_string(Atom, 1, _, 1, Text)
    ;   Kind = symbol, atom_string(Atom, Text)
    ).

'$builtin:_scheme'(Atom) :-
    once(sub_atom(Atom, Colon, 1, _, :)), Length is Colon - 1, sub_atom(Atom, 1, Length, _, Scheme),
    atom_codes(Scheme, [First|Rest]), First < 128, code_type(First, csymf), First =\= 0'_,
    forall(lists:member(C, Rest), ( C < 128, code_type(C, alnum) ; memberchk(C, `+.-`) )).

'$builtin:standardLess'(A, B) :- '$builtin:_key'(A, X), '$builtin:_key'(B, Y), X @< Y.

'$builtin:standardLessOrEqual'(A, B) :- \+ '$builtin:standardLess'(B, A).

'$builtin:_key'(Term, Key) :-
    (   number(Term) -> '$builtin:_place'(Term, Place), Key = [0, Place, Term]
    ;   string(Term) -> Key = [1, Term]
    ;   Term == [] -> Key = [2]
    ;   '$builtin:_name'(Term, Kind, Text)
    ->  ( Kind == symbol -> Key = [2, Text] ; Key = [2, Text, iri] )
    ;   '$builtin:_literal'(Term, Parts) -> Key = [4|Parts]
    ;   compound_name_arguments(Term, Name, Args), length(Args, Arity),
        findall(K, ( lists:member(T, [Name|Args]), '$builtin:_key'(T, K) ), Keys),
        Key = [5, Arity|Keys]
    ).

'$builtin:_literal'('$typed'(Text, Type), [Text, Iri, '']) :- '$builtin:_name'(Type, _, Iri).
'$builtin:_literal'('$tagged'(Text, Language), [Text, Iri, Language]) :-
    Iri = "http://www.w3.org/1999/02/22-rdf-syntax-ns#langString".

'$builtin:aspLess'(A, B) :- '$builtin:_aspKey'(A, X), '$builtin:_aspKey'(B, Y), X @< Y.

'$builtin:aspLessOrEqual'(A, B) :- \+ '$builtin:aspLess'(B, A).

'$builtin:aspGreater'(A, B) :- '$builtin:aspLess'(B, A).

'$builtin:aspGreaterOrEqual'(A, B) :- \+ '$builtin:aspLess'(A, B).

'$builtin:_aspKey'(Term, Key) :-
    (   Term == '#inf' -> Key = [0, 0]
    ;   Term == '#sup' -> Key = [8, 0]
    ;   Term == 1.5NaN -> Key = [7]
    ;   rational(Term) -> '$builtin:_place'(Term, Place), Key = [1, Place]
    ;   float(Term) -> '$builtin:_place'(Term, Place), Key = [1, Place, Term]
    ;   string(Term) -> Key = [3, Term]
    ;   '$builtin:_name'(Term, Kind, Text) -> ( Kind == symbol -> Key = [2, 0, Text] ; Key = [5, Text] )
    ;   '$builtin:_literal'(Term, Parts) -> Key = [6|Parts]
    ;   Term = -(Inner), '$builtin:_signable'(Inner)
    ->  '$builtin:_aspKey'(Inner, [Rank, Signs|Rest]), More is Signs + 1, Key = [Rank, More|Rest]
    ;   compound_name_arity(Term, Name, 0) -> '$builtin:_aspKey'('_apply'(Name), Key)
    ;   compound_name_arguments(Term, Name, Args), length(Args, Arity),
        findall(K, ( lists:member(T, [Name|Args]), '$builtin:_aspKey'(T, K) ), Keys),
        Key = [4, 0, Arity|Keys]
    ).

'$builtin:_signable'(A) :- ( compound(A) -> \+ '$builtin:_literal'(A, _) ; '$builtin:isSymbol'(A) ).

'$builtin:aspMinus'(A, Result) :-
    (   number(A) -> Result is -A
    ;   A = -(Inner) -> Result = Inner
    ;   '$builtin:_signable'(A), A \== '#inf', A \== '#sup', Result = -(A)
    ).

'$builtin:aspPower'(A, B, Result) :-
    integer(A), integer(B), ( B >= 0 -> Result is A ^ B ; A =\= 0, Result = 0 ).

'$builtin:member'(Item, List) :-
    is_list(List), lists:list_to_set(List, Set), lists:member(Item, Set).

'$builtin:notMember'(Item, List) :- is_list(List), \+ memberchk(Item, List).

'$builtin:listAppend'(Front, Back, Whole) :-
    ( is_list(Whole) -> true ; is_list(Front), is_list(Back) ), lists:append(Front, Back, Whole).

'$builtin:selected'(Item, List, Rest) :- is_list(List), lists:select(Item, List, Rest).

'$builtin:itemFrom0'(N, List, Item) :-
    is_list(List), lists:nth0(Position, List, Item), N = Position.

'$builtin:itemFrom1'(N, List, Item) :-
    is_list(List), lists:nth1(Position, List, Item), N = Position.

'$builtin:isEmptyList'([]).

'$builtin:makeList*'(List, List).

'$builtin:length'(List, Result) :- is_list(List), length(List, N), Result = N.

'$builtin:first'([First|Rest], First) :- is_list(Rest).

'$builtin:rest'([_|Rest], Rest) :- is_list(Rest).

'$builtin:last'(List, Result) :- is_list(List), lists:last(List, Result).

'$builtin:reverse'(List, Result) :- is_list(List), lists:reverse(List, Result).

'$builtin:concatenate*'(Lists, Result) :-
    forall(lists:member(List, Lists), is_list(List)), lists:append(Lists, Result).

'$builtin:distinctValues'(List, Result) :-
    is_list(List), lists:list_to_set(List, Set), Result = Set.

'$builtin:intersection'(A, B, Result) :-
    is_list(A), is_list(B), findall(X, ( lists:member(X, A), memberchk(X, B) ), Result).

'$builtin:except'(A, B, Result) :-
    is_list(A), is_list(B), findall(X, ( lists:member(X, A), \+ memberchk(X, B) ), Result).

'$builtin:removeItem'(List, Item, Result) :-
    is_list(List), lists:delete(List, Item, Result).

'$builtin:sortedItems'(List, Result) :-
    is_list(List), findall(K-X, ( lists:member(X, List), '$builtin:_key'(X, K) ), Pairs),
    keysort(Pairs, Sorted), findall(X, lists:member(_-X, Sorted), Result).

'$builtin:integerList'(Low, High, Result) :-
    integer(Low), integer(High), lists:numlist(Low, High, List), Result = List.

'$builtin:sumList'(List, Result) :- is_list(List), '$builtin:_sum'(List, 0, Result).

'$builtin:_sum'([], Total, Total).
'$builtin:_sum'([N|Rest], Before, Total) :-
    '$builtin:add'(Before, N, After), '$builtin:_sum'(Rest, After, Total).

'$builtin:maxList'([Last], Last) :- number(Last).
'$builtin:maxList'([A, B|Rest], Result) :-
    '$builtin:max'(A, B, C), '$builtin:maxList'([C|Rest], Result).

'$builtin:minList'([Last], Last) :- number(Last).
'$builtin:minList'([A, B|Rest], Result) :-
    '$builtin:min'(A, B, C), '$builtin:minList'([C|Rest], Result).

'$builtin:concat*'(Parts, Result) :-
    findall(T, ( lists:member(Part, Parts), '$builtin:_text'(Part, T) ), Texts),
    lists:same_length(Parts, Texts), atomics_to_string(Texts, Text),
    (   Parts = ['$tagged'(_, Language)|_],
        forall(lists:member(P, Parts), P = '$tagged'(_, Language))
    ->  Result = '$tagged'(Text, Language)
    ;   Result = Text
    ).

'$builtin:concatText*'(Parts, Result) :-
    findall(T, ( lists:member(Part, Parts), '$builtin:toString'(Part, T) ), Texts),
    lists:same_length(Parts, Texts), atomics_to_string(Texts, Text), Result = Text.

'$builtin:toString'(A, Result) :-
    (   '$builtin:_name'(A, _, Text) -> true
    ;   '$builtin:_text'(A, Text) -> true
    ;   rational(A) -> '$builtin:_numeral'(A, Text)
    ;   A = '$typed'(Text, _) -> true
    ;   '$builtin:_doubleText'(A, Text) -> true
    ;   '$builtin:_temporalText'(A, Text)
    ),
    Result = Text.

'$builtin:_doubleText'(A, Text) :-
    % As XPath casts a double to a string, with the fewest digits that read as it.
    float(A), format(string(Own), "~w", [A]),
    (   \+ '$builtin:_finite'(A) -> ( A > 0 -> Text = "INF" ; A < 0 -> Text = "-INF" ; Text = "NaN" )
    ;   A =:= 0 -> string_concat(Text, ".0", Own)
    ;   split_string(Own, ".e", "", [Whole, Part|Rest]), string_concat(Whole, Part, Joined),
        number_string(Digits, Joined), string_length(Part, Places),
        ( Rest = [Written] -> number_string(Exponent, Written) ; Exponent = 0 ),
        (   abs(A) >= 1.0e-6, abs(A) < 1.0e6
        ->  Exact is Digits rdiv 10 ^ (Places - Exponent), '$builtin:_numeral'(Exact, Text)
        ;   Size is abs(Digits), atom_length(Size, Count), Mantissa is Digits rdiv 10 ^ (Count - 1),
            '$builtin:_numeral'(Mantissa, Front), ( integer(Mantissa) -> Point = ".0" ; Point = "" ),
            Power is Exponent - Places + Count - 1,
            format(string(Text), "~w~wE~d", [Front, Point, Power])
        )
    ).

'$builtin:_numeral'(A, Text) :-
    rational(A, N, D), Most is msb(D),
    (   between(0, Most, Places), 10 ^ Places mod D =:= 0
    ->  Digits is abs(N) * 10 ^ Places // D,
        ( N < 0 -> Sign = "-" ; Sign = "" ), format(string(Text), "~w~*d", [Sign, Places, Digits])
    ;   format(string(Text), "~d/~d", [N, D])
    ).

'$builtin:toSymbol'(A, Result) :-
    '$builtin:toString'(A, Text), atom_string(Atom, Text),
    (   Text == "[]" -> Result = []
    ;   ( Text == "." ; sub_atom(Atom, 0, 1, _, $) ; '$builtin:_name'(Atom, iri, _) )
    ->  atom_concat('$symbol:', Atom, Escaped), Result = Escaped
    ;   Result = Atom
    ).

'$builtin:upperCase'(A, Result) :-
    '$builtin:_text'(A, Text), string_upper(Text, New), '$builtin:_edited'(A, New, Result).

'$builtin:lowerCase'(A, Result) :-
    '$builtin:_text'(A, Text), string_lower(Text, New), '$builtin:_edited'(A, New, Result).

'$builtin:_edited'(Old, Text, Result) :-
    ( Old = '$tagged'(_, Language) -> Result = '$tagged'(Text, Language) ; Result = Text ).

'$builtin:stringLength'(A, Result) :- '$builtin:_text'(A, Text), string_length(Text, N), Result = N.

'$builtin:contains'(A, B) :-
    '$builtin:_text'(A, Text), '$builtin:_text'(B, Part), once(sub_string(Text, _, _, _, Part)).

'$builtin:startsWith'(A, B) :-
    '$builtin:_text'(A, Text), '$builtin:_text'(B, Part), sub_string(Text, 0, _, _, Part).

'$builtin:endsWith'(A, B) :-
    '$builtin:_text'(A, Text), '$builtin:_text'(B, Part), sub_string(Text, _, _, 0, Part).

'$builtin:substring'(A, Start, Result) :-
    '$builtin:stringLength'(A, Size), '$builtin:_position'(Start, First),
    '$builtin:_slice'(A, First, Size + 1, Result).
'$builtin:substring'(A, Start, Length, Result) :-
    '$builtin:_position'(Start, First), '$builtin:_position'(Length, Count),
    ( float(First) -> End = First ; float(Count) -> End = Count ; End is First + Count ),
    '$builtin:_slice'(A, First, End, Result).

'$builtin:_position'(A, Position) :-
    (   '$builtin:round'(A, Whole) -> Position is max(-(2 ^ 62), min(Whole, 2 ^ 62))
    ;   float(A), Position = A
    ).

'$builtin:_slice'(A, First, End, Result) :-
    '$builtin:_text'(A, Text), string_length(Text, Size),
    (   First < End, First =< Size, End > 1
    ->  ( First < 1 -> Before = 0 ; Before is First - 1 ),
        ( End > Size -> After = 0 ; After is Size - End + 1 ),
        sub_string(Text, Before, _, After, Part)
    ;   Part = ""
    ),
    '$builtin:_edited'(A, Part, Result).

'$builtin:substringBefore'(A, B, Result) :-
    '$builtin:_text'(A, Text), '$builtin:_text'(B, Mark),
    (   sub_string(Text, Before, _, _, Mark)
    ->  sub_string(Text, 0, Before, _, Part), '$builtin:_edited'(A, Part, Result)
    ;   Result = ""
    ).

'$builtin:substringAfter'(A, B, Result) :-
    '$builtin:_text'(A, Text), '$builtin:_text'(B, Mark),
    (   sub_string(Text, _, _, After, Mark)
    ->  sub_string(Text, _, After, 0, Part), '$builtin:_edited'(A, Part, Result)
    ;   Result = ""
    ).

'$builtin:normalizeSpace'(A, Result) :-
    '$builtin:_text'(A, Text), split_string(Text, " \t\n\r", "", Parts),
    lists:delete(Parts, "", Words), atomic_list_concat(Words, ' ', Atom), atom_string(Atom, New),
    '$builtin:_edited'(A, New, Result).

'$builtin:_text'(Term, Text) :- ( string(Term) -> Text = Term ; Term = '$tagged'(Text, _) ).

'$builtin:textOf'(A, Result) :-
    (   is_list(A)
    ->  findall(C, ( lists:member(Item, A), '$builtin:_character'(Item, C) ), Codes),
        lists:same_length(A, Codes), string_codes(Text, Codes), Result = Text
    ;   '$builtin:toString'(A, Result)
    ).

'$builtin:_character'(A, Code) :-
    (   integer(A) -> between(0, 0x10FFFF, A), Code = A
    ;   ( string(A) -> Text = A ; '$builtin:_name'(A, symbol, Text) ), string_codes(Text, [Code])
    ).

'$builtin:textCodes'(A, Result) :- '$builtin:textOf'(A, Text), string_codes(Text, L), Result = L.

'$builtin:textChars'(A, Result) :-
    '$builtin:textOf'(A, Text),
    findall(Char, ( sub_string(Text, _, 1, _, S), '$builtin:toSymbol'(S, Char) ), Result).

'$builtin:textNumber'(A, Result) :-
    '$builtin:textOf'(A, Text),
    (   split_string(Text, ".", "", [Whole, Part]), Whole \== "", string_codes(Part, [C|Cs]),
        forall(lists:member(D, [C|Cs]), between(0'0, 0'9, D))
    ->  string_concat(Whole, Part, Digits), atom_number(Digits, Scaled), integer(Scaled),
        string_length(Part, Places), Result is Scaled rdiv 10 ^ Places
    ;   catch(atom_number(Text, N), error(_, _), fail), Result = N
    ).

'$builtin:paddedNumber'(A, Result) :-
    '$builtin:textOf'(A, Text), split_string(Text, "", " \t\n", [Bare]),
    string_concat(_, Bare, Text), '$builtin:textNumber'(Bare, Result).

'$builtin:joinText'(Parts, Separator, Result) :-
    is_list(Parts), '$builtin:toString'(Separator, Between),
    findall(T, ( lists:member(Part, Parts), '$builtin:toString'(Part, T) ), Texts),
    lists:same_length(Parts, Texts), atomic_list_concat(Texts, Between, Atom),
    atom_string(Atom, Text), Result = Text.

'$builtin:splitText'(A, Separators, Padding, Result) :-
    '$builtin:textOf'(A, Text), '$builtin:textOf'(Separators, At), '$builtin:textOf'(Padding, Pad),
    split_string(Text, At, Pad, Parts), Result = Parts.

'$builtin:splitName'(A, Separator, Result) :-
    '$builtin:toString'(A, Text), '$builtin:toString'(Separator, At), At \== "",
    atomic_list_concat(Parts, At, Text),
    findall(N, ( lists:member(P, Parts), atom_string(P, S), '$builtin:toSymbol'(S, N) ), Result).

'$builtin:textSplit'(A, Front, Back) :-
    '$builtin:toString'(A, Text), string_concat(F, B, Text), Front = F, Back = B.

'$builtin:subText'(A, Before, Length, After, Part) :-
    '$builtin:toString'(A, Text), ( var(Part) -> true ; string(Part) ),
    forall(lists:member(N, [Before, Length, After]), ( var(N) ; integer(N), N >= 0 )),
    catch(sub_string(Text, Before, Length, After, Part), error(_, _), fail).

'$builtin:termParts'(A, Result) :-
    (   compound(A), \+ '$builtin:_literal'(A, _)
    ->  compound_name_arguments(A, Name, Args), Result = [Name|Args]
    ;   Result = [A]
    ).

'$builtin:termOfParts'(List, Result) :-
    is_list(List), List = [Name|Args],
    (   Args == [] -> '$builtin:termParts'(Name, [_]), Result = Name
    ;   '$builtin:_name'(Name, _, _), compound_name_arguments(Term, Name, Args), Result = Term
    ).

'$builtin:sortedBy'(Place, Order, List, Result) :-
    integer(Place), Place >= 0, memberchk(Order, [@<, @=<, @>, @>=]), is_list(List),
    findall(Key-Item,
        (   lists:member(Item, List),
            ( Place =:= 0 -> By = Item ; '$builtin:termParts'(Item, L), lists:nth0(Place, L, By) ),
            '$builtin:_key'(By, Key)
        ),
        Pairs),
    lists:same_length(List, Pairs), sort(1, Order, Pairs, Sorted),
    findall(Item, lists:member(_-Item, Sorted), Result).
