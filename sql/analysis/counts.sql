-- Births, and cases by outcome, with no adjustment.
-- Reads: births_by_age, cases_by_age, and strata (as observed does).
SELECT
    part, stratum,
    fsum(births) AS births,
    fsum(live_cases) AS live_cases,
    fsum(stillborn_cases) AS stillborn_cases,
    fsum(terminations_early) AS terminations_early,
    fsum(terminations_late) AS terminations_late,
    fsum(terminations_after_24w) AS terminations_after_24w
FROM (FROM births_by_age UNION ALL BY NAME FROM cases_by_age) JOIN strata USING (age)
GROUP BY ALL
