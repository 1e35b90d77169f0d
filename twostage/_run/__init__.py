"""The clock, the incumbent, and spreading runs over processes or a cluster."""
