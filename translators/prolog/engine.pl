% Loads a written program so that nothing in it has an effect outside, and records its answers.
%
% Clauses and declarations are copied to a second file, which is the one that is loaded, so no
% other directive is ever seen by the compiler. A goal runs only if library(sandbox) finds it safe.
% It may print, since the results go to a file of their own.

:- module(engine, [main/0]).
:- use_module(library(sandbox)).
:- use_module(library(wfs)).

:- dynamic unlisted/2, goal/1, loading/0, results/1.

main :-
    open('results.txt', write, Out, [encoding(utf8), newline(posix)]),
    assertz(results(Out)),
    forall(term_in('requests.txt', Request), assertz(Request)),
    load_program,
    forall(question(Goal), ask(Goal)),
    close(Out).

term_in(File, Term) :-
    setup_call_cleanup(open(File, read, In, [encoding(utf8)]), next_term(In, Term), close(In)).

next_term(In, Term) :-
    repeat,
    catch(read_term(In, Term, [module(program)]), Error, (complain(Error), fail)),
    (   Term == end_of_file
    ->  !, fail
    ;   true
    ).

% The data is loaded as if it stood at the end of the program's file.
load_program :-
    setup_call_cleanup(
        open('kept.pl', write, Out, [encoding(utf8)]),
        forall(( member(File, ['program.txt', 'data.txt']), term_in(File, Term), kept(Term, Kept) ),
               write_term(Out, Kept, [quoted(true), ignore_ops(true), fullstop(true), nl(true)])),
        close(Out)),
    set_prolog_flag(program:double_quotes, string),  % the copy spells each text as what it is
    setup_call_cleanup(assertz(loading), load_files(program:kept, [encoding(utf8)]), retract(loading)).

kept((:- Directive), (:- Declaration)) :- !,
    conjunct(Directive, Declaration),
    declaration(Declaration).
kept((?- _), _) :- !, fail.
kept(Clause, Clause) :-
    head(Clause, Head),
    \+ is_hook(Head).

conjunct(Goal, _) :- var(Goal), !, fail.
conjunct((A, B), Goal) :- !, ( conjunct(A, Goal) ; conjunct(B, Goal) ).
conjunct(Goal, Goal).

% Those that bear on syntax take effect at once.
declaration(table(_)).
declaration(dynamic(_)).
declaration(discontiguous(_)).
declaration(multifile(_)).
declaration(op(Priority, Type, Name)) :- ignore(catch(op(Priority, Type, program:Name), _, fail)).
declaration(module(_, Exports)) :- forall(member(op(P, T, N), Exports), op(P, T, program:N)), fail.
declaration(use_module(library(Name))) :- is_library(Name), program:use_module(library(Name)).
declaration(use_module(library(Name), _)) :- is_library(Name).
declaration(ensure_loaded(library(Name))) :- is_library(Name).
declaration(set_prolog_flag(double_quotes, Value)) :-
    set_prolog_flag(program:double_quotes, Value),
    fail.
declaration(set_prolog_flag(Flag, _)) :-
    atom(Flag),
    once(( member(Start, [occurs_check, prefer_rationals, iso, max_table_, max_answers_, float_]),
           sub_atom(Flag, 0, _, _, Start) )).

% Some libraries in other folders start a server as they load.
is_library(dcg/Name) :- !, is_library(Name).
is_library(Name) :- atom(Name), \+ sub_atom(Name, _, _, _, /).

head(Clause, Head) :-
    compound(Clause),
    compound_name_arguments(Clause, Neck, [Left, _]),
    memberchk(Neck, [:-, -->, =>, ',']), !,
    head(Left, Head).
head(Head, Head).

% The compiler would call these, or take them for a list of further terms.
is_hook(_:_).
is_hook([_|_]).
is_hook(Head) :- functor(Head, Name, _), memberchk(Name, [term_expansion, goal_expansion]).

:- multifile user:goal_expansion/2, user:message_hook/3, sandbox:safe_meta/2.

user:goal_expansion(halt, true) :- loading.
user:goal_expansion(halt(_), true) :- loading.

user:message_hook(_, error, Lines) :- loading, complain_in(Lines).

sandbox:safe_meta(system:Goal, []) :- prints(Goal).
sandbox:safe_meta(system:format(Stream, Format, Values), [format(Format, Values)]) :- atom(Stream).
sandbox:safe_meta(system:tnot(Goal), [Goal]).
sandbox:safe_meta(pcre:Goal, []) :- searches(Goal).

searches(re_match(_, _, _)).
searches(re_matchsub(_, _, _, _)).

prints(nl).
prints(nl(_)).
prints(tab(_)).
prints(tab(_, _)).
prints(put_char(_)).
prints(put_char(_, _)).
prints(write(_)).
prints(write(_, _)).
prints(writeln(_)).
prints(writeln(_, _)).
prints(writeq(_)).
prints(writeq(_, _)).
prints(print(_)).
prints(write_canonical(_)).
prints(flush_output).
prints(flush_output(_)).

question(Goal) :- goal(Goal).
question(Goal) :-
    findall(Name/Arity, is_listed(Name, Arity), Indicators),
    member(Name/Arity, Indicators),
    functor(Goal, Name, Arity).

is_listed(Name, Arity) :-
    current_predicate(program:Name/Arity),
    functor(Head, Name, Arity),
    \+ predicate_property(program:Head, imported_from(_)),
    \+ unlisted(Name, Arity),
    \+ is_internal(Name).

% Tabling, helpers and built-ins have such names. The user's own may be under these four prefixes.
is_internal(Name) :-
    sub_atom(Name, 0, _, _, $),
    \+ ( member(Start, ['$not:', '$plain:', '$symbol', '$iri']), sub_atom(Name, 0, _, _, Start) ).
is_internal(Name) :- sub_atom(Name, _, _, 0, ' tabled').
is_internal(Name) :- sub_atom(Name, 0, _, _, '__aux_').  % maplist, as the compiler unfolds it

ask(Goal) :-
    catch(( safe_goal(program:Goal),
            forall(call_delays(program:Goal, Delays), answer(Goal, Delays)) ),
          Error,
          complain(Error)).

answer(Goal, true) :- !, emit(true(Goal)).
answer(Goal, _) :- emit(undefined(Goal)).

complain(error(instantiation_error, sandbox(_, _))) :- !,
    emit(error('a predicate was not asked, as it calls a goal that is only known once it runs')).
complain(Error) :-
    phrase(prolog:translate_message(Error), Lines),
    complain_in(Lines).

complain_in(Lines) :-
    with_output_to(string(Text), print_message_lines(current_output, '', Lines)),
    split_string(Text, "\n", " ", [First|_]),
    emit(error(First)).

emit(Term) :- var(Term), !, token(v, '').
emit([]) :- !, record('l0:', []).
emit(Term) :- atom(Term), !, token(a, Term).
emit(Term) :- string(Term), !, token(s, Term).
emit(Term) :- float(Term), !, token(f, Term).
emit(Term) :- number(Term), !, token(n, Term).
emit([Head|Rest]) :- !,
    items([Head|Rest], Items, Tail),
    length(Items, Count),
    record('l~d:', [Count]),
    maplist(emit, Items),
    emit(Tail).
emit(Term) :-
    compound_name_arguments(Term, Name, Arguments),
    length(Arguments, Count),
    record('c~d:', [Count]),
    maplist(emit, [Name|Arguments]).

items(List, [Item|Items], Tail) :- nonvar(List), List = [Item|Rest], !, items(Rest, Items, Tail).
items(Tail, [], Tail).

token(Kind, Value) :-
    atom_length(Value, Length),
    record('~w~d:~w', [Kind, Length, Value]).

record(Format, Arguments) :- results(Out), format(Out, Format, Arguments).
