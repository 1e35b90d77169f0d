"""The drawings of a block layout: its departments, travel, rules and moves."""
