-- Every condition's cases in each stored period, at all maternal ages, with the list that they
-- were counted by and how many have a genetic condition too. Null is "not reported".
-- Reads: selected (registries). Parameters: $first_year and $last_year, or null for every year;
-- $key, or null for every one.
WITH by_load AS (
    SELECT
        load, registry_id, year_from, year_to, condition,
        sum(live_cases) AS live_cases,
        sum(stillborn_cases) AS stillborn_cases,
        list_sum([
            sum(terminations_early), sum(terminations_late), sum(terminations_after_24w),
            sum(terminations)
        ]) AS terminations
    FROM current_cases SEMI JOIN selected USING (registry_id)
    WHERE ($key IS NULL OR condition = $key)
        AND ($first_year IS NULL OR (year_from <= $last_year AND year_to >= $first_year))
    GROUP BY ALL
    UNION ALL BY NAME
    -- A suppressed count is reported, but leaves the sum unknown.
    SELECT
        load, registry_id, year_from, year_to, condition, true AS suppressed,
        if(measure = 'live_cases', 0, NULL) AS live_cases
    FROM current_gaps SEMI JOIN selected USING (registry_id)
    WHERE condition = coalesce($key, condition)
        AND ($first_year IS NULL OR (year_from <= $last_year AND year_to >= $first_year))
),
counted AS (
    SELECT
        c.registry_id, c.year_from, c.year_to, c.condition,
        max(list) AS list,
        arg_max(l.births, l.load) AS own_births,
        bool_and(coalesce(genetic_known, false)) AS genetic_known,
        count(suppressed) > 0 AS suppressed,
        sum(live_cases) AS live_cases,
        sum(stillborn_cases) AS stillborn_cases,
        sum(terminations) AS terminations
    FROM by_load c
    LEFT JOIN stored_listings l
        ON l.load = c.load AND l.registry_id = c.registry_id AND l.condition = c.condition
        AND l.year_from IS NOT DISTINCT FROM c.year_from
    GROUP BY ALL
),
genetic_rows AS (
    SELECT
        registry_id, year_from, year_to, condition, genetic,
        coalesce(live_cases, 0) AS live,
        coalesce(stillborn_cases, 0) AS stillborn,
        coalesce(terminations_early, 0) + coalesce(terminations_late, 0)
            + coalesce(terminations_after_24w, 0) + coalesce(terminations, 0) AS terminated
    FROM current_genetic SEMI JOIN selected USING (registry_id)
    WHERE $key IS NULL OR condition = $key
),
genetic_sums AS (
    SELECT
        registry_id, year_from, year_to, condition,
        sum(live) AS live, sum(stillborn) AS stillborn, sum(terminated) AS terminated,
        sum(live + stillborn + terminated) FILTER (genetic = 'chromosomal') AS chromosomal
    FROM genetic_rows
    GROUP BY ALL
)
SELECT
    c.*,
    coalesce(live, 0) AS genetic_live_cases,
    coalesce(stillborn, 0) AS genetic_stillborn_cases,
    coalesce(terminated, 0) AS genetic_terminations,
    coalesce(chromosomal, 0) AS chromosomal_cases
FROM counted c
LEFT JOIN genetic_sums g
    ON g.registry_id = c.registry_id AND g.condition = c.condition
    AND g.year_from IS NOT DISTINCT FROM c.year_from
