-- Rows with more live cases than births, where the load $load gave one of the two.
SELECT registry, c.year_from, c.year_to, c.age_from, c.age_to, sum(live_cases), births
FROM current_cases c
JOIN current_births b
    ON b.registry_id = c.registry_id AND b.age_from = c.age_from AND b.age_to = c.age_to
    AND b.year_from IS NOT DISTINCT FROM c.year_from AND b.year_to IS NOT DISTINCT FROM c.year_to
JOIN current_registries r ON r.registry_id = c.registry_id
WHERE c.registry_id IN (SELECT registry_id FROM stored_registries WHERE load = $load)
GROUP BY registry, c.year_from, c.year_to, c.age_from, c.age_to, condition, births
HAVING sum(live_cases) > births AND bool_or($load IN (b.load, c.load))
ORDER BY ALL
