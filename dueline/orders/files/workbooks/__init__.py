"""Spreadsheet workbooks: a library reads the values, and a module for each format finds what it would misreport."""
