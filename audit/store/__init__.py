"""The database: connection, migrations, loads and history."""
