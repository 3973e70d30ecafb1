-- Expected cases (Leoncini 2010, Appendix 1), under each curve: the ratio's denominator.
-- Reads: births_by_age, rates (by curve and age), and strata (as observed does).
-- reduction is the share of births assumed to be prevented, or 0.
SELECT
    part, stratum, curve,
    fsum(births) AS births,
    fsum(births * rate * (1 - reduction)) AS expected,
    fsum(births * rate * reduction) AS prevented
FROM births_by_age JOIN strata USING (age) JOIN rates USING (age)
GROUP BY ALL
