"""The workbench's tabs, each of which answers one question."""
