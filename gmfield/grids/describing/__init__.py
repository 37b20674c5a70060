"""The steps of describing a map, which `gmfield.grids.catalogue` puts together."""
