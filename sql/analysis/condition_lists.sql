-- The lists by which each registry's cases of one condition were counted, and whether it has
-- births of its own there, such as those of one sex.
-- Reads: selected (registries). Parameters: $key; $first_year and $last_year, or null.
SELECT registry_id, list, count(births) > 0 AS has_own_births
FROM current_listings SEMI JOIN selected USING (registry_id)
WHERE condition = $key
    AND ($first_year IS NULL OR (year_from <= $last_year AND year_to >= $first_year))
GROUP BY ALL
ORDER BY ALL
