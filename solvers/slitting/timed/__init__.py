"""The search for goals that weigh `lateness` or `minutes`."""
