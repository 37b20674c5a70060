"""The dashboard: an HTTP API over the survey pipeline, and the page that uses it."""
