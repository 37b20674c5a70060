"""From a survey's gravity readings to station anomalies."""
