-- Our own tables in the open database; a user may have added others.
SELECT table_name FROM duckdb_tables()
WHERE database_name = current_database() AND schema_name = 'main'
    AND starts_with(table_name, 'stored_')
