-- For each dated period, a fingerprint of its cases by age and outcome, and the logarithm of the
-- chance that another period would repeat them. No mean makes a Poisson count likelier than the
-- count itself, so that chance is an upper bound.
-- Reads: periods (the stored periods that are audited).
WITH by_age AS (
    SELECT
        registry_id, year_from, year_to, age_from, age_to,
        [
            sum(live_cases), sum(stillborn_cases), sum(terminations_early), sum(terminations_late),
            sum(terminations_after_24w), sum(terminations)
        ] AS outcomes
    FROM current_cases SEMI JOIN periods USING (registry_id, year_from, year_to)
    WHERE condition = getvariable('condition')
    GROUP BY ALL
),
cells AS (
    SELECT * EXCLUDE (outcomes), unnest(outcomes) AS cases, unnest(range(6)) AS outcome FROM by_age
)
SELECT
    registry_id, year_from, year_to,
    bit_xor(hash(hash(age_from, age_to, outcome, cases))) AS fingerprint,
    sum(cases * ln(cases) - cases - lgamma(cases + 1)) AS log_chance
FROM cells
WHERE cases > 0
GROUP BY ALL
