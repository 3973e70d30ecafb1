-- The current total of each period, condition and measure of the registries $registry_ids.
-- It is null where a count is suppressed. `fingerprint` changes when cases move between ages.
WITH cells AS (
    SELECT registry_id, year_from, year_to, NULL AS condition, 'births' AS measure,
        concat(age_from) AS part, births AS value
    FROM current_births
    UNION ALL
    SELECT registry_id, year_from, year_to, condition, measure, concat(age_from), value
    FROM current_cases UNPIVOT (value FOR measure IN (
        live_cases, stillborn_cases, terminations_early, terminations_late,
        terminations_after_24w, terminations
    ))
    UNION ALL
    SELECT registry_id, year_from, year_to, condition, measure, '', value
    FROM current_summaries UNPIVOT (value FOR measure IN (observed, expected))
    UNION ALL
    SELECT registry_id, year_from, year_to, NULL, measure, '', value
    FROM current_figures UNPIVOT (value FOR measure IN (
        population, reduction, prenatal_diagnoses, postnatal_diagnoses, unknown_outcomes,
        infant_mortality
    ))
    UNION ALL
    SELECT registry_id, year_from, year_to, condition, 'cases_by_source', found_by, cases
    FROM current_captures
    UNION ALL
    SELECT registry_id, year_from, year_to, condition, measure, concat(age_from, '+', known), NULL
    FROM current_gaps
)
SELECT
    registry, year_from, year_to, condition, measure,
    if(count(value) = count(*), fsum(value), NULL) AS total,
    coalesce(bit_xor(hash(concat(part, '=', value))) FILTER (value IS DISTINCT FROM 0), 0)
        AS fingerprint
FROM cells JOIN current_registries USING (registry_id)
WHERE registry_id IN (SELECT unnest($registry_ids))
GROUP BY ALL
