-- Later loads that keep hidden a pooled period which the load $load replaced.
-- They may cover only some of its years, so undoing $load alone would leave the others empty.
SELECT DISTINCT later.by_load AS load
FROM stored_replacements own
JOIN stored_replacements later
    ON later.load = own.load AND later.registry_id = own.registry_id
    AND later.year_from = own.year_from AND later.year_to = own.year_to
    AND later.measure = own.measure AND later.condition IS NOT DISTINCT FROM own.condition
WHERE own.by_load = $load AND later.by_load > $load AND own.year_from < own.year_to
    AND later.by_load IN (SELECT load FROM current_loads)
ORDER BY load DESC
