-- Observed cases, under each schedule of losses: the ratio's numerator.
-- Reads: adjusted_cases, and strata (the ages analysed, and the stratum that each belongs to).
SELECT
    part, stratum, schedule,
    fsum(cases) AS cases,
    fsum(observed) AS observed,
    fsum(variance) AS variance
FROM adjusted_cases JOIN strata USING (age)
GROUP BY ALL
