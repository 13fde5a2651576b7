"""The rules that stand for ASP's directives, written as those directives."""

from sweethub.model import External, Rule, Statement, Symbol, Var
from sweethub.model import vocabulary as names
from sweethub.model.answer_sets import directive_feature, part_of
from sweethub.model.traversal import concluded_predicate
from sweethub.passes.answer_sets.directives import hinted_atom

from . import notes
from .arithmetic import InexpressibleError
from .bodies import ConditionalText, joined
from .elements import StatementWriter


def is_directive(statement: Statement) -> bool:
    predicate = concluded_predicate(statement)
    return bool(predicate and (predicate.name is notes.CONSTANT or directive_feature(predicate)))


def directive_text(rule: Rule, writer: StatementWriter) -> str:
    if isinstance(rule.head, External):
        bodies = writer.bodies()
        value = writer.term(rule.head.value)
        suffix = "" if rule.head.value is Symbol("false") else f" [{value}]"
        return _conditioned(f"#external {writer.atom(rule.head.atom)}", bodies, suffix)
    if rule.atom.name in (names.HEURISTIC, names.PROJECT):
        return _hint(rule, writer)
    bodies = writer.bodies()
    args = [writer.term(arg) for arg in rule.atom.args]
    match rule.atom.name:
        case notes.CONSTANT:
            return f"#const {args[0]} = {args[1]}.{' [override]' * (args[2] == '1')}\n"
        case names.EDGE:
            return _conditioned(f"#edge ({args[0]},{args[1]})", bodies)
        case names.SHOW_TERM:
            return _conditioned(f"#show {args[0]}", bodies)
    writer.check_weights(rule.atom.args[:2])
    return "".join(_cost(rule, args, body) for body in bodies)


def _conditioned(start: str, bodies: list[list[str]], suffix: str = "") -> str:
    conditions = (f" : {joined(body, ' ')}" if body else "" for body in bodies)
    return "".join(f"{start}{condition}.{suffix}\n" for condition in conditions)


def _hint(rule: Rule, writer: StatementWriter) -> str:
    atom = hinted_atom(rule)
    if atom is None:
        raise InexpressibleError("asp-directive", "the atom of this hint has been compiled away")
    bodies = writer.bodies(without=atom)
    if rule.atom.name is names.HEURISTIC:
        bias, priority, modifier = map(writer.term, rule.atom.args[1:])
        suffix = f" [{_weighted(bias, priority)},{modifier}]"
        return _conditioned(f"#heuristic {writer.atom(atom)}", bodies, suffix)
    is_general = len({arg for arg in atom.args if type(arg) is Var}) == len(atom.args)
    if is_general and len(rule.body) == 1 and not part_of(rule):
        return f"#project {writer.atom(atom).partition('(')[0]}/{len(atom.args)}.\n"
    return _conditioned(f"#project {writer.atom(atom)}", bodies)


def _weighted(weight: str, level: str) -> str:
    return weight if level == "0" else f"{weight}@{level}"


def _cost(rule: Rule, args: list[str], body: list[str]) -> str:
    """In the form that the author chose, of the three that mean the same."""
    weight, level, *terms = args
    origin = rule.origin
    keyword = origin.source.line(origin.line)[origin.column - 1 :][:6]
    if keyword == "#maxim":
        weight = _opposite(weight)
    row = ",".join([_weighted(weight, level), *terms])
    if keyword in ("#minim", "#maxim") and ConditionalText not in map(type, body):
        return f"{keyword}ize {{{row}{' : ' * bool(body)}{', '.join(body)}}}.\n"
    row = ",".join([_weighted(args[0], level), *terms])
    return f":~ {joined(body or ['#true'], ' ')}. [{row}]\n"


def _opposite(weight: str) -> str:
    if weight == "0" or (weight[0] == "-" and weight[1:].isalnum()):
        return weight.removeprefix("-")
    is_negation = weight.startswith("-(") and ")" not in weight[2:-1]
    return weight[2:-1] if is_negation else f"-({weight})"
