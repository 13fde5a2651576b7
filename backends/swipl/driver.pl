/*  Runs one job for the hub. compiler.py describes the program that it is given.

    Names and values reach Prolog as codes such as c12, integers and lists as themselves, and
    other exact numbers as q(Numerator, Denominator). Whatever needs more than that is asked of
    the hub. A Site is the number of a rule, for the hub's messages.
*/

:- module(driver, [run_job/0]).

:- use_module(library(aggregate), [aggregate/3]).
:- use_module(library(lists), [member/2, sum_list/2, min_list/2, max_list/2]).
:- use_module(library(solution_sequences), [limit/2]).
:- use_module(library(wfs), [call_delays/2]).

:- dynamic
    wanted/3,       % wanted(Number, Goal, Row)
    instance/2,     % instance(Component, [Head|Body]): a ground rule that the hub has yet to see
    demanded/2,     % demanded(Component, Goal): a negated atom whose rules are yet to be found
    exhausted/1,    % exhausted(Predicate): all its ground rules are being found, or have been
    truth/2.        % truth(AtomNumber, true or undefined)

run_job :-
    forget,
    flag(job, Job, Job + 1),
    atom_concat(job, Job, Module),
    set_module(Module:base(driver)),
    set_prolog_flag(stack_limit, 4 000 000 000),
    set_prolog_flag(table_space, 8 000 000 000),
    set_prolog_flag(max_answers_for_subgoal_action, error),
    trie_new(Atoms),
    nb_setval(atoms, Atoms),
    nb_setval(site, 0),
    catch(( load(Module), audited(Module, answer_all(Module)) ), Error, report(Error)),
    stop_clock.

%  Left to the next job: after a large one there is none, and its tables take long to free.
forget :-
    abolish_all_tables,
    retractall(wanted(_, _, _)),
    retractall(exhausted(_)),
    retractall(truth(_, _)).

report(Error) :-
    nb_getval(site, Site),
    (   Error = stop(_, _) -> Message = Error
    ;   Error == time -> Message = stop(time, Site)
    ;   Error = error(resource_error(tripwire(_, _)), _) -> Message = stop(facts, Site)
    ;   Error = error(resource_error(_), _) -> Message = stop(memory, Site)
    ;   format(codes(Codes), "~W", [Error, [max_depth(8)]]), Message = failed(Codes)
    ),
    ask(Message, _).

ask(Question, Reply) :-
    format(string(Text), "~w", [Question]),
    sig_atomic(user:exchange(Text, ReplyText)),
    term_string(Reply, ReplyText).


% ---- Loading. The program's text is read as data: its directives are passed over. ----

load(Module) :-
    user:program_text(Text),
    setup_call_cleanup(open_string(Text, Stream), load_terms(Stream, Module), close(Stream)).

load_terms(Stream, Module) :-
    repeat,
    read_term(Stream, Term, []),
    (   Term == end_of_file -> ! ; load_term(Term, Module), fail ).

load_term((:- _), _) :- !.
load_term(option(Name, Value), _) :- !, set_option(Name, Value).
load_term(tabled(Name, Arity), Module) :- !, dynamic(Module:Name/Arity), table(Module:Name/Arity).
load_term(stored(Name, Arity), Module) :- !, dynamic(Module:Name/Arity).
load_term(wanted(Number, Goal, Row), _) :- !, assertz(wanted(Number, Goal, Row)).
load_term(implied(Head, Goals), Module) :-
    !, conjunction(Goals, Body), assertz(Module:(Head :- Body)).
load_term(Fact, Module) :- assertz(Module:Fact).

conjunction([], true).
conjunction([Goal|Goals], Body) :-
    ( Goals == [] -> Body = Goal ; Body = (Goal, Rest), conjunction(Goals, Rest) ).

set_option(occurs_check, Value) :- set_prolog_flag(occurs_check, Value).
set_option(facts, Most) :- Trip is Most + 1, set_prolog_flag(max_answers_for_subgoal, Trip).
set_option(term_depth, Most) :- nb_setval(term_depth, Most).
set_option(number_size, Digits) :- nb_setval(number_size, Digits).
set_option(milliseconds, Time) :-
    thread_self(Main),
    Seconds is Time / 1000,
    thread_create(clock(Main, Seconds), _, [alias(clock)]).

clock(Main, Seconds) :-
    thread_self(Me),
    ( thread_get_message(Me, stop, [timeout(Seconds)]) -> true ; thread_signal(Main, throw(time)) ).

stop_clock :-
    (   is_thread(clock)
    ->  catch(thread_send_message(clock, stop), _, true), thread_join(clock, _)
    ;   true
    ).


% ---- Answers ----

answer_all(Module) :-
    forall(wanted(Number, Goal, Row),
           ( cell_goal(Row, Cell, Cells), answer(Goal, Module, Number, Cell, Cells) )).

%  Rows are sent as one flat list of cells, which is the quickest to print and to split.
cell_goal([], 0, true).
cell_goal([Last], Cell, Cell = Last) :- !.
cell_goal([First|Rest], Cell, ( Cell = First ; Others )) :- cell_goal(Rest, Cell, Others).

answer(two_valued(Goal), Module, Number, Cell, Cells) :-
    findall(Cell, ( Module:Goal, Cells ), Found),
    send(Number, true, Found).
answer(three_valued(Goal), Module, Number, Cell, Cells) :-
    findall(Truth-Cell, ( with_truth(Module:Goal, Truth), Cells ), Answers),
    forall(member(Truth, [true, undefined]),
           ( findall(Cell, member(Truth-Cell, Answers), Found), send(Number, Truth, Found) )).

send(_, _, []) :- !.
send(Number, Truth, Cells) :-
    ( ground(Cells) -> true ; throw(stop(open_answer, Number)) ),
    length(Cells, Count),
    (   catch(atomic_list_concat(Cells, ',', Text), error(type_error(_, _), _), fail)
    ->  atomics_to_string(['rows(', Number, ',', Truth, ',', Count, ',[', Text, '])'], Message),
        sig_atomic(user:exchange(Message, _))
    ;   ask(rows(Number, Truth, Count, Cells), _)
    ).

%  A goal that has no table to count its answers. One too many is enough for the hub to refuse.
capped(Goal) :- current_prolog_flag(max_answers_for_subgoal, Trip), limit(Trip, Goal).

with_truth(Goal, Truth) :-
    call_delays(Goal, Condition),
    ( Condition == true -> Truth = true ; Truth = undefined ).


% ---- Goals that rules are made of ----

:- meta_predicate
    capped(:), absent(:), unless(:), tuples(?, :, +, -), doubted(:, ?, -),
    noted(:), completed(:, :), settled(+, +, :, ?), demand(+, +, :, +, -).

at(Site) :- nb_setval(site, Site).

same(Term, Term).

distinct_terms(A, B) :- A \== B.

%  The items may have variables still, as the houses in a logic puzzle do.
item_of(Item, List, Site) :-
    ( is_list(List) -> sort(List, Items), member(Item, Items) ; bound(List, Site), fail ).

bound(Term, Site) :- ( ground(Term) -> true ; throw(stop(unbound, Site)) ).

%  A saturated predicate notes each answer before its table gets it. So when a rule is resumed for
%  the last of the answers that it joins, it finds all the others noted.
noted(Fact) :- \+ Fact, assertz(Fact).

completed(Table, Known) :- \+ \+ Table, call(Known).

%  Negation, of a list of goals that are true or false.
unless(Module:Goals) :- \+ all(Goals, Module).

all([], _).
all([Goal|Goals], Module) :- call(Module:Goal), all(Goals, Module).

%  Negation, of a goal that may be undefined. Its table is complete, so nothing is left to simplify.
absent(Goal) :-
    findall(Truth, with_truth(Goal, Truth), Truths),
    ( Truths == [] -> true ; \+ memberchk(true, Truths), undefined ).

%  The distinct tuples of an aggregate.
tuples(Tuple, Module:Goals, Site, Tuples) :-
    findall(Tuple-Truth, with_truth(all(Goals, Module), Truth), Answers),
    findall(Tuple, member(Tuple-true, Answers), Found),
    sort(Found, Tuples),
    findall(Tuple, member(Tuple-undefined, Answers), Doubtful),
    (   Doubtful \== [], sort(Doubtful, Set), \+ ord_subset(Set, Tuples)
    ->  throw(stop(aggregate_undefined, Site))
    ;   true
    ).

aggregated(count, Tuples, _, Result) :- !, length(Tuples, Count), Result = Count.
aggregated(list, Tuples, Site, Result) :- !, ask(collect(Site, Tuples), [List]), Result = List.
aggregated(Function, Tuples, Site, Result) :-
    findall(Value, member([Value|_], Tuples), Values),
    (   Values \== [], forall(member(Value, Values), integer(Value))
    ->  fold(Function, Values, Total), Result = Total
    ;   ask(aggregate(Function, Site, Values), [Result])
    ).

fold(sum, Values, Total) :- sum_list(Values, Total).
fold(min, Values, Total) :- min_list(Values, Total).
fold(max, Values, Total) :- max_list(Values, Total).

%  A built-in function. Twin names it if it is one that Prolog computes alike on exact numbers.
computed(Twin, Builtin, Args, Site, Result) :-
    (   exact_all(Args, Numbers), twin(Twin, Numbers, Value)
    ->  sized(Value, Site), exact(Result0, Value), Result = Result0
    ;   ask(apply(Builtin, Site, Args), [Result])
    ).

twin(add, [A, B], C) :- C is A + B.
twin(subtract, [A, B], C) :- C is A - B.
twin(multiply, [A, B], C) :- C is A * B.
twin(divide, [A, B], C) :- B =\= 0, C is A rdiv B.
twin(quotient, [A, B], C) :- B =\= 0, C is truncate(A rdiv B).
twin(div, [A, B], C) :- B =\= 0, C is floor(A rdiv B).
twin(rem, [A, B], C) :- B =\= 0, C is A - B * truncate(A rdiv B).
twin(mod, [A, B], C) :- B =\= 0, C is A - B * floor(A rdiv B).
twin(min, [A, B], C) :- C is min(A, B).
twin(max, [A, B], C) :- C is max(A, B).
twin(negate, [A], B) :- B is -A.
twin(plus, [A], A).
twin(abs, [A], B) :- B is abs(A).

%  A built-in relation whose arguments are all known.
tested(Twin, Builtin, Args) :-
    (   Twin \== none, Args = [A, B], exact(A, X), exact(B, Y)
    ->  compared(Twin, X, Y)
    ;   ask(test(Builtin, Args), true)
    ).

compared(less, A, B) :- A < B.
compared(lessOrEqual, A, B) :- A =< B.
compared(greater, A, B) :- A > B.
compared(greaterOrEqual, A, B) :- A >= B.
compared(sameValue, A, B) :- A =:= B.
compared(otherValue, A, B) :- A =\= B.

%  A built-in relation in a mode that finds some of its arguments.
solved(between, _, [Low, High], [N]) :- !,
    integer(Low), integer(High),
    ( var(N) -> true ; integer(N) ),
    between(Low, High, N).
solved(_, Mode, Inputs, Outputs) :-
    ask(solve(Mode, Inputs), Rows),
    member(Outputs, Rows).

exact(Term, Number) :- integer(Term), !, Number = Term.
exact(Term, Number) :- integer(Number), !, Term = Number.
exact(q(N, D), Number) :- ( var(Number) -> Number is N rdiv D ; rational(Number, N, D) ).

exact_all([], []).
exact_all([Term|Terms], [Number|Numbers]) :- exact(Term, Number), exact_all(Terms, Numbers).


% ---- Limits ----

%  Prolog limits each table, but a call with bound arguments has one for each value. They are added
%  up whenever all tables have grown by half, and at the end. A thread asks for that, since a check
%  in each rule would slow a join by half.
audited(Module, Goal) :-
    current_prolog_flag(max_answers_for_subgoal, Trip),
    Least is 16 * Trip,     % no answer takes fewer bytes
    nb_setval(next_audit, Least),
    thread_self(Main),
    setup_call_cleanup(
        thread_create(auditor(Main, Module), Auditor),
        once(Goal),
        ( nb_setval(next_audit, none), thread_send_message(Auditor, stop), thread_join(Auditor) )),
    statistics(table_space_used, Used),
    ( Used < Least -> true ; audit(Module) ).

auditor(Main, Module) :-
    thread_self(Me),
    (   thread_get_message(Me, stop, [timeout(0.05)])
    ->  true
    ;   thread_signal(Main, audit_if_due(Module)), auditor(Main, Module)
    ).

audit_if_due(Module) :-
    nb_getval(next_audit, Due),
    statistics(table_space_used, Used),
    (   Due \== none, Used >= Due
    ->  Next is Used + Used // 2, nb_setval(next_audit, Next), audit(Module)
    ;   true
    ).

audit(Module) :-
    current_prolog_flag(max_answers_for_subgoal, Trip),
    (   aggregate(sum(Count), table_size(Module, _Name, Count), Total), Total >= Trip
    ->  nb_getval(site, Site), throw(stop(facts, Site))
    ;   true
    ).

table_size(Module, Name, Count) :-
    current_table(Module:Goal, Table),
    functor(Goal, Name, _),
    trie_property(Table, value_count(Count)).

sized(Number, Site) :-
    rational(Number, N, D),
    nb_getval(number_size, Digits),
    (   msb(max(abs(N), D)) * 0.30103 < Digits -> true ; throw(stop(number_size, Site)) ).

shallow(Terms, Site) :-
    nb_getval(term_depth, Most),
    term_size(Terms, Cells),
    (   ( Cells =< Most ; within_all(Terms, Most) ) -> true ; throw(stop(term_depth, Site)) ).

%  As in the hub, the cells of a list do not count as depth.
within(Term, Most) :-
    (   \+ compound(Term) -> true
    ;   Term = q(_, _) -> true
    ;   Most > 0, Less is Most - 1,
        (   Term = [Item|Rest]
        ->  within(Item, Less), within(Rest, Most)
        ;   compound_name_arguments(Term, _, Args), within_all(Args, Less)
        )
    ).

within_all([], _).
within_all([Term|Terms], Most) :- within(Term, Most), within_all(Terms, Most).

%  General is Term with variables for its parts below Depth, so that subgoals cannot grow without
%  end. With Ground = kept, parts without variables stay, since the callee may need their values.
abstracted(Term, Depth, Ground, General) :-
    (   \+ compound(Term) -> General = Term
    ;   Ground == kept, ground(Term) -> General = Term
    ;   Depth =:= 0 -> true
    ;   Less is Depth - 1,
        compound_name_arguments(Term, Name, Args),
        abstracted_all(Args, Less, Ground, Generals),
        compound_name_arguments(General, Name, Generals)
    ).

abstracted_all([], _, _, []).
abstracted_all([Term|Terms], Depth, Ground, [General|Generals]) :-
    abstracted(Term, Depth, Ground, General),
    abstracted_all(Terms, Depth, Ground, Generals).


% ---- Recursion through negation ----
%
% SWI-Prolog's simplification of delayed negations can give wrong answers, so it never meets one.
% The rules of such a component run without their negations, and record each ground instance. The
% hub then works out the well-founded model of those instances.

%  Atom is true or undefined. Possible is the tabled goal that over-approximates it.
settled(Component, Predicate, Possible, Atom) :-
    nb_getval(atoms, Atoms),
    (   ground(Atom), ( exhausted(Predicate) ; trie_lookup(Atoms, Atom, _) )
    ->  true
    ;   ( is_most_general_term(Atom) -> exhaust(Predicate) ; true ),
        ground_component(Component, Possible),
        call(Possible)
    ),
    trie_lookup(Atoms, Atom, Number),
    truth(Number, Truth),
    ( Truth == true -> true ; undefined ).

exhaust(Predicate) :- ( exhausted(Predicate) -> true ; assertz(exhausted(Predicate)) ).

ground_component(Component, Goal) :-
    forall(Goal, true),
    follow_demands(Component),
    findall(Rule, retract(instance(Component, Rule)), Rules),
    (   Rules == []
    ->  true
    ;   ask(ground(Rules), [True, Undefined]),
        forall(member(Number, True), assertz(truth(Number, true))),
        forall(member(Number, Undefined), assertz(truth(Number, undefined)))
    ).

follow_demands(Component) :-
    (   retract(demanded(Component, Goal))
    ->  forall(Goal, true), follow_demands(Component)
    ;   true
    ).

%  A goal of a lower component. If it is undefined, so is the rule's body at best.
doubted(Goal, Before, After) :-
    findall(Goal-Truth, with_truth(Goal, Truth), Answers),
    member(Goal-Truth, Answers),
    ( Truth == true -> After = Before ; After = [0] ).

%  The literal for a negated atom. The rules of a new atom are looked for later, which keeps the
%  stack flat however long a chain of negations is.
demand(Component, Predicate, Possible, Atom, Literal) :-
    atom_numbered(Atom, Number, Age),
    ( Age == new, \+ exhausted(Predicate) -> assertz(demanded(Component, Possible)) ; true ),
    Literal is -Number.

recorded(Component, Atoms, Literals, Site) :-
    bound(Atoms, Site),
    numbered(Atoms, Literals, Rule),
    assertz(instance(Component, Rule)).

numbered([], Literals, Literals).
numbered([Atom|Atoms], Literals, [Number|Numbers]) :-
    atom_numbered(Atom, Number, _),
    numbered(Atoms, Literals, Numbers).

atom_numbered(Atom, Number, Age) :-
    nb_getval(atoms, Atoms),
    (   trie_lookup(Atoms, Atom, Number)
    ->  Age = old
    ;   trie_property(Atoms, value_count(Count)),
        Number is Count + 1,
        current_prolog_flag(max_answers_for_subgoal, Most),
        ( Number < Most -> true ; nb_getval(site, Site), throw(stop(facts, Site)) ),
        trie_insert(Atoms, Atom, Number),
        Age = new
    ).
