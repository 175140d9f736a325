"""The complete search for any shop, under every rule and for every aim."""
