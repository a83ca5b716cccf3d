"""The one reader of stock surveys, for quotas and the portal."""
