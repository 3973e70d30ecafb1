-- Cases that earlier loads counted by another list, in the years for which $load has a list.
-- The columns are those that describe a pair of slices in overlaps.sql.
WITH clashes AS (
    SELECT e.*, n.list AS new_list, n.year_from AS new_from, n.year_to AS new_to
    FROM (
        SELECT DISTINCT registry_id, year_from, year_to, list
        FROM stored_listings WHERE load = $load
    ) n
    JOIN stored_listings e
        ON e.registry_id = n.registry_id AND e.list <> n.list
        AND coalesce(e.year_from, 0) <= coalesce(n.year_to, 0)
        AND coalesce(n.year_from, 0) <= coalesce(e.year_to, 0)
    WHERE e.load IN (SELECT load FROM current_loads)
)
SELECT
    c.load, c.registry_id, c.condition, c.year_from, c.year_to, c.list,
    new_list, new_from, new_to,
    s.load IS NOT NULL AS is_current
FROM clashes c
LEFT JOIN current_listings s
    ON s.load = c.load AND s.registry_id = c.registry_id AND s.condition = c.condition
    AND s.year_from IS NOT DISTINCT FROM c.year_from
