-- The files of the loads that stand, each with the registries whose current counts it may feed.
WITH feeding AS (
    SELECT load, registry_id FROM current_births
    UNION SELECT load, registry_id FROM current_cases
    UNION SELECT load, registry_id FROM current_summaries
    UNION SELECT load, registry_id FROM current_figures
    UNION SELECT load, registry_id FROM current_gaps
    UNION SELECT load, registry_id FROM current_captures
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
    JOIN current_registries USING (registry_id)
    GROUP BY load, position
) USING (load, position)
ORDER BY load, position
