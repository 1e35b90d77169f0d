"""The renderers of a `Drawing`: Matplotlib, the SVG of the report, and DXF."""
