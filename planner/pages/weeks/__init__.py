"""The pages of a week."""
