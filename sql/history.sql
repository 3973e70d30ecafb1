-- Every load, with a row for each of its files.
SELECT * EXCLUDE (position), load IN (SELECT load FROM stored_appends) AS appended
FROM history
ORDER BY load, position
