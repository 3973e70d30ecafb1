-- The births of each stored period at all maternal ages, or null if any are suppressed.
-- Reads: selected (registries).
SELECT
    registry_id, year_from, year_to,
    if(count(births) = count(*), sum(births), NULL) AS births,
    min(age_from) AS youngest,
    max(age_to) AS oldest
FROM (
    SELECT registry_id, year_from, year_to, age_from, age_to, births FROM current_births
    UNION ALL
    SELECT registry_id, year_from, year_to, age_from, age_to, NULL
    FROM current_gaps WHERE measure = 'births'
) SEMI JOIN selected USING (registry_id)
GROUP BY ALL
