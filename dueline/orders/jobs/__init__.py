"""From the rows below the headers to the request's jobs."""
