"""The fields that a request may have, the kinds of value in them, and the check of a document against them."""
