"""Finds plans. Nothing here proves anything, so a slip can cost quality but never a wrong bound."""
