"""Pictures, drawn on Matplotlib axes without pyplot."""
