"""What the three writers need to know of a program before they print it."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace

from sweethub.analysis.graphs import strongly_connected
from sweethub.analysis.rule_graph import are_apart, pattern_of
from sweethub.analysis.stratification import Through, uses
from sweethub.analysis.type_inference.values import Kind
from sweethub.jobs.context import Context
from sweethub.jobs.settings import Settings
from sweethub.model import (
    Aggregate,
    Atom,
    Body,
    Builtin,
    Compound,
    Constraint,
    Facts,
    KnowledgeBase,
    Naf,
    Operation,
    Rule,
    Term,
    Var,
    encoding,
)
from sweethub.model.names import FreshVariables
from sweethub.model.notation.messages import cited_formula, is_hidden
from sweethub.model.records import record
from sweethub.model.safety import rule_variables, schedule, unbound_variables
from sweethub.model.traversal import (
    atoms,
    head_of,
    map_statement_terms,
    own_terms,
    statement_variables,
    subformulas,
    substitute_term,
    subterms,
)
from sweethub.model.vocabulary import (
    RESERVED,
    RESERVED_PREFIXES,
    is_skolem,
)

from ..plain_names import PlainNames
from ..rdf.names import Names
from .expression_types import LITERAL, ExpressionTypes, is_unknown
from .patterns import Key, is_open, key_of, overlap
from .problems import RefusedError
from .same_as import is_open_replacement, written_triple
from .usage_types import literal_variables
from .vocabulary import literal_guard

Clause = Rule | Constraint
_DISPLAY_HINTS = (encoding.FORM_OF_NAME, encoding.FORM_OF_REST, encoding.FORM_OF_FACT)


def clauses_of(kb: KnowledgeBase) -> list[Clause]:
    return [statement for statement in kb.statements if isinstance(statement, Clause)]


def is_display_hint(facts: Facts) -> bool:
    return facts.predicate.name in _DISPLAY_HINTS


def output_names(
    kb: KnowledgeBase, context: Context, standard: Iterable[tuple[str, str]] = ()
) -> Names:
    prefixes = [*kb.prefixes, *standard, ("sweethub", RESERVED), *RESERVED_PREFIXES.items()]
    return Names(prefixes, PlainNames(kb, context, of_iris=True))


@record()
class Stratified:
    """A clause, which may run once all clauses of the lower strata have finished."""

    clause: Clause
    stratum: int
    component: int  # clauses that need each other share it, and those that they read have less
    is_recursive: bool


def stratify(
    kb: KnowledgeBase, context: Context, target: str, every_naf_waits: bool = False
) -> list[Stratified]:
    """The clauses. Those that recur through naf or an aggregate are reported as lost instead.

    A naf of what no rule concludes needs no stratum of its own, unless ``every_naf_waits``. The
    same goes for an aggregate.
    """
    clauses = clauses_of(kb)
    providers: dict[Key, list[tuple[int, Atom]]] = {}
    for index, clause in enumerate(clauses):
        for atom in () if is_open_replacement(clause) else atoms(head_of(clause)):
            providers.setdefault(key_of(atom), []).append((index, atom))
    open_heads = [key for key in providers if is_open(key)]

    def successors(node: int | Atom) -> list[int | Atom]:
        if isinstance(node, int):
            # An open replacement adds only to what no rule names, so it waits for the links alone.
            body = clauses[node].body
            asked = atoms(body[:1] if is_open_replacement(clauses[node]) else body)
            return list(map(pattern_of, asked))
        key = key_of(node)
        keys = [k for k in (providers if is_open(key) else [key, *open_heads]) if overlap(k, key)]
        heads = (found for k in keys for found in providers.get(k, ()))
        return [i for i, head in heads if has_equality or not are_apart(head, node)]

    # Where equals replace each other, two constants may name one thing.
    has_equality = any(map(is_open_replacement, clauses))
    strata: dict[int | Atom, int] = {}
    lost = set()
    components: dict[int, tuple[int, bool]] = {}
    nodes: list[int | Atom] = list(range(len(clauses)))
    for number, members in enumerate(strongly_connected(nodes, successors)):
        below = [strata[on] for node in members for on in successors(node) if on in strata]
        for index in (node for node in members if isinstance(node, int)):
            clause = clauses[index]
            components[index] = number, len(members) > 1 or is_open_replacement(clause)
            if every_naf_waits and any(isinstance(part, Naf | Aggregate) for part in clause.body):
                below.append(1)
            for atom, way in (use for use in uses(clause.body) if use[1] is not Through.POSITIVE):
                if pattern_of(atom) not in strata:
                    _lose_cycle(clause, atom, way, context, target)
                    lost.add(index)
                elif successors(pattern_of(atom)):
                    below.append(strata[pattern_of(atom)] + 1)
        strata.update(dict.fromkeys(members, max(below, default=0)))
    return [
        Stratified(c, strata[i], *components[i]) for i, c in enumerate(clauses) if i not in lost
    ]


def is_stratified(kb: KnowledgeBase) -> bool:
    quiet = Context(Settings(lossy=True, on_warning=lambda warning: None))
    return len(stratify(kb, quiet, "")) == len(clauses_of(kb))


def _lose_cycle(clause: Clause, atom: Atom, way: Through, context: Context, target: str) -> None:
    through = "an aggregate over"
    if way is Through.NAF:
        through = "the negation of" if is_hidden(atom) else "naf"
    what = "a condition or an exception of this rule" if is_hidden(atom) else cited_formula(atom)
    message = f"{target} gives no meaning to recursion through {through} {what}"
    remedy = "translate to prolog, which does" if way is Through.NAF else ""
    context.lose("unstratified", message, clause.origin, remedy)


def with_plain_variables(clause: Clause) -> tuple[Clause, FreshVariables]:
    """The clause with variables that all three syntaxes allow, and a source of further ones."""
    names = statement_variables(clause)
    odd = [v for v in names if not (v.name.isascii() and v.name.isidentifier())]
    fresh = FreshVariables(names)
    renamed = {variable: fresh("V") for variable in odd}
    plain = map_statement_terms(clause, lambda term: substitute_term(term, renamed))
    assert isinstance(plain, Clause)
    return plain, fresh


def ordered_body(clause: Clause, given: Iterable[Var] = ()) -> Body:
    """The triple patterns first, and then each test once its inputs are bound."""
    body = sorted(clause.body, key=lambda literal: not isinstance(literal, Atom))
    plan = schedule(tuple(body), set(given), set(rule_variables(clause)))
    if plan.stuck:
        raise _unbound(clause)
    return plan.ordered


def require_safe(clause: Clause) -> None:
    if unbound_variables(clause):
        raise _unbound(clause)


def _unbound(clause: Clause) -> RefusedError:
    message = f"nothing in this rule's body binds {unbound_variables(clause)[0]}"
    return RefusedError("unbound-variable", message, "add a condition that lists its values")


def unspellable(name: str, target: str) -> RefusedError:
    return RefusedError("unsupported-builtin", f"{target} has no built-in for {name}")


class NewNodes:
    """Finds the skolem terms that stand for the blank nodes of one rule's head."""

    def __init__(self, kb: KnowledgeBase) -> None:
        self._mentions: Counter[Term] = Counter()
        for clause in clauses_of(kb):
            self._mentions.update(set(_skolems(head_of(clause))))
            self._mentions.update(2 * _skolems(clause.body))
        self.in_rules = frozenset(self._mentions)
        for facts in kb.facts if self.in_rules else ():
            values = {value for row in facts.rows for value in row}
            self._mentions.update(self.in_rules.intersection(subterms(values)))

    def of(self, clause: Clause) -> list[Term]:
        """Those that no other statement names, and that depend on all of the head's variables."""
        heads = list(atoms(head_of(clause)))
        shared = set(statement_variables(replace(clause, body=())))
        terms = dict.fromkeys(arg for head in heads for arg in head.args)
        roots = Counter(t.functor for t in subterms(terms) if isinstance(t, Compound))
        return [
            term
            for term in terms
            if self._mentions[encoding.root_name(term)] == 1
            and set(term.args if isinstance(term, Compound) else ()) >= shared
            and roots[encoding.root_name(term)] <= 1
        ]


def _skolems(formulas: Body) -> list[Term]:
    terms = (term for formula in subformulas(formulas) for term in own_terms(formula))
    return [term for term in subterms(terms) if is_skolem(term)]


def subject_may_be_literal(
    head: Atom, body: Body, flow: ExpressionTypes, is_node: Callable[[Atom], bool] = lambda _: False
) -> bool:
    """Whether a rule is seen to conclude a triple that RDF forbids.

    ``is_node`` tells the atoms that the target writes otherwise than as their triples.
    """
    subject = head.args[0]
    matched = (part for part in body if isinstance(part, Atom) and not is_node(part))
    if any((triple := written_triple(atom)) and triple[0] == subject for atom in matched):
        return False
    if literal_guard(subject) in body:
        return False
    found = flow.within(body)(subject)
    if not found or is_unknown(found):
        return subject in literal_variables(body)
    return bool(found & LITERAL)


def warn_of_names_as_text(
    clause: Clause, flow: ExpressionTypes, context: Context, target: str
) -> None:
    """A symbol is written as an IRI, so its text there is not its name."""
    kinds = flow.seen_within(clause.body)
    pending = [arg for f in subformulas(clause.body) if isinstance(f, Builtin) for arg in f.args]
    while pending:
        if isinstance(operation := pending.pop(), Operation):
            pending += operation.args
            as_text = operation.function.name in ("toString", "concatText")
            if as_text and any(kinds(arg) & Kind.NAME for arg in operation.args):
                message = f"this rule can turn a name into text, which {target} spells otherwise"
                context.warn("name-as-text", message, clause.origin)
