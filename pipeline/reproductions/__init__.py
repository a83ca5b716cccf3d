"""Published figures beside ours: `spatfall reproduce`."""
