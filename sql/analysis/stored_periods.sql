-- What is stored for each period that touches the years asked for: its totals over all ages, and
-- which single ages it has. Null is "not reported".
-- Reads: selected (registries).
-- Parameters: $first_year and $last_year, or null for every year.
-- A set of ages is a whole number with one bit for each age, the lowest for age 10.
WITH birth_rows AS (
    SELECT *, CASE WHEN age_from = age_to THEN 1::BIGINT << (age_from - 10) END AS single_age
    FROM current_births SEMI JOIN selected USING (registry_id)
    WHERE $first_year IS NULL OR (year_from <= $last_year AND year_to >= $first_year)
),
births AS (
    SELECT
        registry_id, year_from, year_to,
        sum(births) AS all_births,
        sum(births) FILTER (age_from IS NULL) AS unknown_age_births,
        bool_or(
            age_from < age_to
            AND age_from <= getvariable('last_age') AND age_to >= getvariable('first_age')
        ) AS has_banded_births,
        bit_or(single_age) AS ages_given,
        bit_or(single_age) FILTER (births > 0) AS ages_with_births
    FROM birth_rows
    GROUP BY ALL
),
case_rows AS (
    SELECT
        *,
        CASE WHEN age_from = age_to THEN 1::BIGINT << (age_from - 10) END AS single_age,
        greatest(
            live_cases, stillborn_cases, terminations_early, terminations_late,
            terminations_after_24w, terminations
        ) > 0 AS has_cases
    FROM current_cases SEMI JOIN selected USING (registry_id)
    WHERE condition = getvariable('condition')
        AND ($first_year IS NULL OR (year_from <= $last_year AND year_to >= $first_year))
),
cases AS (
    SELECT
        registry_id, year_from, year_to,
        sum(live_cases) AS live_cases,
        sum(stillborn_cases) AS stillborn_cases,
        sum(terminations_early) AS terminations_early,
        sum(terminations_late) AS terminations_late,
        sum(terminations_after_24w) AS terminations_after_24w,
        sum(terminations) AS terminations,
        bool_or(has_cases AND age_from < age_to) AS has_banded_cases,
        bool_or(has_cases AND age_from IS NULL) AS has_ageless_cases,
        bit_or(single_age) FILTER (has_cases) AS ages_with_cases
    FROM case_rows
    GROUP BY ALL
)
SELECT * FROM births UNION ALL BY NAME SELECT * FROM cases
