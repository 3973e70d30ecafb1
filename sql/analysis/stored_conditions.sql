-- The conditions that the selected registries have any data for. Reads: selected (registries).
SELECT DISTINCT condition
FROM (
    SELECT registry_id, condition FROM current_cases
    UNION ALL SELECT registry_id, condition FROM current_summaries
    UNION ALL SELECT registry_id, condition FROM current_gaps
    UNION ALL SELECT registry_id, condition FROM current_captures
)
SEMI JOIN selected USING (registry_id)
WHERE condition IS NOT NULL
ORDER BY condition
