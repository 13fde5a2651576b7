"""The features that a knowledge base can use, and that a writer or backend can accept."""

from enum import Enum


class Feature(Enum):
    """Each value reads as the object of "cannot hold ..."."""

    __hash__ = object.__hash__  # every statement gives a set of these, and Enum's own is slow

    NAF = "negation as failure (naf)"
    NAF_VARIABLES = "variables that occur only under naf"
    NEG = "classical negation (neg)"
    LABELS = "rule labels"
    MUTEXES = "mutexes"
    MULTIWAY_MUTEXES = "mutexes with more than two opposers"
    DEFEATERS = "defeaters"
    CONSTRAINTS = "integrity constraints"
    QUERIES = "queries"
    FUNCTIONS = "function terms"
    LISTS = "lists"
    BUILTINS = "built-ins"
    NAMED_BUILTINS = "built-ins that are written as predicates"
    AGGREGATES = "aggregates"
    DISJUNCTION = "'or' in a body"
    QUANTIFIERS = "quantifiers, implications or naf of a formula in a body"
    CONJUNCTIVE_HEADS = "'and' in a head"
    HEAD_IMPLICATIONS = "implications or 'forall' in a head"
    OMNI = "omni rules"
    HILOG = "HiLog"
    FRAMES = "frames"
    INHERITANCE = "inheritance"
    SIGNATURES = "signatures"
    EQUALITY = "equality (:=:)"
    REIFICATION = "reified formulas"
    SLOTS = "named arguments"
    COLUMNS = "columns of tables by name"
    MIXED_ARGUMENTS = "one name with positional and with named arguments"
    OPEN_ARGUMENTS = "rest arguments"
    SCOPED = "scoped literals"
    SENSORS = "sensors"
    EFFECTORS = "effectors"
    ONTOLOGY = "axioms with existentials, unions or complements"
    NON_HORN = "axioms outside the Horn fragment"
    UNBOUND_HELPERS = "helper rules that rely on their callers to bind variables"
    # What follows came after the first release: see `knowingly_accepted`.
    AVERAGES = "averages (avg)"
    LIST_AGGREGATES = "aggregates that collect a list"
    RECURSIVE_EXTREMES = "recursion through min or max"
    CHOICES = "choice rules"
    DISJUNCTIVE_HEADS = "disjunctive heads"
    EXTERNALS = "external atoms"
    CONDITIONAL_LITERALS = "conditional literals or 'not not'"
    AGGREGATE_ATOMS = "ASP's aggregates"
    WEAK_CONSTRAINTS = "weak constraints (optimization)"
    ACYCLICITY = "acyclicity constraints (#edge)"
    SOLVER_HINTS = "hints for a solver (#heuristic, #project)"
    SHOWN_TERMS = "shown terms"
    PRODUCTIONS = "rules with state"
    PROCEDURAL_CODE = "the patterns and procedural code of CLIPS"
    EXISTENTIAL_RULES = "existential rules"
    UNKNOWN = "features of a later release"

    @property
    def tag(self) -> str:
        return self.name.lower().replace("_", "-")


# These are statements of their own, and no part of logic: a plug-in must name them to get any.
STATE = frozenset({Feature.PRODUCTIONS, Feature.PROCEDURAL_CODE})
ALL_FEATURES = frozenset(Feature) - STATE - {Feature.EXISTENTIAL_RULES, Feature.UNKNOWN}

# These are formulas of their own, so code that does not know them must not be handed any.
ANSWER_SET_FORMULAS = frozenset(
    {
        Feature.CHOICES,
        Feature.DISJUNCTIVE_HEADS,
        Feature.EXTERNALS,
        Feature.CONDITIONAL_LITERALS,
        Feature.AGGREGATE_ATOMS,
    }
)
# These are rules for reserved predicates, and any pass can take them for ordinary ones.
ANSWER_SET_DIRECTIVES = frozenset(
    {Feature.WEAK_CONSTRAINTS, Feature.ACYCLICITY, Feature.SOLVER_HINTS, Feature.SHOWN_TERMS}
)
ANSWER_SET = ANSWER_SET_FORMULAS | ANSWER_SET_DIRECTIVES

# What an ordinary program may still use: every engine and most formats start from this set.
# Reified formulas and named arguments are plain terms, so whatever holds terms holds them.
ORDINARY = frozenset(
    {
        Feature.NAF,
        Feature.FUNCTIONS,
        Feature.LISTS,
        Feature.REIFICATION,
        Feature.SLOTS,
        Feature.BUILTINS,
        Feature.AGGREGATES,
        Feature.CONSTRAINTS,
    }
)
COURTEOUS = frozenset(
    {Feature.NEG, Feature.LABELS, Feature.MUTEXES, Feature.MULTIWAY_MUTEXES, Feature.DEFEATERS}
)
LLOYD_TOPOR = frozenset(
    {
        Feature.DISJUNCTION,
        Feature.QUANTIFIERS,
        Feature.CONJUNCTIVE_HEADS,
        Feature.HEAD_IMPLICATIONS,
    }
)


def knowingly_accepted(accepts: frozenset[Feature]) -> frozenset[Feature]:
    """What a plug-in can hold, given what it declares.

    Nobody names `Feature.UNKNOWN`, so a set that has it was made by listing the whole enumeration.
    Its author cannot have meant the features that were added after the first release.
    """
    if Feature.UNKNOWN not in accepts:
        return accepts
    members = list(Feature)
    return frozenset(accepts).intersection(members[: members.index(Feature.UNBOUND_HELPERS) + 1])
