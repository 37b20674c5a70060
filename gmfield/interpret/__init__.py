"""What an anomaly is, and how deep."""
