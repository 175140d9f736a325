"""A checked plan in the user's names and units: the document, reasons for lateness, charts, lists and exports."""
