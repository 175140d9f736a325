"""Gets queued schedules to workers, keeps the workers running, and recovers what they drop."""
