"""From a survey's magnetic readings to anomalies."""
