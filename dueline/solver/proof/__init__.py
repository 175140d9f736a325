"""Branch and bound. `set_search` proves the tardy weight of any shop, and `whole_search` every aim of a small one.

Both rest on the complete searches in `shop/` and `pairs/`; docs/proofs.md has the argument.
"""
