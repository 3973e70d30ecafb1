-- The births of those periods that cannot be summed as they stand.
-- Reads: periods (each numbered in `position`).
SELECT position, age_from, age_to, births
FROM current_births AS stored
JOIN periods
    ON periods.registry_id = stored.registry_id
    AND periods.year_from IS NOT DISTINCT FROM stored.year_from
    AND periods.year_to IS NOT DISTINCT FROM stored.year_to
