"""From one row per case or birth to entries."""
