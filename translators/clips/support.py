"""The deffunctions that a written program gets for what CLIPS lacks, each only if it is called.

Their names have a sign in them, so none is that of a host's function. `logic.support` says what
they mean. A name must keep its meaning, since files that were written earlier have it.
"""

import re
from collections.abc import Iterable

from .short_words import TOKEN

ABOUT = "; What the rules need, and CLIPS lacks. sweethub reads these calls as its own built-ins.\n"
MOST_DIGITS = 15  # a float keeps apart all decimals of so many digits
# The comparisons of any two values. A name cannot have < inside it.
ORDER_NAMES = {
    "<": "value-less",
    "<=": "value-at-most",
    ">": "value-greater",
    ">=": "value-at-least",
    "=": "value-equal",
    "<>": "value-unequal",
}

_CODE = """
; CLIPS has no way to raise an error, but a division by zero is one.
(deffunction stop-because (?cause)
  (printout stderr "The rules stop, since " ?cause "." crlf)
  (div 1 0))

; A decimal is a float, or an integer if it is whole. Arithmetic counts in units of the last place,
; so it is exact. Where a number has more than 15 digits, it stops the rules with an error.
(deffunction decimal-units (?x ?scale)
  (if (or (>= (abs (* ?x ?scale)) 1e15) (> ?scale 1e22))
    then (stop-because "a number has more than 15 digits, and would not be exact"))
  (round (* ?x ?scale)))

; The least power of ten that makes the number whole.
(deffunction decimal-scale (?x)
  (bind ?scale 1e0)
  (while (<> ?x (/ (decimal-units ?x ?scale) ?scale)) do
    (bind ?scale (* ?scale 10)))
  ?scale)

(deffunction decimal-of (?units ?scale)
  (bind ?x (/ ?units ?scale))
  (decimal-units ?x ?scale) ; this checks the digits
  (if (= ?x (integer ?x)) then (integer ?x) else ?x))

(deffunction decimal+ (?a ?b)
  (if (and (integerp ?a) (integerp ?b) (< (abs (+ 0e0 ?a ?b)) 9e18)) then (return (+ ?a ?b)))
  (bind ?scale (max (decimal-scale ?a) (decimal-scale ?b)))
  (decimal-of (+ (decimal-units ?a ?scale) (decimal-units ?b ?scale)) ?scale))

(deffunction decimal- (?a ?b)
  (decimal+ ?a (- 0 ?b)))

(deffunction decimal* (?a ?b)
  (if (and (integerp ?a) (integerp ?b) (< (abs (* 1e0 ?a ?b)) 9e18)) then (return (* ?a ?b)))
  (bind ?of-a (decimal-scale ?a))
  (bind ?of-b (decimal-scale ?b))
  (decimal-of (* 1e0 (decimal-units ?a ?of-a) (decimal-units ?b ?of-b)) (* ?of-a ?of-b)))

(deffunction floor-of (?x)
  (if (< ?x (integer ?x)) then (- (integer ?x) 1) else (integer ?x)))

(deffunction ceiling-of (?x)
  (if (> ?x (integer ?x)) then (+ (integer ?x) 1) else (integer ?x)))

; A quotient is divided and rounded in one step, as it may have no end.
(deffunction quotient-floor (?a ?b)
  (if (or (floatp ?a) (floatp ?b))
    then (bind ?scale (max (decimal-scale ?a) (decimal-scale ?b)))
         (bind ?a (decimal-units ?a ?scale))
         (bind ?b (decimal-units ?b ?scale)))
  (if (or (= (mod ?a ?b) 0) (eq (< ?a 0) (< ?b 0))) then (div ?a ?b) else (- (div ?a ?b) 1)))

(deffunction quotient-ceiling (?a ?b)
  (- 0 (quotient-floor (- 0 ?a) ?b)))

(deffunction quotient-truncate (?a ?b)
  (if (eq (< ?a 0) (< ?b 0)) then (quotient-floor ?a ?b) else (quotient-ceiling ?a ?b)))

(deffunction last-place (?places)
  (bind ?x (string-to-field (str-cat "1e" (- 0 ?places))))
  (if (<= 1 ?x 1e18) then (integer ?x) else ?x))

; Halves go up.
(deffunction quotient-round (?a ?b ?places)
  (bind ?step (decimal* ?b (last-place ?places)))
  (bind ?steps (quotient-floor (decimal+ (decimal* 2 ?a) ?step) (decimal* 2 ?step)))
  (decimal* ?steps (last-place ?places)))

(deffunction quotient-round-half-away (?a ?b ?places)
  (if (eq (< ?a 0) (< ?b 0))
    then (quotient-round ?a ?b ?places)
    else (- 0 (quotient-round (- 0 ?a) ?b ?places))))

(deffunction quotient-round-half-even (?a ?b ?places)
  (bind ?up (quotient-round ?a ?b ?places))
  (bind ?down (decimal- ?up (last-place ?places)))
  (bind ?is-half (= (decimal* 2 ?a) (decimal* ?b (decimal+ ?up ?down))))
  (if (and ?is-half (oddp (quotient-floor ?up (last-place ?places)))) then ?down else ?up))

(deffunction decimal-round (?x ?places)
  (quotient-round ?x 1 ?places))

(deffunction decimal-round-half-away (?x ?places)
  (quotient-round-half-away ?x 1 ?places))

(deffunction decimal-round-half-even (?x ?places)
  (quotient-round-half-even ?x 1 ?places))

(deffunction sum-of (?slot $?facts)
  (bind ?sum 0)
  (foreach ?fact ?facts
    (bind ?sum (+ ?sum (fact-slot-value ?fact ?slot))))
  ?sum)

(deffunction decimal-sum-of (?slot $?facts)
  (bind ?sum 0)
  (foreach ?fact ?facts
    (bind ?sum (decimal+ ?sum (fact-slot-value ?fact ?slot))))
  ?sum)

; Floats are added from the least up, so that the order of the facts does not change the sum.
(deffunction float-sum-of (?slot $?facts)
  (bind ?values (create$))
  (foreach ?fact ?facts
    (bind ?values (create$ ?values (fact-slot-value ?fact ?slot))))
  (bind ?sum 0)
  (foreach ?value (sort > ?values)
    (bind ?sum (+ ?sum ?value)))
  ?sum)

(deffunction date-year (?date)
  (string-to-field (sub-string 1 4 ?date)))

(deffunction date-month (?date)
  (string-to-field (sub-string 6 7 ?date)))

(deffunction date-day (?date)
  (string-to-field (sub-string 9 10 ?date)))

(deffunction days-in-month (?year ?month)
  (if (<> ?month 2) then (return (if (member$ ?month (create$ 4 6 9 11)) then 30 else 31)))
  (if (= (mod ?year (if (= (mod ?year 100) 0) then 400 else 4)) 0) then 29 else 28))

; A date is a symbol such as 2026-01-31.
(deffunction is-date (?x)
  (and (symbolp ?x)
       (= (str-length ?x) 10)
       (eq "-" (sub-string 5 5 ?x) (sub-string 8 8 ?x))
       (integerp (bind ?year (date-year ?x)))
       (integerp (bind ?month (date-month ?x)))
       (integerp (bind ?day (date-day ?x)))
       (>= ?year 1)
       (<= 1 ?month 12)
       (<= 1 ?day (days-in-month ?year ?month))))

(deffunction whole-count (?count)
  (if (<> ?count (integer ?count))
    then (stop-because "a date is moved by a number that is not whole"))
  (integer ?count))

(deffunction make-date (?year ?month ?day)
  (if (not (<= 1 ?year 9999))
    then (stop-because "a date lies outside the years 1 to 9999"))
  (sym-cat (format nil "%04d-%02d-%02d" ?year ?month ?day)))

; Years start in March here, so that a leap day is the last of its year.
(deffunction day-number (?year ?month ?day)
  (bind ?months (+ (* ?year 12) ?month -3))
  (bind ?years (div ?months 12))
  (bind ?leap-days (+ (- (div ?years 4) (div ?years 100)) (div ?years 400)))
  (+ (* ?years 365) ?leap-days (div (+ (* (mod ?months 12) 153) 2) 5) ?day -1))

(deffunction date-number (?date)
  (day-number (date-year ?date) (date-month ?date) (date-day ?date)))

(deffunction days-between (?start ?end)
  (- (date-number ?end) (date-number ?start)))

; Counted in quarters of a day, all centuries are equally long, and so are their years.
(deffunction add-days (?date ?count)
  (bind ?quarters (+ (* (+ (date-number ?date) (whole-count ?count)) 4) 3))
  (bind ?in-century (+ (* (div (mod ?quarters 146097) 4) 4) 3))
  (bind ?in-year (+ (* (div (mod ?in-century 1461) 4) 5) 2))
  (bind ?years (+ (* (div ?quarters 146097) 100) (div ?in-century 1461)))
  (bind ?months (+ (* ?years 12) (div ?in-year 153) 2))
  (make-date (div ?months 12) (+ (mod ?months 12) 1) (+ (div (mod ?in-year 153) 5) 1)))

(deffunction month-number (?date)
  (+ (* (date-year ?date) 12) (date-month ?date) -1))

; A day that the new month lacks becomes its last.
(deffunction add-months (?date ?count)
  (bind ?months (+ (month-number ?date) (whole-count ?count)))
  (bind ?year (div ?months 12))
  (bind ?month (+ (mod ?months 12) 1))
  (make-date ?year ?month (min (date-day ?date) (days-in-month ?year ?month))))

(deffunction add-years (?date ?count)
  (add-months ?date (* (whole-count ?count) 12)))

; Only whole months count. No difference of days outweighs 32.
(deffunction months-between (?start ?end)
  (bind ?months (- (month-number ?end) (month-number ?start)))
  (div (+ (* ?months 32) (- (date-day ?end) (date-day ?start))) 32))

(deffunction years-between (?start ?end)
  (div (months-between ?start ?end) 12))

(deffunction has-text (?text ?part)
  (or (eq ?part "") (integerp (str-index ?part ?text))))

(deffunction starts-with (?text ?part)
  (eq ?part (sub-string 1 (str-length ?part) ?text)))

(deffunction ends-with (?text ?part)
  (bind ?length (str-length ?text))
  (eq ?part (sub-string (max 1 (- ?length (str-length ?part) -1)) ?length ?text)))

; Two numbers, two strings or two dates give -1, 0 or 1. Other values have no order.
(deffunction value-compare (?a ?b)
  (if (and (numberp ?a) (numberp ?b))
    then (return (if (< ?a ?b) then -1 else (if (> ?a ?b) then 1 else 0))))
  (if (or (and (stringp ?a) (stringp ?b)) (and (is-date ?a) (is-date ?b)))
    then (max -1 (min 1 (str-compare ?a ?b)))))

(deffunction value-less (?a ?b)
  (eq (value-compare ?a ?b) -1))

(deffunction value-greater (?a ?b)
  (eq (value-compare ?a ?b) 1))

(deffunction value-equal (?a ?b)
  (eq (value-compare ?a ?b) 0))

(deffunction value-at-most (?a ?b)
  (not (neq (value-compare ?a ?b) -1 0)))

(deffunction value-at-least (?a ?b)
  (not (neq (value-compare ?a ?b) 0 1)))

(deffunction value-unequal (?a ?b)
  (not (neq (value-compare ?a ?b) -1 1)))
"""
# Each stands after those that it calls.
_DEFINITIONS = dict(
    zip(re.findall(r"\(deffunction (\S+)", _CODE), _CODE.strip().split("\n\n"), strict=True)
)


def needed_by(called: Iterable[str]) -> list[str]:
    """The functions, and all that they call, in the order in which they must be defined."""
    needed = set(called)
    for name in reversed(_DEFINITIONS):
        if name in needed:
            needed.update(TOKEN.findall(_DEFINITIONS[name]))
    return [name for name in _DEFINITIONS if name in needed]


def definitions(names: Iterable[str]) -> str:
    return "".join(f"\n{_DEFINITIONS[name]}\n" for name in names)
