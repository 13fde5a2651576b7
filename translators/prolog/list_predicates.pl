% Prints predicates.txt from the installed SWI-Prolog:
%     swipl -f none list_predicates.pl > predicates.txt

:- initialization(main, main).

main :-
    forall(setof(Name/Arity, ( provides(Module, Name, Arity), is_public(Name) ), Found),
           print_module(Module, Found)).

is_public(Name) :-
    \+ sub_atom(Name, 0, _, _, $),
    \+ sub_atom(Name, _, _, _, ' ').

provides(system, Name, Arity) :-
    predicate_property(system:Head, defined),
    functor(Head, Name, Arity).
provides(user, Name, Arity) :-
    ( Property = (dynamic) ; Property = (multifile) ),
    predicate_property(user:Head, Property),
    functor(Head, Name, Arity).
provides(Library, Name, Arity) :-
    '$in_library'(Name, Arity, File),
    file_base_name(File, Library).

print_module(Module, Found) :-
    format("~w", [Module]),
    forall(member(Name/Arity, Found), format(" ~w/~w", [Name, Arity])),
    nl.
