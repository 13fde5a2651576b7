-- Rules as views, for DuckDB. Every value is text: a number and a name that starts with a letter
-- stand as they are, a string follows ", an IRI <, a date @, and any other name a colon.

-- The priorities in this program are fixed. To change them, or to merge it with other rules,
-- go back to its source and translate again.

CREATE MACRO sweethub_order_key_1(a1) AS CASE WHEN left(a1, 1) IN ('"') THEN a1 WHEN a1 = '^["false", "http://www.w3.org/2001/XMLSchema#boolean", ""]' THEN 'b0' WHEN a1 = '^["true", "http://www.w3.org/2001/XMLSchema#boolean", ""]' THEN 'b1' WHEN left(a1, 1) IN ('@') OR regexp_matches(a1, '^[(]([34],:_date,-?[0-9]{1,9},-?[0-9]{1,9},-?[0-9]{1,9}(,-?[0-9]{1,9})?|[34],:_time,-?[0-9]{1,9},-?[0-9]{1,9},-?[0-9]{1,15}([.][0-9]{1,12})?(,-?[0-9]{1,9})?|[67],:_dateTime,-?[0-9]{1,9},-?[0-9]{1,9},-?[0-9]{1,9},-?[0-9]{1,9},-?[0-9]{1,9},-?[0-9]{1,15}([.][0-9]{1,12})?(,-?[0-9]{1,9})?|6,:_duration,-?[0-9]{1,9},-?[0-9]{1,9},-?[0-9]{1,9},-?[0-9]{1,9},-?[0-9]{1,9},-?[0-9]{1,15}([.][0-9]{1,12})?)$') THEN list_transform([CASE WHEN a1 LIKE '@%T%' THEN 'd,' || replace(replace(replace(substr(a1, 2), '-', ','), 'T', ','), ':', ',') WHEN left(a1, 1) IN ('@') THEN 'd,' || replace(replace(replace(substr(a1, 2), '-', ','), 'T', ','), ':', ',') || ',0,0,0' WHEN split_part(a1, ',', 2) = ':_date' THEN concat_ws(',', 'd', split_part(a1, ',', 3), split_part(a1, ',', 4), split_part(a1, ',', 5), '0,0,0', split_part(a1, ',', 6)) WHEN split_part(a1, ',', 2) = ':_time' THEN 't,0,3,1,' || regexp_replace(a1, '^[^,]*,[^,]*,', '') WHEN split_part(a1, ',', 2) = ':_dateTime' THEN 'd,' || regexp_replace(a1, '^[^,]*,[^,]*,', '') ELSE 'p,' || regexp_replace(a1, '^[^,]*,[^,]*,', '') END], lambda _6: CASE WHEN left(_6, 1) = 'p' THEN CASE WHEN sign((TRY_CAST(split_part(_6, ',', 2) AS BIGINT) * 12 + TRY_CAST(split_part(_6, ',', 3) AS BIGINT))) * sign(TRY_CAST(split_part(_6, ',', 4) AS BIGINT) * 86400 + TRY_CAST(split_part(_6, ',', 5) AS BIGINT) * 3600 + TRY_CAST(split_part(_6, ',', 6) AS BIGINT) * 60 + TRY_CAST(split_part(_6, ',', 7) AS DECIMAL(32, 12))) >= 0 THEN left(_6, 1) || CAST((TRY_CAST(split_part(_6, ',', 2) AS BIGINT) * 12 + TRY_CAST(split_part(_6, ',', 3) AS BIGINT)) + 500000000000 AS VARCHAR) || CAST(CAST(TRY_CAST(split_part(_6, ',', 4) AS BIGINT) * 86400 + TRY_CAST(split_part(_6, ',', 5) AS BIGINT) * 3600 + TRY_CAST(split_part(_6, ',', 6) AS BIGINT) * 60 + 500000000000000000 AS DECIMAL(32, 12)) + TRY_CAST(split_part(_6, ',', 7) AS DECIMAL(32, 12)) AS VARCHAR) END WHEN TRY_CAST(split_part(_6, ',', 3) AS BIGINT) BETWEEN 1 AND 12 AND TRY_CAST(split_part(_6, ',', 4) AS BIGINT) BETWEEN 1 AND CASE WHEN TRY_CAST(split_part(_6, ',', 3) AS BIGINT) = 2 THEN CASE WHEN TRY_CAST(split_part(_6, ',', 2) AS BIGINT) % 4 = 0 AND (TRY_CAST(split_part(_6, ',', 2) AS BIGINT) % 100 <> 0 OR TRY_CAST(split_part(_6, ',', 2) AS BIGINT) % 400 = 0) THEN 29 ELSE 28 END WHEN TRY_CAST(split_part(_6, ',', 3) AS BIGINT) IN (4, 6, 9, 11) THEN 30 ELSE 31 END AND TRY_CAST(split_part(_6, ',', 6) AS BIGINT) BETWEEN 0 AND 59 AND TRY_CAST(split_part(_6, ',', 7) AS DECIMAL(32, 12)) >= 0 AND TRY_CAST(split_part(_6, ',', 7) AS DECIMAL(32, 12)) < 60 AND (TRY_CAST(split_part(_6, ',', 5) AS BIGINT) BETWEEN 0 AND 23 OR TRY_CAST(split_part(_6, ',', 5) AS BIGINT) = 24 AND TRY_CAST(split_part(_6, ',', 6) AS BIGINT) = 0 AND TRY_CAST(split_part(_6, ',', 7) AS DECIMAL(32, 12)) = 0) AND abs(coalesce(TRY_CAST(split_part(_6, ',', 8) AS BIGINT), 0)) <= 840 THEN left(_6, 1) || CAST(0 + 500000000000 AS VARCHAR) || CAST(CAST((CASE WHEN left(_6, 1) = 't' THEN TRY_CAST(split_part(_6, ',', 5) AS BIGINT) % 24 ELSE ((TRY_CAST(split_part(_6, ',', 2) AS BIGINT) - CASE WHEN TRY_CAST(split_part(_6, ',', 3) AS BIGINT) < 3 THEN 1 ELSE 0 END) * 365 + CAST(floor((TRY_CAST(split_part(_6, ',', 2) AS BIGINT) - CASE WHEN TRY_CAST(split_part(_6, ',', 3) AS BIGINT) < 3 THEN 1 ELSE 0 END) / 4) AS BIGINT) - CAST(floor((TRY_CAST(split_part(_6, ',', 2) AS BIGINT) - CASE WHEN TRY_CAST(split_part(_6, ',', 3) AS BIGINT) < 3 THEN 1 ELSE 0 END) / 100) AS BIGINT) + CAST(floor((TRY_CAST(split_part(_6, ',', 2) AS BIGINT) - CASE WHEN TRY_CAST(split_part(_6, ',', 3) AS BIGINT) < 3 THEN 1 ELSE 0 END) / 400) AS BIGINT) + CAST(floor((153 * ((TRY_CAST(split_part(_6, ',', 3) AS BIGINT) + 9) % 12) + 2) / 5) AS BIGINT) + TRY_CAST(split_part(_6, ',', 4) AS BIGINT) - 1) * 24 + TRY_CAST(split_part(_6, ',', 5) AS BIGINT) END * 60 + TRY_CAST(split_part(_6, ',', 6) AS BIGINT) - coalesce(TRY_CAST(split_part(_6, ',', 8) AS BIGINT), 0)) * 60 + 500000000000000000 AS DECIMAL(32, 12)) + TRY_CAST(split_part(_6, ',', 7) AS DECIMAL(32, 12)) AS VARCHAR) END)[1] WHEN regexp_matches(a1, '^[(]([34],:_date,-?[0-9]+,-?[0-9]+,-?[0-9]+(,-?[0-9]+)?|[34],:_time,-?[0-9]+,-?[0-9]+,-?[0-9.]+(,-?[0-9]+)?|[67],:_dateTime,-?[0-9]+,-?[0-9]+,-?[0-9]+,-?[0-9]+,-?[0-9]+,-?[0-9.]+(,-?[0-9]+)?|6,:_duration,-?[0-9]+,-?[0-9]+,-?[0-9]+,-?[0-9]+,-?[0-9]+,-?[0-9.]+)$') THEN error('sweethub[sql-overflow]: SQL cannot order a date, a time or a duration with so many digits;') END;
CREATE MACRO sweethub_lessOrEqual_2(a1, a2) AS CASE WHEN ((left(a1, 1) BETWEEN '0' AND '9' OR left(a1, 1) = '-') OR left(a1, 1) IN ('~', '/')) AND ((left(a2, 1) BETWEEN '0' AND '9' OR left(a2, 1) = '-') OR left(a2, 1) IN ('~', '/')) THEN CASE WHEN (left(a1, 1) BETWEEN '0' AND '9' OR left(a1, 1) = '-') AND (left(a2, 1) BETWEEN '0' AND '9' OR left(a2, 1) = '-') AND length(a1) <= 15 AND length(a2) <= 15 THEN TRY_CAST(replace(replace(a1, '~', ''), 'inf', 'Infinity') AS DOUBLE) <= TRY_CAST(replace(replace(a2, '~', ''), 'inf', 'Infinity') AS DOUBLE) WHEN '~nan' IN (a1, a2) THEN false WHEN a1 = a2 THEN 0 <= 0 WHEN CASE WHEN left(a1, 1) IN ('/') THEN CASE WHEN length(split_part(a1, '/', 2)) <= 15 AND length(split_part(a1, '/', 3)) <= 15 THEN TRY_CAST(split_part(a1, '/', 2) AS DOUBLE) / TRY_CAST(split_part(a1, '/', 3) AS DOUBLE) END ELSE TRY_CAST(replace(replace(a1, '~', ''), 'inf', 'Infinity') AS DOUBLE) END <> CASE WHEN left(a2, 1) IN ('/') THEN CASE WHEN length(split_part(a2, '/', 2)) <= 15 AND length(split_part(a2, '/', 3)) <= 15 THEN TRY_CAST(split_part(a2, '/', 2) AS DOUBLE) / TRY_CAST(split_part(a2, '/', 3) AS DOUBLE) END ELSE TRY_CAST(replace(replace(a2, '~', ''), 'inf', 'Infinity') AS DOUBLE) END OR (left(a1, 1) IN ('~') OR ((left(a1, 1) BETWEEN '0' AND '9' OR left(a1, 1) = '-') AND instr(a1, '.') = 0) AND length(a1) <= 15) AND (left(a2, 1) IN ('~') OR ((left(a2, 1) BETWEEN '0' AND '9' OR left(a2, 1) = '-') AND instr(a2, '.') = 0) AND length(a2) <= 15) THEN CASE WHEN left(a1, 1) IN ('/') THEN CASE WHEN length(split_part(a1, '/', 2)) <= 15 AND length(split_part(a1, '/', 3)) <= 15 THEN TRY_CAST(split_part(a1, '/', 2) AS DOUBLE) / TRY_CAST(split_part(a1, '/', 3) AS DOUBLE) END ELSE TRY_CAST(replace(replace(a1, '~', ''), 'inf', 'Infinity') AS DOUBLE) END <= CASE WHEN left(a2, 1) IN ('/') THEN CASE WHEN length(split_part(a2, '/', 2)) <= 15 AND length(split_part(a2, '/', 3)) <= 15 THEN TRY_CAST(split_part(a2, '/', 2) AS DOUBLE) / TRY_CAST(split_part(a2, '/', 3) AS DOUBLE) END ELSE TRY_CAST(replace(replace(a2, '~', ''), 'inf', 'Infinity') AS DOUBLE) END WHEN (left(a1, 1) BETWEEN '0' AND '9' OR left(a1, 1) = '-') AND (left(a2, 1) BETWEEN '0' AND '9' OR left(a2, 1) = '-') THEN list_transform([greatest(length(split_part(a1, '.', 2)), length(split_part(a2, '.', 2)))], lambda _1: list_transform([list_transform([(replace(a2, '.', '') || repeat('0', _1 - length(split_part(a2, '.', 2))))], lambda _3: CASE WHEN length(replace(_3, '-', '')) > 37 THEN error('sweethub[sql-overflow]: this rule needs a number with more digits than SQL holds;') ELSE TRY_CAST(_3 AS HUGEINT) END)[1]], lambda _5: list_transform([list_transform([(replace(a1, '.', '') || repeat('0', _1 - length(split_part(a1, '.', 2))))], lambda _2: CASE WHEN length(replace(_2, '-', '')) > 37 THEN error('sweethub[sql-overflow]: this rule needs a number with more digits than SQL holds;') ELSE TRY_CAST(_2 AS HUGEINT) END)[1]], lambda _4: _4 <= _5)[1])[1])[1] ELSE error('sweethub[sql-inexact]: this rule computes with a double or a fraction in a way that SQL would round;') END WHEN left(a1, 1) IN ('"') AND left(a2, 1) IN ('"') THEN a1 <= a2 WHEN left(a1, 1) IN ('@') AND left(a2, 1) IN ('@') AND length(a1) = length(a2) THEN a1 <= a2 WHEN left(a1, 1) IN ('"', '!') AND left(a2, 1) IN ('"', '!') THEN error('sweethub[unsupported-builtin]: SQL cannot apply a comparison to this kind of value;') ELSE list_transform([sweethub_order_key_1(a2)], lambda _8: list_transform([sweethub_order_key_1(a1)], lambda _7: (left(_7, 1) = left(_8, 1) AND (left(_7, 1) <> 'p' OR left(_7, 13) = left(_8, 13) OR substr(_7, 14) = substr(_8, 14))) AND _7 <= _8)[1])[1] END;
CREATE MACRO sweethub_greater_2(a1, a2) AS CASE WHEN ((left(a1, 1) BETWEEN '0' AND '9' OR left(a1, 1) = '-') OR left(a1, 1) IN ('~', '/')) AND ((left(a2, 1) BETWEEN '0' AND '9' OR left(a2, 1) = '-') OR left(a2, 1) IN ('~', '/')) THEN CASE WHEN (left(a1, 1) BETWEEN '0' AND '9' OR left(a1, 1) = '-') AND (left(a2, 1) BETWEEN '0' AND '9' OR left(a2, 1) = '-') AND length(a1) <= 15 AND length(a2) <= 15 THEN TRY_CAST(replace(replace(a1, '~', ''), 'inf', 'Infinity') AS DOUBLE) > TRY_CAST(replace(replace(a2, '~', ''), 'inf', 'Infinity') AS DOUBLE) WHEN '~nan' IN (a1, a2) THEN false WHEN a1 = a2 THEN 0 > 0 WHEN CASE WHEN left(a1, 1) IN ('/') THEN CASE WHEN length(split_part(a1, '/', 2)) <= 15 AND length(split_part(a1, '/', 3)) <= 15 THEN TRY_CAST(split_part(a1, '/', 2) AS DOUBLE) / TRY_CAST(split_part(a1, '/', 3) AS DOUBLE) END ELSE TRY_CAST(replace(replace(a1, '~', ''), 'inf', 'Infinity') AS DOUBLE) END <> CASE WHEN left(a2, 1) IN ('/') THEN CASE WHEN length(split_part(a2, '/', 2)) <= 15 AND length(split_part(a2, '/', 3)) <= 15 THEN TRY_CAST(split_part(a2, '/', 2) AS DOUBLE) / TRY_CAST(split_part(a2, '/', 3) AS DOUBLE) END ELSE TRY_CAST(replace(replace(a2, '~', ''), 'inf', 'Infinity') AS DOUBLE) END OR (left(a1, 1) IN ('~') OR ((left(a1, 1) BETWEEN '0' AND '9' OR left(a1, 1) = '-') AND instr(a1, '.') = 0) AND length(a1) <= 15) AND (left(a2, 1) IN ('~') OR ((left(a2, 1) BETWEEN '0' AND '9' OR left(a2, 1) = '-') AND instr(a2, '.') = 0) AND length(a2) <= 15) THEN CASE WHEN left(a1, 1) IN ('/') THEN CASE WHEN length(split_part(a1, '/', 2)) <= 15 AND length(split_part(a1, '/', 3)) <= 15 THEN TRY_CAST(split_part(a1, '/', 2) AS DOUBLE) / TRY_CAST(split_part(a1, '/', 3) AS DOUBLE) END ELSE TRY_CAST(replace(replace(a1, '~', ''), 'inf', 'Infinity') AS DOUBLE) END > CASE WHEN left(a2, 1) IN ('/') THEN CASE WHEN length(split_part(a2, '/', 2)) <= 15 AND length(split_part(a2, '/', 3)) <= 15 THEN TRY_CAST(split_part(a2, '/', 2) AS DOUBLE) / TRY_CAST(split_part(a2, '/', 3) AS DOUBLE) END ELSE TRY_CAST(replace(replace(a2, '~', ''), 'inf', 'Infinity') AS DOUBLE) END WHEN (left(a1, 1) BETWEEN '0' AND '9' OR left(a1, 1) = '-') AND (left(a2, 1) BETWEEN '0' AND '9' OR left(a2, 1) = '-') THEN list_transform([greatest(length(split_part(a1, '.', 2)), length(split_part(a2, '.', 2)))], lambda _9: list_transform([list_transform([(replace(a2, '.', '') || repeat('0', _9 - length(split_part(a2, '.', 2))))], lambda _11: CASE WHEN length(replace(_11, '-', '')) > 37 THEN error('sweethub[sql-overflow]: this rule needs a number with more digits than SQL holds;') ELSE TRY_CAST(_11 AS HUGEINT) END)[1]], lambda _13: list_transform([list_transform([(replace(a1, '.', '') || repeat('0', _9 - length(split_part(a1, '.', 2))))], lambda _10: CASE WHEN length(replace(_10, '-', '')) > 37 THEN error('sweethub[sql-overflow]: this rule needs a number with more digits than SQL holds;') ELSE TRY_CAST(_10 AS HUGEINT) END)[1]], lambda _12: _12 > _13)[1])[1])[1] ELSE error('sweethub[sql-inexact]: this rule computes with a double or a fraction in a way that SQL would round;') END WHEN left(a1, 1) IN ('"') AND left(a2, 1) IN ('"') THEN a1 > a2 WHEN left(a1, 1) IN ('@') AND left(a2, 1) IN ('@') AND length(a1) = length(a2) THEN a1 > a2 WHEN left(a1, 1) IN ('"', '!') AND left(a2, 1) IN ('"', '!') THEN error('sweethub[unsupported-builtin]: SQL cannot apply a comparison to this kind of value;') ELSE list_transform([sweethub_order_key_1(a2)], lambda _15: list_transform([sweethub_order_key_1(a1)], lambda _14: (left(_14, 1) = left(_15, 1) AND (left(_14, 1) <> 'p' OR left(_14, 13) = left(_15, 13) OR substr(_14, 14) = substr(_15, 14))) AND _14 > _15)[1])[1] END;
CREATE MACRO sweethub_multiply_2(a1, a2) AS CASE WHEN (left(a1, 1) BETWEEN '0' AND '9' OR left(a1, 1) = '-') AND (left(a2, 1) BETWEEN '0' AND '9' OR left(a2, 1) = '-') THEN list_transform([list_transform([(replace(a2, '.', '') || repeat('0', length(split_part(a2, '.', 2)) - length(split_part(a2, '.', 2))))], lambda _17: CASE WHEN length(replace(_17, '-', '')) > 37 THEN error('sweethub[sql-overflow]: this rule needs a number with more digits than SQL holds;') ELSE TRY_CAST(_17 AS HUGEINT) END)[1]], lambda _19: list_transform([list_transform([(replace(a1, '.', '') || repeat('0', length(split_part(a1, '.', 2)) - length(split_part(a1, '.', 2))))], lambda _16: CASE WHEN length(replace(_16, '-', '')) > 37 THEN error('sweethub[sql-overflow]: this rule needs a number with more digits than SQL holds;') ELSE TRY_CAST(_16 AS HUGEINT) END)[1]], lambda _18: CASE WHEN length(CAST(abs(_18) AS VARCHAR)) + length(CAST(abs(_19) AS VARCHAR)) > 37 THEN error('sweethub[sql-overflow]: this rule needs a number with more digits than SQL holds;') ELSE list_transform([length(split_part(a1, '.', 2)) + length(split_part(a2, '.', 2))], lambda _21: list_transform([_18 * _19], lambda _20: CASE WHEN _21 = 0 THEN CAST(_20 AS VARCHAR) ELSE CASE WHEN _20 < 0 THEN '-' ELSE '' END || list_transform([repeat('0', _21 + 1 - length(CAST(abs(_20) AS VARCHAR))) || CAST(abs(_20) AS VARCHAR)], lambda _22: regexp_replace(left(_22, length(_22) - _21) || '.' || right(_22, _21), '[.]?0*$', ''))[1] END)[1])[1] END)[1])[1] WHEN ((left(a1, 1) BETWEEN '0' AND '9' OR left(a1, 1) = '-') OR left(a1, 1) IN ('~')) AND length(a1) < 300 AND ((left(a2, 1) BETWEEN '0' AND '9' OR left(a2, 1) = '-') OR left(a2, 1) IN ('~')) AND length(a2) < 300 THEN '~' || replace(CAST(TRY_CAST(replace(replace(a1, '~', ''), 'inf', 'Infinity') AS DOUBLE) * TRY_CAST(replace(replace(a2, '~', ''), 'inf', 'Infinity') AS DOUBLE) AS VARCHAR), '-nan', 'nan') WHEN ((left(a1, 1) BETWEEN '0' AND '9' OR left(a1, 1) = '-') OR left(a1, 1) IN ('~', '/')) AND ((left(a2, 1) BETWEEN '0' AND '9' OR left(a2, 1) = '-') OR left(a2, 1) IN ('~', '/')) THEN error('sweethub[sql-inexact]: this rule computes with a double or a fraction in a way that SQL would round;') END;
CREATE MACRO sweethub_add_2(a1, a2) AS CASE WHEN (left(a1, 1) BETWEEN '0' AND '9' OR left(a1, 1) = '-') AND (left(a2, 1) BETWEEN '0' AND '9' OR left(a2, 1) = '-') THEN list_transform([greatest(length(split_part(a1, '.', 2)), length(split_part(a2, '.', 2)))], lambda _23: list_transform([list_transform([(replace(a2, '.', '') || repeat('0', _23 - length(split_part(a2, '.', 2))))], lambda _25: CASE WHEN length(replace(_25, '-', '')) > 37 THEN error('sweethub[sql-overflow]: this rule needs a number with more digits than SQL holds;') ELSE TRY_CAST(_25 AS HUGEINT) END)[1]], lambda _27: list_transform([list_transform([(replace(a1, '.', '') || repeat('0', _23 - length(split_part(a1, '.', 2))))], lambda _24: CASE WHEN length(replace(_24, '-', '')) > 37 THEN error('sweethub[sql-overflow]: this rule needs a number with more digits than SQL holds;') ELSE TRY_CAST(_24 AS HUGEINT) END)[1]], lambda _26: list_transform([_26 + _27], lambda _28: CASE WHEN _23 = 0 THEN CAST(_28 AS VARCHAR) ELSE CASE WHEN _28 < 0 THEN '-' ELSE '' END || list_transform([repeat('0', _23 + 1 - length(CAST(abs(_28) AS VARCHAR))) || CAST(abs(_28) AS VARCHAR)], lambda _29: regexp_replace(left(_29, length(_29) - _23) || '.' || right(_29, _23), '[.]?0*$', ''))[1] END)[1])[1])[1])[1] WHEN ((left(a1, 1) BETWEEN '0' AND '9' OR left(a1, 1) = '-') OR left(a1, 1) IN ('~')) AND length(a1) < 300 AND ((left(a2, 1) BETWEEN '0' AND '9' OR left(a2, 1) = '-') OR left(a2, 1) IN ('~')) AND length(a2) < 300 THEN '~' || replace(CAST(TRY_CAST(replace(replace(a1, '~', ''), 'inf', 'Infinity') AS DOUBLE) + TRY_CAST(replace(replace(a2, '~', ''), 'inf', 'Infinity') AS DOUBLE) AS VARCHAR), '-nan', 'nan') WHEN ((left(a1, 1) BETWEEN '0' AND '9' OR left(a1, 1) = '-') OR left(a1, 1) IN ('~', '/')) AND ((left(a2, 1) BETWEEN '0' AND '9' OR left(a2, 1) = '-') OR left(a2, 1) IN ('~', '/')) THEN error('sweethub[sql-inexact]: this rule computes with a double or a fraction in a way that SQL would round;') END;

-- overrides/2
CREATE TABLE "overrides" (c1 VARCHAR NOT NULL, c2 VARCHAR NOT NULL);
INSERT INTO "overrides" VALUES
  ('grace', 'overstay'),
  ('resident', 'overstay'),
  ('blocking', 'grace'),
  ('blocking', 'resident'),
  ('blocking', 'meter'),
  ('flatFee', 'byTime');

-- overdue/2
CREATE TABLE "overdue" (c1 VARCHAR NOT NULL, c2 VARCHAR NOT NULL);
INSERT INTO "overdue" VALUES
  ('van', '25'),
  ('mini', '6'),
  ('estate', '90'),
  ('coupe', '5'),
  ('taxi', '40');

-- permit/1
CREATE TABLE "permit" (c1 VARCHAR NOT NULL);
INSERT INTO "permit" VALUES
  ('estate'),
  ('coupe');

-- atHydrant/1
CREATE TABLE "atHydrant" (c1 VARCHAR NOT NULL);
INSERT INTO "atHydrant" VALUES
  ('coupe'),
  ('unit7');

-- meterBroken/1
CREATE TABLE "meterBroken" (c1 VARCHAR NOT NULL);
INSERT INTO "meterBroken" VALUES
  ('taxi');

-- ambulance/1
CREATE TABLE "ambulance" (c1 VARCHAR NOT NULL);
INSERT INTO "ambulance" VALUES
  ('unit7');

-- {grace} neg fined(?Car) :- overdue(?Car,?Minutes) and ?Minutes =< 10.
-- a helper
CREATE VIEW "applies_grace_neg_fined" AS
SELECT DISTINCT * FROM (
  SELECT t1.c1 AS c1
  FROM "overdue" AS t1
  WHERE sweethub_lessOrEqual_2(t1.c2, '10')
);

-- A broken meter is no proof of innocence, but it is enough to stop a fine for overstaying.
-- {meter} neg fined(?Car) <~ meterBroken(?Car).
-- a helper
CREATE VIEW "unrefuted_meter_neg_fined" AS
SELECT DISTINCT * FROM (
  SELECT t1.c1 AS c1
  FROM "meterBroken" AS t1
  WHERE NOT EXISTS (SELECT 1 FROM "atHydrant" AS t2 WHERE t2.c1 = t1.c1)
);

-- Who is fined.
-- {overstay} fined(?Car) :- overdue(?Car,?Minutes) and ?Minutes > 0.
-- {blocking} fined(?Car) :- atHydrant(?Car).
-- fined/1
CREATE VIEW "fined" AS
SELECT DISTINCT * FROM (
  SELECT t1.c1 AS c1
  FROM "overdue" AS t1
  WHERE sweethub_greater_2(t1.c2, '0')
  AND NOT EXISTS (SELECT 1 FROM "applies_grace_neg_fined" AS t2 WHERE t2.c1 = t1.c1)
  AND NOT EXISTS (SELECT 1 FROM "permit" AS t3 WHERE t3.c1 = t1.c1)
  AND NOT EXISTS (SELECT 1 FROM "ambulance" AS t4 WHERE t4.c1 = t1.c1)
  AND NOT EXISTS (SELECT 1 FROM "unrefuted_meter_neg_fined" AS t5 WHERE t5.c1 = t1.c1)
  UNION ALL
  SELECT t1.c1 AS c1
  FROM "atHydrant" AS t1
  WHERE NOT EXISTS (SELECT 1 FROM "ambulance" AS t2 WHERE t2.c1 = t1.c1)
);

-- {grace} neg fined(?Car) :- overdue(?Car,?Minutes) and ?Minutes =< 10.
-- {resident} neg fined(?Car) :- permit(?Car).
-- neg fined/1
CREATE VIEW "neg fined" AS
SELECT DISTINCT * FROM (
  SELECT t1.c1 AS c1
  FROM "applies_grace_neg_fined" AS t1
  WHERE NOT EXISTS (SELECT 1 FROM "atHydrant" AS t2 WHERE t2.c1 = t1.c1)
  UNION ALL
  SELECT t1.c1 AS c1
  FROM "permit" AS t1
  WHERE NOT EXISTS (SELECT 1 FROM "atHydrant" AS t2 WHERE t2.c1 = t1.c1)
  UNION ALL
  SELECT t1.c1 AS c1
  FROM "ambulance" AS t1
);

-- {byTime} pays(?Car,?Value) :- fined(?Car) and overdue(?Car,?Minutes) and
--     ?Value is 20 + 2 * ?Minutes.
-- a helper
CREATE VIEW "applies_byTime_pays" AS
SELECT DISTINCT * FROM (
  (WITH _step1 AS (SELECT t1.c1 AS x1, t2.c2 AS x2, list_transform([sweethub_multiply_2('2', t2.c2)], lambda _30: sweethub_add_2('20', _30))[1] AS result
  FROM "fined" AS t1, "overdue" AS t2
  WHERE t2.c1 = t1.c1)
  SELECT t3.x1 AS c1, t3.result AS c2
  FROM _step1 AS t3
  WHERE t3.result IS NOT NULL)
);

-- {flatFee} pays(?Car,150) :- fined(?Car) and atHydrant(?Car).
-- a helper
CREATE VIEW "applies_flatFee_pays" AS
SELECT DISTINCT * FROM (
  SELECT t1.c1 AS c1
  FROM "fined" AS t1, "atHydrant" AS t2
  WHERE t2.c1 = t1.c1
);

-- {byTime} pays(?Car,?Value) :- fined(?Car) and overdue(?Car,?Minutes) and
--     ?Value is 20 + 2 * ?Minutes.
-- a helper
CREATE VIEW "refuted_byTime_pays" AS
SELECT DISTINCT * FROM (
  SELECT t1.c1 AS c1, t1.c2 AS c2
  FROM "applies_byTime_pays" AS t1, "applies_flatFee_pays" AS t2
  WHERE t2.c1 = t1.c1
  AND t1.c2 <> '150'
);

-- {byTime} pays(?Car,?Value) :- fined(?Car) and overdue(?Car,?Minutes) and
--     ?Value is 20 + 2 * ?Minutes.
-- a helper
CREATE VIEW "unrefuted_byTime_pays" AS
SELECT DISTINCT * FROM (
  SELECT t1.c1 AS c1, t1.c2 AS c2
  FROM "applies_byTime_pays" AS t1
  WHERE NOT EXISTS (SELECT 1 FROM "refuted_byTime_pays" AS t2 WHERE t2.c1 = t1.c1 AND t2.c2 = t1.c2)
);

-- {byTime} pays(?Car,?Value) :- fined(?Car) and overdue(?Car,?Minutes) and
--     ?Value is 20 + 2 * ?Minutes.
-- a helper
CREATE VIEW "defeated_byTime_pays" AS
SELECT DISTINCT * FROM (
  SELECT t1.c1 AS c1, t1.c2 AS c2
  FROM "applies_byTime_pays" AS t1, "unrefuted_byTime_pays" AS t2
  WHERE t2.c1 = t1.c1
  AND t1.c2 <> t2.c2
);

-- How much. A car pays one amount.
-- {byTime} pays(?Car,?Value) :- fined(?Car) and overdue(?Car,?Minutes) and
--     ?Value is 20 + 2 * ?Minutes.
-- {flatFee} pays(?Car,150) :- fined(?Car) and atHydrant(?Car).
-- pays/2
CREATE VIEW "pays" AS
SELECT DISTINCT * FROM (
  SELECT t1.c1 AS c1, t1.c2 AS c2
  FROM "unrefuted_byTime_pays" AS t1
  WHERE NOT EXISTS (SELECT 1 FROM "defeated_byTime_pays" AS t2 WHERE t2.c1 = t1.c1 AND t2.c2 = t1.c2)
  UNION ALL
  SELECT t1.c1 AS c1, '150' AS c2
  FROM "applies_flatFee_pays" AS t1
);
