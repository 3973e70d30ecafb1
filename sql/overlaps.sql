-- What the load $load says about a registry, period and measure that earlier loads also cover.
-- One row per earlier slice and new slice that overlap. A slice is one measure of one period.
-- Earlier slices that are already replaced are listed too, so that no undo can bring back a twin.
WITH covered AS (
    SELECT * FROM stored_registries
    SEMI JOIN current_loads USING (load)
    SEMI JOIN (FROM stored_registries WHERE load = $load) USING (registry_id)
),
case_cells AS MATERIALIZED (
    -- Inside a period with case data, zero cases and no row say the same.
    SELECT load, registry_id, year_from, year_to, condition, measure,
        if(value = 0, NULL, concat(age_from, '-', age_to)) AS part, value
    FROM (FROM stored_cases SEMI JOIN covered USING (load, registry_id))
    UNPIVOT (value FOR measure IN (
        live_cases, stillborn_cases, terminations_early, terminations_late,
        terminations_after_24w, terminations
    ))
    UNION ALL
    SELECT load, registry_id, year_from, year_to, condition, measure,
        concat(age_from, '-', age_to, ' hidden'), NULL
    FROM stored_gaps
),
counts AS (
    FROM case_cells
    UNION ALL
    SELECT load, registry_id, year_from, year_to, NULL, 'births',
        concat(age_from, '-', age_to), births
    FROM stored_births WHERE births IS NOT NULL
    UNION ALL
    SELECT load, registry_id, year_from, year_to, condition, 'summary',
        concat(observed, ',', expected, ',', births, ',', cases), NULL
    FROM stored_summaries
    UNION ALL
    SELECT load, registry_id, year_from, year_to, NULL, measure, 'figure', value
    FROM stored_figures UNPIVOT (value FOR measure IN (
        population, reduction, prenatal_diagnoses, postnatal_diagnoses, unknown_outcomes,
        infant_mortality
    ))
    UNION ALL
    SELECT load, registry_id, year_from, year_to, condition, 'cases_by_source',
        if(cases = 0, NULL, concat(found_by, list_sort(string_split(sources, ' | '))::VARCHAR)),
        cases
    FROM stored_captures
),
-- What a load that was read by a list says of its cases, beside their number.
details AS (
    SELECT DISTINCT l.load, l.registry_id, l.year_from, l.year_to, l.condition, measure,
        concat(list, ',', genetic_known) AS part, births AS value
    FROM stored_listings l
    JOIN case_cells c
        ON c.load = l.load AND c.registry_id = l.registry_id AND c.condition = l.condition
        AND c.year_from IS NOT DISTINCT FROM l.year_from
    UNION ALL
    SELECT load, registry_id, year_from, year_to, condition, measure, genetic, value
    FROM stored_genetic UNPIVOT (value FOR measure IN (
        live_cases, stillborn_cases, terminations_early, terminations_late,
        terminations_after_24w, terminations
    ))
    WHERE value > 0
),
cells AS MATERIALIZED (
    SELECT s.*, NOT coalesce(list_contains(r.hidden, s.measure), false) AS is_current
    FROM (
        SELECT *, false AS is_detail FROM counts UNION ALL SELECT *, true FROM details
    ) s
    SEMI JOIN covered USING (load, registry_id)
    LEFT JOIN current_replacements r
        ON r.load = s.load AND r.registry_id = s.registry_id
        AND r.condition IS NOT DISTINCT FROM s.condition
        AND r.year_from IS NOT DISTINCT FROM s.year_from
        AND r.year_to IS NOT DISTINCT FROM s.year_to
),
-- Load 0 stands for the earlier loads together, since late cases add to those before them.
together AS (
    SELECT 0 AS load, registry_id, year_from, year_to, condition, measure, part,
        sum(value) AS value, is_current, is_detail
    FROM cells
    WHERE load < $load AND is_current AND registry_id IN (
        SELECT registry_id FROM covered SEMI JOIN stored_appends USING (load)
    )
    GROUP BY ALL
),
slices AS MATERIALIZED (
    SELECT load, registry_id, year_from, year_to, condition, measure, is_current,
        if(starts_with(measure, 'terminations'), 'terminations', measure) AS family,
        bit_xor(md5_number(part || concat('=', value))) FILTER (NOT is_detail) AS fingerprint,
        bit_xor(md5_number(part || concat('=', value))) FILTER (is_detail) AS detail
    FROM (FROM cells UNION ALL BY NAME FROM together)
    GROUP BY ALL
)
SELECT
    n.registry_id, n.condition,
    n.measure AS new_measure, n.year_from AS new_from, n.year_to AS new_to,
    n.fingerprint IS NOT NULL AS has_counts,
    e.load, e.measure, e.year_from, e.year_to, e.is_current,
    e.load IN (SELECT load FROM stored_appends) AS is_late,
    e.measure = n.measure AND e.fingerprint IS NOT DISTINCT FROM n.fingerprint
        AND coalesce(e.detail = n.detail, true)
        AND e.year_from IS NOT DISTINCT FROM n.year_from
        AND e.year_to IS NOT DISTINCT FROM n.year_to AS identical,
    n.detail IS NOT NULL AND e.detail IS NULL AS tells_more
FROM (FROM slices WHERE load = $load) n
-- A new slice that overlaps nothing keeps a row, with nulls for the earlier one.
LEFT JOIN (FROM slices WHERE load < $load) e
    ON e.registry_id = n.registry_id AND e.family = n.family
    AND e.condition IS NOT DISTINCT FROM n.condition
    AND coalesce(e.year_from, 0) <= coalesce(n.year_to, 0)
    AND coalesce(n.year_from, 0) <= coalesce(e.year_to, 0)
    -- Terminations with and without timing may be the same pregnancies.
    AND (e.measure = n.measure OR ('terminations' IN (e.measure, n.measure)
        AND e.fingerprint IS NOT NULL AND n.fingerprint IS NOT NULL))
