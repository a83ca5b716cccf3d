"""Users' text files, whatever their compression and encoding."""
