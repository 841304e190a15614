"""Looks through a workbook's sheets for its task list, its register and its logs."""
