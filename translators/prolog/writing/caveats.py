"""Where a written program will not behave in SWI-Prolog as its author expects."""

from collections.abc import Set
from fractions import Fraction

from sweethub.analysis.later_data import Signature
from sweethub.jobs.context import Context
from sweethub.model import Atom, Builtin, KnowledgeBase, Origin, Predicate, Symbol, encoding
from sweethub.model.builtins.comparison import DIFFERENT, UNIFY
from sweethub.model.feature_detection import defined_predicates
from sweethub.model.notation import predicate_text, term_text
from sweethub.model.traversal import atoms, body_of, subformulas

from ..names import predicate_atom
from ..syntax.printer import TermPrinter, predicate_name

_MATCHING = (UNIFY, DIFFERENT)


def warn_of_caveats(kb: KnowledgeBase, three_valued: Set[Predicate], context: Context) -> None:
    _warn_of_renaming(kb, context)
    rules = [rule for rule in kb.rules if rule.atom.predicate in three_valued]
    shared = [r for r in rules if encoding.with_sign(r.atom.predicate).name in encoding.NAME_COLUMN]
    if rules and context.settings.semantics != "wfs":
        message = (
            "Prolog gives the well-founded model, and leaves undefined what stable models decide"
        )
        context.warn("semantics-change", message, rules[0].origin, "translate to asp")
    elif shared:
        message = (
            "several predicates share one table that recurs through negation, where SWI-Prolog 9.0"
            " can leave answers undefined that are true or false"
        )
        remedy = "translate with --verify and your data, or run with --backend swipl"
        context.warn("prolog-left-undefined", message, shared[0].origin, remedy)


def warn_of_rationals(kb: KnowledgeBase, printer: TermPrinter, context: Context) -> None:
    """No float of later data matches a decimal that is written as a rational."""
    for rule in kb.rules:
        matched = (
            part.args
            for part in subformulas(rule.body)
            if isinstance(part, Atom) or (isinstance(part, Builtin) and part.relation in _MATCHING)
        )
        fractions = (a for args in matched for a in args if type(a) is Fraction)
        if number := next(filter(printer.is_rational, fractions), None):
            if Signature(kb).awaits_data:
                exact = printer.term(number)
                message = (
                    f"{term_text(number)} is written exactly, as {exact}, which a float in facts"
                    " that are added to the output will not match"
                )
                remedy = f"write their decimals so too, as in {exact}, or translate them"
                context.warn("prolog-rational", message, rule.origin, remedy)
            return


def _warn_of_renaming(kb: KnowledgeBase, context: Context) -> None:
    origins: dict[Predicate, Origin] = {}
    for statement in kb.statements:
        read = [atom.predicate for atom in atoms(body_of(statement))]
        for predicate in (*defined_predicates([statement]), *read):
            origins.setdefault(predicate, statement.origin)
    renamed = [
        p
        for p in origins
        if isinstance(p.name, Symbol) and predicate_atom(p.name, p.arity) != p.name.name
    ]
    if renamed:
        listed = ", ".join(f"{predicate_text(p)} is {predicate_name(p)}" for p in renamed[:3])
        listed += f", and {len(renamed[3:])} more" if renamed[3:] else ""
        message = f"Prolog keeps these names for itself, so in the output {listed}"
        remedy = "use that name in your own facts and queries, or rename the predicate"
        context.warn("renamed-predicate", message, origins[renamed[0]], remedy)
