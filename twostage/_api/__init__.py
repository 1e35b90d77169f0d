"""The public functions. They only wire the lower layers together."""
