% Regular expressions, in the manner of support.pl. The writer adds a table of those that it met.

'$builtin:matches'(A, Pattern) :- '$builtin:matches'(A, Pattern, "").
'$builtin:matches'(A, Pattern, Flags) :-
    '$builtin:_text'(A, Text), '$builtin:_regex'(Pattern, Flags, Regex, _),
    pcre:re_match(Regex, Text, []).

'$builtin:notMatches'(A, Pattern) :- '$builtin:_text'(A, _), \+ '$builtin:matches'(A, Pattern).

'$builtin:scrape'(A, Pattern, Result) :-
    '$builtin:_text'(A, Text), '$builtin:_regex'(Pattern, "", Regex, Groups), Groups > 0,
    pcre:re_matchsub(Regex, Text, Match, [capture_type(string)]),
    get_dict(1, Match, Part), Result = Part.

'$builtin:replace'(A, Pattern, Replacement, Result) :-
    '$builtin:replace'(A, Pattern, Replacement, "", Result).
'$builtin:replace'(A, Pattern, Replacement, Flags, Result) :-
    '$builtin:_text'(A, Text), '$builtin:_regex'(Pattern, Flags, Regex, Groups),
    \+ pcre:re_match(Regex, "", []),
    '$builtin:_text'(Replacement, Spelled), string_codes(Spelled, Codes),
    '$builtin:_template'(Codes, Groups, Template),
    '$builtin:_replaced'(Text, 0, Regex, Template, Parts),
    atomics_to_string(Parts, New), '$builtin:_edited'(A, New, Result).

'$builtin:_template'([], _, []).
'$builtin:_template'([Code|Codes], Groups, [Piece|Pieces]) :-
    % A piece is a character, or for $N the number of a group.
    (   Code == 0'\\ -> Codes = [Next|Rest], memberchk(Next, `\\$`), char_code(Piece, Next)
    ;   Code == 0'$
    ->  once(( lists:member(Size, [4, 3, 2, 1]), length(Digits, Size),
               lists:append(Digits, Rest, Codes),
               forall(lists:member(D, Digits), between(0'0, 0'9, D)),
               number_codes(Piece, Digits), ( Piece =< Groups ; Size =:= 1 ) ))
    ;   char_code(Piece, Code), Rest = Codes
    ),
    '$builtin:_template'(Rest, Groups, Pieces).

'$builtin:_replaced'(Text, From, Regex, Template, Parts) :-
    (   string_length(Text, Size), From < Size,
        pcre:re_matchsub(Regex, Text, Ranges, [start(From), capture_type(range)])
    ->  get_dict(0, Ranges, Start-Length), Gap is Start - From, Next is Start + Length,
        sub_string(Text, From, Gap, _, Kept),
        findall(Part,
            (   lists:member(Piece, Template),
                (   integer(Piece)
                ->  get_dict(Piece, Ranges, At-Count), sub_string(Text, At, Count, _, Part)
                ;   Part = Piece
                )
            ),
            New),
        lists:append([Kept|New], Later, Parts),
        '$builtin:_replaced'(Text, Next, Regex, Template, Later)
    ;   sub_string(Text, From, _, 0, Kept), Parts = [Kept]
    ).
