-- What the load $load says about a registry, period and measure that earlier loads also cover.
-- One row per earlier slice and new slice that overlap. A slice is one measure of one period.
-- Earlier slices that are already replaced are listed too, so that no undo can bring back a twin.
WITH cells AS (
    SELECT load, registry_id, year_from, year_to, NULL AS condition, 'births' AS measure,
        concat(age_from, '-', age_to, '=', births) AS content
    FROM stored_births WHERE births IS NOT NULL
    UNION ALL
    -- Inside a period with case data, zero cases and no row say the same.
    SELECT load, registry_id, year_from, year_to, condition, measure,
        if(value = 0, NULL, concat(age_from, '-', age_to, '=', value))
    FROM stored_cases UNPIVOT (value FOR measure IN (
        live_cases, stillborn_cases, terminations_early, terminations_late,
        terminations_after_24w, terminations
    ))
    UNION ALL
    SELECT load, registry_id, year_from, year_to, condition, measure,
        concat(age_from, '-', age_to, ' hidden')
    FROM stored_gaps
    UNION ALL
    SELECT load, registry_id, year_from, year_to, condition, 'summary',
        concat(observed, ',', expected, ',', births, ',', cases)
    FROM stored_summaries
    UNION ALL
    SELECT load, registry_id, year_from, year_to, NULL, measure, value::VARCHAR
    FROM stored_figures UNPIVOT (value FOR measure IN (population, reduction, prenatal_diagnoses))
),
slices AS MATERIALIZED (
    SELECT load, registry_id, year_from, year_to, condition, measure,
        if(starts_with(measure, 'terminations'), 'terminations', measure) AS family,
        bit_xor(md5_number(content)) AS fingerprint
    FROM cells
    WHERE load IN (SELECT load FROM current_loads)
        AND registry_id IN (SELECT registry_id FROM stored_registries WHERE load = $load)
    GROUP BY ALL
),
earlier AS (
    SELECT s.*, NOT coalesce(list_contains(r.hidden, s.measure), false) AS is_current
    FROM slices s
    LEFT JOIN current_replacements r
        ON r.load = s.load AND r.registry_id = s.registry_id
        AND r.condition IS NOT DISTINCT FROM s.condition
        AND r.year_from IS NOT DISTINCT FROM s.year_from
        AND r.year_to IS NOT DISTINCT FROM s.year_to
    WHERE s.load < $load
)
SELECT
    n.registry_id, n.condition,
    n.measure AS new_measure, n.year_from AS new_from, n.year_to AS new_to,
    e.load, e.measure, e.year_from, e.year_to, e.is_current,
    e.measure = n.measure AND e.fingerprint IS NOT DISTINCT FROM n.fingerprint
        AND e.year_from IS NOT DISTINCT FROM n.year_from
        AND e.year_to IS NOT DISTINCT FROM n.year_to AS identical
FROM slices n
-- A new slice that overlaps nothing keeps a row, with nulls for the earlier one.
LEFT JOIN earlier e
    ON e.registry_id = n.registry_id AND e.family = n.family
    AND e.condition IS NOT DISTINCT FROM n.condition
    AND coalesce(e.year_from, 0) <= coalesce(n.year_to, 0)
    AND coalesce(n.year_from, 0) <= coalesce(e.year_to, 0)
    -- Terminations with and without timing may be the same pregnancies.
    AND (e.measure = n.measure OR ('terminations' IN (e.measure, n.measure)
        AND e.fingerprint IS NOT NULL AND n.fingerprint IS NOT NULL))
WHERE n.load = $load
