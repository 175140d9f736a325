"""The plant's rules: batches, longest waits, lots, crews and stock. Placing a plain operation needs none of them."""
