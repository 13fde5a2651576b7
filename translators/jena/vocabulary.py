"""What the reader and the writer of Jena rules agree on, such as the names of built-ins."""

from sweethub.model import Symbol
from sweethub.model.builtins import arithmetic
from sweethub.model.builtins.vocabularies import spelling_table
from sweethub.model.builtins.vocabulary import Layout, Spelling, Vocabulary

ARGUMENTS = Symbol("args")  # the functor that holds the arguments of an atom that is no triple

# Built-ins that hold exactly when another fails.
NEGATIONS = {
    "notLiteral": "isLiteral",
    "notBNode": "isBNode",
    "notFunctor": "isFunctor",
    "notDType": "isDType",
}

WRAPS_AROUND = (
    "an integer of over 32 bits may reach this arithmetic, and Jena wraps a result around"
    " if it is below -2^31 or above 2^63"
)

_NAMES = """
    equal=equalValue notEqual=unequalValue lessThan=less greaterThan=greater le=lessOrEqual
    ge=greaterOrEqual sum=add difference=subtract product=multiply quotient=divide min max
    strConcat=concatText regex=matchesWhole isLiteral isBNode=isBlank isFunctor=isCompound
    isDType=hasDatatype listContains=~member listNotContains=~notMember listLength=length
    listEntry=itemAt
"""
JENA = Vocabulary(
    [
        *spelling_table(None, Layout.RESULT_LAST, _NAMES),
        Spelling(Symbol("addOne"), arithmetic.ADD, Layout.RESULT_LAST, implied=(1,)),
    ]
)
