"""What RIF, SWRL and Notation3 call the built-ins. These names are IRIs, which any file may use.

A table lists ``theirs=ours``, or one name where the two agree. ``theirs=~ours`` takes the
arguments in reverse order.
"""

from collections.abc import Iterator

from .. import datatypes
from ..procedures import Relation
from ..temporal import Duration
from ..terms import Iri, Symbol, Term
from ..vocabulary import XSD
from . import arithmetic, dates
from .namespaces import EYE, RIF_FUNCTION, RIF_PREDICATE, SWAP, SWRLB, SWRLM
from .table import by_name
from .vocabulary import Layout, Spelling, Vocabulary

_NO_TIME = Duration(0, 0).term()
_UNITS: dict[object, Term] = {
    arithmetic.ADD: 0,
    arithmetic.MULTIPLY: 1,
    **{dates.XPATH_FUNCTIONS[f"add-{kind}s"]: _NO_TIME for kind in dates.DURATIONS},
}


def spelling_table(
    namespace: str | None, layout: Layout, entries: str, folding: bool = False
) -> Iterator[Spelling]:
    for entry in entries.split():
        theirs, _, ours = entry.partition("=")
        builtin = by_name()[ours.removeprefix("~") or theirs]
        plain = isinstance(builtin, Relation) and layout is not Layout.LIST_THEN_RESULT
        yield Spelling(
            Symbol(theirs) if namespace is None else Iri(namespace + theirs),
            builtin,
            Layout.PLAIN if plain else layout,
            swapped=ours.startswith("~"),
            unit=_UNITS.get(builtin) if folding else None,
        )


RIF_DATATYPES = (
    *datatypes.INTEGER_RANGES,
    *datatypes.STRING_PATTERNS,
    *(Iri(XSD + name) for name in (*dates.MOMENTS, *dates.DURATIONS)),
    *(datatypes.DECIMAL, datatypes.DOUBLE, datatypes.FLOAT, datatypes.BOOLEAN, datatypes.STRING),
    *(datatypes.ANY_URI, datatypes.HEX_BINARY, datatypes.BASE64_BINARY),
    *(datatypes.DATE_TIME_STAMP, datatypes.PLAIN_LITERAL, datatypes.XML_LITERAL),
)


def _rif_guards_and_casts() -> Iterator[Spelling]:
    for datatype in RIF_DATATYPES:
        local = datatype.text.rpartition("#")[2]
        for name, ours in (
            (f"{RIF_PREDICATE}is-literal-{local}", "hasDatatype"),
            (f"{RIF_PREDICATE}is-literal-not-{local}", "lacksDatatype"),
            (datatype.text, "cast"),
        ):
            yield Spelling(Iri(name), by_name()[ours], implied=(datatype,))


_RIF_PREDICATES = """
    literal-not-identical=differentLiterals iri-string=iriString
    numeric-equal=sameValue numeric-not-equal=otherValue
    numeric-less-than=less numeric-less-than-or-equal=lessOrEqual
    numeric-greater-than=greater numeric-greater-than-or-equal=greaterOrEqual
    contains starts-with=startsWith ends-with=endsWith matches
    matches-language-range=inLanguageRange is-list=isList list-contains=~member
    XMLLiteral-equal=equalXml XMLLiteral-not-equal=unequalXml
"""
_RIF_FUNCTIONS = """
    numeric-add=add numeric-subtract=subtract numeric-multiply=multiply numeric-divide=divide
    numeric-integer-divide=quotient numeric-mod=rem numeric-integer-mod=rem not=booleanNot
    compare=compareStrings concat string-join=stringJoin substring string-length=stringLength
    upper-case=upperCase lower-case=lowerCase encode-for-uri=encodeForUri iri-to-uri=iriToUri
    escape-html-uri=escapeHtmlUri substring-before=substringBefore substring-after=substringAfter
    replace PlainLiteral-from-string-lang=withLanguage string-from-PlainLiteral=withoutLanguage
    lang-from-PlainLiteral=languageOf PlainLiteral-compare=compareStrings
    PlainLiteral-length=stringLength
    make-list=makeList count=length get=itemAt sublist append=appendItems concatenate
    insert-before=insertBefore remove=removeAt reverse index-of=indexesOf union
    distinct-values=distinctValues intersect=intersection except
"""
RIF = Vocabulary(
    [
        *spelling_table(RIF_PREDICATE, Layout.PLAIN, _RIF_PREDICATES),
        *spelling_table(RIF_FUNCTION, Layout.PLAIN, _RIF_FUNCTIONS),
        *(Spelling(Iri(RIF_PREDICATE + name), r) for name, r in dates.XPATH_RELATIONS.items()),
        *(Spelling(Iri(RIF_FUNCTION + name), f) for name, f in dates.XPATH_FUNCTIONS.items()),
        *_rif_guards_and_casts(),
    ]
)

_SWRL = """
    equal=equalValue notEqual=unequalValue lessThan=less lessThanOrEqual=lessOrEqual
    greaterThan=greater greaterThanOrEqual=greaterOrEqual
    add subtract multiply divide integerDivide=quotient mod=rem pow=power unaryPlus=plus
    unaryMinus=negate abs ceiling floor round roundHalfToEven=roundHalfEven sin cos tan booleanNot
    stringEqualIgnoreCase=equalIgnoringCase stringConcat=concatText substring stringLength
    normalizeSpace upperCase lowerCase translate contains containsIgnoreCase=containsIgnoringCase
    startsWith endsWith substringBefore substringAfter matches replace tokenize=token
    yearMonthDuration=yearMonthDurationParts dayTimeDuration=dayTimeDurationParts
    dateTime=dateTimeParts date=dateParts time=timeParts
    addYearMonthDurations subtractYearMonthDurations multiplyYearMonthDuration
    divideYearMonthDuration divideYearMonthDurations=divideYearMonthDuration
    addDayTimeDurations subtractDayTimeDurations
    multiplyDayTimeDuration multiplyDayTimeDurations=multiplyDayTimeDuration divideDayTimeDuration
    subtractDates subtractTimes
    addYearMonthDurationToDateTime addDayTimeDurationToDateTime
    subtractYearMonthDurationFromDateTime subtractDayTimeDurationFromDateTime
    addYearMonthDurationToDate addDayTimeDurationToDate
    subtractYearMonthDurationFromDate subtractDayTimeDurationFromDate
    addDayTimeDurationToTime subtractDayTimeDurationFromTime
    subtractDateTimesYieldingYearMonthDuration=elapsedMonths
    subtractDateTimesYieldingDayTimeDuration=subtractDateTimes
    listConcat=concatenate listIntersection=intersection listSubtraction=except
    member length first rest sublist=containsSublist empty=isEmptyList
    resolveURI=resolveUri anyURI=uriParts
"""
SWRL = Vocabulary(
    [
        *spelling_table(SWRLB, Layout.RESULT_FIRST, _SWRL, folding=True),
        *(  # the time zone may be left out
            Spelling(Iri(SWRLB + kind), by_name()[f"{kind}Parts"], implied=("",))
            for kind in dates.MOMENTS
        ),
        *spelling_table(SWRLM, Layout.RESULT_FIRST, "sqrt log=ln"),
    ]
)

_N3_ON_LISTS = """
    math#sum=add math#product=multiply math#difference=subtract math#quotient=divide
    math#integerQuotient=div math#remainder=mod math#exponentiation=power math#atan2=atan2
    math#min=min math#max=max
    string#concatenation=concatText string#replace=replace string#scrape=scrape
    list#append=listAppend list#append=concatenate list#memberAt=itemAt
    list#remove=removeItem string#format=format string#join=joinList string#substring=substring
    log#dtlit=withDatatype log#langlit=withLanguage
"""
_N3_ON_TERMS = """
    log#equalTo=identical log#notEqualTo=different log#uri=iriString
    math#equalTo=sameValue math#notEqualTo=otherValue math#lessThan=less math#greaterThan=greater
    math#notGreaterThan=lessOrEqual math#notLessThan=greaterOrEqual
    math#sum=sumList math#product=productList math#negation=negate math#absoluteValue=abs
    math#rounded=round math#floor=floor math#ceiling=ceiling
    math#sin=sin math#cos=cos math#tan=tan math#asin=asin math#acos=acos math#atan=atan
    math#sinh=sinh math#cosh=cosh math#tanh=tanh
    math#asinh=asinh math#acosh=acosh math#atanh=atanh math#degrees=degrees math#radians=radians
    math#min=minList math#max=maxList
    string#concatenation=concatList string#contains=contains string#startsWith=startsWith
    string#endsWith=endsWith string#containsIgnoringCase=containsIgnoringCase
    string#equalIgnoringCase=equalIgnoringCase string#notEqualIgnoringCase=unequalIgnoringCase
    string#matches=matches string#notMatches=notMatches string#length=stringLength
    string#lessThan=less string#greaterThan=greater
    string#notGreaterThan=lessOrEqual string#notLessThan=greaterOrEqual
    string#upperCase=upperCase string#lowerCase=lowerCase
    list#in=member list#member=~member list#notMember=~notMember list#length=length
    math#memberCount=length list#first=first list#last=last list#rest=rest list#reverse=reverse
    list#removeDuplicates=distinctValues list#unique=distinctValues list#append=flatten
    list#iterate=indexedItem list#sort=sortList
    string#capitalize=capitalize string#containsRoughly=containsRoughly
    string#encodeForURI=encodeKeepingMarks string#encodeForFragID=encodeKeepingSlashes
    log#localName=localName log#namespace=namespace log#racine=withoutFragment
    crypto#md5=md5 crypto#sha=sha1 crypto#sha256=sha256 crypto#sha512=sha512
    time#year=year time#month=month time#day=day time#hour=hours time#minute=minutes
    time#second=seconds time#timeZone=zoneText
"""
N3 = Vocabulary(
    [
        *spelling_table(SWAP, Layout.LIST_THEN_RESULT, _N3_ON_LISTS, folding=True),
        *spelling_table(SWAP, Layout.RESULT_LAST, _N3_ON_TERMS),
        *spelling_table(EYE, Layout.RESULT_LAST, "length reverse min=minList max=maxList"),
    ]
)
