"""The complete search for small shops under the plant's rules."""
