% Written by sweethub, for SWI-Prolog 9.
% The priorities in this program are fixed. To change them, or to merge it with other rules,
% go back to its source and translate again.
:- encoding(utf8).

:- table fined/1.
% {overstay} fined(?Car) :- overdue(?Car,?Minutes) and ?Minutes > 0.
fined(Car) :-
    overdue(Car, Minutes),
    Minutes > 0,
    \+ '$aux:applies_grace_neg_fined'(Car),
    \+ permit(Car),
    \+ ambulance(Car),
    \+ '$aux:unrefuted_meter_neg_fined'(Car).
% {blocking} fined(?Car) :- atHydrant(?Car).
fined(Car) :- atHydrant(Car), \+ ambulance(Car).

:- table '$not:fined'/1.
% {grace} neg fined(?Car) :- overdue(?Car,?Minutes) and ?Minutes =< 10.
'$not:fined'(Car) :- '$aux:applies_grace_neg_fined'(Car), \+ atHydrant(Car).
% {resident} neg fined(?Car) :- permit(?Car).
'$not:fined'(Car) :- permit(Car), \+ atHydrant(Car).
'$not:fined'(Car) :- ambulance(Car).

:- table '$aux:applies_grace_neg_fined'/1.
% {grace} neg fined(?Car) :- overdue(?Car,?Minutes) and ?Minutes =< 10.
'$aux:applies_grace_neg_fined'(Car) :- overdue(Car, Minutes), Minutes =< 10.

:- table '$aux:unrefuted_meter_neg_fined'/1.
% {meter} neg fined(?Car) <~ meterBroken(?Car).
'$aux:unrefuted_meter_neg_fined'(Car) :- meterBroken(Car), \+ atHydrant(Car).

overrides(grace, overstay).
overrides(resident, overstay).
overrides(blocking, grace).
overrides(blocking, resident).
overrides(blocking, meter).
overrides(flatFee, byTime).

:- table pays/2.
% {byTime} pays(?Car,?_1) :- fined(?Car) and overdue(?Car,?Minutes) and ?_1 is 20 + 2 * ?Minutes.
pays(Car, V1) :-
    '$aux:unrefuted_byTime_pays'(Car, V1),
    \+ '$aux:defeated_byTime_pays'(Car, V1).
% {flatFee} pays(?Car,150) :- fined(?Car) and atHydrant(?Car).
pays(Car, 150) :- '$aux:applies_flatFee_pays'(Car).

:- table '$aux:applies_byTime_pays'/2.
% {byTime} pays(?Car,?_1) :- fined(?Car) and overdue(?Car,?Minutes) and ?_1 is 20 + 2 * ?Minutes.
'$aux:applies_byTime_pays'(Car, V1) :-
    fined(Car),
    overdue(Car, Minutes),
    V1 is 20 + 2 * Minutes.

:- table '$aux:unrefuted_byTime_pays'/2.
% {byTime} pays(?Car,?_1) :- fined(?Car) and overdue(?Car,?Minutes) and ?_1 is 20 + 2 * ?Minutes.
'$aux:unrefuted_byTime_pays'(Car, V1) :-
    '$aux:applies_byTime_pays'(Car, V1),
    \+ '$aux:refuted_byTime_pays'(Car, V1).

:- table '$aux:refuted_byTime_pays'/2.
% {byTime} pays(?Car,?_1) :- fined(?Car) and overdue(?Car,?Minutes) and ?_1 is 20 + 2 * ?Minutes.
'$aux:refuted_byTime_pays'(Car, A) :-
    '$aux:applies_byTime_pays'(Car, A),
    '$aux:applies_flatFee_pays'(Car),
    A \== 150.

:- table '$aux:defeated_byTime_pays'/2.
% {byTime} pays(?Car,?_1) :- fined(?Car) and overdue(?Car,?Minutes) and ?_1 is 20 + 2 * ?Minutes.
'$aux:defeated_byTime_pays'(Car, A) :-
    '$aux:applies_byTime_pays'(Car, A),
    '$aux:unrefuted_byTime_pays'(Car, B),
    A \== B.

:- table '$aux:applies_flatFee_pays'/1.
% {flatFee} pays(?Car,150) :- fined(?Car) and atHydrant(?Car).
'$aux:applies_flatFee_pays'(Car) :- fined(Car), atHydrant(Car).

overdue(van, 25).
overdue(mini, 6).
overdue(estate, 90).
overdue(coupe, 5).
overdue(taxi, 40).

permit(estate).
permit(coupe).

atHydrant(coupe).
atHydrant(unit7).

meterBroken(taxi).

ambulance(unit7).
