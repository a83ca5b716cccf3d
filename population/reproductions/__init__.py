"""The papers' published findings beside ours, for `spatfall reproduce`."""
