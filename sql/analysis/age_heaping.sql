-- The sums for Whipple's index: births at 23 to 47, and those at multiples of five.
-- A period with a band below 43 is left out. Ages 43 to 47 count only where the registry gives
-- age 45 on its own, and has no band among them in any year.
-- Reads: periods (the stored periods that are audited).
WITH given AS (
    SELECT stored.registry_id, stored.year_from, age_from, age_to, births
    FROM current_births AS stored
    JOIN periods
        ON periods.registry_id = stored.registry_id
        AND periods.year_from IS NOT DISTINCT FROM stored.year_from
        AND periods.year_to IS NOT DISTINCT FROM stored.year_to
    WHERE age_from <= 47 AND age_to >= 23
),
bands AS (
    SELECT registry_id, year_from, min(age_from) AS youngest
    FROM given WHERE age_from < age_to GROUP BY ALL
),
by_age AS (
    SELECT given.registry_id, age_from AS age, sum(births) AS births
    FROM given
    ANTI JOIN (FROM bands WHERE youngest < 43) AS coarse
        ON coarse.registry_id = given.registry_id
        AND coarse.year_from IS NOT DISTINCT FROM given.year_from
    WHERE age_from = age_to
    GROUP BY ALL
),
reach AS (
    SELECT
        registry_id,
        CASE WHEN bool_or(age = 45) AND registry_id NOT IN (SELECT registry_id FROM bands)
            THEN 47 ELSE 42 END AS oldest
    FROM by_age
    GROUP BY registry_id
    HAVING count(*) FILTER (age <= 42) = 20
)
SELECT
    registry_id, oldest,
    sum(births) AS births,
    sum(births) FILTER (age % 5 = 0) AS at_fives
FROM by_age JOIN reach USING (registry_id)
WHERE age <= oldest
GROUP BY ALL
