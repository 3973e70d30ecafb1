-- The selected registries that are the sum of the others that were loaded with them, as a state
-- is of its regions: in births to within 1%, and in cases to within 5%, since some have no known
-- region.
-- Reads: selected (registries).
WITH totals AS (
    SELECT load, registry_id, 'births' AS measure, sum(births) AS total
    FROM current_births GROUP BY ALL
    UNION ALL
    SELECT load, registry_id, 'cases', sum(live_cases) FROM current_cases GROUP BY ALL
),
compared AS (
    SELECT
        registry_id, measure,
        count(*) OVER loaded > 2 AND total > 0
            AND abs(2 * total - sum(total) OVER loaded)
                <= if(measure = 'births', 0.01, 0.05) * total AS is_sum
    FROM totals
    WINDOW loaded AS (PARTITION BY load, measure)
)
SELECT registry_id
FROM compared SEMI JOIN selected USING (registry_id)
GROUP BY registry_id
HAVING count(DISTINCT measure) FILTER (is_sum) = 2
