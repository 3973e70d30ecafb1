-- The files of the loads that stand, each with the selected registries whose current counts it
-- may feed. Reads: selected (registries).
WITH feeding AS (
    SELECT DISTINCT load, registry_id
    FROM (
        SELECT load, registry_id FROM current_births
        UNION ALL SELECT load, registry_id FROM current_cases
        UNION ALL SELECT load, registry_id FROM current_summaries
        UNION ALL SELECT load, registry_id FROM current_figures
        UNION ALL SELECT load, registry_id FROM current_gaps
        UNION ALL SELECT load, registry_id FROM current_captures
    )
    SEMI JOIN selected USING (registry_id)
),
named AS (
    SELECT load, position, unnest(registry_ids) AS registry_id FROM stored_files
)
SELECT file, sha256, rows, registries, caveats
FROM stored_files
JOIN (
    SELECT load, position, list(registry ORDER BY registry) AS registries
    FROM named
    SEMI JOIN feeding USING (load, registry_id)
    JOIN selected USING (registry_id)
    GROUP BY load, position
) USING (load, position)
ORDER BY load, position
