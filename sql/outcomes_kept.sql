-- Cases from earlier loads that still stand in the years for which the load $load gives cases.
-- The columns are those that describe a slice in overlaps.sql.
WITH given AS (
    SELECT DISTINCT registry_id, year_from, year_to FROM stored_cases WHERE load = $load
),
earlier AS (
    SELECT * FROM current_cases UNPIVOT (value FOR measure IN (
        live_cases, stillborn_cases, terminations_early, terminations_late,
        terminations_after_24w, terminations
    ))
    WHERE load < $load AND value > 0
)
SELECT DISTINCT load, e.registry_id, condition, measure, e.year_from, e.year_to
FROM earlier e
SEMI JOIN given g
    ON g.registry_id = e.registry_id
    AND coalesce(e.year_from, 0) <= coalesce(g.year_to, 0)
    AND coalesce(g.year_from, 0) <= coalesce(e.year_to, 0)
