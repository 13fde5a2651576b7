"""Goals that only print, and goals that no rule can stand for, each with its cause."""

import re
from collections.abc import Iterator

from sweethub.model import Symbol, Term, Var
from sweethub.model.terms import NIL

from .. import library
from ..names import SUPPORT
from ..predicates import HOOKS, SYSTEM, Indicator, home_of
from . import prelude, procedures
from .goals import CONTROL, IsOwn, goals_in, is_meta_call
from .program import InvalidError, RefusalError, arguments, indicator_of

# With one argument more, the first is a stream.
_OUTPUT = {
    **dict.fromkeys(("write", "writeln", "print", "writeq", "write_canonical", "display"), 1),
    **dict.fromkeys(("write_ln", "portray_clause", "tab", "put_char", "put"), 1),
    **dict.fromkeys(("nl", "flush_output", "flush", "ttyflush"), 0),
    "format": 2,
    "writef": 2,
}
_WITHOUT_STREAM = (("format", 1), ("writef", 1), ("ansi_format", 3))
OUTPUT_NAMES = frozenset({*_OUTPUT, *(name for name, _ in _WITHOUT_STREAM)})
_TERMINAL = (Symbol("user_output"), Symbol("user_error"))
_TEXT_SINKS = (("atom", 1), ("string", 1), ("codes", 1), ("chars", 1))
_RUNS_GOALS = re.compile(r"~(?:[0-9*:]|`.)*[@W]", re.DOTALL)
HALT = (("halt", 0), ("halt", 1))

_CAUSES = {
    "changes the database": "assert asserta assertz retract retractall abolish recorda recordz "
    "erase abolish_all_tables",
    "keeps state between goals": "flag nb_setval b_setval nb_getval b_getval recorded setarg "
    "nb_setarg gensym",
    "reads input": "read read_term get_char get get0 get_code peek_char get_single_char "
    "read_line_to_string read_line_to_codes readln",
    "works on files or streams": "open close see seen tell told set_output set_input "
    "with_output_to exists_file " + " ".join(_OUTPUT),
    "acts on the system": "shell halt consult use_module ensure_loaded load_files setenv getenv "
    "sleep trace notrace print_message",
    "gives another result each time": "random random_between random_member random_permutation "
    "maybe get_time statistics",
    "depends on the time zone": "format_time stamp_date_time parse_time",
    "looks at the program itself": "clause listing current_predicate predicate_property "
    "context_module current_op prolog_current_frame prolog_frame_attribute",
    "raises or handles an exception": "catch throw must_be assertion call_cleanup "
    "setup_call_cleanup type_error domain_error",
    "loops for the sake of side effects": "repeat",
    "treats unbound variables as data": "term_variables numbervars subsumes_term freeze when",
}
CONSTRAINTS = frozenset(
    "#= #\\= #< #> #=< #>= #<==> #==> #<== #\\/ #/\\ #\\ #<=> #=> #<= ins all_different "
    "all_distinct labeling fd_domain fd_labeling fd_all_different".split()
)


def is_output(goal: Term) -> bool:
    """Whether a goal of Prolog's own does nothing but print on the terminal."""
    name, arity = indicator = indicator_of(goal) or ("", 0)
    if indicator in _WITHOUT_STREAM or _OUTPUT.get(name) == arity:
        return True
    return _OUTPUT.get(name) == arity - 1 and arguments(goal)[0] in _TERMINAL


def formats_text(goal: Term) -> bool:
    """Whether a goal is such as ``format(atom(A), Format, Arguments)``."""
    return indicator_of(goal) == ("format", 3) and indicator_of(arguments(goal)[0]) in _TEXT_SINKS


def format_of(goal: Term) -> Term | None:
    """The format of a goal that has arguments for it."""
    takes_format = indicator_of(goal) in (("format", 2), ("format", 3), ("ansi_format", 3))
    return arguments(goal)[-2] if takes_format and arguments(goal)[-1] is not NIL else None


def check_format(goal: Term) -> None:
    """A format can call its arguments as goals, so it has to be known."""
    if (template := format_of(goal)) is not None:
        text = procedures.literal_text(template)
        if text is None or _RUNS_GOALS.search(text):
            what = "is only known when it runs, and may call" if text is None else "calls"
            message = f"this format {what} its arguments as goals"
            raise RefusalError("prolog-meta-call", message, goal, "spell it out, without ~@ or ~W")


def refusal(indicator: Indicator, goal: Term) -> RefusalError:
    name, arity = indicator
    if name in CONSTRAINTS:
        message = f"{name}/{arity} needs the constraint solver of library(clpfd)"
        return RefusalError("prolog-library", message, goal, "use between/3 and arithmetic")
    if indicator == ("between", 3):
        message = (
            "between/3 up to infinity has solutions without end, of which only order picks one"
        )
        return RefusalError("prolog-builtin", message, goal, "give it an upper bound")
    home = home_of(name, arity)
    cause = next((why for why, listed in _CAUSES.items() if name in listed.split()), None)
    if home in (SYSTEM, None):
        message = f"the built-in {name}/{arity} {cause or 'is not supported'}"
    else:
        message = f"{name}/{arity} of library({home}) {cause or 'is not supported'}"
    own = f"if it is your own predicate, declare :- dynamic {name}/{arity}"
    return RefusalError("prolog-builtin", message, goal, "" if cause or home == SYSTEM else own)


def is_prologs(indicator: Indicator) -> bool:
    """Whether a predicate that the program does not define is more than an empty one."""
    name, _ = indicator
    return (
        home_of(*indicator) not in (None, HOOKS) or name.startswith(SUPPORT) or name in CONSTRAINTS
    )


def obstacles_in(body: Term, is_own: IsOwn, may_halt: bool) -> Iterator[RefusalError]:
    for goal, written in goals_in(body, is_own):
        indicator = indicator_of(goal)
        if indicator is None:
            if not isinstance(goal, Var):
                yield InvalidError("prolog-goal", "a number or a string is not a goal", goal)
        elif indicator == (":", 2):
            message = "this goal's module is only known when it runs"
            yield RefusalError("prolog-meta-call", message, written, "name the module")
        elif not is_own(indicator) and not (may_halt and indicator in HALT):
            try:
                _check(goal, indicator, written)
            except RefusalError as error:
                yield error


def _check(goal: Term, indicator: Indicator, written: Term) -> None:
    if is_output(goal) or formats_text(goal):
        if not isinstance(format_of(goal), Var):  # a caller may yet give that
            check_format(goal)
    elif is_prologs(indicator) and not (
        indicator in CONTROL
        or indicator in library.READ_IN_PLACE
        or is_meta_call(indicator)
        or prelude.provides(indicator)
        or procedures.builtin_call(goal, indicator)
    ):
        raise refusal(indicator, written)
