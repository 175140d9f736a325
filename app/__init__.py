"""The service around the library: the REST API, the queue, the store, the command line and the planner's page."""
