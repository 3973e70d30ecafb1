-- Later loads that need the load $load to stand.
-- One that added late cases to it would leave them as the year's only cases.
SELECT load, true AS appended
FROM stored_appends SEMI JOIN current_loads USING (load)
WHERE list_contains(built_on, $load)
UNION
-- One that keeps hidden a pooled period which $load replaced may cover only some of its years.
SELECT later.by_load, false
FROM stored_replacements own
JOIN stored_replacements later
    ON later.load = own.load AND later.registry_id = own.registry_id
    AND later.year_from = own.year_from AND later.year_to = own.year_to
    AND later.measure = own.measure AND later.condition IS NOT DISTINCT FROM own.condition
WHERE own.by_load = $load AND later.by_load > $load AND own.year_from < own.year_to
    AND later.by_load IN (SELECT load FROM current_loads)
ORDER BY load DESC
