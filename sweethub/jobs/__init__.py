"""What surrounds a job: its settings, context, clock and results, and what plug-ins declare."""
