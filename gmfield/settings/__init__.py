"""The settings a survey can hold: one module of declarations per subject."""
