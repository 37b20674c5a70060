"""A simulated survey over known bodies, fed through the real logger and importer."""
