-- The age bands in which each registry gives births or cases, within the years analysed.
-- Reads: spans (each registry's first and last year, or null).
SELECT DISTINCT registry_id, age_from, age_to
FROM (
    SELECT registry_id, year_from, year_to, age_from, age_to FROM current_births
    UNION ALL
    SELECT registry_id, year_from, year_to, age_from, age_to FROM current_cases
    WHERE condition = getvariable('condition')
)
JOIN spans USING (registry_id)
WHERE age_from < age_to AND coalesce(year_from >= first_year AND year_to <= last_year, true)
