"""The methods ``auto``, ``two-stage`` and ``milp``, which put the stages together."""
