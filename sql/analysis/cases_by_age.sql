-- A view: the cases of the periods and ages analysed, by single age, every termination timed.
-- Reads: periods (as births_by_age does), and spread_cases: the shares of those cases that were
-- given in bands or with no age. An outcome that is not reported adds nothing here.
WITH by_age AS (
    SELECT
        part, standard, age_from AS age, share_early, share_late, share_after_24w, live_cases,
        stillborn_cases, terminations_early, terminations_late, terminations_after_24w, terminations
    FROM current_cases AS stored
    JOIN periods
        ON periods.registry_id = stored.registry_id
        AND periods.year_from IS NOT DISTINCT FROM stored.year_from
        AND periods.year_to IS NOT DISTINCT FROM stored.year_to
    WHERE condition = getvariable('condition') AND age_from = age_to
        AND age_from BETWEEN getvariable('first_age') AND getvariable('last_age')
    UNION ALL BY NAME
    SELECT * FROM spread_cases
)
SELECT
    part, standard, age,
    coalesce(live_cases, 0) AS live_cases,
    coalesce(stillborn_cases, 0) AS stillborn_cases,
    coalesce(terminations_early, 0) + coalesce(terminations, 0) * share_early
        AS terminations_early,
    coalesce(terminations_late, 0) + coalesce(terminations, 0) * share_late
        AS terminations_late,
    coalesce(terminations_after_24w, 0) + coalesce(terminations, 0) * share_after_24w
        AS terminations_after_24w
FROM by_age
