"""Writing rules as one Update request, in which each operation follows those that it reads.

SPARQL has no loop. A transitive closure becomes a path, and any other recursion is left to whoever
sends the request, as its headings say.
"""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from sweethub.jobs.context import Context
from sweethub.model import Atom, KnowledgeBase, Origin, Var
from sweethub.model.comments import ending, heading
from sweethub.model.traversal import head_of

from ..common.triple_rules.lowering import lower_to_triples
from ..common.triple_rules.problems import losing
from ..common.triple_rules.programs import Clause, Stratified
from ..common.triple_rules.same_as import is_same_as, written_triple
from . import ACCEPTS
from .writer import Document, QueryWriter, block

ONCE = "run once."
REPEAT = "repeat until nothing is new."


class _Operation(NamedTuple):
    text: str
    stratum: int = 0
    loop: Origin | None = None  # that of its rule, if it must be repeated


class _Request(Document):
    def query(self, template: list[str], where: list[str]) -> str:
        # Two INSERT DATA operations may not share the label of a blank node.
        if not where and not any("_:" in line for line in template):
            return f"INSERT DATA {block(template)} ;\n"
        return f"INSERT {block(template)}\nWHERE {block(where)} ;\n"


def prepare(kb: KnowledgeBase, context: Context) -> KnowledgeBase:
    return lower_to_triples(kb, ACCEPTS, context, "sparql-update")


def write(kb: KnowledgeBase, context: Context) -> Iterator[str]:
    request = _Request(kb, context, "sparql-update")
    operations = [*map(_Operation, request.fact_queries()), *_rules(request)]
    loops = [operation for operation in operations if operation.loop]
    yield heading(kb, "#")
    if prefixes := request.prefixes():
        yield prefixes + "\n"
    if loops and loops[0].stratum < operations[-1].stratum:
        message = (
            "this rule is recursive, and must finish before a later negation or aggregate:"
            " the request can give wrong results if it is sent whole"
        )
        remedy = "send one part at a time, with the prefixes, as often as its heading says"
        context.warn("sparql-strata", message, loops[0].loop, remedy)
        yield "# Do not send this request whole. Send each part in turn, with the prefixes.\n\n"
        yield "\n".join(_parts(operations))
    elif operations:
        if loops:
            message = "this rule is recursive, so the request must be repeated until nothing is new"
            context.warn("sparql-repeat", message, loops[0].loop)
        yield _part("The whole request", operations)
    yield ending(kb, "#") + request.name_table()


def _parts(operations: list[_Operation]) -> Iterator[str]:
    """A part ends with each stratum that has a loop."""
    ends = {operation.stratum for operation in operations if operation.loop}
    parts = groupby(operations, key=lambda op: sum(end < op.stratum for end in ends))
    return (_part(f"Part {number + 1}", list(part)) for number, part in parts)


def _part(title: str, operations: list[_Operation]) -> str:
    how = REPEAT if any(operation.loop for operation in operations) else ONCE
    return f"# {title}: {how}\n\n" + "\n".join(operation.text for operation in operations)


def _rules(request: _Request) -> Iterator[_Operation]:
    ordered = sorted(request.clauses(), key=lambda item: (item.stratum, item.component))
    for _, members in groupby(ordered, key=lambda item: item.component):
        component = list(members)
        for item in component:
            request.context.check_time()
            yield from _operations(item, len(component) == 1, request)


def _operations(item: Stratified, is_alone: bool, request: _Request) -> list[_Operation]:
    clause = item.clause
    step = _step_of_closure(clause, request) if item.is_recursive and is_alone else None
    loop = clause.origin if item.is_recursive and step is None else None
    with losing(clause.origin, request.context):
        texts = QueryWriter(clause, request, repeated=step).queries()
        return [_Operation(request.commented(clause.origin, t), item.stratum, loop) for t in texts]
    return []


def _step_of_closure(clause: Clause, request: _Request) -> int | None:
    """In ``t(X,Z) :- t(X,Y), p(Y,Z)`` and its mirror image, the place of p in the body."""
    literals = [*head_of(clause), *clause.body]
    links = [literal for literal in literals if isinstance(literal, Atom) and _is_link(literal)]
    if any(map(request.is_encoded, links)):
        return None
    if len(links) != len(literals) or len(links) != 3 or len(clause.body) != 2:
        return None
    head, *body = links
    for first, second in (body, body[::-1]):
        (x, y), (middle, z) = first.args, second.args
        if y == middle and head.args == (x, z) and len({x, y, z}) == 3:
            steps = {second.name: first, first.name: second}
            return body.index(steps[head.name]) if head.name in steps else None
    return None


def _is_link(atom: Atom) -> bool:
    """Whether it is a triple of a fixed property between two variables."""
    if len(atom.args) != 2 or is_same_as(atom):
        return False
    is_plain = written_triple(atom) == (atom.args[0], atom.name, atom.args[1])
    return is_plain and all(isinstance(arg, Var) for arg in atom.args)
