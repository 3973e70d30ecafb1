-- Format 2: lists of conditions, genetic cases, overlaps of sources, three more yearly figures,
-- and loads that add late cases to those of earlier loads.

-- The cases of these loads add to what was stored. `built_on` cannot be undone before them.
CREATE TABLE stored_appends (load INTEGER NOT NULL, built_on INTEGER[] NOT NULL);

-- The tree of a list of conditions, as the load knew it.
CREATE TABLE stored_list_entries (
    load INTEGER NOT NULL,
    position INTEGER NOT NULL,
    list VARCHAR NOT NULL,
    condition VARCHAR NOT NULL,
    name VARCHAR NOT NULL,
    parent VARCHAR
);

-- The list by which a load counted one condition. With no row, the condition is a trisomy.
-- `births` is null unless the condition has its own, such as those of one sex.
CREATE TABLE stored_listings (
    load INTEGER NOT NULL,
    registry_id INTEGER NOT NULL,
    year_from SMALLINT,
    year_to SMALLINT,
    condition VARCHAR NOT NULL,
    list VARCHAR NOT NULL,
    births DOUBLE,
    genetic_known BOOLEAN NOT NULL
);

-- Those of stored_cases that have a genetic condition too: 'chromosomal' or 'other'.
CREATE TABLE stored_genetic (
    load INTEGER NOT NULL,
    registry_id INTEGER NOT NULL,
    year_from SMALLINT,
    year_to SMALLINT,
    condition VARCHAR NOT NULL,
    genetic VARCHAR NOT NULL,
    live_cases DOUBLE,
    stillborn_cases DOUBLE,
    terminations_early DOUBLE,
    terminations_late DOUBLE,
    terminations_after_24w DOUBLE,
    terminations DOUBLE
);

-- The cases that exactly the sources in found_by knew. Names are joined by ' | '.
-- They are replaced whole, under the measure 'cases_by_source'.
CREATE TABLE stored_captures (
    load INTEGER NOT NULL,
    registry_id INTEGER NOT NULL,
    year_from SMALLINT,
    year_to SMALLINT,
    condition VARCHAR NOT NULL,
    sources VARCHAR NOT NULL,
    found_by VARCHAR NOT NULL,
    cases DOUBLE NOT NULL
);

ALTER TABLE stored_figures ADD COLUMN postnatal_diagnoses DOUBLE;
ALTER TABLE stored_figures ADD COLUMN unknown_outcomes DOUBLE;
ALTER TABLE stored_figures ADD COLUMN infant_mortality DOUBLE;

-- The current_ views may now hold one measure of one key in several rows, which add up.
-- Late cases that fall in a suppressed cell are a row of stored_gaps with no hidden cells.

CREATE OR REPLACE VIEW current_figures AS
SELECT * FROM (
    SELECT s.* REPLACE (
        CASE WHEN list_contains(hidden, 'population') THEN NULL
            ELSE population END AS population,
        CASE WHEN list_contains(hidden, 'reduction') THEN NULL
            ELSE reduction END AS reduction,
        CASE WHEN list_contains(hidden, 'prenatal_diagnoses') THEN NULL
            ELSE prenatal_diagnoses END AS prenatal_diagnoses,
        CASE WHEN list_contains(hidden, 'postnatal_diagnoses') THEN NULL
            ELSE postnatal_diagnoses END AS postnatal_diagnoses,
        CASE WHEN list_contains(hidden, 'unknown_outcomes') THEN NULL
            ELSE unknown_outcomes END AS unknown_outcomes,
        CASE WHEN list_contains(hidden, 'infant_mortality') THEN NULL
            ELSE infant_mortality END AS infant_mortality
    )
    FROM stored_figures s
    LEFT JOIN current_replacements r
        ON r.load = s.load AND r.registry_id = s.registry_id AND r.condition IS NULL
        AND r.year_from IS NOT DISTINCT FROM s.year_from
        AND r.year_to IS NOT DISTINCT FROM s.year_to
    WHERE s.load NOT IN (SELECT load FROM stored_undos)
)
WHERE coalesce(
    population, reduction, prenatal_diagnoses, postnatal_diagnoses, unknown_outcomes,
    infant_mortality
) IS NOT NULL;

-- Genetic cases are hidden with the cases that they are part of.
CREATE VIEW current_genetic AS
SELECT * FROM (
    SELECT s.* REPLACE (
        CASE WHEN list_contains(hidden, 'live_cases') THEN NULL
            ELSE live_cases END AS live_cases,
        CASE WHEN list_contains(hidden, 'stillborn_cases') THEN NULL
            ELSE stillborn_cases END AS stillborn_cases,
        CASE WHEN list_contains(hidden, 'terminations_early') THEN NULL
            ELSE terminations_early END AS terminations_early,
        CASE WHEN list_contains(hidden, 'terminations_late') THEN NULL
            ELSE terminations_late END AS terminations_late,
        CASE WHEN list_contains(hidden, 'terminations_after_24w') THEN NULL
            ELSE terminations_after_24w END AS terminations_after_24w,
        CASE WHEN list_contains(hidden, 'terminations') THEN NULL
            ELSE terminations END AS terminations
    )
    FROM stored_genetic s
    LEFT JOIN current_replacements r
        ON r.load = s.load AND r.registry_id = s.registry_id AND r.condition = s.condition
        AND r.year_from IS NOT DISTINCT FROM s.year_from
        AND r.year_to IS NOT DISTINCT FROM s.year_to
    WHERE s.load NOT IN (SELECT load FROM stored_undos)
)
WHERE coalesce(
    live_cases, stillborn_cases, terminations_early, terminations_late, terminations_after_24w,
    terminations
) IS NOT NULL;

-- A listing stands while any of the counts that it describes does.
CREATE VIEW current_listings AS
SELECT s.*
FROM stored_listings s
SEMI JOIN (
    SELECT load, registry_id, year_from, year_to, condition FROM current_cases
    UNION ALL
    SELECT load, registry_id, year_from, year_to, condition FROM current_gaps
) c
    ON c.load = s.load AND c.registry_id = s.registry_id AND c.condition = s.condition
    AND c.year_from IS NOT DISTINCT FROM s.year_from AND c.year_to IS NOT DISTINCT FROM s.year_to;

CREATE VIEW current_captures AS
SELECT s.*
FROM stored_captures s
LEFT JOIN current_replacements r
    ON r.load = s.load AND r.registry_id = s.registry_id AND r.condition = s.condition
    AND r.year_from IS NOT DISTINCT FROM s.year_from
    AND r.year_to IS NOT DISTINCT FROM s.year_to AND list_contains(r.hidden, 'cases_by_source')
WHERE s.load NOT IN (SELECT load FROM stored_undos) AND r.load IS NULL;

-- The documented views. Those of format 1 keep their columns, and one row per key.

CREATE OR REPLACE VIEW cases AS
SELECT
    registry, year_from, year_to, age_from, age_to, condition,
    sum(live_cases) AS live_cases,
    sum(stillborn_cases) AS stillborn_cases,
    sum(terminations_early) AS terminations_early,
    sum(terminations_late) AS terminations_late,
    sum(terminations_after_24w) AS terminations_after_24w,
    sum(terminations) AS terminations
FROM current_cases JOIN current_registries USING (registry_id)
GROUP BY registry, year_from, year_to, age_from, age_to, condition;

CREATE OR REPLACE VIEW gaps AS
SELECT
    registry, year_from, year_to, age_from, age_to, condition, measure,
    sum(cells)::INTEGER AS cells, sum(known) AS known, arg_min(place, load) AS place
FROM current_gaps JOIN current_registries USING (registry_id)
GROUP BY registry, year_from, year_to, age_from, age_to, condition, measure;

CREATE VIEW yearly_figures AS
SELECT
    registry, year_from, year_to,
    max(population) AS population,
    max(reduction) AS reduction,
    max(prenatal_diagnoses) AS prenatal_diagnoses,
    max(postnatal_diagnoses) AS postnatal_diagnoses,
    max(unknown_outcomes) AS unknown_outcomes,
    max(infant_mortality) AS infant_mortality
FROM current_figures JOIN current_registries USING (registry_id)
GROUP BY registry, year_from, year_to;

CREATE OR REPLACE VIEW figures AS
SELECT registry, year_from, year_to, population, reduction, prenatal_diagnoses
FROM yearly_figures
WHERE coalesce(population, reduction, prenatal_diagnoses) IS NOT NULL;

CREATE VIEW listings AS
SELECT
    registry, year_from, year_to, condition,
    arg_max(list, load) AS list,
    arg_max(births, load) AS births,
    bool_and(genetic_known) AS genetic_known
FROM current_listings JOIN current_registries USING (registry_id)
GROUP BY registry, year_from, year_to, condition;

CREATE VIEW genetic AS
SELECT
    registry, year_from, year_to, condition, genetic,
    sum(live_cases) AS live_cases,
    sum(stillborn_cases) AS stillborn_cases,
    sum(terminations_early) AS terminations_early,
    sum(terminations_late) AS terminations_late,
    sum(terminations_after_24w) AS terminations_after_24w,
    sum(terminations) AS terminations
FROM current_genetic JOIN current_registries USING (registry_id)
GROUP BY registry, year_from, year_to, condition, genetic;

CREATE VIEW captures AS
SELECT
    registry, year_from, year_to, condition,
    arg_min(sources, load) AS sources, found_by, sum(cases) AS cases
FROM current_captures JOIN current_registries USING (registry_id)
GROUP BY registry, year_from, year_to, condition, found_by;

CREATE VIEW list_entries AS
SELECT list, position, condition, name, parent
FROM stored_list_entries SEMI JOIN current_loads USING (load)
QUALIFY load = max(load) OVER (PARTITION BY list, condition);
