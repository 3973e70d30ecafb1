-- A view: the births of the periods and ages analysed, by single year of age.
-- Reads: periods (each stored period, and the part of the result that it belongs to), and
-- completed_births, which stands in for the periods that have bands or unknown ages.
SELECT part, standard, age_from AS age, births, reduction
FROM current_births AS stored
JOIN periods
    ON periods.registry_id = stored.registry_id
    AND periods.year_from IS NOT DISTINCT FROM stored.year_from
    AND periods.year_to IS NOT DISTINCT FROM stored.year_to
WHERE age_from = age_to AND age_from BETWEEN getvariable('first_age') AND getvariable('last_age')
    AND NOT births_completed
UNION ALL
SELECT part, standard, age, births, reduction FROM completed_births
