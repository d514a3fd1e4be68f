"""Results as people see them: plots and text, for the library, the command line and the study."""
