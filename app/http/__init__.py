"""The REST API: the application, its routes, who may call them, and the error answers."""
