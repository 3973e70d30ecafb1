-- Directly standardised prevalence: each part's cases per birth, had it the pooled births of all
-- the parts that share its standard. The last two columns are for Fay and Feuer's interval.
-- Reads: births_by_age, adjusted_cases (one schedule), and strata (by standard and age), in each
-- of which every part has births.
WITH sums AS (
    SELECT
        part, standard, stratum,
        fsum(births) AS births, fsum(observed) AS observed, fsum(variance) AS variance
    FROM (FROM births_by_age UNION ALL BY NAME FROM adjusted_cases)
    JOIN strata USING (standard, age)
    GROUP BY ALL
),
standards AS (
    SELECT standard, stratum, fsum(births) / sum(fsum(births)) OVER (PARTITION BY standard) AS share
    FROM sums
    GROUP BY standard, stratum
),
weighted AS (
    SELECT *, share / births AS weight
    FROM sums JOIN standards USING (standard, stratum)
    WHERE births > 0
)
SELECT
    part,
    coalesce(fsum(weight * observed), 0) AS prevalence,
    coalesce(fsum(weight * weight * variance), 0) AS variance,
    max(weight) AS largest_weight
FROM weighted
GROUP BY part
