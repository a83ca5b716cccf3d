"""The forms, which validate what people type."""
