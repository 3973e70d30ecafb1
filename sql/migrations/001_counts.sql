-- Format 1: append-only loads, and views that show the current counts.
-- Rows are only ever added to the stored_ tables. An undo or a replacement is a row too.

CREATE TABLE stored_format (application VARCHAR NOT NULL, version INTEGER NOT NULL);

CREATE TABLE stored_loads (
    load INTEGER NOT NULL,
    loaded_at TIMESTAMP NOT NULL,  -- UTC
    program_version VARCHAR NOT NULL
);

CREATE TABLE stored_undos (load INTEGER NOT NULL, undone_at TIMESTAMP NOT NULL);

CREATE TABLE stored_files (
    load INTEGER NOT NULL,
    position INTEGER NOT NULL,
    file VARCHAR NOT NULL,
    sha256 VARCHAR NOT NULL,
    rows BIGINT NOT NULL,
    registry_ids INTEGER[] NOT NULL,
    caveats VARCHAR[] NOT NULL
);

-- Each load keeps its own spelling; names with one name_key share one registry_id.
CREATE TABLE stored_registries (
    load INTEGER NOT NULL,
    registry_id INTEGER NOT NULL,
    registry VARCHAR NOT NULL,
    name_key VARCHAR NOT NULL
);

-- Null years: no year was given. Null ages: unknown. age_from 0 and age_to 99 are open ends.
-- A null count was not reported, or has a row in stored_gaps.
CREATE TABLE stored_births (
    load INTEGER NOT NULL,
    registry_id INTEGER NOT NULL,
    year_from SMALLINT,
    year_to SMALLINT,
    age_from SMALLINT,
    age_to SMALLINT,
    births DOUBLE
);

CREATE TABLE stored_cases (
    load INTEGER NOT NULL,
    registry_id INTEGER NOT NULL,
    year_from SMALLINT,
    year_to SMALLINT,
    age_from SMALLINT,
    age_to SMALLINT,
    condition VARCHAR NOT NULL,
    live_cases DOUBLE,
    stillborn_cases DOUBLE,
    terminations_early DOUBLE,
    terminations_late DOUBLE,
    terminations_after_24w DOUBLE,
    terminations DOUBLE
);

CREATE TABLE stored_summaries (
    load INTEGER NOT NULL,
    registry_id INTEGER NOT NULL,
    year_from SMALLINT,
    year_to SMALLINT,
    condition VARCHAR NOT NULL,
    observed DOUBLE,
    expected DOUBLE,
    births DOUBLE,
    cases DOUBLE
);

CREATE TABLE stored_figures (
    load INTEGER NOT NULL,
    registry_id INTEGER NOT NULL,
    year_from SMALLINT,
    year_to SMALLINT,
    population DOUBLE,
    reduction DOUBLE,
    prenatal_diagnoses DOUBLE
);

-- A suppressed or missing count. Of its parts, `cells` are hidden and the rest add up to `known`.
CREATE TABLE stored_gaps (
    load INTEGER NOT NULL,
    registry_id INTEGER NOT NULL,
    year_from SMALLINT,
    year_to SMALLINT,
    age_from SMALLINT,
    age_to SMALLINT,
    condition VARCHAR,
    measure VARCHAR NOT NULL,
    cells INTEGER NOT NULL,
    known DOUBLE NOT NULL,
    place VARCHAR NOT NULL
);

-- While by_load stands, it hides one measure of one period of an earlier load.
-- A summary is replaced whole, under the measure 'summary'.
CREATE TABLE stored_replacements (
    by_load INTEGER NOT NULL,
    load INTEGER NOT NULL,
    registry_id INTEGER NOT NULL,
    year_from SMALLINT,
    year_to SMALLINT,
    condition VARCHAR,
    measure VARCHAR NOT NULL
);

-- Views keep to SQL that DuckDB 1.0 knows, since a user's R client may be that old.
-- The current_ views apply undos and replacements. They may hold several rows for one key,
-- each with other measures.

CREATE VIEW current_loads AS
SELECT * FROM stored_loads WHERE load NOT IN (SELECT load FROM stored_undos);

CREATE VIEW current_registries AS
SELECT registry_id, arg_min(registry, load) AS registry
FROM stored_registries SEMI JOIN current_loads USING (load)
GROUP BY registry_id;

CREATE VIEW current_replacements AS
SELECT load, registry_id, year_from, year_to, condition, list(measure) AS hidden
FROM stored_replacements
WHERE by_load IN (SELECT load FROM current_loads)
GROUP BY load, registry_id, year_from, year_to, condition;

CREATE VIEW current_births AS
SELECT s.*
FROM stored_births s
LEFT JOIN current_replacements r
    ON r.load = s.load AND r.registry_id = s.registry_id
    AND r.year_from IS NOT DISTINCT FROM s.year_from AND r.condition IS NULL
    AND r.year_to IS NOT DISTINCT FROM s.year_to AND list_contains(r.hidden, 'births')
WHERE s.load NOT IN (SELECT load FROM stored_undos) AND r.load IS NULL AND s.births IS NOT NULL;

CREATE VIEW current_cases AS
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
    FROM stored_cases s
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

CREATE VIEW current_summaries AS
SELECT s.*
FROM stored_summaries s
LEFT JOIN current_replacements r
    ON r.load = s.load AND r.registry_id = s.registry_id AND r.condition = s.condition
    AND r.year_from IS NOT DISTINCT FROM s.year_from
    AND r.year_to IS NOT DISTINCT FROM s.year_to AND list_contains(r.hidden, 'summary')
WHERE s.load NOT IN (SELECT load FROM stored_undos) AND r.load IS NULL;

CREATE VIEW current_figures AS
SELECT * FROM (
    SELECT s.* REPLACE (
        CASE WHEN list_contains(hidden, 'population') THEN NULL
            ELSE population END AS population,
        CASE WHEN list_contains(hidden, 'reduction') THEN NULL
            ELSE reduction END AS reduction,
        CASE WHEN list_contains(hidden, 'prenatal_diagnoses') THEN NULL
            ELSE prenatal_diagnoses END AS prenatal_diagnoses
    )
    FROM stored_figures s
    LEFT JOIN current_replacements r
        ON r.load = s.load AND r.registry_id = s.registry_id AND r.condition IS NULL
        AND r.year_from IS NOT DISTINCT FROM s.year_from
        AND r.year_to IS NOT DISTINCT FROM s.year_to
    WHERE s.load NOT IN (SELECT load FROM stored_undos)
)
WHERE coalesce(population, reduction, prenatal_diagnoses) IS NOT NULL;

CREATE VIEW current_gaps AS
SELECT s.*
FROM stored_gaps s
LEFT JOIN current_replacements r
    ON r.load = s.load AND r.registry_id = s.registry_id
    AND r.condition IS NOT DISTINCT FROM s.condition
    AND r.year_from IS NOT DISTINCT FROM s.year_from
    AND r.year_to IS NOT DISTINCT FROM s.year_to AND list_contains(r.hidden, s.measure)
WHERE s.load NOT IN (SELECT load FROM stored_undos) AND r.load IS NULL;

-- The documented views, for R and the DuckDB shell: one row per key, registries by name.

CREATE VIEW births AS
SELECT registry, year_from, year_to, age_from, age_to, births
FROM current_births JOIN current_registries USING (registry_id);

CREATE VIEW cases AS
SELECT
    registry, year_from, year_to, age_from, age_to, condition,
    max(live_cases) AS live_cases,
    max(stillborn_cases) AS stillborn_cases,
    max(terminations_early) AS terminations_early,
    max(terminations_late) AS terminations_late,
    max(terminations_after_24w) AS terminations_after_24w,
    max(terminations) AS terminations
FROM current_cases JOIN current_registries USING (registry_id)
GROUP BY registry, year_from, year_to, age_from, age_to, condition;

CREATE VIEW summaries AS
SELECT registry, year_from, year_to, condition, observed, expected, births, cases
FROM current_summaries JOIN current_registries USING (registry_id);

CREATE VIEW figures AS
SELECT
    registry, year_from, year_to,
    max(population) AS population,
    max(reduction) AS reduction,
    max(prenatal_diagnoses) AS prenatal_diagnoses
FROM current_figures JOIN current_registries USING (registry_id)
GROUP BY registry, year_from, year_to;

CREATE VIEW gaps AS
SELECT registry, year_from, year_to, age_from, age_to, condition, measure, cells, known, place
FROM current_gaps JOIN current_registries USING (registry_id);

CREATE VIEW history AS
SELECT load, loaded_at, file, sha256, rows, undone_at, position
FROM stored_loads JOIN stored_files USING (load) LEFT JOIN stored_undos USING (load);
