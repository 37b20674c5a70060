"""The daily report: one printable HTML file that needs nothing else."""
