"""Putting back the conditions that only unseen data needs, for a target that can state them."""

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Format
from sweethub.model import KnowledgeBase, Statement
from sweethub.model.origin import Hazard, Precaution
from sweethub.model.traversal import body_of, with_body

_LEFT_OUT = {
    Hazard.UNCONVERTED_VALUE: 'will not convert values as its source does, such as "7" to 7',
    Hazard.LITERAL_SUBJECT: "may conclude a triple about a literal, which its source leaves out",
}


def with_precautions(kb: KnowledgeBase, target: Format, context: Context) -> KnowledgeBase:
    """Each kind that the target neither states nor implies gets one warning."""
    if not any(statement.origin.precautions for statement in kb.statements):
        return kb
    left_out: dict[Hazard, list[Statement]] = {}

    def guarded(statement: Statement) -> Statement:
        hazards = dict.fromkeys(found.hazard for found in statement.origin.precautions)
        for hazard in hazards:
            if hazard not in target.guards_against | target.immune_to:
                left_out.setdefault(hazard, []).append(statement)
        for precaution in statement.origin.precautions:
            if precaution.hazard in target.guards_against:
                statement = _taken(precaution, statement)
        return statement

    kb = kb.with_statements(map(guarded, kb.statements))
    for hazard, (first, *others) in left_out.items():
        message = f"no data shows what this rule will meet, and in {target.name} it "
        message += _LEFT_OUT[hazard] + (f"; so it is with {len(others)} more" if others else "")
        remedy = "if there are such values, translate the data together with the rules"
        context.warn("without-data", message, first.origin, remedy)
    return kb


def _taken(precaution: Precaution, statement: Statement) -> Statement:
    body = body_of(statement)
    if precaution.replaces is None and precaution.condition not in body:
        return with_body(statement, (*body, precaution.condition))
    changed = (precaution.condition if part == precaution.replaces else part for part in body)
    return with_body(statement, tuple(changed))
