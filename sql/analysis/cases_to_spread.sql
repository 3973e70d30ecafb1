-- Cases given in age bands or with no age. For the registries that have any with no age, it adds
-- the other cases, summed over the years, whose ages they are to follow: those rows have no unit.
-- Reads: periods (each stored period, with its unit).
SELECT
    stored.registry_id,
    CASE WHEN age_from = age_to THEN NULL ELSE unit END AS unit,
    age_from, age_to,
    sum(live_cases) AS live_cases,
    sum(stillborn_cases) AS stillborn_cases,
    sum(terminations_early) AS terminations_early,
    sum(terminations_late) AS terminations_late,
    sum(terminations_after_24w) AS terminations_after_24w,
    sum(terminations) AS terminations
FROM current_cases AS stored
JOIN periods
    ON periods.registry_id = stored.registry_id
    AND periods.year_from IS NOT DISTINCT FROM stored.year_from
    AND periods.year_to IS NOT DISTINCT FROM stored.year_to
WHERE condition = getvariable('condition') AND (age_from < age_to OR needs_pattern)
GROUP BY 1, 2, 3, 4
ORDER BY 1, 2, 3, 4
