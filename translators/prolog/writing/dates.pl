% Arithmetic on dates, times and durations, in the manner of support.pl.
% A clock counts local seconds from 1 March of the year 0. A zone is [] or [Minutes].

'$builtin:addDuration'(A, B, Result) :-
    '$builtin:_temporal'(B, '_duration', Span), '$builtin:_moved'(A, Span, Result).

'$builtin:subtractDuration'(A, B, Result) :-
    '$builtin:_temporal'(B, '_duration', M-S), Months is -M, Seconds is -S,
    '$builtin:_moved'(A, Months-Seconds, Result).

'$builtin:addDays'(Date, Days, Result) :-
    '$builtin:_instant'(Date, _), '$builtin:_factor'(Days, Count),
    ( functor(Date, '_date', _) -> integer(Count) ; true ),
    Span is Count * 86400, '$builtin:round'(Span, 9, Seconds),
    '$builtin:_moved'(Date, 0-Seconds, Result).

'$builtin:addMonths'(Date, Months, Result) :-
    '$builtin:_instant'(Date, _), integer(Months), '$builtin:_moved'(Date, Months-0, Result).

'$builtin:addYears'(Date, Years, Result) :-
    integer(Years), Months is 12 * Years, '$builtin:addMonths'(Date, Months, Result).

'$builtin:daysBetween'(Start, End, Result) :-
    '$builtin:_instant'(Start, From), '$builtin:_instant'(End, To),
    Result is (To - From) rdiv 86400.

'$builtin:monthsBetween'(Start, End, Result) :-
    '$builtin:_instant'(Start, From), '$builtin:_instant'(End, To),
    Early is min(From, To), '$builtin:_fields'(Early, [Y0, M0|Rest0]),
    Late is max(From, To), '$builtin:_fields'(Late, [Y, M|Rest]),
    ( Rest @< Rest0 -> Unfinished = 1 ; Unfinished = 0 ),
    Result is sign(To - From) * ((Y - Y0) * 12 + M - M0 - Unfinished).

'$builtin:yearsBetween'(Start, End, Result) :-
    '$builtin:monthsBetween'(Start, End, Months), Result is truncate(Months rdiv 12).

'$builtin:elapsedMonths'(End, Start, Result) :-
    '$builtin:monthsBetween'(Start, End, Months), '$builtin:_duration'(Months-0, Result).

'$builtin:elapsed'(End, Start, Result) :-
    '$builtin:_value'(End, Kind, To), '$builtin:_value'(Start, Kind, From), rational(To),
    Seconds is To - From, '$builtin:_duration'(0-Seconds, Result).

'$builtin:multiplyDuration'(A, B, Result) :-
    '$builtin:_temporal'(A, '_duration', M-S), '$builtin:_factor'(B, Factor),
    Months is floor(M * Factor + 1r2), Scaled is S * Factor, '$builtin:round'(Scaled, 9, Seconds),
    '$builtin:_duration'(Months-Seconds, Result).

'$builtin:divideDuration'(A, B, Result) :-
    '$builtin:_factor'(B, Divisor), Divisor =\= 0, Factor is 1 rdiv Divisor,
    '$builtin:multiplyDuration'(A, Factor, Result).

'$builtin:durationRatio'(A, B, Result) :-
    '$builtin:_temporal'(A, '_duration', M1-S1), '$builtin:_temporal'(B, '_duration', M2-S2),
    (   M2 =\= 0 -> S1 =:= 0, S2 =:= 0, Result is M1 rdiv M2
    ;   S2 =\= 0, M1 =:= 0, Result is S1 rdiv S2
    ).

'$builtin:addValues'(A, B, Result) :-
    once(( '$builtin:add'(A, B, Sum)
         ; '$builtin:addDuration'(A, B, Sum)
         ; '$builtin:addDuration'(B, A, Sum)
         )),
    Result = Sum.

'$builtin:subtractValues'(A, B, Result) :-
    once(( '$builtin:subtract'(A, B, Rest)
         ; '$builtin:subtractDuration'(A, B, Rest)
         ; '$builtin:elapsed'(A, B, Rest), functor(A, Kind, _), functor(B, Kind, _)
         )),
    Result = Rest.

'$builtin:dateSum'(A, B, Result) :-
    once(( '$builtin:addValues'(A, B, Sum)
         ; '$builtin:addDays'(A, B, Sum)
         ; '$builtin:addDays'(B, A, Sum)
         )),
    Result = Sum.

'$builtin:dateDifference'(A, B, Result) :-
    once(( '$builtin:daysBetween'(B, A, Rest)
         ; number(B), Back is -B, '$builtin:addDays'(A, Back, Rest)
         ; '$builtin:subtractValues'(A, B, Rest)
         )),
    Result = Rest.

'$builtin:year'(A, Result) :- '$builtin:_parts'(A, '_time', [Result|_]).

'$builtin:month'(A, Result) :- '$builtin:_parts'(A, '_time', [_, Result|_]).

'$builtin:day'(A, Result) :- '$builtin:_parts'(A, '_time', [_, _, Result|_]).

'$builtin:hours'(A, Result) :- '$builtin:_parts'(A, '_date', [_, _, _, Result, _, _]).

'$builtin:minutes'(A, Result) :- '$builtin:_parts'(A, '_date', [_, _, _, _, Result, _]).

'$builtin:seconds'(A, Result) :- '$builtin:_parts'(A, '_date', [_, _, _, _, _, Result]).

'$builtin:timezone'(A, Result) :-
    '$builtin:_moment'(A, _, _, [Minutes]), Seconds is 60 * Minutes,
    '$builtin:_duration'(0-Seconds, Result).

'$builtin:_parts'(Term, Lacking, Parts) :-
    (   '$builtin:_moment'(Term, Kind, Clock, _)
    ->  Kind \== Lacking, '$builtin:_fields'(Clock, Fields)
    ;   '$builtin:_temporal'(Term, '_duration', Span), '$builtin:_duration'(Span, Duration),
        Duration =.. [_|Fields]
    ),
    Parts = Fields.

'$builtin:_moved'(Term, Months-Seconds, Result) :-
    (   '$builtin:_temporal'(Term, '_duration', M0-S0)
    ->  M is M0 + Months, S is S0 + Seconds, M * S >= 0, '$builtin:_duration'(M-S, Result)
    ;   '$builtin:_moment'(Term, Kind, Clock, Zone), ( Kind == '_time' -> Months =:= 0 ; true ),
        '$builtin:_fields'(Clock, [Y, Mo, D, H, Mi, S]),
        % A day that the new month lacks becomes its last.
        '$builtin:_day'(Y, Mo + Months, D, Day), '$builtin:_day'(Y, Mo + Months + 1, 0, Last),
        Later is min(Day, Last) * 86400 + (H * 60 + Mi) * 60 + S + Seconds,
        '$builtin:_fields'(Later, All), All = [Y1, Mo1, D1|Time],
        ( Kind == '_date' -> Own = [Y1, Mo1, D1] ; Kind == '_time' -> Own = Time ; Own = All ),
        lists:append(Own, Zone, Fields), Moved =.. [Kind|Fields], Result = Moved
    ).

'$builtin:_instant'(Date, Instant) :-
    '$builtin:_temporal'(Date, Kind, Instant), memberchk(Kind, ['_date', '_dateTime']).

'$builtin:_moment'(Term, Kind, Clock, Zone) :-
    '$builtin:_temporal'(Term, Kind, Instant), Kind \== '_duration', functor(Term, _, Count),
    (   Count mod 3 =:= 0 -> Zone = [], Clock = Instant
    ;   arg(Count, Term, Minutes), Zone = [Minutes], Clock is Instant + 60 * Minutes
    ).

'$builtin:_fields'(Clock, [Year, Month, Day|Time]) :-
    '$builtin:_days'(Clock, [Days|Time]), Guess is (Days + 2) * 400 div 146097,
    '$builtin:_day'(Guess, 3, 1, Start), ( Start > Days -> Y is Guess - 1 ; Y = Guess ),
    '$builtin:_day'(Y, 3, 1, March), Months is Y * 12 + (5 * (Days - March) + 2) // 153 + 2,
    Year is Months div 12, Month is Months mod 12 + 1,
    '$builtin:_day'(Year, Month, 0, Before), Day is Days - Before.

'$builtin:_days'(Clock, [Days, Hours, Minutes, Seconds]) :-
    Whole is floor(Clock rdiv 60), Seconds is Clock - 60 * Whole,
    Days is Whole div 1440, Hours is Whole div 60 mod 24, Minutes is Whole mod 60.

'$builtin:_duration'(Months-Seconds, Result) :-
    Sign is sign(Months + Seconds), Length is abs(Seconds), '$builtin:_days'(Length, Time),
    findall(Field,
        ( lists:member(Size, [abs(Months) // 12, abs(Months) mod 12|Time]), Field is Sign * Size ),
        Fields),
    Duration =.. ['_duration'|Fields], Result = Duration.

'$builtin:_factor'(A, Factor) :-
    '$builtin:_finite'(A), '$builtin:_exact'(A, Factor).

'$builtin:_temporalText'(Term, Text) :-
    % As XML Schema writes it.
    (   '$builtin:_moment'(Term, Kind, Clock, Zone)
    ->  '$builtin:_fields'(Clock, [Y, Mo, D, H, Mi, S]),
        Year is abs(Y), ( Y < 0 -> Era = "-" ; Era = "" ),
        format(string(Date), "~w~|~`0t~d~4+-~|~`0t~d~2+-~|~`0t~d~2+", [Era, Year, Mo, D]),
        '$builtin:_numeral'(S, Seconds), ( S < 10 -> Zero = "0" ; Zero = "" ),
        format(string(Time), "~`0t~d~2+:~|~`0t~d~2+:~w~w", [H, Mi, Zero, Seconds]),
        ( Kind == '_date' -> Own = [Date] ; Kind == '_time' -> Own = [Time] ; Own = [Date, "T", Time] ),
        '$builtin:_zoneText'(Zone, Offset), lists:append(Own, [Offset], Parts)
    ;   '$builtin:_temporal'(Term, '_duration', M-S), Months is abs(M), Length is abs(S),
        '$builtin:_duration'(Months-Length, '_duration'(Y, Mo, D, H, Mi, Rest)),
        '$builtin:_units'([Y-"Y", Mo-"M", D-"D"], Date),
        '$builtin:_units'([H-"H", Mi-"M", Rest-"S"], Time),
        ( M + S < 0 -> Start = "-P" ; Start = "P" ),
        (   Time \== "" -> Parts = [Start, Date, "T", Time]
        ;   Date \== "" -> Parts = [Start, Date]
        ;   Parts = ["PT0S"]
        )
    ),
    atomics_to_string(Parts, Text).

'$builtin:_zoneText'(Zone, Text) :-
    (   Zone == [] -> Text = ""
    ;   Zone == [0] -> Text = "Z"
    ;   Zone = [Offset], H is abs(Offset) // 60, M is abs(Offset) mod 60,
        ( Offset < 0 -> Sign = "-" ; Sign = "+" ),
        format(string(Text), "~w~|~`0t~d~2+:~|~`0t~d~2+", [Sign, H, M])
    ).

'$builtin:_units'(Amounts, Text) :-
    findall(Part,
        ( lists:member(N-Unit, Amounts), N > 0, '$builtin:_numeral'(N, T), string_concat(T, Unit, Part) ),
        Parts),
    atomics_to_string(Parts, Text).
