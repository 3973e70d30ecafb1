-- What is stored: one row per registry, condition and measure, with its periods and its total.
WITH cells AS (
    SELECT registry_id, year_from, year_to, NULL AS condition, 'births' AS measure, births AS value
    FROM current_births
    UNION ALL
    SELECT registry_id, year_from, year_to, condition, measure, value
    FROM current_cases UNPIVOT (value FOR measure IN (
        live_cases, stillborn_cases, terminations_early, terminations_late,
        terminations_after_24w, terminations
    ))
    UNION ALL
    SELECT registry_id, year_from, year_to, condition, measure, value
    FROM current_summaries UNPIVOT (value FOR measure IN (observed, expected))
    UNION ALL
    SELECT registry_id, year_from, year_to, NULL, measure, value
    FROM current_figures UNPIVOT (value FOR measure IN (
        population, reduction, prenatal_diagnoses, postnatal_diagnoses, unknown_outcomes,
        infant_mortality
    ))
    UNION ALL
    SELECT registry_id, year_from, year_to, condition, 'cases_by_source', cases
    FROM current_captures
    UNION ALL
    SELECT registry_id, year_from, year_to, condition, measure, NULL FROM current_gaps
    WHERE cells > 0
)
SELECT
    registry, condition, measure,
    list(DISTINCT [year_from, year_to]) AS periods,
    -- A level, such as a population, has no meaningful sum over years.
    if(measure IN ('population', 'reduction', 'infant_mortality'), NULL, fsum(value)) AS total,
    count(*) - count(value) AS hidden_cells
FROM cells JOIN current_registries USING (registry_id)
GROUP BY registry, condition, measure
ORDER BY registry, condition NULLS FIRST, measure
