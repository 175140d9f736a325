"""From headers to what each column means, and what a column as a whole shows about its dates and decimal marks."""
