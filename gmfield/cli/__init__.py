"""The command line: a thin front on the survey pipeline and the methods."""
