-- One row per registry: the years of its births and cases, and what else it has.
WITH periods AS (
    SELECT DISTINCT registry_id, 'births' AS kind, NULL AS condition, year_from, year_to
    FROM current_births
    UNION ALL
    SELECT DISTINCT registry_id, 'cases', condition, year_from, year_to FROM current_cases
    UNION ALL
    SELECT DISTINCT registry_id, 'summaries', condition, year_from, year_to FROM current_summaries
    UNION ALL
    SELECT DISTINCT registry_id, 'sources', condition, year_from, year_to FROM current_captures
)
SELECT
    registry,
    list(DISTINCT [year_from, year_to]) FILTER (kind = 'births') AS births,
    list(DISTINCT [year_from, year_to]) FILTER (kind <> 'births') AS cases,
    coalesce(list_sort(list(DISTINCT condition) FILTER (condition IS NOT NULL)), []) AS conditions,
    count(*) FILTER (kind = 'summaries') > 0 AS has_summaries,
    count(*) FILTER (kind = 'sources') > 0 AS has_sources
FROM current_registries LEFT JOIN periods USING (registry_id)
GROUP BY registry
ORDER BY lower(registry)
