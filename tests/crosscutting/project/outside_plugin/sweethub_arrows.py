"""A plug-in as a third party would write it, from the public names alone."""

import sweethub
from sweethub import Atom, Feature, Model, Origin, Rule, Symbol


def read_arrows(source, sink, context):
    """Each line is ``condition condition -> conclusion``."""
    for number, line in enumerate(source.text.splitlines(), 1):
        conditions, arrow, conclusion = line.partition("->")
        if not arrow:
            context.error("arrows-syntax", "expected '->'", Origin(source, number))
            continue
        body = tuple(Atom(Symbol(word)) for word in conditions.split())
        sink.add(Rule(Atom(Symbol(conclusion.strip())), body, origin=Origin(source, number)))


def prose_to_arrows(text, context):
    return text.replace("given ", "").replace(" and ", " ").replace("conclude", "->")


def quote_prolog(text, context):
    return "".join(f"> {line}\n" for line in text.splitlines())


def solve_by_looping(kb, task, context):
    """Enough for rules without variables, such as arrows."""
    true = {facts.predicate.atom(row) for facts in kb.facts for row in facts.rows}
    while new := {rule.head for rule in kb.rules if true.issuperset(rule.body)} - true:
        true |= new
    return [Model({p: [a.args for a in true if a.predicate == p] for p in task.wanted})]


COMPONENTS = [
    sweethub.Format(name="arrows", extensions=(".arrows",), read=read_arrows),
    sweethub.Converter(source="prose", target="arrows", convert=prose_to_arrows),
    sweethub.Converter(source="prolog", target="quoted", convert=quote_prolog),
    sweethub.Backend(name="loop", solve=solve_by_looping, accepts=frozenset({Feature.FUNCTIONS})),
]
