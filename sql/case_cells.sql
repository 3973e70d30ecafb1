-- Every current count of cases of the registries $registry_ids, with the load that gave it.
-- A suppressed count is null, and has its `place`.
WITH cells AS (
    SELECT load, registry_id, year_from, year_to, age_from, age_to, condition, measure, value
    FROM current_cases UNPIVOT (value FOR measure IN (
        live_cases, stillborn_cases, terminations_early, terminations_late,
        terminations_after_24w, terminations
    ))
    UNION ALL BY NAME
    SELECT * EXCLUDE (cells, known) FROM current_gaps WHERE condition IS NOT NULL
    UNION ALL BY NAME
    SELECT * EXCLUDE (found_by, cases), 'cases_by_source' AS measure, cases AS value
    FROM current_captures
)
SELECT c.*, list, c.load IN (SELECT load FROM stored_appends) AS is_late
FROM cells c
LEFT JOIN stored_listings l
    ON l.load = c.load AND l.registry_id = c.registry_id AND l.condition = c.condition
    AND l.year_from IS NOT DISTINCT FROM c.year_from
WHERE c.registry_id IN (SELECT unnest($registry_ids))
